// Routes exit obligations and credits through forks and contracts, keeping each annotation that can be kept.
// For the paper's commands and procedures that do not recurse, it finds a proof whenever there is one.
// It takes any other statement to leave the counts alone, and the verifier says whether that was right.

import { Draft } from "../../edit/draft";
import type { Program } from "../../resolve/program";
import type { Procedure } from "../../syntax/tree";
import { ungrouped } from "../../syntax/walk";
import type { Candidate } from "../cures/candidate";
import { type Contract, Contracts, type Plan } from "./contracts";
import { NONE, Unroutable, writeContract } from "./counts";
import { type Routing, ThreadRouter } from "./thread";

/** A title that lists more changes than this does not fit in a menu. */
const MAX_CHANGES_IN_TITLE = 3;

const routed = new WeakMap<Program, Candidate | undefined>();

/** None if there is nothing to change, or no way. */
export function routeExits(program: Program): Candidate | undefined {
  if (!routed.has(program)) {
    try {
      routed.set(program, route(program));
    } catch (error) {
      if (!(error instanceof Unroutable)) throw error;
      routed.set(program, undefined);
    }
  }
  return routed.get(program);
}

export function hasState(program: Program): boolean {
  return program.file.nodes.some(({ kind }) => ["shared", "token", "mutex", "signal", "duty"].includes(kind));
}

function route(program: Program): Candidate | undefined {
  const contracts = new Contracts(program);
  const walk = (contractOf: (plan: Plan) => Contract): Routing => {
    const draft = new Draft(program.file);
    const routing = { program, contracts, draft, changes: new Set<string>(), hasState: hasState(program) };
    new ThreadRouter(routing, "main", NONE, false).route(ungrouped(program.main.statements), NONE);
    for (const [procedure, plan] of [...contracts.plans].reverse()) {
      routeProcedure(routing, procedure, plan, contractOf(plan));
    }
    return routing;
  };
  // The first walk gathers the callers' wishes, and the second fits each caller to the contract that came of them.
  const first = walk((plan) => plan.settle());
  const { draft, changes } = contracts.plans.size === 0 ? first : walk((plan) => plan.settled ?? plan.settle());
  return changes.size === 0 ? undefined : { title: titleOf([...changes]), text: draft.text() };
}

function routeProcedure(routing: Routing, procedure: Procedure, plan: Plan, contract: Contract): void {
  const { program, draft, changes } = routing;
  const { rest, requires, ensures } = contract;
  if (plan.requires.isFalse) return;
  const written = [
    writeContract(program, draft, procedure, "requires", { counts: requires, rest, restByDefault: true }),
    ensures && writeContract(program, draft, procedure, "ensures", { counts: ensures, rest, restByDefault: rest }),
    !ensures && !plan.ensures.isFalse && draft.addClausePart(procedure, "ensures", "False"),
  ];
  if (written.some(Boolean)) changes.add(`complete the contract of \`${procedure.name.text}\``);
  new ThreadRouter(routing, procedure.body, requires, rest).route(ungrouped(procedure.body.statements), ensures);
}

function titleOf(changes: readonly string[]): string {
  if (changes.length > MAX_CHANGES_IN_TITLE) return "Route the exit obligations and credits to where they are needed";
  const added = changes.toSorted((a, b) => Number(b.startsWith("add")) - Number(a.startsWith("add")));
  const sentence = [added.slice(0, -1).join(", "), added.at(-1)].filter(Boolean).join(" and ");
  return sentence.charAt(0).toUpperCase() + sentence.slice(1);
}
