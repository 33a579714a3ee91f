// `DataView`: numbers of any type at any offset of a buffer, in either byte order.
import type { int } from "../int.js";
import { highWord, load8, lowWord, store8 } from "../intrinsics.js";
import { Kind } from "../layout.js";
import { ArrayBufferObject } from "./array-buffer.js";
import { toBoolean, toInteger, toNumber } from "./conversions.js";
import { elementBytes } from "./elements.js";
import { Sequence } from "./heap.js";
import { fromFloat32Bits, fromFloat64Bits, toFloat32Bits } from "./numbers/float-bits.js";

function addressIn(view: DataViewObject, offset: int, size: int): int {
  if (offset < 0 || offset + size > view.length) throw new RangeError("Offset is outside the bounds of the DataView");
  return view.data + offset;
}

/** Up to 4 bytes, unsigned. */
function loadBits(address: int, size: int, little: boolean): int {
  let bits: int = 0;
  for (let i: int = 0; i < size; i++) bits = bits * 0x100 + load8(address + (little ? size - 1 - i : i));
  return bits;
}

function storeBits(address: int, size: int, little: boolean, bits: int): void {
  for (let i: int = 0; i < size; i++) store8(address + (little ? i : size - 1 - i), bits >>> (8 * i));
}

function read(view: DataViewObject, kind: int, offset: unknown, littleEndian: unknown): number {
  const size: int = elementBytes(kind);
  const address: int = addressIn(view, toInteger(offset), size);
  const little = toBoolean(littleEndian);
  if (kind === Kind.Float64Array) {
    const high: int = little ? 4 : 0;
    return fromFloat64Bits(loadBits(address + high, 4, little), loadBits(address + 4 - high, 4, little));
  }
  const bits: int = loadBits(address, size, little);
  if (kind === Kind.Float32Array) return fromFloat32Bits(bits);
  const signed = kind === Kind.Int8Array || kind === Kind.Int16Array || kind === Kind.Int32Array;
  const spare: int = 32 - 8 * size;
  return signed ? (bits << spare) >> spare : bits;
}

function write(view: DataViewObject, kind: int, offset: unknown, value: unknown, littleEndian: unknown): void {
  const size: int = elementBytes(kind);
  const position: int = toInteger(offset);
  const number: number = toNumber(value);
  const address: int = addressIn(view, position, size);
  const little = toBoolean(littleEndian);
  if (kind === Kind.Float64Array) {
    const high: int = little ? 4 : 0;
    storeBits(address + high, 4, little, highWord(number));
    storeBits(address + 4 - high, 4, little, lowWord(number));
  } else {
    storeBits(address, size, little, kind === Kind.Float32Array ? toFloat32Bits(number) : number | 0);
  }
}

export class DataViewObject extends Sequence {
  static readonly KIND = Kind.DataView;

  static create(buffer: unknown, offset?: unknown, length?: unknown): DataViewObject {
    if (!(buffer instanceof ArrayBufferObject)) {
      throw new TypeError("First argument to DataView constructor must be an ArrayBuffer");
    }
    const start: int = toInteger(offset);
    if (start < 0 || start > buffer.length) {
      throw new RangeError(`Start offset ${start} is outside the bounds of the buffer`);
    }
    const count: int = length === undefined ? buffer.length - start : toInteger(length);
    if (count < 0 || start + count > buffer.length) throw new RangeError(`Invalid DataView length ${count}`);
    const view = new DataViewObject();
    view.length = count;
    view.data = buffer.data + start;
    view.owner = buffer;
    return view;
  }

  get buffer(): ArrayBufferObject {
    return this.owner as ArrayBufferObject;
  }

  get byteLength(): int {
    return this.length;
  }

  get byteOffset(): int {
    return this.data - this.buffer.data;
  }

  getInt8(offset: unknown): number {
    return read(this, Kind.Int8Array, offset, false);
  }

  setInt8(offset: unknown, value: unknown): void {
    write(this, Kind.Int8Array, offset, value, false);
  }

  getUint8(offset: unknown): number {
    return read(this, Kind.Uint8Array, offset, false);
  }

  setUint8(offset: unknown, value: unknown): void {
    write(this, Kind.Uint8Array, offset, value, false);
  }

  getInt16(offset: unknown, littleEndian: unknown): number {
    return read(this, Kind.Int16Array, offset, littleEndian);
  }

  setInt16(offset: unknown, value: unknown, littleEndian: unknown): void {
    write(this, Kind.Int16Array, offset, value, littleEndian);
  }

  getUint16(offset: unknown, littleEndian: unknown): number {
    return read(this, Kind.Uint16Array, offset, littleEndian);
  }

  setUint16(offset: unknown, value: unknown, littleEndian: unknown): void {
    write(this, Kind.Uint16Array, offset, value, littleEndian);
  }

  getInt32(offset: unknown, littleEndian: unknown): number {
    return read(this, Kind.Int32Array, offset, littleEndian);
  }

  setInt32(offset: unknown, value: unknown, littleEndian: unknown): void {
    write(this, Kind.Int32Array, offset, value, littleEndian);
  }

  getUint32(offset: unknown, littleEndian: unknown): number {
    return read(this, Kind.Uint32Array, offset, littleEndian);
  }

  setUint32(offset: unknown, value: unknown, littleEndian: unknown): void {
    write(this, Kind.Uint32Array, offset, value, littleEndian);
  }

  getFloat32(offset: unknown, littleEndian: unknown): number {
    return read(this, Kind.Float32Array, offset, littleEndian);
  }

  setFloat32(offset: unknown, value: unknown, littleEndian: unknown): void {
    write(this, Kind.Float32Array, offset, value, littleEndian);
  }

  getFloat64(offset: unknown, littleEndian: unknown): number {
    return read(this, Kind.Float64Array, offset, littleEndian);
  }

  setFloat64(offset: unknown, value: unknown, littleEndian: unknown): void {
    write(this, Kind.Float64Array, offset, value, littleEndian);
  }
}
