// The state of lowering one function's source.
import type ts from "typescript";
import type { Variable as Local } from "../../ir/builder.js";
import type { Block, Value } from "../../ir/ir.js";
import type { ResultType, Type } from "../../ir/operations.js";
import type { Compilation } from "../compilation.js";
import type { Variable } from "../scopes.js";
import { Emitter, type Join } from "./emitter.js";
import { positionOf } from "./positions.js";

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

/** What a constructor is working on. */
export interface Construction {
  readonly node: ts.ClassLikeDeclaration;
  readonly instance: Value;
  /** What follows `super(...)`. */
  readonly defineFields: () => void;
}

/** Code that must run before a part of the function is left, such as a `finally`. See exceptions.ts. */
export interface Cleanup {
  readonly block: Block;
  /** How many jump targets lie outside it. */
  readonly jumpDepth: number;
  /** A jump to this block needs no cleanup. */
  readonly spared: Block | undefined;
  /** The id of the route to follow afterwards, and what a `return` will return. */
  readonly route: Local;
  readonly result: Local;
  /** By destination. */
  readonly routes: Map<Block | "return", { readonly id: number; readonly follow: () => void }>;
}

export class Context extends Emitter {
  readonly bindings = new Map<Variable, Binding>();
  /** Innermost last. */
  readonly jumpTargets: JumpTarget[] = [];
  /** Innermost last. */
  readonly cleanups: Cleanup[] = [];
  /** Where `?.` goes when it finds undefined or null, innermost chain last. */
  readonly optionalChains: Join[] = [];
  construction: Construction | undefined;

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

  /** Lowers a loop of the source, which calls `closeRound` just before it jumps back. */
  loop(lower: (closeRound: () => void) => void): void {
    lower(() => undefined);
  }

  returnValue(value: Value = this.undefined): void {
    const result = this.result === "void" ? this.undefined : this.convert(value, this.result);
    const cleanup = this.cleanups.at(-1);
    if (cleanup === undefined) return this.exit(result);
    this.write(cleanup.result, result);
    this.detour(cleanup, "return", () => this.returnValue(this.read(cleanup.result)));
  }

  /** Returns, once every cleanup has run. */
  protected exit(result: Value): void {
    this.return(this.result === "void" ? undefined : result);
  }

  /** Jumps to a block of `target`, through each cleanup on the way. */
  leave(target: JumpTarget, block: Block): void {
    const depth = this.jumpTargets.indexOf(target);
    const cleanup = this.cleanups.findLast(({ jumpDepth, spared }) => jumpDepth > depth && spared !== block);
    if (cleanup === undefined) this.jump(block);
    else this.detour(cleanup, block, () => this.leave(target, block));
  }

  /** Jumps to `cleanup`. After it, `follow` is lowered, once for each destination, and must end its path. */
  detour(cleanup: Cleanup, destination: Block | "return", follow: () => void): void {
    const route = cleanup.routes.get(destination) ?? { id: cleanup.routes.size + 1, follow };
    cleanup.routes.set(destination, route);
    this.write(cleanup.route, this.int(route.id));
    this.jump(cleanup.block);
  }

  throw(value: Value): void {
    if (this.catcher === undefined) return void this.routine("throwValue", value);
    this.write(this.catcher.thrown, this.box(value));
    this.jump(this.catcher.block);
    this.hasDiverged = true;
  }

  /** What `lower` emits is at `node`. */
  at<T>(node: ts.Node, lower: () => T): T {
    const outer = this.position;
    this.position = positionOf(this.unit, node);
    const result = lower();
    this.position = outer;
    return result;
  }
}
