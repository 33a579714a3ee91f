// The nine typed arrays. They differ only in their kind, and typed-array.ts has all that they do.
import { descriptorFor } from "../intrinsics.js";
import { Kind } from "../layout.js";
import { ArrayObject } from "./array.js";
import { createTypedArray, TypedArray } from "./typed-array.js";

export class Int8ArrayObject extends TypedArray {
  static readonly KIND = Kind.Int8Array;
  static readonly BYTES_PER_ELEMENT = 1;

  static create(source?: unknown, offset?: unknown, length?: unknown): TypedArray {
    return createTypedArray(descriptorFor(Int8ArrayObject), source, offset, length);
  }

  static from(source: unknown, mapper?: unknown, receiver?: unknown): TypedArray {
    return Int8ArrayObject.create(ArrayObject.from(source, mapper, receiver));
  }

  static of(...items: unknown[]): TypedArray {
    return Int8ArrayObject.create(items);
  }
}

export class Uint8ArrayObject extends TypedArray {
  static readonly KIND = Kind.Uint8Array;
  static readonly BYTES_PER_ELEMENT = 1;

  static create(source?: unknown, offset?: unknown, length?: unknown): TypedArray {
    return createTypedArray(descriptorFor(Uint8ArrayObject), source, offset, length);
  }

  static from(source: unknown, mapper?: unknown, receiver?: unknown): TypedArray {
    return Uint8ArrayObject.create(ArrayObject.from(source, mapper, receiver));
  }

  static of(...items: unknown[]): TypedArray {
    return Uint8ArrayObject.create(items);
  }
}

export class Uint8ClampedArrayObject extends TypedArray {
  static readonly KIND = Kind.Uint8ClampedArray;
  static readonly BYTES_PER_ELEMENT = 1;

  static create(source?: unknown, offset?: unknown, length?: unknown): TypedArray {
    return createTypedArray(descriptorFor(Uint8ClampedArrayObject), source, offset, length);
  }

  static from(source: unknown, mapper?: unknown, receiver?: unknown): TypedArray {
    return Uint8ClampedArrayObject.create(ArrayObject.from(source, mapper, receiver));
  }

  static of(...items: unknown[]): TypedArray {
    return Uint8ClampedArrayObject.create(items);
  }
}

export class Int16ArrayObject extends TypedArray {
  static readonly KIND = Kind.Int16Array;
  static readonly BYTES_PER_ELEMENT = 2;

  static create(source?: unknown, offset?: unknown, length?: unknown): TypedArray {
    return createTypedArray(descriptorFor(Int16ArrayObject), source, offset, length);
  }

  static from(source: unknown, mapper?: unknown, receiver?: unknown): TypedArray {
    return Int16ArrayObject.create(ArrayObject.from(source, mapper, receiver));
  }

  static of(...items: unknown[]): TypedArray {
    return Int16ArrayObject.create(items);
  }
}

export class Uint16ArrayObject extends TypedArray {
  static readonly KIND = Kind.Uint16Array;
  static readonly BYTES_PER_ELEMENT = 2;

  static create(source?: unknown, offset?: unknown, length?: unknown): TypedArray {
    return createTypedArray(descriptorFor(Uint16ArrayObject), source, offset, length);
  }

  static from(source: unknown, mapper?: unknown, receiver?: unknown): TypedArray {
    return Uint16ArrayObject.create(ArrayObject.from(source, mapper, receiver));
  }

  static of(...items: unknown[]): TypedArray {
    return Uint16ArrayObject.create(items);
  }
}

export class Int32ArrayObject extends TypedArray {
  static readonly KIND = Kind.Int32Array;
  static readonly BYTES_PER_ELEMENT = 4;

  static create(source?: unknown, offset?: unknown, length?: unknown): TypedArray {
    return createTypedArray(descriptorFor(Int32ArrayObject), source, offset, length);
  }

  static from(source: unknown, mapper?: unknown, receiver?: unknown): TypedArray {
    return Int32ArrayObject.create(ArrayObject.from(source, mapper, receiver));
  }

  static of(...items: unknown[]): TypedArray {
    return Int32ArrayObject.create(items);
  }
}

export class Uint32ArrayObject extends TypedArray {
  static readonly KIND = Kind.Uint32Array;
  static readonly BYTES_PER_ELEMENT = 4;

  static create(source?: unknown, offset?: unknown, length?: unknown): TypedArray {
    return createTypedArray(descriptorFor(Uint32ArrayObject), source, offset, length);
  }

  static from(source: unknown, mapper?: unknown, receiver?: unknown): TypedArray {
    return Uint32ArrayObject.create(ArrayObject.from(source, mapper, receiver));
  }

  static of(...items: unknown[]): TypedArray {
    return Uint32ArrayObject.create(items);
  }
}

export class Float32ArrayObject extends TypedArray {
  static readonly KIND = Kind.Float32Array;
  static readonly BYTES_PER_ELEMENT = 4;

  static create(source?: unknown, offset?: unknown, length?: unknown): TypedArray {
    return createTypedArray(descriptorFor(Float32ArrayObject), source, offset, length);
  }

  static from(source: unknown, mapper?: unknown, receiver?: unknown): TypedArray {
    return Float32ArrayObject.create(ArrayObject.from(source, mapper, receiver));
  }

  static of(...items: unknown[]): TypedArray {
    return Float32ArrayObject.create(items);
  }
}

export class Float64ArrayObject extends TypedArray {
  static readonly KIND = Kind.Float64Array;
  static readonly BYTES_PER_ELEMENT = 8;

  static create(source?: unknown, offset?: unknown, length?: unknown): TypedArray {
    return createTypedArray(descriptorFor(Float64ArrayObject), source, offset, length);
  }

  static from(source: unknown, mapper?: unknown, receiver?: unknown): TypedArray {
    return Float64ArrayObject.create(ArrayObject.from(source, mapper, receiver));
  }

  static of(...items: unknown[]): TypedArray {
    return Float64ArrayObject.create(items);
  }
}
