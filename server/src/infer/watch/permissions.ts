// Who writes each cell. A cell with one writer is held in halves, so that the writer knows its value and facts may read it.

import { nodesIn } from "../../fixes/footprint";
import { assignedIn } from "../../resolve/meaning";
import type { Program } from "../../resolve/program";
import type { Expression, Node, Shared } from "../../syntax/tree";
import { distinct, type Interval, namesOf, plus } from "../formula";
import { swept } from "../linear";
import type { Code, Site } from "../run/code";
import type { Step } from "../run/machine";
import type { Run } from "../run/scheduler";
import { isNumeric, writtenBy } from "./progress";
import { isConstant } from "./threads";
import { isWithin, siteOf, type Trace, valueAt } from "./trace";

/** Some cells of a variable. */
export type Region = "all" | Expression | Interval;

/** The cells that are written from a visit to the end of its loop, procedure or thread, also by the threads that it forks. */
interface Need {
  readonly visit: Step;
  readonly cells: readonly number[];
  /** The thread itself writes some. */
  readonly isOwn: boolean;
}

/** The cells that each site must hold, or nothing if two threads would need the same. */
export function regionsOf(program: Program, code: Code, trace: Trace, variable: Shared): Map<Site, Region> | undefined {
  const { text } = variable.name;
  if (!trace.runs.every((run) => hasOneWriterAtATime(run, text))) return undefined;
  const sites = code.sites.filter(
    ({ node, role }) => role !== "exit" && node.kind !== "await" && writtenBy(program, node).has(text),
  );
  const needs = new Map(sites.map((site) => [site, [] as Need[]]));
  if (variable.type.type.endsWith("[]")) for (const run of trace.runs) noteNeeds(run, text, needs);
  const regions = new Map<Site, Region>();
  for (const [site, seen] of needs) {
    const fits = (region: Region): boolean =>
      seen.every(({ visit, cells }) => cells.every((it) => covers(region, visit, it)));
    const isOwn = seen.some((need) => need.isOwn) && nodesIn([site.node], "fork", "forkCall").length === 0;
    regions.set(site, (seen.length > 0 ? guessesAt(program, site, isOwn).find(fits) : undefined) ?? "all");
  }
  return trace.runs.every((run) => areApart(run, text, regions)) ? regions : undefined;
}

function covers(region: Region, visit: Step, index: number): boolean {
  if (region === "all") return true;
  if ("kind" in region) return valueAt(region, visit) === index;
  return valueAt(region.low, visit) <= index && index < valueAt(region.high, visit);
}

/** One cell, or those that a `for` loop has yet to hand out. */
function guessesAt(program: Program, { node, scope }: Site, isOwn: boolean): Region[] {
  const assigned = node.kind === "loop" || node.kind === "for" ? assignedIn(node, program.globals) : new Set();
  const isFixed = (name: string): boolean =>
    program.globals.get(name)?.kind === "const" || (scope.some(({ text }) => text === name) && !assigned.has(name));
  const indexesIn = (code: readonly Node[]): Expression[] =>
    nodesIn(code, "cell", "call").flatMap((it) => (it.kind === "cell" ? it.index : it.args));
  const anywhere = indexesIn(program.file.nodes).filter((it) => isConstant(program, it));
  const beside = scope.filter((it) => isNumeric(program, it)).flatMap((it) => [plus(it, 1), plus(it, -1)]);
  const terms = distinct([...indexesIn([node]), ...scope, ...anywhere, ...beside]).filter(
    (it) => isNumeric(program, it) && namesOf(it).every(isFixed),
  );
  if (node.kind !== "for") return terms;
  const counter = node.variable.text;
  const moving = terms.filter((term) => namesOf(term).includes(counter));
  const ranges = moving.flatMap((it) => swept(it, counter, { low: node.variable, high: node.high }) ?? []);
  return [...terms.filter((term) => !moving.includes(term)), ...(isOwn ? [] : ranges)];
}

/** Each cell goes only down forks: its next writer is the same thread, or one that this thread starts later on. */
function hasOneWriterAtATime({ steps, forks }: Run, variable: string): boolean {
  const writers = new Map<number | undefined, { thread: number; place: number }>();
  return steps.every(({ thread, writes }, place) =>
    writes.every(({ variable: written, index }) => {
      if (written !== variable) return true;
      const last = writers.get(index);
      writers.set(index, { thread, place });
      if (!last || last.thread === thread) return true;
      let fork = forks[thread];
      while (fork && fork.thread !== last.thread) fork = forks[fork.thread];
      return fork !== undefined && steps.indexOf(fork) > last.place;
    }),
  );
}

/** Goes backward, so that what a thread will write is known at each visit. */
function noteNeeds({ steps, forks }: Run, variable: string, needs: ReadonlyMap<Site, Need[]>): void {
  const later = forks.map(() => ({ cells: new Set<number>(), within: new Map<Node, Omit<Need, "visit">>() }));
  const nodes = [...needs.keys()].map(({ node }) => node);
  for (const step of steps.toReversed()) {
    const { frame } = step;
    const thread = later[step.thread];
    if (!thread) continue;
    const add = (cell: number, isOwn: boolean): void => {
      thread.cells.add(cell);
      for (const node of nodes.filter((it) => isWithin(frame, it))) {
        const known = thread.within.get(node) ?? { cells: [], isOwn };
        const cells = known.cells.includes(cell) ? known.cells : [...known.cells, cell];
        thread.within.set(node, { cells, isOwn: isOwn || known.isOwn });
      }
    };
    for (const write of step.writes) if (write.variable === variable) add(write.index ?? 0, true);
    if (step.child) for (const cell of later[forks.indexOf(step)]?.cells ?? []) add(cell, false);
    const site = siteOf(step);
    const need = site && thread.within.get(site.node);
    if (need) needs.get(site)?.push({ visit: step, ...need });
    // What is written within a loop or a call is no business of one that has ended before it.
    const begins = frame.at.operation.kind === "call" ? frame.at.operation.callee : frame.at.node;
    if (!isWithin(frame, begins)) thread.within.delete(begins);
  }
}

/** What a thread is given is written only by it and those that it starts, from then on. */
function areApart({ steps, forks }: Run, variable: string, regions: ReadonlyMap<Site, Region>): boolean {
  const descends = (thread: number, from: number): boolean =>
    thread === from || (thread > from && descends(forks[thread]?.thread ?? 0, from));
  const given: { region: Region; entry: Step }[] = [];
  const takenFrom = (thread: number) => given.filter(({ entry }) => !descends(thread, entry.thread));
  return steps.every((step) => {
    const site = siteOf(step);
    const region = site?.role === "entry" && !step.frame.caller ? regions.get(site) : undefined;
    if (region === "all" && takenFrom(step.thread).length > 0) return false;
    if (region) given.push({ region, entry: step });
    return step.writes.every(
      ({ variable: written, index }) =>
        written !== variable || !takenFrom(step.thread).some(({ region, entry }) => covers(region, entry, index ?? 0)),
    );
  });
}
