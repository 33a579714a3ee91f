// Decides which members a look-up by name can find, and so a program can reach, also through a cast.
// A kernel class shows only what the standard library or the API says it has.
import ts from "typescript";
import { ITERATOR_NAME, Kind } from "../../ref-kernel/layout.js";
import type { Compilation } from "./compilation.js";
import { memberName, plainName } from "./syntax.js";

/** The runtime guards what a program may write to these. */
const VISIBLE_FIELDS: ReadonlySet<string> = new Set(["length", "name", "message"]);

// No global class has the methods of iterators and of functions.
const ITERATOR_METHODS: ReadonlySet<string> = new Set([ITERATOR_NAME, "next", "return", "throw"]);
const FUNCTION_METHODS: ReadonlySet<string> = new Set(["call", "apply", "bind", "toString"]);

export class Exposure {
  private promised: Map<ts.ClassDeclaration, Set<string>> | undefined;

  constructor(private readonly unit: Compilation) {}

  hides(owner: ts.ClassDeclaration, member: ts.NamedDeclaration): boolean {
    const name = memberName(member);
    if (name.startsWith("#")) return true;
    if (!this.unit.isKernel) return false;
    if (ts.getCombinedModifierFlags(member) & ts.ModifierFlags.NonPublicAccessibilityModifier) return true;
    if (!ts.isFunctionLike(member) && !VISIBLE_FIELDS.has(name)) return true;
    if (ITERATOR_METHODS.has(name) && this.isIterable(owner)) return false;
    if (FUNCTION_METHODS.has(name) && this.unit.classes.kindOf(owner) === Kind.Primitive) return false;
    this.promised ??= this.collectPromises();
    // `push1` is the variant of `push` for one argument.
    const names = this.promised.get(owner) ?? this.promised.get(this.unit.classes.parentDeclarationOf(owner) ?? owner);
    return names === undefined || !(names.has(name) || names.has(name.replace(/\d$/, "")));
  }

  /** The static members that the standard library gives to the global `name`. */
  staticsOf(name: string): Set<string> {
    const { checker } = this.unit.types;
    const symbol = checker.resolveName(name, undefined, ts.SymbolFlags.Value, false);
    return new Set(
      symbol &&
        checker
          .getTypeOfSymbol(symbol)
          .getProperties()
          .map((property) => property.name),
    );
  }

  private isIterable(node: ts.ClassDeclaration | undefined): boolean {
    if (node === undefined) return false;
    const declares = node.members.some(({ name }) => name !== undefined && plainName(name) === ITERATOR_NAME);
    return declares || this.isIterable(this.unit.classes.parentDeclarationOf(node));
  }

  /** For each class, the names that the types known to programs give to it or to its heirs. */
  private collectPromises(): Map<ts.ClassDeclaration, Set<string>> {
    const {
      role,
      resolver,
      classes,
      modules,
      types: { checker },
    } = this.unit;
    const promised = new Map<ts.ClassDeclaration, Set<string>>();
    const promise = (node: ts.Node | undefined, type: ts.Type): void => {
      if (node === undefined || !ts.isClassDeclaration(node)) return;
      const names = checker.getAugmentedPropertiesOfType(type).map(({ name }) => name);
      promised.set(node, new Set([...(promised.get(node) ?? []), ...names, "toString", "valueOf"]));
      promise(classes.parentDeclarationOf(node), type);
    };
    if (role.is !== "kernel") return promised;
    for (const [name, declaration] of resolver.exportsOf(role.modules.globals)) {
      const symbol = checker.resolveName(name, undefined, ts.SymbolFlags.Interface, false);
      if (symbol !== undefined) promise(declaration, checker.getDeclaredTypeOfSymbol(symbol));
    }
    const apiTypes = this.apiTypes(role.modules.api);
    for (const node of modules.flatMap(({ statements }) => statements.filter(ts.isClassDeclaration))) {
      for (const named of [node, ...(node.heritageClauses?.flatMap(({ types }) => types) ?? [])]) {
        const type = checker.getTypeAtLocation(named);
        if (apiTypes.has(type.symbol)) promise(node, type);
      }
    }
    return promised;
  }

  private apiTypes(api: ts.SourceFile | undefined): Set<ts.Symbol> {
    const {
      resolver,
      types: { checker },
    } = this.unit;
    const module = api && checker.getSymbolAtLocation(api);
    return new Set(module && checker.getExportsOfModule(module).map((symbol) => resolver.resolveAlias(symbol)));
  }
}
