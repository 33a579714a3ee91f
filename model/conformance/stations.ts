// The kernel's actions without the code that decides when to take them, and without the wire: each
// message goes to a function, and comes back only when a test hands it in.
import type { Machine } from "../../ref-kernel/machine.js";
import { PAGE_SERVER_STATION } from "../../ref-kernel/net/addresses.js";
import { Bodies, NO_BODY } from "../../ref-kernel/net/bodies.js";
import { Message, type Transport } from "../../ref-kernel/net/transport.js";
import { NEVER } from "../../ref-kernel/limits.js";
import { Lender } from "../../ref-kernel/page-server/lender.js";
import { Store } from "../../ref-kernel/page-server/store.js";
import type { ClusterConfig } from "../../ref-kernel/protocol/config.js";
import { Sender } from "../../ref-kernel/protocol/messages.js";
import { Paging } from "../../ref-kernel/protocol/paging.js";
import { NodeState } from "../../ref-kernel/protocol/state.js";
import { Token } from "../../ref-kernel/protocol/token.js";
import { Tracer } from "../../ref-kernel/protocol/tracer.js";
import { Transactions } from "../../ref-kernel/protocol/transactions.js";
import { SimulatedMachine } from "../simulator/machine.js";

const FRAME_COUNT = 256;

/** A message on its way. Its body is here, and no longer in any station's frames. */
export interface Letter {
  readonly destination: number;
  readonly header: Message;
  readonly body: Uint8Array;
}

export class BareStation implements Transport {
  readonly machine: Machine = new SimulatedMachine(FRAME_COUNT, { nowUs: () => 0, send: () => undefined });
  readonly bodies = new Bodies(this.machine);

  constructor(
    readonly id: number,
    private readonly post: (letter: Letter) => void,
  ) {}

  send(destination: number, message: Message): void {
    const header = new Message();
    header.copyFrom(message);
    header.source = this.id;
    const body = new Uint8Array(this.bodies.length(message.body));
    this.bodies.read(message.body, 0, body, 0, body.length);
    this.post({ destination, header, body });
  }

  /** Calls `use` with the letter as a message in this station's frames. */
  open<T>({ header, body }: Letter, use: (message: Message) => T): T {
    const message = new Message();
    message.copyFrom(header);
    message.body = body.length === 0 ? NO_BODY : this.bodies.create(body.length);
    this.bodies.write(message.body, 0, body, 0, body.length);
    const result = use(message);
    this.bodies.release(message.body);
    return result;
  }

  receive(): boolean {
    return false;
  }

  isSending(): boolean {
    return false;
  }

  tick(): void {
    // Nothing is ever under way.
  }

  deadlineUs(): number {
    return NEVER;
  }

  stamp(): number {
    return 0;
  }
}

export class BareNode extends BareStation {
  readonly state: NodeState;
  readonly paging: Paging;
  readonly token: Token;
  readonly transactions: Transactions;

  constructor(config: ClusterConfig, id: number, post: (letter: Letter) => void) {
    super(id, post);
    this.state = new NodeState(this.machine, this, config, id);
    this.paging = new Paging(this.state);
    this.token = new Token(this.state);
    this.transactions = new Transactions(this.state);
  }
}

export class BareServer extends BareStation {
  readonly store: Store;
  readonly lender: Lender;

  constructor(config: ClusterConfig, post: (letter: Letter) => void) {
    super(PAGE_SERVER_STATION, post);
    const sender = new Sender(this);
    const tracer = new Tracer(this.machine, this, false);
    this.store = new Store(this.machine, this.bodies, sender, tracer, { write: () => undefined }, config.pageCount);
    this.lender = new Lender(this.store, sender, tracer, config.nodeCount);
  }
}
