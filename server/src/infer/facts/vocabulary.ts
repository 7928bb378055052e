// What facts at each place may speak of, and those that the search starts from.

import { nodesIn } from "../../fixes/footprint";
import type { Expression, Mutex } from "../../syntax/tree";
import type { Budget } from "../budget";
import { atomsOf, cell, compare, distinct, name, namesOf, textOf, within, ZERO } from "../formula";
import type { Site } from "../run/code";
import { NO_LOCALS } from "../run/store";
import type { Fact, Place, Sketch } from "../sketch";
import { isNumeric } from "../watch/progress";
import { ownerOf } from "../watch/sorts";
import type { Sample } from "./atoms";
import { unitFacts } from "./clauses";
import { exclusionsOver } from "./equations";

import { invariantViews } from "./invariant-views";
import { type Bound, type View, ViewMaker } from "./views";

export class Vocabulary {
  private readonly maker: ViewMaker;
  private readonly views = new Map<Place, readonly View[]>();

  constructor(
    private readonly sketch: Sketch,
    budget: Budget,
  ) {
    this.maker = new ViewMaker(sketch.watch, budget);
  }

  viewsAt(place: Place): readonly View[] {
    const views =
      this.views.get(place) ??
      (place === "invariant"
        ? invariantViews(this.sketch, this.maker)
        : "role" in place
          ? this.ofSite(place)
          : this.ofMutex(place));
    this.views.set(place, views);
    return views;
  }

  /**
   * The facts that are not left to be found one by one: linear equations, and at a site the range of the thread's number
   * and what it knows of the cells that it owns.
   */
  seedsAt(place: Place): Fact[] {
    const views = this.viewsAt(place);
    const equations = views.flatMap((view) => view.equations());
    const { halves, watch } = this.sketch;
    if (place === "invariant") {
      const { places, counters } = watch.ghosts;
      const given = [
        ...[...places].map((it) => compare(name(it), ">=", ZERO)),
        ...exclusionsOver(watch, places.size > 0 ? watch.stores.map((values) => ({ values, locals: NO_LOCALS })) : []),
        ...[...counters].flatMap(([it, formula]) => (formula ? compare(name(it), "==", formula) : [])),
      ];
      return [...given.map((body) => ({ place, binders: [], body })), ...equations];
    }
    if (!("role" in place)) return equations;
    const isOwned = (formula: Expression): boolean => namesOf(formula).some((it) => halves.has(it));
    const owned = views.flatMap(({ table, binders }) =>
      unitFacts(table(), ({ left, right }) =>
        [left, right].some((it) => isOwned(it) && binders.every(({ name }) => namesOf(it).includes(name))),
      ),
    );
    const owner = ownerOf(place.instruction);
    const [self, range] = [watch.ghosts.selfIn(owner), watch.ghosts.teams[watch.ghosts.teamOf(owner)]?.range];
    const isNamed = self?.kind === "name" && place.scope.some(({ text }) => text === self.text);
    const bounds = isNamed && range ? atomsOf(within(self, range)).map((body) => ({ place, binders: [], body })) : [];
    const reached = this.sketch.monotone.flatMap(({ variable, reached }) =>
      reached.flatMap(({ site, local, guard, claim }) =>
        site === place ? { place, binders: [], body: claim, holds: { variable, index: local, guard } } : [],
      ),
    );
    return [...bounds, ...owned, ...equations, ...reached].filter(({ body }) => body.kind !== "boolean");
  }

  private ofSite(site: Site): View[] {
    const { watch, halves } = this.sketch;
    const owner = site.node.kind === "proc" ? site.node : ownerOf(site.instruction);
    const locals = site.scope.map((it) => this.maker.term(it, owner));
    const regions = watch.variables.flatMap((variable) => {
      const region = halves.get(variable.name.text)?.regions.get(site);
      return region ? { variable, region } : [];
    });
    const whole = regions.flatMap(({ variable, region }) => (region === "all" ? variable : []));
    const owned = regions.flatMap(({ variable: { name, type }, region }) => {
      if (region === "all") return type.type.endsWith("[]") ? [] : this.maker.term(name);
      return "kind" in region ? this.maker.term(cell(name.text, region)) : [];
    });
    const terms = [
      ...locals,
      ...owned,
      ...this.maker.cells(
        whole,
        locals.filter(({ formula }) => isNumeric(watch.program, formula)),
      ),
    ];
    const isVisible = (it: string): boolean =>
      watch.program.globals.get(it)?.kind === "const" || terms.some(({ formula }) => textOf(formula) === it);
    const everywhere = [...watch.conditions(undefined), ...nodesIn([site.node], "comparison")];
    const tests = distinct(everywhere).filter((it) => namesOf(it).every(isVisible));
    const samples = (): Sample[] =>
      (watch.trace.visits.get(site) ?? []).map(({ before, frame }) => ({ values: before, locals: frame.locals }));
    const ranges = new Map<string, Bound>();
    const [binder] = watch.ghosts.binders;
    for (const { variable, region } of regions) {
      const domains =
        region === "all"
          ? watch.domains.filter(({ arrays }) => arrays.includes(variable))
          : "kind" in region
            ? []
            : [region];
      for (const { low, high } of domains) {
        const key = `${textOf(low)}..${textOf(high)}`;
        const arrays = [...(ranges.get(key)?.arrays ?? []), variable];
        ranges.set(key, {
          name: binder,
          low,
          high,
          sort: watch.sorts.ofIndex(variable.name.text),
          arrays,
          team: undefined,
        });
      }
    }
    return [
      this.maker.view(site, [], samples, terms, tests),
      ...[...ranges.values()].map((bound) =>
        this.maker.view(site, [bound], samples, [...terms, ...this.maker.ofBinder(bound, bound.arrays)], tests),
      ),
    ];
  }

  private ofMutex(mutex: Mutex): View[] {
    const { watch, halves } = this.sketch;
    const guarded = watch.variables.filter(({ name, type }) => {
      const isGiven = nodesIn([mutex], "own").some((it) => it.name.text === name.text);
      return !type.type.endsWith("[]") && (isGiven || halves.get(name.text)?.keeper === mutex);
    });
    const samples = (): Sample[] =>
      watch.stores.filter((it) => !it.get(mutex.name.text)).map((values) => ({ values, locals: NO_LOCALS }));
    return [
      this.maker.view(
        mutex,
        [],
        samples,
        guarded.map((it) => this.maker.term(it.name)),
        [],
      ),
    ];
  }
}
