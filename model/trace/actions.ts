// For each action of spec/Protocol.tla: what the kernel logs, and the arguments that this gives the
// action. Nothing here says when an action is allowed or what it does.
import type { Action } from "../../ref-kernel/protocol/tracer.js";
import { functionOf, type RecordValue, type Value } from "../tla/value.js";

export type ActionName = keyof typeof Action;
export type ScalarField = "node" | "page" | "number" | "value" | "turn";

/** What an action's arguments are made from. An action has just the fields that its shape lists. */
export interface Fields extends Record<ScalarField, number> {
  station: number;
  pages: number[];
  /** Pairs of page and digest. */
  values: [number, number][];
}

export interface ActionShape {
  readonly role: "node" | "server";
  /** In the order of the binary record. */
  readonly scalars: readonly ScalarField[];
  /** The rest of the record. */
  readonly list?: "pages" | "values";
  args(fields: Fields): Value[];
}

export const pageRequest = (node: number, page: number): RecordValue => ({ type: "PageRequest", node, page });

function pageReply({ station, page, number, value }: Fields): RecordValue {
  return { type: "PageReply", node: station, page, number, value };
}

function commitRequest({ node, number, values }: Fields): RecordValue {
  return { type: "CommitRequest", node, number, values: functionOf(values) };
}

function writeSet({ node, number, pages }: Fields): RecordValue {
  return { type: "WriteSet", node, number, pages: new Set(pages) };
}

function onNode(scalars: ScalarField[] = [], rest: (fields: Fields) => Value[] = () => []): ActionShape {
  return { role: "node", scalars, args: (fields) => [fields.station, ...rest(fields)] };
}

function onServer(scalars: ScalarField[], args: (fields: Fields) => Value[]): ActionShape {
  return { role: "server", scalars, args };
}

const ON_PAGE = onNode(["page"], ({ page }) => [page]);
const ON_WRITE_SET: ActionShape = { ...onNode(["node", "number"], (fields) => [writeSet(fields)]), list: "pages" };
const ON_RECALL = onNode(["turn"], ({ station, turn }) => [{ type: "TokenRecall", node: station, turn }]);
const ABOUT_COMMIT = onServer(["number"], ({ number }) => [number]);
const ABOUT_NODE = onServer(["node"], ({ node }) => [node]);

export const ACTIONS: Readonly<Record<ActionName, ActionShape>> = {
  Read: onNode(["page", "value"], ({ page, value }) => [page, value]),
  Write: ON_PAGE,
  Abort: onNode(),
  CommitReadOnly: onNode(),
  Commit: { ...onNode([], ({ values }) => [functionOf(values)]), list: "values" },
  ResendCommit: onNode(),
  CompleteCommit: ON_WRITE_SET,
  Invalidate: ON_WRITE_SET,
  Restart: ON_WRITE_SET,
  RequestPage: ON_PAGE,
  ServePage: onNode(["node", "page", "value"], ({ node, page, value }) => [pageRequest(node, page), value]),
  InstallPage: onNode(["page", "number", "value"], (fields) => [pageReply(fields)]),
  Claim: onNode(),
  ResendClaim: onNode(),
  DropClaim: onNode(),
  TakeToken: onNode(["turn", "number"], ({ station, turn, number }) => [
    { type: "TokenGrant", node: station, turn, number },
  ]),
  NoteRecall: ON_RECALL,
  ReturnToken: onNode(),
  ResendReturn: ON_RECALL,
  StoreCommit: { ...onServer(["node", "number"], (fields) => [commitRequest(fields)]), list: "values" },
  ResendWriteSet: ABOUT_COMMIT,
  ForgetWriteSet: ABOUT_COMMIT,
  QueueClaim: onServer(["node", "turn"], ({ node, turn }) => [{ type: "TokenRequest", node, turn }]),
  GrantToken: ABOUT_NODE,
  ResendGrant: ABOUT_NODE,
  RecallToken: ABOUT_NODE,
  ReclaimToken: onServer(["node", "turn"], ({ node, turn }) => [{ type: "TokenReturn", node, turn }]),
};

export function isActionName(name: unknown): name is ActionName {
  return typeof name === "string" && Object.hasOwn(ACTIONS, name);
}
