// A spec under a model, as terms: finds its initial predicate, its next-state relation and its fairness.
import type { Config } from "./config.js";
import { elaborate, type ElaborationOptions } from "./elaborate.js";
import { Evaluator } from "./evaluator.js";
import type { Token } from "./lexer.js";
import { arityOf, Resolver } from "./scope.js";
import { type Place, SpecError, UnsupportedError } from "./source.js";
import type { Spec } from "./spec.js";
import { application, type Definition } from "./syntax.js";
import { bodyWith, hasPrimes, isOp, mentions, op, TEMPORAL, type Term } from "./term.js";

export interface Behaviour {
  /** Over primed variables. */
  readonly init: Term;
  readonly next: Term;
  /** The other conjuncts of the specification: fairness, mostly. */
  readonly temporal: readonly Term[];
  readonly initAt: Place;
  readonly nextAt: Place;
}

/** Looks through the nodes that only name or share something. */
export function unwrap(term: Term): Term {
  if (term.kind === "action") return unwrap(term.args[0]);
  return term.kind === "bind" && term.binder === "let" ? unwrap(bodyWith(term, term.args[0])) : term;
}

/** The conjuncts of a temporal formula. Those with no temporal operator are left whole. */
export function temporalConjuncts(formula: Term): Term[] {
  if (!mentions(formula, TEMPORAL)) return [formula];
  const term = unwrap(formula);
  return isOp(term, "/\\") ? term.args.flatMap(temporalConjuncts) : [term];
}

/** The `[A]_v` of `[][A]_v`. */
export function boxedAction(term: Term): Term | undefined {
  const body = isOp(term, "[]") ? unwrap(term.args[0]) : undefined;
  return body !== undefined && isOp(body, "[A]_") ? body : undefined;
}

/** The actions of a next-state relation: its innermost named parts, as in TLC. */
export function actionsOf(next: Term, enclosing?: Definition): Definition[] {
  if (next.kind === "action") return actionsOf(next.args[0], next.definition);
  if (next.kind === "bind" && ["\\E", "let"].includes(next.binder)) return actionsOf(next.args[1], enclosing);
  if (isOp(next, "\\/")) return [...new Set(next.args.flatMap((arg) => actionsOf(arg, enclosing)))];
  return enclosing === undefined ? [] : [enclosing];
}

export class System {
  readonly resolver: Resolver;
  readonly evaluator: Evaluator;
  readonly variables: readonly string[];

  constructor(spec: Spec, readonly config: Config) {
    this.resolver = new Resolver(spec, config);
    this.evaluator = new Evaluator(config.modelValues);
    this.variables = this.resolver.variables;
  }

  /** The definition that the model names. */
  formula(name: Token, options?: ElaborationOptions): Term {
    if (arityOf(this.resolver.lookUp(name.text, name)) > 0) throw new SpecError(name, `${name.text} takes arguments`);
    return elaborate(this.resolver, application(name, name.text), options);
  }

  placeOf(name: Token): Place {
    const meaning = this.resolver.lookUp(name.text, name);
    return meaning.kind === "definition" ? meaning.definition.at : name;
  }

  behaviour(): Behaviour {
    const { specification: [specification], init: [init], next: [next], source } = this.config;
    if (specification !== undefined && (init ?? next) === undefined) return this.takeApart(specification);
    if (specification !== undefined || init === undefined || next === undefined) {
      throw new SpecError(`${source.file}:1:1`, "a model needs either SPECIFICATION, or both INIT and NEXT");
    }
    return {
      init: this.formula(init, { primed: true }),
      next: this.formula(next, { namesActions: true }),
      temporal: [],
      initAt: this.placeOf(init),
      nextAt: this.placeOf(next),
    };
  }

  private takeApart(name: Token): Behaviour {
    const at = this.placeOf(name);
    const conjuncts = temporalConjuncts(this.formula(name, { namesActions: true }));
    const steps = conjuncts.flatMap((term) => boxedAction(term) ?? []);
    const initial = conjuncts.filter((term) => !mentions(term, TEMPORAL));
    if (steps.length !== 1 || initial.length === 0 || initial.some(hasPrimes)) {
      throw new UnsupportedError(at, `${name.text}, which is not of the form Init /\\ [][Next]_vars /\\ Fairness`);
    }
    const primed = temporalConjuncts(this.formula(name, { primed: true }));
    return {
      init: op("/\\", ...primed.filter((term) => !mentions(term, TEMPORAL))),
      next: steps[0].args[0],
      temporal: conjuncts.filter((term) => mentions(term, TEMPORAL) && boxedAction(term) === undefined),
      initAt: at,
      nextAt: at,
    };
  }
}
