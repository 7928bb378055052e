// Statements: scopes, assignments, and the line between ghost code and real code.

import type { Assign, Block, MutexStatement, Name, Return, Statement, TypeName, Var } from "../syntax/tree";
import { checkArity, checkAssertion, checkClauses, checkSignalRef, checkWaits } from "./assertions";
import { checkCallStatement, checkTest, typeOfSource } from "./calls";
import {
  cellType,
  checkBounds,
  expectType,
  requireType,
  type Scalar,
  scalarOrUnknown,
  scalarType,
} from "./expressions";
import { variableOf } from "./meaning";
import { keywordOf, objectionTo, type Surroundings } from "./placement";
import { declaredAt, describe, isGhost, type NamedMember, type Scope, useAs, type Variable } from "./scope";
import { ANNOTATION, REAL_CODE } from "./sites";

export function checkStatement(scope: Scope, statement: Statement, around: Surroundings): void {
  const outer = scope.statement;
  scope.statement = statement;
  const objection = objectionTo(statement, around, (call) => !scope.operationOf(call));
  if (objection) {
    const { code, message, ...extras } = objection;
    const hasBody = "body" in statement && statement.body !== undefined;
    scope.report(code, hasBody ? keywordOf(statement) : statement, message, extras);
    scope.muting([code, "misplaced-statement"], () => checkInside(scope, statement, around));
  } else {
    checkInside(scope, statement, around);
  }
  scope.statement = outer;
}

export function checkBlock(scope: Scope, block: Block, around: Surroundings): void {
  scope.nested(() => {
    for (const statement of block.statements) checkStatement(scope, statement, around);
  });
}

function checkInside(scope: Scope, statement: Statement, around: Surroundings): void {
  switch (statement.kind) {
    case "exit":
    case "spin":
    case "skip":
    case "break":
    case "continue":
    case "cancel":
      break;
    case "return":
      checkReturn(scope, statement, around);
      break;
    case "group":
      for (const inner of statement.statements) checkStatement(scope, inner, around);
      break;
    case "fork": {
      const { handover, body } = statement;
      const child: Surroundings = { home: around.home, fork: statement, loop: around.loop && "beyond a fork" };
      scope.forks++;
      if (handover) checkStatement(scope, handover, child);
      if (body.kind === "block") checkBlock(scope, body, child);
      else scope.nested(() => checkStatement(scope, body, child));
      scope.forks--;
      break;
    }
    case "forkCall":
    case "callStatement":
      checkCallStatement(scope, statement.call, statement.kind === "forkCall");
      break;
    case "var":
      checkVar(scope, statement);
      break;
    case "assign":
      checkAssign(scope, statement);
      break;
    case "if": {
      const inside = statement.ghost && !around.ghostIf ? { ...around, ghostIf: statement } : around;
      for (const { condition, body } of statement.arms) {
        checkTest(scope, condition, statement.ghost ? "ghost if" : "if");
        checkBlock(scope, body, inside);
      }
      if (statement.otherwise) checkBlock(scope, statement.otherwise, inside);
      break;
    }
    case "loop":
      if (statement.condition) checkTest(scope, statement.condition, "while");
      checkClauses(scope, statement.clauses, "loop", around.home);
      checkBlock(scope, statement.body, { ...around, loop: "here" });
      break;
    case "for":
      checkBounds(scope, statement, REAL_CODE);
      scope.nested(() => {
        scope.declare({ role: "counter", name: statement.variable, type: "int", ghost: false });
        checkClauses(scope, statement.clauses, "for", around.home);
        checkBlock(scope, statement.body, { ...around, loop: "here" });
      });
      break;
    case "await":
      checkTest(scope, statement.condition, "await");
      if (statement.waits) checkWaits(scope, statement.waits);
      if (statement.body) checkBlock(scope, statement.body, { ...around, atomic: statement });
      break;
    case "atomic":
      checkBlock(scope, statement.body, { ...around, atomic: statement });
      break;
    case "acquire":
    case "release":
      checkMutexStatement(scope, statement);
      break;
    case "outline":
    case "assert":
      checkAssertion(scope, statement.assertion, around.home);
      break;
    case "intro":
      for (const signal of statement.signals) checkSignalRef(scope, signal, ANNOTATION);
      break;
    case "broken": {
      const name = statement.declares;
      scope.fault();
      if (name && !scope.peek(name.text))
        scope.declare({ role: "variable", name, type: undefined, ghost: false }, true);
      break;
    }
    default:
      statement satisfies never;
  }
}

/** The written type of anything but a shared variable. `what` is the subject of "is `int` or `bool`". */
export function declaredScalar(scope: Scope, written: TypeName, what: string): Scalar | undefined {
  if (written.type === "int" || written.type === "bool") return written.type;
  scope.report("type-error", written, `${what} is \`int\` or \`bool\`. Only a shared variable can be an array.`);
  return undefined;
}

function checkMutexStatement(scope: Scope, statement: MutexStatement): void {
  const { index } = statement;
  const mutex = useAs(scope, statement.mutex, "mutex");
  if (mutex) checkArity(scope, statement, mutex.name, mutex.indexes, index ? 1 : 0, "single index");
  if (index) expectType(scope, index, "int", REAL_CODE, "An index");
}

function checkReturn(scope: Scope, { value }: Return, { procedure }: Surroundings): void {
  if (!value) return;
  const result = procedure?.result;
  if (!result) {
    const found = scope.muting(["ghost-leak"], () => typeOfSource(scope, value, false));
    const message = `\`${procedure?.name.text}\` has no result to set. Give it one, with \`returns (r: ${found ?? "int"})\` after its parameters.`;
    if (procedure) scope.report("type-error", value, message);
    return;
  }
  const found = typeOfSource(scope, value, result.ghost);
  requireType(scope, value, found, scalarOrUnknown(result.type), `The result of \`${procedure.name.text}\``);
}

function checkVar(scope: Scope, { name, type: written, source, ghost }: Var): void {
  const declared = written && declaredScalar(scope, written, "A local variable");
  const found = typeOfSource(scope, source, ghost);
  requireType(scope, source, found, declared, `The value of \`${name.text}\``);
  scope.declare({ role: "variable", name, type: written ? declared : found, ghost }, scope.atFault);
}

function checkAssign(scope: Scope, statement: Assign): void {
  const { target, operator, source } = statement;
  const name = variableOf(target);
  const meaning = scope.use(name, target.kind === "cell" ? ["shared"] : ["local", "shared"]);
  const writable = meaning !== undefined && mayWrite(scope, name, meaning, statement);
  const type = meaning && writable ? (target.kind === "cell" ? cellType : scalarType)(scope, name, meaning) : undefined;
  const checkOperands = (): void => {
    const site = statement.ghost ? ANNOTATION : REAL_CODE;
    if (target.kind === "cell") expectType(scope, target.index, "int", site, "An index");
    const role = `The value for ${target.kind === "cell" ? "a cell of " : ""}\`${name.text}\``;
    const found = typeOfSource(scope, source, statement.ghost);
    if (operator !== "=" && type === "bool") requireType(scope, target, type, "int", `What \`${operator}\` changes`);
    else requireType(scope, source, found, type, role);
  };
  if (meaning && !writable) scope.muting(["ghost-leak"], checkOperands);
  else checkOperands();
}

function mayWrite(scope: Scope, name: Name, meaning: Variable | NamedMember, { ghost, source }: Assign): boolean {
  // A local of unknown type has an error in its declaration, and nothing more is known of it.
  if (meaning.kind === "variable" && !meaning.local.type) return true;
  const quoted = `\`${name.text}\``;
  const readOnly = whyReadOnly(scope, meaning);
  if (readOnly) {
    scope.blame("type-error", name, `${quoted} cannot be assigned: ${readOnly}`, declaredAt(meaning));
  } else if (ghost && !isGhost(meaning)) {
    const message = `Ghost code writes the real variable ${quoted}, so erasing it would change what runs. Declare ${quoted} as \`ghost\`, or write it in real code.`;
    scope.blame("ghost-leak", name, message, declaredAt(meaning));
  } else if (!ghost && isGhost(meaning)) {
    const message = `${quoted} is a ghost variable, so only ghost code may write it.`;
    const plain = source.kind !== "call" && source.kind !== "choose";
    if (plain) {
      const replacement = { at: name, text: `ghost ${name.text}` };
      scope.blame("ghost-leak", name, `${message} Put \`ghost\` in front.`, { ...declaredAt(meaning), replacement });
    } else {
      scope.blame("ghost-leak", name, `${message} Store the value in a real local first.`, declaredAt(meaning));
    }
  } else {
    return true;
  }
  return false;
}

function whyReadOnly(scope: Scope, meaning: Variable | NamedMember): string | undefined {
  if (meaning.kind === "member")
    return meaning.declaration.kind === "shared" ? undefined : `it is ${describe(meaning)}.`;
  const { role } = meaning.local;
  if (role !== "variable" && role !== "result") {
    return `it is ${describe(meaning)}, which is read-only. Copy it into a \`var\` and change that.`;
  }
  return meaning.forks < scope.forks
    ? "a forked thread has only a read-only copy of its parent's locals. To pass a value back, use a shared variable."
    : undefined;
}
