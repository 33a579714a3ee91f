// The operators that need no module of the user's: the language's own, and those of TLC's standard modules.

/** The arity of each parameter: `[0, 1]` for `SelectSeq(s, Test(_))`. */
export type Signature = readonly number[];

const NULLARY: Signature = [];
const UNARY: Signature = [0];
const BINARY: Signature = [0, 0];

function all(signature: Signature, names: string): [string, Signature][] {
  return names.split(" ").map((name) => [name, signature]);
}

/** Forms that the parser writes as applications, always with the right arguments. */
export const FORMS: ReadonlySet<string> = new Set([
  "/\\", "\\/", "\\X", "IF", "CASE", "'", "{}", "<<>>", "f[x]", "[a |-> b]", "[a : b]", "[S -> T]",
  "[A]_", "<<A>>_", "WF_", "SF_",
]);

export const LANGUAGE: ReadonlyMap<string, Signature> = new Map([
  ...all(NULLARY, "TRUE FALSE BOOLEAN STRING"),
  ...all(UNARY, "~ [] <> ENABLED UNCHANGED SUBSET UNION DOMAIN"),
  ...all(BINARY, "=> <=> ~> -+-> = # \\in \\notin \\subseteq \\cup \\cap \\ \\cdot"),
]);

const NATURALS = [...all(NULLARY, "Nat"), ...all(BINARY, "+ - * ^ < > <= >= % \\div ..")];
const INTEGERS = [...NATURALS, ...all(NULLARY, "Int"), ...all(UNARY, "-.")];

export const STANDARD_MODULES: ReadonlyMap<string, ReadonlyMap<string, Signature>> = new Map(
  Object.entries({
    Naturals: NATURALS,
    Integers: INTEGERS,
    Reals: [...INTEGERS, ...all(NULLARY, "Real Infinity"), ...all(BINARY, "/")],
    FiniteSets: all(UNARY, "Cardinality IsFiniteSet"),
    Sequences: [
      ...all(UNARY, "Seq Len Head Tail"),
      ...all(BINARY, "\\o Append"),
      ...all([0, 0, 0], "SubSeq"),
      ...all([0, 1], "SelectSeq"),
    ],
    TLC: [
      ...all(NULLARY, "JavaTime Any"),
      ...all(UNARY, "PrintT Permutations TLCGet RandomElement ToString TLCEval"),
      ...all(BINARY, ":> @@ Print Assert TLCSet"),
      ...all([0, 2], "SortSeq"),
    ],
    Bags: [
      ...all(NULLARY, "EmptyBag"),
      ...all(UNARY, "IsABag BagToSet SetToBag BagUnion SubBag BagCardinality"),
      ...all(BINARY, "BagIn CopiesIn (+) (-) \\sqsubseteq"),
      ...all([1, 0], "BagOfAll"),
    ],
    // Proof pragmas: the proofs that use them are skipped.
    TLAPS: [],
  }).map(([module, operators]) => [module, new Map(operators)]),
);

/** In TLC's jar, and not known here. */
export const OTHER_TLC_MODULES: ReadonlySet<string> = new Set(["Randomization", "RealTime", "Toolbox", "TLCExt"]);
