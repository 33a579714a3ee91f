// Loads a module with all the modules that it extends or instantiates, from its own folder.
import { existsSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { OTHER_TLC_MODULES, STANDARD_MODULES } from "./builtins.js";
import { NameChecker } from "./names.js";
import { parseModule, parseUnits } from "./parser.js";
import { makeSource, readSource, type Source, SpecError, UnsupportedError } from "./source.js";
import type { Declaration, Module } from "./syntax.js";

/** Every name in it is defined, once, and is used with the right number of arguments. */
export interface Spec {
  readonly root: Module;
  /** By name. The standard modules are not among them. */
  readonly modules: ReadonlyMap<string, Module>;
}

export interface SpecOptions {
  /** Text to use in place of a module's file, by module name. */
  readonly overrides?: Readonly<Record<string, string>>;
  /** Definitions to add at the end of the root module. */
  readonly definitions?: string;
}

export function readModuleSource(file: string, options: SpecOptions): Source {
  const name = basename(file, ".tla");
  const { overrides = {} } = options;
  return Object.hasOwn(overrides, name) ? makeSource(file, overrides[name]) : readSource(file);
}

export function loadSpec(file: string, options: SpecOptions = {}): Spec {
  const modules = new Map<string, Module>();
  const checker = new NameChecker(load);

  function parse(path: string): Module {
    const module = parseModule(readModuleSource(path, options));
    if (module.name !== basename(path, ".tla")) {
      throw new SpecError(module.at, `module ${module.name} must be in a file named ${module.name}.tla`);
    }
    modules.set(module.name, module);
    return module;
  }

  function load({ name, at }: Declaration): Module | undefined {
    if (STANDARD_MODULES.has(name) && name !== "TLAPS") {
      // TLC would read that file, and then replace some of its definitions with its own code.
      if (existsSync(join(dirname(file), `${name}.tla`))) throw new UnsupportedError(at, `a local copy of ${name}`);
    }
    if (STANDARD_MODULES.has(name)) return undefined;
    const path = join(dirname(file), `${name}.tla`);
    if (options.overrides?.[name] !== undefined || existsSync(path)) return modules.get(name) ?? parse(path);
    if (OTHER_TLC_MODULES.has(name)) throw new UnsupportedError(at, `the module ${name}`);
    throw new SpecError(at, `cannot find module ${name}: there is no ${path}`);
  }

  const written = parse(file);
  const added = parseUnits(makeSource("<added definitions>", options.definitions ?? ""));
  const root = { ...written, units: [...written.units, ...added] };
  modules.set(root.name, root);
  checker.checkModule(root);
  return { root, modules };
}
