// `new`, constructors and `super(...)`.
import ts from "typescript";
import { HEADER_BYTES, Kind, MemberKind } from "../../../ref-kernel/layout.js";
import type { IrFunction, Value } from "../../ir/ir.js";
import type { Compilation } from "../compilation.js";
import { refuse } from "../diagnostics.js";
import { type ClassInfo, type Field, findMember, isField, lineage, lookUp } from "../entities.js";
import { thisOwnerOf } from "../scopes.js";
import { baseExpression, constructorOf, fieldsOf, memberName } from "../syntax.js";
import { lowerArrayLiteral } from "./arrays.js";
import { callDirectly, checkArity, checkedArguments, describe, lowerArguments } from "./calls.js";
import { classValue, initialValue } from "./class-definitions.js";
import type { Context } from "./context.js";
import { lowerExpression } from "./expressions.js";
import { readByName, readMember, writeField } from "./fields.js";
import { beginFunction, bindParameters } from "./functions.js";
import { checkNameInitialized, refuseName } from "./names.js";
import { lowerBlock } from "./statements.js";
import { checkInitialized, enterScope, initialize, variableTarget } from "./variables.js";

/** Kernel memory starts as zeros, and needs no `undefined` where the type says that nobody will read one. */
export function staysZero(cx: Context, declaration: ts.Node): boolean {
  return cx.unit.isKernel && !cx.unit.types.mayBeUndefined(cx.typeAt(declaration));
}

/** Of a fixed class. */
export function lowerInitializer(unit: Compilation, node: ts.ClassDeclaration): IrFunction {
  const info = unit.classes.infoOf(node);
  const [cx, args] = beginFunction(unit, node, info.initializer);
  const [instance] = cx.parameters;
  // Until a field that overrides a method is defined, the method shows through.
  for (const field of info.members.filter(isField).filter(({ hidden }) => !hidden)) {
    const overridden = info.parent && findMember(info.parent, field.name, "read");
    if (overridden?.kind === MemberKind.Method) writeField(cx, instance, field, readMember(cx, instance, overridden));
  }
  const parent = constructorOf(node) === undefined ? info.parent?.initializer : undefined;
  if (parent !== undefined) {
    cx.callFixed(parent, unit.isKernel ? cx.parameters : checkedArguments(cx, parent, cx.parameters));
  }
  lowerConstructor(cx, node, instance, args, (field, value) => {
    writeField(cx, instance, findMember(info, memberName(field), "write") as Field, value);
  });
  return cx.finish();
}

/** The fields, and the constructor if there is one. Without one, the parent's has run. */
export function lowerConstructor(
  cx: Context,
  node: ts.ClassLikeDeclaration,
  instance: Value,
  args: readonly Value[],
  define: (field: ts.NamedDeclaration, value: Value) => void,
): void {
  const fields = fieldsOf(node);
  const parameters = fields.filter(ts.isParameter);
  const defineFields = (): void => {
    if (!cx.unit.isKernel) for (const field of parameters) define(field, cx.undefined);
    for (const field of fields.filter(ts.isPropertyDeclaration)) {
      if (field.initializer !== undefined || !staysZero(cx, field)) define(field, initialValue(cx, field));
    }
    for (const field of parameters) define(field, variableTarget(cx, cx.unit.scopes.declaredBy(field), field).read());
  };
  const constructor = constructorOf(node);
  cx.construction = { node, instance, defineFields };
  if (constructor !== undefined) {
    enterScope(cx, constructor);
    bindParameters(cx, constructor, args);
  }
  if (constructor === undefined || baseExpression(node) === undefined) defineFields();
  if (constructor !== undefined) lowerBlock(cx, constructor.body as ts.Block);
  checkSuperCalled(cx);
  cx.returnValue();
}

/** Before a constructor returns. */
export function checkSuperCalled(cx: Context): void {
  const node = cx.construction?.node;
  if (node !== undefined && cx.unit.scopes.usesThis(node)) checkInitialized(cx, cx.unit.scopes.receiverOf(node), node);
}

export function lowerSuperCall(cx: Context, call: ts.CallExpression): Value {
  if (cx.construction === undefined) refuse(call, "`super(...)` in an arrow function", "call it in the constructor");
  const { node, instance, defineFields } = cx.construction;
  const { resolver, classes, scopes } = cx.unit;
  const parent = resolver.isFixedClass(node) ? classes.infoOf(node).parent : undefined;
  if (parent !== undefined) runInitializer(cx, parent, () => instance, call);
  else cx.routine("initializeParent", classValue(cx, node), instance, lowerArrayLiteral(cx, call.arguments));
  if (scopes.usesThis(node) && scopes.receiverOf(node).usedEarly) initialize(cx, scopes.receiverOf(node), instance);
  defineFields();
  return instance;
}

export function lowerNewTarget(cx: Context, node: ts.MetaProperty): Value {
  if (!ts.isClassLike(thisOwnerOf(node))) return cx.undefined;
  if (cx.construction === undefined) refuse(node, "`new.target` in an arrow function", "keep it in a variable");
  return readByName(cx, cx.construction.instance, "constructor");
}

export function lowerNew(cx: Context, node: ts.NewExpression): Value {
  const entity = cx.unit.declarations.entityOf(node.expression);
  if (entity?.is !== "class") {
    refuseName(cx, node.expression);
    const target = lowerExpression(cx, node.expression);
    const args = lowerArrayLiteral(cx, node.arguments ?? []);
    return cx.routine("construct", target, args, cx.constant(describe(node.expression)));
  }
  const { info } = entity;
  checkNameInitialized(cx, node.expression);
  if (cx.unit.declarations.namesGlobal(node.expression)) {
    const name = node.expression.getText();
    if (name === "Object" && !node.arguments?.length) return cx.allocate(cx.unit.objects.shape([]), HEADER_BYTES);
    if (info.kind === Kind.Primitive || info.kind === Kind.String) refuse(node, `\`new ${name}\``, "leave out `new`");
    const create = lookUp(info.statics, "create");
    if (create?.is === "function") {
      checkArity(cx, create.callee, node);
      return callDirectly(cx, create.callee, cx.undefined, lowerArguments(cx, node));
    }
  }
  return runInitializer(cx, info, () => cx.allocate(info.descriptor, info.bytes), node);
}

function runInitializer(
  cx: Context,
  info: ClassInfo,
  make: () => Value,
  node: ts.CallExpression | ts.NewExpression,
): Value {
  checkArity(cx, (lineage(info).find((each) => each.hasConstructor) ?? info).initializer, node);
  const args = lowerArguments(cx, node);
  const instance = make();
  const result = callDirectly(cx, info.initializer, instance, args);
  return info.initializer.result === "void" ? instance : cx.routine("constructed", instance, result);
}
