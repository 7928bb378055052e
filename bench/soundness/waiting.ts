// Protocols in which threads wait for each other.

import { block, type Draft, type Event, lines, type Protocol, type Thread, TOP_LEVEL } from "./draft";
import { flag, pledge, waitFor } from "./events";
import { carryOut, childOf, delegate, forked, inLoop, owing, procedure, requiresOf } from "./threads";

function withCredit(thread: Thread, ...events: Event[]): Thread {
  return { ...thread, events: [...thread.events, ...events] };
}

/** One thread brings an event about, and another waits for it. */
const signalling: Protocol = (draft, outer) => {
  if (outer.ceiling < 1 || outer.spins) return undefined;
  const { event, obligation } = pledge(draft, draft.levelFor(outer), outer);
  const thread = withCredit(outer, event);
  const intro = `ghost intro ${obligation.owed};`;
  const slip = draft.site(3);
  if (slip === 1) return waitFor(draft, thread, event);
  if (slip === 2) return lines(intro, waitFor(draft, owing(thread, obligation), event), obligation.meet());
  if (slip === 3) return lines(intro, forked(draft, childOf(thread), ""), waitFor(draft, thread, event));
  if (draft.dice.chance(70)) {
    return lines(intro, delegate(draft, thread, obligation), draft.filler(thread), waitFor(draft, thread, event));
  }
  const child = childOf(thread);
  return lines(intro, forked(draft, child, waitFor(draft, child, event)), carryOut(draft, thread, obligation));
};

const waitingAgain: Protocol = (draft, thread) => {
  const events = thread.events.filter(({ level }) => level < thread.ceiling);
  return events.length > 0 ? waitFor(draft, thread, draft.dice.pick(events)) : undefined;
};

/** A question, and an answer at a higher level. */
const handshake: Protocol = (draft, outer) => {
  if (outer.ceiling < 2 || outer.spins) return undefined;
  const level = draft.levelFor(outer, 2);
  const slip = draft.site(3);
  const question = flag(draft, slip === 3 ? level + 1 : level);
  const answer = flag(draft, slip < 2 ? level + 1 : level);
  const thread = withCredit(outer, question.event, answer.event);
  const child = owing(childOf(thread), answer.obligation);
  const answering = forked(draft, child, lines(waitFor(draft, child, question.event), answer.obligation.meet()));
  const [ask, listen] = [question.obligation.meet(), waitFor(draft, thread, answer.event)];
  const intro = `ghost intro ${question.obligation.owed}, ${answer.obligation.owed};`;
  return lines(intro, answering, slip === 0 ? lines(ask, listen) : lines(listen, ask));
};

/** Two threads take turns, at levels that interleave. */
const pingPong: Protocol = (draft, thread) => {
  if (!thread.ownsAll || thread.ceiling < 1) return undefined;
  const [level, size, slip] = [draft.levelFor(thread), draft.size(), draft.site(4)];
  const side = (offset: number): { variable: string; signal: string; share: string } => {
    const [variable, signal] = [draft.name("x"), draft.name("s")];
    draft.declare(
      `shared ${variable}: int = 0;`,
      `invariant own(${variable}, 1/2);`,
      `signal ${signal}(k) level (${level}, 2 * k + ${slip === 2 ? 0 : offset}) when ${variable} > k;`,
    );
    return { variable, signal, share: `own(${variable}, 1/2) * ${variable} ==` };
  };
  const [ping, pong, index] = [side(0), side(1), draft.name("i")];
  const rounds = (own: typeof ping, other: typeof ping, waitsFirst: boolean, round = index): string => {
    const steps = [
      `${own.variable} = ${index} + 1;`,
      `await ${other.variable} > ${round} waits ${other.signal}(${round});`,
    ];
    return `for ${index} in 0..${size} invariant ${own.share} ${index} ${block(...(waitsFirst ? steps.reverse() : steps))}`;
  };
  return lines(
    `ghost intro ${ping.signal}(0..${size}), ${pong.signal}(0..${size});`,
    `fork ${block(`{ obs(${pong.signal}(0..${size})) * ${pong.share} 0 }`, rounds(pong, ping, true, slip === 3 ? `${index} + 1` : index))}`,
    rounds(ping, pong, slip === 1 || slip === 2, slip === 4 ? `${index} + 1` : index),
  );
};

/** A thread has a counter raised and waits for that, round after round. Only its measure makes this end. */
const chasing: Protocol = (draft, thread) => {
  if (thread.ceiling < 1 || thread.spins) return undefined;
  const [variable, signal, round, size] = [draft.name("x"), draft.name("s"), draft.name("k"), draft.size()];
  draft.declare(
    `shared ${variable}: int = 0;`,
    `invariant own(${variable});`,
    `signal ${signal}(k) level ${draft.levelFor(thread)} when ${variable} > k;`,
  );
  const [event, next] = [`${signal}(${round})`, `${round} + 1`];
  const raiser = `fork { { obs(${event}) } atomic { if ${variable} <= ${round} { ${variable} = ${next}; } } }`;
  const asking = block(`ghost intro ${event};`, raiser, `await ${variable} > ${round} waits ${event};`);
  const body = block(`if ${variable} <= ${round} ${asking} else { break; }`, `${round} = ${next};`);
  const clause = draft.slip(`decreases ${size} - ${round}`, `waits ${event}`);
  return lines(`var ${round} = 0;`, `while ${round} <= ${size} ${clause} ${body}`);
};

/** Each of several children raises its cell of an array. */
const gathering: Protocol = (draft, thread) => {
  if (thread.ceiling < 1 || thread.spins) return undefined;
  const [array, signal, index] = [draft.name("a"), draft.name("s"), draft.name("i")];
  const [level, size] = [draft.levelFor(thread), draft.size()];
  draft.declare(
    `shared ${array}: bool[] = false;`,
    `invariant own(${array});`,
    `signal ${signal}(k) level ${level} when ${array}[k];`,
  );
  const raise = `${array}[${draft.slip(index, "0", `${index} + 1`)}] = true;`;
  const child = `fork { { obs(${signal}(${index})) } ${raise} }`;
  const waiting = `await ${array}[${index}] waits ${signal}(${index});`;
  if (draft.dice.chance(50)) {
    const asking = lines(`ghost intro ${signal}(${index});`, child);
    return `for ${index} in 0..${size} ${block(draft.slip(asking, "", `if ${index} == 0 ${block(asking)}`), waiting)}`;
  }
  const first = draft.slip("0", "1");
  const owed = [...thread.owes, `${signal}(${index}..${size})`].join(", ");
  return lines(
    `ghost intro ${signal}(${first}..${size});`,
    `for ${index} in ${first}..${size} invariant obs(${owed}) ${block(child)}`,
    `for ${index} in 0..${draft.slip(size, `${size} + 1`)} ${block(waiting)}`,
  );
};

/** A test-and-set lock. Tokens bound how often it is taken, and so how many releases a thread may wait for. */
const spinLock: Protocol = (draft, thread) => {
  if (!thread.ownsAll) return undefined;
  const [locked, round, token, signal] = [draft.name("f"), draft.name("g"), draft.name("t"), draft.name("s")];
  draft.declare(
    `shared ${locked}: bool = false;`,
    `ghost shared ${round}: int = 0;`,
    `token ${token} supply 2;`,
    `invariant own(${locked}) * own(${round}, 1/2) * ${round} >= 0 * own(${token}, ${locked} ? ${round} + 1 : ${round})`.concat(
      ` * (${locked} ? credit(${signal}(${round})) : own(${round}, 1/2));`,
    ),
    `signal ${signal}(k) when ${round} > k;`,
  );
  const slip = draft.site(3);
  const take = block(`${locked} = true;`, slip === 1 ? "" : `ghost intro ${signal}(${round});`);
  const give = block(slip === 3 ? "" : `${locked} = false;`, `ghost ${round} = ${round} + 1;`);
  const body = lines(`await !${locked} waits ${signal}(0..2) then ${take}`, slip % 3 === 0 ? `atomic ${give}` : "");
  const call = procedure(draft, `requires obs(0) * own(${token})`, body);
  return lines(`fork ${call}`, `fork ${call}`);
};

export const WAITING: readonly Protocol[] = [
  ...Array<Protocol>(6).fill(signalling),
  waitingAgain,
  handshake,
  handshake,
  pingPong,
  chasing,
  gathering,
  spinLock,
];

/** The thread owes nothing, and has an exit credit. */
function waitForExit(draft: Draft, thread: Thread): string {
  return draft.dice.either(
    () => "loop skip;",
    () => "await false waits exit;",
    () => `loop waits exit ${block(draft.filler({ ...inLoop(thread), spins: true }))}`,
    () => `loop waits exit { for ${draft.name("i")} in 0..2 { while true waits exit { continue; } } }`,
    () => procedure(draft, `${requiresOf({ ...thread, keeps: ["credit"] })} ensures False`, "loop skip;"),
  );
}

/** The paper's way to end: one thread exits, and others wait for that. */
export function ending(draft: Draft, thread: Thread): string {
  const obligation = { owed: "1", level: TOP_LEVEL, needs: [], meet: () => "exit;" };
  const waiter = { ...childOf(thread), keeps: ["credit"] };
  const waiting = waitForExit(draft, waiter);
  const [name, size] = [draft.name("p"), draft.size()];
  const forkWaiter = (): string => forked(draft, waiter, waiting);
  return draft.dice.either(
    () => {
      const exiting = lines("ghost intro;", delegate(draft, thread, obligation));
      return lines(
        draft.slip(exiting, "", "fork { { credits(-1) } }", "ghost intro;", lines("ghost intro;", "ghost cancel;")),
        waiting,
      );
    },
    () =>
      lines(
        "ghost intro;",
        forkWaiter(),
        draft.slip(carryOut(draft, thread, obligation), "ghost cancel;", "loop skip;"),
      ),
    () =>
      lines(
        `for ${name} in 0..${size} invariant obs(${name}) ${block("ghost intro;", forkWaiter())}`,
        draft.slip("exit;", ""),
      ),
    () => {
      const clauses = `${requiresOf({ ...thread, owes: ["owed"] })} * height >= 0 ensures False decreases height`;
      const next = draft.slip("height - 1, owed + 1", "height - 1, owed", "0, 0");
      const leaf = `if height == 0 { ${draft.slip("exit;", "loop skip;", "return;")} }`;
      draft.declare(
        `proc ${name}(height: int, ghost owed: int) ${clauses} ${block(leaf, "ghost intro;", `fork ${name}(${next});`, waiting)}`,
      );
      return `${name}(${size}, 0);`;
    },
  );
}
