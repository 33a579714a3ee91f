// Breadth-first search of a model's states, which checks safety on the way. It follows TLC's rules: a state outside
// a CONSTRAINT is checked, but neither counted nor explored; and a deadlock is a state with no successor at all.
import type { SpecError } from "../tla/source.js";
import type { Definition } from "../tla/syntax.js";
import { type Action, applyMove, ItemError, type Move, type Predicate, type Tuple } from "./query.js";
import { DEADLOCK } from "./result.js";
import type { Symmetry } from "./symmetry.js";
import { IntList, TupleTable } from "./tables.js";

const BATCH_STATES = 2048;
const NO_PARENT = -1;

export interface Check {
  readonly name: string;
  readonly predicate: Predicate;
}

export interface SearchPlan {
  readonly variableCount: number;
  readonly init: Action;
  /** The next-state relation is their disjunction. */
  readonly actions: readonly Action[];
  readonly constraints: readonly Predicate[];
  readonly symmetry?: Symmetry;
  readonly onInitialStates: readonly Check[];
  readonly onStates: readonly Check[];
  readonly onSteps: readonly Check[];
  readonly checksDeadlock: boolean;
  readonly keepsEdges: boolean;
}

/** A behaviour that ends in a violation, or in a state on which evaluation fails. */
export interface Finding {
  readonly path: readonly Tuple[];
  readonly violated?: string;
  readonly error?: SpecError;
}

/** A step that the current batch has produced. */
interface Arrival {
  readonly from: number;
  readonly to: number;
  readonly tuple: Tuple;
  readonly isNew: boolean;
}

export class Search {
  /** The states within the constraints. */
  distinctStates = 0;
  /** States are numbered in order of discovery, so the initial ones come first. */
  initialCount = 0;
  readonly taken = new Set<Definition | undefined>();
  /** The edges from state `s` are those from `firstEdge[s]` up to `firstEdge[s + 1]`. The first of them stutters. */
  readonly firstEdge = new IntList();
  readonly targets = new IntList();
  private readonly keys: TupleTable;
  /** Under symmetry, the first state found with each key. */
  private readonly representatives?: TupleTable;
  private readonly parents = new IntList();
  private readonly excluded = new Set<number>();

  constructor(private readonly plan: SearchPlan) {
    this.keys = new TupleTable(plan.variableCount);
    if (plan.symmetry !== undefined) this.representatives = new TupleTable(plan.variableCount);
  }

  get stateCount(): number {
    return this.keys.size;
  }

  state(id: number): Tuple {
    return (this.representatives ?? this.keys).get(id);
  }

  pathTo(id: number): Tuple[] {
    const path: Tuple[] = [];
    for (let state = id; state !== NO_PARENT; state = this.parents.items[state]) path.push(this.state(state));
    return path.reverse();
  }

  /** `goOn` is asked after each batch. */
  run(goOn: () => boolean): Finding | undefined {
    let finding = this.start();
    for (let first = 0; finding === undefined && first < this.stateCount && goOn(); ) {
      const end = Math.min(first + BATCH_STATES, this.stateCount);
      finding = this.expand(first, end);
      first = end;
    }
    this.firstEdge.push(this.targets.length);
    return finding;
  }

  private start(): Finding | undefined {
    const blank = new Array<number>(this.plan.variableCount).fill(0);
    let moves: Move[];
    try {
      [moves] = this.plan.init.moves([blank]);
    } catch (error) {
      if (error instanceof ItemError) return { path: [], error: error.error };
      throw error;
    }
    const arrivals = moves.map((move) => this.arrive(NO_PARENT, applyMove(blank, move)));
    this.initialCount = this.stateCount;
    return this.check(arrivals, [...this.plan.onStates, ...this.plan.onInitialStates], []);
  }

  private expand(first: number, end: number): Finding | undefined {
    const ids = Array.from({ length: end - first }, (_, index) => first + index).filter((id) => !this.excluded.has(id));
    const states = ids.map((id) => this.state(id));
    let moves: Move[][][];
    try {
      moves = this.plan.actions.map((action) => action.moves(states));
    } catch (error) {
      if (!(error instanceof ItemError)) throw error;
      const culprit = ids[error.index];
      const earlier = culprit > first ? this.expand(first, culprit) : undefined;
      return earlier ?? { path: this.pathTo(culprit), error: error.error };
    }
    const arrivals: Arrival[] = [];
    let deadlock: Finding | undefined;
    for (let index = 0; index < ids.length && deadlock === undefined; index++) {
      let isStuck = true;
      for (const ofAction of moves) {
        for (const move of ofAction[index]) {
          isStuck = false;
          this.taken.add(move.shape.action);
          const arrival = this.arrive(ids[index], applyMove(states[index], move));
          // Only under symmetry can a step back to the same key change anything.
          if (arrival.to !== arrival.from || this.plan.symmetry !== undefined) arrivals.push(arrival);
        }
      }
      if (isStuck && this.plan.checksDeadlock) deadlock = { path: this.pathTo(ids[index]), violated: DEADLOCK };
    }
    const finding = this.check(arrivals, this.plan.onStates, this.plan.onSteps) ?? deadlock;
    if (this.plan.keepsEdges) this.recordEdges(first, end, arrivals);
    return finding;
  }

  private arrive(from: number, tuple: Tuple): Arrival {
    const to = this.keys.add(this.plan.symmetry?.key(tuple) ?? tuple);
    const isNew = to === this.parents.length;
    if (isNew) {
      this.parents.push(from);
      this.representatives?.add(tuple);
    }
    return { from, to, tuple, isNew };
  }

  /** Gives the finding of the earliest arrival, so the counterexample is a shortest one. */
  private check(all: readonly Arrival[], onStates: readonly Check[], onSteps: readonly Check[]): Finding | undefined {
    let arrivals = all;
    let finding: Finding | undefined;
    // After a finding, only the arrivals before it are looked at.
    const evaluate = (predicate: Predicate, isStep: boolean, onFalse: (arrival: Arrival) => boolean): void => {
      const subjects = isStep ? arrivals : arrivals.filter((arrival) => arrival.isNew);
      const items = subjects.map(({ from, tuple }) => (isStep ? this.state(from).concat(tuple) : tuple));
      try {
        predicate.test(items).some((holds, index) => !holds && onFalse(subjects[index]));
      } catch (error) {
        if (!(error instanceof ItemError)) throw error;
        stopAt(subjects[error.index], { error: error.error });
        evaluate(predicate, isStep, onFalse);
      }
    };
    const stopAt = (arrival: Arrival, cause: Omit<Finding, "path">): true => {
      finding = { ...cause, path: [...this.pathTo(arrival.from), arrival.tuple] };
      arrivals = arrivals.slice(0, arrivals.indexOf(arrival));
      return true;
    };
    for (const constraint of this.plan.constraints) {
      evaluate(constraint, false, ({ to }) => {
        this.excluded.add(to);
        return false;
      });
    }
    for (const { name, predicate } of onStates) evaluate(predicate, false, (last) => stopAt(last, { violated: name }));
    for (const { name, predicate } of onSteps) evaluate(predicate, true, (last) => stopAt(last, { violated: name }));
    this.distinctStates = this.stateCount - this.excluded.size;
    return finding;
  }

  /** A state outside the constraints gets no edge, so no infinite behaviour passes through it. */
  private recordEdges(first: number, end: number, arrivals: readonly Arrival[]): void {
    let next = 0;
    for (let id = first; id < end; id++) {
      this.firstEdge.push(this.targets.length);
      const targets = new Set([id]);
      while (arrivals[next]?.from === id) targets.add(arrivals[next++].to);
      for (const target of targets) if (!this.excluded.has(target)) this.targets.push(target);
    }
  }
}
