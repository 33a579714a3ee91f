// Checks that each name is defined before its use, only once, and is given the right arguments.
// It covers every definition, also those that no model reaches: TLC refuses such a module, and so must we.
import { FORMS, LANGUAGE, type Signature, STANDARD_MODULES } from "./builtins.js";
import { describePlace, type Place, SpecError, UnsupportedError } from "./source.js";
import type { Application, Declaration, Definition, Expression, Instance, Module, Unit } from "./syntax.js";

interface Entry {
  readonly signature: Signature;
  /** Where it is defined. A built-in operator has no place. */
  readonly at?: Place;
  readonly role?: "parameter" | "announced";
  /** The definitions of a named instance. */
  readonly members?: Names;
}

type Names = Map<string, Entry>;

function builtins(operators: ReadonlyMap<string, Signature> | undefined): Names {
  return new Map([...(operators ?? [])].map(([name, signature]) => [name, { signature }]));
}

function declared({ at, arity }: Declaration, role?: Entry["role"]): Entry {
  return { at, role, signature: new Array<number>(arity).fill(0) };
}

function define(names: Names, name: string, entry: Entry, at: Place): void {
  const old = names.get(name);
  if (old !== undefined && old.at !== entry.at) {
    const where = old.at === undefined ? "by TLA+ or a standard module" : `at ${describePlace(old.at)}`;
    throw new SpecError(at, `${name} is already defined ${where}`);
  }
  names.set(name, entry);
}

function withParameters(names: Names, params: readonly Declaration[]): Names {
  const inner = new Map(names);
  for (const param of params) define(inner, param.name, declared(param), param.at);
  return inner;
}

function countArguments(count: number): string {
  return count === 1 ? "1 argument" : `${count} arguments`;
}

export class NameChecker {
  /** What each module exports; undefined while it is being checked. */
  private readonly exported = new Map<string, Names | undefined>();

  /** `load` gives undefined for a standard module. */
  constructor(private readonly load: (name: Declaration) => Module | undefined) {}

  checkModule(module: Module): Names {
    this.exported.set(module.name, undefined);
    const names = builtins(LANGUAGE);
    const exported: Names = new Map();
    for (const parent of module.extended) {
      for (const [name, entry] of this.exportsOf(parent)) {
        define(names, name, entry, parent.at);
        exported.set(name, entry);
      }
    }
    this.checkUnits(module.units, names, exported);
    this.exported.set(module.name, exported);
    return exported;
  }

  private exportsOf(name: Declaration): Names {
    const known = this.exported.get(name.name);
    if (known !== undefined) return known;
    if (this.exported.has(name.name)) throw new SpecError(name.at, `module ${name.name} depends on itself`);
    const module = this.load(name);
    return module === undefined ? builtins(STANDARD_MODULES.get(name.name)) : this.checkModule(module);
  }

  private checkUnits(units: readonly Unit[], names: Names, exported: Names): void {
    for (const unit of units) {
      for (const [name, entry] of this.checkUnit(unit, names)) {
        const old = names.get(name);
        // TLC only warns of this, and keeps the first.
        if (unit.kind === "instance" && unit.name === undefined && old !== undefined && old.at !== entry.at) {
          throw new UnsupportedError(unit.at, `an INSTANCE that defines ${name} again`);
        }
        define(names, name, entry, "at" in unit ? unit.at : (entry.at as Place));
        if (entry.role !== "announced" && !("isLocal" in unit && unit.isLocal)) exported.set(name, entry);
      }
    }
    for (const { name, at } of units.flatMap((unit) => (unit.kind === "recursive" ? unit.names : []))) {
      if (names.get(name)?.role === "announced") throw new SpecError(at, `${name} is RECURSIVE but is never defined`);
    }
  }

  /** Gives the names that the unit introduces. */
  private checkUnit(unit: Unit, names: Names): Iterable<[string, Entry]> {
    switch (unit.kind) {
      case "constants":
      case "variables":
        return unit.names.map((name) => [name.name, declared(name, "parameter")]);
      case "recursive":
        return unit.names.map((name) => [name.name, declared(name, "announced")]);
      case "assume":
      case "theorem":
        this.check(unit.body, names);
        return [];
      case "definition":
        return [[unit.name, this.checkDefinition(unit, names)]];
      case "instance":
        return this.checkInstance(unit, names);
    }
  }

  private checkDefinition(definition: Definition, names: Names): Entry {
    const { name, at, params } = definition;
    const entry = { at, signature: params.map((param) => param.arity) };
    const announced = names.get(name);
    if (announced?.role === "announced") {
      if (announced.signature.length !== params.length) {
        throw new SpecError(at, `RECURSIVE gave ${name} ${countArguments(announced.signature.length)}`);
      }
      names.set(name, entry);
    }
    if (definition.isFunction) define(names, name, entry, at);
    this.check(definition.body, withParameters(names, params));
    return entry;
  }

  private checkInstance(instance: Instance, outer: Names): Iterable<[string, Entry]> {
    const { at, module, substitutions } = instance;
    const names = withParameters(outer, instance.params);
    const all = this.exportsOf(module);
    for (const { target, value } of substitutions) {
      const entry = all.get(target.name);
      if (entry?.role !== "parameter") {
        throw new SpecError(target.at, `${module.name} has no constant or variable named ${target.name}`);
      }
      this.checkArgument(value, entry.signature.length, names);
    }
    const members: Names = new Map();
    for (const [name, entry] of all) {
      if (entry.role !== "parameter") members.set(name, entry);
      else if (!names.has(name) && !substitutions.some(({ target }) => target.name === name)) {
        throw new SpecError(at, `this instance of ${module.name} needs WITH ${name} <- ...`);
      }
    }
    if (instance.name === undefined) return members;
    return [[instance.name, { at, members, signature: instance.params.map((param) => param.arity) }]];
  }

  private check(expression: Expression, names: Names): void {
    switch (expression.kind) {
      case "literal":
        return;
      case "lambda":
        throw new SpecError(expression.at, "LAMBDA is allowed only where an operator is expected");
      case "apply":
        if (FORMS.has(expression.name)) return expression.args.forEach((arg) => this.check(arg, names));
        if (this.checkApplication(expression, names).members === undefined) return;
        throw new SpecError(expression.at, `${expression.name} is an instance: write ${expression.name}!Name`);
      case "bind":
        for (const { set } of expression.bounds) if (set !== undefined) this.check(set, names);
        return this.check(expression.body, withParameters(names, expression.bounds.flatMap((bound) => bound.names)));
      case "let": {
        const inner = new Map(names);
        this.checkUnits(expression.units, inner, new Map());
        return this.check(expression.body, inner);
      }
      case "except":
        this.check(expression.base, names);
        for (const { path, value } of expression.updates) {
          for (const key of path) this.check(key, names);
          this.check(value, new Map(names).set("@", { signature: [] }));
        }
    }
  }

  private lookUp({ name, instance, at }: Application, names: Names): Entry {
    const entry = (instance === undefined ? names : this.checkApplication(instance, names).members)?.get(name);
    if (entry !== undefined) return entry;
    if (instance !== undefined) throw new SpecError(at, `${instance.name} has no definition named ${name}`);
    const home = [...STANDARD_MODULES].find(([, operators]) => operators.has(name))?.[0];
    const hint = home === undefined ? "" : `; add ${home} to EXTENDS`;
    throw new SpecError(at, `${name === "-." ? "unary -" : name} is not defined${hint}`);
  }

  private checkApplication(application: Application, names: Names): Entry {
    const { name, args, at } = application;
    const entry = this.lookUp(application, names);
    if (entry.signature.length !== args.length) {
      throw new SpecError(at, `${name} takes ${countArguments(entry.signature.length)}, not ${args.length}`);
    }
    args.forEach((arg, index) => this.checkArgument(arg, entry.signature[index], names));
    return entry;
  }

  private checkArgument(argument: Expression, arity: number, names: Names): void {
    if (arity === 0) return this.check(argument, names);
    if (argument.kind === "lambda" && argument.params.length === arity) {
      return this.check(argument.body, withParameters(names, argument.params));
    }
    if (argument.kind === "apply" && argument.args.length === 0) {
      if (arity === 2 && ["/\\", "\\/"].includes(argument.name)) return;
      if (this.lookUp(argument, names).signature.length === arity) return;
    }
    throw new SpecError(argument.at, `expected an operator that takes ${countArguments(arity)}`);
  }
}
