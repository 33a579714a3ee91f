// Plants each trap in the spec's real text, and has the embedded checker catch it on one of the shipped
// models. kernel-traps.test.ts does the same to the kernel.
import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { checkEmbedded } from "../model/check/embedded.js";
import { loadModel } from "../model/check/model.js";
import { specFile } from "../model/trace/spec-file.js";

/** `from` must occur exactly once in the module. */
type Edit = [module: string, from: string, to: string];

interface Mutant {
  mistake: string;
  model: string;
  violated: string;
  edits: Edit[];
}

const VERSION_CHECK = "m.number = version[n][m.page]";

/** These let a transaction see or commit what the abstract memory never had. */
const UNSAFE: Mutant[] = [
  {
    mistake: "trap 1: a page reply older than an applied invalidation is installed",
    model: "quick/LostWriteSet",
    violated: "Opacity",
    edits: [["Paging", VERSION_CHECK, "m.number <= version[n][m.page]"]],
  },
  {
    mistake: "trap 2: a page reply newer than the reader's snapshot is installed",
    model: "quick/LostWriteSet",
    violated: "Opacity",
    edits: [["Paging", VERSION_CHECK, "m.number >= version[n][m.page]"]],
  },
  {
    mistake: "trap 3: the owner serves its uncommitted bytes",
    model: "quick/LostWriteSet",
    violated: "Opacity",
    edits: [
      ["Paging", "Committed(n, m.page)", "copy[n][m.page]"],
      ["Model", "Committed(n, m.page)", "copy[n][m.page]"],
    ],
  },
  {
    mistake: "trap 4: a node commits before it has applied every earlier write set",
    model: "quick/Collision",
    violated: "Serializability",
    edits: [["Transactions", "/\\ applied[n] = latest[n]", ""]],
  },
  {
    mistake: "trap 7: only written pages count for collisions",
    model: "quick/Collision",
    violated: "Opacity",
    edits: [["Transactions", "reads[n] \\cap pages", "Writes(n) \\cap pages"]],
  },
  {
    mistake: "trap 8: an abort leaves a page unrestored",
    model: "quick/Turns",
    violated: "Opacity",
    edits: [["Transactions", "copy' = [copy EXCEPT ![n] = Restored(n)]", "copy' = copy"]],
  },
];

const OTHERS: Mutant[] = [
  {
    mistake: "trap 5: a write set is resent only to its writer, or when a later one shows the gap",
    model: "quick/LostWriteSet",
    violated: "NodesCatchUp",
    edits: [
      ["PageServer", "number <= stored", "number <= stored /\\ (number < stored \\/ tentative[Logged(number).node])"],
    ],
  },
  {
    mistake: "trap 6: a repeated grant makes a second token",
    model: "quick/Turns",
    violated: "OneToken",
    edits: [["Token", "m.turn = turn[n] + 1", 'm.turn >= turn[n] /\\ token[n] = "none"']],
  },
  {
    mistake: "trap 6: a lost grant leaves no token",
    model: "quick/LostWriteSet",
    violated: "ClaimsCommit",
    edits: [["PageServer", "ResendGrant(n) ==\n", "ResendGrant(n) ==\n    /\\ FALSE\n"]],
  },
  {
    // Two nodes must each fault on the other's page. The edit to Model.tla only shortens the search.
    mistake: "trap 9: a node that waits for a page stops serving its own",
    model: "quick/WriteSkew",
    violated: "PagesArrive",
    edits: [
      ["Paging", "m.page \\in owned[n]", "m.page \\in owned[n] /\\ awaited[n] = {}"],
      ["Model", "DoRead(n, p) ==", "DoRead(n, p) == p = n /\\ version[n][p] = 0 /\\"],
    ],
  },
  {
    // Ownership moves only with a commit, whose writer has the page. The mutant moves it with the reply.
    mistake: "trap 10: the old owner drops a page that the new owner never got",
    model: "quick/LostWriteSet",
    violated: "NoPageLost",
    edits: [
      [
        "Paging",
        "/\\ UNCHANGED <<nodeVars, serverVars>>",
        `/\\ owned' = [owned EXCEPT ![n] = owned[n] \\ {m.page}]
    /\\ UNCHANGED <<applied, version, copy, transactionVars, tokenVars, serverVars>>`,
      ],
      ["Paging", "applied, version, owned, reads", "applied, version, reads"],
      ["Paging", "/\\ copy' =", "/\\ owned' = [owned EXCEPT ![n] = owned[n] \\cup {m.page}] /\\ copy' ="],
    ],
  },
  {
    mistake: "a lease that never grows",
    model: "quick/Starvation",
    violated: "LongCommits",
    edits: [["Leases", "Min(2 * lease, MaxLease)", "lease"]],
  },
  {
    mistake: "a lease that never runs out",
    model: "quick/Starvation",
    violated: "RivalCommits",
    edits: [["Leases", "IF left = 1 /\\", "IF FALSE /\\"]],
  },
];

/** Checks the model for that one of its invariants and properties, since a mutant often breaks several. */
function expectViolation({ model, edits }: Mutant, property: string) {
  const overrides: Record<string, string> = {};
  for (const [module, from, to] of edits) {
    const parts = (overrides[module] ?? readFileSync(specFile(module), "utf8")).split(from);
    expect(parts, `${module}.tla must have ${from} once`).toHaveLength(2);
    overrides[module] = parts.join(to);
  }
  const file = join(dirname(specFile("Model")), "models", `${model}.cfg`);
  const configText = readFileSync(file, "utf8").replace(/^(INVARIANTS|PROPERTIES) (.*)$/gm, (_, section, names) =>
    names.split(" ").includes(property) ? `${section} ${property}` : "",
  );
  expect(checkEmbedded(loadModel(file, { overrides, configText }))).toMatchObject({ ok: false, violated: property });
}

for (const mutant of [...UNSAFE, ...OTHERS]) {
  test(`${mutant.violated} catches ${mutant.mistake}`, () => expectViolation(mutant, mutant.violated));
}

for (const mutant of UNSAFE) {
  test(`Refinement catches ${mutant.mistake}`, () => expectViolation(mutant, "Refinement"));
}
