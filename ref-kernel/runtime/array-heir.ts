// What a class that extends Array really extends. It adds the constructor, and makes the arrays that methods return
// instances of the subclass.
import type { int } from "../int.js";
import { ArrayObject } from "./array.js";
import { construct } from "./classes.js";
import { kindOf } from "./conversions.js";
import { moveElements, resize } from "./elements.js";
import { unsupported } from "./errors.js";
import { Kind } from "../layout.js";
import { getElement } from "./properties.js";

function copyInto(target: ArrayObject, source: ArrayObject): void {
  resize(target, source.length);
  moveElements(target, 0, source, 0, source.length);
}

export class ArrayHeirObject extends ArrayObject {
  constructor(...items: unknown[]) {
    super();
    copyInto(this, ArrayObject.create(...items) as unknown as ArrayObject);
  }

  override map(mapper: unknown, receiver: unknown): ArrayObject {
    return this.adopt(super.map(mapper, receiver), this.length);
  }

  override filter(test: unknown, receiver: unknown): ArrayObject {
    return this.adopt(super.filter(test, receiver), 0);
  }

  override slice(start: unknown, end: unknown): ArrayObject {
    const items = super.slice(start, end);
    return this.adopt(items, items.length);
  }

  override concat(...others: unknown[]): ArrayObject {
    return this.adopt(super.concat(...others), 0);
  }

  override flat(levels: unknown): ArrayObject {
    return this.adopt(super.flat(levels), 0);
  }

  override flatMap(mapper: unknown, receiver: unknown): ArrayObject {
    return this.adopt(super.flatMap(mapper, receiver), 0);
  }

  /** The subclass's constructor is given `length`, as the standard says for each method. */
  private adopt(items: unknown, length: int): ArrayObject {
    const result = construct(getElement(this, "constructor"), [length], "constructor");
    if (kindOf(result) !== Kind.Array) unsupported("a subclass of Array whose constructor returns something else");
    copyInto(result as ArrayObject, items as ArrayObject);
    return result as ArrayObject;
  }
}
