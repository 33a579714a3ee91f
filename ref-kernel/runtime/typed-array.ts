// What all typed arrays do. Each is a window of fixed length on its owner, an ArrayBuffer.
import type { int } from "../int.js";
import { divide } from "../intrinsics.js";
import { ArrayBufferObject, newBuffer } from "./array-buffer.js";
import { ArrayObject, lengthOf } from "./array.js";
import { isPrimitive, kindOf, relativeIndex, toInteger, toNumber, toText } from "./conversions.js";
import { addressOfElement, elementBytes, moveElements, storeNumber, writeElement } from "./elements.js";
import { allocate, type Descriptor, descriptorOf } from "./heap.js";
import { isIterable } from "./iteration.js";
import { classNameOf } from "./keys.js";
import { List } from "./list.js";
import { repeatBytes } from "./memory.js";
import { getElement } from "./properties.js";

/** Node's limit. */
const MAX_LENGTH: int = 0x1_0000_0000;

function windowOn(descriptor: Descriptor, buffer: ArrayBufferObject, byteOffset: int, length: int): TypedArray {
  const array = allocate(descriptor, descriptor.bytes) as TypedArray;
  array.length = length;
  array.data = buffer.data + byteOffset;
  array.owner = buffer;
  return array;
}

function badLength(length: unknown): never {
  throw new RangeError(`Invalid typed array length: ${toText(length)}`);
}

export function newTypedArray(descriptor: Descriptor, length: int): TypedArray {
  if (length < 0 || length > MAX_LENGTH) badLength(length);
  return windowOn(descriptor, newBuffer(length * elementBytes(descriptor.kind)), 0, length);
}

function checkedWindow(descriptor: Descriptor, buffer: ArrayBufferObject, offset: int, length: unknown): TypedArray {
  const size: int = elementBytes(descriptor.kind);
  if (offset % size !== 0) {
    throw new RangeError(`start offset of ${classNameOf(descriptor)} should be a multiple of ${size}`);
  }
  if (length === undefined && buffer.length % size !== 0) {
    throw new RangeError(`byte length of ${classNameOf(descriptor)} should be a multiple of ${size}`);
  }
  if (offset < 0 || offset > buffer.length) {
    throw new RangeError(`Start offset ${offset} is outside the bounds of the buffer`);
  }
  const room: int = divide(buffer.length - offset, size);
  const count: int = length === undefined ? room : toInteger(length);
  if (count < 0 || count > room) badLength(length);
  return windowOn(descriptor, buffer, offset, count);
}

/** `new Uint8Array(...)` and its like, in all their forms. */
export function createTypedArray(type: unknown, source: unknown, offset: unknown, length: unknown): TypedArray {
  const descriptor = type as Descriptor;
  if (source instanceof ArrayBufferObject) return checkedWindow(descriptor, source, toInteger(offset), length);
  if (isPrimitive(source)) return newTypedArray(descriptor, toInteger(source));
  const items: unknown = source instanceof List || !isIterable(source) ? source : ArrayObject.from(source);
  const array = newTypedArray(descriptor, lengthOf(items));
  array.set(items, 0);
  return array;
}

export class TypedArray extends List {
  get buffer(): ArrayBufferObject {
    return this.owner as ArrayBufferObject;
  }

  get byteLength(): int {
    return this.length * this.BYTES_PER_ELEMENT;
  }

  get byteOffset(): int {
    return this.data - this.buffer.data;
  }

  get BYTES_PER_ELEMENT(): int {
    return elementBytes(kindOf(this));
  }

  fill(value: unknown, start: unknown, end: unknown): TypedArray {
    const number: number = toNumber(value);
    const first: int = relativeIndex(start, this.length, 0);
    const count: int = relativeIndex(end, this.length, this.length) - first;
    if (count <= 0) return this;
    const address: int = addressOfElement(this, first);
    storeNumber(kindOf(this), address, number);
    repeatBytes(address, this.BYTES_PER_ELEMENT, count * this.BYTES_PER_ELEMENT);
    return this;
  }

  set(source: unknown, offset: unknown): void {
    const start: int = toInteger(offset);
    const count: int = lengthOf(source);
    if (start < 0 || start + count > this.length) throw new RangeError("offset is out of bounds");
    if (kindOf(source) === kindOf(this)) {
      moveElements(this, start, source as TypedArray, 0, count);
      return;
    }
    const overlaps = source instanceof TypedArray && source.buffer === this.buffer;
    const items: unknown = overlaps ? (source as TypedArray).slice(0, count) : source;
    for (let i: int = 0; i < count; i++) writeElement(this, start + i, getElement(items, i));
  }

  subarray(start: unknown, end: unknown): TypedArray {
    const first: int = relativeIndex(start, this.length, 0);
    const count: int = Math.max(relativeIndex(end, this.length, this.length) - first, 0);
    return windowOn(descriptorOf(this), this.buffer, this.byteOffset + first * this.BYTES_PER_ELEMENT, count);
  }
}
