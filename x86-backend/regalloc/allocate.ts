// Register allocation in one scan of the blocks, in the order of the code. A value keeps its register until another
// needs it, and then the one with the farthest next use gives way, so a live range is split wherever that pays.
// A value is stored only on the paths that evict it. A call in a cold block therefore saves and restores what it
// clobbers within that block, and the hot path pays nothing.
import { type Block, isLiteral, type Value } from "../ir/ir.js";
import { analyzeLiveness, type Liveness } from "./liveness.js";
import {
  ALL_REGISTERS, contains, HOME, type Location, type MachineBlock, type MachineFunction, type Operand,
  REGISTER_COUNT, type RegisterSet, registersFor, type Step,
} from "./machine.js";
import { type Arrival, movesOnEdge, registersAtMerge } from "./merge.js";
import { RegisterFile } from "./register-file.js";
import { assignSlots, type Slots } from "./slots.js";

class Allocator {
  private file = new RegisterFile();
  /** By block id. */
  private readonly starts: (RegisterFile | undefined)[];
  private readonly ends: (RegisterFile | undefined)[];
  private readonly hasCall: Uint8Array;
  /** By value id: the next use of a value that is in a register. */
  private readonly nextUse: Float64Array;
  /** By value id: the register that would save a move, and a phi that the value flows into. */
  private readonly hints: Int8Array;
  private readonly phis: (Value | undefined)[];

  constructor(private readonly fn: MachineFunction, private readonly liveness: Liveness) {
    const { blockCount, valueCount } = fn.ir;
    this.starts = new Array<undefined>(blockCount).fill(undefined);
    this.ends = [...this.starts];
    this.hasCall = new Uint8Array(blockCount);
    this.nextUse = new Float64Array(valueCount);
    this.hints = new Int8Array(valueCount).fill(HOME);
    this.phis = new Array<undefined>(valueCount).fill(undefined);
    for (const block of fn.layout.toReversed()) this.survey(block);
  }

  run(): void {
    for (const { block, steps } of this.fn.layout) {
      this.enter(block);
      for (const step of steps) {
        if (step.clobbers === 0) this.allocateFlexible(step);
        else this.allocateFixed(step);
      }
      this.ends[block.id] = this.file;
    }
    for (const machineBlock of this.fn.layout) {
      const from = machineBlock.block;
      const arrival = { from, registers: this.ends[from.id] as RegisterFile };
      machineBlock.edgeMoves = from.successors.map((to) =>
        movesOnEdge(arrival, to, this.liveness.atStart[to.id], this.starts[to.id] as RegisterFile));
    }
  }

  /** Goes backwards through the code, so that a value's earliest hint is the one that stays. */
  private survey({ block, steps }: MachineBlock): void {
    for (const phi of block.phis) for (const arg of phi.args) if (!isLiteral(arg)) this.phis[arg.id] = phi;
    for (const { clobbers, inputs } of steps.toReversed()) {
      if (clobbers === ALL_REGISTERS) this.hasCall[block.id] = 1;
      if (block.cold) continue;
      for (const { value, fixed } of inputs) {
        if (fixed !== undefined && fixed < REGISTER_COUNT) this.hints[value.id] = fixed;
      }
    }
  }

  private preferred(value: Value): Location {
    const phi = this.phis[value.id];
    return phi !== undefined && this.hints[phi.id] !== HOME ? this.hints[phi.id] : this.hints[value.id];
  }

  private enter(block: Block): void {
    const live = this.liveness.atStart[block.id];
    const arrivals = block.predecessors.flatMap((from): Arrival[] => {
      const registers = this.ends[from.id];
      return registers === undefined ? [] : [{ from, registers }];
    });
    if (block.predecessors.length > 1 || block.phis.length > 0) {
      const body = this.fn.loops.get(block);
      const loop = body && { hasCall: [...body].some(({ id }) => this.hasCall[id] === 1) };
      this.file = registersAtMerge({ block, live, arrivals, loop, preferred: (value) => this.preferred(value) });
    } else if (arrivals.length === 1) {
      this.file = arrivals[0].registers.clone();
    }
    this.file.values.forEach((value, register) => {
      if (value === undefined) return;
      this.nextUse[value.id] = live.get(value) ?? Infinity;
      if (!live.has(value)) this.file.release(register);
      else if (value.block === block) this.hints[value.id] = register;
    });
    this.starts[block.id] = this.file.clone();
  }

  private allocateFlexible(step: Step): void {
    const { inputs, result } = step;
    let busy: RegisterSet = 0;
    for (const { value } of inputs) {
      const register = this.file.locate(value);
      if (register !== HOME) busy |= 1 << register;
    }
    for (const input of inputs) {
      const { value } = input;
      input.location = this.file.locate(value);
      if (input.location !== HOME) continue;
      input.location = this.takeRegister(step, value, busy);
      step.moves.push({ source: value, from: HOME, target: value, to: input.location });
      this.file.put(input.location, value, true);
      busy |= 1 << input.location;
    }
    for (const input of inputs) this.noteUse(input);
    if (result === undefined) return;

    const hint = this.preferred(result.value);
    const candidates = registersFor(result.value);
    const choice = [hint, ...inputs.map(({ location }) => location)]
      .find((register) => candidates.includes(register) && this.file.isFree(register));
    result.location = choice ?? this.takeRegister(step, result.value, 0);
    this.define(result);
  }

  private allocateFixed(step: Step): void {
    const { inputs, result, clobbers } = step;
    for (const { value, location } of inputs) {
      const from = this.file.locate(value);
      if (from !== location) step.moves.push({ source: value, from, target: value, to: location });
    }
    for (const input of inputs) this.noteUse(input);
    this.file.values.forEach((value, register) => {
      if (value === undefined || !contains(clobbers, register)) return;
      const refuge = this.file.findFree(value, clobbers);
      if (refuge === undefined) return this.evict(step, register);
      step.moves.push({ source: value, from: register, target: value, to: refuge });
      this.file.put(refuge, value, this.file.isInSlot(value));
      this.file.release(register);
    });
    if (result !== undefined) this.define(result);
  }

  private noteUse({ value, nextUse }: Operand): void {
    this.nextUse[value.id] = nextUse;
    const register = this.file.locate(value);
    if (nextUse === Infinity && register !== HOME) this.file.release(register);
  }

  private define({ value, location, nextUse }: Operand): void {
    if (nextUse === Infinity) return;
    this.file.put(location, value, false);
    this.nextUse[value.id] = nextUse;
    const phi = this.phis[value.id];
    if (phi !== undefined && this.hints[phi.id] === HOME) this.hints[phi.id] = location;
  }

  private takeRegister(step: Step, value: Value, busy: RegisterSet): Location {
    const free = this.file.findFree(value, busy);
    if (free !== undefined) return free;
    const nextUseOf = (register: Location): number => this.nextUse[(this.file.values[register] as Value).id];
    const victim = registersFor(value)
      .filter((register) => !contains(busy, register))
      .reduce((farthest, register) => (nextUseOf(register) > nextUseOf(farthest) ? register : farthest));
    this.evict(step, victim);
    return victim;
  }

  private evict(step: Step, register: Location): void {
    const value = this.file.values[register] as Value;
    if (!this.file.isInSlot(value)) step.moves.push({ source: value, from: register, target: value, to: HOME });
    this.file.release(register);
  }
}

/** Fills in every operand's location and every list of moves. */
export function allocateRegisters(fn: MachineFunction): Slots {
  const liveness = analyzeLiveness(fn);
  new Allocator(fn, liveness).run();
  return assignSlots(fn, liveness);
}
