// A loop tries again because others have changed a variable: let it settle, or settle before what the retry writes.

import type { Draft } from "../../edit/draft";
import { updateOf, variableOf } from "../../resolve/meaning";
import type { Statement } from "../../syntax/tree";
import { codeRunBy, footprintOf, nodesIn } from "../footprint";
import type { Candidate } from "./candidate";
import { type Site, unique } from "./site";

/** Each guess costs a check of the whole file. */
const MAX_GUESSES = 5;

export function* settleVariable(site: Site): Iterable<Candidate> {
  const { statement, problem } = site;
  if (statement?.kind !== "loop" || !site.is("no-progress", "unsettled")) return;
  const listed = nodesIn(site.program.file.nodes, "settles").flatMap(({ variables }) =>
    variables.map(({ text }) => text),
  );
  const causes = causesOfRetry(site, statement).filter((name) => name !== problem.subject);
  if (site.is("unsettled")) {
    for (const cause of causes) {
      const others = listed.filter((name) => name !== cause);
      const place = others.indexOf(problem.subject ?? "");
      yield settling(site, listed, others.toSpliced(place < 0 ? others.length : place, 0, cause));
    }
    return;
  }
  const unsettled = causes.filter((name) => !site.program.settling.has(name));
  for (const cause of unsettled) yield settling(site, listed, [...listed, cause]);
  const all = (added: readonly string[]): Candidate => ({
    ...settling(site, listed, [...listed, ...added]),
    simpler: () => (added.length > 1 ? added.map((_, at) => all(added.toSpliced(at, 1))) : []),
  });
  if (unsettled.length > 1) yield* [all(unsettled), all(unsettled.toReversed())];
}

/** The real shared variables that a loop looks at and that some code writes, those of its `cas` first. */
function causesOfRetry({ program }: Site, loop: Statement): readonly string[] {
  const updates = nodesIn(codeRunBy(program, loop), "call").flatMap((call) => updateOf(call, program.globals) ?? []);
  const compared = updates.filter(({ operation }) => operation === "cas").map(({ target }) => variableOf(target).text);
  const { writes } = footprintOf(program, program.main.statements);
  return unique([...compared, ...footprintOf(program, loop).mentions])
    .filter((name) => {
      const declaration = program.globals.get(name);
      return declaration?.kind === "shared" && !declaration.ghost && writes.has(name);
    })
    .slice(0, MAX_GUESSES);
}

function settling(site: Site, listed: readonly string[], order: readonly string[]): Candidate {
  const text = `settles ${order.join(", ")}`;
  const [first, ...more] = nodesIn(site.program.file.nodes, "settles");
  const onlyAppends = listed.every((name, at) => order[at] === name);
  const write = (draft: Draft): void => {
    if (!first) draft.declare(text);
    else if (onlyAppends) draft.extend(more.at(-1) ?? first, `, ${order.slice(listed.length).join(", ")}`);
    else {
      draft.replace(first, text);
      for (const declaration of more) draft.remove(declaration);
    }
  };
  return site.propose(`${first ? "Change to" : "Add"} \`${text}\``, write);
}
