// A conditional expression, for tests that build IR.
import type { Builder } from "../builder.js";
import type { Value } from "../ir.js";
import type { Type } from "../operations.js";

/** `condition ? ifTrue() : ifFalse()`, with branches. */
export function choose(b: Builder, type: Type, condition: Value, ifTrue: () => Value, ifFalse: () => Value) {
  const [yes, no, done, result] = [b.block(), b.block(), b.block(), b.variable(type)];
  b.branch(condition, yes, no);
  for (const [block, compute] of [[yes, ifTrue], [no, ifFalse]] as const) {
    b.enter(block);
    b.write(result, compute());
    b.jump(done);
  }
  b.enter(done);
  return b.read(result);
}
