// Rewrites a term into the operations on which tla-checker 0.9.0 agrees with TLC, and refuses all others.
// Each rewrite names the difference that it bridges. semantics.test.ts holds both to TLC's answers.
import { type Place, SpecError, UnsupportedError } from "./source.js";
import {
  bind, bodyWith, bound, constant, FALSE, failure, freshName, isOp, mapArgs, MAPPING, named, op, refusal, share,
  type Term, type TermOf, TRUE,
} from "./term.js";

const MAX_INTEGER = 2 ** 31 - 1;
const MIN_INTEGER = -(2 ** 31);
const ZERO = constant(0);
const ONE = constant(1);

/** Evaluated as TLC does, or else with an error. */
const FAITHFUL = new Set([
  "/\\", "\\/", "~", "=>", "<=>", "IF", "=", "#", "<", ">", "<=", ">=", "..", "{}", "\\cup", "\\cap", "\\", "SUBSET",
  "UNION", "Cardinality", "<<>>", "Len", "Head", "Tail", "Append", "\\o", "f[x]", "DOMAIN", ":>", "@@",
  "[a |-> b]", "[a : b]", "[S -> T]",
]);

const INFINITE_SETS = ["Nat", "Int", "STRING", "Seq"];

const and = (...terms: Term[]): Term => op("/\\", ...terms);
const not = (term: Term): Term => op("~", term);

/** `where` is blamed for a term that has no place of its own. */
export function adapt(term: Term, modelValues: ReadonlySet<symbol>, where: Place | string): Term {
  return new Adapter(modelValues).rewrite(term, where);
}

class Adapter {
  private readonly modelValues: Term | undefined;

  constructor(modelValues: ReadonlySet<symbol>) {
    this.modelValues = modelValues.size === 0 ? undefined : constant(new Set(modelValues));
  }

  rewrite(term: Term, outer: Place | string): Term {
    const at = ("at" in term ? term.at : undefined) ?? outer;
    if (term.kind === "action") return this.rewrite(term.args[0], term.definition.at);
    if (term.kind === "op" && (term.op === "\\in" || term.op === "\\notin")) {
      const test = share(this.rewrite(term.args[0], at), (item) => this.member(item, term.args[1], at));
      return term.op === "\\in" ? test : not(test);
    }
    if (term.kind === "op" && term.op === "\\subseteq") {
      return this.subset(this.rewrite(term.args[0], at), term.args[1], at);
    }
    const inner = mapArgs(term, (arg) => this.rewrite(arg, at));
    if (inner.kind === "bind" && inner.binder === "CHOOSE") return this.choose(inner, at);
    return inner.kind === "op" && !FAITHFUL.has(inner.op) ? operation(inner, at) : inner;
  }

  /**
   * tla-checker builds each set before it looks for a member, and cuts Nat and Int off at 100.
   * `item` has been rewritten and is cheap to repeat; `set` is as it was written.
   */
  private member(item: Term, set: Term, at: Place | string): Term {
    const { args } = set;
    const within = (part: Term, inner: Term): Term => share(part, (name) => this.member(name, inner, at));
    const arg = (index: number): Term => this.rewrite(args[index], at);
    const domain = op("DOMAIN", item);
    const allResultsIn = (range: Term): Term => bind("\\A", domain, (key) => within(op("f[x]", item, key), range));
    // A model value is in no set of numbers, functions or sets. For any other misfit, TLC too gives an error.
    const typed = (...tests: Term[]): Term => and(not(this.isModelValue(item)), ...tests);
    const fields = (keys: Term[], ranges: readonly Term[]): Term =>
      typed(op("=", domain, op("{}", ...keys)), ...keys.map((key, i) => within(op("f[x]", item, key), ranges[i])));

    if (set.kind === "bind" && set.binder === "let") return bound("let", set.name, arg(0), within(item, args[1]));
    if (set.kind === "bind" && set.binder === "filter") {
      return and(within(item, args[0]), bound("let", set.name, item, arg(1)));
    }
    switch (set.kind === "op" ? set.op : undefined) {
      case "Nat":
        return typed(op(">=", item, ZERO));
      case "Int":
        return typed(op(">=", item, constant(MIN_INTEGER)));
      case "STRING":
        return typed(op("isString", item));
      case "..":
        return typed(op(">=", item, arg(0)), op("<=", item, arg(1)));
      case "Seq":
        return typed(op("=", domain, op("..", ONE, op("Cardinality", domain))), allResultsIn(args[0]));
      case "SUBSET":
        return typed(this.subset(item, args[0], at));
      case "[S -> T]":
        return typed(op("=", domain, arg(0)), allResultsIn(args[1]));
      case "[a : b]":
        return fields(args.filter((_, i) => i % 2 === 0), args.filter((_, i) => i % 2 === 1));
      case "\\X":
        return fields(args.map((_, i) => constant(i + 1)), args);
      case "\\cup":
        return op("\\/", within(item, args[0]), within(item, args[1]));
      case "\\cap":
        return and(within(item, args[0]), within(item, args[1]));
      case "\\":
        return and(within(item, args[0]), not(within(item, args[1])));
      case "IF":
        return op("IF", arg(0), within(item, args[1]), within(item, args[2]));
      case "UNION":
        if (isOp(args[0], "{}")) return op("\\/", ...args[0].args.map((part) => within(item, part)));
        if (args[0].kind !== "bind" || args[0].binder !== "map") break;
        return bound("\\E", args[0].name, this.rewrite(args[0].args[0], at), within(item, args[0].args[1]));
    }
    return op("\\in", item, this.rewrite(set, at));
  }

  private subset(items: Term, set: Term, at: Place | string): Term {
    return bind("\\A", items, (item) => this.member(item, set, at));
  }

  private isModelValue(item: Term): Term {
    return this.modelValues === undefined ? FALSE : op("\\in", item, this.modelValues);
  }

  /** Both take the least candidate, but they agree on the order only of integers, Booleans and model values. */
  private choose(term: TermOf<"bind">, at: Place | string): Term {
    const ambiguous = new UnsupportedError(at, "a CHOOSE among several values that are not integers or model values");
    return share(term.args[0], (set) =>
      bind("eager", bound("CHOOSE", term.name, set, term.args[1]), (choice) => {
        const isOnly = bind("\\A", set, (other) => op("\\/", op("=", other, choice), not(bodyWith(term, other))));
        const isOrdered = op("\\/", op("precedesStrings", choice), this.isModelValue(choice));
        return op("IF", op("\\/", isOrdered, isOnly), choice, failure(ambiguous));
      }),
    );
  }
}

function operation({ op: name, args }: TermOf<"op">, at: Place | string): Term {
  const [a, b, c] = args;
  const fail = (message: string): Term => failure(new SpecError(at, message));
  // TLC stops at 32 bits; tla-checker goes on to 64 and then wraps around.
  const checked = (result: Term): Term =>
    bind("eager", result, (value) => {
      const fits = and(op("<=", value, constant(MAX_INTEGER)), op(">=", value, constant(MIN_INTEGER)));
      return op("IF", fits, value, fail("this integer does not fit in 32 bits"));
    });
  const both = (body: (x: Term, y: Term) => Term): Term => share(a, (x) => share(b, (y) => body(x, y)));
  switch (name) {
    case "+":
    case "-":
    case "*":
      return checked(op(name, a, b));
    case "-.":
      return checked(op("-", ZERO, a));
    // tla-checker rounds towards zero, and TLA+ down.
    case "%":
      return both((x, y) =>
        op("IF", op(">", y, ZERO), op("%", op("+", op("%", x, y), y), y), fail("the divisor of % must be positive")),
      );
    case "\\div":
      return both((x, y) =>
        share(op("\\div", x, y), (quotient) => {
          const isFloor = op("\\/", op("=", op("*", quotient, y), x), op("=", op("<", x, ZERO), op("<", y, ZERO)));
          return op("IF", isFloor, checked(quotient), op("-", quotient, ONE));
        }),
      );
    case "^":
      return both((x, y) => {
        const isDefined = op("\\/", op(">", y, ZERO), and(op("=", y, ZERO), op("#", x, ZERO)));
        return op("IF", isDefined, power(x, y, checked), fail("0^0 and negative powers are undefined"));
      });
    // tla-checker fails on a key outside the domain, which in TLA+ changes nothing.
    case "EXCEPT":
      return share(a, (base) => except(base, b, args.slice(2), []));
    // tla-checker nests pairs where TLA+ has longer tuples.
    case "\\X":
      return product(args, []);
    // tla-checker checks the bounds of an empty range too.
    case "SubSeq":
      return share(b, (from) => share(c, (to) => op("IF", op(">", from, to), op("<<>>"), op(name, a, from, to))));
    // tla-checker gives sequences, where TLC gives functions from the set to itself.
    case "Permutations":
      return share(a, (set) =>
        bind("filter", op("[S -> T]", set, set), (f) => op("=", bind("map", set, (x) => op("f[x]", f, x)), set)),
      );
    case "BOOLEAN":
      return constant(new Set([false, true]));
    case "[A]_":
      return op("\\/", b, a);
    case "<<A>>_":
      return and(a, b);
    case "IsFiniteSet":
      return op(">=", op("Cardinality", a), ZERO);
    case "CASE":
      return fail("no arm of this CASE applies");
    case "Assert":
      return op("IF", a, TRUE, fail(`the assertion failed${b.kind === "value" ? `: ${String(b.value)}` : ""}`));
    case "Print":
      return bind("eager", a, () => b);
    case "PrintT":
      return bind("eager", a, () => TRUE);
    case MAPPING:
    case "TLCEval":
      return a;
  }
  const isInfinite = INFINITE_SETS.includes(name);
  return refusal(new UnsupportedError(at, isInfinite ? `${name}, except on the right of \\in or \\subseteq` : name));
}

function except(base: Term, value: Term, keys: readonly Term[], passed: Term[]): Term {
  if (keys.length === 0) return op("EXCEPT", base, value, ...passed);
  const inner = passed.reduce((part, key) => op("f[x]", part, key), base);
  return share(keys[0], (key) =>
    op("IF", op("\\in", key, op("DOMAIN", inner)), except(base, value, keys.slice(1), [...passed, key]), base),
  );
}

function product(sets: readonly Term[], chosen: Term[]): Term {
  const [first, ...rest] = sets;
  if (rest.length === 0) return bind("map", first, (item) => op("<<>>", ...chosen, item));
  return op("UNION", bind("map", first, (item) => product(rest, [...chosen, item])));
}

/** By squaring, with each product checked. */
function power(base: Term, exponent: Term, checked: (result: Term) => Term): Term {
  const [name, param] = [freshName(), freshName()];
  const two = constant(2);
  const half: Term = { kind: "call", name, args: [op("\\div", named(param), two)] };
  const factor = op("IF", op("=", op("%", named(param), two), ONE), base, ONE);
  const step = bind("eager", half, (root) => checked(op("*", checked(op("*", root, root)), factor)));
  const body = op("IF", op("=", named(param), ZERO), ONE, step);
  return { kind: "recursive", name, params: [param], args: [body, exponent] };
}
