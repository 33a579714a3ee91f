// The one door to tla-checker.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { explore_eval, type InitOutput, initSync } from "tla-checker";

/** Its own stack of 1 MiB overflows, into its data, at about 150 levels of nesting. */
const STACK_BYTES = 256 * 2 ** 20;
const STACK_ALIGNMENT = 16;
/** Nothing traps when that stack overflows, so its far end holds a pattern, longer than any frame. */
const UNTOUCHED_GUARD = Buffer.alloc(64 * 1024, 0xa5);

let wasm: InitOutput | undefined;
let stackBottom = 0;

function guardOf(instance: InitOutput): Buffer {
  return Buffer.from(instance.memory.buffer, stackBottom, UNTOUCHED_GUARD.length);
}

function start(): InitOutput {
  const file = createRequire(import.meta.url).resolve("tla-checker/tla_checker_bg.wasm");
  const instance = initSync({ module: readFileSync(file) });
  const allocate = instance.__wbindgen_export;
  stackBottom = allocate(STACK_BYTES, STACK_ALIGNMENT);
  guardOf(instance).set(UNTOUCHED_GUARD);
  return instance;
}

export type Outcome = { readonly ok: true; readonly json: string } | { readonly ok: false; readonly error: string };

/** Evaluates a definition of `module` in the state that `stateJson` gives. Undefined if stack or memory ran out. */
export function evaluateDefinition(module: string, stateJson: string, name: string): Outcome | undefined {
  wasm ??= start();
  // Before each call, because a call that overflows the native stack does not put the pointer back.
  wasm.__wbindgen_add_to_stack_pointer(stackBottom + STACK_BYTES - wasm.__wbindgen_add_to_stack_pointer(0));
  try {
    const reply = explore_eval(module, "", "{}", stateJson, name);
    return guardOf(wasm).equals(UNTOUCHED_GUARD) ? (JSON.parse(reply) as Outcome) : undefined;
  } catch (error) {
    if (error instanceof Error && ["RangeError", "RuntimeError"].includes(error.name)) return undefined;
    throw error;
  }
}
