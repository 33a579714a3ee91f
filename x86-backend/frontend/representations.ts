// Chooses how each local variable is held. It is unboxed only with a proof that all that is ever written to it is
// a number: the operators promise that, and in a program the declared type does not.
import ts from "typescript";
import type { Compilation } from "./compilation.js";
import { isIntValue } from "./constants.js";
import { elementWidthOf, isFloatWidth } from "./lower/elements.js";
import { mathFunctionOf, mathResult } from "./lower/math.js";
import { ARITHMETIC, BITWISE, withoutAssignment } from "./lower/operators.js";
import { viewAccessOf } from "./lower/raw-memory.js";
import { isGlobal, isVar, type Owner, ownerOf, type Variable } from "./scopes.js";
import { isUpdate, unwrap } from "./syntax.js";

/** From the narrowest to the widest. */
const ORDER = ["int", "float", "value"] as const;
export type Representation = (typeof ORDER)[number];

function widest(representations: readonly Representation[]): Representation {
  return ORDER[representations.reduce((rank, each) => Math.max(rank, ORDER.indexOf(each)), 0)];
}

export class Representations {
  private readonly chosen = new Map<Variable, Representation>();
  private readonly solved = new Set<Owner>();

  constructor(private readonly unit: Compilation) {}

  of(variable: Variable): Representation {
    if (!this.solved.has(variable.owner)) this.solve(variable.owner);
    return this.chosen.get(variable) ?? this.declared(variable);
  }

  /** Starts from the hope that all are ints, and widens until every write fits. */
  private solve(owner: Owner): void {
    this.solved.add(owner);
    const inferred = this.unit.scopes.ownedBy(owner).flatMap((variable) => {
      const initializer = this.inferableInitializer(variable);
      return initializer === undefined ? [] : [{ variable, sources: [initializer, ...variable.writers] }];
    });
    for (const { variable } of inferred) {
      const isAnnotated = this.unit.isKernel && (variable.declaration as ts.VariableDeclaration).type !== undefined;
      this.chosen.set(variable, isAnnotated ? "float" : "int");
    }
    for (let changed = true; changed;) {
      changed = false;
      for (const { variable, sources } of inferred) {
        const before = this.of(variable);
        const after = widest([
          before,
          ...sources.map((source) => (ts.isExpression(source) ? this.ofExpression(source) : "value")),
        ]);
        this.chosen.set(variable, after);
        changed ||= after !== before;
      }
    }
  }

  private inferableInitializer(variable: Variable): ts.Expression | undefined {
    const { declaration } = variable;
    if (!ts.isVariableDeclaration(declaration) || isGlobal(variable) || isVar(declaration)) return undefined;
    if (variable.usedEarly || (variable.captured && variable.writers.length > 0)) return undefined;
    const { types, isKernel } = this.unit;
    const isSettled =
      isKernel &&
      declaration.type !== undefined &&
      (types.isInt(types.at(declaration)) || !types.isNumber(types.at(declaration)));
    return isSettled ? undefined : declaration.initializer;
  }

  private declared(variable: Variable): Representation {
    const { declaration } = variable;
    const isTyped = ts.isVariableDeclaration(declaration) || ts.isParameter(declaration);
    return isTyped && (isGlobal(variable) || !variable.usedEarly)
      ? this.unit.declarations.formOf(declaration)
      : "value";
  }

  private ofExpression(expression: ts.Expression): Representation {
    const node = unwrap(expression);
    const constant = this.unit.constants.numberOf(node);
    if (constant !== undefined) return isIntValue(constant) ? "int" : "float";
    if (ts.isBinaryExpression(node)) return this.ofBinary(node);
    if (ts.isConditionalExpression(node)) {
      return widest([this.ofExpression(node.whenTrue), this.ofExpression(node.whenFalse)]);
    }
    if (ts.isPrefixUnaryExpression(node) && node.operator === ts.SyntaxKind.TildeToken) return "int";
    if (isUpdate(node) || (ts.isPrefixUnaryExpression(node) && node.operator !== ts.SyntaxKind.ExclamationToken)) {
      return this.ofArithmetic([node.operand]);
    }
    const math = ts.isCallExpression(node) ? mathFunctionOf(this.unit, node) : undefined;
    if (math !== undefined) return mathResult(math, this.ofArithmetic((node as ts.CallExpression).arguments));
    const variable = ts.isIdentifier(node) ? this.unit.scopes.variableOf(node) : undefined;
    const own = variable?.owner === ownerOf(node) ? this.of(variable) : "value";
    return own === "value" && this.unit.isKernel ? this.ofKernelRead(expression) : own;
  }

  private ofBinary({ left, operatorToken, right }: ts.BinaryExpression): Representation {
    if (operatorToken.kind === ts.SyntaxKind.EqualsToken) return this.ofExpression(right);
    const operator = withoutAssignment(operatorToken.kind);
    if (operator in BITWISE) return "int";
    if (operator === ts.SyntaxKind.SlashToken || operator === ts.SyntaxKind.AsteriskAsteriskToken) return "float";
    const { types } = this.unit;
    const mayConcatenate =
      operator === ts.SyntaxKind.PlusToken && ![left, right].every((side) => types.isNumber(types.at(side)));
    return operator in ARITHMETIC && !mayConcatenate ? this.ofArithmetic([left, right]) : "value";
  }

  /** Only the kernel computes with ints, since only it may panic when one overflows. */
  private ofArithmetic(operands: readonly ts.Expression[]): "int" | "float" {
    return this.unit.isKernel && operands.every((operand) => this.ofExpression(operand) === "int") ? "int" : "float";
  }

  private ofKernelRead(expression: ts.Expression): Representation {
    const { types } = this.unit;
    const node = unwrap(expression);
    if (types.isDeclaredInt(types.at(expression))) return "int";
    if (ts.isCallExpression(node) && viewAccessOf(this.unit, node) !== undefined) return "int";
    if (ts.isElementAccessExpression(node)) {
      const width = elementWidthOf(this.unit, node.expression);
      if (width !== undefined && width !== "value") return isFloatWidth(width) ? "float" : "int";
    }
    const isLength = ts.isPropertyAccessExpression(node) && node.name.text === "length" && !ts.isOptionalChain(node);
    return isLength && typeof types.soleClassOf(types.at(node.expression)) === "string" ? "int" : "value";
  }
}
