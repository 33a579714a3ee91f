// Templates and object literals.
import ts from "typescript";
import { HEADER_BYTES, SLOT_BYTES } from "../../../ref-kernel/layout.js";
import type { Value } from "../../ir/ir.js";
import { refuse } from "../diagnostics.js";
import { isFunctionNode, plainName } from "../syntax.js";
import { lengthOf, readSlot } from "./arrays.js";
import { lowerClosure } from "./closures.js";
import type { Context } from "./context.js";
import { lowerExpression } from "./expressions.js";

const MAX_INDEX = 2 ** 32 - 2;

export function lowerTemplate(cx: Context, { head, templateSpans }: ts.TemplateExpression): Value {
  let text = head.text === "" ? undefined : cx.constant(head.text);
  for (const { expression, literal } of templateSpans) {
    const part = cx.routine("toText", lowerExpression(cx, expression));
    text = text === undefined ? part : cx.routine("concatenate", text, part);
    if (literal.text !== "") text = cx.routine("concatenate", text, cx.constant(literal.text));
  }
  return text ?? cx.constant("");
}

/** JavaScript lists the keys that are array indices first, ascending. */
function inKeyOrder(keys: readonly string[]): string[] {
  const isIndex = (key: string): boolean => /^(0|[1-9]\d*)$/.test(key) && Number(key) <= MAX_INDEX;
  return [...keys.filter(isIndex).sort((a, b) => Number(a) - Number(b)), ...keys.filter((key) => !isIndex(key))];
}

/** The keys up to the first that is computed or spread are the object's fields, and it gains the others. */
export function lowerObjectLiteral(cx: Context, { properties }: ts.ObjectLiteralExpression): Value {
  const names = properties.map((property) => property.name && plainName(property.name));
  const declared = names.slice(0, names.includes(undefined) ? names.indexOf(undefined) : undefined) as string[];
  const keys = inKeyOrder([...new Set(declared)]);
  const offsets = new Map(keys.map((key, index) => [key, HEADER_BYTES + index * SLOT_BYTES]));
  const object = cx.allocate(cx.unit.objects.shape(keys), HEADER_BYTES + keys.length * SLOT_BYTES);
  properties.forEach((property, index) => {
    if (names[index] === "__proto__") refuse(property, "`__proto__`", "declare a class that extends the other");
    if (ts.isSpreadAssignment(property)) {
      copyProperties(cx, object, lowerExpression(cx, property.expression));
    } else if (index < declared.length) {
      cx.store("value", { base: object, offset: offsets.get(declared[index]) }, cx.box(valueOf(cx, property)));
    } else {
      cx.routine("setElement", object, lowerKey(cx, property.name), valueOf(cx, property));
    }
  });
  return object;
}

export function lowerKey(cx: Context, name: ts.PropertyName): Value {
  return ts.isComputedPropertyName(name) ? lowerExpression(cx, name.expression) : cx.constant(plainName(name));
}

function valueOf(cx: Context, property: ts.ObjectLiteralElementLike): Value {
  if (ts.isPropertyAssignment(property)) return lowerExpression(cx, property.initializer);
  if (ts.isShorthandPropertyAssignment(property)) return lowerExpression(cx, property.name);
  if (ts.isMethodDeclaration(property) && isFunctionNode(property)) return lowerClosure(cx, property);
  return refuse(property, "an accessor in an object literal", "declare a class with the accessor, or use a method");
}

/** Copies the own properties of `source`, but for those whose key `isWanted` turns down. */
export function copyProperties(cx: Context, object: Value, source: Value, isWanted?: (key: Value) => Value): void {
  const keys = cx.routine("keysOf", source);
  cx.count(
    cx.int(0),
    () => lengthOf(cx, keys),
    (index) => {
      const key = readSlot(cx, keys, index);
      cx.when(isWanted?.(key) ?? cx.bool(true), () =>
        cx.routine("setElement", object, key, cx.routine("getElement", source, key)),
      );
    },
  );
}
