// A variable is used without permission: add `own` to a loop's invariant, a child's outline step or a contract,
// or let the invariant or a mutex own it.

import { pathAt } from "../../syntax/locate";
import { print } from "../../syntax/print";
import type { Name, Node } from "../../syntax/tree";
import { calleeOf, footprintOf, nodesIn } from "../footprint";
import type { Candidate } from "./candidate";
import { wholeHandovers } from "./hand-over";
import { type Site, unique, wordsIn } from "./site";
import { addTo, clauseSlot, contractSlot, handoverSlot, isCalled } from "./slots";

export function* grantPermission(site: Site): Iterable<Candidate> {
  const { subject } = site;
  if (subject?.kind !== "shared" && subject?.kind !== "token") return;
  if (site.is("unframed-fact")) yield* intoOwnAssertion(site);
  else if (!site.is("missing-permission", "assertion-failed", "invalid-view-shift", "invariant-broken")) return;
  yield* intoLoops(site);
  yield* fromCallees(site);
  yield* fromStarter(site);
  if (subject.kind === "shared") yield* toKeeper(site, subject.name.text);
}

/** The least that will do comes first, if others use the variable too; else the whole. */
function permissionsFor(site: Site, user: Node, locals: readonly Name[]): readonly string[] {
  const { needed, subject = "" } = site.problem;
  const whole = `own(${subject})`;
  const states = [...site.around, site.fork].flatMap((it) => (it && site.stepAt(it)?.before.view()) ?? []);
  const held = states.flatMap(({ permissions }) => permissions).filter((it) => wordsIn(it)[0] === subject);
  const named = nodesIn(site.program.file.nodes, "own").filter(({ name }) => name.text === subject);
  const isVariable = site.subject?.kind === "shared";
  const onlyReads = isVariable && !footprintOf(site.program, user).writes.has(subject);
  const half = onlyReads ? [`own(${subject}, 1/2)`] : [];
  const guesses = [...(needed ? [needed] : []), ...held, ...half, whole, ...named.map(print)];
  return unique(guesses).filter((guess) => site.canSay(guess, locals));
}

function* intoOwnAssertion(site: Site): Iterable<Candidate> {
  const { program, problem } = site;
  const path = pathAt(program.file, program.span(problem.at).start);
  const assertion = path.find((node) => node.kind === "assertion");
  if (!assertion || path.some((node) => node.kind === "assert")) return;
  const whole = problem.needed ?? `own(${problem.subject})`;
  for (const part of unique([whole, `own(${problem.subject})`, whole.replace(/\)$/, ", 1/2)")])) {
    yield site.propose(`Put \`${part}\` first`, (draft) => draft.addPart(assertion, part));
  }
}

/** Each loop around the use sets aside what its invariant does not name. */
function* intoLoops(site: Site): Iterable<Candidate> {
  const loops = site.around
    .filter((outer) => outer.kind === "loop" || outer.kind === "for")
    .filter((loop) => !(loop === site.statement && nodesIn(loop.clauses, "own").some((it) => it === site.problem.at)));
  const outermost = loops.at(-1);
  if (!outermost) return;
  for (const part of permissionsFor(site, outermost, site.localsAt(outermost))) {
    const lacking = loops.filter((loop) => !nodesIn(loop.clauses, "own").some((own) => print(own) === part));
    if (lacking.length === 0) continue;
    yield site.propose(
      `Add \`${part}\` to the ${lacking.length > 1 ? "loops' invariants" : "loop's invariant"}`,
      (draft) => {
        for (const loop of lacking) addTo(draft, clauseSlot(loop, "loopInvariant"), [part]);
      },
    );
  }
}

/** An earlier call took the permission, and did not give it back. */
function* fromCallees(site: Site): Iterable<Candidate> {
  const calls = site.earlier().filter((statement) => statement.kind !== "forkCall");
  for (const callee of unique(calls.flatMap((statement) => calleeOf(site.program, statement) ?? []))) {
    const [requires, ensures] = [clauseSlot(callee, "requires"), clauseSlot(callee, "ensures")];
    for (const own of nodesIn(requires.parts, "own").filter(({ name }) => name.text === site.problem.subject)) {
      const title = `Add \`${print(own)}\` to what \`${callee.name.text}\` ensures`;
      yield site.propose(title, (draft) => addTo(draft, ensures, [print(own)]));
    }
  }
}

function* fromStarter(site: Site): Iterable<Candidate> {
  const { program, fork, procedure } = site;
  if (fork) {
    for (const part of permissionsFor(site, fork, site.localsAt(fork))) {
      yield site.propose(`Hand \`${part}\` to the child`, (draft) => addTo(draft, handoverSlot(fork), [part]));
    }
    yield* wholeHandovers(site, fork);
  } else if (procedure && site.outside.length === 0) {
    for (const part of permissionsFor(site, procedure, site.localsAt(procedure))) {
      const into = (title: string, ...kinds: readonly ("requires" | "ensures")[]): Candidate =>
        site.propose(`Add \`${part}\` to ${title}`, (draft) => {
          for (const kind of kinds) addTo(draft, contractSlot(program, procedure, kind), [part]);
        });
      const name = `\`${procedure.name.text}\``;
      const givesBack = isCalled(program, procedure) && site.subject?.kind === "shared";
      if (givesBack) yield into(`the contract of ${name}`, "requires", "ensures");
      yield into(`what ${name} requires`, "requires");
    }
  }
}

function* toKeeper(site: Site, variable: string): Iterable<Candidate> {
  const { program, statement } = site;
  const part = `own(${variable})`;
  const owed = (statement && site.stepAt(statement)?.before.view().owes) ?? [];
  for (const mutex of site.declarations("mutex").filter(({ name }) => owed.some((it) => it.name === name.text))) {
    yield site.propose(`Let the mutex \`${mutex.name.text}\` own \`${variable}\``, (draft) =>
      draft.addPart(mutex, mutex.indexes[0] ? `own(${variable}[${mutex.indexes[0].text}])` : part),
    );
  }
  if (nodesIn(program.invariants, "own").some(({ name }) => name.text === variable)) return;
  const [invariant] = program.invariants;
  yield site.propose(`Let the invariant own \`${variable}\``, (draft) =>
    invariant ? draft.addPart(invariant.assertion, part) : draft.declare(`invariant ${part}`),
  );
}
