// The protocol's messages. The first eight are those of spec/Network.tla; the rest only decide when
// something is sent again or forgotten, and when the program starts.
import type { int } from "../int.js";
import { NO_BODY, type Bodies } from "../net/bodies.js";
import { Message, type Transport } from "../net/transport.js";

export const WORD_BYTES: int = 4;
export const PAGE_WORDS: int = 1024;

export enum Kind {
  /** a: page. */
  PageRequest = 1,
  /** a: page, b: its version. Body: its bytes. */
  PageReply,
  /** a: commit number, b: bytes of output. Body: see commit-body.ts. */
  CommitRequest,
  /** a: commit number, b: the node that made it. Body: a word for each page. */
  WriteSet,
  /** a: turn. */
  TokenRequest,
  /** a: turn, b: the number of the last commit. */
  TokenGrant,
  /** a: turn. */
  TokenRecall,
  /** a: turn. */
  TokenReturn,
  /** From the PageServer, while some node has not reported the last commit. a: its number. */
  Probe,
  /** a: the last write set that the node has applied, b: it asks for those up to this one. */
  Report,
  Join,
  /** a: 1 if every node has joined. */
  Welcome,
}

export class Sender {
  private readonly message = new Message();

  constructor(private readonly transport: Transport) {}

  send(destination: int, kind: Kind, a: int, b: int): void {
    this.sendBody(destination, kind, a, b, NO_BODY);
  }

  /** The caller keeps its reference to the body. */
  sendBody(destination: int, kind: Kind, a: int, b: int, body: int): void {
    const message = this.message;
    message.reset(kind);
    message.a = a;
    message.b = b;
    message.body = body;
    this.transport.send(destination, message);
  }
}

/** Whether a write set's body is a list of pages of the heap. */
export function isPageList(bodies: Bodies, body: int, pageCount: int): boolean {
  const length: int = bodies.length(body);
  if (length % WORD_BYTES !== 0) return false;
  for (let offset: int = 0; offset < length; offset += WORD_BYTES) {
    const page: int = bodies.word(body, offset);
    if (page < 0 || page >= pageCount) return false;
  }
  return true;
}
