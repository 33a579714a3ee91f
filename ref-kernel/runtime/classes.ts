// Classes as values, and prototypes. A class at the top level is a constant, and its descriptor has its methods. Any
// other is made when its definition runs, as JavaScript describes: its instances are linked to a prototype object.
import { applyMethod, descriptorFor } from "../intrinsics.js";
import { Attribute, Kind } from "../layout.js";
import { ArrayHeirObject } from "./array-heir.js";
import { isNullish, isPrimitive, isSameWord, kindOf, toText } from "./conversions.js";
import { unsupported } from "./errors.js";
import { allocate, Closure, type Descriptor, descriptorOf } from "./heap.js";
import type { int } from "../int.js";
import { RootObject } from "./object.js";
import { classOf, defineProperty, gainedBy, tableOf } from "./own-properties.js";

/** The parent of each class's own descriptor, which has the static members. The compiler writes constant ones. */
export class ClassObject extends Closure {
  /** Of the variable that stands in for a constant's table of gained properties, or 0. */
  readonly tableAddress!: int;
  instances!: Descriptor;
  /** Runs the constructor on a zeroed instance. Undefined if `factory` makes the instances, or nothing may. */
  initializer: unknown;
  factory: unknown;
  parent: ClassObject | undefined;
  prototype: unknown;
  /** Node's console takes a class for a function if its `extends` clause has a parenthesis. */
  printsAsFunction!: boolean;
}

/** An object that the compiler has written: the parent of the descriptors of modules and namespaces. */
export class ConstantObject {}

/** The parent of the descriptors of `Math`, `JSON` and `console`, which have those names. */
export class GlobalNamespace extends ConstantObject {}

/** The `prototype` of a constant class. */
export class Prototype extends ConstantObject {
  readonly instances!: Descriptor;
}

export function isGlobalNamespace(value: unknown): boolean {
  return !isPrimitive(value) && descriptorOf(value).parent === descriptorFor(GlobalNamespace);
}

export function classObjectOf(descriptor: Descriptor): ClassObject {
  for (let level: Descriptor | undefined = descriptor; level !== undefined; level = level.parent) {
    if (level.classObject !== undefined) return level.classObject as ClassObject;
  }
  return (descriptorFor(RootObject) as Descriptor).classObject as ClassObject;
}

function isRootClass(value: unknown): boolean {
  return isSameWord(value, (descriptorFor(RootObject) as Descriptor).classObject);
}

/** Undefined if the object's descriptor says what it inherits. */
export function linkedPrototype(object: unknown): unknown {
  if (kindOf(object) === Kind.Function) return object instanceof ClassObject ? object.parent : undefined;
  return gainedBy(object)?.prototype;
}

export function prototypeOf(object: unknown): unknown {
  const linked = linkedPrototype(object);
  if (linked !== undefined) return linked;
  if (kindOf(object) === Kind.Function) unsupported("the prototype of a function");
  if (!(object instanceof Prototype)) return classObjectOf(classOf(object)).prototype;
  const owner = classObjectOf(object.instances);
  if (isRootClass(owner)) return null;
  return (owner.parent ?? classObjectOf(descriptorFor(RootObject) as Descriptor)).prototype;
}

export function inheritsFrom(value: unknown, prototype: unknown): boolean {
  if (isPrimitive(value)) return false;
  if (kindOf(value) === Kind.Function)
    return prototype instanceof Prototype && isRootClass(prototype.instances.classObject);
  for (let level = prototypeOf(value); level !== null; level = prototypeOf(level)) {
    if (isSameWord(level, prototype)) return true;
  }
  return false;
}

/** `value instanceof target`. */
export function isInstanceOfValue(value: unknown, target: unknown): boolean {
  if (kindOf(target) !== Kind.Function) throw new TypeError("Right-hand side of 'instanceof' is not callable");
  return target instanceof ClassObject && inheritsFrom(value, target.prototype);
}

/** An object with no properties of its own. */
export function objectWithPrototype(prototype: unknown): unknown {
  let base = prototype;
  while (!isNullish(base) && !(base instanceof Prototype)) base = linkedPrototype(base);
  if (!(base instanceof Prototype) || isRootClass(base.instances.classObject)) {
    const object = {};
    tableOf(object).prototype = prototype;
    return object;
  }
  // It is an instance of a constant class, whose fields have not been defined.
  const twin = base.instances.twin;
  if (twin === undefined || twin.libraryClass !== undefined) unsupported("Object.create with a library prototype");
  const instance = allocate(twin, twin.bytes);
  if (!isSameWord(base, prototype)) tableOf(instance).prototype = prototype;
  return instance;
}

function toClass(value: unknown, complaint: string): ClassObject {
  if (value instanceof ClassObject) return value;
  if (kindOf(value) === Kind.Function) unsupported("a function as a constructor: declare a class");
  throw new TypeError(complaint);
}

/** Completes a class that is made at run time. Without a parent, its instances have the descriptor `fields`. */
export function defineClass(made: ClassObject, initializer: unknown, fields: Descriptor): unknown {
  made.instances = fields;
  made.initializer = initializer;
  made.factory = undefined;
  made.parent = undefined;
  made.prototype = {};
  made.printsAsFunction = false;
  defineProperty(made.prototype, "constructor", made, Attribute.Unlisted);
  return made.prototype;
}

/** The class whose initializer makes an heir's instance what `parent`'s instances are. */
function baseFor(parent: ClassObject): ClassObject {
  const isArray = parent.instances.kind === Kind.Array && parent.factory !== undefined;
  return isArray ? classObjectOf(descriptorFor(ArrayHeirObject) as Descriptor) : parent;
}

export function extendClass(made: ClassObject, value: unknown, printsAsFunction: boolean): void {
  const shown = isPrimitive(value) ? toText(value) : "#<Object>";
  const parent = toClass(value, `Class extends value ${shown} is not a constructor or null`);
  made.parent = parent;
  made.printsAsFunction = printsAsFunction;
  if (isRootClass(parent)) return;
  const base = baseFor(parent);
  const instances = base.prototype instanceof Prototype ? base.instances.twin : base.instances;
  if (instances === undefined || base.initializer === undefined) unsupported(`extending ${descriptorOf(parent).name}`);
  made.instances = instances;
  tableOf(made.prototype).prototype = base.prototype;
}

/** Where `super.name` starts to look, in a member of `owner`. */
export function parentHolder(owner: ClassObject, isStatic: boolean): unknown {
  return isStatic ? owner.parent : prototypeOf(owner.prototype);
}

/** `super(...args)`, in the constructor of `owner`. */
export function initializeParent(owner: ClassObject, instance: unknown, args: unknown[]): void {
  if (owner.parent === undefined || isRootClass(owner.parent)) return;
  const result = applyMethod(baseFor(owner.parent).initializer, instance, args);
  if (!isSameWord(constructed(instance, result), instance)) unsupported("extending a class that returns an object");
}

/** The value of `new`, when the constructor has returned `result`. */
export function constructed(instance: unknown, result: unknown): unknown {
  return isPrimitive(result) ? instance : result;
}

/** `new target(...args)`. The source calls the target `name`. */
export function construct(target: unknown, args: unknown[], name: string): unknown {
  const made = toClass(target, `${name} is not a constructor`);
  if (isRootClass(made)) return {};
  if (made.factory !== undefined) return applyMethod(made.factory, undefined, args);
  if (made.initializer === undefined) unsupported(`new ${descriptorOf(made).name}`);
  const instance = allocate(made.instances, made.instances.bytes);
  if (!(made.prototype instanceof Prototype)) tableOf(instance).prototype = made.prototype;
  return constructed(instance, applyMethod(made.initializer, instance, args));
}
