// The dominator tree, by the iteration of Cooper, Harvey and Kennedy.
import { reversePostorder } from "./graph.js";
import type { Block, IrFunction } from "./ir.js";

const UNKNOWN = -1;

export class Dominators {
  /** The reachable blocks in reverse postorder. */
  readonly order: readonly Block[];
  /** By block id: its place in `order`. The other tables are indexed by that. */
  private readonly rank: Int32Array;
  private readonly parents: Int32Array;
  /** A block's descendants are numbered from its `first`, and there are `size` of them. */
  private readonly first: Int32Array;
  private readonly size: Int32Array;

  constructor(fn: IrFunction) {
    this.order = reversePostorder(fn);
    const count = this.order.length;
    this.rank = new Int32Array(fn.blockCount).fill(UNKNOWN);
    this.order.forEach((block, index) => (this.rank[block.id] = index));
    this.parents = new Int32Array(count).fill(UNKNOWN);
    this.parents[0] = 0;
    while (this.refine());

    this.size = new Int32Array(count).fill(1);
    for (let index = count - 1; index > 0; index--) this.size[this.parents[index]] += this.size[index];
    this.first = new Int32Array(count);
    const numbered = new Int32Array(count).fill(1);
    for (let index = 1; index < count; index++) {
      const parent = this.parents[index];
      this.first[index] = this.first[parent] + numbered[parent];
      numbered[parent] += this.size[index];
    }
  }

  /** Whether every path to `block` passes `dominator`. A block dominates itself. */
  dominates(dominator: Block, block: Block): boolean {
    const rank = this.rank[dominator.id];
    const distance = this.first[this.rank[block.id]] - this.first[rank];
    return distance >= 0 && distance < this.size[rank];
  }

  /** The nearest other dominator. The entry's is itself. */
  parentOf(block: Block): Block {
    return this.order[this.parents[this.rank[block.id]]];
  }

  /** The blocks in a depth-first order of the tree, where each still follows its forward predecessors. */
  preorder(): Block[] {
    const blocks = new Array<Block>(this.order.length);
    this.order.forEach((block, index) => (blocks[this.first[index]] = block));
    return blocks;
  }

  private refine(): boolean {
    let changed = false;
    for (let index = 1; index < this.order.length; index++) {
      let parent = UNKNOWN;
      const { predecessors } = this.order[index];
      // The last are mostly the deepest, and a merge of many then climbs the tree only once.
      for (let edge = predecessors.length - 1; edge >= 0; edge--) {
        const rank = this.rank[predecessors[edge].id];
        if (rank === UNKNOWN || this.parents[rank] === UNKNOWN) continue;
        parent = parent === UNKNOWN ? rank : this.commonAncestor(parent, rank);
      }
      changed ||= this.parents[index] !== parent;
      this.parents[index] = parent;
    }
    return changed;
  }

  private commonAncestor(left: number, right: number): number {
    while (left !== right) {
      if (left > right) left = this.parents[left];
      else right = this.parents[right];
    }
    return left;
  }
}
