// A program in the making. It is correct by construction, but at each of its sites it can make a slip instead.

import { Dice } from "../synthesis/dice";

/** Above the level of every signal and mutex, as exit obligations are. */
export const TOP_LEVEL = 9;

/** A signal that a thread may wait for, and how real code sees that it is set. */
export interface Event {
  readonly signal: string;
  readonly level: number;
  /** One load, unless the state is behind a mutex. */
  readonly test: string | undefined;
  poll(local: string): string;
}

/** What a thread holds at a point of the program. */
export interface Thread {
  /** The items of its `obs`. */
  readonly owes: readonly string[];
  /** It may wait at the levels below this. */
  readonly ceiling: number;
  /** What an outline step must name, since later code needs it. */
  readonly keeps: readonly string[];
  /** It has their credits. */
  readonly events: readonly Event[];
  /** It is the main thread outside any loop, and so owns each new variable, at its initial value. */
  readonly ownsAll: boolean;
  /** It is in a waiting loop, where a fork would make the states endless, and nothing that settles may change. */
  readonly spins: boolean;
  /** How much more may be nested here. */
  readonly fuel: number;
}

/** Code that leaves the thread with what it had. Nothing, if it does not fit this thread. */
export type Protocol = (draft: Draft, thread: Thread) => string | undefined;

export interface Slip {
  readonly site: number;
  /** Picks among the site's wrong texts. */
  readonly variant: number;
}

/** Of the places where more code could be nested, so many percent get some. */
const NESTING_PERCENT = 30;

export class Draft {
  readonly dice: Dice;
  sites = 0;
  private readonly declarations: string[] = [];
  private names = 0;
  private hasOpenConstant = false;

  /** One seed gives the same program with any slip, but for that slip. */
  constructor(
    seed: number,
    private readonly protocols: readonly Protocol[],
    private readonly chosen?: Slip,
  ) {
    this.dice = new Dice(seed);
  }

  name(stem: string): string {
    return `${stem}${++this.names}`;
  }

  declare(...declarations: string[]): void {
    this.declarations.push(...declarations);
  }

  /** The program around a main thread, without the procedures that only the slips not made would have called. */
  program(main: string): string {
    let kept = this.declarations;
    for (let count = Infinity; kept.length < count; ) {
      count = kept.length;
      const all = kept;
      kept = all.filter((declaration) => {
        const name = /^(?:inline )?proc (\w+\()/.exec(declaration)?.[1];
        return !name || [main, ...all].some((other) => other !== declaration && other.includes(name));
      });
    }
    return `${lines(...kept, main)}\n`;
  }

  /** A count that is not negative. */
  size(): string {
    if (this.dice.chance(50)) return this.dice.pick(["1", "2"]);
    if (!this.hasOpenConstant) this.declare("const n: int where n >= 0;");
    this.hasOpenConstant = true;
    return "n";
  }

  /**
   * A site with this many slips. Gives the one to make, counted from 1, or else 0. It is for slips that change the
   * code and its annotations together, so that a single check is all that stands in their way.
   */
  site(slips = 1): number {
    return this.sites++ === this.chosen?.site ? 1 + (this.chosen.variant % slips) : 0;
  }

  slip(right: string, ...wrong: string[]): string {
    return wrong[this.site(wrong.length) - 1] ?? right;
  }

  protocol(thread: Thread, among = this.protocols): string {
    for (;;) {
      const code = this.dice.pick(among)(this, { ...thread, fuel: thread.fuel - 1 });
      if (code !== undefined) return code;
    }
  }

  /** Sometimes a protocol, and else no code. */
  filler(thread: Thread): string {
    return thread.fuel > 0 && this.dice.chance(NESTING_PERCENT) ? this.protocol(thread) : "";
  }

  /** One of the lowest levels, with room for `count` in a row below the thread's ceiling. */
  levelFor(thread: Thread, count = 1): number {
    return this.dice.below(Math.min(thread.ceiling - count + 1, 3));
  }

  /** Code that goes wrong exactly if a condition on locals holds, so its proof must rule that out. */
  trap(condition: string): string {
    const local = this.name("q");
    return this.dice.pick([
      `if ${condition} { loop skip; }`,
      `if ${condition} { loop { } }`,
      `while ${condition} { }`,
      `await !(${condition});`,
      `var ${local} = 1 / (${condition} ? 0 : 1);`,
      `var ${local} = choose 0..(${condition} ? 0 : 1);`,
      `assert !(${condition});`,
    ]);
  }
}

export function lines(...statements: string[]): string {
  return statements.filter((statement) => statement !== "").join("\n");
}

export function block(...statements: string[]): string {
  const body = lines(...statements);
  return body === "" ? "{ }" : `{\n${body.replace(/^/gm, "  ")}\n}`;
}
