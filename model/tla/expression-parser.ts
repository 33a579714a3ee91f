// Parses TLA+ expressions: operator precedence, and bulleted lists whose extent is set by their column.
import type { Token, Tokens } from "./lexer.js";
import { INFIX, type Operator, POSTFIX, PREFIX } from "./operators.js";
import { type Place, SpecError, UnsupportedError } from "./source.js";
import {
  type Application, application, type Binding, type Bound, type Declaration, type Except, type Expression, type Unit,
} from "./syntax.js";

const BULLETS = ["/\\", "\\/"];
const QUANTIFIERS = ["\\A", "\\E", "\\AA", "\\EE", "CHOOSE"] as const;

export abstract class ExpressionParser {
  /** The column of the innermost bullet. A token at or to the left of it ends the bullet's item. */
  private fence = 0;

  constructor(protected readonly tokens: Tokens) {}

  /** A definition or a RECURSIVE declaration, as found after LET. */
  protected abstract localUnit(): Unit;

  /** `left` is the operator whose right operand this is. */
  expression(left?: Operator): Expression {
    const first = this.tokens.peek();
    let result = this.operand();
    let previous: Operator | undefined;
    for (;;) {
      const operator = this.continuation(INFIX);
      if (operator === undefined || (left !== undefined && this.bindsFirst(left, operator))) return result;
      this.tokens.take();
      const right = this.expression(operator);
      // `A \X B \X C` is a set of triples, which is not `(A \X B) \X C`.
      const isChain = operator === previous && (operator.name === "\\X" || BULLETS.includes(operator.name));
      const operands = isChain ? (result as Application).args : [result];
      result = this.apply(first, operator.name, ...operands, right);
      previous = operator;
    }
  }

  /** One or more of `x, y \in S` or `<<x, y>> \in S`. */
  protected bounds(): Bound[] {
    return this.tokens.list((): Bound[] => {
      const isTuple = this.tokens.accept("<<");
      const names = this.tokens.list(() => this.declaredName());
      if (isTuple) this.tokens.expect(">>");
      const set = this.tokens.accept("\\in") ? this.expression() : undefined;
      return isTuple ? [{ names, isTuple, set }] : names.map((name) => ({ names: [name], isTuple, set }));
    }).flat();
  }

  protected declaredName(): Declaration {
    const token = this.tokens.name();
    return { at: token, name: token.text, arity: 0 };
  }

  /** An expression, or an operator symbol that is passed as a value. */
  protected argument(): Expression {
    const token = this.tokens.peek();
    const operator = token.kind === "symbol" ? INFIX.get(token.text) ?? PREFIX.get(token.text) : undefined;
    if (operator === undefined || !(this.tokens.at(",", 1) || this.tokens.at(")", 1))) return this.expression();
    return application(this.tokens.take(), operator.name);
  }

  private bindsFirst(left: Operator, right: Operator): boolean {
    if (left.low > right.high || (left === right && left.leftAssociative)) return true;
    if (left.high < right.low) return false;
    throw new SpecError(this.tokens.peek(), `${left.name} and ${right.name} need parentheses to say which comes first`);
  }

  /** The next token's entry in `table`, unless it lies outside the current bullet's item. */
  private continuation(table: ReadonlyMap<string, Operator>): Operator | undefined {
    const token = this.tokens.peek();
    return token.kind === "symbol" && token.column > this.fence ? table.get(token.text) : undefined;
  }

  private continuesWith(symbol: string): boolean {
    return this.tokens.peek().column > this.fence && this.tokens.accept(symbol);
  }

  private operand(): Expression {
    const first = this.tokens.peek();
    if (first.kind !== "end" && first.column <= this.fence) {
      throw this.tokens.unexpected("an expression to the right of its bullet");
    }
    const prefix = this.continuation(PREFIX);
    if (prefix !== undefined) {
      this.tokens.take();
      return this.apply(first, prefix.name, this.expression(prefix));
    }
    const bullet = this.continuation(INFIX);
    if (bullet !== undefined && BULLETS.includes(bullet.name)) return this.bulletedList(first, bullet);
    return this.openForm(first) ?? this.suffixes(first, this.primary(first));
  }

  private bulletedList(first: Token, bullet: Operator): Expression {
    const outer = this.fence;
    const items: Expression[] = [];
    const isBullet = (token: Token): boolean =>
      token.kind === "symbol" && token.column === first.column && INFIX.get(token.text) === bullet;
    this.fence = first.column;
    while (isBullet(this.tokens.peek())) {
      this.tokens.take();
      items.push(this.expression());
    }
    this.fence = outer;
    return this.apply(first, bullet.name, ...items);
  }

  /** The forms that reach as far to the right as they can. */
  private openForm(first: Token): Expression | undefined {
    const { tokens } = this;
    if (tokens.accept("IF")) {
      return this.apply(first, "IF", this.expression(), this.after("THEN"), this.after("ELSE"));
    }
    if (tokens.accept("CASE")) return this.caseArms(first);
    if (tokens.accept("LET")) {
      const units = [this.localUnit()];
      while (!tokens.at("IN")) units.push(this.localUnit());
      const body = this.after("IN");
      return { kind: "let", at: tokens.since(first), units, body };
    }
    if (tokens.accept("LAMBDA")) {
      const params = tokens.list(() => this.declaredName());
      const body = this.after(":");
      return { kind: "lambda", at: tokens.since(first), params, body };
    }
    const quantifier = QUANTIFIERS.find((symbol) => tokens.accept(symbol));
    if (quantifier !== undefined) return this.bind(first, quantifier, this.bounds(), this.after(":"));
    if (first.kind === "name" && tokens.at("::", 1)) {
      tokens.position += 2; // A label means nothing to a model checker.
      return this.expression();
    }
    return undefined;
  }

  /** Like TLC, takes the first arm that holds. */
  private caseArms(first: Token): Expression {
    if (this.tokens.accept("OTHER")) return this.after("->");
    const condition = this.expression();
    const value = this.after("->");
    const rest = this.continuesWith("[]") ? this.caseArms(first) : this.apply(first, "CASE");
    return this.apply(first, "IF", condition, value, rest);
  }

  private suffixes(first: Token, base: Expression): Expression {
    const postfix = [...POSTFIX].find((symbol) => this.continuesWith(symbol));
    if (postfix !== undefined) return this.suffixes(first, this.apply(first, postfix, base));
    const key = this.selector();
    return key === undefined ? base : this.suffixes(first, this.apply(first, "f[x]", base, key));
  }

  /** The key that `.field`, `[x]` or `[x, y]` selects. */
  private selector(): Expression | undefined {
    const first = this.tokens.peek();
    if (this.continuesWith(".")) return this.fieldName();
    if (!this.continuesWith("[")) return undefined;
    const keys = this.tokens.list(() => this.expression());
    this.tokens.expect("]");
    return keys.length === 1 ? keys[0] : this.apply(first, "<<>>", ...keys);
  }

  private fieldName(): Expression {
    const token = this.tokens.name();
    return { kind: "literal", at: token, value: token.text };
  }

  private primary(first: Token): Expression {
    const { tokens } = this;
    if (first.kind === "name") return this.reference(first, true);
    if (first.kind === "number" || first.kind === "string") {
      return { kind: "literal", at: tokens.take(), value: first.kind === "number" ? Number(first.text) : first.text };
    }
    if (tokens.accept("@")) return this.apply(first, "@");
    if (tokens.accept("(")) return this.closedBy(")", this.expression());
    if (tokens.accept("{")) return this.braces(first);
    if (tokens.accept("[")) return this.brackets(first);
    if (tokens.accept("<<")) return this.angles(first);
    if (tokens.accept("WF_", "SF_")) {
      const subscript = this.subscript();
      return this.apply(first, first.text, this.closedBy(")", this.after("(")), subscript);
    }
    throw tokens.unexpected("an expression");
  }

  private reference(first: Token, takesArguments: boolean, instance?: Application): Application {
    const name = this.tokens.name().text;
    const hasArguments = takesArguments && this.continuesWith("(");
    const args = hasArguments ? this.closedBy(")", this.tokens.list(() => this.argument())) : [];
    const reference = { ...this.apply(first, name, ...args), instance };
    if (!this.continuesWith("!")) return reference;
    if (this.tokens.peek().kind !== "name") throw new UnsupportedError(first, `anything but a name after ${name}!`);
    return this.reference(first, takesArguments, reference);
  }

  /** In `WF_vars(A)`, the parenthesis does not belong to `vars`. */
  private subscript(): Expression {
    const first = this.tokens.peek();
    return first.kind === "name" ? this.reference(first, false) : this.primary(first);
  }

  private angles(first: Token): Expression {
    const items = this.tokens.at(">>") ? [] : this.tokens.list(() => this.expression());
    if (items.length === 1 && this.tokens.accept(">>_")) return this.apply(first, "<<A>>_", items[0], this.subscript());
    return this.apply(first, "<<>>", ...this.closedBy(">>", items));
  }

  private braces(first: Token): Expression {
    const { tokens } = this;
    if (tokens.accept("}")) return this.apply(first, "{}");
    const bounds = this.boundsBefore(":");
    if (bounds?.length === 1) return this.bind(first, "filter", bounds, this.closedBy("}", this.after(":")));
    if (bounds !== undefined) throw new SpecError(first, "a set filter binds one name or one tuple of names");
    const items = tokens.list(() => this.expression());
    if (items.length > 1 || !tokens.accept(":")) return this.apply(first, "{}", ...this.closedBy("}", items));
    return this.bind(first, "map", this.closedBy("}", this.bounds()), items[0]);
  }

  private brackets(first: Token): Expression {
    const { tokens } = this;
    const separator = ["|->", ":"].find((symbol) => tokens.peek().kind === "name" && tokens.at(symbol, 1));
    if (separator !== undefined) {
      const fields = tokens.list(() => [this.fieldName(), this.after(separator)]).flat();
      return this.apply(first, `[a ${separator} b]`, ...this.closedBy("]", fields));
    }
    const bounds = this.boundsBefore("|->");
    if (bounds !== undefined) return this.bind(first, "function", bounds, this.closedBy("]", this.after("|->")));
    const base = this.expression();
    if (tokens.at("->")) return this.apply(first, "[S -> T]", base, this.closedBy("]", this.after("->")));
    if (tokens.accept("]_")) return this.apply(first, "[A]_", base, this.subscript());
    if (!tokens.accept("EXCEPT")) throw tokens.unexpected('"EXCEPT", "->" or "]_"');
    const updates = this.closedBy("]", tokens.list(() => this.update()));
    return { kind: "except", at: tokens.since(first), base, updates };
  }

  private update(): Except["updates"][number] {
    this.tokens.expect("!");
    const path: Expression[] = [];
    for (let key = this.selector(); key !== undefined; key = this.selector()) path.push(key);
    if (path.length === 0) throw this.tokens.unexpected('"." or "["');
    return { path, value: this.after("=") };
  }

  /** Takes bounds only if `symbol` follows them: `{x \in S}` and `[x \in S]_v` begin in the same way. */
  private boundsBefore(symbol: string): Bound[] | undefined {
    const { tokens } = this;
    const start = tokens.position;
    try {
      const bounds = this.bounds();
      if (tokens.at(symbol) && bounds.every((bound) => bound.set !== undefined)) return bounds;
    } catch (error) {
      // Read as an expression, the same text will give the better message.
      if (!(error instanceof SpecError)) throw error;
    }
    tokens.position = start;
    return undefined;
  }

  protected after(symbol: string): Expression {
    this.tokens.expect(symbol);
    return this.expression();
  }

  protected closedBy<T>(symbol: string, content: T): T {
    this.tokens.expect(symbol);
    return content;
  }

  protected bind(first: Place, binder: Binding["binder"], bounds: Bound[], body: Expression): Binding {
    return { kind: "bind", at: this.tokens.since(first), binder, bounds, body };
  }

  private apply(first: Place, name: string, ...args: Expression[]): Application {
    return application(this.tokens.since(first), name, ...args);
  }
}
