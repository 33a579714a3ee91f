// TLA+ evaluates a LET definition or an argument when it is used; tla-checker evaluates it first, and so fails on
// `LET m == Head(q) IN q # <<>> /\ m > 0`. This pass moves each binding down to where its value is sure to be needed.
import { bind, bound, isAtom, isOp, mapArgs, mentions, op, substitute, type Term } from "./term.js";

/** Leaves no `let`: only `eager` bindings. */
export function placeLets(term: Term): Term {
  const inner = mapArgs(term, placeLets);
  return inner.kind === "bind" && inner.binder === "let" ? place(inner.name, inner.args[0], inner.args[1]) : inner;
}

/** Whether this argument may be evaluated many times for one evaluation of `term`. */
function isRepeated(term: Term, index: number): boolean {
  return term.kind === "bind" ? term.binder !== "eager" && index === 1 : term.kind === "recursive" && index === 0;
}

/** Whether every evaluation of `term` that gives a value reads `name`. */
function needs(term: Term, name: string): boolean {
  const { args } = term;
  if (term.kind === "error") return true;
  if (!mentions(term, name)) return false;
  if (term.kind === "name") return true;
  if (isOp(term, "IF")) return needs(args[0], name) || (needs(args[1], name) && needs(args[2], name));
  if (isOp(term, "/\\", "\\/", "=>")) return needs(args[0], name);
  return args.some((arg, index) => !isRepeated(term, index) && needs(arg, name));
}

function place(name: string, value: Term, body: Term): Term {
  if (!mentions(body, name)) return body;
  if (body.kind === "name" || isAtom(value)) return substitute(body, new Map([[name, value]]));
  const { args } = body;
  const users = args.flatMap((arg, index) => (mentions(arg, name) ? [index] : []));
  const descend = (): Term => mapArgs(body, (arg) => place(name, value, arg));
  if (users.length === 1 && !isRepeated(body, users[0])) return descend();
  if (needs(body, name)) return bound("eager", name, value, body);
  if (body.kind === "op" && isOp(body, "/\\", "\\/") && args.length > 2) {
    return op(body.op, place(name, value, args[0]), place(name, value, op(body.op, ...args.slice(1))));
  }
  if (body.kind === "bind" && isRepeated(body, 1) && needs(args[1], name)) {
    // Once for the whole loop, unless the loop is empty.
    return bind("eager", place(name, value, args[0]), (set) => {
      const loop = (inner: Term): Term => bound(body.binder, body.name, set, inner);
      return op("IF", op("=", set, op("{}")), loop(set), bound("eager", name, value, loop(args[1])));
    });
  }
  return descend();
}
