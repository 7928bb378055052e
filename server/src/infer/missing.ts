// Says what a partial proof lacks. That is a fact about the search, and must not sound like a fault in the program.

import { errorsOf } from "../fixes/attempt";
import { nodesIn } from "../fixes/footprint";
import type { Stuck } from "../fixes/stuck";
import type { Program } from "../resolve/program";
import type { Report } from "../solver/report";
import type { Name, Node } from "../syntax/tree";
import { counterpart } from "./counterpart";

const ADVICE = "The small runs that were tried all ended well.";

const MISSING = {
  wait: "No proof was found that this wait ends. Still missing: a `duty` that it can wait for, or a fact that shows one to be due.",
  loop: "No proof was found that this loop ends. Still missing: a measure for `decreases`, a variable that `settles`, or a `duty` to wait for.",
  acquire:
    "No proof was found that this mutex is given up in the end. Still missing: levels that order it below all that the thread owes.",
  assert: "No proof was found for this assertion. Still missing: an `invariant` from which it follows.",
  other: "No proof was found for this step. Still missing: an `invariant` that lets the checker through here.",
} as const;

/** `unexplained` is a wait of the given program for which no duty was found. Else it is the first wait or `assert` with an error. */
export function whatIsMissing(program: Program, partial: Report | undefined, unexplained: Node | undefined): Stuck {
  const places = unexplained
    ? [unexplained]
    : (partial ? errorsOf(partial) : []).map(
        (it) => partial && counterpart(it.node ?? it.at, partial.program, program),
      );
  const claims = nodesIn(program.file.nodes, "loop", "await", "acquire", "assert");
  const node = claims.find((it) => places.includes(it));
  const at = node ?? places[0];
  const isShared = ({ text }: Name): boolean => ["shared", "proc"].includes(program.globals.get(text)?.kind ?? "");
  const looks = node !== undefined && nodesIn([node], "name").some(isShared);
  const isWait = node?.kind === "loop" && looks && (unexplained !== undefined || node.body.statements.length === 0);
  const what = isWait || node?.kind === "await" ? "wait" : (node?.kind ?? "other");
  return { kind: "stuck", reason: `${MISSING[what]} ${ADVICE}`, at };
}
