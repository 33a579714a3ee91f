// The core language between TLA+ and the evaluator. It has no modules, primes or definitions but recursive ones:
// all else is inlined. A binder's name is fresh, so no substitution can capture a name.
import type { Place } from "./source.js";
import type { Definition } from "./syntax.js";
import type { Value } from "./value.js";

/** `let` evaluates its value only if the body uses it, as TLA+ does; `eager` always does. */
export type Binder = "\\A" | "\\E" | "CHOOSE" | "filter" | "map" | "function" | "let" | "eager";

type Node =
  | { readonly kind: "value"; readonly value: Value }
  | { readonly kind: "name"; readonly name: string }
  | { readonly kind: "op"; readonly op: string; readonly at?: Place }
  /** args: the set or value, and the body. */
  | { readonly kind: "bind"; readonly binder: Binder; readonly name: string; readonly at?: Place }
  /** Defines an operator and calls it. args: its body, and the arguments. */
  | { readonly kind: "recursive"; readonly name: string; readonly params: readonly string[] }
  /** A call from within the body of a `recursive`. */
  | { readonly kind: "call"; readonly name: string }
  /** A named part of the next-state relation. args: its body, and the arguments that can be shown. */
  | { readonly kind: "action"; readonly definition: Definition }
  /** Raises `error` when it is evaluated or, if `isStatic`, when it is compiled. */
  | { readonly kind: "error"; readonly error: Error; readonly isStatic: boolean };

export type Term = Node & { readonly args: readonly Term[] };
export type TermOf<Kind extends Term["kind"]> = Extract<Term, { kind: Kind }>;

/** These stand among a term's free names for what it contains. */
export const TEMPORAL = "#temporal";
export const INFINITE = "#infinite";
export const NAMED_ACTION = "#action";

/** An operation that only marks its argument as part of a refinement mapping. */
export const MAPPING = "mapping";

const MARKS: Readonly<Record<string, string>> = {
  "[]": TEMPORAL, "<>": TEMPORAL, "~>": TEMPORAL, WF_: TEMPORAL, SF_: TEMPORAL,
  Nat: INFINITE, Int: INFINITE, STRING: INFINITE, Seq: INFINITE,
};

export function constant(value: Value): Term {
  return { kind: "value", value, args: [] };
}

export const TRUE = constant(true);
export const FALSE = constant(false);

export function named(name: string): Term {
  return { kind: "name", name, args: [] };
}

export function op(operator: string, ...args: Term[]): Term {
  return { kind: "op", op: operator, args };
}

export function isOp(term: Term, ...operators: string[]): boolean {
  return term.kind === "op" && operators.includes(term.op);
}

export function failure(error: Error): Term {
  return { kind: "error", error, isStatic: false, args: [] };
}

export function refusal(error: Error): Term {
  return { kind: "error", error, isStatic: true, args: [] };
}

let nameCount = 0;

export function freshName(): string {
  return `n${nameCount++}`;
}

export function bound(binder: Binder, name: string, subject: Term, body: Term): TermOf<"bind"> {
  return { kind: "bind", binder, name, args: [subject, body] };
}

export function bind(binder: Binder, subject: Term, body: (name: Term) => Term): TermOf<"bind"> {
  const name = freshName();
  return bound(binder, name, subject, body(named(name)));
}

export function isAtom(term: Term): boolean {
  return term.kind === "value" || term.kind === "name";
}

/** Lets `body` mention `value` many times at the cost of one evaluation. */
export function share(value: Term, body: (name: Term) => Term): Term {
  return isAtom(value) ? body(value) : bind("let", value, body);
}

export function variableName(index: number, primed: boolean): string {
  return `${primed ? "p" : "v"}${index}`;
}

export function isPrimedName(name: string): boolean {
  return name.startsWith("p");
}

export function isVariableName(name: string): boolean {
  return name.startsWith("v") || isPrimedName(name);
}

/** The names that `term` binds in its argument number `index`. */
function boundIn(term: Term, index: number): readonly string[] {
  if (term.kind === "bind" && index === 1) return [term.name];
  return term.kind === "recursive" && index === 0 ? [term.name, ...term.params] : [];
}

const freeNamesCache = new WeakMap<Term, ReadonlySet<string>>();

export function freeNames(term: Term): ReadonlySet<string> {
  const known = freeNamesCache.get(term);
  if (known !== undefined) return known;
  const names = new Set<string>();
  if (term.kind === "name" || term.kind === "call") names.add(term.name);
  if (term.kind === "action") names.add(NAMED_ACTION);
  if (term.kind === "op" && Object.hasOwn(MARKS, term.op)) names.add(MARKS[term.op]);
  term.args.forEach((arg, index) => {
    const hidden = boundIn(term, index);
    for (const name of freeNames(arg)) if (!hidden.includes(name)) names.add(name);
  });
  freeNamesCache.set(term, names);
  return names;
}

export function mentions(term: Term, name: string): boolean {
  return freeNames(term).has(name);
}

export function hasPrimes(term: Term): boolean {
  return [...freeNames(term)].some(isPrimedName);
}

export function mapArgs(term: Term, change: (arg: Term, index: number) => Term): Term {
  const args = term.args.map(change);
  return args.every((arg, index) => arg === term.args[index]) ? term : { ...term, args };
}

export function substitute(term: Term, values: ReadonlyMap<string, Term>): Term {
  if (term.kind === "name") return values.get(term.name) ?? term;
  const relevant = [...freeNames(term)].filter((name) => values.has(name));
  if (relevant.length === 0) return term;
  const inner = new Map(relevant.map((name) => [name, values.get(name) as Term]));
  return mapArgs(term, (arg) => substitute(arg, inner));
}

/** The body of a binder, for one value of its name. */
export function bodyWith(term: TermOf<"bind">, value: Term): Term {
  return substitute(term.args[1], new Map([[term.name, value]]));
}
