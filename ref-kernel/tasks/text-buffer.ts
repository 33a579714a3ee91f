// Resident UTF-8 text. The protocol cannot read a string where it lies, since that may fault.
import type { int } from "../int.js";

const MAX_CHARACTER_BYTES: int = 4;
const REPLACEMENT_CHARACTER: int = 0xfffd;
const SURROGATE_MASK: int = 0xfc00;
const HIGH_SURROGATE: int = 0xd800;
const LOW_SURROGATE: int = 0xdc00;

export class TextBuffer {
  readonly bytes: Uint8Array;
  length: int = 0;

  constructor(capacity: int) {
    this.bytes = new Uint8Array(capacity);
  }

  /** Holds as much of `text`, from index `start`, as fits. Returns the index of the rest. */
  encode(text: string, start: int): int {
    this.length = 0;
    let index: int = start;
    while (index < text.length && this.length + MAX_CHARACTER_BYTES <= this.bytes.length) {
      const unit: int = text.charCodeAt(index++);
      const kind: int = unit & SURROGATE_MASK;
      if (kind === HIGH_SURROGATE && index < text.length && (text.charCodeAt(index) & SURROGATE_MASK) === LOW_SURROGATE) {
        const low: int = text.charCodeAt(index++);
        this.append(0x1_0000 + ((unit - HIGH_SURROGATE) << 10) + low - LOW_SURROGATE);
      } else {
        this.append(kind === HIGH_SURROGATE || kind === LOW_SURROGATE ? REPLACEMENT_CHARACTER : unit);
      }
    }
    return index;
  }

  holdByte(byte: int): void {
    this.bytes[0] = byte;
    this.length = 1;
  }

  /** RFC 3629, section 3. */
  private append(codePoint: int): void {
    if (codePoint < 0x80) {
      this.bytes[this.length++] = codePoint;
      return;
    }
    const following: int = codePoint < 0x800 ? 1 : codePoint < 0x1_0000 ? 2 : 3;
    this.bytes[this.length++] = (0xff80 >> following) | (codePoint >> (6 * following));
    for (let i: int = following - 1; i >= 0; i--) this.bytes[this.length++] = 0x80 | ((codePoint >> (6 * i)) & 0x3f);
  }
}
