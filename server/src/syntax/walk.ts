// Ways through the tree that need no names.

import type {
  Assertion,
  AssertionClause,
  Call,
  Clause,
  Declaration,
  ExitTarget,
  Expression,
  Fork,
  NamedDeclaration,
  Node,
  Outline,
  Part,
  Place,
  SignalRef,
  Statement,
} from "./tree";

/** The nodes directly inside a node, in the order of the text. */
export function childrenOf(node: Node): readonly Node[] {
  return slotsOf(node).filter((child) => child !== undefined);
}

function slotsOf(node: Node): readonly (Node | undefined)[] {
  switch (node.kind) {
    case "cell":
      return [node.array, node.index];
    case "parenthesized":
    case "nested":
      return [node.inner];
    case "unary":
      return [node.operand];
    case "arithmetic":
      return [node.first, ...node.rest.map((step) => step.operand)];
    case "comparison":
      return [node.left, node.right];
    case "logical":
      return node.operands;
    case "implication":
      return [node.premise, node.conclusion];
    case "conditional":
    case "guarded":
      return [node.condition, node.whenTrue, node.whenFalse];
    case "quantifier":
    case "each":
      return [node.variable, node.low, node.high, node.body];
    case "range":
    case "choose":
      return [node.low, node.high];
    case "signalRef":
      return [node.name, ...node.indexes];
    case "assertion":
    case "level":
      return node.parts;
    case "obs":
      return node.items;
    case "owed":
      return [node.subject, node.times, node.condition];
    case "exitCredits":
      return [node.count];
    case "signalCredit":
    case "holds":
    case "intro":
      return node.signals;
    case "own":
      return [node.name, node.index, node.amount];
    case "restAbove":
      return [node.bound];
    case "fact":
      return [node.expression];
    case "requires":
    case "ensures":
    case "loopInvariant":
    case "outline":
    case "assert":
    case "invariant":
      return [node.assertion];
    case "decreases":
      return node.measure;
    case "waits":
      return node.targets;
    case "block":
    case "group":
      return node.statements;
    case "fork":
      return [node.handover, node.body];
    case "forkCall":
    case "callStatement":
    case "callTest":
      return [node.call];
    case "call":
      return [node.callee, ...node.args];
    case "return":
      return [node.value];
    case "var":
      return [node.name, node.type, node.source];
    case "assign":
      return [node.target, node.source];
    case "if":
      return [...node.arms, node.otherwise];
    case "arm":
      return [node.condition, node.body];
    case "loop":
      return [node.condition, ...node.clauses, node.body];
    case "for":
      return [node.variable, node.low, node.high, ...node.clauses, node.body];
    case "atomic":
      return [node.body];
    case "await":
      return [node.condition, node.waits, node.body];
    case "acquire":
    case "release":
      return [node.mutex, node.index];
    case "broken":
      return [node.declares];
    case "const":
      return [node.name, node.type, node.value, node.where];
    case "shared":
      return [node.name, node.type, node.initial];
    case "token":
      return [node.name, node.supply];
    case "mutex":
      return [node.name, ...node.indexes, node.level, node.invariant];
    case "signal":
      return [node.name, ...node.indexes, node.level, node.when];
    case "duty":
      return [node.name, ...node.indexes, node.level, node.amount];
    case "settles":
      return node.variables;
    case "parameter":
      return [node.name, node.type];
    case "proc":
      return [node.name, ...node.parameters, node.result, ...node.clauses, node.body];
    case "brokenDeclaration":
      return [node.name];
    case "number":
    case "boolean":
    case "name":
    case "truth":
    case "rest":
    case "exitTarget":
    case "typeName":
    case "exit":
    case "spin":
    case "skip":
    case "break":
    case "continue":
    case "cancel":
      return [];
  }
}

/** Visits a node and all inside it, in the order of the text. A visitor that returns `false` skips what is inside. */
export function visit(node: Node, visitor: (node: Node) => unknown): void {
  if (visitor(node) === false) return;
  for (const child of slotsOf(node)) if (child) visit(child, visitor);
}

const DECLARATION_KINDS: ReadonlySet<Node["kind"]> = new Set<Declaration["kind"]>([
  "const",
  "shared",
  "token",
  "invariant",
  "mutex",
  "signal",
  "duty",
  "settles",
  "proc",
  "brokenDeclaration",
]);

export function isDeclaration(node: Node): node is Declaration {
  return DECLARATION_KINDS.has(node.kind);
}

export function isNamedDeclaration(declaration: Declaration): declaration is NamedDeclaration {
  const { kind } = declaration;
  return kind !== "invariant" && kind !== "settles" && kind !== "brokenDeclaration";
}

/** Whether a statement joins the step before it. One that receives a ghost result is a real call. */
export function isGhostStatement(statement: Statement): boolean {
  if ("ghost" in statement) return statement.ghost && !callOf(statement);
  return statement.kind === "intro" || statement.kind === "cancel";
}

/** Whether a statement is erased before the program runs. */
export function isAnnotation(statement: Statement): boolean {
  return isGhostStatement(statement) || statement.kind === "outline" || statement.kind === "assert";
}

export function textOf(place: Place): string {
  return place.item.text.slice(place.from, place.to);
}

/** All that a fork's child goes through, its first outline step included, with groups opened. */
export function childStatements(fork: Fork): readonly Statement[] {
  const body = ungrouped(fork.body.kind === "block" ? fork.body.statements : [fork.body]);
  return fork.handover ? [fork.handover, ...body] : body;
}

export function ungrouped(statements: readonly Statement[]): readonly Statement[] {
  return statements.flatMap((statement) => (statement.kind === "group" ? ungrouped(statement.statements) : statement));
}

/** The outline step that says what a fork's child is given. */
export function handoverOf(fork: Fork): Outline | undefined {
  const first = childStatements(fork)[0];
  return first?.kind === "outline" ? first : undefined;
}

/** The parts of assertions that are joined by `*`, with needless parentheses opened. */
export function partsOf(...assertions: readonly Assertion[]): readonly Part[] {
  return assertions.flatMap(({ parts }) =>
    parts.flatMap((part) => (part.kind === "nested" ? partsOf(part.inner) : part)),
  );
}

export function clauseParts(clauses: readonly Clause[], kind: AssertionClause["kind"]): readonly Part[] {
  return clauses.flatMap((clause) => (clause.kind === kind ? partsOf(clause.assertion) : []));
}

/** Several `decreases` clauses make one tuple, in order. */
export function measureOf(clauses: readonly Clause[]): readonly Expression[] {
  return clauses.flatMap((clause) => (clause.kind === "decreases" ? clause.measure : []));
}

export function waitTargetsOf(clauses: readonly Clause[]): readonly (SignalRef | ExitTarget)[] {
  return clauses.flatMap((clause) => (clause.kind === "waits" ? clause.targets : []));
}

/** The call or update that a simple statement makes. Those in tests are `CallTest`s. */
export function callOf(statement: Statement): Call | undefined {
  if (statement.kind === "forkCall" || statement.kind === "callStatement") return statement.call;
  const source = statement.kind === "return" ? statement.value : "source" in statement ? statement.source : undefined;
  return source?.kind === "call" ? source : undefined;
}

export function unwrapped(expression: Expression): Expression {
  return expression.kind === "parenthesized" ? unwrapped(expression.inner) : expression;
}
