// The one door to tla-checker.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { explore_eval, type InitOutput, initSync } from "tla-checker";

/** Its own stack of 1 MiB overflows, into its data, at about 150 levels of nesting. */
const STACK_BYTES = 256 * 2 ** 20;
const STACK_ALIGNMENT = 16;

let wasm: InitOutput | undefined;
let stackTop = 0;

function start(): InitOutput {
  const file = createRequire(import.meta.url).resolve("tla-checker/tla_checker_bg.wasm");
  const instance = initSync({ module: readFileSync(file) });
  const allocate = instance.__wbindgen_export;
  stackTop = allocate(STACK_BYTES, STACK_ALIGNMENT) + STACK_BYTES;
  return instance;
}

export type Outcome = { readonly ok: true; readonly json: string } | { readonly ok: false; readonly error: string };

/** Evaluates a definition of `module`, in the state that `stateJson` gives. */
export function evaluateDefinition(module: string, stateJson: string, name: string): Outcome {
  wasm ??= start();
  // Before each call, because a call that overflows the native stack does not put the pointer back.
  wasm.__wbindgen_add_to_stack_pointer(stackTop - wasm.__wbindgen_add_to_stack_pointer(0));
  try {
    return JSON.parse(explore_eval(module, "", "{}", stateJson, name)) as Outcome;
  } catch (error) {
    if (error instanceof RangeError) return { ok: false, error: "the recursion is too deep, or does not end" };
    if (error instanceof Error && error.name === "RuntimeError") {
      return { ok: false, error: `tla-checker ran out of memory or stack (${error.message})` };
    }
    throw error;
  }
}
