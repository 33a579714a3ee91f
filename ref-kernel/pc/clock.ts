// Time comes from the time stamp counter, measured once against the 8254 timer. After that the
// timer is a one-shot alarm, so an idle node takes no ticks.
import { ENTRY_TIME_STAMP } from "../address-map.js";
import type { int } from "../int.js";
import { divide, in8, load32, out8, timeStamp } from "../intrinsics.js";
import { NEVER } from "../limits.js";

export const TIMER_IRQ: int = 0;

// The 8254 data sheet, "Programming the 8254".
const COUNTER: int = 0x40;
const CONTROL: int = 0x43;
/** Counter 0, low byte then high byte, mode 0: the output rises when the count runs out. */
const ONE_SHOT: int = 0x30;
const READ_BACK_STATUS_AND_COUNT: int = 0xc2;
const OUTPUT_HIGH: int = 0x80;
const COUNT_NOT_LOADED: int = 0x40;
const TIMER_HZ: int = 1_193_182;
const MAX_COUNT: int = 0xffff;
const NO_COUNT: int = -1;

const SECOND_US: int = 1_000_000;
const MIN_ALARM_US: int = 50;
const MAX_ALARM_US: int = 50_000;
/** About 8 ms. */
const CALIBRATION_COUNTS: int = 10_000;

export class Clock {
  /** The entry code's reading, scaled as `timeStamp` scales it. */
  private readonly origin: int = load32(ENTRY_TIME_STAMP + 4) * 0x20_0000 + (load32(ENTRY_TIME_STAMP) >>> 11);
  private stampsPerSecond: int = 0;
  private alarmUs: int = NEVER;

  constructor() {
    // A reading is spoilt if the processor was taken away in the middle of it, as a virtual one can be.
    for (let precision: int = 256; this.stampsPerSecond === 0; precision -= divide(precision, 8)) {
      this.stampsPerSecond = measureRate(precision);
    }
  }

  /** Since kernel entry. */
  nowUs(): int {
    const stamps: int = timeStamp() - this.origin;
    const rate: int = this.stampsPerSecond;
    return divide(stamps, rate) * SECOND_US + divide((stamps % rate) * SECOND_US, rate);
  }

  /** Makes sure of an interrupt no later than `deadlineUs`. It may come sooner. */
  wakeBy(deadlineUs: int): void {
    if (deadlineUs >= this.alarmUs) return;
    const nowUs: int = this.nowUs();
    const delayUs: int = Math.min(Math.max(deadlineUs - nowUs, MIN_ALARM_US), MAX_ALARM_US);
    this.alarmUs = Math.min(deadlineUs, nowUs + delayUs);
    startCount(divide(delayUs * TIMER_HZ, SECOND_US) + 1);
  }

  acknowledge(): void {
    this.alarmUs = NEVER;
  }
}

function startCount(count: int): void {
  out8(CONTROL, ONE_SHOT);
  out8(COUNTER, count & 0xff);
  out8(COUNTER, count >> 8);
}

/** NO_COUNT if the count has run out, or not begun. */
function readCount(): int {
  out8(CONTROL, READ_BACK_STATUS_AND_COUNT);
  const status: int = in8(COUNTER);
  const low: int = in8(COUNTER);
  const high: int = in8(COUNTER);
  return (status & (OUTPUT_HIGH | COUNT_NOT_LOADED)) === 0 ? (high << 8) | low : NO_COUNT;
}

/** Time stamps a second, to one part in `precision`, or 0 if this attempt was less exact. */
function measureRate(precision: int): int {
  startCount(MAX_COUNT);
  readCount();
  const beforeFirst: int = timeStamp();
  const first: int = readCount();
  const afterFirst: int = timeStamp();
  if (first === NO_COUNT) return 0;
  for (;;) {
    const before: int = timeStamp();
    const count: int = readCount();
    const after: int = timeStamp();
    if (count === NO_COUNT) return 0;
    if (first - count < CALIBRATION_COUNTS) continue;
    const elapsed: int = before - beforeFirst;
    const doubt: int = afterFirst - beforeFirst + after - before;
    if (doubt * precision <= elapsed) return divide(elapsed * TIMER_HZ, first - count);
  }
}
