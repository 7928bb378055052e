// Assertions and clauses: their types, and which resources may stand where.

import type {
  Assertion,
  Clause,
  Duty,
  Each,
  Index,
  Mutex,
  Name,
  Obs,
  Owed,
  Own,
  Part,
  Place,
  Signal,
  SignalRef,
  Waits,
} from "../syntax/tree";
import { unwrapped } from "../syntax/walk";
import { cellType, checkBounds, expectType, quote, typeOf, VALUES } from "./expressions";
import { literalFraction } from "./meaning";
import { declaredAt, describe, type Scope, useAs } from "./scope";
import { ANNOTATION, PROCEDURE_MEASURE, REQUIRES, REST_ABOVE, type Site, WAITS, WAITS_FOR_DUTY } from "./sites";

/** Where an assertion stands: in a `requires`, elsewhere in a procedure, in the main thread, or in an invariant. */
export type Home = "requires" | "procedure" | "inline" | "main" | "invariant" | "mutex";

/** What stands around a part of an assertion. */
interface Within {
  readonly guarded?: boolean;
  /** The index of the family of mutexes whose invariant this is. */
  readonly member?: Name;
  /** The variable of each `forall`. */
  readonly quantified?: readonly Name[];
}

/** Each level adds a quantifier to every goal that follows. */
const MAX_NESTED_FORALL = 3;

export function checkAssertion(scope: Scope, assertion: Assertion, home: Home, within: Within = {}): void {
  for (const part of assertion.parts) {
    const objection = objectionToRepeating(scope, part, within) ?? objectionTo(part, home, within);
    if (objection) {
      scope.report("misplaced-resource", part, objection);
      scope.muting(["misplaced-resource"], () => checkPart(scope, part, home, within));
    } else {
      checkPart(scope, part, home, within);
    }
  }
}

/** What stands once for each value of a variable must be a different resource for each. */
function objectionToRepeating(scope: Scope, part: Part, { member, quantified = [] }: Within): string | undefined {
  for (const variable of member ? [member, ...quantified] : quantified) {
    const { text } = variable;
    const where = variable === member ? "In the invariant of a family of mutexes" : "Under `forall`";
    const isVariable = (index: Index | undefined): boolean => {
      const inner = index && index.kind !== "range" ? unwrapped(index) : undefined;
      return inner?.kind === "name" && inner.text === text;
    };
    if (part.kind === "own" && !isVariable(part.index)) {
      const meaning = scope.peek(part.name.text);
      const isArray = meaning?.kind === "member" && meaning.type?.endsWith("]");
      const example = `own(${isArray ? part.name.text : "a"}[${text}])`;
      return `${where}, \`own\` takes only a cell whose index is exactly \`${text}\`, as in \`${example}\`, so that no two values of \`${text}\` claim the same thing.`;
    }
    if (part.kind === "signalCredit" || part.kind === "holds") {
      const stray = part.signals.find(({ indexes }) => indexes.filter(isVariable).length !== 1);
      if (stray)
        return `${where}, exactly one index of each signal must be \`${text}\` itself, and that is not so in ${quote(stray)}.`;
    } else if (variable !== member && part.kind in NOT_UNDER_FORALL) {
      return NOT_UNDER_FORALL[part.kind];
    }
  }
  return undefined;
}

const NOT_UNDER_FORALL: Partial<Record<Part["kind"], string>> = {
  obs: "`obs` cannot stand under `forall`. Name a range in it, as in `obs(s(0..n))`.",
  exitCredits: "An exit credit cannot stand under `forall`. Count them, as in `credits(n)`.",
  restAbove: "`rest above` cannot stand under `forall`. Write it once, with the greatest bound.",
};

function objectionTo(part: Part, home: Home, { guarded }: Within): string | undefined {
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

function checkPart(scope: Scope, part: Part, home: Home, within: Within): void {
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
      checkAssertion(scope, part.whenTrue, home, { ...within, guarded: true });
      if (part.whenFalse) checkAssertion(scope, part.whenFalse, home, { ...within, guarded: true });
      break;
    case "nested":
      checkAssertion(scope, part.inner, home, within);
      break;
    case "each":
      checkBounds(scope, part, site);
      checkEach(scope, part, home, within);
      break;
    default:
      part satisfies never;
  }
}

function checkEach(scope: Scope, each: Each, home: Home, within: Within): void {
  const quantified = [...(within.quantified ?? []), each.variable];
  if (quantified.length === MAX_NESTED_FORALL + 1) {
    const message = `Resources stand under at most ${MAX_NESTED_FORALL} \`forall\`s. Name a range in place of one, as in \`s(i, 0..n)\`.`;
    scope.report("limit-exceeded", each.variable, message);
  }
  scope.nested(() => {
    scope.declare({ role: "quantified", name: each.variable, type: "int", ghost: true });
    checkPart(scope, each.body, home, { ...within, quantified });
  });
}

function checkObs(scope: Scope, obs: Obs, home: Home, site: Site): void {
  let hasRest = false;
  for (const item of obs.items) {
    if (item.kind === "owed") {
      checkOwed(scope, item, site);
    } else if (home === "inline") {
      const message =
        "`rest` is what a contract leaves unnamed, and an inline procedure has no contract. Name all that the thread owes here, or leave the `obs` out.";
      scope.report("misplaced-resource", item, message);
    } else if (home !== "requires" && home !== "procedure") {
      const message = "`rest` is what a procedure's caller owes, so it stands only in a procedure.";
      scope.report("misplaced-resource", item, message);
    } else if (hasRest) {
      scope.report("misplaced-resource", item, "`rest` stands twice in this `obs`. Name it once.");
    }
    hasRest ||= item.kind === "rest";
  }
}

function checkOwed(scope: Scope, { subject, times, condition }: Owed, site: Site): void {
  const before = scope.findings.length;
  const family = checkSubject(scope, subject, site);
  if (times && family?.kind !== "duty" && scope.findings.length === before && (family || !scope.atFault)) {
    const message = family
      ? `\`times\` counts the obligations for a duty, but \`${family.name.text}\` is a ${family.kind}.`
      : "`times` counts the obligations for a duty. For exit obligations, multiply with `*`.";
    scope.report("type-error", times, message);
  }
  if (times) expectType(scope, times, "int", site, "What follows `times`");
  if (condition) expectType(scope, condition, "bool", site, "A condition");
}

/** Nothing for exit obligations, or after an error. */
function checkSubject(scope: Scope, subject: Owed["subject"], site: Site): Family | undefined {
  if (subject.kind === "signalRef") return checkMembers(scope, subject, site, OWED);
  const meaning = subject.kind === "name" ? scope.use(subject, [...OWED, ...VALUES]) : undefined;
  if (meaning?.kind === "member" && "indexes" in meaning.declaration) {
    checkArity(scope, subject, meaning.declaration.name, meaning.declaration.indexes, 0, "index");
    return meaning.declaration;
  }
  expectType(scope, subject, "int", site, "A number of exit obligations");
  return undefined;
}

type Family = Signal | Duty | Mutex;
const OWED = ["signal", "duty", "mutex"] as const;

function checkMembers(
  scope: Scope,
  reference: SignalRef,
  site: Site,
  kinds: readonly Family["kind"][],
): Family | undefined {
  const family = useAs(scope, reference.name, ...kinds);
  if (family) checkArity(scope, reference, family.name, family.indexes, reference.indexes.length, "index");
  for (const index of reference.indexes) checkIndex(scope, index, site);
  return family;
}

/** In `credit`, `holds` or `ghost intro`. */
export function checkSignalRef(scope: Scope, reference: SignalRef, site: Site): void {
  const { name } = reference;
  const meaning = scope.peek(name.text);
  if (meaning?.kind === "member" && meaning.declaration?.kind === "duty") {
    const message = `\`${name.text}\` is a duty, but a signal is needed here. A duty has no credit and is never introduced: the step that makes it due owes it, and anyone may name it in \`waits\`.`;
    scope.blame("type-error", name, message, declaredAt(meaning));
  }
  checkMembers(scope, reference, site, ["signal"]);
}

/** Tells whether a signal or a procedure is given as many values as it takes. */
export function checkArity(
  scope: Scope,
  at: Place,
  declared: Name,
  formals: readonly Name[],
  given: number,
  noun: "index" | "single index" | "argument",
): boolean {
  if (formals.length === given) return true;
  const nouns = (noun === "argument" ? ["argument", "arguments"] : ["index", "indexes"])[Number(formals.length !== 1)];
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
    const meaning = scope.peek(target.name.text);
    const declaration = meaning?.kind === "member" ? meaning.declaration : undefined;
    const isDuty = (declaration?.kind === "brokenDeclaration" ? declaration.keyword : declaration?.kind) === "duty";
    // What a duty that does not parse would make settle is unknown.
    const site = !isDuty ? WAITS : declaration?.kind === "duty" ? WAITS_FOR_DUTY : ANNOTATION;
    checkMembers(scope, target, site, ["signal", "duty"]);
    if (!isDuty && target.indexes.some((index) => index.kind === "range" && !(index.low && index.high))) {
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
