// Scope and capture analysis: which function owns each variable, which closures capture it, whether they
// can hold a copy or must share a cell, and which uses may come before its declaration has run.
import ts from "typescript";
import { isContainer, type Resolver } from "./resolver.js";
import {
  baseExpression,
  constructorOf,
  enclosingMember,
  flattened,
  type FunctionNode,
  isAmbient,
  isFunctionNode,
  isReference,
  isStatic,
  isSuper,
  isWrittenInto,
  walk,
  writerOf,
} from "./syntax.js";

/**
 * What becomes one machine function. A class stands for its constructor and the initialisers of its instance
 * fields. A module stands for its top level and the initialisers of its static fields.
 */
export type Owner = FunctionNode | ts.ClassLikeDeclaration | ts.SourceFile;

export interface Variable {
  readonly name: string;
  /** For `this`, the owner. */
  readonly declaration: ts.Node;
  readonly owner: Owner;
  /** Each entry into this node makes a new binding. A variable whose scope is its module is a global. */
  readonly scope: ts.Node;
  /** What changes it after its declaration: assignments, updates, and each declaration of a `var`. */
  readonly writers: ts.Node[];
  captured: boolean;
  /** Whether some use may come before the declaration has run. */
  usedEarly: boolean;
  /** Whether the source assigns to a property of it, by its name. */
  hasPropertyWritten?: boolean;
}

export function ownerOf(node: ts.Node): Owner {
  const { parent } = node;
  if (ts.isSourceFile(parent)) return parent;
  if (ts.isComputedPropertyName(node)) return ownerOf(parent);
  if (ts.isConstructorDeclaration(parent)) return parent.parent;
  if (ts.isPropertyDeclaration(parent) && !isStatic(parent)) return parent.parent;
  return isFunctionNode(parent) ? parent : ownerOf(parent);
}

export function isGlobal(variable: Variable): boolean {
  return ts.isSourceFile(variable.scope);
}

/** Whether closures share the variable through a heap cell. Otherwise each holds a copy of its value. */
export function needsCell(variable: Variable): boolean {
  return variable.captured && (variable.writers.length > 0 || variable.usedEarly);
}

export function isVar(declaration: ts.Node): boolean {
  if (!ts.isVariableDeclaration(declaration) && !ts.isBindingElement(declaration)) return false;
  const root = ts.isBindingElement(declaration) ? ts.walkUpBindingElementsAndPatterns(declaration) : declaration;
  return ts.isVariableDeclarationList(root.parent) && !(root.parent.flags & ts.NodeFlags.BlockScoped);
}

/** The function or class that binds `this` at `node`; arrow functions do not. */
export function thisOwnerOf(node: ts.Node): Owner {
  const owner = ownerOf(node);
  return ts.isArrowFunction(owner) ? thisOwnerOf(owner) : owner;
}

/** The class that `this` means at `node`, if that is in a static member. */
export function staticClassOf(node: ts.Node): ts.ClassLikeDeclaration | undefined {
  const member = enclosingMember(node);
  return member !== undefined && isStatic(member) && ts.isClassLike(member.parent) ? member.parent : undefined;
}

/** Whether `node` is in a static field's initialiser or a static block, which run as a part of the class's owner. */
export function isInStaticInitializer(node: ts.Node): boolean {
  const member = enclosingMember(node);
  return member !== undefined && isStatic(member) && !ts.isFunctionLike(member);
}

/** Whether a constructor may use `this`, or return, when it has not called `super(...)`. */
function mayPrecedeSuper(body: ts.Block): boolean {
  const isSuperCall = (node: ts.Statement): boolean =>
    ts.isExpressionStatement(node) && ts.isCallExpression(node.expression) && isSuper(node.expression.expression);
  const call = body.statements.find(isSuperCall) as ts.ExpressionStatement | undefined;
  let found = call === undefined;
  walk(body.parent, (node) => {
    const isUse = node.kind === ts.SyntaxKind.ThisKeyword || ts.isReturnStatement(node) || isSuper(node);
    found ||= isUse && call !== undefined && node.pos < call.end && node.parent !== call.expression;
    found ||= node.kind === ts.SyntaxKind.ThisKeyword && node.parent === call?.expression;
  });
  return found;
}

function declaresVariable(node: ts.Node): boolean {
  if (ts.isVariableDeclaration(node) || ts.isParameter(node) || ts.isBindingElement(node)) {
    return ts.isIdentifier(node.name);
  }
  return (
    ts.isFunctionDeclaration(node) ||
    ts.isClassLike(node) ||
    ts.isEnumDeclaration(node) ||
    ts.isExportAssignment(node) ||
    (ts.isFunctionExpression(node) && node.name !== undefined)
  );
}

function isBlockScope(node: ts.Node): boolean {
  return (
    ts.isBlock(node) ||
    ts.isCaseBlock(node) ||
    ts.isCatchClause(node) ||
    ts.isSourceFile(node) ||
    ts.isIterationStatement(node, false) ||
    ts.isFunctionLike(node)
  );
}

function scopeOf(declaration: ts.Node): ts.Node {
  if (ts.isFunctionExpression(declaration) || ts.isClassExpression(declaration)) return declaration;
  const isFunctionScope = (node: ts.Node): boolean => ts.isFunctionLike(node) || ts.isClassStaticBlockDeclaration(node);
  const scope = ts.findAncestor(declaration.parent, (node) => {
    return ts.isSourceFile(node) || (isVar(declaration) ? isFunctionScope(node) : isBlockScope(node));
  });
  return scope ?? declaration.getSourceFile();
}

/** The source position at which a function's closure is made: a declaration is hoisted to the top of its block. */
function creationPosition(owner: ts.Node): number {
  return ts.isFunctionDeclaration(owner) ? scopeOf(owner).getStart() : owner.getStart();
}

function append(lists: Map<ts.Node, Variable[]>, key: ts.Node, variable: Variable): void {
  const list = lists.get(key);
  if (list === undefined) lists.set(key, [variable]);
  else list.push(variable);
}

export class Scopes {
  private readonly variables = new Map<ts.Node, Variable>();
  private readonly receivers = new Map<Owner, Variable>();
  private readonly byScope = new Map<ts.Node, Variable[]>();
  private readonly byOwner = new Map<ts.Node, Variable[]>();
  private readonly captures = new Map<Owner, Set<Variable>>();
  private readonly earlyUses = new Set<ts.Node>();

  constructor(
    private readonly resolver: Resolver,
    modules: readonly ts.SourceFile[],
    private readonly isKernel: boolean,
  ) {
    for (const module of modules) {
      walk(module, (node) => {
        this.visit(node);
      });
    }
    this.findEarlyGlobals(modules);
  }

  /** The variable that an identifier or `module.name` mentions. */
  variableOf(reference: ts.Expression): Variable | undefined {
    const declaration = this.resolver.declarationOf(reference);
    return declaration && this.variableFor(declaration);
  }

  variableFor(declaration: ts.Node): Variable | undefined {
    return declaresVariable(declaration) && !isAmbient(declaration) ? this.declaredBy(declaration) : undefined;
  }

  declaredBy(declaration: ts.Node): Variable {
    let variable = this.variables.get(declaration);
    if (variable === undefined) {
      const name = ts.getNameOfDeclaration(declaration as ts.Declaration);
      variable = {
        name:
          name !== undefined && ts.isIdentifier(name) && !ts.isExportAssignment(declaration) ? name.text : "default",
        declaration,
        owner: ts.isFunctionExpression(declaration) ? declaration : ownerOf(declaration),
        scope: scopeOf(declaration),
        writers: [],
        captured: false,
        usedEarly: false,
      };
      this.variables.set(declaration, variable);
      append(this.byScope, variable.scope, variable);
      append(this.byOwner, variable.owner, variable);
    }
    return variable;
  }

  /** The `this` of `owner`. */
  receiverOf(owner: Owner): Variable {
    let variable = this.receivers.get(owner);
    if (variable === undefined) {
      variable = {
        name: "this",
        declaration: owner,
        owner,
        scope: owner,
        writers: [],
        captured: false,
        usedEarly: false,
      };
      this.receivers.set(owner, variable);
    }
    return variable;
  }

  usesThis(owner: Owner): boolean {
    return this.receivers.has(owner);
  }

  declaredIn(scope: ts.Node): readonly Variable[] {
    return this.byScope.get(scope) ?? [];
  }

  ownedBy(owner: Owner): readonly Variable[] {
    return this.byOwner.get(owner) ?? [];
  }

  capturedBy(owner: Owner): Variable[] {
    return [...(this.captures.get(owner) ?? [])];
  }

  /** Whether `reference` may run in its variable's temporal dead zone. */
  mayBeUninitialized(variable: Variable, reference: ts.Node): boolean {
    if (isVar(variable.declaration) || ts.isFunctionDeclaration(variable.declaration)) return false;
    if (ts.isEnumDeclaration(variable.declaration) && isGlobal(variable)) return false;
    return isGlobal(variable) || variable.name === "this" ? variable.usedEarly : this.earlyUses.has(reference);
  }

  private visit(node: ts.Node): void {
    if (isReference(node) || ts.isPropertyAccessExpression(node)) {
      const variable = this.variableOf(node);
      if (variable !== undefined) this.use(variable, node);
      const member = this.resolver.declarationOf(node);
      const enumeration = member && ts.isEnumMember(member) ? this.variableOf(member.parent.name) : undefined;
      if (enumeration !== undefined) this.use(enumeration, node);
    } else if (node.kind === ts.SyntaxKind.ThisKeyword || isSuper(node)) {
      this.visitThis(node);
    } else if (ts.isClassLike(node)) {
      this.visitClass(node);
    } else if (isVar(node) && declaresVariable(node)) {
      // A `var` may be declared many times, or redeclare a parameter.
      this.variableOf((node as ts.VariableDeclaration).name as ts.Identifier)?.writers.push(node);
    } else if (declaresVariable(node)) {
      this.declaredBy(node);
    }
  }

  private visitThis(node: ts.Node): void {
    const owner = thisOwnerOf(node);
    // A static method of the kernel has a receiver only if it declares one.
    const declaresThis = ts.isMethodDeclaration(owner) && owner.parameters.at(0)?.name.getText() === "this";
    const isFixed = this.isKernel && !declaresThis && staticClassOf(node) !== undefined;
    const meansClass = isInStaticInitializer(node) || isFixed;
    if (!meansClass && !ts.isSourceFile(owner)) this.capture(this.receiverOf(owner), node);
    const home = meansClass || isSuper(node) ? enclosingMember(node)?.parent : undefined;
    if (home !== undefined && ts.isClassLike(home)) this.use(this.declaredBy(home), node);
  }

  private visitClass(node: ts.ClassLikeDeclaration): void {
    const variable = this.declaredBy(node);
    if (baseExpression(node) === undefined) return;
    const body = constructorOf(node)?.body as ts.Block | undefined;
    if (body !== undefined && !this.isKernel && mayPrecedeSuper(body)) this.receiverOf(node).usedEarly = true;
    if (body !== undefined || isGlobal(variable)) return;
    // The constructor that is implied finds the parent through the class.
    this.captures.set(node, new Set([variable]));
    Object.assign(variable, { captured: true, usedEarly: true });
  }

  private use(variable: Variable, reference: ts.Node): void {
    const writer = writerOf(reference);
    variable.hasPropertyWritten ||= isWrittenInto(reference);
    if (writer !== undefined) variable.writers.push(writer);
    if (isGlobal(variable)) return;
    const outermost = this.capture(variable, reference);
    if (!this.followsDeclaration(variable, outermost ?? reference)) {
      variable.usedEarly = true;
      this.earlyUses.add(reference);
    }
  }

  /** Makes each function between `reference` and the variable capture it. Returns the outermost of them. */
  private capture(variable: Variable, reference: ts.Node): Owner | undefined {
    let outermost: Owner | undefined;
    for (let owner = ownerOf(reference); owner !== variable.owner && !ts.isSourceFile(owner); owner = ownerOf(owner)) {
      this.captures.set(owner, (this.captures.get(owner) ?? new Set<Variable>()).add(variable));
      variable.captured = true;
      outermost = owner;
    }
    return outermost;
  }

  /** Whether the declaration has surely run when control reaches `user`, a reference or a capturing function. */
  private followsDeclaration({ declaration, scope }: Variable, user: ts.Node): boolean {
    if (ts.isFunctionExpression(declaration)) return true;
    const position = creationPosition(user);
    if (ts.isFunctionDeclaration(declaration)) return position > creationPosition(declaration);
    const root = ts.isBindingElement(declaration) ? ts.walkUpBindingElementsAndPatterns(declaration) : declaration;
    if (ts.isForOfStatement(scope) || ts.isForInStatement(scope)) return position >= scope.expression.end;
    if (position < root.end) return false;
    // A switch can jump over a declaration, into a later clause.
    const clause = ts.isCaseBlock(scope) ? ts.findAncestor(declaration, ts.isCaseOrDefaultClause) : undefined;
    return clause === undefined || position < clause.end;
  }

  /**
   * Code can run only once a statement that has run mentions it, directly or through other functions and classes.
   * So a global needs no check unless it is mentioned in that way by the time that it is declared.
   */
  private findEarlyGlobals(modules: readonly ts.SourceFile[]): void {
    const reached = new Set<Variable>();
    const mentioned = new Set<ts.Node>();
    const reach = (code: ts.Node): void => {
      const pending = [code];
      for (const next of pending) {
        const mention = (declaration: ts.Node): void => {
          if (mentioned.has(declaration)) return;
          mentioned.add(declaration);
          if (isContainer(declaration)) this.resolver.exportsOf(declaration).forEach(mention);
          const variable = this.variableFor(declaration);
          if (variable === undefined || !isGlobal(variable)) return;
          reached.add(variable);
          if (isDormant(declaration)) pending.push(declaration);
        };
        walk(next, (node) => {
          if (!isReference(node) && !ts.isPropertyAccessExpression(node)) return;
          const declaration = this.resolver.declarationOf(node);
          // `module.name` mentions just that name.
          const isQualifier = ts.isPropertyAccessExpression(node.parent) && this.resolver.declarationOf(node.parent);
          if (declaration !== undefined && !(isContainer(declaration) && isQualifier)) mention(declaration);
        });
      }
    };
    for (const module of modules) {
      const globals = this.declaredIn(module).toSorted((a, b) => a.declaration.pos - b.declaration.pos);
      let next = 0;
      for (const step of flattened(module).flatMap(stepsOf)) {
        if (!isDormant(step) || (ts.isClassDeclaration(step) && !this.resolver.isFixedClass(step))) reach(step);
        for (; next < globals.length && globals[next].declaration.end <= step.end; next++) {
          globals[next].usedEarly = reached.has(globals[next]);
        }
        if (ts.isClassDeclaration(step) && step.members.some(runsWithClass)) reach(step);
        if (ts.isClassDeclaration(step)) step.heritageClauses?.forEach(reach);
      }
    }
  }
}

function stepsOf(statement: ts.Node): readonly ts.Node[] {
  return ts.isVariableStatement(statement) ? statement.declarationList.declarations : [statement];
}

function runsWithClass(member: ts.ClassElement): boolean {
  return isStatic(member) && !ts.isFunctionLike(member);
}

/** Whether the code inside a declaration runs later, when something uses the name. */
function isDormant(node: ts.Node): boolean {
  if (ts.isFunctionDeclaration(node) || ts.isClassDeclaration(node)) return true;
  return (
    ts.isVariableDeclaration(node) && !isVar(node) && node.initializer !== undefined && isFunctionNode(node.initializer)
  );
}
