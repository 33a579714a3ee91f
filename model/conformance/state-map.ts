// The map from the kernel's state and messages to the variables of spec/State.tla and spec/Network.tla.
import { NO_FRAME } from "../../ref-kernel/machine.js";
import type { Message } from "../../ref-kernel/net/transport.js";
import { applyChange, changesOffset } from "../../ref-kernel/protocol/commit-body.js";
import { Kind, PAGE_WORDS, WORD_BYTES } from "../../ref-kernel/protocol/messages.js";
import { NO_PAGE, Possession } from "../../ref-kernel/protocol/state.js";
import { functionOf, pairsOf, type RecordValue, type State, type Value } from "../tla/value.js";
import { ABSENT, contentsOf } from "./contents.js";
import type { BareNode, BareServer, BareStation, Letter } from "./stations.js";

function over(domain: readonly number[], result: (item: number) => Value): Value {
  return functionOf(domain.map((item) => [item, result(item)]));
}

function nodeVariables({ state, machine }: BareNode, pages: readonly number[]): State {
  const table = state.pages;
  const contents = (frame: number): Value => (frame === NO_FRAME ? ABSENT : contentsOf(machine.words, frame));
  return {
    applied: state.applied,
    version: over(pages, (page) => table.versionOf(page)),
    copy: over(pages, (page) => contents(table.visibleFrame(page))),
    owned: new Set(pages.filter((page) => table.isOwned(page))),
    reads: new Set(Array.from({ length: table.readCount }, (_, index) => table.readPage(index))),
    shadow: over(pages.filter((page) => table.isWritten(page)), (page) => contents(table.committedFrame(page))),
    awaited: new Set(state.awaited === NO_PAGE ? [] : [state.awaited]),
    tentative: state.tentative,
    claim: state.claim,
    token: Possession[state.token].toLowerCase(),
    turn: state.turn,
    latest: state.latest,
  };
}

function pageSet({ bodies }: BareStation, body: number): Value {
  const length = bodies.length(body) / WORD_BYTES;
  return new Set(Array.from({ length }, (_, index) => bodies.word(body, index * WORD_BYTES)));
}

function serverVariables(server: BareServer, pages: readonly number[]): State {
  const { store, lender, machine } = server;
  const contents = (frame: number): Value => (frame === NO_FRAME ? 0 : contentsOf(machine.words, frame));
  const logged = Array.from({ length: store.stored - store.forgotten }, (_, index) => store.forgotten + 1 + index);
  return {
    stored: store.stored,
    store: over(pages, (page) => contents(store.frameOf(page))),
    log: logged.map((commit) => ({ node: store.writerOf(commit), pages: pageSet(server, store.pageListOf(commit)) })),
    holder: lender.holder,
    lentAt: lender.lentAt,
    granted: [...lender.granted.subarray(1)],
    queue: [...lender.queue.subarray(0, lender.queueLength)],
  };
}

/** Every variable but the network's. */
export function mapStations(server: BareServer, nodes: readonly BareNode[], pages: readonly number[]): State {
  const perNode = nodes.map((node) => nodeVariables(node, pages));
  const byVariable = Object.keys(perNode[0]).map((name) => [name, perNode.map((variables) => variables[name])]);
  return { ...(Object.fromEntries(byVariable) as State), ...serverVariables(server, pages) };
}

/** A spec state without what only its invariants and bounds read, which the kernel does not keep. */
export function withoutHistory({ losses: _, log, ...rest }: State): State {
  const entries = (log as RecordValue[]).map(({ node, before }) => ({
    node,
    pages: new Set(pairsOf(before as Value[]).map(([page]) => page)),
  }));
  return { ...rest, log: entries };
}

/** What the differences in a commit make of its sender's shadows. */
function committedValues({ machine, bodies, state }: BareNode, message: Message): Value {
  const scratch = machine.allocateFrame();
  const values: [Value, Value][] = [];
  for (let offset = changesOffset(message.b); offset < bodies.length(message.body); ) {
    const page = bodies.word(message.body, offset);
    const shadow = state.pages.committedFrame(page) * PAGE_WORDS;
    machine.words.copyWithin(scratch * PAGE_WORDS, shadow, shadow + PAGE_WORDS);
    offset = applyChange(machine, bodies, message.body, offset, scratch);
    values.push([page, contentsOf(machine.words, scratch)]);
  }
  machine.releaseFrame(scratch);
  return functionOf(values);
}

/** To be called as the letter is sent, since a commit means something only beside its sender's shadows. */
export function mapMessage(letter: Letter, server: BareServer, nodes: readonly BareNode[]): RecordValue {
  const { destination, header, body } = letter;
  const { kind, source, a, b } = header;
  const type = Kind[kind];
  switch (kind) {
    case Kind.PageRequest:
      return { type, node: source, page: a };
    case Kind.PageReply:
      return { type, node: destination, page: a, number: b, value: contentsOf(new Int32Array(body.buffer), 0) };
    case Kind.CommitRequest: {
      const sender = nodes[source - 1];
      return { type, node: source, number: a, values: sender.open(letter, (sent) => committedValues(sender, sent)) };
    }
    case Kind.WriteSet:
      return { type, node: b, number: a, pages: server.open(letter, (sent) => pageSet(server, sent.body)) };
    case Kind.TokenGrant:
      return { type, node: destination, turn: a, number: b };
    case Kind.TokenRecall:
      return { type, node: destination, turn: a };
    default:
      return { type, node: source, turn: a };
  }
}
