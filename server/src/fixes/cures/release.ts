// A mutex is held for too long: release it. This changes what runs.

import type { Body } from "../../edit/draft";
import type { Statement } from "../../syntax/tree";
import { nodesIn } from "../footprint";
import type { Candidate } from "./candidate";
import type { Site } from "./site";

export function* releaseMutex(site: Site): Iterable<Candidate> {
  const { subject, statement, problem } = site;
  if (subject?.kind !== "mutex") return;
  const name = subject.name.text;
  const release = `release ${name}`;
  if (site.is("waits-with-obligation") && statement) {
    yield site.propose(`Release \`${name}\` first`, (draft) => draft.insertBefore(statement, release));
    yield site.propose(`Release \`${name}\` while the thread waits`, (draft) =>
      draft.insertBefore(statement, release).insertAfter(statement, `acquire ${name}`),
    );
  }
  const { node } = problem;
  if (!site.is("leaked-obligation") || !node) return;
  const holds = (jump: Statement): boolean =>
    site
      .stepAt(jump)
      ?.before.view()
      .owes.some((owed) => owed.name === name) ?? false;
  const jumps = nodesIn([node], "return", "continue").filter(holds);
  const own = node.kind === "fork" ? node : "clauses" in node ? node.body : undefined;
  const bodies: Body[] = [...(own ? [own] : []), ...(site.unit.kind === "main" ? ["main" as const] : [])];
  if (jumps.length > 0) {
    yield site.propose(`Release \`${name}\` before \`${jumps[0]?.kind}\``, (draft) => {
      for (const jump of jumps) draft.insertBefore(jump, release);
    });
  }
  for (const body of bodies)
    yield site.propose(`Release \`${name}\` at the end`, (draft) => draft.append(body, release));
  // Where only one branch takes the mutex, it is released there.
  for (const block of nodesIn([node], "block")) {
    const takes = block.statements.some((it) => it.kind === "acquire" && it.mutex.text === name);
    if (takes)
      yield site.propose(`Release \`${name}\` at the end of its block`, (draft) => draft.append(block, release));
  }
}
