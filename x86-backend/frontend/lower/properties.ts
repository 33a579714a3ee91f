// `object.name`, read and written.
import ts from "typescript";
import { MemberKind } from "../../../ref-kernel/layout.js";
import type { Value } from "../../ir/ir.js";
import { refuse } from "../diagnostics.js";
import { type ClassInfo, findMember, hasMember, isField, type Member } from "../entities.js";
import { isInLibrary } from "../load.js";
import { staticClassOf } from "../scopes.js";
import { plainName } from "../syntax.js";
import { adviceFor } from "./advice.js";
import type { Context, Target } from "./context.js";
import { callDispatcher, descriptorForPlan, dispatch, planAccess, soleMember } from "./dispatch.js";
import { lowerExpression, shortCircuit } from "./expressions.js";
import { readByName, readMember, writeByName, writeMember } from "./fields.js";
import { lowerThis } from "./variables.js";

/** The interfaces that give members to every object or function. */
const UNIVERSAL: ReadonlySet<string> = new Set(["Object", "Function", "CallableFunction", "NewableFunction"]);

export function isSuper(node: ts.Node): boolean {
  return node.kind === ts.SyntaxKind.SuperKeyword;
}

export function lowerReceiver(cx: Context, node: ts.AccessExpression): Value {
  if (!isSuper(node.expression)) return cx.box(shortCircuit(cx, node, lowerExpression(cx, node.expression)));
  if (staticClassOf(node) !== undefined) refuse(node, "`super` in a static member", "name the parent class");
  return lowerThis(cx, node);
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
    const info = cx.unit.classes.namedBy(part) ?? cx.unit.library.globalClass(owner);
    const root = owner === "Object" ? cx.unit.library.globalClass(owner) : undefined;
    if (root !== undefined && hasMember(root, name)) continue;
    if (info === undefined ? UNIVERSAL.has(owner) : !hasMember(info, name)) {
      refuse(site, `\`${name}\` of ${owner}`, adviceFor(name));
    }
  }
}

function checkAssignable(cx: Context, site: ts.Node, type: ts.Type, name: string): void {
  for (const part of cx.unit.types.present(type)) {
    const info = cx.unit.classes.namedBy(part);
    if (info !== undefined && findMember(info, name, "write")?.kind === MemberKind.Method) {
      refuse(site, "assigning to a method", "declare it as a field that holds an arrow function");
    }
  }
}

/** The member that `super.name` or `object.#name` means: the source fixes it, and not the object's class. */
export function lexicalMember(
  cx: Context,
  node: ts.AccessExpression,
  object: Value,
  name: string,
  access: "read" | "write",
): Member {
  const declares = (member: ts.ClassElement): boolean => member.name !== undefined && plainName(member.name) === name;
  const declaration = ts.findAncestor(node, (outer): outer is ts.ClassDeclaration => {
    return ts.isClassDeclaration(outer) && (isSuper(node.expression) || outer.members.some(declares));
  });
  const enclosing = ts.findAncestor(node, (outer) => ts.isClassElement(outer));
  const isInstanceCode = enclosing !== undefined && enclosing.parent === declaration;
  const own: ClassInfo | undefined = declaration && cx.unit.classes.infoOf(declaration);
  const info = isSuper(node.expression) ? (isInstanceCode ? own?.parent : undefined) : own;
  const member = info && findMember(info, name, access);
  if (own === undefined || member === undefined || (isSuper(node.expression) && isField(member))) {
    refuse(node, `\`${node.getText()}\` here`, "use a method or accessor that the class or its parent declares");
  }
  if (!cx.unit.isKernel) cx.require(cx.isInstance(object, own.descriptor), `${name} needs an instance of ${own.name}`);
  return member;
}

export function isLexical(node: ts.AccessExpression): boolean {
  return isSuper(node.expression) || (ts.isPropertyAccessExpression(node) && ts.isPrivateIdentifier(node.name));
}

export function siteOf(node: ts.AccessExpression): ts.Node {
  return ts.isPropertyAccessExpression(node) ? node.name : node.argumentExpression;
}

export function propertyTarget(cx: Context, node: ts.AccessExpression, name: string): Target {
  return memberTarget(cx, node, lowerReceiver(cx, node), name);
}

export function memberTarget(cx: Context, node: ts.AccessExpression, object: Value, name: string): Target {
  if (!isLexical(node)) return namedTarget(cx, siteOf(node), object, cx.typeAt(node.expression), name);
  return {
    read: () => readMember(cx, object, lexicalMember(cx, node, object, name, "read")),
    write(value): void {
      const member = lexicalMember(cx, node, object, name, "write");
      if (member.kind === MemberKind.Method) refuse(node, "assigning to a method", "declare it as a field");
      writeMember(cx, object, member, value);
    },
  };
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
      checkAssignable(cx, site, type, name);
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
