// Turns TLA+ expressions into core terms: inlines definitions, and pushes primes down to the variables.
// What cannot be translated becomes a refusal, which matters only if a model reaches it.
import { letScope, type Meaning, type Mode, operatorArgument, type Resolver, Scope } from "./scope.js";
import { type Place, SpecError, UnsupportedError } from "./source.js";
import { enabled } from "./successors.js";
import type { Application, Binding, Bound, Declaration, Except, Expression, Let } from "./syntax.js";
import {
  bind, bound, constant, FALSE, failure, freeNames, freshName, INFINITE, isAtom, isOp, isPrimedName,
  isVariableName, MAPPING, named, op, refusal, share, TEMPORAL, type Term, TRUE, variableName,
} from "./term.js";

/** Deeper than this, inlining is taken never to end. */
const MAX_INLINING_DEPTH = 200;
const MAX_INTEGER_LITERAL = 2 ** 31 - 1;

/** Sets that are better left in view of a membership test, which need not build them. */
const SYMBOLIC_SETS = ["SUBSET", "[S -> T]", "[a : b]", "\\X", ".."];

type DefinitionMeaning = Extract<Meaning, { kind: "definition" }>;

/** A recursive operator whose body is being elaborated. */
interface Recursion {
  readonly meaning: DefinitionMeaning;
  readonly mode: Mode;
  readonly operators: readonly Meaning[];
  readonly name: string;
}

interface Context {
  readonly scope: Scope;
  readonly mode: Mode;
  readonly recursions: readonly Recursion[];
  readonly depth: number;
  /** Only disjunctions, `\E`, LET and definitions lie between here and the top of the next-state relation. */
  readonly namesActions: boolean;
}

/** The values that one call or LET has come to share, outermost first. */
type Shared = [name: string, value: Term][];

function wrap(shared: Shared, body: Term): Term {
  return shared.reduceRight((inner, [name, value]) => bound("let", name, value, inner), body);
}

function isData(term: Term): boolean {
  return ![...freeNames(term)].some((name) => isPrimedName(name) || name === TEMPORAL || name === INFINITE);
}

function isTupleOfAtoms(term: Term): boolean {
  return isAtom(term) || (isOp(term, "<<>>") && term.args.every(isTupleOfAtoms));
}

function isWorthSharing(term: Term): boolean {
  return !isTupleOfAtoms(term) && !isOp(term, ...SYMBOLIC_SETS);
}

/** Takes tuples apart, so that each variable of an UNCHANGED is an assignment. */
function equate(after: Term, before: Term): Term {
  if (!isOp(after, "<<>>") || !isOp(before, "<<>>")) return op("=", after, before);
  return op("/\\", ...after.args.map((item, index) => equate(item, before.args[index])));
}

export interface ElaborationOptions {
  readonly scope?: Scope;
  /** An initial predicate is read primed: then it gives variables their values just as an action does. */
  readonly primed?: boolean;
  /** Marks the actions of the expression, or of the `[Next]_v` in it. */
  readonly namesActions?: boolean;
}

export function elaborate(resolver: Resolver, expression: Expression, options: ElaborationOptions = {}): Term {
  const { scope = resolver.root, primed = false, namesActions = false } = options;
  const context = { scope, mode: { primed }, recursions: [], depth: 0, namesActions };
  return new Elaborator(resolver, namesActions).term(expression, context);
}

class Elaborator {
  /** Unprimed and primed. */
  private readonly mappings = [new Map<Meaning, Term>(), new Map<Meaning, Term>()];

  constructor(private readonly resolver: Resolver, private readonly namesActions: boolean) {}

  term(expression: Expression, context: Context): Term {
    switch (expression.kind) {
      case "literal": {
        const { value, at } = expression;
        if (typeof value === "string" || (Number.isInteger(value) && value <= MAX_INTEGER_LITERAL)) {
          return constant(value);
        }
        return refusal(new SpecError(at, "a model checker takes only integers that fit in 32 bits"));
      }
      case "apply": {
        const shared: Shared = [];
        const meaning = this.resolve(expression, context, shared);
        return wrap(shared, this.apply(meaning, expression, context, shared));
      }
      case "bind":
        return this.binding(expression, context);
      case "let":
        return this.let(expression, context);
      case "except":
        return this.except(expression, { ...context, namesActions: false });
      case "lambda":
        throw new SpecError(expression.at, "LAMBDA is allowed only where an operator is expected");
    }
  }

  private resolve({ name, instance, at }: Application, context: Context, shared: Shared): Meaning {
    if (instance === undefined) return this.resolver.meaningOf(name, context.scope);
    const owner = this.resolve(instance, context, shared);
    if (owner.kind === "instance") {
      const scope = this.pass(owner.instance.params, instance.args, owner.scope, context, shared);
      const member = this.resolver.instantiate(owner.instance, scope).get(name);
      if (member !== undefined) return this.resolver.afterConfig(member);
    }
    throw new SpecError(at, `${instance.name}!${name} is not defined`);
  }

  private apply(meaning: Meaning, call: Application, context: Context, shared: Shared): Term {
    const { at, args } = call;
    if (context.depth > MAX_INLINING_DEPTH) throw new UnsupportedError(at, `the way in which ${call.name} recurs`);
    const deeper = { ...context, depth: context.depth + 1 };
    switch (meaning.kind) {
      case "variable":
        return named(variableName(meaning.index, context.mode.primed));
      case "term":
        if (meaning.mode === undefined || meaning.mode === context.mode) return meaning.term;
        return refusal(new UnsupportedError(at, "@ or a recursive operator's parameter under a prime or ENABLED"));
      case "deferred":
        return meaning.force(context.mode);
      case "builtin":
        return this.builtin(meaning.name, call, context);
      case "expression":
        if (meaning.params.length === 0) return this.substitution(meaning, deeper);
        return this.term(meaning.body, {
          ...deeper,
          scope: this.pass(meaning.params, args, meaning.scope, context, shared),
        });
      case "definition":
        return this.definition(meaning, call, deeper, shared);
      case "constant":
      case "instance":
        throw new SpecError(at, `${call.name} has no value here`);
    }
  }

  /** The `e` of `INSTANCE M WITH x <- e`. If it is a state function, all its uses are one and the same term. */
  private substitution(meaning: Extract<Meaning, { kind: "expression" }>, context: Context): Term {
    const mappings = this.mappings[Number(context.mode.primed)];
    const known = mappings.get(meaning);
    if (known !== undefined) return known;
    const term = this.term(meaning.body, { ...context, scope: meaning.scope });
    const names = [...freeNames(term)];
    if (names.length === 0 || !names.every(isVariableName) || !isWorthSharing(term)) return term;
    const mapping = op(MAPPING, term);
    mappings.set(meaning, mapping);
    return mapping;
  }

  private definition(meaning: DefinitionMeaning, call: Application, context: Context, shared: Shared): Term {
    const { definition } = meaning;
    if (definition.isFunction) {
      const domain = this.domainOf(definition.body as Binding, { ...context, scope: meaning.scope });
      return bind("function", domain, (key) => this.applyFunction(meaning, key, call.at, context));
    }
    if (meaning.isRecursive) return this.recursiveOperator(meaning, call, { ...context, namesActions: false });
    const scope = this.pass(definition.params, call.args, meaning.scope, context, shared);
    const body = this.term(definition.body, { ...context, scope });
    if (!context.namesActions) return body;
    const args = [...scope.names.values()].flatMap((arg) => (arg.kind === "deferred" ? [arg.force(context.mode)] : []));
    return { kind: "action", definition, args: [body, ...args.filter(isData)] };
  }

  /** The scope of a callee's body. */
  private pass(
    params: readonly Declaration[], args: readonly Expression[], home: Scope, caller: Context, shared: Shared,
  ): Scope {
    const meanings = params.map(({ name, arity }, index): [string, Meaning] => [
      name,
      arity === 0 ? this.defer(args[index], caller, shared) : this.operator(args[index], arity, caller.scope),
    ]);
    return new Scope(home, new Map(meanings));
  }

  /** An operator that is only handed on keeps its identity, by which a recursive call is recognised. */
  private operator(argument: Expression, arity: number, scope: Scope): Meaning {
    const isName = argument.kind === "apply" && argument.instance === undefined;
    return isName ? this.resolver.meaningOf(argument.name, scope) : operatorArgument(argument, arity, scope);
  }

  private defer(expression: Expression, context: Context, shared: Shared): Meaning {
    const known = new Map<Mode, Term>();
    const force = (mode: Mode): Term => {
      let term = known.get(mode) ?? this.term(expression, { ...context, mode, namesActions: false });
      if (isData(term) && isWorthSharing(term)) {
        const name = freshName();
        shared.push([name, term]);
        term = named(name);
      }
      known.set(mode, term);
      return term;
    };
    return { kind: "deferred", force };
  }

  private let({ units, body }: Let, context: Context): Term {
    const scope = letScope(units, context.scope);
    const inner = { ...context, scope };
    const shared: Shared = [];
    for (const [name, meaning] of scope.names) {
      if (meaning.kind !== "definition" || meaning.isRecursive) continue;
      const { params, isFunction, body: value } = meaning.definition;
      if (params.length === 0 && !isFunction) scope.names.set(name, this.defer(value, inner, shared));
    }
    return wrap(shared, this.term(body, inner));
  }

  private recursiveOperator(meaning: DefinitionMeaning, call: Application, context: Context): Term {
    const { params, body } = meaning.definition;
    const scope = new Scope(meaning.scope);
    const values: [Declaration, Term][] = [];
    params.forEach((param, index) => {
      if (param.arity === 0) values.push([param, this.term(call.args[index], context)]);
      else scope.names.set(param.name, this.operator(call.args[index], param.arity, context.scope));
    });
    return this.recur(meaning, [...scope.names.values()], values.map(([, value]) => value), context, (terms, inner) => {
      values.forEach(([{ name }], i) => scope.names.set(name, { kind: "term", term: terms[i], mode: context.mode }));
      return this.term(body, { ...inner, scope });
    });
  }

  /** `f[key]` for a function definition, which may be recursive or have an infinite domain. */
  private applyFunction(meaning: DefinitionMeaning, key: Term, at: Place, context: Context): Term {
    const binding = meaning.definition.body as Binding;
    const outside = failure(new SpecError(at, `${meaning.definition.name} is applied outside its domain`));
    return this.recur(meaning, [], [key], context, ([argument], within) => {
      const inner = { ...within, scope: meaning.scope, namesActions: false };
      const body = this.term(binding.body, this.unpack(binding.bounds, argument, inner));
      return op("IF", op("\\in", argument, this.domainOf(binding, inner)), body, outside);
    });
  }

  private recur(
    meaning: DefinitionMeaning, operators: Meaning[], args: Term[], context: Context,
    body: (params: Term[], context: Context) => Term,
  ): Term {
    const { mode } = context;
    const running = context.recursions.find(
      (call) => call.meaning === meaning && call.mode === mode && call.operators.every((f, i) => f === operators[i]),
    );
    if (running !== undefined) return { kind: "call", name: running.name, args };
    const name = freshName();
    const params = args.map(freshName);
    const recursions = [...context.recursions, { meaning, mode, operators, name }];
    const inner = { ...context, recursions, depth: context.depth + 1 };
    return { kind: "recursive", name, params, args: [body(params.map(named), inner), ...args] };
  }

  private builtin(name: string, { at, args }: Application, outer: Context): Term {
    const context = { ...outer, namesActions: outer.namesActions && name === "\\/" };
    const arg = (index: number): Term => this.term(args[index], context);
    const primed = (index: number): Term =>
      context.mode.primed
        ? refusal(new SpecError(at, "a prime is not allowed in an initial predicate, nor under another prime"))
        : this.term(args[index], { ...context, mode: { primed: true } });
    const unchanged = (index: number): Term => equate(primed(index), arg(index));
    const changes = (): Term => op("<<A>>_", arg(0), op("~", unchanged(1)));
    switch (name) {
      case "TRUE":
        return TRUE;
      case "FALSE":
        return FALSE;
      case "'":
        return primed(0);
      case "UNCHANGED":
        return unchanged(0);
      case "[A]_":
        return op(name, this.term(args[0], { ...context, namesActions: this.namesActions }), unchanged(1));
      case "<<A>>_":
        return changes();
      case "WF_":
      case "SF_":
        return op(name, changes());
      case "ENABLED":
        if (context.mode.primed) return refusal(new UnsupportedError(at, "ENABLED under a prime"));
        return enabled(this.term(args[0], { ...context, mode: { primed: false } }), this.resolver.variables, at);
      case "SelectSeq": {
        const test = this.operator(args[1], 1, context.scope);
        const item = freshName();
        const scope = new Scope(context.scope, new Map([["#item", { kind: "term", term: named(item) }]]));
        const call = { kind: "apply", at, name, args: [{ kind: "apply", at, name: "#item", args: [] }] } as const;
        const shared: Shared = [];
        return selectSeq(arg(0), item, wrap(shared, this.apply(test, call, { ...context, scope }, shared)));
      }
      case "SortSeq":
      case "BagOfAll":
        return refusal(new UnsupportedError(at, name));
      case "f[x]": {
        const shared: Shared = [];
        const callee = args[0].kind === "apply" ? this.resolve(args[0], context, shared) : undefined;
        if (callee?.kind !== "definition" || !callee.definition.isFunction) break;
        return wrap(shared, this.applyFunction(callee, arg(1), at, context));
      }
    }
    return { kind: "op", op: name, at, args: args.map((_, index) => arg(index)) };
  }

  private binding(binding: Binding, outer: Context): Term {
    const { binder, bounds, at } = binding;
    if (binder === "\\AA" || binder === "\\EE") return refusal(new UnsupportedError(at, binder));
    const context = { ...outer, namesActions: outer.namesActions && binder === "\\E" };
    if (binder === "function" || binder === "CHOOSE" || binder === "filter") {
      const body = (name: Term): Term => this.term(binding.body, this.unpack(bounds, name, context));
      return { ...bind(binder, this.domainOf(binding, context), body), at };
    }
    const nest = (index: number, inner: Context): Term => {
      if (index === bounds.length) return this.term(binding.body, inner);
      const body = (name: Term): Term => nest(index + 1, this.unpack([bounds[index]], name, inner));
      const term = { ...bind(binder, this.setOf(bounds[index], context), body), at };
      return binder === "map" && index < bounds.length - 1 ? op("UNION", term) : term;
    };
    return nest(0, context);
  }

  private setOf({ set, names }: Bound, context: Context): Term {
    if (set !== undefined) return this.term(set, { ...context, namesActions: false });
    const { at, name } = names[0];
    return refusal(new SpecError(at, `${name} needs a set to range over, or this definition a value in the model`));
  }

  private domainOf({ bounds }: Binding, context: Context): Term {
    const sets = bounds.map((one) => this.setOf(one, context));
    return sets.length === 1 ? sets[0] : op("\\X", ...sets);
  }

  /** Gives each name of the bounds its part of `whole`. */
  private unpack(bounds: readonly Bound[], whole: Term, context: Context): Context {
    const part = (tuple: Term, index: number): Term => op("f[x]", tuple, constant(index + 1));
    const scope = new Scope(context.scope);
    bounds.forEach(({ names, isTuple }, position) => {
      const value = bounds.length === 1 ? whole : part(whole, position);
      names.forEach(({ name, at }, index) => {
        const term = isTuple ? part(ofLength(value, names.length, at), index) : value;
        scope.names.set(name, { kind: "term", term });
      });
    });
    return { ...context, scope };
  }

  private except({ base, updates }: Except, context: Context): Term {
    const update = (before: Term, { path, value }: Except["updates"][number]): Term =>
      share(before, (old) => {
        const keys = path.map((key) => this.term(key, context));
        return share(keys.reduce((inner, key) => op("f[x]", inner, key), old), (term) => {
          const scope = new Scope(context.scope, new Map([["@", { kind: "term", term, mode: context.mode }]]));
          return op("EXCEPT", old, this.term(value, { ...context, scope }), ...keys);
        });
      });
    return updates.reduce(update, this.term(base, context));
  }
}

function ofLength(tuple: Term, length: number, at: Place): Term {
  const mismatch = failure(new SpecError(at, `a member of the set is no tuple of length ${length}`));
  return op("IF", op("=", op("Len", tuple), constant(length)), tuple, mismatch);
}

/** The items that pass `test`: the k-th of them has k - 1 such items before it. */
function selectSeq(sequence: Term, item: string, test: Term): Term {
  const count = (set: Term): Term => op("Cardinality", set);
  return share(sequence, (items) => {
    const indices = op("..", constant(1), op("Len", items));
    return share(bind("filter", indices, (i) => bound("let", item, op("f[x]", items, i), test)), (kept) =>
      bind("function", op("..", constant(1), count(kept)), (k) => {
        const isKth = (i: Term): Term => op("=", count(bind("filter", kept, (j) => op("<=", j, i))), k);
        return op("f[x]", items, bind("CHOOSE", kept, isKth));
      }),
    );
  });
}
