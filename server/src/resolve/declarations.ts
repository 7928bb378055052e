// Declarations, and the contracts of procedures.

import type { Constant, Declaration, Level, Obs, Parameter, Part, Procedure, Signal } from "../syntax/tree";
import { clauseParts } from "../syntax/walk";
import { checkAssertion, checkClauses } from "./assertions";
import { elementOf, expectType } from "./expressions";
import type { Scope } from "./scope";
import { ANNOTATION, withoutShared } from "./sites";
import { declaredScalar } from "./statements";

export const CONSTANT_VALUE = withoutShared("a constant's value reads constants only.", false);

/** Checks all of a declaration but a procedure's body, and leaves the parameters in scope for that. */
export function checkHeading(scope: Scope, declaration: Declaration): void {
  switch (declaration.kind) {
    case "const":
      checkConstant(scope, declaration);
      break;
    case "shared": {
      const { name, type, initial, ghost } = declaration;
      const site = withoutShared("an initial value reads constants only.", ghost);
      const role = `The initial value of ${type.type.endsWith("]") ? "each cell of " : ""}\`${name.text}\``;
      expectType(scope, initial, elementOf(type.type), site, role);
      break;
    }
    case "token":
      expectType(scope, declaration.supply, "int", withoutShared("a supply reads constants only."), "A supply");
      break;
    case "invariant":
      checkAssertion(scope, declaration.assertion, "invariant");
      break;
    case "mutex":
      checkLevel(scope, declaration.level, "a mutex's level reads constants only.");
      if (declaration.invariant) checkAssertion(scope, declaration.invariant, "mutex");
      break;
    case "signal":
      checkSignal(scope, declaration);
      break;
    case "proc":
      checkContract(scope, declaration);
      break;
    case "brokenDeclaration":
      scope.fault();
      break;
    default:
      declaration satisfies never;
  }
}

function checkConstant(scope: Scope, { name, type: written, value, where }: Constant): void {
  const type = written && declaredScalar(scope, written, "A constant");
  if (value) expectType(scope, value, type, CONSTANT_VALUE, `The value of \`${name.text}\``);
  if (where) expectType(scope, where, "bool", withoutShared("`where` reads constants only."), "What follows `where`");
}

function checkSignal(scope: Scope, { indexes, level, when }: Signal): void {
  for (const name of indexes) scope.declare({ role: "index", name, type: "int", ghost: true });
  checkLevel(scope, level, "a level never changes: it reads only constants and the signal's indexes.");
  expectType(scope, when, "bool", ANNOTATION, "A signal's condition");
}

function checkLevel(scope: Scope, level: Level | undefined, rule: string): void {
  for (const part of level?.parts ?? []) expectType(scope, part, "int", withoutShared(rule), "A level");
}

function checkContract(scope: Scope, procedure: Procedure): void {
  const declare = ({ name, type, ghost }: Parameter, role: "parameter" | "result"): void =>
    scope.declare({ role, name, type: declaredScalar(scope, type, `A ${role}`), ghost });
  for (const parameter of procedure.parameters) declare(parameter, "parameter");
  if (procedure.result) declare(procedure.result, "result");
  checkClauses(scope, procedure.clauses, "proc", "procedure");
  if (!scope.findings.some(({ code }) => code === "misplaced-resource")) checkRest(scope, procedure);
}

/** What the caller owes besides must come back from the call, and cannot come from nowhere. */
function checkRest(scope: Scope, { name, clauses }: Procedure): void {
  const requires = clauseParts(clauses, "requires");
  const ensures = clauseParts(clauses, "ensures");
  const [before, after] = [obsIn(requires), obsIn(ensures)];
  const takesRest = !before || hasRest(before);
  const bound = requires.find((part) => part.kind === "restAbove");
  const related = before && [{ at: before, message: "This is all that the caller may owe." }];
  if (bound && !takesRest) {
    const message = "`rest above` speaks of `rest`, but the `obs` of `requires` has none. Add `rest`, or remove this.";
    scope.report("misplaced-resource", bound, message, { related, subject: "rest" });
    return;
  }
  if (!after || hasRest(after) === takesRest || ensures.some((part) => part.kind === "truth" && !part.value)) return;
  if (takesRest) {
    const reason = before ? "`requires` has `rest`" : "With no `obs`, `requires` means `obs(rest)`";
    const message = `${reason}, so \`ensures\` must give \`rest\` back: \`${name.text}\` cannot drop what its caller owes. Add \`rest\` here, or name in \`requires\` exactly what the caller owes.`;
    scope.report("misplaced-resource", after, message, { subject: "rest" });
  } else {
    const message = "`ensures` has `rest`, but `requires` has none. Name it in both, or in neither.";
    scope.report("misplaced-resource", after, message, { related, subject: "rest" });
  }
}

/** Several `obs` make an assertion false, whatever they hold. One with `rest` speaks for them. */
function obsIn(parts: readonly Part[]): Obs | undefined {
  const chunks = parts.filter((part) => part.kind === "obs");
  return chunks.find(hasRest) ?? chunks[0];
}

function hasRest(obs: Obs): boolean {
  return obs.items.some((item) => item.kind === "rest");
}
