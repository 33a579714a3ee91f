// A unit's call-site table: for each return address, the stack map, the handler and the place in the source.
// ref-kernel/runtime/call-sites.ts reads it, and docs/compiler.md gives the format.
import type { SourcePosition } from "../ir/ir.js";
import { Data } from "../unit.js";
import type { Label } from "../x86/code-buffer.js";

const MAX_SLOT = 0xffff;

export interface CallSite {
  readonly returnAddress: Label;
  readonly handler?: Label;
  readonly position: SourcePosition | undefined;
  /** This many slots at the top of the frame hold values at every call. */
  readonly fixedSlots: number;
  /** The others that do at this one. */
  readonly slots: readonly number[];
}

/** Only a position that names its function is shown to users. */
export function isShown(position: SourcePosition | undefined): position is Required<SourcePosition> {
  return position?.within !== undefined;
}

/** Equal records are written once. Each is named by its offset, and none is at 0. */
class Records {
  readonly data = new Data(".callSiteRecords", "constants").u32(0);
  private readonly offsets = new Map<string, number>();

  site({ position, fixedSlots, slots }: CallSite, handler: number): number {
    if (Math.max(fixedSlots, slots.at(-1) ?? 0) > MAX_SLOT) throw new Error("a frame is too large for its stack map");
    return this.intern([handler, this.place(position)], [fixedSlots, slots.length, ...slots]);
  }

  private place(position: SourcePosition | undefined): number {
    if (!isShown(position)) return 0;
    const { line, column, within, file, inlinedAt } = position;
    return this.intern([line, column, this.text(within), this.text(file), this.place(inlinedAt)], []);
  }

  private text(text: string): number {
    const key = `"${text}`;
    const offset = this.offsets.get(key)
      ?? this.intern([text.length], Array.from({ length: text.length }, (_, index) => text.charCodeAt(index)));
    this.offsets.set(key, offset);
    return offset;
  }

  private intern(words: readonly number[], halves: readonly number[]): number {
    const key = `${words.join()};${halves.join()}`;
    let offset = this.offsets.get(key);
    if (offset === undefined) {
      offset = this.data.size;
      this.offsets.set(key, offset);
      for (const word of words) this.data.u32(word);
      for (const half of halves) this.data.u16(half);
    }
    return offset;
  }
}

/** `sites` are in the order of the code, which begins at the symbol `start`. Those with nothing to say are left out. */
export function callSiteTable(
  name: string,
  start: string,
  sites: readonly CallSite[],
  offsetOf: (label: Label) => number,
): Data[] {
  const listed = sites.filter(({ handler, position, fixedSlots, slots }) =>
    handler !== undefined || isShown(position) || fixedSlots + slots.length > 0);
  const records = new Records();
  const table = new Data(name, "constants", true).u32(listed.length).address32(records.data.name);
  if (listed.length === 0) table.u32(0);
  else table.address32(start);
  for (const site of listed) {
    const { returnAddress, handler } = site;
    const distance = handler === undefined ? 0 : offsetOf(handler) - offsetOf(returnAddress);
    table.u32(offsetOf(returnAddress)).u32(records.site(site, distance));
  }
  return [table, records.data];
}
