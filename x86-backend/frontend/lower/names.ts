// Expressions that are names: of variables, or of entities, whose meaning is fixed at compile time.
import ts from "typescript";
import type { Value } from "../../ir/ir.js";
import { refuse } from "../diagnostics.js";
import { type Entity, lookUp } from "../entities.js";
import { isInLibrary } from "../load.js";
import { isAmbient, unwrap } from "../syntax.js";
import { adviceFor } from "./advice.js";
import { callDirectly } from "./calls.js";
import { closureOf } from "./closures.js";
import type { Context, Target } from "./context.js";
import { checkInitialized, globalPlace, loadSlot, storeSlot, variableTarget } from "./variables.js";

/** The temporal dead zone of the class in `Class` or `Class.member`. */
export function checkNameInitialized(cx: Context, expression: ts.Expression): void {
  const node = unwrap(expression);
  const variable = cx.unit.scopes.variableOf(node);
  if (variable !== undefined) checkInitialized(cx, variable, node);
  else if (ts.isPropertyAccessExpression(node)) checkNameInitialized(cx, node.expression);
}

/** Refuses `expression` if it names something that exists only in a declaration. */
export function refuseName(cx: Context, expression: ts.Expression): void {
  const node = unwrap(expression);
  const { declarations, resolver, scopes } = cx.unit;
  if (declarations.entityOf(node) !== undefined || scopes.variableOf(node) !== undefined) return;
  const declaration = resolver.declarationOf(node);
  if (declaration !== undefined && ts.isSourceFile(declaration)) {
    refuse(node, "a module as a value", "name its exports one by one");
  }
  if (declaration !== undefined && isAmbient(declaration) && !isInLibrary(declaration)) {
    refuse(node, `\`${node.getText()}\`, which is only declared,`, "define it in the program");
  }
  const container = ts.isPropertyAccessExpression(node) ? declarations.entityOf(node.expression) : undefined;
  const isStaticMember = container?.is === "class" || container?.is === "namespace";
  if (ts.isIdentifier(node) || isStaticMember) refuse(node, `\`${node.getText()}\``, adviceFor(node.getText()));
  if (ts.isPropertyAccessExpression(node)) refuseName(cx, node.expression);
}

/** Undefined if `node` is a property of some value. */
export function nameTarget(cx: Context, node: ts.Identifier | ts.PropertyAccessExpression): Target | undefined {
  const entity = cx.unit.declarations.entityOf(node);
  const variable = cx.unit.scopes.variableOf(node);
  const isEnumObject = entity?.is === "namespace" && !cx.unit.isKernel;
  if (variable !== undefined && (entity === undefined || isEnumObject)) return variableTarget(cx, variable, node);
  if (entity === undefined) {
    refuseName(cx, node);
    return undefined;
  }
  checkNameInitialized(cx, node);
  return { read: () => readEntity(cx, entity, node), write: (value) => writeEntity(cx, entity, node, value) };
}

export function readEntity(cx: Context, entity: Entity, node: ts.Node): Value {
  switch (entity.is) {
    case "constant":
      return cx.constant(entity.value);
    case "function":
      return cx.object(closureOf(cx.unit, entity.callee));
    case "accessor":
      return entity.getter ? callDirectly(cx, entity.getter, cx.undefined, []) : cx.undefined;
    case "static field": {
      const slot = loadSlot(cx, entity.form, globalPlace(cx, entity.symbol));
      return entity.form === "int" ? slot : cx.orUndefined(slot);
    }
    case "class": {
      // `Number`, `String` and `Boolean` are mostly passed around to be called.
      const convert = isGlobalName(cx, node) ? lookUp(entity.info.statics, "convert") : undefined;
      if (convert !== undefined) return readEntity(cx, convert, node);
      return refuse(node, "a class as a value", "pass a function that uses the class, such as `() => new Point()`");
    }
    case "namespace":
      return refuse(node, `\`${node.getText()}\` as a value`, "name its members one by one");
  }
}

function isGlobalName(cx: Context, node: ts.Node): boolean {
  const declaration = ts.isIdentifier(node) ? cx.unit.resolver.declarationOf(node) : undefined;
  return declaration !== undefined && isInLibrary(declaration) && ts.isCallExpression(node.parent);
}

function writeEntity(cx: Context, entity: Entity, node: ts.Node, value: Value): void {
  const container = ts.isPropertyAccessExpression(node) ? cx.unit.declarations.entityOf(node.expression) : undefined;
  if (entity.is === "accessor" && entity.setter !== undefined) {
    callDirectly(cx, entity.setter, cx.undefined, [value]);
  } else if (entity.is !== "static field" || container?.is !== "class") {
    refuse(node, `assigning to \`${node.getText()}\``, "keep what changes in a variable or field of your own");
  } else if (!container.info.statics.some(([, own]) => own === entity)) {
    refuse(node, "assigning to a static field through a subclass", "name the class that declares it");
  } else {
    storeSlot(cx, entity.form, globalPlace(cx, entity.symbol), value);
  }
}
