// When the solver gives up it names no fault, so each that the statement could have is tried.

import type { Code, Problem } from "../../syntax/problem";
import { eventsIn } from "./events";
import type { Site } from "./site";

export function readingsOf(site: Site): readonly Problem[] {
  const { problem, statement, program } = site;
  const step = statement && site.is("solver-gave-up") ? site.stepAt(statement) : undefined;
  if (!step) return [problem];
  const reading = (code: Code, subject?: string): Problem => ({ ...problem, code, subject });
  const keepers = [...program.invariants, ...site.declarations("mutex")];
  const closes = ["atomic", "await", "release"].includes(step.statement.kind);
  const kept = site.declarations("signal").filter((signal) => closes && eventsIn(keepers, signal).length > 0);
  const credited = new Set([...step.waits.map(({ name }) => name), ...kept.map(({ name }) => name.text)]);
  const owed = step.waits.length > 0 ? step.before.view().owes : [];
  return [
    ...(step.waits.length === 0 ? [reading("no-progress")] : []),
    ...[...credited].map((name) => reading("missing-credit", name)),
    ...owed.map(({ name }) => reading("waits-with-obligation", name)),
    ...(step.waits.length > 0 ? [reading("no-progress")] : []),
  ];
}
