// Step 6: drop all that the proof can do without. A person will read it.

import { nodesIn } from "../fixes/footprint";
import { variableOf } from "../resolve/meaning";
import type { Expression, Node } from "../syntax/tree";
import { awaitable } from "./duties/levels";
import { changesIn } from "./duties/obligations";
import { distinct, literalOf, namesOf, placesOf, rewrite } from "./formula";
import type { Site } from "./run/code";
import { valueIn } from "./run/store";
import type { Awaited, Sketch } from "./sketch";
import { isNumeric } from "./watch/progress";

/** Simpler versions of a sketch, of which the checker keeps what it can. Each makes the next from the sketch as it is by then. */
export type Simplification = (sketch: Sketch) => Sketch;

/** What duties and the invariant say. Other facts about a ghost only serve these. */
function publicFormulas({ levels, facts, monotone, watch, halves }: Sketch): Expression[] {
  return [
    ...monotone.map(({ variable }) => variable.name),
    ...[...halves].flatMap(([it, { keeper }]) =>
      keeper && keeper.kind !== "mutex" && !watch.ghosts.isNew(it) ? keeper : [],
    ),
    ...[...levels].flatMap(([{ guess }, level]) => [guess.amount, ...level]),
    ...facts.flatMap(({ place, body }) => (place === "invariant" ? body : [])),
    ...[...watch.measures.values()].flat(),
  ];
}

export function withoutUnusedGhosts(sketch: Sketch): Sketch {
  const { watch, facts, settles } = sketch;
  const used = new Set([...publicFormulas(sketch), ...facts.map(({ body }) => body)].flatMap(namesOf));
  const unused = watch.variables
    .map(({ name }) => name.text)
    .filter((it) => watch.ghosts.isNew(it) && !used.has(it) && !settles.includes(it));
  return { ...sketch, dropped: new Set(unused) };
}

/** Positions that no duty and no invariant tells apart get one number. */
function withFewerPositions(sketch: Sketch): Sketch {
  const sets = new Map<string, (readonly boolean[])[]>();
  const note = (part: Expression): undefined => {
    const { position, values } = placesOf(part) ?? {};
    const variable = position?.kind === "cell" || position?.kind === "name" ? variableOf(position).text : "";
    if (values && sketch.watch.ghosts.isNew(variable)) sets.set(variable, [...(sets.get(variable) ?? []), values]);
  };
  for (const formula of publicFormulas(sketch)) rewrite(formula, note);
  const renumbered = [...sets].map(([variable, all]) => {
    const marks = (all[0] ?? []).map((_, at) => all.map((values) => values[at]).join());
    const classes = [...new Set(marks)];
    return [variable, marks.map((mark) => classes.indexOf(mark))] as const;
  });
  return { ...sketch, renumbered: new Map(renumbered) };
}

/** The one member that justifies a wait in every sample, in the terms of the loop. */
function narrowed(sketch: Sketch, site: Site, awaited: readonly Awaited[]): readonly Awaited[] {
  const { watch, levels } = sketch;
  const { program } = watch;
  const condition = watch.awaited.get(site);
  const isReadable = (it: string): boolean =>
    site.scope.some(({ text }) => text === it) ||
    program.globals.get(it)?.kind === "const" ||
    watch.variables.some(({ name, type }) => name.text === it && type.type === "int" && watch.settling.includes(it));
  const read = condition
    ? [...nodesIn([condition], "cell").map(({ index }) => index), ...nodesIn([condition], "name")]
    : [];
  const terms = distinct([...read, ...site.scope]).filter(
    (it) => isNumeric(program, it) && namesOf(it).every(isReadable),
  );
  const samples = watch.blocked
    .filter((it) => it.site === site)
    .map((blocked) => ({ blocked, members: [...awaitable(levels, blocked)] }));
  return awaited.map(({ duty }) => {
    const here = samples.filter(({ members }) => members.some(([it]) => it === duty));
    const fits = (term: Expression): boolean =>
      here.every(({ blocked: { store, step }, members }) =>
        members.some(([it, member]) => it === duty && member === valueIn(term, store, step.frame.locals)),
      );
    return { duty, index: duty.guess.index === undefined || here.length === 0 ? undefined : terms.find(fits) };
  });
}

/** Those that change nothing in any run, and those that copy a value which nothing has been loaded into yet. */
function needlessGhostStatements(sketch: Sketch): Node[] {
  const { program, ghosts, trace, code } = sketch.watch;
  const { dropped } = withoutUnusedGhosts(sketch);
  const afterLiteral = code.instructions.flatMap(({ node, operation, next }) =>
    node.kind === "var" &&
    operation.kind === "assign" &&
    operation.source.kind !== "choose" &&
    literalOf(operation.source) !== undefined
      ? (next?.node ?? [])
      : [],
  );
  return nodesIn(program.file.nodes, "assign").filter((statement) => {
    const { text } = variableOf(statement.target);
    const isIdle = trace.changes.get(statement)?.every(({ old, value }) => old === value);
    return ghosts.isNew(text) && !dropped.has(text) && (isIdle || afterLiteral.includes(statement));
  });
}

/** In groups, each of which is first tried as a whole. */
export function simplifications(start: Sketch): Simplification[][] {
  const { watch } = start;
  const mentions = (variable: string): boolean =>
    start.facts.some(({ place, body }) => place !== "invariant" && namesOf(body).includes(variable));
  const duties = [...start.levels.keys()].filter(({ guess }) => !guess.declared);
  const withoutDuty =
    (duty: (typeof duties)[number]): Simplification =>
    (sketch) => {
      const levels = new Map([...sketch.levels].filter(([it]) => it !== duty));
      const isSaid = (site: Site): boolean =>
        site.role !== "head" || [...levels.keys()].some((it) => changesIn(watch, it, site));
      const obligations = [...sketch.obligations]
        .filter(([site]) => isSaid(site))
        .map(([site, all]) => [site, new Map([...all].filter(([it]) => it !== duty))] as const);
      const waits = [...sketch.waits].map(([site, all]) => [site, all.filter((it) => it.duty !== duty)] as const);
      return { ...sketch, levels, obligations: new Map(obligations), waits: new Map(waits) };
    };
  const isWaitedFor = (duty: (typeof duties)[number]): boolean =>
    watch.blocked.some((it) => [...awaitable(start.levels, it)].every(([other]) => other === duty));
  const withWaits =
    (site: Site, change: (awaited: readonly Awaited[], sketch: Sketch) => readonly Awaited[]): Simplification =>
    (sketch) => ({
      ...sketch,
      waits: new Map(sketch.waits).set(site, change(sketch.waits.get(site) ?? [], sketch)),
    });
  const sites = [...start.waits].filter(([, awaited]) => awaited.length > 0).map(([site]) => site);
  return [
    duties.filter((duty) => !isWaitedFor(duty)).map(withoutDuty),
    start.settles
      .toReversed()
      .map((variable) => (sketch) => ({ ...sketch, settles: sketch.settles.filter((it) => it !== variable) })),
    [...start.halves.keys()]
      .filter(
        (variable) =>
          !mentions(variable) && (!watch.ghosts.isNew(variable) || !withoutUnusedGhosts(start).dropped.has(variable)),
      )
      .map((variable) => (sketch) => ({
        ...sketch,
        halves: new Map([...sketch.halves].filter(([it]) => it !== variable)),
      })),
    start.monotone
      .filter(({ variable }) => !start.facts.some(({ holds }) => holds?.variable === variable))
      .map((gone) => (sketch) => ({ ...sketch, monotone: sketch.monotone.filter((it) => it !== gone) })),
    [withFewerPositions],
    needlessGhostStatements(start).map((statement) => (sketch) => ({
      ...sketch,
      omitted: new Set([...sketch.omitted, statement]),
    })),
    sites.filter((site) => !watch.spins.get(site)?.length).map((site) => withWaits(site, () => [])),
    sites.map((site) => withWaits(site, (awaited, sketch) => narrowed(sketch, site, awaited))),
  ];
}
