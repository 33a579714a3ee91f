// Turns an action into an expression that lists its successors. It reads the action as TLC does, from left to right:
// the first `x' = e` or `x' \in S` on a path gives x' its value, and all else is a condition.
import { type Place, SpecError, UnsupportedError } from "./source.js";
import type { Definition } from "./syntax.js";
import {
  bind, constant, FALSE, failure, freeNames, isAtom, isOp, isPrimedName, mapArgs, NAMED_ACTION, op, substitute,
  type Term, TRUE, variableName,
} from "./term.js";

/** What follows a choice is copied into each of its branches, so a row of choices multiplies the paths. */
const MAX_PATHS = 20_000;

/** One way through an action. */
export interface Path {
  /** The primed variables that have a value, and the new names of the binders passed. */
  readonly values: ReadonlyMap<string, Term>;
  readonly action?: { readonly definition: Definition; readonly args: readonly Term[] };
}

/** How the results of paths are put together. */
interface Collector {
  readonly nothing: Term;
  either(alternatives: Term[]): Term;
  readonly overSet: "map" | "\\E";
}

/** Results nest in tuples and sets, with 0 for a path that is not taken. A union would cost more. */
const NESTED: Collector = { nothing: constant(0), either: (paths) => op("<<>>", ...paths), overSet: "map" };
const ANY: Collector = { nothing: FALSE, either: (paths) => op("\\/", ...paths), overSet: "\\E" };

type Continuation = (path: Path) => Term;

/** Drops the `x = x` that UNCHANGED leaves in a `<<A>>_v`, which would make each action depend on all variables. */
function withoutIdentities(term: Term): Term {
  const [a, b] = term.args;
  if (isOp(term, "=") && a.kind === "name" && b.kind === "name" && a.name === b.name) return TRUE;
  return isOp(term, "/\\", "~") ? mapArgs(term, withoutIdentities) : term;
}

class Walker {
  private readonly unassigned: ReadonlyMap<string, Term>;
  private pathCount = 0;

  constructor(private readonly collector: Collector, variables: readonly string[], private readonly at: Place) {
    const tooEarly = (name: string): Term =>
      failure(new UnsupportedError(at, `reading the new value of ${name} before a conjunct with = or \\in sets it`));
    this.unassigned = new Map(variables.map((name, index) => [variableName(index, true), tooEarly(name)]));
  }

  run(action: Term, finish: Continuation): Term {
    return this.walk(action, { values: new Map() }, (path) => {
      if (++this.pathCount > MAX_PATHS) throw new UnsupportedError(this.at, `an action with over ${MAX_PATHS} paths`);
      return finish(path);
    });
  }

  private walk(term: Term, path: Path, next: Continuation): Term {
    const isOpen = (name: string): boolean => name === NAMED_ACTION || (isPrimedName(name) && !path.values.has(name));
    const read = (part: Term): Term => substitute(substitute(part, path.values), this.unassigned);
    const giving = (name: string, value: Term): Path => ({ ...path, values: new Map(path.values).set(name, value) });
    const guard = (): Term => op("IF", withoutIdentities(read(term)), next(path), this.collector.nothing);
    const { args } = term;
    if (term === TRUE) return next(path);
    if (![...freeNames(term)].some(isOpen)) return guard();
    if (term.kind === "action") {
      const action = { definition: term.definition, args: args.slice(1).map(read) };
      return this.walk(args[0], { ...path, action }, next);
    }
    if (term.kind === "bind" && (term.binder === "\\E" || term.binder === "let")) {
      const binder = term.binder === "let" ? "let" : this.collector.overSet;
      const body = (name: Term): Term => this.walk(args[1], giving(term.name, name), next);
      return { ...bind(binder, read(args[0]), body), at: term.at };
    }
    if (isOp(term, "/\\", "<<A>>_")) {
      return args.reduceRight<Continuation>((rest, item) => (after) => this.walk(item, after, rest), next)(path);
    }
    if (isOp(term, "\\/", "[A]_")) return this.collector.either(args.map((item) => this.walk(item, path, next)));
    if (isOp(term, "IF", "=>")) {
      return op("IF", read(args[0]), this.walk(args[1], path, next), this.walk(args[2] ?? TRUE, path, next));
    }
    const target = args[0];
    if (!isOp(term, "=", "\\in") || target.kind !== "name" || !isOpen(target.name)) return guard();
    const source = read(args[1]);
    const assign = (value: Term): Term => next(giving(target.name, value));
    if (isOp(term, "\\in")) return bind(this.collector.overSet, source, assign);
    return isAtom(source) ? assign(source) : bind("eager", source, assign);
  }
}

/** `at` is blamed for errors. `result` makes the result of one path. */
export function successors(action: Term, variables: readonly string[], at: Place, result: Continuation): Term {
  return new Walker(NESTED, variables, at).run(action, result);
}

export function enabled(action: Term, variables: readonly string[], at: Place): Term {
  return new Walker(ANY, variables, at).run(action, () => TRUE);
}

/** Actions whose disjunction is `action`. */
export function alternatives(action: Term): Term[] {
  const replacing = (index: number): Term[] =>
    alternatives(action.args[index]).map((part) => mapArgs(action, (arg, i) => (i === index ? part : arg)));
  if (isOp(action, "\\/")) return action.args.flatMap(alternatives);
  if (action.kind === "action" || isOp(action, "<<A>>_")) return replacing(0);
  return action.kind === "bind" && ["\\E", "let"].includes(action.binder) ? replacing(1) : [action];
}

/** The error for a path that leaves a variable without a value, if it does. */
export function incompleteness(path: Path, variables: readonly string[], at: Place): Term | undefined {
  const missing = variables.filter((_, index) => !path.values.has(variableName(index, true)));
  if (missing.length === 0) return undefined;
  const { definition } = path.action ?? {};
  const subject = definition?.name ?? "this formula";
  return failure(new SpecError(definition?.at ?? at, `${subject} gives no value to ${missing.join(", ")}`));
}

/** The variables to which a path gives a value that may be new. */
export function changesOf(path: Path, variables: readonly string[]): { index: number; value: Term }[] {
  return variables.flatMap((_, index) => {
    const value = path.values.get(variableName(index, true));
    const isKept = value === undefined || (value.kind === "name" && value.name === variableName(index, false));
    return isKept ? [] : [{ index, value }];
  });
}
