// Programs that synchronise through flags, mutexes and `exit`, each with a proof.
//
// A program is told as one story, in which every thread waits only for what happened earlier. The time of an event is
// its level, and the thread that the story gives it to owes it from the start. The search never sees the story.

import { Dice } from "./dice";
import { type Code, type Event, joined, Stage } from "./stage";
import { formatted } from "./strip";
import { idle, waitFor, waitForBoth } from "./waits";
import { raise, raiseAgain, work } from "./work";

const MAX_THREADS = 4;

interface Thread {
  readonly script: (Code | Thread)[];
}

export function generateProof(seed: number): string {
  const text = new Story(new Dice(seed)).program();
  return formatted(text.replace(/(?<!fork \( )\{ (?!obs|\})|; |\} (?!else)/g, (token) => `${token.trim()}\n`));
}

class Story {
  private readonly stage: Stage;
  private readonly main: Thread = { script: [] };
  private readonly threads: Thread[] = [this.main];
  private readonly owners = new Map<Event, Thread>();
  private end: Event | undefined;
  private idlers = 0;

  constructor(private readonly dice: Dice) {
    this.stage = new Stage(dice);
  }

  program(): string {
    const { dice, stage } = this;
    const count = 2 + dice.below(MAX_THREADS - 1);
    const exits = dice.chance(40);
    this.fork();
    for (let scenes = (exits ? 1 : 2) + dice.below(5); scenes > 0; scenes--) {
      while (this.threads.length < count && dice.chance(60)) this.fork();
      this.scene();
    }
    while (this.threads.length < count) this.fork();
    for (const event of stage.events) if (dice.chance(30)) this.other(event).script.push(waitFor(stage, event));
    if (exits) this.finish();
    const main = this.codeOf(this.main);
    const signals = [...stage.events, ...(this.end ? [this.end] : [])].map(({ signal }) => signal);
    const intros = [
      ...(signals.length > 0 ? [`ghost intro ${signals.join(", ")};`] : []),
      "ghost intro; ".repeat(this.idlers),
    ];
    return stage.program(`${intros.join(" ")} ${main.text}`);
  }

  private fork(): void {
    const child = { script: [] };
    this.dice.pick(this.threads).script.push(child);
    this.threads.push(child);
  }

  private other(event: Event): Thread {
    return this.dice.pick(this.threads.filter((thread) => thread !== this.owners.get(event) || this.dice.chance(5)));
  }

  /** One thread raises a new flag, and gives the event. */
  private raiseIn(thread: Thread): Event {
    thread.script.push(raise(this.stage));
    const event = this.dice.pick(this.stage.events.slice(-1));
    this.owners.set(event, thread);
    return event;
  }

  private scene(): void {
    const { dice, stage } = this;
    const thread = dice.pick(this.threads);
    const earlier = stage.events.length > 0 ? dice.pick(stage.events) : undefined;
    const signalling = (): void => {
      const event = this.raiseIn(thread);
      const code = waitFor(stage, event);
      const [before, test] = dice.chance(12) ? stage.toss() : [];
      this.other(event).script.push(test ? { ...code, text: `${before} if ${test} { ${code.text} }` } : code);
    };
    dice.either(
      signalling,
      signalling,
      signalling,
      signalling,
      () => void thread.script.push(work(stage)),
      () => void thread.script.push(work(stage)),
      () => {
        const event = this.raiseIn(thread);
        this.other(event).script.push(waitForBoth(stage, earlier ?? this.raiseIn(dice.pick(this.threads)), event));
      },
      () => {
        if (!earlier) return signalling();
        dice.either(
          () => void thread.script.push(raiseAgain(stage, earlier)),
          () => this.gate(earlier),
          () => this.serve(earlier),
        );
      },
    );
  }

  /** A thread waits while it holds a mutex, which another then takes. */
  private gate(event: Event): void {
    const { stage } = this;
    const lock = stage.lock(stage.time++);
    const wait = waitFor(stage, event);
    this.other(event).script.push({ ...wait, text: stage.locked(lock, wait.text), level: lock.level });
    this.dice.pick(this.threads).script.push({ text: stage.locked(lock, "skip;"), level: lock.level });
  }

  /** One loop answers a request, and goes on until that answer has been acknowledged. */
  private serve(request: Event): void {
    const { stage } = this;
    const [asked, second] = request.flags;
    const server = this.other(request);
    const clients = this.threads.filter((thread) => thread !== server);
    if (!asked || second || asked.mutex) return;
    const [answer, thanks] = [stage.flag(undefined), stage.flag(undefined)];
    const [answered, thanked] = [stage.event([answer]), stage.event([thanks])];
    const client = this.dice.pick(clients);
    this.owners.set(answered, server).set(thanked, client);
    client.script.push(waitFor(stage, answered), { text: thanks.raise, meets: [thanked.signal] });
    server.script.push({
      text: `loop waits ${request.signal}, ${thanked.signal} { if ${asked.up} { ${answer.raise} if ${thanks.up} { break; } } }`,
      meets: [answered.signal],
      credits: [request.signal, thanked.signal],
      level: thanked.level,
    });
  }

  /** One thread exits, and most of the others wait for that. */
  private finish(): void {
    const { dice, stage } = this;
    const closer = dice.pick(this.threads);
    const end = (): Event => {
      if (!this.end) stage.declarations.push(`signal over level ${stage.time} when false;`);
      this.end ??= { signal: "over", level: stage.time++, flags: [] };
      return this.end;
    };
    for (const thread of this.threads) {
      if (thread === closer || dice.chance(20)) continue;
      const code = idle(stage, end);
      thread.script.push(code);
      if (code.last === "credit") this.idlers++;
    }
    const [before, test] = stage.toss();
    const text = dice.pick([
      "exit;",
      "exit;",
      "exit;",
      "atomic { exit; }",
      `${before} if ${test} { exit; } else { skip; exit; }`,
    ]);
    closer.script.push({ text, last: "exits", meets: this.end ? ["over"] : [] });
  }

  private codeOf(thread: Thread): Code {
    const codes = thread.script.map((entry) => ("script" in entry ? this.forkOf(entry) : entry));
    // Some stretch of the thread becomes a procedure.
    while (codes.length > 0 && this.dice.chance(25)) {
      const from = this.dice.below(codes.length);
      const stretch = codes.slice(from, from + 1 + this.dice.below(3));
      const code = joined(stretch);
      const call = `${this.procedureFor(code, from + stretch.length < codes.length)}();`;
      codes.splice(from, stretch.length, { ...code, text: call });
    }
    return joined(codes);
  }

  private forkOf(thread: Thread): Code {
    const child = this.codeOf(thread);
    const isPlain = !child.last && !child.owns?.length && !thread.script.some((entry) => "script" in entry);
    if (isPlain && this.threads.length < MAX_THREADS && this.dice.chance(25)) {
      // Two threads run the same procedure, and each owes all that it raises.
      this.threads.push(thread);
      const fork = `fork ${this.procedureFor(child, false)}();`;
      const again = child.meets?.length ? `ghost intro ${child.meets.join(", ")};` : "";
      return { text: `${fork} ${again} ${fork}`, meets: child.meets ?? [], credits: child.credits ?? [] };
    }
    const text = this.dice.either(
      () => `fork { { ${this.needsOf(child, false, [])} } ${child.text} }`,
      () => `fork { { ${this.needsOf(child, false, [])} } ${child.text} }`,
      () => `fork ( { ${this.needsOf(child, false, [])} } ${child.text} );`,
      () => `fork ${this.procedureFor(child, false)}();`,
      () => `fork ${this.procedureFor(child, false)}();`,
    );
    const { meets = [], credits = [], owns = [], idlers = 0, forksExit, last } = child;
    return {
      text,
      meets,
      credits,
      owns,
      idlers: idlers + Number(last === "credit"),
      forksExit: forksExit || last === "exits",
    };
  }

  private procedureFor(code: Code, hasRest: boolean): string {
    const rest = hasRest || (code.last !== "credit" && code.last !== "signal");
    const bound = rest && (code.level ?? -1) >= 0 ? [`rest above ${code.level}`] : [];
    const credits = code.credits?.length ? [`credit(${code.credits.join(", ")})`] : [];
    const ensures = code.last === "exits" || code.last === "signal" ? "ensures False" : "";
    const base = this.dice.pick(["worker", "task", "phase", "run"]);
    return this.stage.procedure(
      base,
      `() requires ${this.needsOf(code, rest, [...bound, ...credits])} ${ensures}`,
      code.text,
    );
  }

  private needsOf(
    { meets = [], owns = [], idlers = 0, forksExit, last }: Code,
    rest: boolean,
    more: readonly string[],
  ): string {
    const owed = [...(rest ? ["rest"] : []), forksExit || last === "exits" ? this.idlers : 0, ...meets];
    return [`obs(${owed.join(", ")})`, `credits(${idlers + Number(last === "credit")})`, ...more, ...owns].join(" * ");
  }
}
