// Nobody holds the obligation or the credit: make the pair with `ghost intro`.

import type { Draft } from "../../edit/draft";
import type { Block, Name, Node, Statement } from "../../syntax/tree";
import { handoverOf } from "../../syntax/walk";
import { nodesIn } from "../footprint";
import { lacksGhostResource, lacksObligation } from "./ask-for";
import type { Candidate } from "./candidate";
import { eventsIn, isStep, likelyEvents } from "./events";
import { giftTo, takersOf } from "./hand-over";
import type { Site } from "./site";

/** An empty event stands for an exit obligation. */
const EXIT_PAIR = "";

export function* introducePair(site: Site): Iterable<Candidate> {
  if (!lacksGhostResource(site) || site.subject?.kind === "duty") return;
  const { statement, fork, problem } = site;
  yield* inEmptyBranches(site);
  if (statement?.kind === "atomic" || statement?.kind === "await") yield* insideStep(site, statement);
  else if (statement && isStep(statement) && !lacksObligation(site)) yield* joiningStep(site, statement);
  if (!lacksObligation(site)) yield* withHandover(site);
  const starts = site.around.filter((outer) => !(fork && outer === handoverOf(fork)));
  // A child has its parent's signal credits, so the pair may be made before the fork.
  for (const start of [...starts, ...(site.signalAtFault && !lacksObligation(site) ? site.outside : [])]) {
    for (const event of eventsFor(site, site.localsAt(start))) {
      yield site.propose(titleOf(event), (draft) => introBefore(site, draft, start, event));
    }
  }
  const body = problem.node && "body" in problem.node ? problem.node.body : undefined;
  if (body?.kind === "block" && statement?.kind !== "atomic" && statement?.kind !== "await") yield* atEndOf(site, body);
}

/** For a waiter: the obligation goes at once to the thread that meets it. */
function* withHandover(site: Site): Iterable<Candidate> {
  for (const taker of takersOf(site)) {
    for (const event of eventsFor(site, site.localsAt(taker))) {
      const gift = giftTo(site, taker, `obs(${event || "1"})`);
      if (!gift) continue;
      yield site.propose(`${titleOf(event)} and hand ${gift.words}`, (draft) => {
        gift.write(introBefore(site, draft, taker, event));
      });
    }
  }
}

/** A `ghost if` with nothing in it is waiting for something. */
function* inEmptyBranches(site: Site): Iterable<Candidate> {
  const code = site.procedure ? [site.procedure] : site.program.main.statements;
  const branches = nodesIn(code, "if").flatMap((branch) => (branch.ghost ? nodesIn([branch], "block") : []));
  for (const block of branches) if (block.statements.length === 0) yield* atEndOf(site, block);
}

/** The invariant wants the credit when the step ends, so the pair is made in it. */
function* insideStep(site: Site, step: Statement): Iterable<Candidate> {
  const blocks = nodesIn([step], "block");
  for (const block of blocks) yield* atEndOf(site, block);
  for (const first of blocks.flatMap((block) => block.statements.slice(0, 1))) {
    for (const event of eventsFor(site, site.localsAt(first))) {
      yield site.propose(titleOf(event), (draft) => draft.insertBefore(first, introText(event)));
    }
  }
}

/** Likewise for a step that is no block: a ghost statement after it is part of it. */
function* joiningStep(site: Site, step: Statement): Iterable<Candidate> {
  if (!site.signalAtFault || eventsIn(site.program.invariants, site.signalAtFault).length === 0) return;
  for (const event of eventsFor(site, [...site.localsAt(step), ...(step.kind === "var" ? [step.name] : [])])) {
    yield site.propose(titleOf(event), (draft) => draft.insertAfter(step, introText(event)));
  }
}

function* atEndOf(site: Site, block: Block): Iterable<Candidate> {
  const declared = block.statements.flatMap((statement) => (statement.kind === "var" ? statement.name : []));
  for (const event of eventsFor(site, [...site.localsAt(block), ...declared])) {
    yield site.propose(titleOf(event), (draft) => draft.append(block, introText(event)));
  }
}

/** Joins a `ghost intro` of signals that stands right there. */
function introBefore(site: Site, draft: Draft, statement: Statement, event: string): Draft {
  const { file } = site.program;
  const { start } = file.span(statement);
  const adjoins = (intro: Node): boolean =>
    file.span(intro).end <= start && /^[\s;]*$/.test(file.text.slice(file.span(intro).end, start));
  const neighbour = site
    .earlier()
    .find((other) => other.kind === "intro" && other.signals.length > 0 && adjoins(other));
  if (neighbour && event !== EXIT_PAIR) return draft.extend(neighbour, `, ${event}`);
  return draft.insertBefore(statement, introText(event));
}

function eventsFor(site: Site, locals: readonly Name[]): readonly string[] {
  return site.signalAtFault ? likelyEvents(site, site.signalAtFault, locals) : [EXIT_PAIR];
}

function introText(event: string): string {
  return `ghost intro ${event}`.trimEnd();
}

function titleOf(event: string): string {
  return `Add \`${introText(event)}\``;
}
