// What a class runs: its static initialisers where it is declared, and its constructor at each `new`.
import ts from "typescript";
import { Kind, MemberKind } from "../../../ref-kernel/layout.js";
import type { IrFunction, Value } from "../../ir/ir.js";
import type { Compilation } from "../compilation.js";
import { refuse } from "../diagnostics.js";
import { type ClassInfo, type Field, findMember, isField, lineage, lookUp } from "../entities.js";
import { isInLibrary } from "../load.js";
import { baseExpression, constructorOf, fieldsOf, isErased, isStatic, memberName } from "../syntax.js";
import { callDirectly, checkArity, checkedArguments, lowerArguments } from "./calls.js";
import type { Context } from "./context.js";
import { lowerExpression } from "./expressions.js";
import { readMember, writeField } from "./fields.js";
import { beginFunction, bindParameters } from "./functions.js";
import { checkNameInitialized, refuseName } from "./names.js";
import { lowerBlock, lowerStatements } from "./statements.js";
import { enterScope, globalPlace, hoistFunctions, initialize, storeSlot, variableTarget } from "./variables.js";

const WRAPPERS: ReadonlySet<string> = new Set(["String", "Number", "Boolean"]);

/** Kernel memory starts as zeros, and needs no `undefined` where the type says that nobody will read one. */
export function staysZero(cx: Context, declaration: ts.Node): boolean {
  return cx.unit.isKernel && !cx.unit.types.mayBeUndefined(cx.typeAt(declaration));
}

export function lowerClassDeclaration(cx: Context, node: ts.ClassDeclaration): void {
  const { statics } = cx.unit.classes.infoOf(node);
  const base = baseExpression(node);
  if (base !== undefined) checkNameInitialized(cx, base);
  const variable = cx.unit.scopes.declaredBy(node);
  if (variable.usedEarly && !cx.unit.isKernel) initialize(cx, variable, cx.undefined);
  for (const member of node.members.filter(isStatic).filter((each) => !isErased(each))) {
    if (ts.isClassStaticBlockDeclaration(member)) lowerBlock(cx, member.body);
    if (!ts.isPropertyDeclaration(member) || member.initializer === undefined) continue;
    const field = lookUp(statics, memberName(member));
    if (field?.is !== "static field") continue;
    storeSlot(cx, field.form, globalPlace(cx, field.symbol), lowerExpression(cx, member.initializer));
  }
}

export function lowerInitializer(unit: Compilation, node: ts.ClassDeclaration): IrFunction {
  const info = unit.classes.infoOf(node);
  const [cx, args] = beginFunction(unit, node, info.initializer);
  const constructor = constructorOf(node);
  // Until a field that overrides a method is defined, the method shows through.
  for (const field of info.members.filter(isField).filter(({ hidden }) => !hidden)) {
    const overridden = info.parent && findMember(info.parent, field.name, "read");
    if (overridden?.kind !== MemberKind.Method) continue;
    writeField(cx, cx.parameters[0], field, readMember(cx, cx.parameters[0], overridden));
  }
  if (constructor === undefined) {
    const parent = info.parent?.initializer;
    if (parent !== undefined) {
      cx.callFixed(parent, unit.isKernel ? cx.parameters : checkedArguments(cx, parent, cx.parameters));
    }
    defineFields(cx, node, info);
  } else {
    const body = constructor.body as ts.Block;
    enterScope(cx, constructor);
    bindParameters(cx, constructor, args);
    if (info.parent === undefined) defineFields(cx, node, info);
    else cx.afterSuper = () => defineFields(cx, node, info);
    enterScope(cx, body);
    hoistFunctions(cx, body);
    lowerStatements(cx, body.statements);
  }
  cx.return();
  return cx.finish();
}

function defineFields(cx: Context, node: ts.ClassDeclaration, info: ClassInfo): void {
  const define = (declaration: ts.NamedDeclaration, value: Value): void => {
    writeField(cx, cx.parameters[0], findMember(info, memberName(declaration), "write") as Field, value);
  };
  const fields = fieldsOf(node);
  for (const field of fields.filter(ts.isPropertyDeclaration)) {
    if (field.initializer !== undefined) define(field, lowerExpression(cx, field.initializer));
    else if (!staysZero(cx, field)) define(field, cx.undefined);
  }
  for (const field of fields.filter(ts.isParameter)) {
    define(field, variableTarget(cx, cx.unit.scopes.declaredBy(field), field).read());
  }
}

export function lowerSuperCall(cx: Context, node: ts.CallExpression): Value {
  const constructor = ts.findAncestor(node, ts.isFunctionLike);
  const isPlain =
    constructor !== undefined &&
    ts.isConstructorDeclaration(constructor) &&
    node.parent.parent === constructor.body &&
    ts.isExpressionStatement(node.parent);
  const { afterSuper } = cx;
  const parent = isPlain ? cx.unit.classes.infoOf(constructor.parent as ts.ClassDeclaration).parent : undefined;
  if (parent === undefined || afterSuper === undefined) {
    refuse(node, "`super(...)` here", "call it once, as a statement directly in the constructor");
  }
  cx.afterSuper = undefined;
  initializeInstance(cx, parent, () => cx.parameters[0], node);
  afterSuper();
  return cx.undefined;
}

export function lowerNew(cx: Context, node: ts.NewExpression): Value {
  const entity = cx.unit.declarations.entityOf(node.expression);
  if (entity?.is !== "class") {
    refuseName(cx, node.expression);
    refuse(node, "`new` on anything but the name of a class", "pass a function that makes the object");
  }
  const { info } = entity;
  checkNameInitialized(cx, node.expression);
  const declaration = cx.unit.resolver.declarationOf(node.expression);
  if (declaration !== undefined && isInLibrary(declaration)) {
    if (WRAPPERS.has(node.expression.getText())) {
      refuse(node, `\`new ${node.expression.getText()}\``, "leave out `new`");
    }
    const create = lookUp(info.statics, "create");
    if (create?.is === "function") {
      checkArity(cx, create.callee, node);
      return callDirectly(cx, create.callee, cx.undefined, lowerArguments(cx, node));
    }
  }
  return initializeInstance(cx, info, () => cx.allocate(info.descriptor, info.bytes), node);
}

function initializeInstance(
  cx: Context,
  info: ClassInfo,
  make: () => Value,
  node: ts.CallExpression | ts.NewExpression,
): Value {
  checkArity(cx, (lineage(info).find((each) => each.hasConstructor) ?? info).initializer, node);
  const args = lowerArguments(cx, node);
  const instance = make();
  callDirectly(cx, info.initializer, instance, args);
  return instance;
}
