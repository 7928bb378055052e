// Things that happen once and for all, each with the obligation to bring it about, and the loops that wait for them.

import { block, type Draft, type Event, lines, type Thread } from "./draft";
import { calleeOf, inLoop, type Obligation, procedure, requiresOf } from "./threads";

export interface Pledge {
  readonly event: Event;
  readonly obligation: Obligation;
}

type Kind = (draft: Draft, level: number, thread: Thread) => Pledge | undefined;

function seenBy(signal: string, level: number, test: string): Event {
  return { signal, level, test, poll: (local) => `${local} = ${test};` };
}

export function flag(draft: Draft, level: number): Pledge {
  const [variable, signal] = [draft.name("f"), draft.name("s")];
  const slip = draft.site(4);
  const stated = draft.slip(`${level}`, `(${level}, -1)`);
  const when = [variable, variable, variable, "true", `!${variable}`][slip];
  const raise = `${variable} = true;`;
  const lower = `${variable} = false;`;
  const meeting =
    [raise, lines(raise, `fork ${lower}`), lines(raise, `fork atomic ${block(lower, raise)}`)][slip] ?? "";
  draft.declare(
    `shared ${variable}: bool = false;`,
    `invariant own(${variable});`,
    `signal ${signal} level ${stated} when ${when};`,
  );
  return {
    event: seenBy(signal, level, variable),
    obligation: { owed: signal, level, needs: [], meet: () => meeting },
  };
}

const flagUnderMutex: Kind = (draft, level) => {
  if (level === 0) return undefined;
  const [variable, signal, mutex] = [draft.name("f"), draft.name("s"), draft.name("m")];
  draft.declare(
    `shared ${variable}: bool = false;`,
    `mutex ${mutex} level ${level - 1} invariant own(${variable});`,
    `signal ${signal} level ${level} when ${variable};`,
  );
  const locked = (statement: string): string =>
    lines(`acquire ${mutex};`, statement, draft.slip(`release ${mutex};`, ""));
  return {
    event: { signal, level, test: undefined, poll: (local) => locked(`${local} = ${variable};`) },
    obligation: { owed: signal, level, needs: [], meet: () => locked(`${variable} = true;`) },
  };
};

/** The signal reads a ghost variable, which the invariant ties to the real one. */
const ghostFlag: Kind = (draft, level) => {
  const [variable, ghost, signal] = [draft.name("x"), draft.name("g"), draft.name("s")];
  const slip = draft.site(3);
  draft.declare(
    `shared ${variable}: int = 0;`,
    `ghost shared ${ghost}: bool = false;`,
    `invariant own(${variable}) * own(${ghost})${slip === 1 ? "" : ` * ${ghost} == (${variable} != 0)`};`,
    `signal ${signal} level ${level} when ${ghost};`,
  );
  const mark = draft.dice.pick([`ghost ${ghost} = true;`, `ghost if !${ghost} { ${ghost} = true; }`]);
  const store = [`${variable} = choose 1..3;`, "", "", `${variable} = choose 0..2;`][slip] ?? "";
  const meet = (): string => `atomic ${block(store, mark)}`;
  return { event: seenBy(signal, level, `${variable} != 0`), obligation: { owed: signal, level, needs: [], meet } };
};

const counter: Kind = (draft, level, thread) => {
  if (!thread.ownsAll) return undefined;
  const [variable, signal, index, size] = [draft.name("x"), draft.name("s"), draft.name("i"), draft.size()];
  const [kept, given] = draft.dice.pick([
    ["1/2", "1/2"],
    ["1/3", "2/3"],
  ] as const);
  draft.declare(
    `shared ${variable}: int = 0;`,
    `invariant own(${variable}, ${kept}) * ${variable} >= 0;`,
    `signal ${signal}(k) level ${level} when ${variable} > k;`,
  );
  const slip = draft.site(3);
  const share = `own(${variable}, ${given})`;
  const end = slip === 1 || slip === 2 ? `${size} - 1` : size;
  const counting = lines(
    `for ${index} in 0..${end} invariant ${share} * ${variable} == ${index} { ${variable} = ${index} + 1; }`,
    slip === 3 ? `fork { { ${share} } ${variable} = 0; }` : "",
  );
  const owed = `${signal}(0..${slip === 2 ? end : size})`;
  return {
    event: seenBy(`${signal}(${draft.dice.pick(["0..", "-1 + "])}${size})`, level, `${variable} >= ${size}`),
    obligation: { owed, level, needs: [`${share} * ${variable} == 0`], meet: () => counting },
  };
};

/** Only `exit` meets it. */
const never: Kind = (draft, level) => {
  const signal = draft.name("s");
  draft.declare(`signal ${signal} level ${level} when false;`);
  return { event: seenBy(signal, level, "false"), obligation: { owed: signal, level, needs: [], meet: () => "exit;" } };
};

export function pledge(draft: Draft, level: number, thread: Thread): Pledge {
  const kind = draft.dice.pick<Kind>([flag, flag, flag, flagUnderMutex, ghostFlag, counter, counter, never]);
  return kind(draft, level, thread) ?? flag(draft, level);
}

/** The thread has the event's credit, and may wait at its level. */
export function waitFor(draft: Draft, thread: Thread, event: Event): string {
  const { test } = event;
  const [seen, left] = [draft.name("seen"), draft.name("k")];
  const waits = `waits ${event.signal}`;
  const idle = (): string => draft.filler({ ...inLoop(thread), spins: true });
  const poll = (): string => lines(`var ${seen} = false;`, event.poll(seen));
  const untilSeen = (): string =>
    lines(`var ${seen} = false;`, `while ${draft.slip("!", "true || ")}${seen} ${waits} ${block(event.poll(seen))}`);
  return draft.dice.either(
    untilSeen,
    () =>
      test
        ? `await ${draft.slip(test, `!(${test})`)} ${waits}${draft.dice.pick([";", " then { skip; }"])}`
        : untilSeen(),
    () => (test ? `while ${draft.slip("!", "")}(${test}) ${waits} ${block(idle())}` : untilSeen()),
    () =>
      `loop ${waits} ${block(poll(), `if ${seen} { ${draft.slip("break;", "continue;", "loop { break; }")} }`, idle())}`,
    () => `loop ${waits} ${block(poll(), `if !${seen} { continue; }`, draft.slip("break;", "continue;"))}`,
    () => {
      const step = `if ${seen} { ${left} = ${draft.slip(`${left} - 1`, left, `3 - ${left}`)}; }${draft.slip("", ` else { ${left} = 2; }`)}`;
      return lines(`var ${left} = 2;`, `while ${left} > 0 decreases ${left} ${waits} ${block(poll(), step)}`);
    },
    () => {
      const callee = { ...calleeOf(thread), events: [event] };
      const body = `loop ${waits} ${block(poll(), `if ${seen} { ${draft.slip("return;", "skip;")} }`, draft.slip("", "return;"))}`;
      return procedure(draft, `${requiresOf(callee, event.level + 1)} ensures holds(${event.signal})`, body);
    },
  );
}
