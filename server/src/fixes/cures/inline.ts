// A procedure has no contract, so it knows nothing of its callers, nor they of it: check its body at each call.

import { listed } from "../../syntax/prose";
import type { Node, Procedure } from "../../syntax/tree";
import { codeRunBy } from "../footprint";
import type { Candidate } from "./candidate";
import { type Site, unique } from "./site";

/** Each guess costs a check of every caller. */
const MAX_SINGLES = 3;
const MAX_TOGETHER = 8;

export function* inlineProcedure(site: Site): Iterable<Candidate> {
  const { program, procedure, problem } = site;
  if (!problem.node) return;
  const wantsContract = (node: Node): node is Procedure =>
    node.kind === "proc" && !node.inline && node.clauses.length === 0;
  // An inline procedure that nothing calls is never checked, which would hide its error rather than cure it.
  const used = codeRunBy(program, program.main.statements).filter(wantsContract);
  const nearby = [procedure ?? [], site.statement ?? [], site.earlier()].flat();
  const suspects = unique(nearby.flatMap((node) => codeRunBy(program, node)))
    .filter(wantsContract)
    .filter((suspect) => used.includes(suspect));
  const inlining = (procedures: readonly Procedure[]): Candidate => ({
    ...site.propose(
      `Make ${listed(
        procedures.map(({ name }) => `\`${name.text}\``),
        "and",
      )} inline`,
      (draft) => {
        for (const each of procedures) draft.makeInline(each);
      },
    ),
    simpler: () => (procedures.length > 1 ? procedures.map((_, at) => inlining(procedures.toSpliced(at, 1))) : []),
  });
  for (const suspect of suspects.slice(0, MAX_SINGLES)) yield inlining([suspect]);
  // What `lock` takes on, `unlock` gives up, and the thread that calls both must be allowed to wait.
  const together = unique([...suspects, ...used]).slice(0, MAX_TOGETHER);
  if (suspects.length > 0 && together.length > 1) yield inlining(used.filter((each) => together.includes(each)));
}
