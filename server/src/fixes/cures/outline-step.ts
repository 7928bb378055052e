// An outline step is wrong, or drops what is needed later: make it say what the thread holds, or take it away.

import { joinParts } from "../../edit/assertions";
import { print } from "../../syntax/print";
import type { Outline } from "../../syntax/tree";
import { handoverOf, partsOf } from "../../syntax/walk";
import type { Candidate } from "./candidate";
import type { Site } from "./site";

export async function* correctOutline(site: Site): AsyncIterable<Candidate> {
  const { statement, problem } = site;
  const isAboutChild = statement?.kind === "fork" && !site.is("leaked-obligation");
  const handover = isAboutChild ? handoverOf(statement) : undefined;
  if (handover) yield* withoutPart(site, handover);
  if (statement?.kind === "outline") {
    yield* withoutPart(site, statement);
    yield* corrected(site, statement);
    yield site.propose("Remove the outline step", (draft) => draft.remove(statement));
  }
  if (statement?.kind === "cancel") yield site.propose("Remove `ghost cancel`", (draft) => draft.remove(statement));
  const blamed = site
    .earlier()
    .find((other) => other.kind === "outline" && problem.related?.some(({ at }) => at === other));
  if (blamed?.kind === "outline" && !(site.fork && blamed === handoverOf(site.fork))) yield* corrected(site, blamed);
}

function* withoutPart(site: Site, step: Outline): Iterable<Candidate> {
  const { parts } = step.assertion;
  const { at } = site.problem;
  const wrong = parts.find(({ item, from, to }) => item === at.item && from <= at.from && at.to <= to);
  if (!wrong || wrong.kind === "obs") return;
  yield site.propose(`Remove \`${print(wrong)}\` from the outline step`, (draft) =>
    parts.length > 1 ? draft.removeFromList(parts, wrong) : draft.remove(step),
  );
}

async function* corrected(site: Site, step: Outline): AsyncIterable<Candidate> {
  const before = site.stepAt(step)?.before;
  const resources = before && (await site.refined(before)).outline;
  if (!resources) return;
  const facts = partsOf(step.assertion).filter((part) => part.kind === "fact");
  for (const assertion of new Set([joinParts([resources, ...facts.map(print)]), resources])) {
    const title = `Correct the outline step to \`{ ${assertion} }\``;
    yield site.propose(title, (draft) => draft.replace(step.assertion, assertion));
  }
}
