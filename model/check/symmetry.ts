// SYMMETRY: states that differ only by a permutation of model values count as one.
import { type Place, SpecError } from "../tla/source.js";
import { formatValue, functionOf, isFunction, pairsOf, type Value } from "../tla/value.js";
import type { Tuple } from "./query.js";
import type { ValueTable } from "./tables.js";

type Permutation = ReadonlyMap<symbol, symbol>;

function permute(value: Value, permutation: Permutation): Value {
  const image = (part: Value): Value => permute(part, permutation);
  if (typeof value === "symbol") return permutation.get(value) ?? value;
  if (value instanceof Set) return new Set([...value].map(image));
  return isFunction(value) ? functionOf(pairsOf(value).map(([key, result]) => [image(key), image(result)])) : value;
}

function isPermutation(value: Value): value is Map<symbol, symbol> {
  if (Array.isArray(value)) return value.length === 0;
  if (!(value instanceof Map) || new Set(value.values()).size !== value.size) return false;
  return [...value.values()].every((result) => typeof result === "symbol" && value.has(result));
}

/** All compositions of the generators: `Permutations(A) \cup Permutations(B)` also allows both at once. */
function closure(generators: readonly Permutation[]): Permutation[] {
  const identity = new Map(generators.flatMap((generator) => [...generator.keys()]).map((key) => [key, key]));
  const group = new Map<string, Map<symbol, symbol>>([[formatValue(identity), identity]]);
  for (const member of group.values()) {
    for (const generator of generators) {
      const product = new Map([...member].map(([key, result]) => [key, generator.get(result) ?? result]));
      if (!group.has(formatValue(product))) group.set(formatValue(product), product);
    }
  }
  return [...group.values()];
}

export class Symmetry {
  private readonly group: Permutation[];
  /** For each value, a number for its image under each member of the group. */
  private readonly images: number[][] = [];
  private readonly numbers = new Map<string, number>();

  constructor(set: Value, private readonly values: ValueTable, at: Place) {
    const members = set instanceof Set ? [...set] : undefined;
    if (!members?.every(isPermutation)) throw new SpecError(at, "SYMMETRY needs a set of permutations of model values");
    this.group = closure(members.map((member) => new Map(member)));
  }

  /** The same for all states that the group maps to each other: the least of their images. */
  key(state: Tuple): Tuple {
    const images = state.map((value) => this.imagesOf(value));
    let least = 0;
    for (let member = 1; member < this.group.length; member++) {
      const differing = images.find((image) => image[member] !== image[least]);
      if (differing !== undefined && differing[member] < differing[least]) least = member;
    }
    return images.map((image) => image[least]);
  }

  private imagesOf(id: number): number[] {
    if (this.images[id] !== undefined) return this.images[id];
    const value = this.values.value(id);
    return (this.images[id] = this.group.map((permutation) => {
      const text = formatValue(permute(value, permutation));
      if (!this.numbers.has(text)) this.numbers.set(text, this.numbers.size);
      return this.numbers.get(text) as number;
    }));
  }
}
