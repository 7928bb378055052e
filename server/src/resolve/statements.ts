// Statements: scopes, assignments, calls, and the line between ghost code and real code.

import type { Assign, Block, Call, Name, Procedure, Source, Statement, TypeName, Var } from "../syntax/tree";
import { checkArity, checkAssertion, checkClauses, checkSignalRef, checkWaits } from "./assertions";
import { cellType, checkBounds, expectType, requireType, type Scalar, scalarType, typeOf } from "./expressions";
import { keywordOf, objectionTo, type Surroundings } from "./placement";
import { declaredAt, describe, isGhost, type NamedMember, type Scope, useAs, type Variable } from "./scope";
import { ANNOTATION, REAL_CODE } from "./sites";

export function checkStatement(scope: Scope, statement: Statement, around: Surroundings): void {
  const outer = scope.statement;
  scope.statement = statement;
  const objection = objectionTo(statement, around);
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
    case "return":
    case "cancel":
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
      checkCall(scope, statement.call, false);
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
        expectType(scope, condition, "bool", statement.ghost ? ANNOTATION : REAL_CODE, "The condition of `if`");
        checkBlock(scope, body, inside);
      }
      if (statement.otherwise) checkBlock(scope, statement.otherwise, inside);
      break;
    }
    case "loop":
      if (statement.condition) expectType(scope, statement.condition, "bool", REAL_CODE, "The condition of `while`");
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
      expectType(scope, statement.condition, "bool", REAL_CODE, "The condition of `await`");
      if (statement.waits) checkWaits(scope, statement.waits);
      if (statement.body) checkBlock(scope, statement.body, { ...around, atomic: statement });
      break;
    case "atomic":
      checkBlock(scope, statement.body, { ...around, atomic: statement });
      break;
    case "acquire":
    case "release":
      useAs(scope, statement.mutex, "mutex");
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

function checkVar(scope: Scope, { name, type: written, source, ghost }: Var): void {
  const declared = written && declaredScalar(scope, written, "A local variable");
  const found = typeOfSource(scope, source, ghost);
  requireType(scope, source, found, declared, `The value of \`${name.text}\``);
  scope.declare({ role: "variable", name, type: written ? declared : found, ghost }, scope.atFault);
}

function checkAssign(scope: Scope, statement: Assign): void {
  const { target, source } = statement;
  const name = target.kind === "cell" ? target.array : target;
  const meaning = scope.use(name, target.kind === "cell" ? ["shared"] : ["local", "shared"]);
  const writable = meaning !== undefined && mayWrite(scope, name, meaning, statement);
  const type = meaning && writable ? (target.kind === "cell" ? cellType : scalarType)(scope, name, meaning) : undefined;
  const checkOperands = (): void => {
    const site = statement.ghost ? ANNOTATION : REAL_CODE;
    if (target.kind === "cell") expectType(scope, target.index, "int", site, "An index");
    const role = `The value for ${target.kind === "cell" ? "a cell of " : ""}\`${name.text}\``;
    requireType(scope, source, typeOfSource(scope, source, statement.ghost), type, role);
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

function typeOfSource(scope: Scope, source: Source, ghost: boolean): Scalar | undefined {
  if (source.kind === "choose") {
    const message = "Ghost code cannot `choose`: its values follow from the program's. Choose in real code, and copy.";
    if (ghost) scope.report("ghost-leak", source, message);
    checkBounds(scope, source, ghost ? ANNOTATION : REAL_CODE);
    return "int";
  }
  if (source.kind !== "call") return typeOf(scope, source, ghost ? ANNOTATION : REAL_CODE);
  if (ghost) {
    const message = `Ghost code cannot call \`${source.callee.text}\`: the call would be erased with it. Call it in real code, and copy the result.`;
    scope.report("ghost-leak", source, message);
  }
  const callee = checkCall(scope, source, ghost);
  if (!callee) return undefined;
  const { name, result } = callee;
  const related = [{ at: name, message: `\`${name.text}\` is declared here.` }];
  if (!result) {
    const message = `\`${name.text}\` has no result. Give it one with \`returns (r: int)\`, or call it on its own.`;
    scope.report("type-error", source, message, { related });
  } else if (result.ghost && !ghost) {
    scope.report("ghost-leak", source, `The result of \`${name.text}\` is ghost, so real code cannot store it.`, {
      related,
    });
  }
  return result && scalarOrUnknown(result.type);
}

function checkCall(scope: Scope, call: Call, ghost: boolean): Procedure | undefined {
  const callee = useAs(scope, call.callee, "proc");
  const formals = callee?.parameters.map((parameter) => parameter.name) ?? [];
  const fits = callee && checkArity(scope, call, callee.name, formals, call.args.length, "argument");
  for (const [index, argument] of call.args.entries()) {
    const parameter = fits ? callee.parameters[index] : undefined;
    if (!parameter) {
      typeOf(scope, argument, ANNOTATION);
      continue;
    }
    const role = `The argument \`${parameter.name.text}\` of \`${call.callee.text}\``;
    const site = ghost || parameter.ghost ? ANNOTATION : REAL_CODE;
    expectType(scope, argument, scalarOrUnknown(parameter.type), site, role);
  }
  return callee;
}

export function scalarOrUnknown({ type }: TypeName): Scalar | undefined {
  return type === "int" || type === "bool" ? type : undefined;
}
