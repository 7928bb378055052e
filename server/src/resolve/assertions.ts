// Assertions and clauses: their types, and which resources may stand where.

import type { Assertion, Clause, Index, Name, Obs, Owed, Own, Part, Place, SignalRef, Waits } from "../syntax/tree";
import { cellType, checkBounds, expectType, quote, typeOf, VALUES } from "./expressions";
import { literalFraction } from "./meaning";
import { declaredAt, describe, type Scope, useAs } from "./scope";
import { ANNOTATION, PROCEDURE_MEASURE, REQUIRES, REST_ABOVE, type Site, WAITS } from "./sites";

/** Where an assertion stands: in a `requires`, elsewhere in a procedure, in the main thread, or in an invariant. */
export type Home = "requires" | "procedure" | "main" | "invariant" | "mutex";

export function checkAssertion(scope: Scope, assertion: Assertion, home: Home, guarded = false): void {
  for (const part of assertion.parts) {
    const objection = objectionTo(part, home, guarded);
    if (objection) {
      scope.report("misplaced-resource", part, objection);
      scope.muting(["misplaced-resource"], () => checkPart(scope, part, home, guarded));
    } else {
      checkPart(scope, part, home, guarded);
    }
  }
}

function objectionTo(part: Part, home: Home, guarded: boolean): string | undefined {
  const invariant = home === "invariant" ? "an invariant declaration" : home === "mutex" ? "a mutex's invariant" : "";
  switch (part.kind) {
    case "obs":
      if (invariant) return `\`obs\` cannot stand in ${invariant}: an obligation always belongs to one thread.`;
      return guarded
        ? "`obs` cannot stand under a condition. Put the condition on its items, as in `obs(1 if e)`."
        : undefined;
    case "exitCredits":
      return invariant
        ? `An exit credit cannot stand in ${invariant}: it could be lent to the very thread that owes the exit. A signal's credit can, so declare \`signal done when false\` and use \`credit(done)\`.`
        : undefined;
    case "restAbove":
      if (home !== "requires") return "`rest above` is a demand on callers, so it stands only in `requires`.";
      return guarded
        ? "`rest above` cannot stand under a condition. Put the condition in its bound, as in `rest above (e ? 1 : 0)`."
        : undefined;
    default:
      return undefined;
  }
}

function checkPart(scope: Scope, part: Part, home: Home, guarded: boolean): void {
  const site = home === "requires" ? REQUIRES : ANNOTATION;
  switch (part.kind) {
    case "truth":
      break;
    case "obs":
      checkObs(scope, part, home, site);
      break;
    case "exitCredits":
      if (part.count) expectType(scope, part.count, "int", site, "A number of credits");
      break;
    case "signalCredit":
    case "holds":
      for (const signal of part.signals) checkSignalRef(scope, signal, site);
      break;
    case "own":
      checkOwn(scope, part, site);
      break;
    case "restAbove":
      expectType(scope, part.bound, "int", home === "requires" ? REST_ABOVE : site, "The bound of `rest above`");
      break;
    case "fact":
      expectType(scope, part.expression, "bool", site, "A fact");
      break;
    case "guarded":
      expectType(scope, part.condition, "bool", site, "A condition");
      checkAssertion(scope, part.whenTrue, home, true);
      if (part.whenFalse) checkAssertion(scope, part.whenFalse, home, true);
      break;
    case "nested":
      checkAssertion(scope, part.inner, home, guarded);
      break;
    default:
      part satisfies never;
  }
}

function checkObs(scope: Scope, obs: Obs, home: Home, site: Site): void {
  let hasRest = false;
  for (const item of obs.items) {
    if (item.kind === "owed") {
      checkOwed(scope, item, site);
    } else if (home !== "requires" && home !== "procedure") {
      const message = "`rest` is what a procedure's caller owes, so it stands only in a procedure.";
      scope.report("misplaced-resource", item, message);
    } else if (hasRest) {
      scope.report("misplaced-resource", item, "`rest` stands twice in this `obs`. Name it once.");
    }
    hasRest ||= item.kind === "rest";
  }
}

function checkOwed(scope: Scope, { subject, condition }: Owed, site: Site): void {
  if (subject.kind === "signalRef") checkSignalRef(scope, subject, site);
  else if (subject.kind !== "name" || !isSignalOrMutex(scope, subject)) {
    expectType(scope, subject, "int", site, "A number of exit obligations");
  }
  if (condition) expectType(scope, condition, "bool", site, "A condition");
}

function isSignalOrMutex(scope: Scope, name: Name): boolean {
  const meaning = scope.use(name, ["signal", "mutex", ...VALUES]);
  const declaration = meaning?.kind === "member" ? meaning.declaration : undefined;
  if (declaration?.kind === "signal") checkArity(scope, name, declaration.name, declaration.indexes, 0, "index");
  return declaration?.kind === "signal" || declaration?.kind === "mutex";
}

export function checkSignalRef(scope: Scope, reference: SignalRef, site: Site): void {
  const signal = useAs(scope, reference.name, "signal");
  if (signal) checkArity(scope, reference, signal.name, signal.indexes, reference.indexes.length, "index");
  for (const index of reference.indexes) checkIndex(scope, index, site);
}

/** Tells whether a signal or a procedure is given as many values as it takes. */
export function checkArity(
  scope: Scope,
  at: Place,
  declared: Name,
  formals: readonly Name[],
  given: number,
  noun: "index" | "argument",
): boolean {
  if (formals.length === given) return true;
  const nouns = formals.length === 1 ? noun : noun === "index" ? "indexes" : "arguments";
  const list = formals.length > 0 ? ` (${formals.map(quote).join(", ")})` : "";
  const takes = `\`${declared.text}\` takes ${formals.length || "no"} ${nouns}${list}, but is given ${given || "none"}.`;
  const advice = noun === "index" && given < formals.length ? " A range such as `0..n` names many at once." : "";
  const related = [{ at: declared, message: `\`${declared.text}\` is declared here.` }];
  scope.report("type-error", at, takes + advice, { related });
  return false;
}

function checkIndex(scope: Scope, index: Index, site: Site): void {
  if (index.kind === "range") checkBounds(scope, index, site);
  else expectType(scope, index, "int", site, "An index");
}

function checkOwn(scope: Scope, { name, index, amount }: Own, site: Site): void {
  const meaning = scope.use(name, ["shared", "token"]);
  const kind = meaning?.kind === "member" ? meaning.declaration.kind : undefined;
  if (meaning && kind !== "shared" && kind !== "token") {
    const advice = kind === "mutex" ? ` A thread that holds it has \`obs(${name.text})\`.` : "";
    const message = `\`${name.text}\` is ${describe(meaning)}, but \`own\` is for shared variables and tokens.${advice}`;
    scope.blame("type-error", name, message, declaredAt(meaning));
  } else if (meaning && index && kind === "token") {
    const message = `\`${name.text}\` is a token, and its units have no index. Count them, as in \`own(${name.text}, 1)\`.`;
    scope.blame("type-error", name, message, declaredAt(meaning));
  } else if (meaning && index) {
    cellType(scope, name, meaning);
  }
  if (index) checkIndex(scope, index, site);
  if (!amount) return;
  if (kind === "token") {
    expectType(scope, amount, "int", site, "A number of units");
    return;
  }
  scope.muting(["type-error", "unknown-name"], () => typeOf(scope, amount, site));
  const share = literalFraction(amount);
  if (kind === "shared" && !(share && share.numerator > 0n && share.numerator <= share.denominator)) {
    const message = `A share is a literal fraction above 0 and at most 1, such as \`1/2\`, and ${quote(amount)} is not.`;
    scope.report("type-error", amount, message);
  }
}

export function checkWaits(scope: Scope, waits: Waits): void {
  for (const target of waits.targets) {
    if (target.kind === "exitTarget") continue;
    checkSignalRef(scope, target, WAITS);
    if (target.indexes.some((index) => index.kind === "range" && !(index.low && index.high))) {
      const message = `${quote(target)} names infinitely many signals, and one of them may always be unset. Give the range both its ends.`;
      scope.report("unbounded-wait", target, message, { subject: target.name.text });
    }
  }
}

/** The grammar keeps the clauses of procedures and of loops apart, but gives `for` those of any loop. */
export function checkClauses(
  scope: Scope,
  clauses: readonly Clause[],
  owner: "proc" | "loop" | "for",
  home: Home,
): void {
  for (const clause of clauses) {
    const check = (): void => checkClause(scope, clause, owner === "proc" ? PROCEDURE_MEASURE : ANNOTATION, home);
    if (owner !== "for" || clause.kind === "loopInvariant") {
      check();
    } else {
      const message =
        "A `for` loop takes only `invariant` clauses: it always ends, so it needs neither a measure nor `waits`.";
      scope.report("misplaced-statement", clause, message);
      scope.muting(["unbounded-wait"], check);
    }
  }
}

function checkClause(scope: Scope, clause: Clause, measureSite: Site, home: Home): void {
  if (clause.kind === "waits") checkWaits(scope, clause);
  else if (clause.kind === "decreases") {
    for (const part of clause.measure) expectType(scope, part, "int", measureSite, "A measure");
  } else checkAssertion(scope, clause.assertion, clause.kind === "requires" ? "requires" : home);
}
