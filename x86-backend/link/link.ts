// Gives each section of each unit an address, and fills in every reference to a symbol.
import { alignUp, type Relocation, SECTION_ALIGNMENT, SECTION_NAMES, type SectionName, type Unit } from "../unit.js";

const PAGE_BYTES = 4096;
/** Instructions extend the sign of a 32-bit address. */
const ADDRESS32_LIMIT = 2 ** 31;

/** Units that share one segment for each section. */
export interface Group {
  readonly units: readonly Unit[];
  /** A section with no base starts on the page after the previous one, in the order of SECTION_NAMES. */
  readonly bases: Readonly<Partial<Record<SectionName, number>>> & { readonly code: number };
}

export interface Segment {
  readonly section: SectionName;
  readonly address: number;
  readonly size: number;
  /** Empty for the sections that start as zeros. */
  readonly bytes: Uint8Array;
}

export interface Linked {
  /** For each group, its segments. */
  readonly groups: readonly Readonly<Record<SectionName, Segment>>[];
  /** Those that are not empty, by address. */
  readonly segments: readonly Segment[];
  /** Every exported symbol by its name, and every symbol of a unit by its `qualifiedName`. */
  readonly symbols: ReadonlyMap<string, number>;
}

/** Where one unit's section lies. */
interface Piece {
  readonly unit: Unit;
  readonly segment: Segment;
  readonly offset: number;
}

/** Names a symbol of a given unit, exported or not. */
export function qualifiedName(unit: Unit, symbol: string): string {
  return `${unit.name}:${symbol}`;
}

function place(group: Group, pieces: Piece[]): Record<SectionName, Segment> {
  let next = 0;
  const placeSection = (section: SectionName): Segment => {
    const address = group.bases[section] ?? next;
    if (address % SECTION_ALIGNMENT !== 0) throw new Error(`cannot link: the base of "${section}" is not aligned`);
    let size = 0;
    const offsets = group.units.map((unit) => {
      const offset = alignUp(size, SECTION_ALIGNMENT);
      size = offset + unit.sections[section].size;
      return offset;
    });
    const bytes = new Uint8Array(section === "code" || section === "constants" ? size : 0);
    const segment = { section, address, size, bytes };
    group.units.forEach((unit, index) => {
      if (bytes.length > 0) bytes.set(unit.sections[section].bytes, offsets[index]);
      pieces.push({ unit, segment, offset: offsets[index] });
    });
    next = alignUp(address + size, PAGE_BYTES);
    return segment;
  };
  return Object.fromEntries(SECTION_NAMES.map((name) => [name, placeSection(name)])) as Record<SectionName, Segment>;
}

function collectSymbols(pieces: readonly Piece[], extra: Readonly<Record<string, number>>): Map<string, number> {
  const addresses = new Map(Object.entries(extra));
  const definers = new Map<string, string>();
  for (const { unit, segment, offset } of pieces) {
    for (const symbol of unit.symbols) {
      if (symbol.section !== segment.section) continue;
      for (const name of [qualifiedName(unit, symbol.name), ...(symbol.exported ? [symbol.name] : [])]) {
        if (addresses.has(name)) {
          const first = definers.get(name) ?? "the extra symbols";
          throw new Error(`cannot link: "${symbol.name}" is defined twice, in ${first} and in ${unit.name}`);
        }
        addresses.set(name, segment.address + offset + symbol.offset);
        definers.set(name, unit.name);
      }
    }
  }
  return addresses;
}

function describeUser({ unit, segment }: Piece, { offset }: Relocation): string {
  const user = unit.symbols.find((symbol) =>
    symbol.section === segment.section && offset >= symbol.offset && offset < symbol.offset + symbol.size);
  return user === undefined ? unit.name : `${user.name} in ${unit.name}`;
}

function relocate(piece: Piece, symbols: ReadonlyMap<string, number>): void {
  const { unit, segment } = piece;
  const view = new DataView(segment.bytes.buffer);
  for (const relocation of unit.sections[segment.section].relocations) {
    const { kind, symbol, addend } = relocation;
    const target = symbols.get(qualifiedName(unit, symbol)) ?? symbols.get(symbol);
    if (target === undefined) {
      throw new Error(`cannot link: ${describeUser(piece, relocation)} needs "${symbol}", which no unit exports`);
    }
    const offset = piece.offset + relocation.offset;
    const value = target + addend - (kind === "relative32" ? segment.address + offset : 0);
    if (kind === "absolute64") view.setBigInt64(offset, BigInt(value), true);
    else if (value >= -ADDRESS32_LIMIT && value < ADDRESS32_LIMIT) view.setInt32(offset, value, true);
    else throw new Error(`cannot link: ${describeUser(piece, relocation)} cannot reach "${symbol}" with 32 bits`);
  }
}

function checkDisjoint(sorted: readonly Segment[]): void {
  for (let index = 1; index < sorted.length; index++) {
    const [low, high] = [sorted[index - 1], sorted[index]];
    const excess = low.address + low.size - high.address;
    if (excess <= 0) continue;
    const describe = (segment: Segment): string => `"${segment.section}" at 0x${segment.address.toString(16)}`;
    throw new Error(`cannot link: ${describe(low)} runs ${excess} bytes into ${describe(high)}`);
  }
}

/** `extra` gives the addresses of symbols that no unit defines. They do not affect the layout. */
export function link(groups: readonly Group[], extra: Readonly<Record<string, number>> = {}): Linked {
  const pieces: Piece[] = [];
  const placed = groups.map((group) => place(group, pieces));
  const segments = placed.flatMap((group) => Object.values(group)).filter(({ size }) => size > 0);
  checkDisjoint(segments.sort((left, right) => left.address - right.address));
  const symbols = collectSymbols(pieces, extra);
  for (const piece of pieces) relocate(piece, symbols);
  return { groups: placed, segments, symbols };
}
