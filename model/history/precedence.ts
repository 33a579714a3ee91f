// A directed graph of "must come before", each edge with its reason.

export interface Edge<T> {
  readonly from: T;
  readonly to: T;
  readonly reason: string;
}

export class Precedence<T> {
  private readonly edges = new Map<T, Edge<T>[]>();

  constructor(items: Iterable<T>) {
    for (const item of items) this.edges.set(item, []);
  }

  /** Both must be items. Nothing comes before itself, so that edge is ignored. */
  require(from: T, to: T, reason: string): void {
    if (from !== to) this.edgesFrom(from).push({ from, to, reason });
  }

  /** An order that respects every edge, or a short cycle that rules one out. */
  solve(): { readonly order: T[] } | { readonly cycle: Edge<T>[] } {
    const blockers = new Map([...this.edges.keys()].map((item) => [item, 0]));
    const adjust = (item: T, change: number): number => {
      const count = (blockers.get(item) ?? 0) + change;
      blockers.set(item, count);
      return count;
    };
    for (const edges of this.edges.values()) for (const { to } of edges) adjust(to, 1);

    const order = [...blockers.keys()].filter((item) => blockers.get(item) === 0);
    for (const item of order) {
      for (const { to } of this.edgesFrom(item)) if (adjust(to, -1) === 0) order.push(to);
    }
    if (order.length === this.edges.size) return { order };

    // What is left lies on a cycle, or after one.
    for (const [item, count] of blockers) {
      const cycle = count > 0 ? this.shortestCycleThrough(item) : undefined;
      if (cycle !== undefined) return { cycle };
    }
    throw new Error("a graph with no order must have a cycle");
  }

  private shortestCycleThrough(start: T): Edge<T>[] | undefined {
    const paths = new Map<T, Edge<T>[]>([[start, []]]);
    for (const [item, path] of paths) {
      for (const edge of this.edgesFrom(item)) {
        if (edge.to === start) return [...path, edge];
        if (!paths.has(edge.to)) paths.set(edge.to, [...path, edge]);
      }
    }
    return undefined;
  }

  private edgesFrom(item: T): Edge<T>[] {
    const edges = this.edges.get(item);
    if (edges === undefined) throw new Error("an edge names something that is not in the graph");
    return edges;
  }
}
