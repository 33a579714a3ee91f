// Evaluates one term on many states or steps. Two things make it fast: tla-checker parses its module on each call, so
// a call takes a whole batch; and a term reads only some variables, so its answers are remembered by their values.
import { tupleJson } from "../tla/codec.js";
import type { Program } from "../tla/evaluator.js";
import { readRows, row } from "../tla/rows.js";
import { type Place, SpecError, UnsupportedError } from "../tla/source.js";
import { changesOf, incompleteness, successors } from "../tla/successors.js";
import type { Definition } from "../tla/syntax.js";
import type { System } from "../tla/system.js";
import {
  bind, bound, constant, freeNames, freshName, isOp, isVariableName, mapArgs, MAPPING, mentions, named, op, type Term,
  variableName,
} from "../tla/term.js";
import { TupleTable, type ValueTable } from "./tables.js";

/** The numbers of a state's values. For a step, those of the next state follow. */
export type Tuple = readonly number[];

/** Beyond this many, a query forgets its answers. The search is breadth-first, so old ones are of little use. */
const MAX_REMEMBERED = 1 << 18;
/** The tag of the row that opens each item's results. */
const ITEM = 1;
const [VALUES, ITEMS] = ["values", "items"].map((name) => `in_${name}`);

/** The evaluation of a batch's item number `index` failed. */
export class ItemError extends Error {
  constructor(readonly index: number, readonly error: SpecError) {
    super(error.message);
  }
}

/** Each row of an item's results is read into an `Answer`. An item has values for `leadingNames` before its own. */
class Query<Answer> {
  /** The positions in a tuple that the term reads. */
  private readonly slots: number[] = [];
  private readonly program: Program;
  private keys: TupleTable;
  private answers: (Answer[] | undefined)[] = [];

  constructor(
    system: System, private readonly values: ValueTable, term: Term, at: Place,
    private readonly read: (tag: number, texts: string[]) => Answer,
    leadingNames: readonly string[] = [],
  ) {
    const variables = [false, true].flatMap((primed) => system.variables.map((_, i) => variableName(i, primed)));
    const names = [...leadingNames, ...variables];
    names.forEach((name, slot) => mentions(term, name) && this.slots.push(slot));
    const perItem = bind("function", op("DOMAIN", named(ITEMS)), (index) =>
      bind("eager", op("f[x]", named(ITEMS), index), (item) =>
        this.slots.reduceRight((inner, slot, position) => {
          const value = op("f[x]", named(VALUES), op("f[x]", item, constant(position + 1)));
          return bound("eager", names[slot], value, inner);
        }, op("<<>>", row(ITEM), term)),
      ),
    );
    this.program = system.evaluator.compile(perItem, at, true);
    this.keys = new TupleTable(this.slots.length);
  }

  run(items: readonly Tuple[]): Answer[][] {
    const { slots } = this;
    if (this.keys.size > MAX_REMEMBERED) {
      this.keys = new TupleTable(slots.length);
      this.answers = [];
    }
    const key = new Int32Array(slots.length);
    const missing = new Set<number>();
    const ids = items.map((item) => {
      for (let i = 0; i < slots.length; i++) key[i] = item[slots[i]];
      const id = this.keys.add(key);
      if (id === this.answers.length) this.answers.push(undefined);
      if (this.answers[id] === undefined) missing.add(id);
      return id;
    });
    if (missing.size > 0) this.evaluateOrBlame([...missing], ids);
    return ids.map((id) => this.answers[id] as Answer[]);
  }

  /** Halves a batch that fails, down to the first item that does. */
  private evaluateOrBlame(missing: number[], ids: number[]): void {
    try {
      this.evaluate(missing);
    } catch (error) {
      if (!(error instanceof SpecError) || error instanceof UnsupportedError) throw error;
      if (missing.length === 1) throw new ItemError(ids.indexOf(missing[0]), error);
      this.evaluateOrBlame(missing.slice(0, missing.length >> 1), ids);
      this.evaluateOrBlame(missing.slice(missing.length >> 1), ids);
    }
  }

  private evaluate(missing: number[]): void {
    const positions = new Map<number, number>();
    const jsons: string[] = [];
    const positionOf = (value: number): number => {
      if (!positions.has(value)) positions.set(value, jsons.push(this.values.json(value)));
      return positions.get(value) as number;
    };
    const items = missing.map((id) => tupleJson(this.keys.get(id).map(positionOf)));
    const inputs = { [ITEMS]: items, [VALUES]: jsons };
    const results: Answer[][] = [];
    readRows(this.program.run((name) => tupleJson(inputs[name])), (tag, texts) => {
      if (tag === ITEM) results.push([]);
      else results[results.length - 1].push(this.read(tag, texts));
    });
    if (results.length !== missing.length) throw new Error("tla-checker did not answer for each state of a batch");
    missing.forEach((id, index) => (this.answers[id] = results[index]));
  }
}

/**
 * A Boolean over a state or a step. A refinement mapping in it is evaluated first, like further variables: once for
 * each state and not for each mention, and many steps are then the same step of the abstract spec.
 */
export class Predicate {
  private readonly mappings: Query<number>[];
  private readonly mapped: Query<true>;
  private readonly compileWhole: () => Query<true>;
  private whole?: Query<true>;

  constructor(system: System, values: ValueTable, term: Term, at: Place) {
    const names = new Map<Term, string>();
    const withNames = (part: Term): Term => {
      // Under ENABLED, a primed mapping reads bound names in place of variables.
      if (!isOp(part, MAPPING) || ![...freeNames(part)].every(isVariableName)) return mapArgs(part, withNames);
      if (!names.has(part)) names.set(part, freshName());
      return named(names.get(part) as string);
    };
    const compile = (test: Term, leadingNames?: string[]): Query<true> =>
      new Query(system, values, op("IF", test, row(ITEM + 1), constant(0)), at, () => true, leadingNames);
    this.mapped = compile(withNames(term), [...names.values()]);
    this.mappings = [...names.keys()].map(
      (mapping) => new Query(system, values, row(ITEM + 1, mapping), at, (_, [text]) => values.add(text)),
    );
    this.compileWhole = () => compile(term);
  }

  test(items: readonly Tuple[]): boolean[] {
    return this.run(items).map((rows) => rows.length > 0);
  }

  private run(items: readonly Tuple[]): true[][] {
    if (this.whole !== undefined) return this.whole.run(items);
    if (this.mappings.length === 0) return this.mapped.run(items);
    try {
      const images = this.mappings.map((mapping) => mapping.run(items));
      return this.mapped.run(items.map((item, index) => images.map((image) => image[index][0]).concat(item)));
    } catch (error) {
      if (!(error instanceof ItemError)) throw error;
      // A mapping may be undefined in states where the predicate does not read it.
      this.whole = this.compileWhole();
      return this.whole.run(items);
    }
  }
}

/** What is the same for all steps along one path through an action. */
interface Shape {
  readonly action?: Definition;
  readonly changed: readonly number[];
  /** The variables that it says nothing about. */
  readonly open: readonly number[];
}

export interface Move {
  readonly shape: Shape;
  /** One for each changed variable. */
  readonly values: readonly number[];
}

export function applyMove(state: Tuple, { shape, values }: Move): number[] {
  const next = state.slice();
  for (let i = 0; i < values.length; i++) next[shape.changed[i]] = values[i];
  return next;
}

/** The steps that an action allows. If `isTotal`, one that leaves a variable open is an error. */
export class Action {
  private readonly query: Query<Move>;

  constructor(system: System, values: ValueTable, term: Term, at: Place, isTotal: boolean) {
    const { variables } = system;
    const shapes: Shape[] = [];
    const results = successors(term, variables, at, (path) => {
      const changes = changesOf(path, variables);
      const open = [...variables.keys()].filter((index) => !path.values.has(variableName(index, true)));
      const tag = ITEM + shapes.push({ action: path.action?.definition, changed: changes.map((c) => c.index), open });
      return (isTotal ? incompleteness(path, variables, at) : undefined) ?? row(tag, ...changes.map((c) => c.value));
    });
    const where = shapes[0]?.action?.at ?? at;
    this.query = new Query(system, values, results, where, (tag, texts) => ({
      shape: shapes[tag - ITEM - 1],
      values: texts.map((text) => values.add(text)),
    }));
  }

  moves(states: readonly Tuple[]): Move[][] {
    return this.query.run(states);
  }
}
