// Looks for a fair behaviour that satisfies a formula: a reachable, accepting, fair cycle in the product of the state
// graph with the formula's automaton. Fairness is decided on strongly connected components, after Emerson and Lei.
import { atomsOf, type Formula, Tableau, type Transition } from "./tableau.js";
import { IntList, TupleTable } from "./tables.js";

export interface Graph {
  readonly initialCount: number;
  /** The edges from state `s` are those from `firstEdge[s]` up to `firstEdge[s + 1]`. */
  readonly firstEdge: Int32Array;
  readonly targets: Int32Array;
}

/** 1 or 0 for each edge of the graph. */
export type EdgeFlags = Uint8Array;

export interface Fairness {
  readonly isStrong: boolean;
  /** In the state that the edge leaves. */
  readonly enabled: EdgeFlags;
  readonly taken: EdgeFlags;
}

/** States; after the last comes the one at index `loopsTo`. */
export interface Lasso {
  readonly states: number[];
  readonly loopsTo: number;
}

const NONE = -1;

export function findFairBehaviour(
  graph: Graph, formula: Formula, atoms: readonly EdgeFlags[], fairness: readonly Fairness[],
): Lasso | undefined {
  return new CycleFinder(new Product(graph, formula, atoms), fairness).find();
}

/** Nodes are numbered breadth-first. An arc is an edge of the graph together with a transition of the automaton. */
class Product {
  readonly nodes = new TupleTable(2);
  readonly parents = new IntList();
  readonly firstArc = new IntList();
  readonly heads = new IntList();
  readonly edges = new IntList();
  readonly transitions: Transition[] = [];

  constructor(graph: Graph, formula: Formula, atoms: readonly EdgeFlags[]) {
    const tableau = new Tableau(formula);
    const relevant = [...new Set(atomsOf(formula))];
    const valuations = new TupleTable(relevant.length);
    const valuationOf = graph.targets.map((_, edge) => valuations.add(relevant.map((atom) => atoms[atom][edge])));
    const known: Transition[][][] = [];
    for (let state = 0; state < graph.initialCount; state++) this.reach(state, Tableau.START, NONE);
    for (let node = 0; node < this.nodes.size; node++) {
      const [state, owed] = this.nodes.get(node);
      const byValuation = (known[owed] ??= []);
      this.firstArc.push(this.heads.length);
      for (let edge = graph.firstEdge[state]; edge < graph.firstEdge[state + 1]; edge++) {
        byValuation[valuationOf[edge]] ??= tableau.transitions(owed, (atom) => atoms[atom][edge] === 1);
        for (const transition of byValuation[valuationOf[edge]]) {
          this.heads.push(this.reach(graph.targets[edge], transition.target, node));
          this.edges.push(edge);
          this.transitions.push(transition);
        }
      }
    }
    this.firstArc.push(this.heads.length);
  }

  private reach(state: number, owed: number, parent: number): number {
    const node = this.nodes.add([state, owed]);
    if (node === this.parents.length) this.parents.push(parent);
    return node;
  }
}

interface Arc {
  readonly tail: number;
  readonly id: number;
}

class CycleFinder {
  /** Nodes with the same number form the part of the product that is being looked at. */
  private readonly regions: Int32Array;
  private regionCount = 1;
  private readonly order: Int32Array;
  private readonly lowLink: Int32Array;
  private readonly nextArc: Int32Array;

  constructor(private readonly product: Product, private readonly fairness: readonly Fairness[]) {
    [this.regions, this.order, this.lowLink, this.nextArc] = [0, 1, 2, 3].map(() => new Int32Array(product.nodes.size));
  }

  find(): Lasso | undefined {
    let best: { entry: number; required: Arc[] } | undefined;
    const pending = [Array.from(this.regions.keys())];
    for (let nodes = pending.pop(); nodes !== undefined; nodes = pending.pop()) {
      for (const component of this.components(nodes)) {
        const entry = component.reduce((a, b) => Math.min(a, b));
        if (best !== undefined && best.entry < entry) continue;
        const required = this.witnesses(component, pending);
        if (required !== undefined) best = { entry, required };
      }
    }
    return best && this.lasso(best.entry, best.required);
  }

  /**
   * Arcs that make a cycle through them accepting and fair, if the component has them. Where strong fairness fails, a
   * fair cycle may still avoid the nodes that enable the action: the others are added to `pending`.
   */
  private witnesses(component: readonly number[], pending: number[][]): Arc[] | undefined {
    const { edges, transitions } = this.product;
    const arcs = component.flatMap((node) => this.arcsWithin(node));
    const required: Arc[] = [];
    let alwaysPostponed = -1n;
    for (const arc of arcs) {
      const left = alwaysPostponed & transitions[arc.id].postponed;
      if (left !== alwaysPostponed) required.push(arc);
      alwaysPostponed = left;
    }
    if (alwaysPostponed !== 0n) return undefined;
    for (const { isStrong, enabled, taken } of this.fairness) {
      const isEnabled = (arc: Arc): boolean => enabled[edges.items[arc.id]] === 1;
      const witness = arcs.find((arc) => taken[edges.items[arc.id]] === 1 || (!isStrong && !isEnabled(arc)));
      if (witness !== undefined) required.push(witness);
      else if (arcs.some(isEnabled)) {
        if (isStrong) pending.push([...new Set(arcs.filter((arc) => !isEnabled(arc)).map((arc) => arc.tail))]);
        return undefined;
      }
    }
    return required;
  }

  private arcsWithin(tail: number): Arc[] {
    const { firstArc, heads } = this.product;
    const arcs: Arc[] = [];
    for (let id = firstArc.items[tail]; id < firstArc.items[tail + 1]; id++) {
      if (this.regions[heads.items[id]] === this.regions[tail]) arcs.push({ tail, id });
    }
    return arcs;
  }

  /** Tarjan's algorithm on these nodes, without recursion. Each component becomes a region of its own. */
  private components(nodes: readonly number[]): number[][] {
    const { regions, order, lowLink, nextArc } = this;
    const { firstArc, heads } = this.product;
    const region = this.regionCount++;
    const components: number[][] = [];
    const open: number[] = [];
    const path: number[] = [];
    let visited = 0;
    const enter = (node: number): void => {
      order[node] = lowLink[node] = visited++;
      nextArc[node] = firstArc.items[node];
      open.push(node);
      path.push(node);
    };
    for (const node of nodes) [regions[node], order[node]] = [region, NONE];
    for (const root of nodes) {
      if (order[root] === NONE) enter(root);
      while (path.length > 0) {
        const node = path[path.length - 1];
        if (nextArc[node] < firstArc.items[node + 1]) {
          const head = heads.items[nextArc[node]++];
          if (regions[head] !== region) continue;
          if (order[head] === NONE) enter(head);
          else lowLink[node] = Math.min(lowLink[node], order[head]);
          continue;
        }
        path.pop();
        if (lowLink[node] < order[node]) {
          const parent = path[path.length - 1];
          lowLink[parent] = Math.min(lowLink[parent], lowLink[node]);
          continue;
        }
        const component = open.splice(open.lastIndexOf(node));
        for (const member of component) regions[member] = this.regionCount;
        this.regionCount++;
        components.push(component);
      }
    }
    return components;
  }

  private lasso(entry: number, required: readonly Arc[]): Lasso {
    const { parents, heads, nodes } = this.product;
    const walk: number[] = [];
    for (let node = entry; node !== NONE; node = parents.items[node]) walk.push(node);
    const loopsTo = walk.reverse().length - 1;
    const used = new Set<number>();
    const follow = (arc: Arc): void => {
      used.add(arc.id);
      walk.push(heads.items[arc.id]);
    };
    for (const arc of required) {
      if (!used.has(arc.id)) [...this.shortestPath(walk[walk.length - 1], arc.tail), arc].forEach(follow);
    }
    this.shortestPath(walk[walk.length - 1], entry).forEach(follow);
    return withoutStuttering(walk.slice(0, -1).map((node) => nodes.get(node)[0]), loopsTo);
  }

  /** Within one component. */
  private shortestPath(from: number, to: number): Arc[] {
    const reachedBy = new Map<number, Arc | undefined>([[from, undefined]]);
    for (const node of reachedBy.keys()) {
      if (node === to) break;
      for (const arc of this.arcsWithin(node)) {
        const head = this.product.heads.items[arc.id];
        if (!reachedBy.has(head)) reachedBy.set(head, arc);
      }
    }
    const path: Arc[] = [];
    for (let arc = reachedBy.get(to); arc !== undefined; arc = reachedBy.get(arc.tail)) path.push(arc);
    return path.reverse();
  }
}

/** No TLA+ formula can tell the difference. */
function withoutStuttering(states: readonly number[], loopsTo: number): Lasso {
  const moving = (part: readonly number[]): number[] => part.filter((state, index) => state !== part[index - 1]);
  const prefix = moving(states.slice(0, loopsTo + 1)).slice(0, -1);
  const cycle = moving(states.slice(loopsTo));
  if (cycle.length > 1 && cycle[0] === cycle[cycle.length - 1]) cycle.pop();
  while (prefix.length > 0 && prefix[prefix.length - 1] === cycle[cycle.length - 1]) {
    cycle.pop();
    cycle.unshift(prefix.pop() as number);
  }
  return { states: [...prefix, ...cycle], loopsTo: prefix.length };
}
