// Compiles terms into flat modules, and has tla-checker evaluate them.
import { adapt } from "./adapt.js";
import { Codec, tupleJson } from "./codec.js";
import { placeLets } from "./lets.js";
import { CONSTANTS, MAIN, printModule } from "./printer.js";
import { type Place, SpecError, UnsupportedError } from "./source.js";
import { constant, freeNames, isAtom, mapArgs, type Term } from "./term.js";
import type { Value } from "./value.js";
import { evaluateDefinition } from "./wasm.js";

/** After this, tla-checker may have been stopped halfway through anything, so no check goes on. */
class ExhaustedError extends UnsupportedError {}

export interface Program {
  /** `input` gives the JSON of each free name of the term. The result is text for the codec. */
  run(input: (name: string) => string): string;
}

export class Evaluator {
  readonly codec: Codec;

  constructor(private readonly modelValues: ReadonlySet<symbol>) {
    this.codec = new Codec(modelValues);
  }

  /** With `foldsConstants`, compiling takes longer and the parts that read no input are evaluated just once. */
  compile(term: Term, where: Place | string, foldsConstants = false): Program {
    const adapted = placeLets(adapt(term, this.modelValues, where));
    return this.load(foldsConstants ? this.fold(adapted, where) : adapted, where);
  }

  /** For a term with no free names. */
  valueOf(term: Term, where: Place | string): Value {
    return this.codec.fromText(this.compile(term, where).run(() => ""));
  }

  private load(term: Term, where: Place | string): Program {
    const { text, constants, errors } = printModule(term, this.codec);
    const fixed = `"${CONSTANTS}":${tupleJson(constants.map((value) => this.codec.toJson(value)))}`;
    const names = [...freeNames(term)];
    const run = (input: (name: string) => string): string => {
      const fields = [fixed, ...names.map((name) => `"${name}":${input(name)}`)];
      const outcome = evaluateDefinition(text, `{${fields.join()}}`, MAIN);
      if (outcome === undefined) throw new ExhaustedError(where, "a recursion this deep or a set this large");
      if (outcome.ok) return outcome.json;
      const assertion = /^Assertion failed: (\d+)/.exec(outcome.error);
      if (assertion !== null) throw errors[Number(assertion[1])];
      if (/expected (Tuple|Sequence), got Str/.test(outcome.error)) {
        throw new UnsupportedError(where, "a string used as a sequence");
      }
      throw new SpecError(where, this.codec.explain(outcome.error));
    };
    return { run };
  }

  private fold(term: Term, where: Place | string): Term {
    if (isAtom(term) || term.kind === "error") return term;
    if (freeNames(term).size === 0) {
      const program = this.load(term, where);
      try {
        return constant(this.codec.fromText(program.run(() => "")));
      } catch (error) {
        // It is an error only if the model gets there.
        if (!(error instanceof SpecError) || error instanceof ExhaustedError) throw error;
      }
    }
    return mapArgs(term, (arg) => this.fold(arg, where));
  }
}
