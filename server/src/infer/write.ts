// Writes a sketch into the text, around what the user has written there.

import { Draft, terminated } from "../edit/draft";
import { isCalled } from "../fixes/cures/slots";
import { nodesIn } from "../fixes/footprint";
import { append } from "../resolve/graph";
import { variableOf } from "../resolve/meaning";
import type { Assertion, AssertionClause, Expression, Shared, Statement } from "../syntax/tree";
import { handoverOf, measureOf, waitTargetsOf } from "../syntax/walk";
import type { Ledger } from "./duties/ledger";
import type { Item } from "./duties/obligations";
import { merged } from "./facts/merge";
import { formulaOf } from "./facts/questions";
import { all, among, literalOf, number, placesOf, rewrite, textOf } from "./formula";
import { branching } from "./ghosts/places";
import type { Site } from "./run/code";
import { assertionSites, type Fact, type Halves, type Place, type Sketch } from "./sketch";
import { hasContract } from "./watch/contracts";
import type { Region } from "./watch/permissions";
import { withCallees } from "./watch/progress";

/** Permissions and facts share a declaration if they fit in a line of this length. */
const LONGEST_LINE = 100;

const CLAUSES = { head: "loopInvariant", entry: "requires", exit: "ensures" } as const;

/** With `holes`, each place ends in the fact that it gives, and there are these further declarations. */
export function textWith(sketch: Sketch, holes?: { at: (place: Place) => string; declaration: string }): string {
  const writer = new SketchWriter(sketch, holes?.at);
  if (holes) writer.draft.declare(holes.declaration);
  return writer.text();
}

/** The name that each duty has in the text. */
export function dutyNames({ watch, levels }: Sketch): Map<Ledger, string> {
  const names = watch.ghosts.names.copy();
  return new Map(
    [...levels.keys()].map((it) => {
      const [first = "", ...others] = it.guess.words;
      return [it, it.guess.declared?.name.text ?? names.fresh(first, ...others)];
    }),
  );
}

class SketchWriter {
  readonly draft: Draft;
  private readonly names: ReadonlyMap<Ledger, string>;
  private readonly signals = new Map<Shared, string>();

  constructor(
    private readonly sketch: Sketch,
    private readonly holeAt: ((place: Place) => string) | undefined,
  ) {
    this.draft = new Draft(sketch.watch.program.file);
    this.names = dutyNames(sketch);
  }

  text(): string {
    const { draft, sketch } = this;
    const { program, measures } = sketch.watch;
    this.writeInvariants();
    this.writeDuties();
    this.writeSignals();
    if (sketch.settles.length > 0) draft.declare(`settles ${sketch.settles.join(", ")}`);
    for (const procedure of nodesIn(program.file.nodes, "proc")) {
      const measure = sketch.recursion.get(procedure);
      if (measure) draft.addClause(procedure, `decreases ${textOf(measure)}`);
      // An inline procedure that never runs is never checked, which would only hide its errors.
      if (!procedure.inline && !hasContract(program, procedure) && isCalled(program, procedure))
        draft.makeInline(procedure);
    }
    for (const site of assertionSites(sketch.watch)) this.writeAssertion(site);
    for (const [{ node }, measure] of measures) {
      if (node.kind !== "loop" || measure.length === 0 || measureOf(node.clauses).length > 0) continue;
      draft.addClause(node, `decreases ${measure.map(textOf).join(", ")}`);
    }
    this.writeWaits();
    this.trimGhostCode();
    return draft.text();
  }

  private say(formula: Expression): string {
    const renumber = (part: Expression): Expression | undefined => {
      const places = placesOf(part);
      const position = places?.position;
      const numbers =
        position?.kind === "cell" || position?.kind === "name"
          ? this.sketch.renumbered.get(variableOf(position).text)
          : undefined;
      if (!places || !numbers) return undefined;
      const values = Array.from({ length: Math.max(...numbers) + 1 }, (_, now) =>
        places.values.some((is, old) => is && numbers[old] === now),
      );
      return among({ ...places, values });
    };
    return textOf(this.sketch.renumbered.size > 0 ? rewrite(formula, renumber) : formula);
  }

  /** Facts with the same quantifiers stand together. */
  private factsAt(place: Place): string[] {
    const groups = new Map<string, Fact[]>();
    const own = this.sketch.facts.filter((it) => it.place === place && !it.holds);
    for (const fact of merged(own, (it) => this.say(it)).toSorted((a, b) => a.binders.length - b.binders.length)) {
      append(groups, fact.binders.map(({ low, high }) => `${textOf(low)}..${textOf(high)}`).join(), fact);
    }
    const joined = ([first, ...others]: readonly Fact[]): string =>
      first ? this.say(formulaOf({ ...first, body: all([first, ...others].map(({ body }) => body)) })) : "";
    const lines = [...groups.values()].map(joined);
    const held = this.sketch.facts.flatMap(({ place: own, holds }) => {
      if (own !== place || !holds) return [];
      const text = `holds(${this.signals.get(holds.variable)}${holds.index ? `(${textOf(holds.index)})` : ""})`;
      return holds.guard.kind === "boolean" ? text : `(${textOf(holds.guard)} ==> ${text})`;
    });
    return [...held, ...lines.filter((line) => line !== "true"), ...(this.holeAt ? [this.holeAt(place)] : [])];
  }

  private writeInvariants(): void {
    const { draft, sketch } = this;
    const { program, variables } = sketch.watch;
    const mutexes = nodesIn(program.file.nodes, "mutex");
    const housed = new Set(nodesIn([...program.invariants, ...mutexes], "own").map(({ name }) => name.text));
    const homeless = variables.map(({ name }) => name.text).filter((it) => !housed.has(it) && !sketch.dropped.has(it));
    const keeperOf = (variable: string): Halves["keeper"] => sketch.halves.get(variable)?.keeper;
    const shares = homeless.map((it) => (sketch.halves.has(it) ? `own(${it}, 1/2)` : `own(${it})`));
    const lent = homeless.flatMap((it) => {
      const keeper = keeperOf(it);
      if (!keeper || keeper.kind === "mutex") return [];
      return `(${keeper.kind === "quantifier" ? `(${this.say(keeper)})` : this.say(keeper)} ==> own(${it}, 1/2))`;
    });
    const [first] = program.invariants;
    for (const share of first ? shares : []) if (first) draft.addPart(first.assertion, share);
    const permissions = [...(first ? [] : shares), ...lent].join(" * ");
    const [fact, ...facts] = this.factsAt("invariant");
    const fits =
      fact !== undefined && permissions !== "" && `invariant ${permissions} * ${fact}`.length <= LONGEST_LINE;
    for (const line of [...(fits ? [`${permissions} * ${fact}`] : [permissions, fact]), ...facts]) {
      if (line) draft.declare(`invariant ${line}`);
    }
    for (const mutex of mutexes) {
      const guarded = homeless.filter((it) => keeperOf(it) === mutex).map((it) => `own(${it}, 1/2)`);
      for (const part of [...guarded, ...this.factsAt(mutex)]) draft.addPart(mutex, part);
    }
  }

  private writeDuties(): void {
    for (const [ledger, parts] of this.sketch.levels) {
      const { declared, index, form, amount } = ledger.guess;
      const texts = parts.map((part) => this.say(part));
      const level = texts.length > 1 ? `(${texts.join(", ")})` : texts.join();
      const isDefault = level === (declared?.kind === "mutex" ? "0" : "1");
      if (declared) {
        if (parts !== declared.level?.parts && (declared.level || !isDefault)) this.draft.setLevel(declared, level);
        continue;
      }
      const head = `${this.names.get(ledger)}${index === undefined ? "" : `(${index})`}`;
      this.draft.declare(`duty ${head}${isDefault ? "" : ` level ${level}`} ${form} ${this.say(amount)}`);
    }
  }

  private writeSignals(): void {
    const { ghosts } = this.sketch.watch;
    const names = ghosts.names.copy();
    for (const { variable, rises } of this.sketch.monotone) {
      const [{ text }, { type }, [u, v]] = [variable.name, variable.type, ghosts.binders];
      const [isArray, isNumber] = [type.endsWith("[]"), type.startsWith("int")];
      const indexes = [u, v].slice(0, +isArray + +isNumber);
      const value = isArray ? `${text}[${u}]` : text;
      const condition = isNumber ? `${value} ${rises ? ">=" : "<="} ${indexes.at(-1)}` : rises ? value : `!${value}`;
      const signal = names.fresh(text, isNumber ? "reached" : rises ? "raised" : "lowered");
      this.signals.set(variable, signal);
      this.draft.declare(`signal ${signal}${indexes.length > 0 ? `(${indexes.join(", ")})` : ""} when ${condition}`);
    }
  }

  private writeAssertion(site: Site): void {
    const { draft, sketch } = this;
    const { node, role } = site;
    if (node.kind === "await") return;
    const given: readonly Assertion[] = (
      node.kind === "fork"
        ? [handoverOf(node)]
        : node.clauses.filter((it): it is AssertionClause => it.kind === CLAUSES[role])
    ).flatMap((it) => it?.assertion ?? []);
    const [obs] = nodesIn(given, "obs");
    const isNamed = (name: string | undefined): boolean =>
      nodesIn(obs ? [obs] : [], "name").some(({ text }) => text === name);
    const items = [...(sketch.obligations.get(site) ?? [])].flatMap(([duty, each]) =>
      isNamed(this.names.get(duty)) ? [] : each.map((item) => textOfItem(this.names.get(duty) ?? "", item)),
    );
    const [last] = obs?.items.slice(-1) ?? [];
    if (last && items.length > 0) {
      if (last.kind === "owed" && last.subject.kind === "number" && last.subject.value === 0n)
        draft.replace(last, items.join(", "));
      else draft.extend(last, `, ${items.join(", ")}`);
    }
    // Without `obs`, a contract would have `rest`, below which nothing may be waited for.
    const waits = nodesIn(withCallees(sketch.watch.program, node), "loop", "await", "acquire").length > 0;
    const owesAtEnd = [...sketch.obligations].some(
      ([it, all]) => it.node === node && [...all.values()].some((each) => each.length > 0),
    );
    const isSilent = items.length === 0 && !(node.kind === "proc" && role === "entry" && (waits || owesAtEnd));
    const owned = new Set(nodesIn(given, "own").map(({ name }) => name.text));
    const shares = [...sketch.halves].flatMap(([variable, { regions }]) => {
      const region = regions.get(site);
      return region && !owned.has(variable) && !sketch.dropped.has(variable)
        ? `own(${variable}${textOfRegion(region)}, 1/2)`
        : [];
    });
    const parts = [...(obs || isSilent ? [] : [`obs(${items.join(", ") || 0})`]), ...shares];
    const [first] = given;
    if (node.kind !== "fork")
      for (const part of [...parts, ...this.factsAt(site)]) draft.addClausePart(node, CLAUSES[role], part);
    else if (first) for (const part of parts) draft.addPart(first, part);
    else if (parts.length > 0) draft.setHandover(node, parts.join(" * "));
  }

  private writeWaits(): void {
    for (const [{ node }, awaited] of this.sketch.waits) {
      if (node.kind !== "loop" && node.kind !== "await") continue;
      const given = node.kind === "loop" ? waitTargetsOf(node.clauses) : (node.waits?.targets ?? []);
      const targets = awaited
        .filter(({ duty }) => !given.some((it) => it.kind === "signalRef" && it.name.text === this.names.get(duty)))
        .map(
          ({ duty, index }) =>
            this.names.get(duty) + (duty.guess.index === undefined ? "" : `(${index ? textOf(index) : ".."})`),
        );
      const last = given.at(-1);
      if (targets.length > 0 && last) this.draft.extend(last, `, ${targets.join(", ")}`);
      else if (targets.length > 0) this.draft.addClause(node, `waits ${targets.join(", ")}`);
    }
  }

  /** Takes out the new ghost code that is not needed: that of dropped variables, and what changes nothing in any run. */
  private trimGhostCode(): void {
    const { draft } = this;
    const { watch, dropped, omitted, renumbered } = this.sketch;
    for (const variable of watch.variables) if (dropped.has(variable.name.text)) draft.remove(variable);
    const isNew = (it: Statement): boolean =>
      it.kind === "assign"
        ? watch.ghosts.isNew(variableOf(it.target).text)
        : it.kind === "if" && it.ghost && nodesIn([it], "assign").some(isNew);
    const left = (statement: Statement): string[] => {
      if (statement.kind === "if") {
        const [yes = [], no = []] = [statement.arms[0]?.body, statement.otherwise].map((it) =>
          it?.statements.flatMap(left),
        );
        return branching(statement.arms[0]?.condition as Expression, yes, no);
      }
      if (statement.kind !== "assign") return [];
      const { target, operator, source } = statement;
      const numbers = renumbered.get(variableOf(target).text);
      const now = (value: number): number => numbers?.[value] ?? value;
      const isIdle = numbers && watch.trace.changes.get(statement)?.every(({ old, value }) => now(old) === now(value));
      if (dropped.has(variableOf(target).text) || omitted.has(statement) || isIdle) return [];
      const value = numbers && source.kind === "number" ? number(now(Number(source.value))) : (source as Expression);
      return [`${textOf(target)} ${operator} ${textOf(value)}`];
    };
    const statements = nodesIn(watch.program.file.nodes, "assign", "if");
    const inner = new Set(
      statements.flatMap((it) => (it.kind === "if" && it.ghost ? nodesIn([it], "assign", "if").slice(1) : [])),
    );
    for (const statement of dropped.size + omitted.size + renumbered.size > 0 ? statements : []) {
      if (inner.has(statement) || !isNew(statement)) continue;
      const [first, ...others] = left(statement).map((it) => `ghost ${it}`);
      if (first === undefined) draft.remove(statement);
      else if (statement.kind === "if") draft.replace(statement, terminated(first));
      else draft.replaceStatement(statement, first);
      for (const other of others) draft.insertAfter(statement, other);
    }
  }
}

function textOfRegion(region: Region): string {
  return region === "all"
    ? ""
    : `[${"kind" in region ? textOf(region) : `${textOf(region.low)}..${textOf(region.high)}`}]`;
}

function textOfItem(duty: string, { index, times, condition }: Item): string {
  const members = index ? `(${textOfRegion(index).slice(1, -1)})` : "";
  return (
    duty +
    members +
    (literalOf(times) === 1 ? "" : ` times ${textOf(times)}`) +
    (condition.kind === "boolean" ? "" : ` if ${textOf(condition)}`)
  );
}
