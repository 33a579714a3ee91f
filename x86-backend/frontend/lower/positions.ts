// The places in the source that instructions carry. A program's also name their function, for the stack of an error.
import ts from "typescript";
import type { SourcePosition } from "../../ir/ir.js";
import type { Compilation } from "../compilation.js";
import { ownerOf } from "../scopes.js";
import { plainName, wrapped } from "../syntax.js";

function nameOf(node: ts.Node): string {
  const { name } = node as ts.NamedDeclaration;
  return (name && plainName(name)) ?? "";
}

/** Much as Node names it. Empty for a top level and for an anonymous function. */
function titleOf(owner: ts.Node): string {
  if (ts.isSourceFile(owner)) return "";
  if (ts.isClassLike(owner)) return `new ${nameOf(owner)}`;
  if (ts.isClassLike(owner.parent)) return `${nameOf(owner.parent)}.${nameOf(owner)}`;
  return nameOf(owner) || (ts.isExpression(owner) ? nameOf(wrapped(owner).parent) : "");
}

/** As in Node, a property access and a method call are at the member's name. */
export function positionOf(unit: Compilation, node: ts.Node): SourcePosition {
  const target = ts.isCallExpression(node) ? node.expression : node;
  const source = node.getSourceFile();
  const start = (ts.isPropertyAccessExpression(target) ? target.name : node).getStart(source);
  const { line, character } = source.getLineAndCharacterOfPosition(start);
  const within = unit.isKernel ? undefined : titleOf(ownerOf(node));
  return { file: unit.pathOf(source), line: line + 1, column: character + 1, within };
}
