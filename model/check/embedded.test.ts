// Holds the embedded engine to the verdicts and state counts that TLC 1.7.4 gave for the same models.
import { describe, expect, test } from "vitest";
import { UnsupportedError } from "../tla/source.js";
import { checkEmbedded, refineActions } from "./embedded.js";
import type { Model } from "./model.js";
import { modelOf, tableOf } from "./testing/models.js";

function verdict(model: Model) {
  try {
    const { ok, distinctStates, violated } = checkEmbedded(model);
    return ok ? `${distinctStates} states` : violated === undefined ? "error" : `violates ${violated}`;
  } catch (error) {
    if (error instanceof UnsupportedError) return "refused";
    throw error;
  }
}

// Module | model | TLC's verdict | "refused", if we give none
test.each(tableOf("verdicts.txt"))("%s: %s", (...[module, config, fromTlc, refused]) => {
  expect(verdict(modelOf(module, config))).toBe(refused === undefined ? fromTlc : "refused");
});

// Graphs, fairness and properties, random but for the last two. The edge 12 goes from x = 1 to x = 2.
test.each(tableOf("graphs.txt"))("A = %s, B = %s, C = %s, under %s: %s %s", (a, b, c, fairness, property, fromTlc) => {
  const text = `---- MODULE Graph ----
    EXTENDS Naturals
    VARIABLE x
    Along(edges) == \\E e \\in edges : x = e \\div 10 /\\ x' = e % 10
    A == Along(${a})
    B == Along(${b})
    C == Along(${c})
    Next == A \\/ B \\/ C
    Spec == x = 1 /\\ [][Next]_x /\\ ${fairness}
    P == ${property}
    ====`;
  const { violated } = checkEmbedded(modelOf("Graph", "SPECIFICATION Spec PROPERTY P CHECK_DEADLOCK FALSE", text));
  expect(violated).toBe(fromTlc === "holds" ? undefined : "P");
});

describe("a counterexample", () => {
  const LOCK = "CONSTANTS Procs = {a, b} Spares = {s} Nobody = Nobody";
  const explain = (module: string, config: string) => checkEmbedded(modelOf(module, config)).explanation?.split("\n");

  test("is a shortest one, and shows each step's action, arguments and changes", () => {
    expect(explain("Lock", `${LOCK} Enter <- Barge SPECIFICATION Spec INVARIANT Exclusion`)).toEqual([
      "Exclusion is violated.",
      "1. Initial state",
      "     holder = Nobody",
      '     pc = (a :> "idle" @@ b :> "idle")',
      "     spare = s",
      "2. Ask(b)",
      '     pc[b]: "idle" -> "waiting"',
      "3. Ask(a)",
      '     pc[a]: "idle" -> "waiting"',
      "4. Barge(b)",
      '     pc[b]: "waiting" -> "inside"',
      "5. Barge(a)",
      '     pc[a]: "waiting" -> "inside"',
    ]);
  });

  test("to liveness ends in a fair cycle", () => {
    const steps = explain("Lock", `${LOCK} SPECIFICATION Weak PROPERTY Everyone`)?.filter((line) => line[0] !== " ");
    expect(steps?.slice(2)).toEqual([
      "2. Ask(b)",
      "3. Ask(a)",
      "4. Enter(a)",
      "It then returns to state 2, and repeats for ever.",
    ]);
  });

  test("to liveness may end in stuttering", () => {
    const lines = explain("Counter", "CONSTANT Max = 2 SPECIFICATION Stops PROPERTY Returns CHECK_DEADLOCK FALSE");
    expect(lines?.slice(-2)).toEqual(["     x: 1 -> 2", "It then stays in this state for ever."]);
  });

  test("leads to the state in which evaluation fails", () => {
    const lines = explain("Actions", "CONSTANT Step <- Plus1 INIT Init NEXT Undefined");
    expect(lines?.[0]).toMatch(/^Evaluation failed in the last state, at .*Actions.tla:\d+:1: Head of empty sequence$/);
    expect(lines?.at(-2)).toBe("     q: <<1>> -> <<>>");
  });
});

test("tells which actions are taken, also under a quantifier that depends on the state", () => {
  const { actions } = checkEmbedded(modelOf("Actions", "CONSTANT Step <- Plus1 INIT Init NEXT Hidden"));
  expect(actions).toEqual({ Taken: true, Dead: false });
});

describe("in a module where x toggles", () => {
  const check = (definitions: string, config: string) => () => {
    const toggle = "EXTENDS Naturals VARIABLE x Init == x = 0 Next == x' = 1 - x";
    const text = `---- MODULE M ----\n${toggle}\n${definitions}\n====`;
    return checkEmbedded(modelOf("M", `INIT Init NEXT Next ${config}`, text));
  };

  test.each([
    ["P == \\A n \\in Nat : n < 200", "INVARIANT P", /M.tla:3:15: .* does not support Nat, except on the right/],
    ["P == \\EE y : [](x = y)", "PROPERTY P", /M.tla:3:6: .* does not support \\EE/],
    ["P == [](x = 0) -+-> [](x = 1)", "PROPERTY P", /M.tla:3:6: .* does not support this use of a temporal formula/],
    ["P == [][Next \\cdot Next]_x", "PROPERTY P", /M.tla:3:9: .* does not support \\cdot/],
    ["P == [][(ENABLED Next)']_x", "PROPERTY P", /M.tla:3:10: .* does not support ENABLED under a prime/],
    ["RECURSIVE F(_) F(v) == v' P == [][F(x) = x]_x", "PROPERTY P", /M.tla:3:24: .* parameter under a prime/],
    ["P == x' = x", "INVARIANT P", /M.cfg:1:31: P has primes/],
    ["P == [](x' # x)", "PROPERTY P", /M.tla:3:1: an action in a temporal formula must be written/],
    ["ASSUME x = 0", "", /M.tla:3:8: an assumption may mention only constants/],
    ["S == {} P == <>(x = 1)", "SYMMETRY S PROPERTY P", /SYMMETRY can hide a liveness violation/],
    ["", "INVARIANT Typo", /M.cfg:1:31: Typo is not defined in module M/],
  ])("refuses %s %s", (definitions, config, message) => {
    expect(check(definitions, config)).toThrow(message);
  });
});

test("a search of many batches counts each state once, and finds a violation in the last", () => {
  const text = `---- MODULE Grid ----
    EXTENDS Naturals
    VARIABLES x, y
    Init == x \\in 1..3000 /\\ y = 0
    Next == y' = (y + 1) % 3 /\\ UNCHANGED x
    Spec == Init /\\ [][Next]_<<x, y>> /\\ WF_y(Next /\\ x < 3000)
    NotLast == x + y < 3002
    Cycles == []<>(y = 2 \\/ x = 3000)
    AllCycle == []<>(y = 2)
    ====`;
  const check = (config: string) => verdict(modelOf("Grid", `SPECIFICATION Spec ${config}`, text));
  expect(check("PROPERTY Cycles")).toBe("9000 states");
  expect(check("PROPERTY AllCycle")).toBe("violates AllCycle");
  expect(check("INVARIANT NotLast")).toBe("violates NotLast");
});

test("actions that TLC hides under the name of another are told apart", () => {
  const text = `---- MODULE Inbox ----
    VARIABLE net
    Init == net = {1}
    Live(m) == m = 1 /\\ net' = {2}
    Dead(m) == m = 7 /\\ net' = {}
    Next == net' = {1} \\/ \\E m \\in net : Live(m) \\/ Dead(m)
    ====`;
  const fromTlc = { engine: "tlc", ok: true, distinctStates: 2, actions: { Next: true } } as const;
  const { actions } = refineActions(modelOf("Inbox", "INIT Init NEXT Next", text), fromTlc);
  expect(actions).toEqual({ Next: true, Live: true, Dead: false });
});
