// An automaton for a temporal formula, built as it is needed. Its state is what the rest of a behaviour owes.
// A run is accepting if it puts no `<>` off for ever.

/** Negation is pushed down to the atoms. An atom is true or false of a step, or of the state that the step leaves. */
export type Formula =
  | { readonly kind: "atom"; readonly atom: number; readonly holds: boolean }
  | { readonly kind: "and" | "or"; readonly parts: readonly Formula[] }
  | { readonly kind: "always" | "eventually"; readonly body: Formula };

export function negate(formula: Formula): Formula {
  switch (formula.kind) {
    case "atom":
      return { ...formula, holds: !formula.holds };
    case "and":
    case "or":
      return { kind: formula.kind === "and" ? "or" : "and", parts: formula.parts.map(negate) };
    default:
      return { kind: formula.kind === "always" ? "eventually" : "always", body: negate(formula.body) };
  }
}

export function atomsOf(formula: Formula): number[] {
  if (formula.kind === "atom") return [formula.atom];
  return "parts" in formula ? formula.parts.flatMap(atomsOf) : atomsOf(formula.body);
}

export interface Transition {
  readonly target: number;
  /** A bit for each `<>` that this step puts off. */
  readonly postponed: bigint;
}

/** One way to satisfy formulas on the current step, as bit sets of subformulas. */
interface Choice {
  readonly owed: bigint;
  readonly postponed: bigint;
}

const FREE: Choice = { owed: 0n, postponed: 0n };

/** Drops each choice that asks for all that another one does. */
function cheapest(choices: readonly Choice[]): Choice[] {
  const covers = (a: Choice, b: Choice): boolean => (a.owed & ~b.owed) === 0n && (a.postponed & ~b.postponed) === 0n;
  let kept: Choice[] = [];
  for (const choice of choices) {
    if (kept.some((other) => covers(other, choice))) continue;
    kept = [...kept.filter((other) => !covers(choice, other)), choice];
  }
  return kept;
}

function both(left: readonly Choice[], right: readonly Choice[]): Choice[] {
  const join = (a: Choice, b: Choice): Choice => ({ owed: a.owed | b.owed, postponed: a.postponed | b.postponed });
  return cheapest(left.flatMap((a) => right.map((b) => join(a, b))));
}

export class Tableau {
  static readonly START = 0;
  private readonly bits = new Map<Formula, bigint>();
  private readonly nodes: bigint[];

  constructor(formula: Formula) {
    this.nodes = [this.bitOf(formula)];
  }

  /** The transitions from `node` on a step whose atoms have these values. */
  transitions(node: number, valueOf: (atom: number) => boolean): Transition[] {
    const owed = [...this.bits].filter(([, bit]) => (this.nodes[node] & bit) !== 0n).map(([formula]) => formula);
    return this.choices({ kind: "and", parts: owed }, valueOf).map((choice) => {
      if (!this.nodes.includes(choice.owed)) this.nodes.push(choice.owed);
      return { target: this.nodes.indexOf(choice.owed), postponed: choice.postponed };
    });
  }

  private bitOf(formula: Formula): bigint {
    const bit = this.bits.get(formula) ?? 1n << BigInt(this.bits.size);
    this.bits.set(formula, bit);
    return bit;
  }

  private choices(formula: Formula, valueOf: (atom: number) => boolean): Choice[] {
    switch (formula.kind) {
      case "atom":
        return valueOf(formula.atom) === formula.holds ? [FREE] : [];
      case "and":
        return formula.parts.map((part) => this.choices(part, valueOf)).reduce(both, [FREE]);
      case "or":
        return cheapest(formula.parts.flatMap((part) => this.choices(part, valueOf)));
      case "always":
        return both(this.choices(formula.body, valueOf), [{ owed: this.bitOf(formula), postponed: 0n }]);
      case "eventually": {
        const bit = this.bitOf(formula);
        return cheapest([...this.choices(formula.body, valueOf), { owed: bit, postponed: bit }]);
      }
    }
  }
}
