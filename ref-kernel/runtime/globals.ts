// JavaScript's globals, each under its own name. The compiler refuses whatever is missing here.
//
// A class's methods and getters are the members of its instances, and its static members those of
// the global. `new X(...)` calls the static `create` if there is one, and `X(...)` the static `convert`.
// A call of `f` with N arguments may go to `fN` where that exists, which spares the rest array.
// Programs can pass anything, so parameters are `unknown` until they have been checked.

export { RootObject as Object } from "./object.js";
export { ArrayObject as Array } from "./array.js";
export { StringObject as String } from "./string.js";
export { BooleanObject as Boolean, isFinite, isNaN, NumberObject as Number, parseFloat, parseInt } from "./number.js";
export { ArrayBufferObject as ArrayBuffer } from "./array-buffer.js";
export { DataViewObject as DataView } from "./data-view.js";
export {
  Float32ArrayObject as Float32Array,
  Float64ArrayObject as Float64Array,
  Int8ArrayObject as Int8Array,
  Int16ArrayObject as Int16Array,
  Int32ArrayObject as Int32Array,
  Uint8ArrayObject as Uint8Array,
  Uint8ClampedArrayObject as Uint8ClampedArray,
  Uint16ArrayObject as Uint16Array,
  Uint32ArrayObject as Uint32Array,
} from "./typed-array-classes.js";
export {
  AggregateErrorObject as AggregateError,
  ErrorObject as Error,
  EvalErrorObject as EvalError,
  RangeErrorObject as RangeError,
  ReferenceErrorObject as ReferenceError,
  SyntaxErrorObject as SyntaxError,
  TypeErrorObject as TypeError,
  URIErrorObject as URIError,
} from "./errors.js";
export { DateObject as Date, PerformanceObject as performance } from "./clock.js";
export { OutputStream as PlurixOutputStream, ProcessObject as process } from "./process.js";
export * as console from "./console/console.js";
export {
  MapObject as Map,
  SetObject as Set,
  WeakMapObject as WeakMap,
  WeakSetObject as WeakSet,
} from "./collections/collections.js";
export * as JSON from "./json/json.js";
export * as Math from "./math.js";
