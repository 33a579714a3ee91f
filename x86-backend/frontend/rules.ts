// Refusals that do not belong to the lowering of any one construct.
import ts from "typescript";
import type { Compilation } from "./compilation.js";
import { refuse } from "./diagnostics.js";
import { inherits } from "./entities.js";
import { isWrapper, walk } from "./syntax.js";

export function checkEverywhere(module: ts.SourceFile): void {
  walk(module, (node) => {
    if (ts.isDecorator(node)) refuse(node, "a decorator", "call the wrapping function yourself");
    if (node.kind === ts.SyntaxKind.AccessorKeyword) refuse(node, "`accessor`", "write a getter and a setter");
    if (ts.isVariableDeclarationList(node) && node.flags & ts.NodeFlags.Using) refuse(node, "`using`", "use `const`");
  });
}

/**
 * The kernel reads a field at the offset that the declared class gives it. TypeScript lets any object of the same
 * shape stand in for a class, so here that takes a cast, with which the author vouches for the layout.
 */
export function checkKernel(unit: Compilation, module: ts.SourceFile): void {
  walk(module, (node) => {
    if (!isConverted(node)) return;
    const expected = unit.types.checker.getContextualType(node);
    const actual = expected && unit.types.at(node);
    if (expected === undefined || actual === undefined || fits(unit, actual, expected, 0)) return;
    const [from, to] = [actual, expected].map((type) => unit.types.checker.typeToString(type));
    refuse(
      node,
      `in the kernel, using a \`${from}\` as a \`${to}\``,
      "make it an instance of that class, or ask for an interface",
    );
  });
}

/** Whether `node` is passed, returned or stored. */
function isConverted(node: ts.Node): node is ts.Expression {
  const { parent } = node;
  if (ts.isSourceFile(node) || isWrapper(parent)) return false;
  if (ts.isCallOrNewExpression(parent)) return parent.arguments?.includes(node as ts.Expression) ?? false;
  if (ts.isBinaryExpression(parent)) {
    return parent.right === node && parent.operatorToken.kind === ts.SyntaxKind.EqualsToken;
  }
  if (ts.isArrowFunction(parent)) return parent.body === node && !ts.isBlock(node);
  return (
    ts.isReturnStatement(parent) ||
    ((parent as { initializer?: ts.Node }).initializer === node && ts.isExpression(node))
  );
}

const MAX_ELEMENT_DEPTH = 4;

function fits(unit: Compilation, actual: ts.Type, expected: ts.Type, depth: number): boolean {
  if (actual === expected || depth > MAX_ELEMENT_DEPTH) return true;
  const { types, classes } = unit;
  const wanted = types.present(expected);
  return types.present(actual).every((part) => {
    if (part.flags & (ts.TypeFlags.Never | ts.TypeFlags.Any)) return true;
    const info = classes.namedBy(part);
    return (
      wanted.length === 0 ||
      wanted.some((option) => {
        const required = classes.namedBy(option);
        if (required === undefined) return true;
        if (info === undefined || !inherits(info, required)) return false;
        const [element, wantedElement] = [part, option].map((array) => array.getNumberIndexType());
        return (
          types.classOf(part) !== "Array" || !element || !wantedElement || fits(unit, element, wantedElement, depth + 1)
        );
      })
    );
  });
}
