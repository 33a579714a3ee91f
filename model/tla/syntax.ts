// The syntax tree of a TLA+ module.
import type { Place } from "./source.js";

export type Expression = Literal | Application | Binding | Lambda | Let | Except;

export interface Literal {
  readonly kind: "literal";
  readonly at: Place;
  readonly value: number | string;
}

/**
 * A name or an operator, with its arguments if any. Forms of the language that bind no name are applications too,
 * under names that no module can define: see builtins.ts.
 */
export interface Application {
  readonly kind: "apply";
  readonly at: Place;
  readonly name: string;
  readonly args: readonly Expression[];
  /** The `I(a)` of `I(a)!Op(b)`. */
  readonly instance?: Application;
}

export interface Binding {
  readonly kind: "bind";
  readonly at: Place;
  readonly binder: "\\A" | "\\E" | "\\AA" | "\\EE" | "CHOOSE" | "filter" | "map" | "function";
  readonly bounds: readonly Bound[];
  readonly body: Expression;
}

/** `x \in S`, `<<x, y>> \in S`, or an `x` with no set. */
export interface Bound {
  readonly names: readonly Declaration[];
  readonly isTuple: boolean;
  readonly set?: Expression;
}

export interface Lambda {
  readonly kind: "lambda";
  readonly at: Place;
  readonly params: readonly Declaration[];
  readonly body: Expression;
}

export interface Let {
  readonly kind: "let";
  readonly at: Place;
  readonly units: readonly Unit[];
  readonly body: Expression;
}

export interface Except {
  readonly kind: "except";
  readonly at: Place;
  readonly base: Expression;
  readonly updates: readonly { readonly path: readonly Expression[]; readonly value: Expression }[];
}

export interface Declaration {
  readonly at: Place;
  readonly name: string;
  readonly arity: number;
}

export type Unit =
  | Definition
  | Instance
  | { readonly kind: "constants" | "variables" | "recursive"; readonly names: readonly Declaration[] }
  | { readonly kind: "assume" | "theorem"; readonly body: Expression };

export interface Definition {
  readonly kind: "definition";
  readonly at: Place;
  readonly name: string;
  readonly params: readonly Declaration[];
  readonly body: Expression;
  /** Written `f[x \in S] == ...`: the body is a function, which may mention `f`. */
  readonly isFunction: boolean;
  readonly isLocal: boolean;
}

export interface Instance {
  readonly kind: "instance";
  readonly at: Place;
  readonly name?: string;
  readonly params: readonly Declaration[];
  readonly module: Declaration;
  readonly substitutions: readonly { readonly target: Declaration; readonly value: Expression }[];
  readonly isLocal: boolean;
}

export interface Module {
  readonly at: Place;
  readonly name: string;
  readonly extended: readonly Declaration[];
  readonly units: readonly Unit[];
}

export function application(at: Place, name: string, ...args: Expression[]): Application {
  return { kind: "apply", at, name, args };
}
