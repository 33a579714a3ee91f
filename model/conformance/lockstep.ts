// Takes the steps of spec/Model.tla on the real kernel, and says where the two differ: in a variable,
// in a step that the kernel refuses, or in one that only the kernel allows.
import { BROADCAST, type Message } from "../../ref-kernel/net/transport.js";
import { STREAM_STDOUT } from "../../ref-kernel/page-server/console.js";
import { ClusterConfig } from "../../ref-kernel/protocol/config.js";
import { formatValue, type RecordValue, type State, type Value } from "../tla/value.js";
import { DIRTY, setContents } from "./contents.js";
import { mapMessage, mapStations, withoutHistory } from "./state-map.js";
import { BareNode, BareServer, type BareStation, type Letter } from "./stations.js";

/** An action of Model.tla's Next, with its arguments. */
export interface Call {
  readonly action: string;
  readonly args: readonly Value[];
}

type Receiver<S> = readonly [type: string, (station: S, message: Message) => boolean];

const NODE_RECEIVES: Readonly<Record<string, Receiver<BareNode>>> = {
  DoServePage: ["PageRequest", ({ paging }, message) => paging.servePage(message)],
  InstallPage: ["PageReply", ({ paging }, message) => paging.installPage(message)],
  CompleteCommit: ["WriteSet", ({ transactions }, message) => transactions.completeCommit(message)],
  Invalidate: ["WriteSet", ({ transactions }, message) => transactions.invalidate(message)],
  Restart: ["WriteSet", ({ transactions }, message) => transactions.restart(message)],
  TakeToken: ["TokenGrant", ({ token }, message) => token.takeToken(message)],
  NoteRecall: ["TokenRecall", ({ token }, message) => token.noteRecall(message)],
  ResendReturn: ["TokenRecall", ({ token }, message) => token.resendReturn(message)],
};

const SERVER_RECEIVES: Readonly<Record<string, Receiver<BareServer>>> = {
  StoreCommit: ["CommitRequest", ({ store }, message) => store.storeCommit(message)],
  QueueClaim: ["TokenRequest", ({ lender }, message) => lender.queueClaim(message)],
  ReclaimToken: ["TokenReturn", ({ lender }, message) => lender.reclaimToken(message)],
};

const ON_PAGE: Readonly<Record<string, (node: BareNode, page: number) => boolean>> = {
  Read: ({ transactions }, page) => transactions.read(page),
  DoWrite: write,
  RequestPage: ({ paging }, page) => paging.requestPage(page),
};

const ON_NODE: Readonly<Record<string, (node: BareNode, server: BareServer) => boolean>> = {
  DoAbort: ({ transactions }) => transactions.abort(),
  CommitReadOnly: ({ transactions }) => transactions.commitReadOnly(),
  Commit: commit,
  ResendCommit: ({ transactions }) => transactions.resendCommit(),
  DoClaim: ({ token }) => token.claim(),
  ResendClaim: ({ token }) => token.resendClaim(),
  DoDropClaim: ({ token }) => token.dropClaim(),
  ReturnToken: ({ token }) => token.returnToken(),
  // The lender picks the node itself.
  GrantToken: ({ id }, { lender }) => (lender.queueLength === 0 || lender.queue[0] === id) && lender.grantToken(),
  ResendGrant: ({ id }, { lender }) => lender.holder === id && lender.resendGrant(),
  RecallToken: ({ id }, { lender }) => lender.holder === id && lender.recallToken(),
};

/** The program's part of a write. */
function write({ transactions, state, machine }: BareNode, page: number): boolean {
  if (!transactions.write(page)) return false;
  setContents(machine.words, state.pages.visibleFrame(page), DIRTY);
  return true;
}

/** The program's part of a commit: its last stores, which are those of `Fresh`, and some output. */
function commit({ transactions, state, machine }: BareNode): boolean {
  if (state.running && transactions.guarded) {
    for (let page = 0; page < state.pages.pageCount; page++) {
      if (state.pages.isWritten(page)) setContents(machine.words, state.pages.visibleFrame(page), state.latest + 1);
    }
    transactions.print(STREAM_STDOUT, 0);
  }
  return transactions.commit();
}

/** The last argument of these two is contents, which the kernel finds in its frames. */
function withoutContents({ action, args }: Call): Call {
  return { action, args: action === "Read" || action === "Commit" ? args.slice(0, -1) : args };
}

export function formatCall({ action, args }: Call): string {
  return `${action}(${args.map(formatValue).join(", ")})`;
}

export class Lockstep {
  private readonly pages: number[];
  private readonly server: BareServer;
  private readonly nodes: BareNode[];
  /** By the text of the spec's message. */
  private readonly net = new Map<string, { message: RecordValue; letter: Letter }>();

  /** For Nodes = 1..nodeCount and Pages = 1..pageCount. */
  constructor(nodeCount: number, pageCount: number) {
    const config = new ClusterConfig(0, nodeCount, pageCount + 1, false);
    const post = (letter: Letter): void => {
      const message = mapMessage(letter, this.server, this.nodes);
      this.net.set(formatValue(message), { message, letter });
    };
    this.pages = Array.from({ length: pageCount }, (_, index) => index + 1);
    this.server = new BareServer(config, post);
    this.nodes = Array.from({ length: nodeCount }, (_, index) => new BareNode(config, index + 1, post));
  }

  /** Returns whether the kernel took the step. */
  take({ action, args }: Call): boolean {
    const { server } = this;
    const [first, second] = args;
    const node = this.nodes[typeof first === "number" ? first - 1 : 0];
    if (action in NODE_RECEIVES) return this.deliver(node, NODE_RECEIVES[action], second);
    if (action in SERVER_RECEIVES) return this.deliver(server, SERVER_RECEIVES[action], first);
    if (action in ON_PAGE) return ON_PAGE[action](node, second as number);
    if (action in ON_NODE) return ON_NODE[action](node, server);
    if (action === "ResendWriteSet") return server.store.resendWriteSet(first as number, BROADCAST);
    if (action === "ForgetWriteSet") return server.store.forgetWriteSet(first as number);
    if (action === "DoLose") return this.net.delete(formatValue(first));
    throw new Error(`the kernel has no counterpart of the spec's action ${action}`);
  }

  /**
   * Tries every step that is not `enabled`, and returns the first that the kernel takes all the same.
   * ForgetWriteSet is left out: its guard is about other stations, so only a trace can show it.
   */
  takeForbidden(enabled: readonly Call[]): Call | undefined {
    const allowed = new Set(enabled.map((call) => formatCall(withoutContents(call))));
    return [...this.candidates()].find((call) => !allowed.has(formatCall(call)) && this.take(call));
  }

  /** A line for each variable in which the kernel's mapped state is not the spec's. */
  differences(specState: State): string[] {
    const net = new Set<Value>([...this.net.values()].map(({ message }) => message));
    const mapped: State = { ...mapStations(this.server, this.nodes, this.pages), net };
    return Object.entries(withoutHistory(specState)).flatMap(([name, value]) => {
      const [expected, actual] = [formatValue(value), name in mapped ? formatValue(mapped[name]) : "not mapped"];
      return expected === actual ? [] : [`${name} is ${expected} in the spec, but ${actual} in the kernel`];
    });
  }

  private *candidates(): Iterable<Call> {
    const messages = [...this.net.values()].map(({ message }) => message);
    for (const { id } of this.nodes) {
      for (const action of Object.keys(ON_NODE)) yield { action, args: [id] };
      for (const action of Object.keys(ON_PAGE)) yield* this.pages.map((page) => ({ action, args: [id, page] }));
      for (const action of Object.keys(NODE_RECEIVES)) yield* messages.map((m) => ({ action, args: [id, m] }));
    }
    for (const action of Object.keys(SERVER_RECEIVES)) yield* messages.map((m) => ({ action, args: [m] }));
    for (let commit = 1; commit <= this.server.store.stored + 1; commit++) {
      yield { action: "ResendWriteSet", args: [commit] };
    }
  }

  /** A message reaches only the stations that the kernel addressed it to. */
  private deliver<S extends BareStation>(station: S, [type, receive]: Receiver<S>, message: Value): boolean {
    const sent = this.net.get(formatValue(message));
    if (sent?.message.type !== type) return false;
    const { destination, header } = sent.letter;
    const reaches = destination === BROADCAST ? header.source !== station.id : destination === station.id;
    return reaches && station.open(sent.letter, (opened) => receive(station, opened));
  }
}
