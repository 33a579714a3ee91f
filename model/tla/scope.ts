// What each name means in a model: resolves EXTENDS, INSTANCE, LOCAL and the constants of the .cfg file.
import { STANDARD_MODULES } from "./builtins.js";
import type { Config } from "./config.js";
import { type Place, SpecError, UnsupportedError } from "./source.js";
import type { Spec } from "./spec.js";
import {
  application, type Declaration, type Definition, type Expression, type Instance, type Module, type Unit,
} from "./syntax.js";
import { constant, type Term } from "./term.js";

/** How a part of a formula reads variables. Compared by identity: each prime and each ENABLED starts a new one. */
export interface Mode {
  readonly primed: boolean;
}

export type Meaning =
  | { readonly kind: "variable"; readonly index: number }
  | { readonly kind: "constant"; readonly declaration: Declaration }
  | { readonly kind: "builtin"; readonly name: string }
  /** With `mode`, it stands for an expression that was evaluated in that mode, and is wrong in any other. */
  | { readonly kind: "term"; readonly term: Term; readonly mode?: Mode }
  /** An argument or a LET definition, which TLA+ passes by name. */
  | { readonly kind: "deferred"; readonly force: (mode: Mode) => Term }
  | { readonly kind: "expression"; readonly params: readonly Declaration[]; readonly body: Expression; scope: Scope }
  | { readonly kind: "definition"; readonly definition: Definition; scope: Scope; readonly isRecursive: boolean }
  | { readonly kind: "instance"; readonly instance: Instance; readonly scope: Scope };

export type Meanings = Map<string, Meaning>;

export class Scope {
  constructor(readonly parent?: Scope, readonly names: Meanings = new Map()) {}

  find(name: string): Meaning | undefined {
    return this.names.get(name) ?? this.parent?.find(name);
  }
}

function isRecursive(definition: Definition, units: readonly Unit[]): boolean {
  return units.some((unit) => unit.kind === "recursive" && unit.names.some(({ name }) => name === definition.name));
}

/** One set of meanings for the constants and variables of a module and of those it extends. */
interface Instantiation {
  readonly parameter: (declaration: Declaration, isVariable: boolean) => Meaning;
  readonly exported: Map<string, Meanings>;
}

export class Resolver {
  readonly variables: string[] = [];
  readonly assumptions: { readonly body: Expression; readonly scope: Scope }[] = [];
  readonly root: Scope;
  private readonly builtins: Meanings = new Map();
  private readonly replaced = new Map<Meaning, Meaning>();
  private readonly scopes = new Map<Meanings, Scope>();
  private readonly top: Instantiation = {
    exported: new Map(),
    parameter: (declaration, isVariable) =>
      isVariable
        ? { kind: "variable", index: this.variables.push(declaration.name) - 1 }
        : { kind: "constant", declaration },
  };

  constructor(private readonly spec: Spec, config: Config) {
    this.root = this.scopes.get(this.exportsOf(spec.root.name, this.top)) as Scope;
    this.collectAssumptions(spec.root, new Set());
    this.applyConfig(config);
  }

  /** The names have been checked, so one that no scope holds is built in. */
  meaningOf(name: string, scope: Scope): Meaning {
    return this.afterConfig(scope.find(name) ?? this.builtin(name));
  }

  afterConfig(meaning: Meaning): Meaning {
    return this.replaced.get(meaning) ?? meaning;
  }

  /** A name that the model or a caller gives. */
  lookUp(name: string, at: Place | string): Meaning {
    const meaning = this.root.find(name);
    if (meaning === undefined) throw new SpecError(at, `${name} is not defined in module ${this.spec.root.name}`);
    return meaning;
  }

  /** The definitions of an instance, whose substitutions are read in `scope`. */
  instantiate(instance: Instance, scope: Scope): Meanings {
    const parameters = new Set<Meaning>();
    const parameter = ({ name, at, arity }: Declaration): Meaning => {
      const body = instance.substitutions.find(({ target }) => target.name === name)?.value ?? application(at, name);
      const meaning = operatorArgument(body, arity, scope);
      parameters.add(meaning);
      return meaning;
    };
    const all = this.exportsOf(instance.module.name, { parameter, exported: new Map() });
    return new Map([...all].filter(([, meaning]) => !parameters.has(meaning)));
  }

  private builtin(name: string): Meaning {
    const meaning = this.builtins.get(name) ?? { kind: "builtin", name };
    this.builtins.set(name, meaning);
    return meaning;
  }

  private hasParameters(name: string): boolean {
    const module = this.spec.modules.get(name);
    if (module === undefined) return false;
    const declares = module.units.some(({ kind }) => kind === "constants" || kind === "variables");
    return declares || module.extended.some((parent) => this.hasParameters(parent.name));
  }

  private exportsOf(name: string, within: Instantiation): Meanings {
    const module = this.spec.modules.get(name);
    if (module === undefined) {
      return new Map([...(STANDARD_MODULES.get(name) ?? [])].map(([operator]) => [operator, this.builtin(operator)]));
    }
    // A module with nothing to substitute is the same in every instance, also for a replacement in the model.
    const instantiation = this.hasParameters(name) ? within : this.top;
    const exported = instantiation.exported.get(name) ?? this.build(module, instantiation);
    instantiation.exported.set(name, exported);
    return exported;
  }

  private build(module: Module, instantiation: Instantiation): Meanings {
    const inherited = module.extended.flatMap((parent) => [...this.exportsOf(parent.name, instantiation)]);
    const exported = new Map(inherited);
    const scope = new Scope(undefined, new Map(inherited));
    for (const unit of module.units) {
      for (const [name, meaning] of this.introducedBy(unit, module, scope, instantiation)) {
        scope.names.set(name, meaning);
        if (!("isLocal" in unit && unit.isLocal)) exported.set(name, meaning);
      }
    }
    if (instantiation === this.top) this.scopes.set(exported, scope);
    return exported;
  }

  private introducedBy(unit: Unit, module: Module, scope: Scope, within: Instantiation): Iterable<[string, Meaning]> {
    switch (unit.kind) {
      case "constants":
      case "variables":
        return unit.names.map((name) => [name.name, within.parameter(name, unit.kind === "variables")]);
      case "definition":
        return [
          [unit.name, { kind: "definition", definition: unit, scope, isRecursive: isRecursive(unit, module.units) }],
        ];
      case "instance":
        if (unit.name === undefined) return this.instantiate(unit, scope);
        return [[unit.name, { kind: "instance", instance: unit, scope }]];
      default:
        return [];
    }
  }

  /** Like TLC, leaves out the assumptions of instantiated modules. */
  private collectAssumptions(module: Module, seen: Set<Module>): void {
    seen.add(module);
    for (const { name } of module.extended) {
      const parent = this.spec.modules.get(name);
      if (parent !== undefined && !seen.has(parent)) this.collectAssumptions(parent, seen);
    }
    const scope = this.scopes.get(this.exportsOf(module.name, this.top)) as Scope;
    for (const unit of module.units) if (unit.kind === "assume") this.assumptions.push({ body: unit.body, scope });
  }

  private applyConfig(config: Config): void {
    for (const { name, value } of config.values) {
      // `a = a` may introduce a model value that the spec never mentions.
      if (value === Symbol.for(name.text) && this.root.find(name.text) === undefined) continue;
      this.replace(name.text, name, { kind: "term", term: constant(value) });
    }
    for (const { name, replacement, module } of config.replacements) {
      if (module !== undefined) throw new UnsupportedError(module, "a replacement within one module");
      this.replace(name.text, name, this.lookUp(replacement.text, replacement));
    }
    for (const meaning of this.root.names.values()) {
      if (meaning.kind === "constant" && !this.replaced.has(meaning)) {
        const { name, at } = meaning.declaration;
        throw new SpecError(at, `${config.source.file} gives the constant ${name} no value`);
      }
    }
  }

  private replace(name: string, at: Place, replacement: Meaning): void {
    const meaning = this.lookUp(name, at);
    if (meaning.kind === "variable") throw new SpecError(at, `${name} is a variable, not a constant`);
    if (this.replaced.has(meaning)) throw new SpecError(at, `${name} is given a value twice`);
    if (arityOf(meaning) !== arityOf(replacement)) {
      throw new SpecError(at, `${name} and what replaces it must take the same number of arguments`);
    }
    this.replaced.set(meaning, replacement);
  }
}

export function arityOf(meaning: Meaning): number {
  if (meaning.kind === "constant") return meaning.declaration.arity;
  if (meaning.kind === "definition") return meaning.definition.params.length;
  if (meaning.kind !== "builtin") return 0;
  return [...STANDARD_MODULES.values()].find((module) => module.has(meaning.name))?.get(meaning.name)?.length ?? 0;
}

/** The meaning of an expression, a LAMBDA or an operator's name that is given for a parameter of this arity. */
export function operatorArgument(argument: Expression, arity: number, scope: Scope): Meaning {
  if (argument.kind === "lambda") return { kind: "expression", params: argument.params, body: argument.body, scope };
  if (arity === 0 || argument.kind !== "apply") return { kind: "expression", params: [], body: argument, scope };
  const { at } = argument;
  const params = Array.from({ length: arity }, (_, index) => ({ at, name: `#${index}`, arity: 0 }));
  const body = { ...argument, args: params.map(({ name }) => application(at, name)) };
  return { kind: "expression", params, body, scope };
}

export function letScope(units: readonly Unit[], outer: Scope): Scope {
  const scope = new Scope(outer);
  for (const unit of units) {
    if (unit.kind === "instance") scope.names.set(unit.name as string, { kind: "instance", instance: unit, scope });
    if (unit.kind !== "definition") continue;
    scope.names.set(unit.name, { kind: "definition", definition: unit, scope, isRecursive: isRecursive(unit, units) });
  }
  return scope;
}
