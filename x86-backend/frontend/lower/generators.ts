// Generators. The body is lowered as if a `yield` just went on, and is then cut at each one: the first half returns,
// and the second is reached from the entry. A value that no longer reaches its uses is kept in the frame, on the heap.
import type ts from "typescript";
import { FALSE, FINISHED, FRAME_RESULT_OFFSET, Resumption, SLOT_BYTES, TRUE } from "../../../ref-kernel/layout.js";
import type { Place } from "../../ir/builder.js";
import { Dominators } from "../../ir/dominators.js";
import { removeUnreachableBlocks } from "../../ir/graph.js";
import type { Block, IrFunction, Value } from "../../ir/ir.js";
import type { Op, ResultType } from "../../ir/operations.js";
import type { Compilation } from "../compilation.js";
import { refuse } from "../diagnostics.js";
import type { Callee } from "../entities.js";
import type { Variable } from "../scopes.js";
import { closureOf } from "./closures.js";
import { Context } from "./context.js";
import { lowerExpression } from "./expressions.js";
import { lowerBlock } from "./statements.js";
import { bindCaptured, capture } from "./variables.js";

const FRAME_REGION = "frame";

/** An edge to cut. Control goes from `from` back to the caller if it `yields`, and else to the dispatch. */
interface Cut {
  readonly from: Block;
  readonly to: Block;
  readonly yields: boolean;
}

/** The function that resumes a body. It takes the frame, a Resumption, and the value that is sent. */
export class GeneratorContext extends Context {
  private readonly cuts: Cut[] = [];
  private readonly dispatch = this.newBlock();
  private readonly beginning = this.newBlock();
  /** The names of the slots that follow those of the runtime's Frame. */
  readonly slots: string[] = [];
  /** One more than the index of the cut at which the body waits, as a boxed number. Empty at the beginning. */
  private readonly point = this.newSlot("(point)");

  constructor(unit: Compilation, symbol: string) {
    super(unit, symbol, ["value", "int", "value"], "value");
    this.poll("entry");
    this.store("value", this.slot(FRAME_RESULT_OFFSET), this.parameters[2]);
    this.jump(this.dispatch);
    this.enter(this.beginning);
  }

  newSlot(name: string): number {
    return this.unit.library.coreClass("Frame").bytes + (this.slots.push(name) - 1) * SLOT_BYTES;
  }

  slot(offset: number): Place {
    return { base: this.parameters[0], offset, region: `${FRAME_REGION} ${offset}` };
  }

  protected override exit(value: Value): void {
    this.store("value", this.slot(FRAME_RESULT_OFFSET), this.box(value));
    this.return(this.value(FINISHED));
  }

  /** A loop that can be entered in its middle goes round through the dispatch, which keeps the graph reducible. */
  override loop(lower: (closeRound: () => void) => void): void {
    const before = this.cuts.length;
    lower(() => {
      if (this.cuts.length > before) this.cut(false);
    });
  }

  suspend(item: Value): Value {
    const [, how] = this.parameters;
    this.store("value", this.slot(FRAME_RESULT_OFFSET), this.box(item));
    this.cut(true);
    const sent = this.load("value", this.slot(FRAME_RESULT_OFFSET));
    const is = (resumption: Resumption): Value => this.compare("eq", how, this.int(resumption));
    this.exitIf(is(Resumption.Throw), () => this.throw(sent), true);
    this.exitIf(is(Resumption.Return), () => this.returnValue(sent), true);
    return sent;
  }

  private cut(yields: boolean): void {
    const [from, to] = [this.newBlock(), this.newBlock()];
    this.jump(from);
    this.start(from);
    this.store("value", this.slot(this.point), this.box(this.int(this.cuts.push({ from, to, yields }))));
    this.jump(to);
    this.start(to);
  }

  override finish(): IrFunction {
    // Until the cuts are made, the dispatch leads to stand-ins, and to the exit so that it is kept.
    this.enter(this.dispatch);
    const point = this.load("value", this.slot(this.point));
    const branchTo = (index: number): Block => {
      const target = this.block();
      this.exitIf(this.compare("eq", point, this.box(this.int(index))), () => this.jump(target));
      return target;
    };
    const standIns = this.cuts.map((_, index) => branchTo(index + 1));
    const exit = branchTo(0);
    this.jump(this.beginning);
    for (const standIn of standIns) {
      this.start(standIn);
      this.unreachable();
    }
    this.start(exit);
    this.return(this.load("value", this.slot(FRAME_RESULT_OFFSET)));

    const fn = super.finish({ inline: "never" });
    const reached = new Set(fn.blocks);
    this.cuts.forEach(({ from, to, yields }, index) => {
      if (!reached.has(from)) return;
      const [target, [test]] = [yields ? exit : this.dispatch, standIns[index].predecessors];
      from.successors = [target];
      target.predecessors.push(from);
      test.successors = [to];
      to.predecessors = [test];
    });
    removeUnreachableBlocks(fn);
    new Spiller(fn, this).run();
    return fn;
  }
}

function insertAtStart(block: Block, code: readonly Value[]): void {
  block.instructions.splice(block.instructions[0].op === "caught" ? 1 : 0, 0, ...code);
}

/** Restores SSA form: a value that does not dominate a use is stored where it is made, and loaded for that use. */
class Spiller {
  private readonly offsets = new Map<Value, number>();

  constructor(
    private readonly fn: IrFunction,
    private readonly cx: GeneratorContext,
  ) {}

  run(): void {
    const dominators = new Dominators(this.fn);
    const reaching = (value: Value, block: Block, code: Value[]): Value =>
      value.block === undefined || dominators.dominates(value.block, block) ? value : this.reload(value, block, code);
    for (const block of this.fn.blocks) {
      const code: Value[] = [];
      for (const instruction of block.instructions) {
        instruction.args = instruction.args.map((arg) => reaching(arg, block, code));
        if (instruction !== block.terminator) code.push(instruction);
      }
      block.instructions = [...code, block.terminator];
    }
    for (const block of this.fn.blocks) {
      block.predecessors.forEach((predecessor, index) => {
        const code: Value[] = [];
        for (const phi of block.phis) phi.args[index] = reaching(phi.args[index], predecessor, code);
        insertAtStart(predecessor, code);
      });
    }
    for (const block of this.fn.blocks) {
      // The result of a call that may throw exists only on the path where it did not.
      const call = block.instructions.at(-2)?.op === "threw" ? block.instructions.at(-3) : undefined;
      block.instructions = block.instructions.flatMap((each) => [
        each,
        ...(each === call ? [] : this.spill(each, block)),
      ]);
      if (call !== undefined) insertAtStart(block.successors[1], this.spill(call, block.successors[1]));
      insertAtStart(
        block,
        block.phis.flatMap((phi) => this.spill(phi, block)),
      );
    }
  }

  private emitter(block: Block, code: Value[]): (op: Op, type: ResultType, ...args: Value[]) => Value {
    return (op, type, ...args) => code[code.push(this.fn.newValue(op, type, args, block)) - 1];
  }

  private accessing(instruction: Value, offset: number): Value {
    instruction.access = { width: "value", scale: 1, offset, kind: "plain", region: this.cx.slot(offset).region };
    return instruction;
  }

  private reload(value: Value, block: Block, code: Value[]): Value {
    const offset = this.offsets.get(value) ?? this.cx.newSlot(`(${this.offsets.size})`);
    this.offsets.set(value, offset);
    const emit = this.emitter(block, code);
    const boxed = this.accessing(emit("load", "value", this.cx.parameters[0], this.fn.int(0)), offset);
    if (value.type === "value") return boxed;
    if (value.type === "bool") return emit("compare", "bool", boxed, this.cx.value(TRUE));
    const float = emit("unbox", "float", boxed);
    return value.type === "int" ? emit("floatToInt", "int", float) : float;
  }

  /** Every slot holds a value, since the collector reads them all. A program's ints are exact as doubles. */
  private spill(value: Value, block: Block): Value[] {
    const offset = this.offsets.get(value);
    if (offset === undefined) return [];
    const code: Value[] = [];
    const emit = this.emitter(block, code);
    let boxed = value.type === "int" ? emit("intToFloat", "float", value) : value;
    if (boxed.type === "float") boxed = emit("box", "value", boxed);
    if (boxed.type === "bool") boxed = emit("select", "value", boxed, this.cx.value(TRUE), this.cx.value(FALSE));
    this.accessing(emit("store", "void", this.cx.parameters[0], this.fn.int(0), boxed), offset);
    return code;
  }
}

/** The function itself has bound its parameters. It hands its variables on in a new frame. */
export function lowerGenerator(cx: Context, body: ts.Block): Value {
  const { unit } = cx;
  if (unit.isKernel) refuse(body, "in the kernel, a generator", "extend Stepper");
  const symbol = unit.output.unique(`${cx.symbol}/body`);
  const inner = new GeneratorContext(unit, symbol);
  const handed: [Variable, number][] = [...cx.bindings.keys()].map((each) => [each, inner.newSlot(each.name)]);
  for (const [variable, offset] of handed) bindCaptured(inner, variable, inner.load("value", inner.slot(offset)));
  lowerBlock(inner, body);
  inner.returnValue();
  const fn = inner.finish();
  unit.output.define(symbol, () => fn);

  const base = unit.library.coreClass("Frame");
  const frame = cx.allocate(
    unit.objects.frame(symbol, base, inner.slots),
    base.bytes + inner.slots.length * SLOT_BYTES,
  );
  for (const [variable, offset] of handed) cx.store("value", { base: frame, offset }, capture(cx, variable));
  const parameters = [{ form: "value" }, { form: "int" }, { form: "value" }] as const;
  const callee: Callee = { symbol, name: "", parameters, rest: false, result: "value", arity: parameters.length };
  return cx.routine("newGenerator", cx.object(closureOf(unit, callee)), frame);
}

export function lowerYield(cx: Context, node: ts.YieldExpression): Value {
  if (!(cx instanceof GeneratorContext)) refuse(node, "`yield` here", "keep its result in a variable first");
  const operand = node.expression === undefined ? cx.undefined : lowerExpression(cx, node.expression);
  if (node.asteriskToken === undefined) return cx.suspend(operand);
  cx.routine("delegateTo", cx.parameters[0], operand);
  return cx.suspend(cx.value(FINISHED));
}
