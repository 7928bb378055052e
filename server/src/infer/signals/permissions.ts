// Who owns each shared variable: a mutex, the invariant, a thread, or a thread and one of the others by halves.

import { nodesIn } from "../../fixes/footprint";
import { append } from "../../resolve/graph";
import { shareOf } from "../../resolve/meaning";
import type { Program } from "../../resolve/program";
import { print } from "../../syntax/print";
import type { Mutex, Node, Own } from "../../syntax/tree";
import { partsOf } from "../../syntax/walk";
import type { Analysis } from "./analysis";
import type { Graph } from "./graph";
import { Impasse } from "./outcome";
import { crossingsOf, entrySlotOf, plainly } from "./proposal";
import { relay } from "./relay";
import { contains, isAtomic, isCall, isLoop, ownStepsIn, type Step } from "./steps";
import { type Access, handsDown, type Variable } from "./variables";

export interface Custody {
  /** Which declaration owns a share: a mutex, the invariant, or both. */
  readonly mutex: Mutex | undefined;
  readonly inInvariant: boolean;
  /** For each share that threads hold, the steps that need it. */
  readonly claims: readonly (readonly Step[])[];
  /** Each share is one of this many equal parts. */
  readonly parts: number;
}

/**
 * `needs` has the steps at which a thread must know a variable's value, and so hold a share of it.
 * An array among them is shared out cell by cell, which is not done here.
 */
export function custodiesOf(
  analysis: Analysis,
  graph: Graph,
  needs: ReadonlyMap<Variable, readonly Step[]>,
): ReadonlyMap<Variable, Custody> {
  const { survey } = analysis;
  const accessesTo = new Map<Variable, Access[]>();
  for (const access of survey.moves.flat()) append(accessesTo, access.variable, access);
  const wanted = new Map([...needs].map(([variable, steps]) => [variable, [...steps]]));
  const custodies = new Map<Variable, Custody>();
  const settle = (variable: Variable): void => {
    custodies.set(variable, custodyOf(analysis, variable, accessesTo.get(variable) ?? [], wanted.get(variable) ?? []));
  };
  for (const variable of accessesTo.keys()) if (!variable.isArray || !needs.has(variable)) settle(variable);

  const isCovered = ({ variable, step, writes }: Access): boolean => {
    const custody = custodies.get(variable);
    if (!custody || variable.declaration.ghost || isPlacedOddly(analysis, variable)) return true;
    const locked = custody.mutex !== undefined && step.held.includes(custody.mutex.name.text);
    return !custody.inInvariant || (!writes && (locked || custody.claims.some((claim) => claim.includes(step))));
  };
  for (const move of survey.moves.filter(([first]) => first && !isAtomic(first.step))) {
    const uncovered = (): readonly Access[] => move.filter((access) => !isCovered(access));
    for (const { variable, step } of uncovered()) {
      if (uncovered().length <= 1) break;
      append(wanted, variable, step);
      settle(variable);
    }
    for (const variable of new Set(uncovered().map((access) => access.variable))) {
      const flags = [...custodies].filter(
        ([{ raised, isArray }, { inInvariant }]) => raised !== undefined && !isArray && inInvariant,
      );
      const isFree =
        !needs.has(variable) && survey.program.file.nodes.every((node) => ownsIn(node, variable.name).length === 0);
      if (
        uncovered().length > 1 &&
        isFree &&
        relay(
          analysis,
          graph,
          variable,
          flags.map(([flag]) => flag),
        )
      )
        custodies.delete(variable);
    }
    const [first, second] = uncovered();
    if (first && second) throw race(first, second);
  }
  return custodies;
}

function race(first: Access, second: Access): Impasse {
  const [a, b] = [first, second].map(({ variable }) => `\`${variable.name}\``);
  const what = a === b ? `${a} twice` : `both ${a} and ${b}`;
  const reason = `This step touches ${what}, and no way was found to keep other threads from coming between. It needs a mutex or \`atomic\`, or an invariant that passes the permission on.`;
  return new Impasse(reason, first.step.statement);
}

function custodyOf(
  analysis: Analysis,
  variable: Variable,
  accesses: readonly Access[],
  wanted: readonly Step[],
): Custody {
  const { program } = analysis.survey;
  const steps = accesses.map(({ step }) => step);
  const mutexes = [...program.globals.values()].filter((declaration) => declaration.kind === "mutex");
  const heldAt = (all: readonly Step[]): Mutex | undefined =>
    mutexes.find(({ name }) => all.length > 0 && all.every(({ held }) => held.includes(name.text)));
  const placed = mutexOwning(program, variable.name);
  const inInvariant = program.invariants.some((invariant) => ownsIn(invariant, variable.name).length > 0);
  const declared = [placed, ...program.invariants].flatMap((node) => (node ? ownsIn(node, variable.name) : []));
  const isWhole = declared.some((own) => shareOf(own).numerator === shareOf(own).denominator) || declared.length > 1;
  if (isWhole) return { mutex: placed, inInvariant, claims: [], parts: 1 };

  const guard = inInvariant ? undefined : (placed ?? heldAt(steps));
  const home = { mutex: guard, inInvariant: !guard };
  const namedByThreads = program.file.nodes.some((node) => ownsIn(node, variable.name).length > 0);
  const isPrivate = declared.length === 0 && handsDown(steps);
  if (isPrivate && (wanted.length > 0 || (!guard && (namedByThreads || crossingsOf(steps).length === 0)))) {
    return { mutex: undefined, inInvariant: false, claims: [steps], parts: 1 };
  }
  if (wanted.length === 0 && !namedByThreads) return { ...home, claims: [], parts: 1 };

  const uses = [...variable.writes, ...wanted];
  if (handsDown(uses)) return { ...home, claims: [uses], parts: 2 };
  const lock = placed ?? heldAt(uses);
  if (lock && (!guard || declared.length > 0)) return { mutex: lock, inInvariant: true, claims: [], parts: 2 };
  const readers = [...new Set(wanted.map(({ thread }) => thread))]
    .map((reader) => [...variable.writes, ...wanted.filter(({ thread }) => thread === reader)])
    .filter(handsDown);
  return { ...home, claims: readers, parts: readers.length + 1 };
}

export function mutexOwning(program: Program, variable: string): Mutex | undefined {
  return nodesIn(program.file.nodes, "mutex").find((mutex) => ownsIn(mutex, variable).length > 0);
}

function ownsIn(root: Node, name: string): readonly Own[] {
  return nodesIn([root], "own").filter((own) => own.name.text === name);
}

/** The user's invariant owns it under a condition, or cell by cell: it is theirs to pass around. */
function isPlacedOddly({ survey: { program } }: Analysis, variable: Variable): boolean {
  return program.invariants.some((invariant) =>
    ownsIn(invariant, variable.name).some(
      (own) => own.index !== undefined || !partsOf(invariant.assertion).includes(own),
    ),
  );
}

export function ownText(place: string, shares: number, parts: number): string {
  return shares === parts ? `own(${place})` : `own(${place}, ${shares}/${parts})`;
}

/** `restated` are the steps before which an outline step stands, which must name all that the thread goes on to need. */
export function addPermissions(
  analysis: Analysis,
  custodies: ReadonlyMap<Variable, Custody>,
  restated: readonly Step[],
): void {
  const { survey, proposal } = analysis;
  const guarded = new Map<Mutex, Map<Variable, string>>();
  for (const variable of survey.variables.values()) {
    const custody = custodies.get(variable);
    if (!custody) continue;
    const { mutex, inInvariant, claims, parts } = custody;
    const share = ownText(variable.name, 1, parts);
    if (inInvariant) proposal.add(undefined, { slot: "invariant", text: share });
    if (mutex) proposal.add(mutex, { slot: "invariant", text: share });
    if (mutex) guarded.set(mutex, (guarded.get(mutex) ?? new Map()).set(variable, share));

    const crossings = claims.flatMap(crossingsOf);
    for (const { step, slot } of crossings) {
      const shares = crossings.filter((other) => other.step === step && other.slot === slot).length;
      proposal.annotate(step, { slot, text: ownText(variable.name, shares, parts) });
    }
    for (const step of restated) {
      const end = step.thread?.last ?? Number.POSITIVE_INFINITY;
      const shares = claims.filter((uses) => uses.some(({ id }) => step.id <= id && id <= end)).length;
      if (shares > 0) proposal.add(step.statement, { slot: "outline", text: ownText(variable.name, shares, parts) });
    }
  }
  for (const declaration of survey.program.globals.values()) {
    if (declaration.kind === "mutex") passMutex(analysis, declaration, guarded.get(declaration) ?? new Map());
  }
}

/** A loop or a call inside a critical section needs what the mutex guards, and a call may take or release it. */
function passMutex({ survey, proposal }: Analysis, mutex: Mutex, guarded: ReadonlyMap<Variable, string>): void {
  const name = mutex.name.text;
  const written = mutex.invariant ? partsOf(mutex.invariant) : [];
  const facts = proposal.pieces
    .filter(({ site, spare }) => site === mutex && spare)
    .map(({ text }) => ({ text, spare: true }));
  const whole = [...new Set([...guarded.values(), ...written.map(print)])];
  for (const step of survey.steps.filter((each) => isLoop(each) || isCall(each))) {
    const [before, after] = [step.held.includes(name), step.heldAfter?.includes(name) ?? false];
    if (!before && !after) continue;
    const inside = ownStepsIn(step);
    const releases = inside.some(({ statement }) => statement.kind === "release" && statement.mutex.text === name);
    const used = survey.moves
      .flat()
      .filter((access) =>
        access.step === step ? isLoop(step) : contains(step, access.step) && inside.includes(access.step),
      )
      .flatMap(({ variable }) => guarded.get(variable) ?? []);
    const needsAll = releases || !before || (used.length > 0 && written.some(({ kind }) => kind !== "own"));
    const passed = [...(needsAll ? whole : used).map((text) => ({ text, spare: false })), ...(needsAll ? facts : [])];
    for (const part of passed) {
      if (before) proposal.annotate(step, { slot: entrySlotOf(step), ...part });
      if (after && isCall(step)) proposal.annotate(step, { slot: "ensures", ...part });
    }
    const debt = { kind: "mutex", text: name, ranked: plainly(name) } as const;
    const account = proposal.accountOf(step);
    const changesHands = isCall(step) && (releases || !before);
    if (before) (changesHands ? account.takes : account.keeps).push(debt);
    if (after && changesHands) account.returns.push(debt);
  }
}
