// Exceptions in the graph. A call or safepoint that has a handler ends its block in one fixed way:
//
//   call ...; v1 = threw; branch v1, landing, rest        landing: v2 = caught; ...
//
// Each of the two targets has no other predecessor. To the optimiser this is a branch that it cannot decide, so
// variables reach a handler through ordinary phis. The machine code tests nothing: the call-site table names `landing`.
import { append, decideBranch, splitOff } from "./graph.js";
import { addEdge, type Block, blockOf, type IrFunction, type Value } from "./ir.js";

export function mayThrow({ op }: Value): boolean {
  return op === "call" || op === "callIndirect" || op === "safepoint";
}

/** Where the last call of `block` goes on if it throws. */
export function landingOf({ instructions, successors }: Block): Block | undefined {
  const last = instructions.at(-1);
  return last?.op === "branch" && last.args[0].op === "threw" ? successors[0] : undefined;
}

/**
 * For a block that is left with only `threw` and its branch. Makes its landing a merge with no predecessor yet,
 * and returns the phi of what was thrown.
 */
export function detachLanding(block: Block): Value {
  const [landing] = block.successors;
  decideBranch(block, false);
  block.instructions.shift();
  const thrown = landing.instructions.shift() as Value;
  thrown.op = "phi";
  landing.phis.push(thrown);
  return thrown;
}

/** Sends whatever `block` throws, and does not yet handle, to the phi `thrown`. */
export function handleWithin(fn: IrFunction, block: Block, thrown: Value): void {
  const handleLast = (from: Block, rest: Block): void => {
    const landing = fn.newBlock(true);
    append(fn, from, "branch", "void", [append(fn, from, "threw", "bool")]);
    addEdge(from, landing);
    addEdge(from, rest);
    thrown.args.push(append(fn, landing, "caught", "value"));
    append(fn, landing, "jump", "void");
    addEdge(landing, blockOf(thrown));
  };
  const { instructions } = block;
  for (let index = instructions.length - 2; index >= 0; index--) {
    const value = instructions[index];
    if (value.op !== "guard" && (!mayThrow(value) || instructions[index + 1].op === "threw")) continue;
    const rest = splitOff(fn, block, instructions.splice(index + 1));
    if (value.op !== "guard") {
      handleLast(block, rest);
      continue;
    }
    const [failure, never] = [fn.newBlock(true), fn.newBlock(true)];
    instructions.pop();
    append(fn, block, "branch", "void", value.args);
    addEdge(block, rest);
    addEdge(block, failure);
    Object.assign(append(fn, failure, "call", "void"), { symbol: value.symbol, position: value.position });
    append(fn, never, "unreachable", "void");
    handleLast(failure, never);
  }
}
