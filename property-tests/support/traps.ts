// The classic mistakes of this kind of protocol, as edits to the kernel's real text. They are only ever
// applied to a copy. If the kernel changes so that an edit no longer fits, planting it fails.
import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const KERNEL_DIRECTORY = fileURLToPath(new URL("../../ref-kernel", import.meta.url));

interface Edit {
  /** Under ref-kernel/. */
  readonly file: string;
  /** Must occur exactly once. */
  readonly from: string;
  readonly to: string;
}

export interface Mutation {
  readonly trap: number;
  readonly mistake: string;
  /** What it breaks: what transactions see and print, or their progress. */
  readonly breaks: "history" | "progress";
  /** Whether it takes a step that the spec forbids. The rest only omit steps, or spoil what the spec leaves out. */
  readonly showsInTrace: boolean;
  readonly edits: readonly Edit[];
}

const PAGING = "protocol/paging.ts";
const PAGE_TABLE = "protocol/page-table.ts";
const TRANSACTIONS = "protocol/transactions.ts";
const VERSION_CHECK = "version !== state.pages.versionOf(page)";

export const KERNEL_MUTATIONS: readonly Mutation[] = [
  {
    trap: 1,
    mistake: "a page reply older than an applied invalidation is installed",
    breaks: "history",
    showsInTrace: true,
    edits: [{ file: PAGING, from: VERSION_CHECK, to: "version > state.pages.versionOf(page)" }],
  },
  {
    trap: 2,
    mistake: "a page reply newer than the reader's snapshot is installed",
    breaks: "history",
    showsInTrace: true,
    edits: [{ file: PAGING, from: VERSION_CHECK, to: "version < state.pages.versionOf(page)" }],
  },
  {
    trap: 3,
    mistake: "the owner serves its uncommitted bytes",
    breaks: "history",
    showsInTrace: true,
    edits: [{ file: PAGING, from: "state.pages.committedFrame(page)", to: "state.pages.visibleFrame(page)" }],
  },
  {
    trap: 4,
    mistake: "a node commits before it has applied every earlier write set",
    breaks: "history",
    showsInTrace: true,
    edits: [{ file: TRANSACTIONS, from: " && state.applied === state.latest", to: "" }],
  },
  {
    trap: 5,
    mistake: "nothing tells a node that it has lost the last write set",
    breaks: "progress",
    showsInTrace: false,
    edits: [
      { file: "page-server/page-server.ts", from: "this.probeRetry.start();", to: "this.probeRetry.stop();" },
    ],
  },
  {
    // Commit numbers make the PageServer refuse the second holder's commit, which then waits for ever.
    trap: 6,
    mistake: "a repeated grant makes a second token",
    breaks: "progress",
    showsInTrace: true,
    edits: [{ file: "protocol/token.ts", from: "grant.a !== state.turn + 1", to: "grant.a < state.turn" }],
  },
  {
    trap: 6,
    mistake: "a lost grant leaves no token",
    breaks: "progress",
    showsInTrace: false,
    edits: [
      {
        file: "page-server/lender.ts",
        from: "resendGrant(): boolean {",
        to: "resendGrant(): boolean { if (this.lentAt >= 0) return false;",
      },
    ],
  },
  {
    trap: 7,
    mistake: "only written pages count for collisions",
    breaks: "history",
    showsInTrace: true,
    edits: [{ file: TRANSACTIONS, from: "pages.isRead(state.bodies.word(", to: "pages.isWritten(state.bodies.word(" }],
  },
  {
    trap: 8,
    mistake: "an abort leaves a page unrestored",
    breaks: "history",
    showsInTrace: true,
    edits: [
      {
        file: PAGE_TABLE,
        from: "this.machine.releaseFrame(this.drafts[page]);",
        to: "this.replace(page, this.drafts[page]);",
      },
    ],
  },
  {
    trap: 8,
    mistake: "an abort leaves its output",
    breaks: "history",
    showsInTrace: false,
    edits: [
      { file: TRANSACTIONS, from: "awaited = NO_PAGE;\n    this.dropBody();", to: "awaited = NO_PAGE;" },
      { file: TRANSACTIONS, from: "readCount === 0 && this.outputBytes === 0", to: "readCount === 0" },
    ],
  },
  {
    trap: 9,
    mistake: "a node that waits for a page or the token stops serving its own",
    breaks: "progress",
    showsInTrace: false,
    edits: [
      {
        file: PAGING,
        from: "const page: int = request.a;",
        to: "const page: int = request.a; if (state.awaited !== NO_PAGE || state.claim) return false;",
      },
    ],
  },
  {
    // Ownership moves only with a commit, whose writer has the page. The mutant moves it with the reply.
    trap: 10,
    mistake: "the old owner drops a page that the new owner never got",
    breaks: "progress",
    showsInTrace: true,
    edits: [
      { file: PAGING, from: "bodies.release(body);", to: "bodies.release(body); state.pages.disown(page);" },
      {
        file: PAGE_TABLE,
        from: "install(page: int): int {",
        to: `disown(page: int): void { this.flags[page] &= ~OWNED; }
             install(page: int): int { this.flags[page] |= OWNED;`,
      },
    ],
  },
];

/** Makes `directory` a copy of ref-kernel/ with those edits. */
export function copyKernel(directory: string, edits: readonly Edit[]): void {
  cpSync(KERNEL_DIRECTORY, directory, { recursive: true, filter: (path) => !path.endsWith(".test.ts") });
  for (const { file, from, to } of edits) {
    const parts = readFileSync(join(directory, file), "utf8").split(from);
    if (parts.length !== 2) {
      const found = `ref-kernel/${file} has ${JSON.stringify(from)} ${parts.length - 1} times, not once`;
      throw new Error(`${found}: update the edit in property-tests/support/traps.ts`);
    }
    writeFileSync(join(directory, file), parts.join(to));
  }
}

/** Makes `directory` a copy of ref-kernel/ with the first mutation of that trap. */
export function plant(trap: number, directory: string): void {
  const mutation = KERNEL_MUTATIONS.find((each) => each.trap === trap);
  if (mutation === undefined) throw new Error(`there is no trap ${trap} to plant in the kernel`);
  copyKernel(directory, mutation.edits);
}
