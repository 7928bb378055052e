// Exit obligations and credits, as they are read from assertions and written into them.

import type { Draft } from "../../edit/draft";
import { creditParts } from "../../proof/wording";
import type { Program } from "../../resolve/program";
import { print } from "../../syntax/print";
import type { Assertion, AssertionClause, Expression, Owed, Part, Procedure } from "../../syntax/tree";
import { partsOf } from "../../syntax/walk";
import { nodesIn } from "../footprint";

export interface Counts {
  readonly obligations: number;
  readonly credits: number;
}

export interface Written extends Counts {
  readonly hasObs: boolean;
  readonly hasRest: boolean;
  readonly isFalse: boolean;
}

export const NONE: Counts = { obligations: 0, credits: 0 };

/** The program is beyond routing: it has a count that is no plain number, or recursion, or no proof. */
export class Unroutable extends Error {}

/** Making and cancelling pairs leaves this as it is, so it is all that matters to what can be proved. */
export function balanceOf({ obligations, credits }: Counts): number {
  return credits - obligations;
}

/** The least that has this balance, and `pairs` more of each. */
export function countsFor(balance: number, pairs = 0): Counts {
  if (!Number.isSafeInteger(balance)) throw new Unroutable();
  return { obligations: Math.max(0, -balance) + pairs, credits: Math.max(0, balance) + pairs };
}

export function sameCounts(a: Counts, b: Counts): boolean {
  return a.obligations === b.obligations && a.credits === b.credits;
}

export function writtenIn(program: Program, parts: readonly Part[]): Written {
  const written = { obligations: 0, credits: 0, hasObs: false, hasRest: false, isFalse: false };
  for (const part of parts) {
    if (part.kind === "truth") written.isFalse ||= !part.value;
    if (part.kind === "exitCredits") written.credits += part.count ? numberIn(part.count) : 1;
    if (part.kind === "guarded" && nodesIn([part], "exitCredits").length > 0) throw new Unroutable();
    if (part.kind !== "obs") continue;
    written.hasObs = true;
    for (const item of part.items) {
      if (item.kind === "rest") written.hasRest = true;
      else if (isExitItem(program, item)) written.obligations += numberIn(item.condition ? undefined : item.subject);
    }
  }
  return written;
}

function numberIn(node: Expression | Owed["subject"] | undefined): number {
  if (node?.kind !== "number" || node.value > Number.MAX_SAFE_INTEGER) throw new Unroutable();
  return Number(node.value);
}

export function isExitItem(program: Program, { subject }: Owed): boolean {
  const declared = subject.kind === "name" ? program.globals.get(subject.text)?.kind : undefined;
  return subject.kind !== "signalRef" && declared !== "signal" && declared !== "duty" && declared !== "mutex";
}

export function obsText(items: readonly string[]): string {
  return `obs(${items.join(", ") || "0"})`;
}

/** The assertion with these counts in place of its own. All its other parts stay, but for `False`. */
export function withCounts(program: Program, old: Assertion | undefined, counts: Counts, rest: boolean): string {
  const parts = old ? partsOf(old) : [];
  return [obsWith(program, parts, counts, rest), ...creditParts(counts.credits), ...otherParts(parts)].join(" * ");
}

function obsWith(program: Program, parts: readonly Part[], { obligations }: Counts, rest: boolean): string {
  const items = parts.flatMap((part) => (part.kind === "obs" ? part.items : []));
  const others = items.filter((item) => item.kind === "owed" && !isExitItem(program, item)).map(print);
  return obsText([...(rest ? ["rest"] : []), ...(obligations > 0 ? [String(obligations)] : []), ...others]);
}

function otherParts(parts: readonly Part[]): readonly string[] {
  return parts.filter(({ kind }) => kind !== "obs" && kind !== "exitCredits" && kind !== "truth").map(print);
}

/** Makes one side of a contract say these counts. `restByDefault` is what it means if it has no `obs`. */
export function writeContract(
  program: Program,
  draft: Draft,
  procedure: Procedure,
  kind: "requires" | "ensures",
  { counts, rest, restByDefault }: { readonly counts: Counts; readonly rest: boolean; readonly restByDefault: boolean },
): boolean {
  const clauses = procedure.clauses.filter((clause): clause is AssertionClause => clause.kind === kind);
  const parts = partsOf(...clauses.map((clause) => clause.assertion));
  const written = writtenIn(program, parts);
  const obs = parts.find((part) => part.kind === "obs");
  const obsDiffers = counts.obligations !== written.obligations || rest !== (obs ? written.hasRest : restByDefault);
  if (obsDiffers && obs) draft.replace(obs, obsWith(program, parts, counts, rest));
  if (obsDiffers && !obs) draft.addClausePart(procedure, kind, obsWith(program, parts, counts, rest));
  if (counts.credits === written.credits) return obsDiffers;

  const [credits] = creditParts(counts.credits);
  if (credits && written.credits === 0) draft.addClausePart(procedure, kind, credits);
  const old = written.credits === 0 ? [] : parts.filter((part) => part.kind === "exitCredits");
  old.forEach((part, index) => {
    const clause = clauses.find(({ assertion }) => assertion.parts.includes(part));
    if (index === 0 && credits) draft.replace(part, credits);
    else if (clause && clause.assertion.parts.length > 1) draft.removeFromList(clause.assertion.parts, part);
    else if (clause && !obsDiffers) draft.removeClause(clause);
    else draft.replace(part, "True");
  });
  return true;
}
