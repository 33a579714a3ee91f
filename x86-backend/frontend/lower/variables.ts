// Variables: globals in slots, locals in SSA form, and those that closures share in cells.
// A variable that some use may reach before its declaration holds EMPTY until then.
import ts from "typescript";
import { CELL_BYTES, CELL_VALUE_OFFSET, EMPTY } from "../../../ref-kernel/layout.js";
import type { Place } from "../../ir/builder.js";
import type { Value } from "../../ir/ir.js";
import { refuse } from "../diagnostics.js";
import type { Form } from "../entities.js";
import {
  isGlobal,
  isInStaticInitializer,
  isVar,
  needsCell,
  staticClassOf,
  thisOwnerOf,
  type Variable,
} from "../scopes.js";
import { isFunctionNode } from "../syntax.js";
import { classValue } from "./class-definitions.js";
import { lowerClosure } from "./closures.js";
import type { Binding, Context, Target } from "./context.js";
import type { Emitter } from "./emitter.js";

export function loadSlot(cx: Emitter, form: Form, place: Place): Value {
  return cx.load(form === "int" ? "i64" : "value", place);
}

export function storeSlot(cx: Emitter, form: Form, place: Place, value: Value): void {
  cx.store(form === "int" ? "i64" : "value", place, cx.convert(value, form));
}

export function globalPlace(cx: Emitter, symbol: string): Place {
  return { base: cx.address(symbol), region: symbol };
}

function cellPlace(cell: Value): Place {
  return { base: cell, offset: CELL_VALUE_OFFSET, region: "cell" };
}

function newCell(cx: Context): Value {
  return cx.allocate(cx.unit.library.descriptor("Cell"), CELL_BYTES);
}

function bindingOf(cx: Context, variable: Variable): Binding {
  const binding = cx.bindings.get(variable);
  if (binding === undefined) throw new Error(`${variable.name} is not bound in ${cx.symbol}`);
  return binding;
}

/** Makes new bindings for what `scope` declares. */
export function enterScope(cx: Context, scope: ts.Node): void {
  for (const variable of cx.unit.scopes.declaredIn(scope)) declare(cx, variable);
}

export function declare(cx: Context, variable: Variable): void {
  if (needsCell(variable)) {
    const local = cx.variable("value");
    cx.write(local, newCell(cx));
    cx.bindings.set(variable, { in: "cell", local });
  } else if (!isGlobal(variable) && (variable.writers.length > 0 || variable.usedEarly)) {
    const local = cx.variable(cx.unit.representations.of(variable));
    if (variable.usedEarly) cx.write(local, cx.empty);
    cx.bindings.set(variable, { in: "local", local });
  }
  // An enum at the top level is a `var`.
  const isEnum = ts.isEnumDeclaration(variable.declaration) && isGlobal(variable) && !cx.unit.isKernel;
  if (isEnum || (isVar(variable.declaration) && cx.unit.representations.of(variable) === "value")) {
    initialize(cx, variable, cx.undefined);
  }
}

/** Makes the closures of the function declarations in `scope`, which exist from its start. */
export function hoistFunctions(cx: Context, scope: ts.Node): void {
  for (const variable of cx.unit.scopes.declaredIn(scope)) {
    const { declaration } = variable;
    if (!ts.isFunctionDeclaration(declaration) || !isFunctionNode(declaration)) continue;
    if (cx.unit.declarations.entityDeclaredBy(declaration) === undefined) {
      initialize(cx, variable, lowerClosure(cx, declaration));
    }
  }
}

/** Gives the next round of a `for` loop its own copies of the loop's variables. */
export function renewBindings(cx: Context, loop: ts.ForStatement): void {
  for (const variable of cx.unit.scopes.declaredIn(loop)) {
    const binding = cx.bindings.get(variable);
    if (binding?.in !== "cell") continue;
    const cell = newCell(cx);
    cx.store("value", cellPlace(cell), cx.load("value", cellPlace(cx.read(binding.local))));
    cx.write(binding.local, cell);
  }
}

/** What a closure keeps of `variable`: its cell, or its value. */
export function capture(cx: Context, variable: Variable): Value {
  const binding = bindingOf(cx, variable);
  return cx.box(binding.in === "value" ? binding.value : cx.read(binding.local));
}

export function bindCaptured(cx: Context, variable: Variable, captured: Value): void {
  if (variable.writers.length > 0 || variable.usedEarly) {
    const local = cx.variable("value");
    cx.write(local, captured);
    cx.bindings.set(variable, { in: needsCell(variable) ? "cell" : "local", local });
  } else {
    cx.bindings.set(variable, { in: "value", value: captured });
  }
}

export function initialize(cx: Context, variable: Variable, value: Value): void {
  if (isGlobal(variable) || variable.writers.length > 0 || variable.usedEarly) {
    store(cx, variable, value);
    return;
  }
  const representation = cx.unit.representations.of(variable);
  cx.bindings.set(variable, {
    in: "value",
    value: representation === "value" ? value : cx.convert(value, representation),
  });
}

function globalForm(cx: Context, variable: Variable): Form {
  return cx.unit.representations.of(variable) === "int" ? "int" : "value";
}

export function readVariable(cx: Context, variable: Variable): Value {
  if (isGlobal(variable)) {
    return loadSlot(cx, globalForm(cx, variable), globalPlace(cx, cx.unit.declarations.slotOf(variable)));
  }
  const binding = bindingOf(cx, variable);
  if (binding.in === "value") return binding.value;
  return binding.in === "local" ? cx.read(binding.local) : cx.load("value", cellPlace(cx.read(binding.local)));
}

function store(cx: Context, variable: Variable, value: Value): void {
  if (isGlobal(variable)) {
    storeSlot(cx, globalForm(cx, variable), globalPlace(cx, cx.unit.declarations.slotOf(variable)), value);
    return;
  }
  const binding = bindingOf(cx, variable);
  if (binding.in === "value") throw new Error(`${variable.name} is written, but was found to be constant`);
  if (binding.in === "local") cx.write(binding.local, cx.convert(value, binding.local.type));
  else cx.store("value", cellPlace(cx.read(binding.local)), cx.box(value));
}

function mustCheck(cx: Context, variable: Variable, reference: ts.Node): boolean {
  return !(cx.unit.isKernel && isGlobal(variable)) && cx.unit.scopes.mayBeUninitialized(variable, reference);
}

/** Throws a ReferenceError in the temporal dead zone. */
export function checkInitialized(cx: Context, variable: Variable, reference: ts.Node): void {
  if (!mustCheck(cx, variable, reference)) return;
  cx.guard(cx.not(cx.is(readVariable(cx, variable), EMPTY)), cx.failure("throwUninitialized", variable.name));
}

export function variableTarget(cx: Context, variable: Variable, reference: ts.Node): Target {
  return {
    read(): Value {
      checkInitialized(cx, variable, reference);
      return readVariable(cx, variable);
    },
    write(value): void {
      checkInitialized(cx, variable, reference);
      store(cx, variable, value);
    },
  };
}

export function lowerThis(cx: Context, node: ts.Node): Value {
  const home = isInStaticInitializer(node) ? staticClassOf(node) : undefined;
  if (home !== undefined) return classValue(cx, home);
  const owner = thisOwnerOf(node);
  if (ts.isSourceFile(owner)) return cx.undefined;
  if (cx.unit.isKernel && !ts.isClassLike(owner) && !ts.isClassLike(owner.parent)) {
    refuse(node, "in the kernel, `this` outside a class", "make this function a method of a class");
  }
  return variableTarget(cx, cx.unit.scopes.receiverOf(owner), node).read();
}
