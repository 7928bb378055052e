// Ghost variables that show the other threads where each thread of a team is, and whether it has finished. One ghost
// block for each step sets them, and the mirrors, to what they will be just before the next step.

import type { Expression } from "../../syntax/tree";
import { cell, literalOf, namesOf, replaced, textOf } from "../formula";
import { isConstant, type Team } from "../watch/threads";
import { type Anchor, isPrepared } from "./anchors";
import type { Mirrors } from "./mirrors";
import { type Routes, type Stop, stopsOf } from "./onward";
import { movesFor, type Places, type Post, placeOf } from "./places";
import { type Setting, wordFor } from "./setting";

export interface PositionSetting extends Setting {
  readonly routes: Routes;
  readonly mirrors: Mirrors;
  /** It stands for the thread in the formulas of `mirrors`. */
  readonly binder: string;
  /** For each mutex, the ghost flag that is up while it is held. Without that, no fact could say that it excludes. */
  readonly held: ReadonlyMap<string, string>;
  /** A spinning thread keeps its position. */
  readonly isQuiet: boolean;
  /** Other teams have positions too, so the names say whose they are. */
  readonly hasRivals: boolean;
}

export class Positions {
  readonly position: string;
  readonly finished: string;
  /** For each mirror, the positions from which its local may still be read. */
  readonly live = new Map<string, Set<number>>();
  private readonly numbers = new Map<Post, number>();
  private readonly ends = new Set<Post>();

  constructor(
    private readonly setting: PositionSetting,
    private readonly team: Team,
    private readonly places: Places,
  ) {
    const { plain, draft, threads, mirrors, routes, isQuiet } = setting;
    this.position = this.declare("at", "int", "0");
    this.finished = this.declare("finished", "bool", "false");
    const posts = [...places.posts];
    const starts = posts.filter(({ anchor }) => anchor.kind === "start");
    // A thread that stood at its first place from the start would not know what was done before it started.
    const isLate =
      starts.length > 1 || team.starts.some(({ statement }) => statement && isPrepared(plain.program, statement));
    places.join({
      isIdle: ({ node }) => isQuiet && node !== undefined && setting.idle.has(node),
      isPlain: (post) =>
        !(isLate && post.anchor.kind === "start" && post.anchor.body === "main") &&
        this.copiesAt(post, stopsOf(post.onward)).length === 0,
    });
    for (const start of starts) this.number(start, isLate);
    for (const post of posts) post.anchor.join(draft, this.ghostsAt(post));
    for (const start of isLate ? team.starts : []) {
      const first = starts.find(({ anchor }) => anchor.body === start.root);
      const position = cell(this.position, team.range && threads.numberAt(start));
      if (start.statement && first)
        draft.insertBefore(start.statement, `ghost ${textOf(position)} = ${this.numberOf(first)}`);
    }
    const stops = posts.flatMap(({ onward }) => stopsOf(onward));
    for (const [mirror, owner] of mirrors.variables) {
      const using = owner === team ? stops.filter((stop) => routes.isLive(stop, mirror)) : undefined;
      if (using) this.live.set(mirror, new Set(using.map((stop) => this.numberOf(places.postAt(stop)))));
    }
  }

  /** The positions at which a thread has finished. */
  get last(): number[] {
    return [...this.ends].map((end) => this.numberOf(end));
  }

  private declare(word: string, type: string, initial: string): string {
    const { names, draft, hasRivals } = this.setting;
    const variable = hasRivals ? names.fresh(wordFor(this.team.roots[0]), word) : names.fresh(word);
    draft.declare(`ghost shared ${variable}: ${type}${this.team.range ? "[]" : ""} = ${initial}`);
    return variable;
  }

  private number(start: Post, isLate: boolean): void {
    const posts = this.places.postsFrom(start);
    if (!isLate || start.anchor.body === "main") this.numbers.set(placeOf(start), 0);
    for (const place of posts.map(placeOf))
      if (!this.numbers.has(place)) this.numbers.set(place, Math.max(0, ...this.numbers.values()) + 1);
    for (const post of posts)
      if (stopsOf(post.onward).length === 0 && post.anchor.kind === "end") this.ends.add(placeOf(post));
  }

  private numberOf(post: Post): number {
    return this.numbers.get(placeOf(post)) ?? 0;
  }

  /** What is never read is not worth copying, but a count may still say what the thread owes. What reads a mirror comes first. */
  private copiesAt({ anchor }: Post, stops: readonly Stop[]): (readonly [string, Expression])[] {
    const { plain, routes, mirrors } = this.setting;
    const isCount = (mirror: string): boolean => mirrors.counts.has(mirror);
    const copies = new Map<string, Expression>();
    for (const stop of stops) {
      for (const [mirror, value] of stop.values) {
        const isIdle = value && literalOf(value) === 0 && anchor.kind === "start";
        const isDead = value && !routes.isLive(stop, mirror) && !(isCount(mirror) && !isConstant(plain.program, value));
        if (value && !isIdle && !isDead && !copies.has(mirror)) copies.set(mirror, value);
      }
    }
    const isRead = (mirror: string): number =>
      +[...copies].some(([other, value]) => other !== mirror && namesOf(value).includes(mirror));
    return [...copies].sort(([a], [b]) => isRead(a) - isRead(b));
  }

  private ghostsAt(post: Post): string[] {
    const { threads, binder } = this.setting;
    const self = this.team.range && threads.selves.get(post.anchor.body);
    const say = (formula: Expression): Expression => (self ? replaced(formula, binder, self) : formula);
    const set = (variable: string, value: string): string => {
      const target = textOf(cell(variable, self));
      return value === `${target} + 1` ? `${target} += 1` : `${target} = ${value}`;
    };
    const move = (stops: readonly Stop[]): string[] => {
      const to = stops[0] ? placeOf(this.places.postAt(stops[0])) : placeOf(post);
      const copies = this.ends.has(to)
        ? [set(this.finished, "true")]
        : this.copiesAt(post, stops).map(([it, value]) => set(it, textOf(say(value))));
      return [
        ...(stops[0] ? copies : []),
        ...(to === placeOf(post) ? [] : [set(this.position, `${this.numberOf(to)}`)]),
      ];
    };
    return [...this.holding(post.anchor), ...movesFor(post.onward, move, say)].map((it) => `ghost ${it}`);
  }

  private holding({ node }: Anchor): string[] {
    const flag = (node?.kind === "acquire" || node?.kind === "release") && this.setting.held.get(node.mutex.text);
    return flag ? [`${flag} = ${node.kind === "acquire"}`] : [];
  }
}
