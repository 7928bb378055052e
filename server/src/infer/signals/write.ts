// Writes pieces of a proof into a program, leaving out those that it has already.

import { type ClauseOwner, clausesOf, joinParts } from "../../edit/assertions";
import { Draft } from "../../edit/draft";
import { conjunctsOf } from "../../fixes/claims";
import { nodesIn } from "../../fixes/footprint";
import { append } from "../../resolve/graph";
import type { Program } from "../../resolve/program";
import { print } from "../../syntax/print";
import type { Assertion, Node, Part, Statement } from "../../syntax/tree";
import { handoverOf, partsOf, waitTargetsOf } from "../../syntax/walk";
import type { Piece, Slot } from "./proposal";

/** A longer clause is written as two: what is owed and waited for, then what is owned and known. */
const MAX_CLAUSE_LENGTH = 90;

/** In front of one statement, an outline step comes first, since it must name all that is owed by then. */
const SLOT_ORDER: readonly Slot[] = ["outline", "pairs", "intro", "ghost"];

export function withoutWritten(program: Program, pieces: readonly Piece[]): readonly Piece[] {
  const intros = nodesIn(program.file.nodes, "intro");
  const introduced = new Set(
    intros.flatMap(({ signals }) => (signals.length > 0 ? signals.map(({ name }) => name.text) : "exit")),
  );
  return pieces.filter((piece) => {
    const { site, slot, text } = piece;
    if (slot === "intro") return !introduced.has(nameIn(text));
    if (slot === "pairs" || slot === "outline") return !introduced.has("exit");
    if (slot !== "waits") return !partsOf(...assertionsAt(program, site, slot)).some((part) => says(part, piece));
    const targets = site && isClauseOwner(site) ? waitTargetsOf(clausesOf(site)) : [];
    return !targets.some((target) => nameIn(print(target)) === nameIn(text));
  });
}

function nameIn(text: string): string {
  return /^[\p{L}\p{N}_]*/u.exec(text)?.[0] ?? "";
}

function says(part: Part, { wrapper, text }: Piece): boolean {
  switch (part.kind) {
    case "obs":
      return wrapper === "obs";
    case "signalCredit":
    case "holds":
      return (
        wrapper === (part.kind === "holds" ? "holds" : "credit") &&
        part.signals.some(({ name }) => name.text === nameIn(text))
      );
    case "exitCredits":
      return !wrapper && /^credits?\b/.test(text);
    case "restAbove":
      return text.startsWith("rest above");
    case "fact":
      return conjunctsOf(part.expression).some((conjunct) => print(conjunct) === text);
    default: {
      const variable = text.startsWith("own(") ? nameIn(text.slice("own(".length)) : undefined;
      return print(part) === text || nodesIn([part], "own").some(({ name }) => name.text === variable);
    }
  }
}

function isClauseOwner(node: Node): node is ClauseOwner {
  return node.kind === "proc" || node.kind === "loop" || node.kind === "for" || node.kind === "await";
}

function assertionsAt(program: Program, site: Node | undefined, slot: Slot): readonly Assertion[] {
  if (!site) return slot === "invariant" ? program.invariants.map(({ assertion }) => assertion) : [];
  if (site.kind === "mutex") return slot === "invariant" && site.invariant ? [site.invariant] : [];
  if (site.kind === "fork") return slot === "handover" ? [handoverOf(site)?.assertion ?? []].flat() : [];
  if (!isClauseOwner(site)) return [];
  return clausesOf(site).flatMap((clause) => (clause.kind === slot && "assertion" in clause ? clause.assertion : []));
}

export function textWith(program: Program, pieces: readonly Piece[]): string {
  const draft = new Draft(program.file, { spread: true });
  const bySite = new Map<Node | undefined, Piece[]>();
  for (const piece of pieces) append(bySite, piece.site, piece);
  for (const [site, own] of bySite) {
    const slots = [...new Set(own.map(({ slot }) => slot))].toSorted(
      (a, b) => SLOT_ORDER.indexOf(a) - SLOT_ORDER.indexOf(b),
    );
    for (const slot of slots)
      write(
        draft,
        program,
        site,
        slot,
        own.filter((piece) => piece.slot === slot),
      );
  }
  return draft.text();
}

function write(draft: Draft, program: Program, site: Node | undefined, slot: Slot, pieces: readonly Piece[]): void {
  const texts = pieces.map(({ text }) => text);
  const parts = partTexts(pieces);
  const existing = assertionsAt(program, site, slot).at(-1);
  if (existing) for (const part of parts) draft.addPart(existing, part);
  else if (!site)
    for (const text of slot === "invariant" ? [`invariant ${joinParts(parts)}`] : texts) draft.declare(text);
  else if (slot === "level" && (site.kind === "signal" || site.kind === "mutex")) draft.setLevel(site, texts.join());
  else if (site.kind === "mutex") for (const part of parts) draft.addPart(site, part);
  else if (slot === "handover" && site.kind === "fork") draft.setHandover(site, joinParts(parts));
  else if (SLOT_ORDER.includes(slot))
    for (const text of statementsFor(slot, texts, parts)) draft.insertBefore(site as Statement, text);
  else if (isClauseOwner(site)) writeClause(draft, site, slot, texts, parts);
}

function statementsFor(slot: Slot, texts: readonly string[], parts: readonly string[]): readonly string[] {
  if (slot === "outline") return [`{ ${joinParts(parts)} }`];
  if (slot === "ghost") return texts;
  if (slot === "intro") return [`ghost intro ${texts.join(", ")}`];
  return Array.from({ length: texts.reduce((sum, count) => sum + Number(count), 0) }, () => "ghost intro");
}

function writeClause(
  draft: Draft,
  owner: ClauseOwner,
  slot: Slot,
  texts: readonly string[],
  parts: readonly string[],
): void {
  if (slot === "waits" || slot === "decreases") {
    const last = slot === "waits" ? waitTargetsOf(clausesOf(owner)).at(-1) : undefined;
    if (last) draft.extend(last, `, ${texts.join(", ")}`);
    else draft.addClause(owner, `${slot} ${texts.join(", ")}`);
    return;
  }
  const isBookkeeping = (part: string): boolean => /^(obs|rest|credit)/.test(part);
  const halves = [parts.filter(isBookkeeping), parts.filter((part) => !isBookkeeping(part))];
  for (const some of joinParts(parts).length > MAX_CLAUSE_LENGTH ? halves : [parts]) {
    if (some.length > 0) draft.addClause(owner, `${slot === "loopInvariant" ? "invariant" : slot} ${joinParts(some)}`);
  }
}

function partTexts(pieces: readonly Piece[]): readonly string[] {
  const wrapped = (["obs", "credit", "holds"] as const).flatMap((wrapper) => {
    const all = pieces.filter((piece) => piece.wrapper === wrapper).map(({ text }) => text);
    const items = all.length > 1 ? all.filter((text) => text !== "0") : all;
    const restFirst = items.toSorted((a, b) => Number(b === "rest") - Number(a === "rest"));
    return items.length > 0 ? [`${wrapper}(${restFirst.join(", ")})`] : [];
  });
  return [...wrapped, ...pieces.filter(({ wrapper }) => !wrapper).map(({ text }) => text)];
}

/** Without the annotations that say who owes and who waits for what, none of which is a claim of the user's. */
export function textWithoutBookkeeping(program: Program, measuresToo: boolean): string {
  const draft = new Draft(program.file);
  const { nodes } = program.file;
  for (const statement of nodesIn(nodes, "intro", "cancel", "outline")) draft.remove(statement);
  const loops = measuresToo ? nodesIn(nodes, "loop") : [];
  for (const measure of loops.flatMap(({ clauses }) => clauses.filter(({ kind }) => kind === "decreases")))
    draft.removeClause(measure);
  for (const waits of nodesIn(nodes, "waits")) draft.removeClause(waits);
  for (const clause of nodesIn(nodes, "requires", "ensures", "loopInvariant")) {
    const { parts } = clause.assertion;
    const dropped = ["obs", "exitCredits", "restAbove", ...(clause.kind === "ensures" ? [] : ["signalCredit"])];
    const kept = parts.filter(({ kind }) => !dropped.includes(kind));
    if (kept.length === 0) draft.removeClause(clause);
    else if (kept.length < parts.length) draft.replace(clause.assertion, joinParts(kept.map(print)));
  }
  return draft.text();
}
