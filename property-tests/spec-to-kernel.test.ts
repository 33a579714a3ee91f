// Spec to kernel: behaviours stepped from the TLA+ text drive the real kernel. After every step its
// mapped state must be the spec's, and it must refuse every step that the spec does not allow there.
import fc from "fast-check";
import { expect, test } from "vitest";
import { Lockstep, formatCall, type Call } from "../model/conformance/lockstep.js";
import { loadSpec } from "../model/tla/spec.js";
import { Stepper } from "../model/tla/stepper.js";
import { ACTIONS } from "../model/trace/actions.js";
import { specFile } from "../model/trace/spec-file.js";
import { Random } from "../model/simulator/random.js";
import { holds } from "./support/property.js";

/** A uniform walk aborts and repeats messages so often that it hardly ever commits. Others weigh 8. */
const WEIGHTS: Record<string, number> = {
  DoAbort: 0.3,
  DoDropClaim: 0.3,
  CommitReadOnly: 0.5,
  ResendClaim: 1,
  ResendCommit: 1,
  ResendGrant: 1,
  ResendReturn: 1,
  ResendWriteSet: 2,
  ForgetWriteSet: 2,
  DoServePage: 4,
  RequestPage: 4,
  RecallToken: 4,
  DoLose: 4,
  DoClaim: 4,
};
const CHOICES = 1000;

const steppers = new Map<string, Stepper>();

function stepperFor(nodeCount: number, pageCount: number) {
  const upTo = (count: number) => `{${Array.from({ length: count }, (_, index) => index + 1).join(", ")}}`;
  const config = `INIT Init NEXT Next
    CONSTANTS Nodes = ${upTo(nodeCount)} Writers = ${upTo(nodeCount)} Pages = ${upTo(pageCount)}
    OwnPageOnly = FALSE MaxCommits = 40 MaxTurns = 1000 MaxLosses = 1000 MayGiveUp = TRUE`;
  if (!steppers.has(config)) steppers.set(config, new Stepper(loadSpec(specFile("Model")), config));
  return steppers.get(config)!;
}

/** First an action, by weight, and then one of its instances. */
function choose<T extends Call>(steps: T[], [action, instance]: number[]): T {
  const names = [...new Set(steps.map((step) => step.action))].sort();
  const weight = (name: string) => WEIGHTS[name] ?? 8;
  let left = (action / CHOICES) * names.reduce((sum, name) => sum + weight(name), 0);
  const chosen = names.find((name) => (left -= weight(name)) < 0);
  const instances = steps.filter((step) => step.action === chosen);
  return instances[instance % instances.length];
}

/** Holds a write set back from a node that waits for a page or the token, so that those overtake it. */
function isHeldBack({ action, args }: Call, { awaited, claim, token }: any) {
  const index = (args[0] as number) - 1;
  if (action !== "Invalidate" && action !== "Restart") return false;
  return awaited[index].size > 0 || (claim[index] && token[index] === "none");
}

/** Returns the actions taken. */
function follow(nodeCount: number, pageCount: number, choices: number[][], holdsBack = false) {
  const stepper = stepperFor(nodeCount, pageCount);
  const kernel = new Lockstep(nodeCount, pageCount);
  const taken: Call[] = [];
  const fail = (problem: string) => new Error(`${problem}\nafter:\n  ${taken.map(formatCall).join("\n  ")}`);

  let [state] = stepper.initial();
  for (const choice of choices) {
    const steps = stepper.next(state);
    const forbidden = kernel.takeForbidden(steps);
    if (forbidden) throw fail(`the kernel takes ${formatCall(forbidden)}, which the spec does not allow`);

    const step = choose(steps.filter((each) => !(holdsBack && isHeldBack(each, state))), choice);
    if (!kernel.take(step)) throw fail(`the kernel refuses ${formatCall(step)}`);
    taken.push(step);
    state = step.state;
    const differences = kernel.differences(state);
    if (differences.length > 0) throw fail(differences.join("\n"));
  }
  return taken.map(({ action }) => action);
}

const choice = fc.noBias(fc.tuple(fc.nat(CHOICES - 1), fc.nat(CHOICES - 1)));

holds(
  "the kernel follows every behaviour of the spec",
  fc.property(
    fc.noBias(fc.constantFrom(2, 2, 3, 3, 4)),
    fc.integer({ min: 1, max: 3 }),
    fc.noBias(fc.array(choice, { maxLength: 300, size: "max" })),
    fc.noBias(fc.boolean()),
    (nodeCount, pageCount, choices, holdsBack) => void follow(nodeCount, pageCount, choices, holdsBack),
  ),
  { runs: 10 },
);

test("a weighted behaviour takes every action, and commits often", () => {
  const random = new Random(1);
  const choices = Array.from({ length: 600 }, () => [random.between(0, CHOICES - 1), random.between(0, CHOICES - 1)]);
  const taken = follow(3, 2, choices).map((action) => action.replace(/^Do/, ""));
  expect([...new Set(taken)].sort()).toEqual([...Object.keys(ACTIONS), "Lose"].sort());
  expect(taken.filter((action) => action === "StoreCommit").length).toBeGreaterThan(8);
});
