// A model: a .cfg file, and the module that it goes with.
import { existsSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { type Config, parseConfig } from "../tla/config.js";
import { makeSource, readSource, type Source, SpecError } from "../tla/source.js";
import { formatValue } from "../tla/value.js";

/** Plain data, so that it can be sent to a worker thread. */
export interface Model {
  readonly name: string;
  readonly config: Source;
  readonly specFile: string;
  readonly overrides?: Readonly<Record<string, string>>;
}

export interface ModelOptions {
  readonly specFile?: string;
  /** Text to use in place of a module's file, by module name. */
  readonly overrides?: Readonly<Record<string, string>>;
  /** Text to use in place of the .cfg file's. */
  readonly configText?: string;
}

const SPEC_COMMENT = /^\s*\\\*\s*SPEC:\s*(\w+)\s*$/m;
const SPEC_FOLDERS = [".", "..", "../.."];

/** `Foo.cfg` goes with `Foo.tla`, unless a comment `\* SPEC: Bar` names a module in its folder or just above. */
export function loadModel(file: string, options: ModelOptions = {}): Model {
  const config = options.configText === undefined ? readSource(file) : makeSource(file, options.configText);
  const name = basename(file).replace(/\.cfg$/i, "");
  const named = SPEC_COMMENT.exec(config.text)?.[1];
  const candidates = named === undefined ? [] : SPEC_FOLDERS.map((up) => join(dirname(file), up, `${named}.tla`));
  const fallback = candidates[0] ?? join(dirname(file), `${name}.tla`);
  const specFile = options.specFile ?? candidates.find((path) => existsSync(path)) ?? fallback;
  if (!existsSync(specFile) && options.overrides?.[basename(specFile, ".tla")] === undefined) {
    const hint = options.specFile === undefined ? `; name the module of ${file} with --spec` : "";
    throw new SpecError(specFile, `no such file${hint}`);
  }
  return { name, config, specFile, overrides: options.overrides };
}

/** Undefined if it cannot be read here, though TLC may be able to. */
export function configOf(model: Model): Config | undefined {
  try {
    return parseConfig(model.config);
  } catch (error) {
    if (error instanceof SpecError) return undefined;
    throw error;
  }
}

/** What the model sets each constant to, as TLA+ text. */
export function boundsOf(model: Model): Record<string, string> {
  const { values = [], replacements = [] } = configOf(model) ?? {};
  return Object.fromEntries([
    ...values.map(({ name, value }) => [name.text, formatValue(value)]),
    ...replacements.map(({ name, replacement }) => [name.text, replacement.text]),
  ]) as Record<string, string>;
}
