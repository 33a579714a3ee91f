// The vitest reporter of the property-test stage. It runs in vitest's process.
import { relative } from "node:path";
import type { Reporter, SerializedError, TestCase, TestModule } from "vitest/node";
import { ExitStatus } from "../errors.js";
import { PACKAGE_ROOT } from "../paths.js";
import { tellParent } from "./stage-process.js";

/** For each file, the names of the tests that passed. */
export type PassedTests = Record<string, string[]>;

function fileOf(module: TestModule): string {
  return relative(PACKAGE_ROOT, module.moduleId);
}

function fail(what: string, errors: ReadonlyArray<{ readonly message?: string }> = []): void {
  const lines = errors.flatMap(({ message = "" }) => message.split("\n"));
  tellParent({ failure: [what, ...lines].join("\n  "), exitStatus: ExitStatus.Failure });
}

export default class PropertyReporter implements Reporter {
  private passedCount = 0;

  onTestCaseResult(test: TestCase): void {
    const { state, errors } = test.result();
    if (state === "passed") tellParent({ status: `${++this.passedCount} passed` });
    if (state === "failed") fail(`a property test failed: ${fileOf(test.module)} > ${test.fullName}`, errors);
  }

  onTestRunEnd(modules: ReadonlyArray<TestModule>, unhandled: ReadonlyArray<SerializedError>): void {
    if (unhandled.length > 0) return fail("the property tests threw outside any test", unhandled);
    if (this.passedCount === 0 && modules.every((module) => module.ok())) return fail("no property test ran");
    const result: PassedTests = {};
    for (const module of modules.toSorted((a, b) => (a.moduleId < b.moduleId ? -1 : 1))) {
      const errors = [module, ...module.children.allSuites()].flatMap((suite) => suite.errors());
      if (!module.ok()) return fail(`${fileOf(module)} failed outside its tests`, errors);
      result[fileOf(module)] = [...module.children.allTests("passed")].map((test) => test.fullName);
    }
    tellParent({ result });
  }
}
