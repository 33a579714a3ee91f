// Enums and namespaces. Their members are resolved at compile time, so the objects serve only uses as a value.
import ts from "typescript";
import { Attribute, HEADER_BYTES } from "../../../ref-kernel/layout.js";
import type { Value } from "../../ir/ir.js";
import { refuse } from "../diagnostics.js";
import { memberName } from "../syntax.js";
import { classValue } from "./class-definitions.js";
import type { Context } from "./context.js";
import { lowerExpression } from "./expressions.js";
import { readByName } from "./fields.js";
import { declaredValue } from "./names.js";
import { lowerStatement, lowerStatements } from "./statements.js";
import { initialize, readVariable } from "./variables.js";

export function lowerEnum(cx: Context, node: ts.EnumDeclaration): void {
  const { isKernel, resolver, scopes, types } = cx.unit;
  if (isKernel) return;
  const first = resolver.declarationOf(node.name) ?? node;
  const variable = scopes.declaredBy(first);
  const object = first === node ? cx.allocate(cx.unit.objects.shape([]), HEADER_BYTES) : readVariable(cx, variable);
  if (first === node) initialize(cx, variable, object);
  for (const member of node.members) {
    const constant = types.checker.getConstantValue(member);
    const isComputed = constant === undefined && member.initializer !== undefined;
    const value = isComputed ? lowerExpression(cx, member.initializer) : cx.constant(constant);
    const name = cx.constant(memberName(member));
    // Code that names the member would not see a write.
    const attributes = isComputed || variable.hasPropertyWritten ? Attribute.None : Attribute.ReadOnly;
    cx.routine("defineProperty", object, name, value, cx.int(attributes));
    if (typeof constant !== "string") cx.routine("defineProperty", object, value, name, cx.int(Attribute.None));
  }
}

/** A computed member, which a later one names without the enum. */
export function readEnumMember(cx: Context, member: ts.EnumMember): Value {
  const { resolver, scopes } = cx.unit;
  const object = readVariable(cx, scopes.declaredBy(resolver.declarationOf(member.parent.name) ?? member.parent));
  return readByName(cx, object, memberName(member));
}

export function lowerNamespace(cx: Context, node: ts.ModuleDeclaration): void {
  const { body } = node;
  if (body === undefined) return;
  if (ts.isModuleBlock(body)) lowerStatements(cx, body.statements);
  else if (ts.isModuleDeclaration(body)) lowerStatement(cx, body);
  const { resolver, scopes, isKernel } = cx.unit;
  const merged = resolver.declarationOf(node.name);
  if (isKernel || merged === undefined || ts.isModuleDeclaration(merged)) return;
  // It adds to a class, a function or an enum.
  const object = ts.isClassDeclaration(merged) ? classValue(cx, merged) : readVariable(cx, scopes.declaredBy(merged));
  const own = [...resolver.exportsOf(node)].filter(([, each]) => isInside(each, node));
  for (const [name, declaration] of own.sort(([, a], [, b]) => a.pos - b.pos)) {
    if (scopes.variableFor(declaration)?.writers.length) {
      refuse(declaration, "a variable that changes, in a namespace that is merged", "use a static field");
    }
    cx.routine("defineProperty", object, cx.constant(name), declaredValue(cx, declaration), cx.int(Attribute.None));
  }
}

function isInside(node: ts.Node, outer: ts.Node): boolean {
  return ts.findAncestor(node, (ancestor) => ancestor === outer) !== undefined;
}
