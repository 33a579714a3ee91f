// npm's `prepare` step: builds dist/, and the declarations that an editor reads for `import ... from "plurix-ts"`.
import { rmSync } from "node:fs";
import { fileURLToPath } from "node:url";
import ts from "typescript";
import { build } from "./build.js";

const inPackage = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));

build();
rmSync(inPackage("dist/types"), { recursive: true, force: true });
const { diagnostics } = ts
  .createProgram([inPackage("ref-kernel/api.ts")], {
    target: ts.ScriptTarget.ES2022,
    module: ts.ModuleKind.NodeNext,
    lib: ["lib.es2023.d.ts"],
    types: [],
    strict: true,
    declaration: true,
    emitDeclarationOnly: true,
    rootDir: inPackage("ref-kernel"),
    outDir: inPackage("dist/types"),
  })
  .emit();
for (const { messageText } of diagnostics) console.error(ts.flattenDiagnosticMessageText(messageText, "\n"));
if (diagnostics.length > 0) process.exitCode = 1;
