// Checks temporal properties on the finished state graph. tla-checker's own liveness check passes false properties,
// so it is only asked which predicates hold of which states and steps.
import { type Place, SpecError, UnsupportedError } from "../tla/source.js";
import { alternatives, enabled } from "../tla/successors.js";
import { type System, temporalConjuncts, unwrap } from "../tla/system.js";
import {
  bodyWith, constant, freeNames, hasPrimes, isOp, mentions, op, TEMPORAL, type Term, type TermOf,
} from "../tla/term.js";
import { type EdgeFlags, type Fairness, findFairBehaviour, type Graph } from "./fair-cycles.js";
import { Action, applyMove, ItemError, Predicate, type Tuple } from "./query.js";
import type { Finding, Search } from "./search.js";
import { type Formula, negate } from "./tableau.js";
import type { ValueTable } from "./tables.js";

const BATCH_STATES = 2048;

export interface LivenessFinding extends Finding {
  readonly loopsTo?: number;
}

const always = (body: Formula): Formula => ({ kind: "always", body });
const eventually = (body: Formula): Formula => ({ kind: "eventually", body });
const and = (...parts: Formula[]): Formula => ({ kind: "and", parts });
const or = (...parts: Formula[]): Formula => ({ kind: "or", parts });

export class Liveness {
  private readonly properties: { readonly name: string; readonly formula: Formula }[] = [];
  private readonly atoms: { readonly predicate: Predicate; readonly isStep: boolean }[] = [];
  private readonly fairActions: { readonly isStrong: boolean; readonly parts: readonly Action[] }[] = [];
  /** What the specification says of its behaviours, beyond WF and SF. */
  private readonly assumed: Formula[] = [];

  constructor(private readonly system: System, private readonly values: ValueTable) {}

  get isNeeded(): boolean {
    return this.properties.length > 0;
  }

  require(name: string, property: Term, at: Place): void {
    this.properties.push({ name, formula: this.formula(property, at) });
  }

  assume(conjunct: Term, at: Place): void {
    if (conjunct.kind === "bind" && conjunct.binder === "\\A" && mentions(conjunct, TEMPORAL)) {
      for (const part of this.instances(conjunct, at).flatMap(temporalConjuncts)) this.assume(part, at);
    } else if (isOp(conjunct, "WF_", "SF_")) {
      const parts = alternatives(conjunct.args[0]).map((part) => new Action(this.system, this.values, part, at, false));
      this.fairActions.push({ isStrong: isOp(conjunct, "SF_"), parts });
    } else {
      this.assumed.push(this.formula(conjunct, at));
    }
  }

  check(search: Search, onBatch: () => void): LivenessFinding | undefined {
    const graph: Graph = {
      initialCount: search.initialCount,
      firstEdge: search.firstEdge.items,
      targets: search.targets.items.subarray(0, search.targets.length),
    };
    const flags = (): EdgeFlags => new Uint8Array(graph.targets.length);
    const atoms = this.atoms.map(flags);
    const fairness = this.fairActions.map(({ isStrong }) => ({ isStrong, enabled: flags(), taken: flags() }));
    for (let first = 0; first < search.stateCount; first += BATCH_STATES) {
      const finding = this.label(new Batch(search, first), atoms, fairness);
      if (finding !== undefined) return finding;
      onBatch();
    }
    for (const { name, formula } of this.properties) {
      const lasso = findFairBehaviour(graph, and(negate(formula), ...this.assumed), atoms, fairness);
      if (lasso === undefined) continue;
      return { violated: name, path: lasso.states.map((id) => search.state(id)), loopsTo: lasso.loopsTo };
    }
    return undefined;
  }

  private label(batch: Batch, atoms: readonly EdgeFlags[], fairness: readonly Fairness[]): Finding | undefined {
    let isOnSteps = false;
    try {
      this.atoms.forEach(({ predicate, isStep }, atom) => {
        isOnSteps = isStep;
        const results = predicate.test(isStep ? batch.steps() : batch.states);
        batch.edges.forEach(({ id, from }, index) => (atoms[atom][id] = Number(results[isStep ? index : from])));
      });
      isOnSteps = false;
      for (const [index, { parts }] of this.fairActions.entries()) {
        for (const part of parts) batch.labelFairness(part, fairness[index]);
      }
      return undefined;
    } catch (error) {
      if (!(error instanceof ItemError)) throw error;
      return { path: batch.pathTo(isOnSteps ? batch.edges[error.index].from : error.index), error: error.error };
    }
  }

  private formula(written: Term, at: Place, actionForm?: "[A]_" | "<<A>>_"): Formula {
    const term = unwrap(written);
    if (!mentions(term, TEMPORAL)) {
      if (hasPrimes(term) && (actionForm === undefined || !isOp(term, actionForm))) {
        throw new SpecError(at, "an action in a temporal formula must be written [][A]_v or <><<A>>_v");
      }
      return this.atom(written, at);
    }
    if (term.kind === "bind" && (term.binder === "\\A" || term.binder === "\\E")) {
      return (term.binder === "\\A" ? and : or)(...this.instances(term, at).map((part) => this.formula(part, at)));
    }
    const parts = (): Formula[] => term.args.map((arg) => this.formula(arg, at));
    const choice = ([condition, then, otherwise]: Formula[]): Formula =>
      or(and(condition, then), and(negate(condition), otherwise));
    switch (term.kind === "op" ? term.op : term.kind) {
      case "/\\":
        return and(...parts());
      case "\\/":
        return or(...parts());
      case "~":
        return negate(parts()[0]);
      case "=>":
        return or(...parts().map((part, index) => (index === 0 ? negate(part) : part)));
      case "<=>": {
        const [left, right] = parts();
        return choice([left, right, negate(right)]);
      }
      case "IF":
        return choice(parts());
      case "[]":
        return always(this.formula(term.args[0], at, "[A]_"));
      case "<>":
        return eventually(this.formula(term.args[0], at, "<<A>>_"));
      case "~>": {
        const [cause, effect] = parts();
        return always(or(negate(cause), eventually(effect)));
      }
      case "WF_":
      case "SF_": {
        const disabled = negate(this.atom(enabled(term.args[0], this.system.variables, at), at));
        const excuse = isOp(term, "WF_") ? always(eventually(disabled)) : eventually(always(disabled));
        return or(excuse, always(eventually(this.atom(term.args[0], at))));
      }
      default:
        throw new UnsupportedError(("at" in term ? term.at : undefined) ?? at, "this use of a temporal formula");
    }
  }

  private atom(term: Term, at: Place): Formula {
    const predicate = new Predicate(this.system, this.values, term, at);
    return { kind: "atom", holds: true, atom: this.atoms.push({ predicate, isStep: hasPrimes(term) }) - 1 };
  }

  /** The body of a quantifier over temporal formulas, for each member of its set. */
  private instances(quantifier: TermOf<"bind">, at: Place): Term[] {
    const set = op("\\cup", quantifier.args[0], op("{}"));
    if (freeNames(set).size > 0) {
      throw new SpecError(quantifier.at ?? at, "a quantifier over a temporal formula needs a finite, constant set");
    }
    const members = this.system.evaluator.valueOf(set, at) as Set<never>;
    return [...members].map((member) => bodyWith(quantifier, constant(member)));
  }
}

/** Consecutive states that are within the constraints, and the edges that leave them. */
class Batch {
  readonly states: Tuple[] = [];
  /** `from` is an index into `states`. */
  readonly edges: { readonly id: number; readonly from: number; readonly to: Tuple }[] = [];
  private readonly ids: number[] = [];

  constructor(private readonly search: Search, first: number) {
    const firstEdge = search.firstEdge.items;
    for (let state = first; state < Math.min(first + BATCH_STATES, search.stateCount); state++) {
      if (firstEdge[state] === firstEdge[state + 1]) continue;
      for (let id = firstEdge[state]; id < firstEdge[state + 1]; id++) {
        this.edges.push({ id, from: this.states.length, to: search.state(search.targets.items[id]) });
      }
      this.states.push(search.state(state));
      this.ids.push(state);
    }
  }

  steps(): Tuple[] {
    return this.edges.map(({ from, to }) => this.states[from].concat(to));
  }

  pathTo(index: number): Tuple[] {
    return this.search.pathTo(this.ids[index]);
  }

  /** Listing an action's steps once for each state is cheaper than testing it on each edge. */
  labelFairness(action: Action, fairness: Fairness): void {
    const moves = action.moves(this.states);
    for (const { id, from, to } of this.edges) {
      for (const move of moves[from]) {
        fairness.enabled[id] = 1;
        const agrees = (value: number, i: number): boolean => value === to[i] || move.shape.open.includes(i);
        if (applyMove(this.states[from], move).every(agrees)) fairness.taken[id] = 1;
      }
    }
  }
}
