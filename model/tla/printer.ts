// Prints an adapted term as one flat module. Each operation is in parentheses and each definition on one line,
// so that nothing depends on how tla-checker reads precedence or indentation.
import { AFTER_ALL_CODES, BEFORE_ALL_CODES, type Codec } from "./codec.js";
import { INFIX } from "./operators.js";
import { freeNames, isOp, type Term, type TermOf } from "./term.js";
import type { Value } from "./value.js";

export const MAIN = "Main";
/** The variable that holds a tuple of the constants that are not literals. */
export const CONSTANTS = "c";

export interface PrintedModule {
  readonly text: string;
  readonly constants: readonly Value[];
  /** A failed `Assert(FALSE, i)` stands for the i-th of these. */
  readonly errors: readonly Error[];
}

/** The term's free names become the module's variables, and MAIN is its value as a string. */
export function printModule(term: Term, codec: Codec): PrintedModule {
  const printer = new Printer(codec);
  const main = `${MAIN} == ToString(${printer.print(term)})`;
  const lines = [
    "---- MODULE Flat ----",
    "EXTENDS Integers, Sequences, FiniteSets, TLC",
    `VARIABLES ${[CONSTANTS, ...freeNames(term)].join(", ")}`,
    ...printer.definitions,
    main,
    "====",
  ];
  return { text: lines.join("\n"), constants: printer.constants, errors: printer.errors };
}

function isMembership(term: Term): boolean {
  return isOp(term, "\\in") || (isOp(term, "/\\", "\\/") && term.args.length === 1 && isMembership(term.args[0]));
}

class Printer {
  readonly definitions: string[] = [];
  readonly constants: Value[] = [];
  readonly errors: Error[] = [];
  private readonly constantIndices = new Map<string, number>();
  private readonly operatorNames = new Map<string, string>();
  private operatorCount = 0;

  constructor(private readonly codec: Codec) {}

  print(term: Term): string {
    switch (term.kind) {
      case "value":
        return this.value(term.value);
      case "name":
        return term.name;
      case "op":
        return this.operation(term);
      case "bind":
        return this.binding(term);
      case "recursive":
        return this.recursive(term);
      case "call":
        return this.call(this.operatorNames.get(term.name) as string, term.args);
      case "action":
        return this.print(term.args[0]);
      case "error":
        if (term.isStatic) throw term.error;
        return `Assert(FALSE,${this.errors.push(term.error) - 1})`;
    }
  }

  private value(value: Value): string {
    if (typeof value === "boolean") return value ? "TRUE" : "FALSE";
    const json = this.codec.toJson(value);
    if (typeof value !== "object" && !json.startsWith("-")) return json;
    const index = this.constantIndices.get(json) ?? this.constants.push(value);
    this.constantIndices.set(json, index);
    return `${CONSTANTS}[${index}]`;
  }

  private operation({ op, args }: TermOf<"op">): string {
    const texts = args.map((arg) => this.print(arg));
    const [a, b, c] = texts;
    const fields = (arrow: string): string =>
      `[${texts.flatMap((key, i) => (i % 2 === 0 ? [key.slice(1, -1) + arrow + texts[i + 1]] : [])).join()}]`;
    // tla-checker orders Booleans, integers, strings and then all else, and CHOOSE takes the least.
    const precedes = (item: string, code: string): string => `((CHOOSE t \\in {${item},"${code}"} : TRUE) # "${code}")`;
    switch (op) {
      case "/\\":
      case "\\/":
        if (texts.length === 0) return this.value(op === "/\\");
        return texts.length === 1 ? a : `(${texts.join(` ${op} `)})`;
      case "~":
      case "SUBSET":
      case "UNION":
      case "DOMAIN":
        return `(${op} ${a})`;
      case "IF":
        return `(IF ${a} THEN ${b} ELSE ${c})`;
      case "{}":
        return `{${texts.join()}}`;
      case "<<>>":
        return `<<${texts.join()}>>`;
      case "f[x]":
        return `${args[0].kind === "name" || a.endsWith("]") ? a : `(${a})`}[${b}]`;
      case "EXCEPT":
        return `([${a} EXCEPT !${texts.slice(2).map((key) => `[${key}]`).join("")} = ${b}])`;
      case "[a |-> b]":
        return `(${fields(" |-> ")})`;
      case "[a : b]":
        return `(${fields(" : ")})`;
      case "[S -> T]":
        return `([${a} -> ${b}])`;
      case "precedesStrings":
        return precedes(a, BEFORE_ALL_CODES);
      case "isString":
        return `(${precedes(a, AFTER_ALL_CODES)} /\\ (~ ${precedes(a, BEFORE_ALL_CODES)}))`;
      default:
        return INFIX.has(op) ? `(${a} ${op} ${b})` : `${op}(${texts.join()})`;
    }
  }

  private binding({ binder, name, args }: TermOf<"bind">): string {
    const [subject, body] = args.map((arg) => this.print(arg));
    switch (binder) {
      case "let":
      case "eager":
        return `(LET ${name} == ${subject} IN ${body})`;
      case "filter":
        return `{${name} \\in ${subject} : ${body}}`;
      case "map":
        // tla-checker takes `{(x \in S) : ...}` for a filter, in spite of the parentheses.
        return `{${isMembership(args[1]) ? `(${body} = TRUE)` : body} : ${name} \\in ${subject}}`;
      case "function":
        return `([${name} \\in ${subject} |-> ${body}])`;
      default:
        return `(${binder} ${name} \\in ${subject} : ${body})`;
    }
  }

  /** Moves to the top as it is: tla-checker looks a definition's free names up where it is called. */
  private recursive({ name, params, args }: TermOf<"recursive">): string {
    const operator = `R${this.operatorCount++}`;
    this.operatorNames.set(name, operator);
    const signature = (names: readonly string[]): string => operator + (names.length === 0 ? "" : `(${names.join()})`);
    this.definitions.unshift(`RECURSIVE ${signature(params.map(() => "_"))}`);
    this.definitions.push(`${signature(params)} == ${this.print(args[0])}`);
    return this.call(operator, args.slice(1));
  }

  private call(operator: string, args: readonly Term[]): string {
    return args.length === 0 ? operator : `${operator}(${args.map((arg) => this.print(arg)).join()})`;
  }
}
