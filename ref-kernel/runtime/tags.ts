// What `Symbol.toStringTag` would be on the library's objects, for `toString` and the console.
import { Kind } from "../layout.js";
import { isGlobalNamespace } from "./classes.js";
import { CollectionIterator, WeakMapObject } from "./collections/collections.js";
import { kindOf } from "./conversions.js";
import { GeneratorObject } from "./generator.js";
import { descriptorOf } from "./heap.js";
import { ListIterator, StringIterator } from "./iterators.js";

/** Empty if the value has none. */
export function tagOf(value: unknown): string {
  switch (kindOf(value)) {
    case Kind.Map:
      return "Map";
    case Kind.Set:
      return "Set";
    case Kind.Weak:
      return value instanceof WeakMapObject ? "WeakMap" : "WeakSet";
    case Kind.ArrayBuffer:
      return "ArrayBuffer";
    case Kind.DataView:
      return "DataView";
    default:
      if (isGlobalNamespace(value)) return descriptorOf(value).name;
      if (value instanceof CollectionIterator) return `${tagOf(value.collection)} Iterator`;
      if (value instanceof GeneratorObject) return "Generator";
      if (value instanceof ListIterator) return "Array Iterator";
      return value instanceof StringIterator ? "String Iterator" : "";
  }
}
