// Destructuring, in declarations and in assignments. The two are written alike but parsed apart, so each is first
// turned into a list of parts.
import ts from "typescript";
import { HEADER_BYTES, UNDEFINED } from "../../../ref-kernel/layout.js";
import type { Value } from "../../ir/ir.js";
import { isVar } from "../scopes.js";
import { plainName } from "../syntax.js";
import { newArrayOf } from "./arrays.js";
import type { Context } from "./context.js";
import { Join } from "./emitter.js";
import { lowerExpression, lowerTarget } from "./expressions.js";
import { appendAll, iterate } from "./iteration.js";
import { lowerKey } from "./literals.js";
import { namedTarget } from "./properties.js";
import { initialize } from "./variables.js";

type Declaration = ts.VariableDeclaration | ts.ParameterDeclaration | ts.BindingElement;
type AssignmentPattern = ts.ArrayLiteralExpression | ts.ObjectLiteralExpression;

interface Part {
  readonly key?: ts.PropertyName;
  readonly isRest: boolean;
  readonly fallback?: ts.Expression;
  /** Evaluates the target's object and key, which comes before the value is read. */
  readonly prepare: () => (value: Value) => void;
}

export function withDefault(cx: Context, value: Value, fallback: ts.Expression | undefined): Value {
  if (fallback === undefined || value.type !== "value") return value;
  return cx.choose(
    cx.is(value, UNDEFINED),
    () => lowerExpression(cx, fallback),
    () => value,
  );
}

/** Gives the names in a declaration their first values. */
export function bind(cx: Context, declaration: Declaration, value: Value): void {
  const { name } = declaration;
  if (ts.isIdentifier(name)) {
    if (isVar(declaration)) lowerTarget(cx, name).write(value);
    else initialize(cx, cx.unit.scopes.declaredBy(declaration), value);
    return;
  }
  const parts = name.elements.map((element): Part | undefined =>
    ts.isOmittedExpression(element)
      ? undefined
      : {
          key: element.propertyName ?? (element.name as ts.Identifier),
          isRest: element.dotDotDotToken !== undefined,
          fallback: element.initializer,
          prepare: () => (part) => bind(cx, element, part),
        },
  );
  (ts.isArrayBindingPattern(name) ? takeItems : takeProperties)(cx, parts, value, name);
}

export function isAssignmentPattern(node: ts.Node): node is AssignmentPattern {
  return ts.isArrayLiteralExpression(node) || ts.isObjectLiteralExpression(node);
}

/** The type of `source` says what `value` is likely to be. */
export function assignPattern(cx: Context, pattern: AssignmentPattern, value: Value, source: ts.Node): void {
  if (ts.isArrayLiteralExpression(pattern)) {
    takeItems(
      cx,
      pattern.elements.map((each) => partOf(cx, each)),
      value,
      source,
    );
  } else {
    takeProperties(
      cx,
      pattern.properties.map((each) => partOf(cx, each)),
      value,
      source,
    );
  }
}

export function prepareAssignment(cx: Context, target: ts.Expression): (value: Value) => void {
  return isAssignmentPattern(target)
    ? (value) => assignPattern(cx, target, value, target)
    : lowerTarget(cx, target).write;
}

function partOf(cx: Context, node: ts.Expression | ts.ObjectLiteralElementLike): Part | undefined {
  const to = (target: ts.Expression): Part => ({ isRest: false, prepare: () => prepareAssignment(cx, target) });
  const withFallback = (target: ts.Expression): Part => {
    return ts.isBinaryExpression(target) ? { ...to(target.left), fallback: target.right } : to(target);
  };
  if (ts.isOmittedExpression(node)) return undefined;
  if (ts.isSpreadElement(node) || ts.isSpreadAssignment(node)) return { ...to(node.expression), isRest: true };
  if (ts.isPropertyAssignment(node)) return { ...withFallback(node.initializer), key: node.name };
  if (ts.isShorthandPropertyAssignment(node)) {
    return { ...to(node.name), key: node.name, fallback: node.objectAssignmentInitializer };
  }
  return withFallback(node as ts.Expression);
}

function takeItems(cx: Context, parts: readonly (Part | undefined)[], value: Value, source: ts.Node): void {
  const cursor = iterate(cx, value, source, true);
  const hasEnded = cx.variable("bool");
  cx.write(hasEnded, cx.bool(false));
  const next = (): Value => {
    const [join, end] = [new Join(cx), cx.newBlock()];
    cx.exitIf(cx.read(hasEnded), () => cx.jump(end));
    join.arrive(cursor.next(end));
    cx.start(end);
    cx.write(hasEnded, cx.bool(true));
    join.arrive();
    return join.finish();
  };
  const rest = (): Value => {
    const array = cx.routine("newArray", cx.int(0));
    cx.when(cx.not(cx.read(hasEnded)), () => appendAll(cx, array, cursor));
    return array;
  };
  cursor.closing(() => {
    for (const part of parts) {
      const assign = part?.prepare();
      const item = part?.isRest ? rest() : next();
      assign?.(withDefault(cx, item, part?.fallback));
    }
  });
}

/** `[a, b] = [b, a]` as a statement makes no array. False if `node` is not of that form. */
export function assignInParallel(cx: Context, { left, right, parent }: ts.BinaryExpression): boolean {
  if (!ts.isArrayLiteralExpression(left) || !ts.isArrayLiteralExpression(right)) return false;
  const isPlain = (element: ts.Node): boolean => !ts.isSpreadElement(element) && !ts.isOmittedExpression(element);
  if (!ts.isExpressionStatement(parent) || ![...left.elements, ...right.elements].every(isPlain)) return false;
  const values = right.elements.map((element) => lowerExpression(cx, element));
  left.elements.forEach((element, index) => {
    const part = partOf(cx, element);
    part?.prepare()(withDefault(cx, values.at(index) ?? cx.undefined, part.fallback));
  });
  return true;
}

function takeProperties(cx: Context, parts: readonly (Part | undefined)[], value: Value, source: ts.Node): void {
  const object = cx.box(value);
  cx.require(cx.not(cx.isNullish(object)), "cannot destructure undefined or null");
  const taken: Value[] = [];
  for (const part of parts.filter((each) => each !== undefined)) {
    if (part.isRest || part.key === undefined) {
      const assign = part.prepare();
      const rest = cx.allocate(cx.unit.objects.shape([]), HEADER_BYTES);
      cx.routine("copyProperties", rest, object, newArrayOf(cx, taken));
      assign(rest);
      continue;
    }
    const name = plainName(part.key);
    const key = lowerKey(cx, part.key);
    taken.push(key);
    const assign = part.prepare();
    const property =
      name !== undefined && ts.isIdentifier(part.key)
        ? namedTarget(cx, part.key, object, cx.typeAt(source), name).read()
        : cx.routine("getElement", object, key);
    assign(withDefault(cx, property, part.fallback));
  }
}
