// Parses a model: TLC's .cfg format.
import { type Token, Tokens } from "./lexer.js";
import { type Source, SpecError, UnsupportedError } from "./source.js";
import type { Value } from "./value.js";

const SECTIONS = {
  SPECIFICATION: "specification",
  INIT: "init",
  NEXT: "next",
  INVARIANT: "invariants",
  INVARIANTS: "invariants",
  PROPERTY: "properties",
  PROPERTIES: "properties",
  CONSTRAINT: "constraints",
  CONSTRAINTS: "constraints",
  ACTION_CONSTRAINT: "actionConstraints",
  ACTION_CONSTRAINTS: "actionConstraints",
  SYMMETRY: "symmetry",
  VIEW: "view",
  ALIAS: "alias",
  POSTCONDITION: "postcondition",
} as const;

type Section = (typeof SECTIONS)[keyof typeof SECTIONS];

const SINGLE: readonly Section[] = ["specification", "init", "next", "symmetry", "view", "alias", "postcondition"];

export interface Config extends Readonly<Record<Section, Token[]>> {
  readonly source: Source;
  /** `name = value` */
  readonly values: { readonly name: Token; readonly value: Value }[];
  /** `name <- replacement`. With `module`, `name <- [module] replacement` or `name = [module] replacement`. */
  readonly replacements: { readonly name: Token; readonly replacement: Token; readonly module?: Token }[];
  /** In order of first mention, which is how TLC orders them. */
  readonly modelValues: Set<symbol>;
  checkDeadlock: boolean;
}

export function parseConfig(source: Source): Config {
  const tokens = new Tokens(source);
  const sections = Object.fromEntries(Object.values(SECTIONS).map((section) => [section, [] as Token[]]));
  const config: Config = {
    ...(sections as Record<Section, Token[]>),
    source,
    values: [],
    replacements: [],
    modelValues: new Set(),
    checkDeadlock: true,
  };
  while (tokens.peek().kind !== "end") parseSection(tokens, config);
  return config;
}

function isSection(text: string): text is keyof typeof SECTIONS {
  return Object.hasOwn(SECTIONS, text);
}

function atEntry(tokens: Tokens): boolean {
  const { kind, text } = tokens.peek();
  return kind === "name" && !isSection(text) && text !== "CHECK_DEADLOCK";
}

function parseSection(tokens: Tokens, config: Config): void {
  const keyword = tokens.peek();
  if (tokens.accept("CONSTANT", "CONSTANTS")) {
    while (atEntry(tokens)) parseConstant(tokens, config);
  } else if (keyword.text === "CHECK_DEADLOCK") {
    tokens.take();
    if (!["TRUE", "FALSE"].includes(tokens.peek().text)) throw tokens.unexpected("TRUE or FALSE");
    config.checkDeadlock = tokens.take().text === "TRUE";
  } else if (isSection(keyword.text)) {
    tokens.take();
    const section = SECTIONS[keyword.text];
    if (!SINGLE.includes(section)) {
      while (atEntry(tokens)) config[section].push(tokens.take());
      return;
    }
    if (config[section].length > 0) throw new SpecError(keyword, `${keyword.text} is given twice`);
    if (!atEntry(tokens)) throw tokens.unexpected(`a name after ${keyword.text}`);
    config[section].push(tokens.take());
  } else {
    throw tokens.unexpected("a keyword such as SPECIFICATION, CONSTANT, INVARIANT or PROPERTY");
  }
}

function parseConstant(tokens: Tokens, config: Config): void {
  const name = tokens.take();
  if (tokens.at("(")) throw new UnsupportedError(name, "a value for an operator with arguments");
  const isReplacement = tokens.accept("<-");
  if (!isReplacement && !tokens.accept("=")) throw tokens.unexpected(`"=" or "<-" after ${name.text}`);
  if (tokens.accept("[")) {
    const module = tokens.name();
    tokens.expect("]");
    config.replacements.push({ name, module, replacement: tokens.take() });
  } else if (isReplacement) {
    config.replacements.push({ name, replacement: tokens.name() });
  } else {
    config.values.push({ name, value: parseValue(tokens, config) });
  }
}

function parseValue(tokens: Tokens, config: Config): Value {
  if (tokens.accept("{")) {
    const members = tokens.at("}") ? [] : tokens.list(() => parseValue(tokens, config));
    tokens.expect("}");
    return new Set(members);
  }
  const sign = tokens.accept("-") ? -1 : 1;
  const { kind, text } = tokens.peek();
  if (kind === "number" && /^\d+$/.test(text)) return sign * Number(tokens.take().text) || 0;
  if (sign < 0 || (kind !== "string" && !atEntry(tokens))) {
    throw tokens.unexpected("an integer, a string, a model value or a set of these");
  }
  tokens.take();
  if (kind === "string") return text;
  if (text === "TRUE" || text === "FALSE") return text === "TRUE";
  config.modelValues.add(Symbol.for(text));
  return Symbol.for(text);
}
