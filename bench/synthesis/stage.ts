// The declarations of a generated program, and the bits of code with their proofs that it is put together from.

import type { Dice } from "./dice";

const FLAG_NAMES = [
  "ready",
  "done",
  "go",
  "flag",
  "stop",
  "started",
  "ack",
  "a",
  "b",
  "is_open",
  "raised",
  "exited",
  "füll",
];

export interface Flag {
  readonly name: string;
  /** The conditions that it is raised and that it is not, and the statement that raises it. */
  readonly up: string;
  readonly down: string;
  readonly raise: string;
  /** The mutex that guards it, if any. */
  readonly mutex: Lock | undefined;
}

export interface Lock {
  readonly name: string;
  readonly level: number;
  readonly guards: string[];
}

/** One of its flags gets raised. Its level is the time at which the story has that happen. */
export interface Event {
  readonly signal: string;
  readonly level: number;
  readonly flags: readonly Flag[];
}

/** Statements, and what the thread needs to get through them. */
export interface Code {
  readonly text: string;
  readonly meets?: readonly string[];
  readonly credits?: readonly string[];
  /** The highest level at which the thread itself waits. */
  readonly level?: number;
  readonly owns?: readonly string[];
  /** The thread ends here: it exits, or waits for that with an exit credit, or with a signal. */
  readonly last?: "exits" | "credit" | "signal";
  /** Of the threads that it forks: how many wait with an exit credit, and whether one exits. */
  readonly idlers?: number;
  readonly forksExit?: boolean;
}

export class Stage {
  readonly declarations: string[] = [];
  readonly procedures: string[] = [];
  readonly invariant: string[] = [];
  readonly locks: Lock[] = [];
  readonly events: Event[] = [];
  /** Above the levels of the mutexes that are held only briefly. */
  time = 10;

  private readonly uses = new Map<string, number>();
  private readonly shared = new Map<string, string>();

  constructor(readonly dice: Dice) {}

  name(base: string): string {
    const count = (this.uses.get(base) ?? 0) + 1;
    this.uses.set(base, count);
    return count === 1 ? base : `${base}${count}`;
  }

  /** Makes a declaration the first time that it is asked for, and gives its name. */
  once(key: string, make: () => string): string {
    const name = this.shared.get(key) ?? make();
    this.shared.set(key, name);
    return name;
  }

  variable(base: string, declared: string, home: Lock | "invariant" | "thread"): string {
    const name = this.name(base);
    this.declarations.push(`shared ${name}: ${declared};`);
    if (home !== "thread") (home === "invariant" ? this.invariant : home.guards).push(`own(${name})`);
    return name;
  }

  flag(mutex: Lock | undefined): Flag {
    const lowered = this.dice.chance(25);
    const base = lowered ? this.dice.pick(["busy", "waiting", "closed"]) : this.dice.pick(FLAG_NAMES);
    const name = this.variable(base, `bool = ${lowered}`, mutex ?? "invariant");
    const [yes, no] = this.dice.chance(10) ? [`${name} == true`, `${name} == false`] : [name, `!${name}`];
    return { name, up: lowered ? no : yes, down: lowered ? yes : no, raise: `${name} = ${!lowered};`, mutex };
  }

  event(flags: readonly Flag[]): Event {
    const event = { signal: this.name("event"), level: this.time++, flags };
    this.declarations.push(
      `signal ${event.signal} level ${event.level} when ${flags.map(({ up }) => up).join(" || ")};`,
    );
    // A loop that looks at the flags one after the other relies on each staying raised.
    if (flags.length > 1)
      for (const { up } of flags) this.declarations.push(`signal ${this.name("stays")} when ${up};`);
    this.events.push(event);
    return event;
  }

  lock(level: number): Lock {
    const lock = { name: this.name(this.dice.pick(["m", "lock", "guard"])), level, guards: [] };
    this.locks.push(lock);
    return lock;
  }

  /** Any thread may read or write it, one access at a time. */
  data(): string {
    return this.once("data", () => this.variable("data", "int = 0", "invariant"));
  }

  bound(): string {
    if (this.dice.chance(60)) return `${1 + this.dice.below(4)}`;
    return this.once("n", () => {
      this.declarations.unshift("const n: int where n >= 1;");
      return "n";
    });
  }

  /** A condition that may come out either way, and the statement that must come before it. */
  toss(): readonly [string, string] {
    const coin = this.name("coin");
    const mode = (): string => {
      this.declarations.unshift("const mode: bool;");
      return "mode";
    };
    return this.dice.either<readonly [string, string]>(
      () => [`var ${coin} = choose 0..2;`, `${coin} == 0`],
      () => ["", `${this.data()} > 0`],
      () => ["", this.once("mode", mode)],
    );
  }

  procedure(base: string, heading: string, body: string): string {
    const name = this.name(base);
    this.procedures.push(`proc ${name}${heading} { ${body} }`);
    return name;
  }

  /** A critical section, which now and then goes through procedures that take and release the mutex. */
  locked(lock: Lock | undefined, body: string): string {
    if (!lock) return body;
    const { name, level } = lock;
    if (!this.dice.chance(12)) return `acquire ${name}; ${body} release ${name};`;
    const held = `obs(rest, ${name}) * <${name}>`;
    const enter = this.once(`enter ${name}`, () =>
      this.procedure("enter", `() requires rest above ${level} ensures ${held}`, `acquire ${name};`),
    );
    const leave = this.once(`leave ${name}`, () => this.procedure("leave", `() requires ${held}`, `release ${name};`));
    return `${enter}(); ${body} ${leave}();`;
  }

  /** `<m>` in any text stands for what the mutex `m` guards, which is known only at the end. */
  program(main: string): string {
    const guarded = ({ guards }: Lock): string => guards.join(" * ") || "True";
    const mutexes = this.locks.map((lock) => `mutex ${lock.name} level ${lock.level} invariant ${guarded(lock)};`);
    const invariant = this.invariant.length > 0 ? [`invariant ${this.invariant.join(" * ")};`] : [];
    const text = [...this.declarations, ...invariant, ...mutexes, ...this.procedures, main].join("\n");
    return this.locks.reduce((result, lock) => result.replaceAll(`<${lock.name}>`, guarded(lock)), text);
  }
}

export function joined(codes: readonly Code[]): Required<Omit<Code, "last">> & Pick<Code, "last"> {
  const all = (key: "meets" | "credits" | "owns"): string[] => [...new Set(codes.flatMap((code) => code[key] ?? []))];
  const last = codes.at(-1)?.last;
  return {
    text: codes.map(({ text }) => text).join(" "),
    meets: all("meets"),
    credits: all("credits"),
    owns: all("owns"),
    level: Math.max(-1, ...codes.map(({ level }) => level ?? -1)),
    idlers: codes.reduce((sum, { idlers }) => sum + (idlers ?? 0), 0),
    forksExit: codes.some(({ forksExit }) => forksExit),
    ...(last && { last }),
  };
}
