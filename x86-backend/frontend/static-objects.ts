// Writes the immutable objects of a unit: strings, descriptors and closures that capture nothing.
// The layouts are the classes of ref-kernel/runtime/heap.ts.
import {
  CODE_OFFSET,
  EMPTY,
  FALSE,
  HEADER_BYTES,
  Kind,
  MemberKind,
  SEQUENCE_BYTES,
  SLOT_BYTES,
  TRUE,
  UNDEFINED,
} from "../../ref-kernel/layout.js";
import { alignUp, Data } from "../unit.js";
import type { CoreClass, Library } from "./library.js";
import type { Output } from "./output.js";

/** Of a Descriptor's `kind`. */
export const KIND_OFFSET = HEADER_BYTES;
export const CAPTURES_OFFSET = CODE_OFFSET + SLOT_BYTES;
const RAW_SLOT_BITS = 31;

export interface MemberDescription {
  readonly name: string;
  readonly kind: MemberKind;
  readonly hidden: boolean;
  readonly offset?: number;
  /** The symbol of a method's closure. */
  readonly closure?: string;
}

export interface Description {
  readonly name: string;
  readonly kind: Kind;
  readonly parent?: string;
  readonly bytes: number;
  readonly members: readonly MemberDescription[];
  /** As in a Descriptor. None by default. */
  readonly rawSlots?: number;
}

/** A Descriptor's `rawSlots` has a bit for each of the first 31 words. Only resident classes have raw ones beyond. */
export function rawSlotBit(offset: number): number {
  return offset < RAW_SLOT_BITS * SLOT_BYTES ? 1 << (offset / SLOT_BYTES) : 0;
}

function fields(names: readonly string[], start: number, hidden: boolean): MemberDescription[] {
  return names.map((name, index) => ({ name, kind: MemberKind.Field, offset: start + index * SLOT_BYTES, hidden }));
}

function reference(data: Data, symbol: string | undefined): Data {
  return symbol === undefined ? data.u64(UNDEFINED) : data.address64(symbol);
}

export class StaticObjects {
  private readonly strings = new Map<string, string>();

  constructor(
    private readonly output: Output,
    private readonly library: Library,
  ) {}

  string(text: string): string {
    const symbol = this.strings.get(text) ?? `$string${this.strings.size}`;
    this.strings.set(text, symbol);
    return this.output.define(symbol, () => {
      const data = this.sequence(symbol, "String", text.length);
      for (let index = 0; index < text.length; index++) data.u16(text.charCodeAt(index));
      return data.zeros(alignUp(data.size, SLOT_BYTES) - data.size);
    });
  }

  descriptor(symbol: string, describe: () => Description): string {
    return this.output.define(symbol, () => {
      const { name, kind, parent, bytes, members, rawSlots = 0 } = describe();
      const data = this.block(symbol, "Descriptor").u64(kind).address64(this.string(name));
      return reference(data, parent).u64(bytes).address64(this.members(symbol, members)).u64(rawSlots);
    });
  }

  /** The descriptor of object literals with these keys. */
  shape(keys: readonly string[]): string {
    const bytes = HEADER_BYTES + keys.length * SLOT_BYTES;
    return this.descriptor(`$shape${JSON.stringify(keys)}`, () => {
      return { name: "", kind: Kind.Object, bytes, members: fields(keys, HEADER_BYTES, false) };
    });
  }

  /** The descriptor of the closures of the function at `code`. */
  closureDescriptor(code: string, name: string, captures: readonly string[]): string {
    return this.descriptor(`${code}$descriptor`, () => ({
      name,
      kind: Kind.Function,
      parent: this.library.descriptor("Closure"),
      bytes: CAPTURES_OFFSET + captures.length * SLOT_BYTES,
      members: fields(captures, CAPTURES_OFFSET, true),
      rawSlots: rawSlotBit(CODE_OFFSET),
    }));
  }

  closure(code: string, name: string): string {
    const symbol = `${code}$closure`;
    return this.output.define(symbol, () => {
      return new Data(symbol, "constants")
        .address64(this.closureDescriptor(code, name, []))
        .u64(EMPTY)
        .address64(code);
    });
  }

  private members(owner: string, members: readonly MemberDescription[]): string {
    const symbol = members.length === 0 ? "$noMembers" : `${owner}$members`;
    return this.output.define(symbol, () => {
      const array = this.sequence(symbol, "Array", members.length);
      members.forEach((member, index) => array.address64(this.member(`${symbol}${index}`, member)));
      return array;
    });
  }

  private member(symbol: string, { name, kind, offset = 0, closure, hidden }: MemberDescription): string {
    return this.output.define(symbol, () => {
      const data = this.block(symbol, "Member").address64(this.string(name)).u64(kind).u64(offset);
      return reference(data, closure).u64(hidden ? TRUE : FALSE);
    });
  }

  private block(symbol: string, className: CoreClass): Data {
    return new Data(symbol, "constants").address64(this.library.descriptor(className)).u64(EMPTY);
  }

  /** Its elements follow at once. */
  private sequence(symbol: string, className: CoreClass, length: number): Data {
    return this.block(symbol, className).u64(length).address64(symbol, SEQUENCE_BYTES).u64(UNDEFINED);
  }
}
