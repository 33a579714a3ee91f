// Loops, `switch`, labels, and the jumps out of them.
import ts from "typescript";
import type { Block } from "../../ir/ir.js";
import { refuse } from "../diagnostics.js";
import { lowerOperand, strictlyEqual } from "./comparisons.js";
import { branchOn } from "./conditions.js";
import type { Context, JumpTarget } from "./context.js";
import { lowerExpression } from "./expressions.js";
import { iterate, keyCursor } from "./iteration.js";
import { bind, prepareAssignment } from "./patterns.js";
import { lowerDeclarations, lowerStatement, lowerStatements } from "./statements.js";
import { enterScope, hoistFunctions, renewBindings } from "./variables.js";

/** What the loops differ in. `test` and `step` jump to one of the blocks that they get, by default the first. */
interface Shape {
  readonly test?: (body: Block, end: Block) => void;
  readonly enter?: (end: Block) => void;
  readonly step?: (again: Block, end: Block) => void;
}

function within(cx: Context, target: JumpTarget, lower: () => void): void {
  cx.jumpTargets.push(target);
  lower();
  cx.jumpTargets.pop();
}

export function lowerLoop(cx: Context, node: ts.IterationStatement): void {
  if (ts.isWhileStatement(node)) {
    lowerRounds(cx, node, { test: (body, end) => branchOn(cx, node.expression, body, end) });
  } else if (ts.isDoStatement(node)) {
    lowerRounds(cx, node, { step: (again, end) => branchOn(cx, node.expression, again, end) });
  } else if (ts.isForStatement(node)) {
    lowerRounds(cx, node, forShape(cx, node));
  } else {
    lowerEach(cx, node as ts.ForInOrOfStatement);
  }
}

function lowerRounds(cx: Context, node: ts.IterationStatement, { test, enter, step }: Shape): void {
  const [head, body, next, again, end] = Array.from({ length: 5 }, () => cx.newBlock());
  cx.loop((closeRound) => {
    cx.jump(head);
    cx.enter(head);
    if (test === undefined) cx.jump(body);
    else test(body, end);
    cx.start(body);
    enter?.(end);
    within(cx, { statement: node, breakTo: end, continueTo: next }, () => lowerStatement(cx, node.statement));
    cx.jump(next);
    cx.start(next);
    if (step === undefined) cx.jump(again);
    else step(again, end);
    cx.start(again);
    cx.poll("loop");
    closeRound();
    cx.jump(head);
  });
  cx.seal(head);
  cx.start(end);
}

/** Also lowers what comes before the first round. */
function forShape(cx: Context, node: ts.ForStatement): Shape {
  const { initializer, condition, incrementor } = node;
  enterScope(cx, node);
  if (initializer !== undefined && ts.isVariableDeclarationList(initializer)) lowerDeclarations(cx, initializer);
  else if (initializer !== undefined) lowerExpression(cx, initializer);
  renewBindings(cx, node);
  return {
    test: condition && ((body, end) => branchOn(cx, condition, body, end)),
    step(again): void {
      renewBindings(cx, node);
      if (incrementor !== undefined) lowerExpression(cx, incrementor);
      cx.jump(again);
    },
  };
}

function lowerEach(cx: Context, node: ts.ForInOrOfStatement): void {
  if (ts.isForOfStatement(node) && node.awaitModifier !== undefined) refuse(node, "`for await`", "use spawn and join");
  const { initializer, expression } = node;
  // The loop's variables are in their dead zone while its subject is evaluated.
  if (cx.unit.scopes.declaredIn(node).some(({ usedEarly }) => usedEarly)) enterScope(cx, node);
  const subject = lowerExpression(cx, expression);
  const cursor = ts.isForOfStatement(node) ? iterate(cx, subject, expression, true) : keyCursor(cx, subject);
  const enter = (end: Block): void => {
    const item = cursor.next(end);
    enterScope(cx, node);
    if (ts.isVariableDeclarationList(initializer)) bind(cx, initializer.declarations[0], item);
    else prepareAssignment(cx, initializer)(item);
  };
  cursor.closing(() => lowerRounds(cx, node, { enter }));
}

export function lowerSwitch(cx: Context, node: ts.SwitchStatement): void {
  const subject = lowerOperand(cx, node.expression);
  const { clauses } = node.caseBlock;
  const blocks = clauses.map(() => cx.newBlock());
  const end = cx.newBlock();
  enterScope(cx, node.caseBlock);
  hoistFunctions(cx, node.caseBlock);
  clauses.forEach((clause, index) => {
    if (!ts.isCaseClause(clause)) return;
    cx.exitIf(strictlyEqual(cx, subject, lowerOperand(cx, clause.expression)), () => cx.jump(blocks[index]));
  });
  cx.jump(blocks[clauses.findIndex(ts.isDefaultClause)] ?? end);
  clauses.forEach((clause, index) => {
    cx.start(blocks[index]);
    within(cx, { statement: node, breakTo: end }, () => lowerStatements(cx, clause.statements));
    cx.jump(blocks.at(index + 1) ?? end);
  });
  cx.start(end);
}

export function lowerLabeled(cx: Context, node: ts.LabeledStatement): void {
  const end = cx.newBlock();
  within(cx, { statement: node, breakTo: end }, () => lowerStatement(cx, node.statement));
  cx.jump(end);
  cx.start(end);
}

export function lowerJump(cx: Context, node: ts.BreakOrContinueStatement): void {
  const labelOf = ({ statement }: JumpTarget): string | undefined =>
    ts.isLabeledStatement(statement) ? statement.label.text : undefined;
  const named = cx.jumpTargets.findLastIndex((target) => labelOf(target) === node.label?.text);
  // A label continues the first loop inside it.
  const nearestFirst = node.label === undefined ? cx.jumpTargets.toReversed() : cx.jumpTargets.slice(named);
  const loop = nearestFirst.find(({ continueTo }) => continueTo !== undefined);
  const target = ts.isBreakStatement(node) ? cx.jumpTargets[named] : loop;
  const block = ts.isBreakStatement(node) ? target?.breakTo : target?.continueTo;
  if (target === undefined || block === undefined) throw new Error("the checker let a jump without a target through");
  cx.leave(target, block);
}
