// Declarations, and the contracts of procedures.

import type {
  Constant,
  Declaration,
  Duty,
  Level,
  Name,
  Obs,
  Parameter,
  Part,
  Procedure,
  Settles,
  Signal,
} from "../syntax/tree";
import { clauseParts } from "../syntax/walk";
import { checkAssertion, checkClauses } from "./assertions";
import { elementOf, expectType } from "./expressions";
import { type Scope, useAs } from "./scope";
import { ANNOTATION, withoutShared } from "./sites";
import { checkBlock, declaredScalar } from "./statements";

export const CONSTANT_VALUE = withoutShared("a constant's value reads constants only.", false);

/** The checker's terms nest once for each index, and at 3,000 they overflow the stack. */
const MAX_INDEXES = 2_000;

export function checkDeclaration(scope: Scope, declaration: Declaration): void {
  checkHeading(scope, declaration);
  if (declaration.kind !== "proc") return;
  checkBlock(scope, declaration.body, { home: declaration.inline ? "inline" : "procedure", procedure: declaration });
}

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
    case "mutex": {
      const { indexes, level, invariant } = declaration;
      declareIndexes(scope, indexes);
      checkLevel(
        scope,
        level,
        `a mutex's level reads ${indexes[0] ? "only constants and its index" : "constants only"}.`,
      );
      if (invariant) checkAssertion(scope, invariant, "mutex", { member: indexes[0] });
      break;
    }
    case "duty":
      checkDuty(scope, declaration);
      break;
    case "settles":
      checkSettles(scope, declaration);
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
  declareIndexes(scope, indexes);
  checkLevel(scope, level, "a level never changes: it reads only constants and the signal's indexes.");
  expectType(scope, when, "bool", ANNOTATION, "A signal's condition");
}

function checkDuty(scope: Scope, { indexes, level, form, amount }: Duty): void {
  declareIndexes(scope, indexes);
  const first = withoutShared(
    "the first part of a duty's level never changes: it reads only constants and indexes. Read the state in a later part, as in `level (1, …)`.",
  );
  for (const [at, part] of level?.parts.entries() ?? [])
    expectType(scope, part, "int", at === 0 ? first : ANNOTATION, "A level");
  expectType(scope, amount, form === "while" ? "bool" : "int", ANNOTATION, `What follows \`${form}\``);
}

function checkSettles(scope: Scope, { variables }: Settles): void {
  for (const name of variables) {
    const member = useAs(scope, name, "shared") && scope.peek(name.text);
    if (member?.kind !== "member" || !member.listedAt || member.listedAt === name) continue;
    const message = `\`${name.text}\` is listed in \`settles\` already. The list is an order, in which each variable has one place.`;
    scope.report("duplicate-name", name, message, {
      related: [{ at: member.listedAt, message: "It is listed here." }],
    });
  }
}

function declareIndexes(scope: Scope, indexes: readonly Name[]): void {
  const tooMany = indexes[MAX_INDEXES];
  if (tooMany)
    scope.report("limit-exceeded", tooMany, `A signal or duty has at most ${MAX_INDEXES / 1000},000 indexes.`);
  for (const name of indexes) scope.declare({ role: "index", name, type: "int", ghost: true });
}

function checkLevel(scope: Scope, level: Level | undefined, rule: string): void {
  for (const part of level?.parts ?? []) expectType(scope, part, "int", withoutShared(rule), "A level");
}

function checkContract(scope: Scope, procedure: Procedure): void {
  const declare = ({ name, type, ghost }: Parameter, role: "parameter" | "result"): void =>
    scope.declare({ role, name, type: declaredScalar(scope, type, `A ${role}`), ghost });
  for (const parameter of procedure.parameters) declare(parameter, "parameter");
  if (procedure.result) declare(procedure.result, "result");
  const [clause] = procedure.clauses;
  if (procedure.inline && clause) {
    const message =
      "An inline procedure has no contract: its body is checked at each call. Remove `inline` or the clauses. To check a fact in the body, use `assert`.";
    scope.report("misplaced-statement", clause, message);
  }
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
