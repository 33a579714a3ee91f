// Where control flow merges: chooses the registers in which a block starts, and the moves on each edge into it.
// Only predecessors that are already allocated have a say. Cold blocks come last, so they never do at a hot block.
import type { Block, Value } from "../ir/ir.js";
import { CALL_DISTANCE, type Distances, LOOP_EXIT_DISTANCE } from "./liveness.js";
import { HOME, type Location, type Move, registersFor } from "./machine.js";
import { RegisterFile } from "./register-file.js";

/** Registers that a loop's header leaves for the loop's own temporaries, rather than give them to idle values. */
const SPARE_REGISTERS = 5;

export interface Arrival {
  readonly from: Block;
  readonly registers: RegisterFile;
}

export interface Merge {
  readonly block: Block;
  readonly live: Distances;
  readonly arrivals: readonly Arrival[];
  /** Defined if the block is a loop's header. */
  readonly loop: { readonly hasCall: boolean } | undefined;
  readonly preferred: (value: Value) => Location;
}

function isPhiOf(block: Block, value: Value): boolean {
  return value.op === "phi" && value.block === block;
}

/** What `value`, live at the start of `block`, is called at the end of `from`. */
function sourceOf(value: Value, block: Block, from: Block): Value {
  return isPhiOf(block, value) ? value.args[block.predecessors.indexOf(from)] : value;
}

/** The arrival with the most that is soon needed in registers. The latest wins a tie, since it may fall through. */
function bestArrival({ block, live, arrivals }: Merge): Arrival {
  const score = ({ from, registers }: Arrival): number => {
    if (from.cold && !block.cold) return -1;
    return registers.values.filter((value) => value && (live.get(value) ?? Infinity) < CALL_DISTANCE).length;
  };
  return arrivals.reduce((best, arrival) => (score(arrival) >= score(best) ? arrival : best));
}

/** The values that should start in registers, most urgent first. */
function wantedValues(merge: Merge, best: Arrival): Value[] {
  const { block, live, arrivals, loop } = merge;
  const isWanted = (value: Value, distance: number): boolean => {
    if (loop !== undefined) {
      const hasRoom = !loop.hasCall && live.size <= registersFor(value).length - SPARE_REGISTERS;
      const staysPut = hasRoom && best.registers.locate(value) !== HOME;
      return distance < LOOP_EXIT_DISTANCE || staysPut || (isPhiOf(block, value) && distance < CALL_DISTANCE);
    }
    if (isPhiOf(block, value)) return true;
    const isHeldBy = ({ registers }: Arrival): boolean => registers.locate(value) !== HOME;
    return distance < CALL_DISTANCE ? isHeldBy(best) : arrivals.every(isHeldBy);
  };
  const wanted = [...live].filter(([value, distance]) => isWanted(value, distance));
  wanted.sort(([left, near], [right, far]) => near - far || left.id - right.id);
  const counts = { float: 0, general: 0 };
  return wanted
    .map(([value]) => value)
    .filter((value) => counts[value.type === "float" ? "float" : "general"]++ < registersFor(value).length);
}

export function registersAtMerge(merge: Merge): RegisterFile {
  const { block, arrivals, loop } = merge;
  const best = bestArrival(merge);
  const file = new RegisterFile();
  // What a loop's calls would save on every turn is saved once, before the loop.
  const isSaved = (value: Value): boolean => !isPhiOf(block, value)
    && (loop?.hasCall === true || arrivals.every(({ registers }) => registers.isInSlot(value)));

  const wanted = wantedValues(merge, best);
  const phisLast = [...wanted.filter((value) => !isPhiOf(block, value)), ...wanted.filter((v) => isPhiOf(block, v))];
  const displaced: Value[] = [];
  for (const value of phisLast) {
    const register = best.registers.locate(sourceOf(value, block, best.from));
    if (register !== HOME && file.isFree(register)) file.put(register, value, isSaved(value));
    else displaced.push(value);
  }
  for (const value of displaced) {
    const register = file.findFree(value, 0, merge.preferred(value));
    if (register !== undefined) file.put(register, value, isSaved(value));
  }
  return file;
}

/** The moves that turn the state at the end of `arrival.from` into the state at the start of `block`. */
export function movesOnEdge(arrival: Arrival, block: Block, live: Distances, start: RegisterFile): Move[] {
  const moves: Move[] = [];
  for (const target of live.keys()) {
    const source = sourceOf(target, block, arrival.from);
    const from = arrival.registers.locate(source);
    const to = start.locate(target);
    if (to !== HOME && to !== from) moves.push({ source, from, target, to });
    const isStored = source === target && arrival.registers.isInSlot(source);
    if (start.isInSlot(target) && !isStored) moves.push({ source, from, target, to: HOME });
  }
  return moves;
}
