// The actions of spec/Paging.tla. A page is installed only at the version that the write sets applied
// here name, and only committed bytes are served.
import type { int } from "../int.js";
import { PAGE_BYTES } from "../limits.js";
import { NO_BODY } from "../net/bodies.js";
import { BROADCAST, type Message } from "../net/transport.js";
import { Kind } from "./messages.js";
import { NO_PAGE, type NodeState } from "./state.js";
import { Action } from "./tracer.js";

export class Paging {
  constructor(private readonly state: NodeState) {}

  requestPage(page: int): boolean {
    const state = this.state;
    if (state.tentative || state.pages.isPresent(page)) return false;
    if (state.awaited !== NO_PAGE && state.awaited !== page) return false;
    state.awaited = page;
    state.tracer.record(Action.RequestPage, 1).put(page);
    state.sender.send(BROADCAST, Kind.PageRequest, page, 0);
    return true;
  }

  servePage(request: Message): boolean {
    const state = this.state;
    const page: int = request.a;
    if (!state.pages.contains(page) || !state.pages.isOwned(page)) return false;
    const body: int = state.bodies.create(PAGE_BYTES);
    if (body === NO_BODY) return false;
    const frame: int = state.pages.committedFrame(page);
    state.bodies.write(body, 0, state.machine.bytes, frame * PAGE_BYTES, PAGE_BYTES);
    state.tracer.record(Action.ServePage, 3).put(request.source).put(page).putDigest(frame);
    state.sender.sendBody(request.source, Kind.PageReply, page, state.pages.versionOf(page), body);
    state.bodies.release(body);
    return true;
  }

  installPage(reply: Message): boolean {
    const state = this.state;
    const page: int = reply.a;
    const version: int = reply.b;
    if (page !== state.awaited || page === NO_PAGE) return false;
    if (version !== state.pages.versionOf(page)) return false;
    if (state.bodies.length(reply.body) !== PAGE_BYTES || state.machine.freeFrameCount() === 0) return false;
    const frame: int = state.pages.install(page);
    state.bodies.read(reply.body, 0, state.machine.bytes, frame * PAGE_BYTES, PAGE_BYTES);
    state.awaited = NO_PAGE;
    state.tracer.record(Action.InstallPage, 3).put(page).put(version).putDigest(frame);
    return true;
  }
}
