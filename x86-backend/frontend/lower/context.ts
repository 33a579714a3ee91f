// The state of lowering one function's source.
import type ts from "typescript";
import type { Variable as Local } from "../../ir/builder.js";
import type { Block, Value } from "../../ir/ir.js";
import type { ResultType, Type } from "../../ir/operations.js";
import type { Compilation } from "../compilation.js";
import type { Variable } from "../scopes.js";
import { Emitter, type Join } from "./emitter.js";

/** Where a variable that is not a global lives. */
export type Binding =
  /** It is written once, before every use. */
  | { readonly in: "value"; readonly value: Value }
  | { readonly in: "local"; readonly local: Local }
  /** The local holds the cell. */
  | { readonly in: "cell"; readonly local: Local };

/** A variable, property or element, whose object and key have been evaluated. */
export interface Target {
  read(): Value;
  write(value: Value): void;
}

export interface JumpTarget {
  readonly statement: ts.Statement;
  readonly breakTo: Block;
  readonly continueTo?: Block;
}

export class Context extends Emitter {
  readonly bindings = new Map<Variable, Binding>();
  /** Innermost last. */
  readonly jumpTargets: JumpTarget[] = [];
  /** Where `?.` goes when it finds undefined or null, innermost chain last. */
  readonly optionalChains: Join[] = [];
  /** In a constructor, what must follow `super(...)`. */
  afterSuper: (() => void) | undefined;

  constructor(
    unit: Compilation,
    symbol: string,
    parameters: readonly Type[],
    readonly result: ResultType,
  ) {
    super(unit, symbol, parameters, result);
  }

  typeAt(node: ts.Node): ts.Type {
    return this.unit.types.at(node);
  }

  /** Only a program can be interrupted between its statements. */
  poll(kind: "entry" | "loop"): void {
    if (!this.unit.isKernel) this.safepoint(kind, this.unit.library.routine("safepoint").symbol);
  }

  returnValue(value: Value = this.undefined): void {
    this.return(this.result === "void" ? undefined : this.convert(value, this.result));
  }
}
