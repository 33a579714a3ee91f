// `object.#name` and `super.name`: the members that the source fixes, and not the object's class.
import ts from "typescript";
import { EMPTY, MemberKind, SPECIAL_KEY_MARK } from "../../../ref-kernel/layout.js";
import type { Value } from "../../ir/ir.js";
import type { Compilation } from "../compilation.js";
import { refuse } from "../diagnostics.js";
import { type Callee, findMember, isField, type Member } from "../entities.js";
import { enclosingMember, isStatic, isSuper, privateMemberOf } from "../syntax.js";
import { classValue } from "./class-definitions.js";
import type { Context, Target } from "./context.js";
import { lowerExpression } from "./expressions.js";
import { loadField, readByName, readMember, writeByName, writeMember } from "./fields.js";

export interface LexicalTarget extends Target {
  /** If the member is a method at a fixed address. */
  readonly method?: Callee;
}

export function isLexical(node: ts.AccessExpression): boolean {
  return isSuper(node.expression) || (ts.isPropertyAccessExpression(node) && ts.isPrivateIdentifier(node.name));
}

/** In a class that is made at run time, a #private member is a property under a key that no listing shows. */
export function privateKey(unit: Compilation, owner: ts.ClassLikeDeclaration, name: string): string {
  return `${String.fromCharCode(SPECIAL_KEY_MARK)}${name} ${unit.moduleName(owner.getSourceFile())}:${owner.pos}`;
}

/** `#name in object`. */
export function hasPrivate(cx: Context, name: ts.PrivateIdentifier, object: Value): Value {
  const { unit } = cx;
  const member = privateMemberOf(name);
  const owner = member.parent as ts.ClassLikeDeclaration;
  if (!unit.resolver.isFixedClass(owner)) {
    return cx.test("hasProperty", object, cx.constant(privateKey(unit, owner, name.text)));
  }
  if (isStatic(member)) return cx.compare("eq", object, classValue(cx, owner));
  return cx.isInstance(object, unit.classes.infoOf(owner).descriptor);
}

export function lexicalTarget(cx: Context, node: ts.AccessExpression, object: Value): LexicalTarget {
  if (isSuper(node.expression)) return superTarget(cx, node, object);
  const name = (node as ts.PropertyAccessExpression).name as ts.PrivateIdentifier;
  const owner = privateMemberOf(name).parent as ts.ClassLikeDeclaration;
  const complaint = `Cannot read private member ${name.text} from an object whose class did not declare it`;
  if (!cx.unit.isKernel) cx.require(hasPrivate(cx, name, object), complaint);
  if (!cx.unit.resolver.isFixedClass(owner)) {
    const key = privateKey(cx.unit, owner, name.text);
    return { read: () => readByName(cx, object, key), write: (value) => writeByName(cx, object, key, value) };
  }
  const info = cx.unit.classes.infoOf(owner);
  const memberFor = (access: "read" | "write"): Member =>
    findMember(info, name.text, access) ??
    refuse(node, `\`${node.getText()}\` here`, "name the class that declares it");
  const found = findMember(info, name.text, "read");
  return {
    method: found?.kind === MemberKind.Method ? found.callee : undefined,
    read(): Value {
      const member = memberFor("read");
      if (cx.unit.isKernel || !isField(member)) return readMember(cx, object, member);
      const value = loadField(cx, object, member);
      cx.require(cx.not(cx.is(value, EMPTY)), complaint);
      return value;
    },
    write: (value) => writeMember(cx, object, memberFor("write"), value),
  };
}

function superTarget(cx: Context, node: ts.AccessExpression, receiver: Value): LexicalTarget {
  const { unit } = cx;
  const enclosing = enclosingMember(node);
  const owner = enclosing?.parent;
  if (enclosing === undefined || owner === undefined || !ts.isClassLike(owner)) {
    refuse(node, "`super` in an object literal", "call the other object's method with `call`");
  }
  const info = unit.resolver.isFixedClass(owner) && !isStatic(enclosing) ? unit.classes.infoOf(owner) : undefined;
  const name = ts.isPropertyAccessExpression(node) ? node.name.text : undefined;
  const member = info?.parent && name !== undefined ? findMember(info.parent, name, "read") : undefined;
  const key = ts.isElementAccessExpression(node) ? lowerExpression(cx, node.argumentExpression) : cx.constant(name);
  const holder = (): Value => cx.routine("parentHolder", classValue(cx, owner), cx.bool(isStatic(enclosing)));
  const write = (value: Value): void => void cx.routine("setInherited", holder(), key, value, receiver);
  if (info === undefined || member === undefined || isField(member)) {
    return { read: () => cx.routine("getInherited", holder(), key, receiver), write };
  }
  // The parent may be the library's, which trusts its receiver.
  if (!unit.isKernel) cx.require(cx.isInstance(receiver, info.descriptor), `${name} needs an instance of ${info.name}`);
  const method = member.kind === MemberKind.Method ? member.callee : undefined;
  return { method, read: () => readMember(cx, receiver, member), write };
}
