// Steps a spec from JavaScript, one state at a time.
import { parseConfig } from "./config.js";
import { elaborate } from "./elaborate.js";
import type { Program } from "./evaluator.js";
import { parseExpression } from "./parser.js";
import { readRows, row } from "./rows.js";
import { arityOf, Scope } from "./scope.js";
import { makeSource, type Place, SpecError } from "./source.js";
import type { Spec } from "./spec.js";
import { changesOf, incompleteness, successors } from "./successors.js";
import { type Application, application } from "./syntax.js";
import { System } from "./system.js";
import { hasPrimes, named, type Term, variableName } from "./term.js";
import type { State, Value } from "./value.js";

export interface Step {
  /** The innermost named part of the next-state relation that was taken. */
  readonly action: string;
  readonly args: Value[];
  /** Shares the values of unchanged variables with the state before. */
  readonly state: State;
}

type Transition = (state: State, args: readonly Value[]) => Step[];

const argumentName = (index: number): string => `a${index}`;

function cached<T>(cache: Map<string, T>, key: string, make: () => T): T {
  const value = cache.get(key) ?? make();
  cache.set(key, value);
  return value;
}

/** Values that it is given must not be changed afterwards: it remembers how it encoded them. */
export class Stepper {
  private readonly system: System;
  private readonly actions = new Map<string, Transition>();
  private readonly expressions = new Map<string, Program>();
  private readonly encoded = new WeakMap<object, string>();
  private nextRelation?: Transition;

  /** `model` is the text of a .cfg file. Only `initial` and `next` need more of it than the constants. */
  constructor(spec: Spec, model: string) {
    this.system = new System(spec, parseConfig(makeSource("<model>", model)));
  }

  get variables(): readonly string[] {
    return this.system.variables;
  }

  initial(): State[] {
    const { init, initAt } = this.system.behaviour();
    return this.transition(init, initAt)({}, []).map((step) => step.state);
  }

  next(state: State): Step[] {
    if (this.nextRelation === undefined) {
      const { next, nextAt } = this.system.behaviour();
      this.nextRelation = this.transition(next, nextAt);
    }
    return this.nextRelation(state, []);
  }

  /** The successors under one action with these arguments: none if it is not enabled. */
  apply(state: State, action: string, args: readonly Value[] = []): State[] {
    const transition = cached(this.actions, `${action}/${args.length}`, () => {
      const call = this.call(action, args);
      const scope = this.scopeOf(args.map((_, index) => `#${index}`));
      return this.transition(elaborate(this.system.resolver, call, { scope }), call.at);
    });
    return transition(state, args).map((step) => step.state);
  }

  /** The value of a TLA+ expression over the spec's names and those of `bindings`. */
  evaluate(state: State, expression: string, bindings: Readonly<Record<string, Value>> = {}): Value {
    const names = Object.keys(bindings);
    const program = cached(this.expressions, `${names.join()}:${expression}`, () => {
      const tree = parseExpression(makeSource("<expression>", expression));
      const term = elaborate(this.system.resolver, tree, { scope: this.scopeOf(names) });
      if (hasPrimes(term)) throw new SpecError(tree.at, "an expression over one state cannot have primes");
      return this.system.evaluator.compile(term, tree.at);
    });
    return this.system.evaluator.codec.fromText(this.run(program, state, Object.values(bindings)));
  }

  /** `action(#0, #1, ...)` */
  private call(action: string, args: readonly Value[]): Application {
    const meaning = this.system.resolver.lookUp(action, "<action>");
    if (meaning.kind !== "definition" || arityOf(meaning) !== args.length) {
      throw new SpecError("<action>", `${action} is no action with ${args.length} arguments`);
    }
    const { at } = meaning.definition;
    return application(at, action, ...args.map((_, index) => application(at, `#${index}`)));
  }

  /** The spec's names, and these for the arguments of a run. */
  private scopeOf(inputs: readonly string[]): Scope {
    const scope = new Scope(this.system.resolver.root);
    inputs.forEach((name, index) => scope.names.set(name, { kind: "term", term: named(argumentName(index)) }));
    return scope;
  }

  private transition(action: Term, at: Place): Transition {
    const { variables, evaluator } = this.system;
    const paths: { action: string; changed: string[] }[] = [];
    const term = successors(action, variables, at, (path) => {
      const changes = changesOf(path, variables);
      const changed = changes.map(({ index }) => variables[index]);
      const tag = paths.push({ action: path.action?.definition.name ?? "", changed });
      const values = [...changes.map(({ value }) => value), ...(path.action?.args ?? [])];
      return incompleteness(path, variables, at) ?? row(tag, ...values);
    });
    const program = evaluator.compile(term, at);
    return (before, args) => {
      const steps = new Map<string, Step>();
      readRows(this.run(program, before, args), (tag, texts) => {
        const { action: name, changed } = paths[tag - 1];
        const values = texts.map((text) => evaluator.codec.fromText(text));
        const state = { ...before, ...Object.fromEntries(changed.map((variable, i) => [variable, values[i]])) };
        const key = [name, ...changed, ...texts].join(";");
        steps.set(key, { action: name, args: values.slice(changed.length), state });
      });
      return [...steps.values()];
    };
  }

  private run(program: Program, state: State, args: readonly Value[]): string {
    const inputs = new Map(args.map((value, index) => [argumentName(index), value]));
    this.variables.forEach((variable, index) => inputs.set(variableName(index, false), state[variable]));
    return program.run((name) => this.encode(inputs.get(name) as Value));
  }

  private encode(value: Value): string {
    const { codec } = this.system.evaluator;
    if (typeof value !== "object") return codec.toJson(value);
    const json = this.encoded.get(value) ?? codec.toJson(value);
    this.encoded.set(value, json);
    return json;
  }
}
