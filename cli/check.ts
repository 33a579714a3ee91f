// `plurix check`: model-checks the project's models, or a user's own.
import { type Command, Option } from "commander";
import type { CheckOptions, CheckReport, ModelReport } from "../host/check.js";
import { ExitStatus } from "../host/errors.js";
import { progress } from "./progress.js";

interface Flags extends Pick<CheckOptions, "all" | "spec" | "engine"> {
  readonly json?: boolean;
}

export function registerCheck(program: Command): void {
  const engine = new Option("--engine <engine>", "auto is TLC if Java and its jar are here, and else embedded");
  program
    .command("check")
    .description("model-check the protocol's spec, or your own")
    .argument("[models...]", ".cfg files; with none, the project's quick models")
    .addOption(engine.choices(["auto", "embedded", "tlc"]).default("auto"))
    .option("--spec <file>", "the module that the models go with, if Foo.cfg does not go with Foo.tla")
    .option("--all", "check the project's large models too")
    .option("--json", "print the results as JSON, and counterexamples on standard error")
    .action(async (models: string[], flags: Flags) => {
      const { check } = await import("../host/check.js");
      const report = await check({ ...flags, models, progress });
      progress.clear();
      print(report, flags.json ?? false, models.length === 0);
      if (!report.ok) process.exitCode = ExitStatus.Failure;
    });
}

function print({ models, neverTaken }: CheckReport, json: boolean, isProject: boolean): void {
  const failures = models.filter((report) => !report.ok);
  const explain = json ? console.error : console.log;
  for (const { model, explanation } of failures) explain(`${model}: ${explanation}\n`);
  if (json) console.log(JSON.stringify(models.map(summarize), undefined, 2));
  else printTable(models);
  for (const action of neverTaken) {
    if (isProject) explain(`FAILED: the action ${action} is never taken in any quick model`);
    else console.error(`warning: the action ${action} is never taken`);
  }
}

function summarize({ model, engine, ok, distinctStates, violated }: ModelReport): object {
  return { model, engine, ok, distinctStates, violated };
}

function printTable(models: readonly ModelReport[]): void {
  const counts = models.map(({ distinctStates }) => distinctStates.toLocaleString("en"));
  const nameWidth = Math.max(...models.map(({ model }) => model.length));
  const countWidth = Math.max(...counts.map((count) => count.length));
  models.forEach(({ model, engine, ok, violated }, index) => {
    const verdict = ok ? "ok" : `FAILED: ${violated ?? "error"}`;
    console.log(`${model.padEnd(nameWidth)}  ${counts[index].padStart(countWidth)} states  ${engine}  ${verdict}`);
  });
}
