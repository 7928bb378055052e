// A mutex is held for too long: release it. This changes what runs.

import type { Body } from "../../edit/draft";
import { print } from "../../syntax/print";
import type { Statement } from "../../syntax/tree";
import { codeRunBy, nodesIn } from "../footprint";
import type { Candidate } from "./candidate";
import { type Site, unique } from "./site";

export function* releaseMutex(site: Site): Iterable<Candidate> {
  const { subject, program } = site;
  if (subject?.kind !== "mutex") return;
  const taken = nodesIn(codeRunBy(program, site.procedure ?? program.main.statements), "acquire", "release");
  const indexes = taken.flatMap(({ mutex, index }) => (mutex.text === subject.name.text && index ? print(index) : []));
  if (subject.indexes.length === 0) yield* releaseMember(site, subject.name.text);
  for (const index of unique(indexes)) yield* releaseMember(site, `${subject.name.text}(${index})`);
}

function* releaseMember(site: Site, name: string): Iterable<Candidate> {
  const { statement, problem } = site;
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
      .owes.some((owed) => owed.name === problem.subject) ?? false;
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
    const takes = block.statements.some((it) => print(it) === `acquire ${name}`);
    if (takes)
      yield site.propose(`Release \`${name}\` at the end of its block`, (draft) => draft.append(block, release));
  }
}
