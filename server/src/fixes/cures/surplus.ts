// An obligation that nobody meets here: leave it to the caller, cancel it, or do not take it on.

import { print } from "../../syntax/print";
import type { Owed, Statement } from "../../syntax/tree";
import { handoverOf, partsOf } from "../../syntax/walk";
import { isExitItem, obsText } from "../exits/counts";
import { nodesIn } from "../footprint";
import type { Candidate } from "./candidate";
import { likelyEvents } from "./events";
import { type Site, wordsIn } from "./site";
import { addTo, contractSlot } from "./slots";

export function* shedObligation(site: Site): Iterable<Candidate> {
  if (!site.is("leaked-obligation", "waits-with-obligation")) return;
  const { subject, node } = site.problem;
  if (subject === "exit" && site.statement && site.is("waits-with-obligation")) {
    const { statement } = site;
    yield site.propose("Add `ghost cancel`", (draft) => draft.insertBefore(statement, "ghost cancel"));
  }
  for (const statement of site.earlier()) yield* withoutIntro(site, statement);
  if (node?.kind === "fork") yield* withoutGift(site, node);
  if (site.fork) yield* withoutGift(site, site.fork);
  if (node?.kind !== "proc" || subject === undefined || subject === "rest") return;
  const locals = [...site.localsAt(node), ...(node.result ? [node.result.name] : [])];
  const signal = site.eventAtFault;
  for (const item of signal ? likelyEvents(site, signal, locals) : [subject === "exit" ? "1" : subject]) {
    const slot = contractSlot(site.program, node, "ensures");
    const title = `Add \`obs(${item})\` to what \`${node.name.text}\` ensures`;
    yield site.propose(title, (draft) => addTo(draft, slot, [`obs(${item})`]));
  }
}

function* withoutIntro(site: Site, intro: Statement): Iterable<Candidate> {
  if (intro.kind !== "intro") return;
  const { subject } = site.problem;
  const event = intro.signals.find(({ name }) => name.text === subject);
  if (event && intro.signals.length > 1) {
    yield site.propose(`Remove \`${print(event)}\` from \`ghost intro\``, (it) =>
      it.removeFromList(intro.signals, event),
    );
  } else if (event || (subject === "exit" && intro.signals.length === 0)) {
    yield site.propose(`Remove \`${print(intro)}\``, (draft) => draft.remove(intro));
  }
}

function* withoutGift(site: Site, fork: Statement): Iterable<Candidate> {
  const handover = fork.kind === "fork" ? handoverOf(fork) : undefined;
  const { subject } = site.problem;
  const isAtFault = (item: Owed): boolean =>
    subject === "exit" ? isExitItem(site.program, item) : wordsIn(print(item))[0] === subject;
  for (const obs of nodesIn(handover ? [handover] : [], "obs")) {
    const item = obs.items.find((it) => it.kind === "owed" && isAtFault(it));
    if (!item || !handover) continue;
    const kept = obs.items.filter((other) => other !== item).map(print);
    const isAll = kept.length === 0 && partsOf(handover.assertion).length === 1;
    yield site.propose(`Keep \`obs(${print(item)})\` from the child`, (draft) =>
      isAll ? draft.remove(handover) : draft.replace(obs, obsText(kept)),
    );
  }
}
