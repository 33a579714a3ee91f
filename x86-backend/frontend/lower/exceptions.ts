// `try`, `catch` and `finally`. A `finally` is lowered once: each way into it sets a route, which says what is next.
import type ts from "typescript";
import type { Block, Value } from "../../ir/ir.js";
import type { Cleanup, Context } from "./context.js";
import { bind } from "./patterns.js";
import { lowerBlock } from "./statements.js";
import { enterScope } from "./variables.js";

/** The route of an exception. The others count from 1. */
const RETHROW = 0;

/** Lowers `body`, and then `handle` for what it throws. Both go on at the same place. */
export function tryCatch(cx: Context, body: () => void, handle: (thrown: Value) => void): void {
  const outer = cx.catcher;
  const catcher = { block: cx.newBlock(), thrown: cx.variable("value") };
  const end = cx.newBlock();
  cx.catcher = catcher;
  body();
  cx.catcher = outer;
  cx.jump(end);
  cx.start(catcher.block);
  handle(cx.read(catcher.thrown));
  cx.jump(end);
  cx.start(end);
}

/**
 * Lowers `clean` for when `body` is left by an exception, a `return` or a jump, but for a jump to `spared`. It is
 * given whether that was an exception. Where `body` just ends, so does this, without `clean`.
 */
export function onAbruptExit(
  cx: Context,
  body: (cleanup: Cleanup) => void,
  clean: (isThrow: Value) => void,
  spared?: Block,
): void {
  const cleanup: Cleanup = {
    block: cx.newBlock(),
    jumpDepth: cx.jumpTargets.length,
    spared,
    route: cx.variable("int"),
    result: cx.variable(cx.result === "void" ? "value" : cx.result),
    routes: new Map(),
  };
  const [thrown, end] = [cx.variable("value"), cx.newBlock()];
  // Without these, what one round of a loop wrote would be carried to the next.
  cx.write(thrown, cx.undefined);
  cx.write(cleanup.result, cx.zero(cleanup.result.type));
  cx.cleanups.push(cleanup);
  tryCatch(cx, () => body(cleanup), (value) => {
    cx.write(thrown, value);
    cx.write(cleanup.route, cx.int(RETHROW));
    cx.jump(cleanup.block);
  });
  cx.cleanups.pop();
  cx.jump(end);

  cx.start(cleanup.block);
  const isRoute = (route: number): Value => cx.compare("eq", cx.read(cleanup.route), cx.int(route));
  clean(isRoute(RETHROW));
  for (const { id, follow } of cleanup.routes.values()) cx.exitIf(isRoute(id), follow);
  cx.throw(cx.read(thrown));
  cx.start(end);
}

export function lowerTry(cx: Context, node: ts.TryStatement): void {
  const { finallyBlock } = node;
  if (finallyBlock === undefined) return lowerTryCatch(cx, node);
  const end = cx.newBlock();
  const body = (cleanup: Cleanup): void => {
    lowerTryCatch(cx, node);
    cx.detour(cleanup, end, () => cx.jump(end));
  };
  onAbruptExit(cx, body, () => lowerBlock(cx, finallyBlock));
  cx.unreachable();
  cx.start(end);
}

function lowerTryCatch(cx: Context, { tryBlock, catchClause }: ts.TryStatement): void {
  if (catchClause === undefined) return lowerBlock(cx, tryBlock);
  tryCatch(cx, () => lowerBlock(cx, tryBlock), (thrown) => {
    enterScope(cx, catchClause);
    if (catchClause.variableDeclaration !== undefined) bind(cx, catchClause.variableDeclaration, thrown);
    lowerBlock(cx, catchClause.block);
  });
}
