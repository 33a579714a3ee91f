// Sets a long list's short entries in columns. The figures here are Node's, since the output must be.
import type { int } from "../../int.js";
import { divide } from "../../intrinsics.js";
import { widthOf } from "../characters/characters.js";

export const LINE_WIDTH: int = 80;
const MAX_COLUMNS: int = 12;
/** A comma and a space. */
const GAP: int = 2;
/** How much higher than wide a character is taken to be, in aiming for a square block. */
const ASPECT = 2.5;

/** For entries of these widths, out of `entryCount` in all. Below 2, they are better left alone. */
function countColumns(widths: readonly int[], entryCount: int, indent: int): int {
  let total: int = 0;
  let cell: int = 0;
  for (const width of widths) {
    total += width + GAP;
    cell = Math.max(cell, width + GAP);
  }
  const isLopsided = total <= cell * 5 && cell - GAP > 6;
  if (cell * 3 + indent >= LINE_WIDTH || isLopsided) return 1;
  const typical: number = Math.max(cell - 3 - Math.sqrt(cell - total / entryCount), 1);
  const square: int = Math.round(Math.sqrt(ASPECT * typical * widths.length) / typical);
  return Math.min(Math.min(square, MAX_COLUMNS), divide(LINE_WIDTH - indent, cell));
}

/** Rows of the first `count` entries, then the last entry if it is not among them; or `entries` itself. */
export function inColumns(entries: string[], count: int, indent: int, alignsRight: boolean): string[] {
  const widths: int[] = [];
  for (let i: int = 0; i < count; i++) widths.push(widthOf(entries[i]));
  const columns: int = countColumns(widths, entries.length, indent);
  if (columns < 2) return entries;

  const columnWidths = new Int32Array(columns);
  for (let i: int = 0; i < count; i++) columnWidths[i % columns] = Math.max(columnWidths[i % columns], widths[i]);
  const rows: string[] = [];
  let row = "";
  for (let i: int = 0; i < count; i++) {
    const padding = " ".repeat(columnWidths[i % columns] - widths[i]);
    row += alignsRight ? padding + entries[i] : entries[i];
    if ((i + 1) % columns === 0 || i + 1 === count) {
      rows.push(row);
      row = "";
    } else {
      row += alignsRight ? ", " : `, ${padding}`;
    }
  }
  if (count < entries.length) rows.push(entries[count]);
  return rows;
}
