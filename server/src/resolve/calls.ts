// Calls and updates, wherever they stand: as statements, on the right of `=`, or as tests.

import type { Call, Expression, Name, Procedure, Source, Test } from "../syntax/tree";
import { checkArity } from "./assertions";
import { countExpansion } from "./expansion";
import {
  cellType,
  checkBounds,
  expectType,
  quote,
  requireType,
  type Scalar,
  scalarOrUnknown,
  scalarType,
  typeOf,
} from "./expressions";
import { reportHabit } from "./habits";
import { type Update, variableOf } from "./meaning";
import { declaredAt, describe, isGhost, type Scope, useAs } from "./scope";
import { ANNOTATION, REAL_CODE } from "./sites";

const OPERANDS: Readonly<Record<Update["operation"], readonly string[]>> = {
  cas: ["old", "new"],
  swap: ["value"],
  fetchAdd: ["amount"],
};

/** `ghost` says whether what receives the value is. */
export function typeOfSource(scope: Scope, source: Source, ghost: boolean): Scalar | undefined {
  const site = ghost ? ANNOTATION : REAL_CODE;
  if (source.kind === "call") return typeOfCall(scope, source, ghost ? "ghost variable" : "real variable");
  if (source.kind !== "choose") return typeOf(scope, source, site);
  const message = "Ghost code cannot `choose`: its values follow from the program's. Choose in real code, and copy.";
  if (ghost) scope.report("ghost-leak", source, message);
  checkBounds(scope, source, site);
  return "int";
}

export function checkTest(scope: Scope, test: Test, keyword: "if" | "ghost if" | "while" | "await"): void {
  const role = `The condition of \`${keyword === "ghost if" ? "if" : keyword}\``;
  if (test.kind !== "callTest") {
    expectType(scope, test, "bool", keyword === "ghost if" ? ANNOTATION : REAL_CODE, role);
    return;
  }
  const { call } = test;
  const operation = scope.operationOf(call);
  if (keyword === "ghost if") {
    const message = `Ghost code cannot ${operation ? "use" : "call"} \`${call.callee.text}\`: it would be erased with the \`ghost if\`. Store the result in real code, and test that.`;
    scope.report("ghost-leak", test, message);
  } else if (keyword === "await" && (operation !== "cas" || test.negated) && isCallable(scope, call)) {
    const loop = `while ${test.negated ? "" : "!"}${call.callee.text}(…) { }`;
    const message = `An attempt of \`await\` that fails must change nothing, so it takes only a condition, or \`cas(…)\` without \`!\`. Write a loop: \`${loop}\`.`;
    scope.report("misplaced-statement", test, message);
  }
  scope.muting(keyword === "ghost if" ? ["ghost-leak"] : [], () => {
    if (typeOfCall(scope, call, "test") !== "int") return;
    const message = `${role} must be a \`bool\`, but ${quote(call)} is an \`int\`. Store it in a variable, and compare that.`;
    scope.report("type-error", call, message);
  });
}

function isCallable(scope: Scope, call: Call): boolean {
  const meaning = scope.peek(call.callee.text);
  return meaning ? meaning.kind === "member" && meaning.declaration?.kind === "proc" : !!scope.operationOf(call);
}

/** A call whose result, if it has one, is dropped. */
export function checkCallStatement(scope: Scope, call: Call, isForked: boolean): void {
  const operation = scope.operationOf(call);
  if (!operation) {
    checkProcedureCall(scope, call);
    return;
  }
  if (isForked) {
    const message = `\`${operation}\` is one step, and no procedure to start a thread with. Write \`fork { ${operation}(…); }\`.`;
    scope.report("misplaced-statement", call, message);
  }
  typeOfUpdate(scope, call, operation);
}

function typeOfCall(scope: Scope, call: Call, into: "real variable" | "ghost variable" | "test"): Scalar | undefined {
  const operation = scope.operationOf(call);
  if (operation) {
    const message = `Ghost code cannot use \`${operation}\`: the update would be erased with it. Update in real code, and copy the result. A ghost variable needs no update, as ghost statements in a row are one step.`;
    if (into === "ghost variable") scope.report("ghost-leak", call, message);
    return scope.muting(into === "ghost variable" ? ["ghost-leak"] : [], () => typeOfUpdate(scope, call, operation));
  }
  const callee = checkProcedureCall(scope, call);
  if (!callee) return undefined;
  const { name, result } = callee;
  const related = [{ at: name, message: `\`${name.text}\` is declared here.` }];
  if (!result) {
    const message = `\`${name.text}\` has no result. Give it one with \`returns (r: ${into === "test" ? "bool" : "int"})\`, or call it on its own.`;
    scope.report("type-error", call, message, { related });
  } else if (result.ghost && into !== "ghost variable") {
    const use =
      into === "test" ? "test it" : `store it. Receive it with \`ghost var ${result.name.text} = ${name.text}(…);\``;
    scope.report("ghost-leak", call, `The result of \`${name.text}\` is ghost, so real code cannot ${use}.`, {
      related,
    });
  } else if (!result.ghost && into === "ghost variable") {
    const message = `The result of \`${name.text}\` is real, and a ghost variable receives only a ghost result. Call it in real code, and copy the result.`;
    scope.report("ghost-leak", call, message, { related });
  }
  return result && scalarOrUnknown(result.type);
}

function checkProcedureCall(scope: Scope, call: Call): Procedure | undefined {
  if (reportHabit(scope, call)) {
    // The arguments are looked at only so that the editor knows their names.
    scope.muting(["type-error", "unknown-name"], () =>
      call.args.map((argument) => typeOf(scope, argument, ANNOTATION)),
    );
    return undefined;
  }
  const callee = useAs(scope, call.callee, "proc");
  const member = scope.peek(call.callee.text);
  if (member?.kind === "member") countExpansion(scope, call, member);
  const formals = callee?.parameters.map((parameter) => parameter.name) ?? [];
  const fits = callee && checkArity(scope, call, callee.name, formals, call.args.length, "argument");
  for (const [index, argument] of call.args.entries()) {
    const parameter = fits ? callee.parameters[index] : undefined;
    if (!parameter) {
      typeOf(scope, argument, ANNOTATION);
      continue;
    }
    const role = `The argument \`${parameter.name.text}\` of \`${call.callee.text}\``;
    expectType(scope, argument, scalarOrUnknown(parameter.type), parameter.ghost ? ANNOTATION : REAL_CODE, role);
  }
  return callee;
}

function typeOfUpdate(scope: Scope, call: Call, operation: Update["operation"]): Scalar | undefined {
  const [target, ...operands] = call.args;
  const formals = OPERANDS[operation];
  const fits = operands.length === formals.length;
  if (!fits) {
    const message = `\`${operation}\` takes ${formals.length + 1} arguments, as in \`${operation}(x, ${formals.join(", ")})\`, but is given ${call.args.length || "none"}.`;
    scope.report("type-error", call, message);
  }
  let type = target && typeOfTarget(scope, target, operation);
  if (target && operation === "fetchAdd" && type === "bool") {
    requireType(scope, target, type, "int", "What `fetchAdd` adds to");
    type = undefined;
  }
  for (const [index, operand] of operands.entries()) {
    expectType(
      scope,
      operand,
      fits ? type : undefined,
      REAL_CODE,
      `The argument \`${formals[index]}\` of \`${operation}\``,
    );
  }
  return operation === "cas" ? "bool" : type;
}

function typeOfTarget(scope: Scope, target: Expression, operation: Update["operation"]): Scalar | undefined {
  if (target.kind !== "name" && target.kind !== "cell") {
    const message = `\`${operation}\` writes its first argument, so that must be a shared variable or a cell, and ${quote(target)} is not.`;
    scope.report("type-error", target, message);
    scope.muting(["type-error"], () => typeOf(scope, target, ANNOTATION));
    return undefined;
  }
  const type = typeOfUpdated(scope, variableOf(target), target.kind === "cell", operation);
  if (target.kind === "cell") expectType(scope, target.index, "int", REAL_CODE, "An index");
  return type;
}

function typeOfUpdated(scope: Scope, name: Name, hasIndex: boolean, operation: string): Scalar | undefined {
  const meaning = scope.use(name, ["shared"]);
  if (!meaning || (meaning.kind === "variable" && !meaning.local.type)) return undefined;
  if (meaning.kind === "variable" || meaning.declaration.kind !== "shared") {
    const advice =
      meaning.kind === "variable" ? " No other thread can change a local, so a plain assignment will do." : "";
    const message = `\`${name.text}\` is ${describe(meaning)}, but \`${operation}\` works on a shared variable or a cell.${advice}`;
    scope.blame("type-error", name, message, declaredAt(meaning));
    return undefined;
  }
  if (isGhost(meaning)) {
    const message = `\`${name.text}\` is a ghost variable, but \`${operation}\` is real code. Assign to it with \`ghost\`: that joins the step before it.`;
    scope.blame("ghost-leak", name, message, declaredAt(meaning));
  }
  return (hasIndex ? cellType : scalarType)(scope, name, meaning);
}
