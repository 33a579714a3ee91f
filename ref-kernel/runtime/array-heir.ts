// What a class that extends Array really extends. It adds the constructor, and makes the arrays that methods return
// instances of the subclass.
import type { int } from "../int.js";
import { ArrayObject, constructArray, copyInto } from "./array.js";
import { getElement } from "./properties.js";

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
    return copyInto(constructArray(getElement(this, "constructor"), [length]), items as ArrayObject);
  }
}
