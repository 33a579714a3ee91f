// `object.name`, read and written.
import ts from "typescript";
import type { Value } from "../../ir/ir.js";
import { refuse } from "../diagnostics.js";
import { hasMember, memberOf } from "../entities.js";
import { isInLibrary } from "../load.js";
import { isSuper, unwrap, writerOf } from "../syntax.js";
import { adviceFor } from "./advice.js";
import type { Context, Target } from "./context.js";
import { callDispatcher, descriptorForPlan, dispatch, planAccess, soleMember } from "./dispatch.js";
import { lowerExpression, shortCircuit } from "./expressions.js";
import { readByName, readMember, writeByName, writeMember } from "./fields.js";
import { isLexical, lexicalTarget } from "./lexical-members.js";
import { lowerThis } from "./variables.js";

const FUNCTION_INTERFACES: ReadonlySet<string> = new Set(["Function", "CallableFunction", "NewableFunction"]);
const OF_FUNCTIONS: ReadonlySet<string> = new Set(["name", "length", "prototype", "call", "apply", "bind"]);

export function lowerReceiver(cx: Context, node: ts.AccessExpression): Value {
  if (!isSuper(node.expression)) return cx.box(shortCircuit(cx, node, lowerExpression(cx, node.expression)));
  return lowerThis(cx, node.expression);
}

/** The declarations of `name` in one alternative of a type. */
function declarationsOf(cx: Context, part: ts.Type, name: string): readonly ts.Declaration[] {
  const { checker } = cx.unit.types;
  return checker.getPropertyOfType(checker.getApparentType(part), name)?.declarations ?? [];
}

/** Refuses a member that the standard library's types promise, and the runtime does not have. */
export function checkLibraryMember(cx: Context, site: ts.Node, type: ts.Type, name: string): void {
  for (const part of cx.unit.types.present(type)) {
    const declarations = declarationsOf(cx, part, name);
    if (declarations.length === 0 || !declarations.every(isInLibrary)) continue;
    const { parent } = declarations[0];
    const owner = ts.isInterfaceDeclaration(parent) ? parent.name.text : "";
    if (!isProvided(cx, part, owner, name)) refuse(site, `\`${name}\` of ${owner}`, adviceFor(name));
  }
}

/** `owner` is the interface that declares `name`. */
function isProvided(cx: Context, part: ts.Type, owner: string, name: string): boolean {
  const { classes, library } = cx.unit;
  const root = library.globalClass("Object");
  if (owner === "Object") return name === "constructor" || (root !== undefined && hasMember(root, name));
  if (FUNCTION_INTERFACES.has(owner)) return OF_FUNCTIONS.has(name);
  // An error has these only as properties of its own.
  if (owner.endsWith("Error") && (name === "cause" || name === "errors")) return true;
  const global = library.global(owner.replace(/Constructor$/, "").replace(/^Console$/, "console"));
  if (global !== undefined && (global.is === "namespace" || owner.endsWith("Constructor"))) {
    return name === "prototype" || memberOf(global, name) !== undefined;
  }
  const info = classes.namedBy(part) ?? library.globalClass(owner);
  return info === undefined || hasMember(info, name) || memberOf(global, name) !== undefined;
}

export function siteOf(node: ts.AccessExpression): ts.Node {
  return ts.isPropertyAccessExpression(node) ? node.name : node.argumentExpression;
}

export function propertyTarget(cx: Context, node: ts.AccessExpression, name: string): Target {
  return memberTarget(cx, node, lowerReceiver(cx, node), name);
}

function isFixedPrototype(cx: Context, node: ts.Expression): boolean {
  if (!ts.isPropertyAccessExpression(node) || node.name.text !== "prototype") return false;
  return cx.unit.declarations.entityOf(node.expression)?.is === "class";
}

export function memberTarget(cx: Context, node: ts.AccessExpression, object: Value, name: string): Target {
  if (isLexical(node)) return lexicalTarget(cx, node, object);
  if (writerOf(node) !== undefined && isFixedPrototype(cx, unwrap(node.expression))) {
    refuse(node, "changing the prototype of a top-level or library class", "declare the member in a class");
  }
  return namedTarget(cx, siteOf(node), object, cx.typeAt(node.expression), name);
}

/** The property `name` of `object`, which is declared to be a `type`. The type at `site` is the property's. */
export function namedTarget(cx: Context, site: ts.Node, object: Value, type: ts.Type, name: string): Target {
  checkLibraryMember(cx, site, type, name);
  const { unit } = cx;
  return {
    read(): Value {
      const plan = planAccess(unit, type, name, "read");
      const sole = soleMember(plan);
      if (sole !== undefined) return readMember(cx, object, sole);
      if (!unit.isKernel) {
        const descriptor = descriptorForPlan(cx, plan, object);
        return dispatch(
          cx,
          plan,
          descriptor,
          (member) => readMember(cx, object, member),
          () => readByName(cx, object, name),
        );
      }
      return callDispatcher(
        cx,
        plan,
        `get ${name}`,
        [object],
        unit.declarations.formOf(site),
        (helper, member) => readMember(helper, helper.parameters[0], member),
        (helper) => readByName(helper, helper.parameters[0], name),
      );
    },
    write(value): void {
      const plan = planAccess(unit, type, name, "write");
      const sole = soleMember(plan);
      if (sole !== undefined) {
        writeMember(cx, object, sole, value);
      } else if (unit.isKernel) {
        callDispatcher(
          cx,
          plan,
          `set ${name}`,
          [object, value],
          "value",
          (helper, member) => writeMember(helper, helper.parameters[0], member, helper.parameters[1]),
          (helper) => writeByName(helper, helper.parameters[0], name, helper.parameters[1]),
        );
      } else {
        const descriptor = descriptorForPlan(cx, plan, object);
        dispatch(
          cx,
          plan,
          descriptor,
          (member) => writeMember(cx, object, member, value),
          () => writeByName(cx, object, name, value),
        );
      }
    },
  };
}
