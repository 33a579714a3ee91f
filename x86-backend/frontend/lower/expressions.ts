// Lowers an expression to the IR value that holds it best: an int, a float, a bool or a boxed value.
import ts from "typescript";
import type { Value } from "../../ir/ir.js";
import { refuse } from "../diagnostics.js";
import { isAccess, isFunctionNode, isSuper, isUpdate, isWrapper, unwrap } from "../syntax.js";
import { lowerArrayLiteral } from "./arrays.js";
import { lowerAssignment, lowerUpdate } from "./assignments.js";
import { lowerCall, lowerTaggedTemplate } from "./calls.js";
import { lowerClass } from "./class-definitions.js";
import { lowerClosure } from "./closures.js";
import { branchOn, lowerLogical } from "./conditions.js";
import { lowerNew, lowerNewTarget } from "./constructors.js";
import type { Context, Target } from "./context.js";
import { elementTarget } from "./elements.js";
import { Join } from "./emitter.js";
import { lowerYield } from "./generators.js";
import { lowerKeyExpression, lowerObjectLiteral, lowerTemplate } from "./literals.js";
import { nameTarget } from "./names.js";
import { lowerBinary, lowerUnary } from "./operators.js";
import { propertyTarget } from "./properties.js";
import { lowerThis } from "./variables.js";

const { SyntaxKind } = ts;

const REFUSED: Partial<Record<ts.SyntaxKind, readonly [what: string, instead: string]>> = {
  [SyntaxKind.RegularExpressionLiteral]: ["a regular expression", "use indexOf, slice and a loop"],
  [SyntaxKind.BigIntLiteral]: ["a bigint", "use numbers, or an array of digits"],
  [SyntaxKind.AwaitExpression]: ["`await`", "use spawn and join"],
  [SyntaxKind.MetaProperty]: ["`import.meta`", "use process.argv, or leave the test for the main module out"],
  [SyntaxKind.ImportKeyword]: ["`import(...)`", "use an import declaration"],
};

export function lowerExpression(cx: Context, node: ts.Expression): Value {
  const constant = cx.unit.constants.of(node);
  if (constant !== undefined) return cx.constant(constant.value);
  if (!endsOptionalChain(node)) return refine(cx, node, lowerByKind(cx, node));
  const chain = new Join(cx);
  cx.optionalChains.push(chain);
  chain.arrive(lowerByKind(cx, node));
  cx.optionalChains.pop();
  return chain.finish();
}

/** The kernel computes with a boxed value as an int wherever its type says that it is one. */
export function refine(cx: Context, node: ts.Expression, value: Value): Value {
  return cx.unit.isKernel && value.type === "value" && cx.unit.types.isDeclaredInt(cx.typeAt(node))
    ? cx.toInt(value)
    : value;
}

function endsOptionalChain(node: ts.Expression): boolean {
  return ts.isOptionalChain(node) && !(ts.isOptionalChain(node.parent) && node.parent.expression === node);
}

/** If `link` is written with `?.`, leaves its chain when `value` is undefined or null. */
export function shortCircuit(cx: Context, link: { readonly questionDotToken?: ts.Node }, value: Value): Value {
  if (link.questionDotToken !== undefined) cx.exitIf(cx.isNullish(value), () => cx.optionalChains.at(-1)?.arrive());
  return value;
}

export function lowerTarget(cx: Context, expression: ts.Expression): Target {
  const node = unwrap(expression);
  if (ts.isElementAccessExpression(node)) return elementTarget(cx, node);
  const named = ts.isIdentifier(node) || ts.isPropertyAccessExpression(node) ? nameTarget(cx, node) : undefined;
  if (named !== undefined) return named;
  if (ts.isPropertyAccessExpression(node)) return propertyTarget(cx, node, node.name.text);
  return refuse(node, "assigning to this expression", "assign to a variable, a property or an element");
}

function lowerByKind(cx: Context, node: ts.Expression): Value {
  if (isWrapper(node)) return lowerExpression(cx, node.expression);
  if (ts.isIdentifier(node)) return lowerTarget(cx, node).read();
  if (isAccess(node)) return cx.at(node, () => lowerTarget(cx, node).read());
  if (ts.isCallExpression(node)) return cx.at(node, () => lowerCall(cx, node));
  if (ts.isNewExpression(node)) return cx.at(node, () => lowerNew(cx, node));
  if (isUpdate(node)) return lowerUpdate(cx, node);
  if (ts.isPrefixUnaryExpression(node)) return lowerUnary(cx, node);
  if (ts.isBinaryExpression(node)) return lowerAssignment(cx, node) ?? lowerLogical(cx, node) ?? lowerBinary(cx, node);
  if (ts.isConditionalExpression(node)) return lowerConditional(cx, node);
  if (ts.isTemplateExpression(node)) return lowerTemplate(cx, node);
  if (ts.isArrayLiteralExpression(node)) return lowerArrayLiteral(cx, node.elements);
  if (ts.isObjectLiteralExpression(node)) return lowerObjectLiteral(cx, node);
  if (isFunctionNode(node)) return lowerClosure(cx, node);
  if (ts.isTypeOfExpression(node)) return cx.routine("typeOf", lowerExpression(cx, node.expression));
  if (ts.isVoidExpression(node)) {
    lowerExpression(cx, node.expression);
    return cx.undefined;
  }
  if (node.kind === SyntaxKind.ThisKeyword) return lowerThis(cx, node);
  if (ts.isYieldExpression(node)) return lowerYield(cx, node);
  if (ts.isDeleteExpression(node)) return lowerDelete(cx, node);
  if (ts.isClassExpression(node)) return lowerClass(cx, node);
  if (ts.isTaggedTemplateExpression(node)) return lowerTaggedTemplate(cx, node);
  if (ts.isMetaProperty(node) && node.keywordToken === SyntaxKind.NewKeyword) return lowerNewTarget(cx, node);
  const [what, instead] = REFUSED[node.kind] ?? ["this kind of expression", "say it with functions and operators"];
  return refuse(node, what, instead);
}

function lowerDelete(cx: Context, { expression }: ts.DeleteExpression): Value {
  const node = unwrap(expression);
  if (!isAccess(node) || isSuper(node.expression)) refuse(node, "deleting this", "delete a property of an object");
  const chain = new Join(cx);
  cx.optionalChains.push(chain);
  const object = shortCircuit(cx, node, lowerExpression(cx, node.expression));
  const isNamed = ts.isPropertyAccessExpression(node);
  const key = isNamed ? cx.constant(node.name.text) : lowerKeyExpression(cx, node.argumentExpression);
  cx.routine("deleteProperty", object, key);
  cx.optionalChains.pop();
  chain.arrive();
  chain.finish();
  // Modules are strict, so a deletion that fails throws.
  return cx.bool(true);
}

function lowerConditional(cx: Context, node: ts.ConditionalExpression): Value {
  const join = new Join(cx);
  const [ifTrue, ifFalse] = [cx.newBlock(), cx.newBlock()];
  branchOn(cx, node.condition, ifTrue, ifFalse);
  cx.start(ifTrue);
  join.arrive(lowerExpression(cx, node.whenTrue));
  cx.start(ifFalse);
  join.arrive(lowerExpression(cx, node.whenFalse));
  return join.finish();
}
