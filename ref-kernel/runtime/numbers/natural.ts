// Natural numbers of any size, with just what exact printing and parsing need.
import type { int } from "../../int.js";
import { divide } from "../../intrinsics.js";

const LIMB_BITS: int = 26;
/** The product of two limbs, plus a carry, is still an int. */
const LIMB_BASE: int = 0x400_0000;

export class Natural {
  /** Least significant first, and the last is not zero. */
  private readonly limbs: int[] = [];

  constructor(value: int) {
    this.append(value);
  }

  isZero(): boolean {
    return this.limbs.length === 0;
  }

  bitLength(): int {
    if (this.isZero()) return 0;
    const last: int = this.limbs.length - 1;
    let bits: int = last * LIMB_BITS;
    for (let top: int = this.limbs[last]; top !== 0; top >>>= 1) bits++;
    return bits;
  }

  /** Negative, zero or positive, as `this - other` is. */
  compare(other: Natural): int {
    if (this.limbs.length !== other.limbs.length) return this.limbs.length - other.limbs.length;
    for (let i: int = this.limbs.length - 1; i >= 0; i--) {
      if (this.limbs[i] !== other.limbs[i]) return this.limbs[i] - other.limbs[i];
    }
    return 0;
  }

  /** Negative, zero or positive, as `this + addend - other` is. */
  compareSum(addend: Natural, other: Natural): int {
    let difference: int = 0;
    const count: int = Math.max(this.limbs.length, Math.max(addend.limbs.length, other.limbs.length));
    // Once the difference is 2 or more, the lower limbs cannot change its sign.
    for (let i: int = count - 1; i >= 0 && difference > -2 && difference < 2; i--) {
      difference = difference * LIMB_BASE + this.limb(i) + addend.limb(i) - other.limb(i);
    }
    return difference;
  }

  /** Both arguments are at most LIMB_BASE, and `factor` is not zero. */
  multiplyAdd(factor: int, addend: int): void {
    let carry: int = addend;
    for (let i: int = 0; i < this.limbs.length; i++) {
      const product: int = this.limbs[i] * factor + carry;
      carry = divide(product, LIMB_BASE);
      this.limbs[i] = product - carry * LIMB_BASE;
    }
    this.append(carry);
  }

  /** Does nothing for an exponent below 1. */
  multiplyByPower(base: int, exponent: int): void {
    for (let left: int = exponent; left > 0; ) {
      let factor: int = 1;
      for (; left > 0 && factor * base <= LIMB_BASE; left--) factor *= base;
      this.multiplyAdd(factor, 0);
    }
  }

  /** Leaves the remainder here and returns the quotient, which must be small. */
  reduce(divisor: Natural): int {
    let quotient: int = 0;
    for (; this.compare(divisor) >= 0; quotient++) this.subtract(divisor);
    return quotient;
  }

  private subtract(other: Natural): void {
    let borrow: int = 0;
    for (let i: int = 0; i < this.limbs.length; i++) {
      const difference: int = this.limbs[i] - other.limb(i) - borrow;
      borrow = difference < 0 ? 1 : 0;
      this.limbs[i] = difference + borrow * LIMB_BASE;
    }
    while (!this.isZero() && this.limbs[this.limbs.length - 1] === 0) this.limbs.pop();
  }

  private limb(index: int): int {
    return index < this.limbs.length ? this.limbs[index] : 0;
  }

  private append(value: int): void {
    for (let rest: int = value; rest !== 0; rest = divide(rest, LIMB_BASE)) this.limbs.push(rest % LIMB_BASE);
  }
}
