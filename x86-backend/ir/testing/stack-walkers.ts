// A small unwinder and a stand-in for a moving collector, in IR, which work from the call-site table.
// A reference here points at nothing. It is its identity plus how far all have moved, so one that a stack map misses
// or lists twice shows as another identity. The interpreter does `throw` itself, and moves nothing.
import { Data } from "../../unit.js";
import { Builder } from "../builder.js";
import type { IrFunction, Value } from "../ir.js";

const FIRST_REFERENCE = 2 ** 40;
const REFERENCE_RANGE = 2 ** 40;
const MOVE_BYTES = 256;

function when(b: Builder, condition: Value, body: () => void): void {
  const [yes, done] = [b.block(), b.block()];
  b.branch(condition, yes, done);
  b.enter(yes);
  body();
  b.jump(done);
  b.enter(done);
}

function iterate(b: Builder, first: Value, goesOn: (at: Value) => Value, body: (at: Value) => Value): void {
  const [header, round, done, at] = [b.block(), b.block(), b.block(), b.variable("int")];
  b.write(at, first);
  b.jump(header);
  b.enter(header);
  b.branch(goesOn(b.read(at)), round, done);
  b.enter(round);
  b.write(at, body(b.read(at)));
  b.jump(header);
  b.enter(done);
}

function count(b: Builder, limit: Value, body: (index: Value) => void): void {
  const step = (index: Value) => (body(index), b.op("add", index, b.int(1)));
  iterate(b, b.int(0), (index) => b.compare("lt", index, limit), step);
}

/** Visits each frame whose return address is in the table, innermost first. */
function forEachSite(b: Builder, visit: (frame: Value, site: Value) => void): void {
  const header = (offset: number) => b.load("u32", { base: b.address("test.callSites"), offset });
  const callerOf = (frame: Value) => b.load("i64", { base: frame });
  iterate(b, b.intrinsic("framePointer"), (frame) => b.compare("ne", callerOf(frame), b.int(0)), (frame) => {
    count(b, header(0), (index) => {
      const entry = (offset: number) => b.load("u32", { base: b.address("test.callSites"), index, scale: 8, offset });
      const matches = b.compare("eq", b.op("add", header(8), entry(12)), b.load("i64", { base: frame, offset: 8 }));
      when(b, matches, () => visit(frame, b.op("add", header(4), entry(16))));
    });
    return callerOf(frame);
  });
}

function isReference(b: Builder, word: Value): Value {
  return b.compare("below", b.op("sub", word, b.int(FIRST_REFERENCE)), b.int(REFERENCE_RANGE));
}

const moved = (b: Builder) => ({ base: b.address("moved") });

/** The bits of a value that is no number, the same wherever it has moved. */
export function identityOf(b: Builder, value: Value): Value {
  const word = b.addressOf(value);
  return b.select(isReference(b, word), b.op("sub", word, b.load("i64", moved(b))), word);
}

export function newReference(b: Builder, int: Value): Value {
  const identity = b.op("add", b.op("and", int, b.int(MOVE_BYTES - 1)), b.int(FIRST_REFERENCE));
  return b.valueAt(b.op("add", identity, b.load("i64", moved(b))));
}

function collect(): IrFunction {
  const b = new Builder("collect", [], "void");
  const move = (place: { base: Value }) => b.store("i64", place, b.op("add", b.load("i64", place), b.int(MOVE_BYTES)));
  move(moved(b));
  forEachSite(b, (frame, site) => {
    const moveSlot = (slot: Value) => {
      const place = { base: b.op("sub", b.load("i64", { base: frame }), b.op("shl", slot, b.int(3))), offset: -8 };
      when(b, isReference(b, b.load("i64", place)), () => move(place));
    };
    count(b, b.load("u16", { base: site, offset: 8 }), moveSlot);
    count(b, b.load("u16", { base: site, offset: 10 }), (index) => {
      moveSlot(b.load("u16", { base: site, index, scale: 2, offset: 12 }));
    });
  });
  b.return();
  return b.finish();
}

function unwind(): IrFunction {
  const b = new Builder("throw", ["value"], "void");
  forEachSite(b, (frame, site) => {
    const distance = b.load("i32", { base: site });
    const handler = b.op("add", b.load("i64", { base: frame, offset: 8 }), distance);
    when(b, b.compare("ne", distance, b.int(0)), () => b.intrinsic("resumeAt", frame, handler, b.parameters[0]));
  });
  b.unreachable();
  return b.finish();
}

export function stackWalkers() {
  return { functions: [collect(), unwind()], data: [new Data("moved", "variables").zeros(8)] };
}
