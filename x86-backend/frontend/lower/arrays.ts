// Making arrays, and stepping through whatever can be iterated: arrays, typed arrays and strings.
import ts from "typescript";
import { DATA_OFFSET, Kind, LENGTH_OFFSET, SLOT_BYTES } from "../../../ref-kernel/layout.js";
import type { Place } from "../../ir/builder.js";
import type { Value } from "../../ir/ir.js";
import { memberOf } from "../entities.js";
import { callDirectly } from "./calls.js";
import type { Context } from "./context.js";
import { elementsOf } from "./elements.js";
import type { Emitter } from "./emitter.js";
import { lowerExpression } from "./expressions.js";
import { fieldRegion } from "./fields.js";

export const ELEMENTS_REGION = "elements";
/** No sequence is longer than in Node. */
export const LENGTHS = { min: 0n, max: 1n << 32n };

export function lengthOf(cx: Emitter, sequence: Value): Value {
  return cx.load("i64", { base: sequence, offset: LENGTH_OFFSET, region: fieldRegion(LENGTH_OFFSET), range: LENGTHS });
}

export function dataOf(cx: Emitter, sequence: Value): Value {
  return cx.load("i64", { base: sequence, offset: DATA_OFFSET, region: fieldRegion(DATA_OFFSET) });
}

function slotPlace(cx: Emitter, array: Value, index: Value): Place {
  return { base: dataOf(cx, array), index, scale: SLOT_BYTES as 8, region: ELEMENTS_REGION };
}

/** `index` is in range. */
export function readSlot(cx: Emitter, array: Value, index: Value): Value {
  return cx.orUndefined(cx.load("value", slotPlace(cx, array, index)));
}

export function writeSlot(cx: Emitter, array: Value, index: Value, value: Value): void {
  const boxed = cx.box(value);
  cx.store("value", slotPlace(cx, array, index), boxed);
}

export function newArrayOf(cx: Emitter, values: readonly Value[]): Value {
  const array = cx.routine("newArray", cx.int(values.length));
  values.forEach((value, index) => writeSlot(cx, array, cx.int(index), value));
  return array;
}

export function append(cx: Emitter, array: Value, value: Value): void {
  cx.routine("setElement", array, lengthOf(cx, array), value);
}

function appendHole(cx: Emitter, array: Value): void {
  cx.routine("setElement", array, cx.constant("length"), cx.op("add", lengthOf(cx, array), cx.int(1)));
}

export function lowerArrayLiteral(cx: Context, elements: readonly ts.Expression[]): Value {
  const firstSpread = elements.findIndex(ts.isSpreadElement);
  const fixed = firstSpread < 0 ? elements.length : firstSpread;
  const array = cx.routine("newArray", cx.int(fixed));
  elements.forEach((element, index) => {
    if (ts.isSpreadElement(element)) {
      appendAll(cx, array, iterate(cx, lowerExpression(cx, element.expression), element.expression), 0);
    } else if (ts.isOmittedExpression(element)) {
      if (index >= fixed) appendHole(cx, array);
    } else if (index < fixed) {
      writeSlot(cx, array, cx.int(index), lowerExpression(cx, element));
    } else {
      append(cx, array, lowerExpression(cx, element));
    }
  });
  return array;
}

export function appendAll(cx: Emitter, array: Value, items: Items, start: number): void {
  cx.count(cx.int(start), items.length, (index) => append(cx, array, items.at(index)));
}

/** What an iteration yields. An array may change its length on the way. */
export interface Items {
  readonly length: () => Value;
  readonly at: (index: Value) => Value;
}

/** The type of `source` says what `value` is likely to be. */
export function iterate(cx: Context, value: Value, source: ts.Node): Items {
  const type = cx.typeAt(source);
  const className = cx.unit.types.soleClassOf(type);
  const isTrusted = cx.unit.isKernel && className !== undefined && className !== "String";
  const sequence = isTrusted ? value : cx.call(sequenceHelper(cx), [cx.box(value)], "value");
  const likelyType = className === "String" ? "Array" : className;
  return { length: () => lengthOf(cx, sequence), at: (index) => elementsOf(cx, sequence, likelyType, index).read() };
}

/** Returns an array or typed array as it is, and a string as an array of its code points. */
function sequenceHelper(caller: Emitter): string {
  return caller.helper("$sequence", ["value"], "value", (cx) => {
    const [value] = cx.parameters;
    cx.exitIf(cx.hasKind(value, Kind.Array, Kind.Float64Array), () => cx.return(value));
    cx.require(cx.isString(value), "a value that is neither an array nor a string is not iterable");
    const from = memberOf(cx.unit.library.global("Array"), "from");
    if (from?.is !== "function") throw new Error("the kernel's runtime has no Array.from");
    cx.return(callDirectly(cx, from.callee, cx.undefined, [value]));
  });
}
