// Parses a TLA+ module: its declarations, definitions and instances. Proofs are skipped.
import { ExpressionParser } from "./expression-parser.js";
import { type Token, Tokens } from "./lexer.js";
import { INFIX, POSTFIX } from "./operators.js";
import { type Source, SpecError, UnsupportedError } from "./source.js";
import type { Declaration, Definition, Expression, Instance, Module, Unit } from "./syntax.js";

const MODULE_HEADER = /-{4,}\s*MODULE\b/;
const THEOREMS = ["THEOREM", "LEMMA", "PROPOSITION", "COROLLARY"];
const PROOF_STARTS = ["PROOF", "BY", "OBVIOUS", "OMITTED", "USE", "HIDE", "<"];

class Parser extends ExpressionParser {
  module(): Module {
    const { tokens } = this;
    tokens.expect("----");
    tokens.expect("MODULE");
    const { at, name } = this.closedBy("----", this.declaredName());
    const extended = tokens.accept("EXTENDS") ? tokens.list(() => this.declaredName()) : [];
    const units = this.units();
    if (!tokens.at("====")) throw tokens.unexpected('"====" to end the module');
    return { at, name, extended, units };
  }

  units(): Unit[] {
    const units: Unit[] = [];
    while (!this.tokens.at("====") && this.tokens.peek().kind !== "end") units.push(...this.unit());
    return units;
  }

  protected override localUnit(): Unit {
    if (this.tokens.accept("RECURSIVE")) return { kind: "recursive", names: this.declarations() };
    return this.definition(false);
  }

  private unit(): Unit[] {
    const { tokens } = this;
    const first = tokens.peek();
    if (tokens.accept("----")) {
      if (tokens.at("MODULE")) throw new UnsupportedError(first, "a module inside a module");
      return [];
    }
    if (tokens.accept("CONSTANT", "CONSTANTS")) return [{ kind: "constants", names: this.declarations() }];
    if (tokens.accept("VARIABLE", "VARIABLES")) {
      return [{ kind: "variables", names: tokens.list(() => this.declaredName()) }];
    }
    if (tokens.accept("ASSUME", "ASSUMPTION", "AXIOM")) return this.statement("assume");
    if (tokens.accept(...THEOREMS)) return this.theorem(first);
    if (tokens.accept("USE", "HIDE")) return this.skipProof(first);
    const isLocal = tokens.accept("LOCAL");
    if (tokens.at("INSTANCE")) return [this.instance(first, undefined, [], isLocal)];
    return [isLocal ? this.definition(true) : this.localUnit()];
  }

  private statement(kind: "assume" | "theorem"): Unit[] {
    if (!this.tokens.at("==", 1)) return [{ kind, body: this.expression() }];
    const definition = this.definition(false) as Definition;
    return [definition, { kind, body: definition.body }];
  }

  private theorem(keyword: Token): Unit[] {
    const { tokens } = this;
    // To the expression parser, the `<1>` of a first proof step would be a comparison.
    const start = tokens.position;
    this.skipProof(keyword);
    const end = tokens.position;
    tokens.position = start;
    for (let ahead = 0; start + ahead < end; ahead++) {
      if (this.startsProof(ahead) || (ahead <= 2 && tokens.at("ASSUME", ahead))) return this.skipProof(keyword);
    }
    return this.statement("theorem");
  }

  private startsProof(ahead: number): boolean {
    const { tokens } = this;
    if (tokens.at("<", ahead)) return tokens.peek(ahead + 1).kind !== "name" && tokens.at(">", ahead + 2);
    return PROOF_STARTS.some((symbol) => tokens.at(symbol, ahead));
  }

  /** A proof ends before the first line that is not indented beyond its theorem and is no proof step. */
  private skipProof(keyword: Token): Unit[] {
    const { tokens } = this;
    for (;;) {
      const token = tokens.peek();
      if (token.kind === "end" || tokens.at("====")) return [];
      if (token.column <= keyword.column && !this.startsProof(0)) return [];
      tokens.take();
    }
  }

  private definition(isLocal: boolean): Definition | Instance {
    const { tokens } = this;
    const at = tokens.peek();
    if (at.kind !== "name") throw tokens.unexpected("a definition");
    const first = this.declaredName();
    if (tokens.accept("[")) {
      const body = this.bind(at, "function", this.closedBy("]", this.bounds()), this.after("=="));
      return { kind: "definition", at, name: first.name, params: [], body, isFunction: true, isLocal };
    }
    const [name, params] = this.signature(first);
    tokens.expect("==");
    if (tokens.at("INSTANCE")) return this.instance(at, name, params, isLocal);
    return { kind: "definition", at, name, params, body: this.expression(), isFunction: false, isLocal };
  }

  /** `Op`, `Op(a, F(_))`, `a ++ b` or `a^+`, after its first name. */
  private signature(first: Declaration): [string, Declaration[]] {
    const { tokens } = this;
    if (tokens.accept("(")) return [first.name, this.closedBy(")", this.declarations())];
    const { kind, text } = tokens.peek();
    if (kind === "symbol" && POSTFIX.has(text)) return [tokens.take().text, [first]];
    const infix = kind === "symbol" && tokens.at("==", 2) ? INFIX.get(text) : undefined;
    if (infix === undefined) return [first.name, []];
    tokens.take();
    return [infix.name, [first, this.declaredName()]];
  }

  private instance(at: Token, name: string | undefined, params: Declaration[], isLocal: boolean): Instance {
    const { tokens } = this;
    tokens.expect("INSTANCE");
    const module = this.declaredName();
    const substitution = (): Instance["substitutions"][number] => ({
      target: this.closedBy("<-", this.declaredName()),
      value: this.argument(),
    });
    const substitutions = tokens.accept("WITH") ? tokens.list(substitution) : [];
    return { kind: "instance", at, name, params, module, substitutions, isLocal };
  }

  /** One or more of `x`, `F(_, _)` or `_ ++ _`. */
  private declarations(): Declaration[] {
    const { tokens } = this;
    return tokens.list((): Declaration => {
      if (tokens.accept("_")) {
        const infix = INFIX.get(tokens.peek().text);
        if (infix === undefined) throw tokens.unexpected("an infix operator");
        return this.closedBy("_", { at: tokens.take(), name: infix.name, arity: 2 });
      }
      const declaration = this.declaredName();
      if (!tokens.accept("(")) return declaration;
      return { ...declaration, arity: this.closedBy(")", tokens.list(() => tokens.expect("_"))).length };
    });
  }
}

/** Text before the module's first line and after its last is ignored, as TLA+ says. */
export function parseModule(source: Source): Module {
  const start = source.text.search(MODULE_HEADER);
  if (start < 0) throw new SpecError(`${source.file}:1:1`, 'expected a line like "---- MODULE Name ----"');
  return new Parser(new Tokens(source, start)).module();
}

export function parseUnits(source: Source): Unit[] {
  return new Parser(new Tokens(source)).units();
}

export function parseExpression(source: Source): Expression {
  const tokens = new Tokens(source);
  const expression = new Parser(tokens).expression();
  if (tokens.peek().kind !== "end") throw tokens.unexpected("the end of the expression");
  return expression;
}
