// What the compiler knows about functions, classes and namespaces, as plain data. The kernel's unit carries this
// for the library and the API, so a program is compiled against them without reading their source.
import { type Kind, MemberKind } from "../../ref-kernel/layout.js";

export type Primitive = number | string | boolean | null | undefined;

/** How a parameter, result, field or global is held: raw, or boxed. */
export type Form = "int" | "value";

/** Kernel code trusts its parameters' types, so calls from outside check them first. */
export interface Expectation {
  readonly descriptor: string;
  readonly className: string;
  readonly optional: boolean;
}

export interface Parameter {
  readonly form: Form;
  /** The default of an int, which the caller supplies because a raw word cannot be undefined. */
  readonly fallback?: number;
  readonly expects?: Expectation;
}

/** A function with a fixed address. It takes `this` if it has a receiver, then its parameters, then its rest array. */
export interface Callee {
  readonly symbol: string;
  /** As JavaScript would name it. */
  readonly name: string;
  readonly receiver?: Parameter;
  readonly parameters: readonly Parameter[];
  readonly rest: boolean;
  readonly result: Form | "void" | "never";
  /** Its `length`. */
  readonly arity: number;
  readonly isGenerator?: boolean;
}

interface MemberBase {
  readonly name: string;
  /** No look-up by name finds it, so no cast reaches it. */
  readonly hidden: boolean;
}

export interface Field extends MemberBase {
  readonly kind: MemberKind.Field | MemberKind.IntField;
  readonly offset: number;
}

export interface Method extends MemberBase {
  readonly kind: MemberKind.Method | MemberKind.Getter | MemberKind.Setter;
  readonly callee: Callee;
}

export type Member = Field | Method;

export interface ClassInfo {
  readonly name: string;
  readonly descriptor: string;
  readonly kind: Kind;
  readonly parent?: ClassInfo;
  readonly isAbstract: boolean;
  /** Whether the program assigns to a method that it has, so that an instance may hide any of them. */
  readonly isOpen: boolean;
  /** Whether it is a library class that a program may extend. */
  readonly isExtendable: boolean;
  /** The symbol of the class as a value, if programs can name it. */
  readonly classObject?: string;
  readonly bytes: number;
  /** As in a Descriptor. */
  readonly rawSlots: number;
  /** Like `statics`, without the parent's. */
  readonly members: readonly Member[];
  readonly statics: Names;
  /** Without one, `initializer` hands its arguments on to the parent's. */
  readonly hasConstructor: boolean;
  /** Runs the constructor and the field initialisers on a zeroed instance. */
  readonly initializer: Callee;
}

/** Something that a name means wherever it is used. */
export type Entity =
  | { readonly is: "constant"; readonly value: Primitive }
  | { readonly is: "function"; readonly callee: Callee }
  | { readonly is: "class"; readonly info: ClassInfo }
  | { readonly is: "namespace"; readonly members: Names }
  | { readonly is: "static field"; readonly symbol: string; readonly form: Form }
  | { readonly is: "accessor"; readonly getter?: Callee; readonly setter?: Callee };

export type Names = readonly (readonly [name: string, entity: Entity])[];

export function lookUp(names: Names, name: string): Entity | undefined {
  return names.find(([candidate]) => candidate === name)?.[1];
}

export function isField(member: Member): member is Field {
  return member.kind === MemberKind.Field || member.kind === MemberKind.IntField;
}

/** The class, then its parent, and so on. */
export function lineage(info: ClassInfo): ClassInfo[] {
  return info.parent === undefined ? [info] : [info, ...lineage(info.parent)];
}

export function inherits(info: ClassInfo, ancestor: ClassInfo): boolean {
  return lineage(info).some(({ descriptor }) => descriptor === ancestor.descriptor);
}

export function hasMember(info: ClassInfo, name: string): boolean {
  return lineage(info).some(({ members }) => members.some((member) => member.name === name));
}

/** What reading or writing `name` reaches. Half an accessor hides all that a parent has under that name. */
export function findMember(info: ClassInfo, name: string, access: "read" | "write"): Member | undefined {
  const wrongHalf = access === "read" ? MemberKind.Setter : MemberKind.Getter;
  const owner = lineage(info).find(({ members }) => members.some((member) => member.name === name));
  return owner?.members.find((member) => member.name === name && member.kind !== wrongHalf);
}

/** Whether `name` is the library's variant of a function for one number of arguments, as `min2` is of `min`. */
export function isVariant(members: Names, name: string): boolean {
  const general = /\d$/.test(name) ? lookUp(members, name.slice(0, -1)) : undefined;
  return general?.is === "function" && general.callee.rest;
}

/** What `container.name` means. */
export function memberOf(container: Entity | undefined, name: string): Entity | undefined {
  if (container?.is === "namespace") return lookUp(container.members, name);
  return container?.is === "class" ? findStatic(container.info, name) : undefined;
}

function findStatic(info: ClassInfo, name: string): Entity | undefined {
  const inherited = info.parent && findStatic(info.parent, name);
  // Assigning to an inherited field gives the subclass one of its own, so which is meant is known only at run time.
  return lookUp(info.statics, name) ?? (inherited?.is === "static field" ? undefined : inherited);
}
