// The token's half of spec/PageServer.tla. The token is lent to one node at a time, in the order of
// asking, and is lent again only when that node has returned it for that very turn.
import type { int } from "../int.js";
import { PAGE_SERVER_STATION } from "../net/addresses.js";
import type { Message } from "../net/transport.js";
import { Kind, type Sender } from "../protocol/messages.js";
import { Action, type Tracer } from "../protocol/tracer.js";
import type { Store } from "./store.js";

export class Lender {
  holder: int = PAGE_SERVER_STATION;
  lentAt: int = 0;
  /** By node. */
  readonly granted: Uint32Array;
  /** The first `queueLength` entries. */
  readonly queue: Uint8Array;
  queueLength: int = 0;

  constructor(
    private readonly store: Store,
    private readonly sender: Sender,
    private readonly tracer: Tracer,
    nodeCount: int,
  ) {
    this.granted = new Uint32Array(nodeCount + 1);
    this.queue = new Uint8Array(nodeCount);
  }

  /** One node has the token, and another wants it. */
  get contended(): boolean {
    return this.holder !== PAGE_SERVER_STATION && this.queueLength > 0;
  }

  queueClaim(request: Message): boolean {
    const node: int = request.source;
    if (request.a !== this.granted[node] + 1) return false;
    for (let index: int = 0; index < this.queueLength; index++) {
      if (this.queue[index] === node) return false;
    }
    this.queue[this.queueLength] = node;
    this.queueLength++;
    this.tracer.record(Action.QueueClaim, 2).put(node).put(request.a);
    return true;
  }

  grantToken(): boolean {
    if (this.holder !== PAGE_SERVER_STATION || this.queueLength === 0) return false;
    this.holder = this.queue[0];
    this.queue.copyWithin(0, 1, this.queueLength);
    this.queueLength--;
    this.lentAt = this.store.stored;
    this.granted[this.holder] += 1;
    this.tracer.record(Action.GrantToken, 1).put(this.holder);
    this.sendToHolder(Kind.TokenGrant, this.lentAt);
    return true;
  }

  resendGrant(): boolean {
    if (this.holder === PAGE_SERVER_STATION) return false;
    this.tracer.record(Action.ResendGrant, 1).put(this.holder);
    this.sendToHolder(Kind.TokenGrant, this.lentAt);
    return true;
  }

  recallToken(): boolean {
    if (!this.contended) return false;
    this.tracer.record(Action.RecallToken, 1).put(this.holder);
    this.sendToHolder(Kind.TokenRecall, 0);
    return true;
  }

  reclaimToken(message: Message): boolean {
    if (message.source !== this.holder || message.a !== this.granted[this.holder]) return false;
    this.holder = PAGE_SERVER_STATION;
    this.lentAt = 0;
    this.tracer.record(Action.ReclaimToken, 2).put(message.source).put(message.a);
    return true;
  }

  private sendToHolder(kind: Kind, commit: int): void {
    this.sender.send(this.holder, kind, this.granted[this.holder], commit);
  }
}
