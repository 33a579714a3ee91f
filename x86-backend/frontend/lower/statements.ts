// Statements, but for loops and `switch`.
import ts from "typescript";
import { refuse } from "../diagnostics.js";
import { isGlobal, isVar } from "../scopes.js";
import { isErased } from "../syntax.js";
import { lowerClass } from "./class-definitions.js";
import { branchOn } from "./conditions.js";
import { checkSuperCalled, staysZero } from "./constructors.js";
import type { Context } from "./context.js";
import { lowerEnum, lowerNamespace } from "./enums.js";
import { lowerTry } from "./exceptions.js";
import { lowerExpression } from "./expressions.js";
import { lowerJump, lowerLabeled, lowerLoop, lowerSwitch } from "./loops.js";
import { bind } from "./patterns.js";
import { positionOf } from "./positions.js";
import { enterScope, hoistFunctions, initialize } from "./variables.js";

const { SyntaxKind } = ts;

/** They have done all that they do before the first statement runs, or do nothing. */
const INERT: ReadonlySet<ts.SyntaxKind> = new Set([
  SyntaxKind.EmptyStatement,
  SyntaxKind.DebuggerStatement,
  SyntaxKind.FunctionDeclaration,
  SyntaxKind.ImportDeclaration,
  SyntaxKind.ImportEqualsDeclaration,
  SyntaxKind.ExportDeclaration,
]);

export function lowerBlock(cx: Context, block: ts.Block): void {
  enterScope(cx, block);
  hoistFunctions(cx, block);
  lowerStatements(cx, block.statements);
}

export function lowerStatements(cx: Context, statements: readonly ts.Statement[]): void {
  for (const statement of statements) lowerStatement(cx, statement);
}

export function lowerStatement(cx: Context, node: ts.Statement): void {
  if (isErased(node) || INERT.has(node.kind)) return;
  cx.position = positionOf(cx.unit, node);

  if (ts.isExpressionStatement(node)) lowerExpression(cx, node.expression);
  else if (ts.isVariableStatement(node)) lowerDeclarations(cx, node.declarationList);
  else if (ts.isBlock(node)) lowerBlock(cx, node);
  else if (ts.isIfStatement(node)) lowerIf(cx, node);
  else if (ts.isReturnStatement(node)) lowerReturn(cx, node);
  else if (ts.isThrowStatement(node)) cx.throw(lowerExpression(cx, node.expression));
  else if (ts.isTryStatement(node)) lowerTry(cx, node);
  else if (ts.isIterationStatement(node, false)) lowerLoop(cx, node);
  else if (ts.isSwitchStatement(node)) lowerSwitch(cx, node);
  else if (ts.isLabeledStatement(node)) lowerLabeled(cx, node);
  else if (ts.isBreakOrContinueStatement(node)) lowerJump(cx, node);
  else if (ts.isClassDeclaration(node)) lowerClass(cx, node);
  else if (ts.isEnumDeclaration(node)) lowerEnum(cx, node);
  else if (ts.isModuleDeclaration(node)) lowerNamespace(cx, node);
  else if (ts.isExportAssignment(node)) lowerDefaultExport(cx, node);
  else refuse(node, "this kind of statement", "say it with functions, loops and `if`");
}

export function lowerDeclarations(cx: Context, list: ts.VariableDeclarationList): void {
  for (const declaration of list.declarations) {
    const { name, initializer } = declaration;
    // Constants and fixed functions need no place.
    if (ts.isIdentifier(name) && cx.unit.declarations.entityDeclaredBy(declaration) !== undefined) continue;
    if (initializer !== undefined) {
      bind(cx, declaration, lowerExpression(cx, initializer));
    } else if (!isVar(declaration)) {
      const variable = cx.unit.scopes.declaredBy(declaration);
      if (isGlobal(variable) && staysZero(cx, declaration)) continue;
      initialize(cx, variable, cx.unit.representations.of(variable) === "int" ? cx.int(0) : cx.undefined);
    }
  }
}

function lowerIf(cx: Context, node: ts.IfStatement): void {
  const [then, otherwise, end] = [cx.newBlock(), cx.newBlock(), cx.newBlock()];
  branchOn(cx, node.expression, then, otherwise);
  cx.start(then);
  lowerStatement(cx, node.thenStatement);
  cx.jump(end);
  cx.start(otherwise);
  if (node.elseStatement !== undefined) lowerStatement(cx, node.elseStatement);
  cx.jump(end);
  cx.start(end);
}

function lowerReturn(cx: Context, node: ts.ReturnStatement): void {
  checkSuperCalled(cx);
  cx.returnValue(node.expression && lowerExpression(cx, node.expression));
}

function lowerDefaultExport(cx: Context, node: ts.ExportAssignment): void {
  // The checker takes `export default name` for another name of the same thing.
  if (!ts.isIdentifier(node.expression)) {
    initialize(cx, cx.unit.scopes.declaredBy(node), lowerExpression(cx, node.expression));
  } else if (cx.unit.scopes.variableOf(node.expression)?.writers.length) {
    refuse(node, "a default export of a variable that changes", "export it by name");
  }
}
