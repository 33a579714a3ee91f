import { ESLint } from "eslint";
import { expect, test } from "vitest";
import { PACKAGE_ROOT } from "../host/paths.js";

const eslint = new ESLint({ cwd: PACKAGE_ROOT });

test.each([
  ["ref-kernel/net/x.ts", 'import "../limits.js";', true],
  ["ref-kernel/x.ts", 'import "node:fs";', false],
  ["ref-kernel/x.ts", 'export * from "../model/x.js";', false],
  ["model/x.ts", 'import "../ref-kernel/machine.js";', true],
  ["model/x.ts", 'import "../x86-backend/compile.js";', false],
  ["x86-backend/x.ts", 'import "../ref-kernel/layout.js";', true],
  ["x86-backend/x.ts", 'import "../ref-kernel/machine.js";', false],
  ["boot/launcher/x.ts", 'import "../../model/x.js";', false],
  ["host/x.ts", 'import "../property-tests/x.js";', false],
  ["host/x.ts", 'import "./testing/scratch.js";', false],
  ["cli/x.ts", 'await import("../boot/image.js");', false],
  ["cli/x.test.ts", 'import "../boot/image.js";', true],
  ["examples/x.ts", 'import "node:fs";', false],
])("in %s, %s is allowed: %s", async (filePath, code, allowed) => {
  const [{ messages }] = await eslint.lintText(code, { filePath });
  expect(messages.map(({ ruleId }) => ruleId)).toEqual(allowed ? [] : ["plurix/layering"]);
});
