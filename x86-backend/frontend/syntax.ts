// Questions about the shape of the source that need no types.
import ts from "typescript";
import { ITERATOR_NAME } from "../../ref-kernel/layout.js";
import { refuse } from "./diagnostics.js";

/** A function that has code. */
export type FunctionNode = ts.FunctionLikeDeclaration & { readonly body: ts.ConciseBody };

export function isFunctionNode(node: ts.Node): node is FunctionNode {
  return ts.isFunctionLike(node) && "body" in node && node.body !== undefined;
}

type Wrapper =
  | ts.ParenthesizedExpression
  | ts.AssertionExpression
  | ts.NonNullExpression
  | ts.SatisfiesExpression
  | ts.ExpressionWithTypeArguments;

/** Whether `node` has the value of the expression inside it. */
export function isWrapper(node: ts.Node): node is Wrapper {
  return (
    ts.isParenthesizedExpression(node) ||
    ts.isAssertionExpression(node) ||
    ts.isNonNullExpression(node) ||
    ts.isSatisfiesExpression(node) ||
    ts.isExpressionWithTypeArguments(node)
  );
}

export function unwrap(node: ts.Expression): ts.Expression {
  return isWrapper(node) ? unwrap(node.expression) : node;
}

/** `node` with the parentheses and casts around it. */
export function wrapped(node: ts.Node): ts.Node {
  return isWrapper(node.parent) ? wrapped(node.parent) : node;
}

export function hasModifier(node: ts.Node, kind: ts.ModifierSyntaxKind): boolean {
  return ts.canHaveModifiers(node) && (ts.getModifiers(node)?.some((modifier) => modifier.kind === kind) ?? false);
}

export function isStatic(member: ts.Node): boolean {
  return ts.isClassStaticBlockDeclaration(member) || hasModifier(member, ts.SyntaxKind.StaticKeyword);
}

/** Whether `node` only describes a value that is defined elsewhere. */
export function isAmbient(node: ts.Node): boolean {
  return (
    node.getSourceFile().isDeclarationFile ||
    ts.findAncestor(node, (outer) => hasModifier(outer, ts.SyntaxKind.DeclareKeyword)) !== undefined
  );
}

/** Whether `node` vanishes when TypeScript becomes JavaScript. */
export function isErased(node: ts.Node): boolean {
  if (ts.isHeritageClause(node)) return node.token === ts.SyntaxKind.ImplementsKeyword;
  if (ts.isExpressionWithTypeArguments(node)) return false;
  return (
    ts.isTypeNode(node) ||
    ts.isInterfaceDeclaration(node) ||
    ts.isTypeAliasDeclaration(node) ||
    ts.isTypeParameterDeclaration(node) ||
    (ts.isFunctionLike(node) && !isFunctionNode(node)) ||
    hasModifier(node, ts.SyntaxKind.DeclareKeyword) ||
    (hasModifier(node, ts.SyntaxKind.AbstractKeyword) && !ts.isClassLike(node))
  );
}

/** Visits `node` and all below it that exists at run time, parents first. */
export function walk(node: ts.Node, visit: (node: ts.Node) => void): void {
  if (isErased(node) || ts.isImportDeclaration(node) || ts.isExportDeclaration(node)) return;
  if (ts.isImportEqualsDeclaration(node)) return;
  visit(node);
  ts.forEachChild(node, (child) => {
    walk(child, visit);
  });
}

/** Whether `node` mentions a variable, and does not declare one or name a property or label. */
export function isReference(node: ts.Node): node is ts.Identifier {
  if (!ts.isIdentifier(node)) return false;
  if (ts.isShorthandPropertyAssignment(node.parent)) return true;
  const { name, propertyName, label } = node.parent as { name?: ts.Node; propertyName?: ts.Node; label?: ts.Node };
  return name !== node && propertyName !== node && label !== node;
}

export function isAssignmentOperator(kind: ts.SyntaxKind): boolean {
  return kind >= ts.SyntaxKind.FirstAssignment && kind <= ts.SyntaxKind.LastAssignment;
}

export type Update = ts.PrefixUnaryExpression | ts.PostfixUnaryExpression;

/** `++` or `--`. */
export function isUpdate(node: ts.Node): node is Update {
  if (!ts.isPrefixUnaryExpression(node) && !ts.isPostfixUnaryExpression(node)) return false;
  return node.operator === ts.SyntaxKind.PlusPlusToken || node.operator === ts.SyntaxKind.MinusMinusToken;
}

/** The assignment, update or loop that writes to the expression `node`, if one does. */
export function writerOf(node: ts.Node): ts.Node | undefined {
  const target = wrapped(node);
  const { parent } = target;
  if (isUpdate(parent) || ts.isDeleteExpression(parent)) return parent;
  if (ts.isBinaryExpression(parent)) {
    // In a pattern, `name = fallback` may write any value.
    const assigns = parent.left === target && isAssignmentOperator(parent.operatorToken.kind);
    return assigns ? (writerOf(parent) ?? parent) : undefined;
  }
  if (ts.isForOfStatement(parent) || ts.isForInStatement(parent)) {
    return parent.initializer === target ? parent : undefined;
  }
  const inPattern =
    ts.isArrayLiteralExpression(parent) ||
    ts.isObjectLiteralExpression(parent) ||
    ts.isSpreadElement(parent) ||
    ts.isSpreadAssignment(parent) ||
    ts.isShorthandPropertyAssignment(parent) ||
    ts.isPropertyAssignment(parent);
  return inPattern && writerOf(parent) !== undefined ? parent : undefined;
}

/** The parameters that take arguments: all but `this`. */
export function valueParameters(node: ts.SignatureDeclaration): ts.ParameterDeclaration[] {
  return node.parameters.filter((parameter) => !isThisParameter(parameter));
}

function isThisParameter(parameter: ts.ParameterDeclaration): boolean {
  return ts.isIdentifier(parameter.name) && parameter.name.text === "this";
}

export function baseExpression(node: ts.ClassLikeDeclaration): ts.Expression | undefined {
  return node.heritageClauses?.find((clause) => clause.token === ts.SyntaxKind.ExtendsKeyword)?.types[0].expression;
}

export function constructorOf(node: ts.ClassLikeDeclaration): FunctionNode | undefined {
  const constructors: ts.Node[] = node.members.filter(ts.isConstructorDeclaration);
  return constructors.find(isFunctionNode);
}

/** The instance fields, in the order in which JavaScript defines them: parameter properties come first. */
export function fieldsOf(node: ts.ClassLikeDeclaration): (ts.ParameterDeclaration | ts.PropertyDeclaration)[] {
  const parameters = constructorOf(node)?.parameters.filter((each) =>
    ts.isParameterPropertyDeclaration(each, each.parent),
  );
  const properties = node.members.filter(ts.isPropertyDeclaration).filter((each) => !isStatic(each) && !isErased(each));
  return [...(parameters ?? []), ...properties];
}

export function isIteratorSymbol(node: ts.Expression): boolean {
  const symbol = unwrap(node);
  return (
    ts.isPropertyAccessExpression(symbol) && symbol.name.text === "iterator" && symbol.expression.getText() === "Symbol"
  );
}

/** The text of a key that is not computed. */
export function plainName(name: ts.Node): string | undefined {
  if (ts.isComputedPropertyName(name) && isIteratorSymbol(name.expression)) return ITERATOR_NAME;
  if (ts.isMemberName(name) || ts.isStringLiteralLike(name)) return name.text;
  return ts.isNumericLiteral(name) ? String(Number(name.text)) : undefined;
}

export function memberName(member: ts.NamedDeclaration): string {
  const name = member.name && plainName(member.name);
  return name ?? refuse(member, "a computed member name", "give the member a plain name");
}

export function isAccess(node: ts.Node): node is ts.AccessExpression {
  return ts.isPropertyAccessExpression(node) || ts.isElementAccessExpression(node);
}

export function isSuper(node: ts.Node): boolean {
  return node.kind === ts.SyntaxKind.SuperKeyword;
}

/** A function's `length`: its parameters before the first default or rest. */
export function arityOf(node: ts.SignatureDeclaration): number {
  const parameters = valueParameters(node);
  const optional = parameters.findIndex((each) => (each.initializer ?? each.dotDotDotToken) !== undefined);
  return optional < 0 ? parameters.length : optional;
}

/** The member or function whose `this` and `super` are those at `node`. */
export function enclosingMember(node: ts.Node): ts.Node | undefined {
  const { parent } = node;
  if (ts.isSourceFile(parent)) return undefined;
  if (ts.isComputedPropertyName(node)) return enclosingMember(parent);
  const binds = ts.isClassElement(parent) || (ts.isFunctionLike(parent) && !ts.isArrowFunction(parent));
  return binds ? parent : enclosingMember(parent);
}

/** The declaration that a #private name means. */
export function privateMemberOf(name: ts.PrivateIdentifier): ts.ClassElement {
  const declares = (member: ts.ClassElement): boolean =>
    member.name !== undefined && ts.isPrivateIdentifier(member.name) && member.name.text === name.text;
  const owner = ts.findAncestor(name, (outer) => ts.isClassLike(outer) && outer.members.some(declares));
  const member = (owner as ts.ClassLikeDeclaration | undefined)?.members.find(declares);
  return member ?? refuse(name, `\`${name.text}\` outside its class`, "use a method of the class");
}

/** Whether a member of the object that `node` names is assigned or deleted here. */
export function isWrittenInto(node: ts.Node): boolean {
  const object = wrapped(node);
  return isAccess(object.parent) && object.parent.expression === object && writerOf(object.parent) !== undefined;
}

/** The statements of a module, with those of its namespaces in their places. */
export function flattened(node: ts.Node): ts.Node[] {
  if (isErased(node)) return [];
  if (ts.isSourceFile(node) || ts.isModuleBlock(node)) return node.statements.flatMap(flattened);
  return ts.isModuleDeclaration(node) && node.body !== undefined ? flattened(node.body) : [node];
}

/** TypeScript turns such a variable into a property, which gives no name to the function that it holds. */
export function isNamespaceVariable(node: ts.Node): boolean {
  const statement = ts.isVariableDeclaration(node) ? node.parent.parent : node;
  return (
    ts.isVariableStatement(statement) &&
    ts.isModuleBlock(statement.parent) &&
    hasModifier(statement, ts.SyntaxKind.ExportKeyword)
  );
}
