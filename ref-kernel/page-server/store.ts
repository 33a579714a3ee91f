// The heap's half of spec/PageServer.tla: the contents of every page after the last commit, and the
// write sets that some node may still lack. A commit is stored whole or not at all.
import type { int } from "../int.js";
import { divide, panic } from "../intrinsics.js";
import { MAX_COMMITS, MAX_LOGGED_WRITE_SETS } from "../limits.js";
import { NO_FRAME, type Station } from "../machine.js";
import { framesForBody, type Bodies } from "../net/bodies.js";
import { BROADCAST, type Message } from "../net/transport.js";
import {
  MALFORMED, OUTPUT_ENTRY_BYTES, applyChange, changesOffset, isZero, skipChange,
} from "../protocol/commit-body.js";
import { Kind, PAGE_WORDS, WORD_BYTES, type Sender } from "../protocol/messages.js";
import { Action, type Tracer } from "../protocol/tracer.js";
import type { Console } from "./console.js";

export class Store {
  stored: int = 0;
  /** The log holds the commits after this one. */
  forgotten: int = 0;

  /** NO_FRAME for a page of zeros. */
  private readonly frames: Int32Array;
  // The log, at the commit number modulo its length.
  private readonly writers = new Uint8Array(MAX_LOGGED_WRITE_SETS);
  private readonly pageLists = new Int32Array(MAX_LOGGED_WRITE_SETS);
  // Set by `measure`.
  private changedPages: int = 0;
  private newPages: int = 0;

  constructor(
    private readonly station: Station,
    private readonly bodies: Bodies,
    private readonly sender: Sender,
    private readonly tracer: Tracer,
    private readonly console: Console,
    pageCount: int,
  ) {
    this.frames = new Int32Array(pageCount);
    this.frames.fill(NO_FRAME);
  }

  frameOf(page: int): int {
    return this.frames[page];
  }

  writerOf(commit: int): int {
    return this.writers[commit % MAX_LOGGED_WRITE_SETS];
  }

  /** The body of a logged commit's write set. */
  pageListOf(commit: int): int {
    return this.pageLists[commit % MAX_LOGGED_WRITE_SETS];
  }

  /** Also returns false while there is no room. The node sends its commit again, and by then the log is shorter. */
  storeCommit(request: Message): boolean {
    if (request.a !== this.stored + 1 || !this.measure(request) || !this.hasRoom()) return false;
    if (this.stored === MAX_COMMITS) panic("the cluster has run out of commit numbers");
    const pageList: int = this.bodies.create(this.changedPages * WORD_BYTES);

    // The commit point.
    this.stored++;
    this.writers[this.stored % MAX_LOGGED_WRITE_SETS] = request.source;
    this.pageLists[this.stored % MAX_LOGGED_WRITE_SETS] = pageList;
    this.tracer.record(Action.StoreCommit, 2 + 2 * this.changedPages).put(request.source).put(this.stored);
    let offset: int = changesOffset(request.b);
    for (let index: int = 0; index < this.changedPages; index++) {
      const page: int = this.bodies.word(request.body, offset);
      offset = applyChange(this.station, this.bodies, request.body, offset, this.materialize(page));
      this.bodies.setWord(pageList, index * WORD_BYTES, page);
      this.tracer.put(page).putDigest(this.frames[page]);
      if (isZero(this.station, this.frames[page])) {
        this.station.releaseFrame(this.frames[page]);
        this.frames[page] = NO_FRAME;
      }
    }
    this.sendWriteSet(BROADCAST, this.stored);
    this.print(request);
    return true;
  }

  resendWriteSet(commit: int, destination: int): boolean {
    if (commit <= this.forgotten || commit > this.stored) return false;
    this.tracer.record(Action.ResendWriteSet, 1).put(commit);
    this.sendWriteSet(destination, commit);
    return true;
  }

  /** The caller knows that every node has applied that commit. */
  forgetWriteSet(commit: int): boolean {
    if (commit <= this.forgotten || commit > this.stored) return false;
    while (this.forgotten < commit) {
      this.forgotten++;
      this.bodies.release(this.pageListOf(this.forgotten));
    }
    this.tracer.record(Action.ForgetWriteSet, 1).put(commit);
    return true;
  }

  /** Counts the request's pages, and returns whether it is well formed. */
  private measure(request: Message): boolean {
    const length: int = this.bodies.length(request.body);
    if (request.b < 0 || request.b > divide(length, OUTPUT_ENTRY_BYTES)) return false;
    this.changedPages = 0;
    this.newPages = 0;
    let offset: int = changesOffset(request.b);
    while (offset < length) {
      const next: int = skipChange(this.bodies, request.body, offset);
      if (next === MALFORMED) return false;
      const page: int = this.bodies.word(request.body, offset);
      if (page < 0 || page >= this.frames.length) return false;
      this.changedPages++;
      if (this.frames[page] === NO_FRAME) this.newPages++;
      offset = next;
    }
    return offset === length;
  }

  private hasRoom(): boolean {
    const logged: int = this.stored - this.forgotten;
    const fits = this.newPages + framesForBody(this.changedPages * WORD_BYTES) <= this.station.freeFrameCount();
    if (!fits && logged === 0) panic("the PageServer is out of memory");
    return fits && logged < MAX_LOGGED_WRITE_SETS;
  }

  private materialize(page: int): int {
    if (this.frames[page] === NO_FRAME) {
      const frame: int = this.station.allocateFrame();
      this.station.words.fill(0, frame * PAGE_WORDS, (frame + 1) * PAGE_WORDS);
      this.frames[page] = frame;
    }
    return this.frames[page];
  }

  private sendWriteSet(destination: int, commit: int): void {
    this.sender.sendBody(destination, Kind.WriteSet, commit, this.writerOf(commit), this.pageListOf(commit));
  }

  private print(request: Message): void {
    const end: int = request.b * OUTPUT_ENTRY_BYTES;
    for (let offset: int = 0; offset < end; offset += OUTPUT_ENTRY_BYTES) {
      this.console.write(this.bodies.byte(request.body, offset), this.bodies.byte(request.body, offset + 1));
    }
  }
}
