// Turns refusals and the type checker's findings into CompileErrors.
import path from "node:path";
import ts from "typescript";
import { CompileError } from "../errors.js";

/** A path as the user would type it: relative when it lies below the working directory. */
function displayPath(file: string): string {
  const relative = path.relative(process.cwd(), file);
  return relative === "" || relative.startsWith("..") ? file : relative;
}

export function errorInFile(file: string, reason: string): CompileError {
  return new CompileError({ file: displayPath(file), line: 1, column: 1 }, reason);
}

export function errorAt(file: ts.SourceFile, position: number, reason: string): CompileError {
  const { line, character } = file.getLineAndCharacterOfPosition(position);
  return new CompileError({ file: displayPath(file.fileName), line: line + 1, column: character + 1 }, reason);
}

export function fail(node: ts.Node, reason: string): never {
  throw errorAt(node.getSourceFile(), node.getStart(), reason);
}

/** Refuses the construct `what`, and says what to write `instead`. */
export function refuse(node: ts.Node, what: string, instead: string): never {
  fail(node, `${what} is not supported: ${instead}`);
}

/** Throws the first error among `diagnostics`. `file` takes the blame for one that has no place. */
export function report(diagnostics: readonly ts.Diagnostic[], file: ts.SourceFile): void {
  const errors = diagnostics.filter((diagnostic) => diagnostic.category === ts.DiagnosticCategory.Error);
  const first = errors.at(0);
  if (first === undefined) return;
  const text = ts.flattenDiagnosticMessageText(first.messageText, "\n");
  const more = errors.length > 1 ? `, and ${errors.length - 1} more in this file` : "";
  throw errorAt(first.file ?? file, first.start ?? 0, `${text} (TS${first.code}${more})`);
}
