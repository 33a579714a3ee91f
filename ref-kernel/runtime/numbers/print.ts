// Numbers as text, in each of ECMAScript's notations.
import type { int } from "../../int.js";
import { divide, truncate } from "../../intrinsics.js";
import { exponentOf, isFiniteNumber, isSafeInteger, LEAST_EXPONENT, scale } from "./arithmetic.js";
import { Decimal } from "./digits.js";
import { printFixedQuickly, printShortestQuickly } from "./quick-print.js";

const DIGITS = "0123456789abcdefghijklmnopqrstuvwxyz";
/** Beyond these positions of the decimal point, a number is written with an exponent. */
const GREATEST_PLAIN_POINT: int = 21;
const LEAST_PLAIN_POINT: int = -5;
const FIXED_LIMIT = 1e21;

/** Asks `printExponential` for as many digits as it takes. */
export const SHORTEST: int = -1;

function digitText(digit: int): string {
  return DIGITS.charAt(digit);
}

function signOf(value: number): string {
  return value < 0 ? "-" : "";
}

function printNatural(value: int, radix: int): string {
  const last = digitText(value % radix);
  return value < radix ? last : printNatural(divide(value, radix), radix) + last;
}

/** The digits from `start` up to `end`, with zeros where there are none. */
function run(digits: readonly int[], start: int, end: int): string {
  let text = "";
  for (let i: int = start; i < end; i++) text += digitText(i >= 0 && i < digits.length ? digits[i] : 0);
  return text;
}

function plain(digits: readonly int[], point: int, count: int): string {
  const whole = point > 0 ? run(digits, 0, point) : "0";
  return count > point ? `${whole}.${run(digits, point, count)}` : whole;
}

function exponential(digits: readonly int[], point: int, count: int): string {
  const exponent = point > 0 ? `+${printNatural(point - 1, 10)}` : `-${printNatural(1 - point, 10)}`;
  return `${plain(digits, 1, count)}e${exponent}`;
}

export function printNumber(value: number): string {
  if (value !== value) return "NaN";
  if (value < 0) return `-${printNumber(-value)}`;
  if (value === Infinity) return "Infinity";
  if (isSafeInteger(value)) return printNatural(truncate(value), 10);
  const quick = printShortestQuickly(value);
  if (quick !== undefined) return quick;
  const decimal = new Decimal(value);
  decimal.takeShortest();
  const digits = decimal.digits;
  const isPlain = decimal.point >= LEAST_PLAIN_POINT && decimal.point <= GREATEST_PLAIN_POINT;
  return isPlain ? plain(digits, decimal.point, digits.length) : exponential(digits, decimal.point, digits.length);
}

export function printFixed(value: number, places: int): string {
  if (!(Math.abs(value) < FIXED_LIMIT)) return printNumber(value);
  const quick = printFixedQuickly(Math.abs(value), places);
  if (quick !== undefined) return signOf(value) + quick;
  if (value === 0) return plain([], 0, places);
  const decimal = new Decimal(Math.abs(value));
  decimal.takeRounded(decimal.point + places);
  return signOf(value) + plain(decimal.digits, decimal.point, decimal.point + places);
}

export function printExponential(value: number, places: int): string {
  if (!isFiniteNumber(value)) return printNumber(value);
  if (value === 0) return exponential([], 1, places + 1);
  const decimal = new Decimal(Math.abs(value));
  if (places === SHORTEST) decimal.takeShortest();
  else decimal.takeRounded(places + 1);
  const count: int = places === SHORTEST ? decimal.digits.length : places + 1;
  return signOf(value) + exponential(decimal.digits, decimal.point, count);
}

export function printPrecision(value: number, count: int): string {
  if (!isFiniteNumber(value)) return printNumber(value);
  if (value === 0) return plain([], 1, count);
  const decimal = new Decimal(Math.abs(value));
  decimal.takeRounded(count);
  const digits = decimal.digits;
  const isPlain = decimal.point >= LEAST_PLAIN_POINT && decimal.point <= count;
  return signOf(value) + (isPlain ? plain(digits, decimal.point, count) : exponential(digits, decimal.point, count));
}

/** The standard leaves these digits open. Node works them out in doubles, and so does this. */
export function printInRadix(value: number, radix: int): string {
  if (radix === 10 || !isFiniteNumber(value)) return printNumber(value);
  const size: number = Math.abs(value);
  if (isSafeInteger(size)) return signOf(value) + printNatural(truncate(size), radix);
  const fraction: int[] = [];
  const carry: int = takeFraction(size, radix, fraction);
  const whole = signOf(value) + printWhole(Math.floor(size) + carry, radix);
  return fraction.length === 0 ? whole : `${whole}.${run(fraction, 0, fraction.length)}`;
}

function printWhole(value: number, radix: int): string {
  let text = "";
  let rest: number = value;
  // Digits below the double's precision are written as zeros.
  for (; exponentOf(rest / radix) > 0; rest /= radix) text += "0";
  do {
    const digit: number = rest % radix;
    text = digitText(truncate(digit)) + text;
    rest = (rest - digit) / radix;
  } while (rest > 0);
  return text;
}

/** Takes digits until they tell `value` from its neighbours. Returns the carry into the whole part. */
function takeFraction(value: number, radix: int, digits: int[]): int {
  let rest: number = value - Math.floor(value);
  let margin: number = scale(1, Math.max(exponentOf(value) - 1, LEAST_EXPONENT));
  while (rest >= margin) {
    const digit: int = truncate(rest * radix);
    digits.push(digit);
    rest = rest * radix - digit;
    margin *= radix;
    const nearerAbove = rest > 0.5 || (rest === 0.5 && digit % 2 === 1);
    if (!nearerAbove || rest + margin <= 1) continue;
    while (digits.length > 0 && digits[digits.length - 1] === radix - 1) digits.pop();
    if (digits.length === 0) return 1;
    digits[digits.length - 1] += 1;
    break;
  }
  return 0;
}
