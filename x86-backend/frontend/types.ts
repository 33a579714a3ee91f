// Questions about static types. In a program the answers are only guesses, which choose a fast path.
// In the kernel they are trusted, and kernel-rules.ts refuses what would make that unsound.
import ts from "typescript";
import { isInLibrary } from "./load.js";

const NULLISH = ts.TypeFlags.Undefined | ts.TypeFlags.Null | ts.TypeFlags.Void;
const UNCONSTRAINED = ts.TypeFlags.Any | ts.TypeFlags.Unknown | ts.TypeFlags.Instantiable;
const INT_BRAND = "__int";

const READONLY_VIEWS: ReadonlyMap<unknown, string> = new Map([
  ["ReadonlyMap", "Map"],
  ["ReadonlySet", "Set"],
]);

/** A class in the source, or the name of a global class such as "Array". */
export type ClassReference = ts.ClassDeclaration | string;

function intersected(type: ts.Type): readonly ts.Type[] {
  return type.isIntersection() ? type.types : [type];
}

function has(type: ts.Type, flags: ts.TypeFlags): boolean {
  return intersected(type).some((member) => (member.flags & flags) !== 0);
}

export class Types {
  private readonly known = new Map<ts.Node, ts.Type>();

  constructor(readonly checker: ts.TypeChecker) {}

  at(node: ts.Node): ts.Type {
    const type = this.known.get(node) ?? this.checker.getTypeAtLocation(node);
    this.known.set(node, type);
    return type;
  }

  /** The members of a union, with type parameters replaced by their constraints. */
  alternatives(type: ts.Type): readonly ts.Type[] {
    const bound = type.flags & ts.TypeFlags.Instantiable ? (this.checker.getBaseConstraintOfType(type) ?? type) : type;
    return bound.isUnion() ? bound.types.flatMap((member) => this.alternatives(member)) : [bound];
  }

  /** The alternatives other than undefined and null. */
  present(type: ts.Type): ts.Type[] {
    return this.alternatives(type).filter((part) => !has(part, NULLISH));
  }

  isInt(type: ts.Type): boolean {
    return this.alternatives(type).every((part) => {
      if (part.isNumberLiteral()) return Number.isSafeInteger(part.value);
      return part.isIntersection() && has(part, ts.TypeFlags.NumberLike) && part.getProperty(INT_BRAND) !== undefined;
    });
  }

  /** Unlike `isInt`, not for a literal type, which narrowing by `=== 0` also gives to -0. */
  isDeclaredInt(type: ts.Type): boolean {
    return this.isInt(type) && !this.alternatives(type).every((part) => part.flags === ts.TypeFlags.NumberLiteral);
  }

  isNumber(type: ts.Type): boolean {
    return this.alternatives(type).every((part) => has(part, ts.TypeFlags.NumberLike));
  }

  mayBeUndefined(type: ts.Type): boolean {
    return this.alternatives(type).some((part) => has(part, NULLISH | UNCONSTRAINED));
  }

  /** Whether two such values are equal just when their words are: no numbers, and no strings. */
  comparesByIdentity(type: ts.Type): boolean {
    return this.present(type).every((part) => {
      if (has(part, ts.TypeFlags.NumberLike | ts.TypeFlags.StringLike)) return false;
      if (has(part, ts.TypeFlags.BooleanLike | ts.TypeFlags.NonPrimitive)) return true;
      const isEmpty = part.getProperties().length === 0 && part.getCallSignatures().length === 0;
      return has(part, ts.TypeFlags.Object) && !isEmpty;
    });
  }

  /** The class of one alternative, if its type names one. */
  classOf(part: ts.Type): ClassReference | undefined {
    if (has(part, ts.TypeFlags.StringLike)) return "String";
    if (has(part, ts.TypeFlags.NumberLike)) return "Number";
    if (has(part, ts.TypeFlags.BooleanLike)) return "Boolean";
    if (part.isIntersection()) return part.types.map((member) => this.classOf(member)).findLast(Boolean);
    if (this.checker.isArrayType(part) || this.checker.isTupleType(part)) return "Array";
    const declared = (part as Partial<ts.TypeReference>).target ?? part;
    const declaration = declared.isClassOrInterface() ? declared.symbol.valueDeclaration : undefined;
    if (declaration === undefined) return READONLY_VIEWS.get(declared.getSymbol()?.name);
    if (isInLibrary(declaration)) return declared.symbol.name;
    return ts.isClassDeclaration(declaration) ? declaration : undefined;
  }

  /** The class of all alternatives but undefined and null, if there is just one. */
  soleClassOf(type: ts.Type): ClassReference | undefined {
    const classes = new Set(this.present(type).map((part) => this.classOf(part)));
    return classes.size === 1 ? [...classes][0] : undefined;
  }

  /** The properties that every value of one alternative has. */
  requiredNames(part: ts.Type): string[] {
    const isRequired = ({ flags, name }: ts.Symbol): boolean =>
      !(flags & ts.SymbolFlags.Optional) && !name.startsWith("__");
    return part
      .getProperties()
      .filter(isRequired)
      .map(({ name }) => name);
  }

  resultOf(node: ts.SignatureDeclaration): ts.Type {
    const signature = this.checker.getSignatureFromDeclaration(node);
    return signature === undefined ? this.checker.getUnknownType() : signature.getReturnType();
  }
}
