// `=`, the compound assignments, `++` and `--`. The target's object and key are evaluated once, and first.
import ts from "typescript";
import type { Value } from "../../ir/ir.js";
import { isAssignmentOperator, type Update } from "../syntax.js";
import { isLogical, shortCircuiting } from "./conditions.js";
import type { Context } from "./context.js";
import { lowerExpression, lowerTarget, refine } from "./expressions.js";
import { applyOperator, arithmetic, withoutAssignment } from "./operators.js";
import { assignInParallel, assignPattern, isAssignmentPattern } from "./patterns.js";

/** Undefined if `node` is no assignment. */
export function lowerAssignment(cx: Context, node: ts.BinaryExpression): Value | undefined {
  const {
    left,
    operatorToken: { kind },
    right,
  } = node;
  if (!isAssignmentOperator(kind)) return undefined;
  if (isAssignmentPattern(left)) {
    if (assignInParallel(cx, node)) return cx.undefined;
    const source = lowerExpression(cx, right);
    assignPattern(cx, left, source, right);
    return source;
  }
  const target = lowerTarget(cx, left);
  const assign = (value: Value): Value => {
    target.write(value);
    return value;
  };
  if (kind === ts.SyntaxKind.EqualsToken) return assign(lowerExpression(cx, right));
  const operator = withoutAssignment(kind);
  const old = target.read();
  if (isLogical(operator)) return shortCircuiting(cx, operator, left, old, () => assign(lowerExpression(cx, right)));
  return assign(applyOperator(cx, operator, node, refine(cx, left, old), lowerExpression(cx, right)));
}

export function lowerUpdate(cx: Context, node: Update): Value {
  const target = lowerTarget(cx, node.operand);
  const read = refine(cx, node.operand, target.read());
  const old = read.type === "int" ? read : cx.toFloat(read);
  const operator = node.operator === ts.SyntaxKind.PlusPlusToken ? ts.SyntaxKind.PlusToken : ts.SyntaxKind.MinusToken;
  const updated = arithmetic(cx, operator, old, cx.int(1));
  target.write(updated);
  return ts.isPrefixUnaryExpression(node) ? updated : old;
}
