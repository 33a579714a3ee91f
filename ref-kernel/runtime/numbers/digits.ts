// The decimal digits of a positive, finite double, found with exact fractions after Steele and White.
import type { int } from "../../int.js";
import { truncate } from "../../intrinsics.js";
import { exponentOf, significandOf, startsBinade } from "./arithmetic.js";
import { Natural } from "./natural.js";

export const LOG10_OF_2 = 0.301_029_995_663_981_2;

/** The number `0.d1d2d3... * 10 ** point`, whose digits are taken one by one from `rest / unit`. */
export class Decimal {
  readonly digits: int[] = [];
  point: int;
  /** An estimate of `point`, at most one too low, by which the fraction was first scaled. */
  private readonly estimate: int;
  private readonly rest: Natural;
  private readonly unit: Natural;

  constructor(private readonly value: number) {
    // Counted in quarters of the last bit, so that half the gap to each neighbour is whole.
    this.rest = new Natural(significandOf(value));
    this.unit = new Natural(4);
    const exponent: int = exponentOf(value);
    this.estimate = truncate(Math.floor((this.rest.bitLength() + exponent - 1) * LOG10_OF_2)) + 1;
    this.point = this.estimate;
    this.rest.multiplyAdd(4, 0);
    this.toScale(this.rest);
    this.unit.multiplyByPower(2, -exponent);
    this.unit.multiplyByPower(10, this.point);
    if (this.rest.compare(this.unit) >= 0) {
      this.unit.multiplyAdd(10, 0);
      this.point++;
    }
  }

  /** Takes the fewest digits that read back as the same double, and of those the nearest. */
  takeShortest(): void {
    const above = this.quarters(2);
    const below = this.quarters(startsBinade(this.value) ? 1 : 2);
    // A tie reads back as the even neighbour, so an even significand owns the ends of its interval.
    const slack: int = significandOf(this.value) % 2 === 0 ? 1 : 0;
    for (;;) {
      const digit: int = this.takeDigit();
      above.multiplyAdd(10, 0);
      below.multiplyAdd(10, 0);
      const downFits = this.rest.compare(below) < slack;
      const upFits = this.rest.compareSum(above, this.unit) > -slack;
      if (!downFits && !upFits) continue;
      const half: int = this.rest.compareSum(this.rest, this.unit);
      if (upFits && (!downFits || half > 0 || (half === 0 && digit % 2 === 1))) this.roundUp();
      return;
    }
  }

  /** Takes `count` digits, rounding a half up. Zeros at the end may be left out. */
  takeRounded(count: int): void {
    for (let i: int = 0; i < count; i++) this.takeDigit();
    if (count >= 0 && this.rest.compareSum(this.rest, this.unit) >= 0) this.roundUp();
  }

  private takeDigit(): int {
    this.rest.multiplyAdd(10, 0);
    const digit: int = this.rest.reduce(this.unit);
    this.digits.push(digit);
    return digit;
  }

  private roundUp(): void {
    const digits = this.digits;
    while (digits.length > 0 && digits[digits.length - 1] === 9) digits.pop();
    if (digits.length > 0) {
      digits[digits.length - 1] += 1;
    } else {
      digits.push(1);
      this.point++;
    }
  }

  private quarters(count: int): Natural {
    const result = new Natural(count);
    this.toScale(result);
    return result;
  }

  private toScale(numerator: Natural): void {
    numerator.multiplyByPower(2, exponentOf(this.value));
    numerator.multiplyByPower(10, -this.estimate);
  }
}
