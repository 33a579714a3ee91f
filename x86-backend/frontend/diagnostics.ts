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

/** The checker's advice for these is to install types or to change tsconfig.json, and neither would help. */
const UNKNOWN_GLOBAL: ReadonlySet<number> = new Set([2580, 2581, 2582, 2583, 2584, 2591, 2592, 2593, 2867, 2868]);
const NEWER_MEMBER = 2550;

/**
 * The errors that a cast or an annotation would also silence: a value of the wrong or of no type, or a missing or
 * protected property. Compiled code copes with those. It relies on the absence of others, such as an assignment to a
 * `const`.
 */
const CAST_LIKE: ReadonlySet<number> = new Set([
  2322, 2339, 2341, 2344, 2345, 2349, 2351, 2352, 2353, 2355, 2362, 2363, 2365, 2366, 2367, 2416, 2420, 2445, 2454,
  2488, 2511, 2531, 2532, 2538, 2540, 2542, 2551, 2554, 2556, 2564, 2571, 2683, 2704, 2722, 2739, 2740, 2741, 2769,
  2790, 7005, 7006, 7015, 7031, 7034, 7053, 18046, 18047, 18048,
]);

/** The checker has given up narrowing in a very long body. Its types are then `any`, which only makes code slower. */
const TOO_LONG_TO_NARROW = 2563;

const SUPPRESSION = /^\s*(\/\/+|\/\*+)\s*@ts-(ignore|expect-error)/;

/** Makes the checker report what `@ts-nocheck`, `@ts-ignore` and `@ts-expect-error` would hide. `report` decides. */
export function ignoreDirectives(file: ts.SourceFile): void {
  Object.assign(file, { checkJsDirective: undefined, commentDirectives: undefined });
}

function isSuppressed({ file, start, code }: ts.Diagnostic): boolean {
  if (code === TOO_LONG_TO_NARROW) return true;
  if (file === undefined || start === undefined || !CAST_LIKE.has(code)) return false;
  const { line } = file.getLineAndCharacterOfPosition(start);
  const starts = file.getLineStarts();
  return line > 0 && SUPPRESSION.test(file.text.slice(starts[line - 1], starts[line]));
}

function explain({ file, start = 0, length = 0, code, messageText }: ts.Diagnostic): string {
  const name = `\`${file?.text.slice(start, start + length)}\``;
  if (UNKNOWN_GLOBAL.has(code)) return `${name} is not supported: use ES2022, \`console\` and the module "plurix-ts"`;
  if (code === NEWER_MEMBER) return `${name} is not supported: use what ES2022 has`;
  return `${ts.flattenDiagnosticMessageText(messageText, "\n")} (TS${code})`;
}

/** Throws the first error among `diagnostics`. `file` takes the blame for one that has no place. */
export function report(diagnostics: readonly ts.Diagnostic[], file: ts.SourceFile): void {
  const first = diagnostics.find((each) => each.category === ts.DiagnosticCategory.Error && !isSuppressed(each));
  if (first !== undefined) throw errorAt(first.file ?? file, first.start ?? 0, explain(first));
}

/** Parsing, checking and lowering recurse along the source, and along chains of declarations that name each other. */
export function withinStack<T>(file: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof RangeError && error.message.includes("call stack"))) throw error;
    throw errorInFile(file, "the source is nested or chained too deeply to compile: name the inner parts");
  }
}
