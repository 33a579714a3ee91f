// TLA+'s operator symbols, with the precedence ranges that SANY, TLC's parser, gives them.

export interface Operator {
  /** The spelling that stands for all its synonyms. */
  readonly name: string;
  readonly low: number;
  readonly high: number;
  readonly leftAssociative: boolean;
}

/** Operators are separated by spaces, and the synonyms of one by commas. */
type Row = [low: number, high: number, associativity: "left" | "none", spellings: string];

function table(rows: Row[]): ReadonlyMap<string, Operator> {
  const operators = new Map<string, Operator>();
  for (const [low, high, associativity, spellings] of rows) {
    for (const synonyms of spellings.split(" ").map((group) => group.split(","))) {
      const operator = { name: synonyms[0], low, high, leftAssociative: associativity === "left" };
      for (const spelling of synonyms) operators.set(spelling, operator);
    }
  }
  return operators;
}

export const INFIX = table([
  [1, 1, "none", "=>"],
  [2, 2, "none", "<=>,\\equiv ~> -+->"],
  [3, 3, "left", "/\\,\\land \\/,\\lor"],
  [5, 5, "none", "= #,/= < > <=,=<,\\leq >=,\\geq \\in \\notin \\subseteq \\subset \\supseteq \\supset"],
  [5, 5, "none", "|- |= -| =| := ::= \\prec \\succ \\preceq \\succeq \\sim \\simeq \\ll \\gg \\asymp \\approx \\cong"],
  [5, 5, "none", "\\sqsubset \\sqsubseteq \\sqsupset \\sqsupseteq \\doteq \\propto"],
  [5, 14, "left", "\\cdot"],
  [6, 6, "left", "@@"],
  [7, 7, "none", ":> <:"],
  [8, 8, "none", "\\"],
  [8, 8, "left", "\\cup,\\union \\cap,\\intersect"],
  [9, 9, "none", ".. ..."],
  [9, 13, "left", "$ $$ ?? ## \\uplus \\sqcap \\sqcup"],
  [9, 13, "none", "!!"],
  [9, 14, "none", "\\wr"],
  [10, 10, "left", "+ ++ (+),\\oplus"],
  [10, 11, "none", "%"],
  [10, 11, "left", "%% | ||"],
  [10, 13, "left", "\\X,\\times"],
  [11, 11, "left", "- -- (-),\\ominus"],
  [13, 13, "left", "* ** & && \\o,\\circ (.),\\odot (\\X),\\otimes \\star \\bigcirc \\bullet"],
  [13, 13, "none", "/ // \\div (/),\\oslash"],
  [14, 14, "none", "^ ^^"],
]);

export const PREFIX = table([
  [4, 4, "none", "~,\\lnot,\\neg"],
  [4, 15, "none", "[] <> ENABLED UNCHANGED"],
  [10, 13, "none", "SUBSET UNION DOMAIN"],
  [12, 12, "none", "-.,-"],
]);

export const POSTFIX: ReadonlySet<string> = new Set(["'", "^+", "^*", "^#"]);
