// Finding out the real time. Each function returns the Unix time, in microseconds, at which `clock` read 0.
import { NO_BYTE } from "../board/port.js";
import type { Port } from "../board/port.js";
import type { int } from "../int.js";
import { divide, in8, out8 } from "../intrinsics.js";
import type { Clock } from "./clock.js";

const NEWLINE: int = 0x0a;
const DIGIT_ZERO: int = 0x30;
/** An answer is off by at most half of the time that it took. */
const GOOD_ROUND_TRIP_US: int = 2000;
/** On a busy host the standard is lowered by this much at each attempt. */
const CONCESSION_US: int = 100;

// The MC146818 data sheet, "Address Map" and "Registers".
const RTC_INDEX: int = 0x70;
const RTC_DATA: int = 0x71;
enum Register { Second = 0, Minute = 2, Hour = 4, Day = 7, Month = 8, Year = 9, A = 10, B = 11 }
const UPDATE_IN_PROGRESS: int = 0x80;
const HOURS_24: int = 0x02;
const BINARY: int = 0x04;
const AFTERNOON: int = 0x80;
/** What a port with no device reads as. */
const NO_DEVICE: int = 0xff;

const FIRST_YEAR: int = 2000;
const DAYS_FROM_YEAR_0_MARCH_TO_1970: int = 719_468;
const SECOND_US: int = 1_000_000;

/** Cristian's algorithm. The launcher answers `time` with a line of digits. */
export function askLauncher(port: Port, clock: Clock): int {
  for (let allowedUs: int = GOOD_ROUND_TRIP_US; ; allowedUs += CONCESSION_US) {
    port.writeText("time");
    const askedUs: int = clock.nowUs();
    port.writeByte(NEWLINE);
    let answeredUs: int = 0;
    let answer: int = 0;
    for (let byte: int = NO_BYTE; byte !== NEWLINE; byte = port.read()) {
      if (byte < DIGIT_ZERO || byte > DIGIT_ZERO + 9) continue;
      if (answeredUs === 0) answeredUs = clock.nowUs();
      answer = answer * 10 + byte - DIGIT_ZERO;
    }
    if (answeredUs - askedUs <= allowedUs) return answer - divide(askedUs + answeredUs, 2);
  }
}

/** The real-time clock counts whole seconds, and is taken to be in UTC and in this century. */
export function readRealTimeClock(clock: Clock): int {
  if (read(Register.A) === NO_DEVICE) return 0;
  let seconds: int = readSeconds();
  for (let again: int = readSeconds(); again !== seconds; again = readSeconds()) seconds = again;
  return seconds * SECOND_US + divide(SECOND_US, 2) - clock.nowUs();
}

function readSeconds(): int {
  while ((read(Register.A) & UPDATE_IN_PROGRESS) !== 0) continue;
  const rawHour: int = read(Register.Hour);
  let hour: int = decode(rawHour & ~AFTERNOON);
  if ((read(Register.B) & HOURS_24) === 0) hour = (hour % 12) + ((rawHour & AFTERNOON) === 0 ? 0 : 12);
  const year: int = FIRST_YEAR + decode(read(Register.Year));
  const days: int = daysSince1970(year, decode(read(Register.Month)), decode(read(Register.Day)));
  return ((days * 24 + hour) * 60 + decode(read(Register.Minute))) * 60 + decode(read(Register.Second));
}

/** Years are counted from March, so that a leap day comes last and any five months have 153 days. */
function daysSince1970(year: int, month: int, day: int): int {
  const years: int = month > 2 ? year : year - 1;
  const leapDays: int = divide(years, 4) - divide(years, 100) + divide(years, 400);
  const dayOfYear: int = divide(153 * ((month + 9) % 12) + 2, 5) + day - 1;
  return 365 * years + leapDays + dayOfYear - DAYS_FROM_YEAR_0_MARCH_TO_1970;
}

function decode(byte: int): int {
  return (read(Register.B) & BINARY) === 0 ? (byte >> 4) * 10 + (byte & 0xf) : byte;
}

function read(register: Register): int {
  out8(RTC_INDEX, register);
  return in8(RTC_DATA);
}
