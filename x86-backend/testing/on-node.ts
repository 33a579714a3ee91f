// Runs a program's source under Node, as the reference for what it must print. It takes a process of its own,
// with real ES modules: a worker or a vm context differs in stack size, process.exit and what counts as an Error.
import { spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";
import ts from "typescript";

/** No test is timed: this only ends a program that hangs. */
const HANG_MS = 120_000;

export interface Outcome {
  readonly stdout: string;
  /** After an uncaught error, just the line that names it. */
  readonly stderr: string;
  /** The exit status, or the signal that ended the process. */
  readonly status: number | string | null;
}

/** Reports an uncaught error without Node's stack and source line. */
const MAIN = `
await import("./0.mjs").catch(async (error) => {
  const { inspect } = await import("node:util");
  console.error(error instanceof Error ? String(error) : "Uncaught " + inspect(error));
  process.exitCode = 1;
});
`;

/** One serial order, with no rollback: right for a program whose output is the same in every order. */
const SERIAL_API = `
export const transaction = (body) => body();
export function spawn(body) {
  try {
    const result = body();
    return { join: () => result };
  } catch (error) {
    return { join() { throw error; } };
  }
}
`;

function resolveImport(specifier: string, importer: string): string {
  const stem = resolve(dirname(importer), specifier).replace(/\.[jt]s$/, "");
  const found = [`${stem}.ts`, join(stem, "index.ts")].find((file) => statSync(file, { throwIfNoEntry: false }));
  if (found === undefined) throw new Error(`${importer} imports "${specifier}", which matches no file`);
  return found;
}

/** Erases the module's types, and points each import that remains at the name that `rename` gives. */
function transpile(file: string, rename: (specifier: string) => string): string {
  const { factory } = ts;
  const redirect = (node: ts.Statement): ts.Statement => {
    if (!ts.isImportDeclaration(node) && !ts.isExportDeclaration(node)) return node;
    if (node.moduleSpecifier === undefined) return node;
    const target = factory.createStringLiteral(rename((node.moduleSpecifier as ts.StringLiteral).text));
    return ts.isImportDeclaration(node)
      ? factory.createImportDeclaration(undefined, node.importClause, target)
      : factory.createExportDeclaration(undefined, false, node.exportClause, target);
  };
  return ts.transpileModule(readFileSync(file, "utf8"), {
    compilerOptions: { target: ts.ScriptTarget.ES2022, module: ts.ModuleKind.ES2022 },
    transformers: { after: [() => (module) => factory.updateSourceFile(module, module.statements.map(redirect))] },
  }).outputText;
}

/** Writes `entry` as 0.mjs, and the modules that it reaches under the following numbers. */
function emitModules(entry: string, directory: string): void {
  const numbers = new Map([[entry, 0]]);
  for (const [file, number] of numbers) {
    const text = transpile(file, (specifier) => {
      if (specifier === "plurix-ts") return "./api.mjs";
      const target = resolveImport(specifier, file);
      if (!numbers.has(target)) numbers.set(target, numbers.size);
      return `./${numbers.get(target)}.mjs`;
    });
    writeFileSync(join(directory, `${number}.mjs`), text);
  }
}

export function runOnNode(file: string, args: readonly string[] = []): Outcome {
  const directory = mkdtempSync(join(tmpdir(), "plurix-node-"));
  try {
    emitModules(resolve(file), directory);
    writeFileSync(join(directory, "api.mjs"), SERIAL_API);
    writeFileSync(join(directory, "main.mjs"), MAIN);
    // An empty environment keeps FORCE_COLOR and NODE_OPTIONS from changing what Node prints.
    const options = { encoding: "utf8", env: {}, timeout: HANG_MS, maxBuffer: 2 ** 28 } as const;
    const result = spawnSync(process.execPath, [join(directory, "main.mjs"), ...args], options);
    if (result.error !== undefined) throw result.error;
    return { stdout: result.stdout, stderr: result.stderr, status: result.status ?? result.signal };
  } finally {
    rmSync(directory, { recursive: true });
  }
}
