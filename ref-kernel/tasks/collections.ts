// A collection of the cluster's heap, as the dispatchers carry it out. It needs no message of its own:
//
//   1. A transaction that uses up the heap's allowance raises `requested`, on a page that all dispatchers watch.
//   2. Each dispatcher holds its node's tasks, which are all between transactions while it runs, and commits the
//      references on their stacks to its inbox.
//   3. When all have, one of them marks, resets allocation to the start of each area, and raises `finished`.
//
// A dispatcher gets its turn as any task does, so a long transaction is undone for it only as its lease allows.
import { HEAP_END, HEAP_SMALL_AREA } from "../address-map.js";
import type { int } from "../int.js";
import { divide, valueAt } from "../intrinsics.js";
import { COLLECTION_BYTES, PAGE_BYTES } from "../limits.js";
import { scanStack, Visitor } from "../memory/blocks.js";
import { anyMarked } from "../memory/marks.js";
import { erase } from "../memory/pools.js";
import { AREA_COUNT, collection, directory, poolOf } from "../memory/roots.js";
import type { Area, Collection, Run } from "../memory/roots.js";
import { commit, scheduler } from "./calls.js";
import type { Context } from "./context.js";
import { inboxOf } from "./records.js";
import type { Inbox } from "./records.js";
import { Request } from "./requests.js";

/** Zeroing commits after this many pages, since it runs when frames are scarce. */
const ZEROED_PAGES_PER_COMMIT: int = 64;

class RootGatherer extends Visitor {
  readonly roots: unknown[] = [];

  override visit(_slot: int, block: int): void {
    this.roots.push(valueAt(block));
  }
}

/** Returns when no collection is under way, perhaps with the node's tasks still held. */
export function takePartInCollections(): void {
  const nodeId: int = scheduler().nodeId;
  const inbox: Inbox = inboxOf(nodeId);
  const current: Collection = collection();
  while (current.finished !== current.requested) {
    scheduler().queues.holding = true;
    if (inbox.heldFor !== current.requested) {
      inbox.roots = gatherRoots();
      inbox.heldFor = current.requested;
      commit(Request.Commit);
    } else if (current.marker === nodeId && allHeld(current.requested)) {
      collect(current);
    } else {
      commit(Request.CommitAndWait);
    }
  }
}

function gatherRoots(): unknown[] {
  const gatherer = new RootGatherer();
  gatherer.low = HEAP_SMALL_AREA;
  gatherer.high = HEAP_END;
  const contexts: Context[] = scheduler().queues.contexts;
  for (let slot: int = 0; slot < contexts.length; slot++) {
    if (contexts[slot].record === undefined) continue;
    gatherer.roots.push(contexts[slot].record);
    scanStack(contexts[slot].stack.pointer, gatherer);
  }
  return gatherer.roots;
}

function allHeld(number: int): boolean {
  for (let id: int = 1; id <= scheduler().nodeCount; id++) {
    if (inboxOf(id).heldFor !== number) return false;
  }
  return true;
}

function collect(current: Collection): void {
  const liveBytes: int = scheduler().marker.run(scheduler().nodeCount);
  // Marking takes time in proportion to what is alive, so as much again may be published, memory permitting.
  const affordable: int = divide(scheduler().memoryBytes - liveBytes, 6);
  directory().allowance = Math.max(COLLECTION_BYTES, Math.min(liveBytes, affordable));
  for (let kind: int = 0; kind < AREA_COUNT; kind++) {
    const area: Area = directory().areas[kind];
    area.cursor = area.base;
    for (let id: int = 1; id <= scheduler().nodeCount; id++) {
      const run: Run = poolOf(id).runs[kind];
      run.top = 0;
      run.limit = 0;
      run.end = 0;
    }
  }
  if (current.urgent) zeroDeadPages();
  current.urgent = false;
  current.finished = current.requested;
  commit(Request.Commit);
}

/** No node keeps a frame for a page of zeros, or for a page that another has written. */
function zeroDeadPages(): void {
  for (let kind: int = 0; kind < AREA_COUNT; kind++) {
    const area: Area = directory().areas[kind];
    for (let page: int = area.base; page < area.frontier; page += PAGE_BYTES) {
      if (scheduler().node.writeCount >= ZEROED_PAGES_PER_COMMIT) commit(Request.Commit);
      if (!anyMarked(page, page + PAGE_BYTES)) erase(page, page + PAGE_BYTES);
    }
  }
}
