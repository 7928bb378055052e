// Protocols whose obligations follow the state: locks, counts, and levels that move.

import { block, type Draft, lines, type Protocol, type Thread } from "./draft";
import { flag } from "./events";
import {
  calleeOf,
  carryOut,
  childOf,
  delegate,
  forked,
  inLoop,
  inlined,
  owing,
  procedure,
  requiresOf,
  returning,
} from "./threads";
import { buried, farAway, newSwitch, type Switch, store } from "./writes";

interface Lock {
  readonly state: Switch;
  /** The member of the duty that its holder owes. */
  readonly owed: string;
  take(): string;
  give(): string;
}

function newLock(draft: Draft, level: string): Lock {
  const { dice } = draft;
  const [state, duty, mirror] = [newSwitch(draft), draft.name("d"), dice.chance(25) ? draft.name("g") : undefined];
  const { variable, place, isNumber, off, on } = state;
  const isFamily = place !== variable && !mirror;
  const read = isFamily ? `${variable}[k]` : place;
  if (isNumber) draft.declare(`invariant ${place} == 0 || ${place} == 1;`);
  if (mirror)
    draft.declare(
      `ghost shared ${mirror}: bool = false;`,
      `invariant own(${mirror}) * ${mirror} == (${place} == ${on});`,
    );
  const amounts = [`while ${read} == ${on}`, isNumber ? `times ${read}` : `times ${read} ? 1 : 0`];
  const amount = mirror ? `while ${mirror}` : dice.pick(amounts);
  draft.declare(`duty ${duty}${isFamily ? "(k)" : ""} level ${level} ${draft.slip(amount, "while false")};`);
  const waits = `waits ${duty}${isFamily ? dice.pick(["(1)", "(..)", "(0..)", "(0..2)"]) : ""}`;
  const mark = (value: boolean): string => (mirror ? `ghost ${mirror} = ${value};` : "");
  const attempt = `cas(${place}, ${off}, ${on})`;
  const take = (): string => {
    const local = draft.name("v");
    const tryLock = (): string =>
      returning(draft, "inline proc", "bool", `if ${attempt} ${block(mark(true), "return true;")}`);
    const swapping = lines(`var ${local} = swap(${place}, ${on});`, mark(true), `if ${local} == ${off} { break; }`);
    const taking = dice.either(
      () => `await ${place} == ${off} ${waits} then ${block(`${place} = ${on};`, mark(true))}`,
      () => lines(`await ${attempt} ${waits};`, mark(true)),
      () => lines(`while !${attempt} ${waits} { }`, mark(true)),
      () => `loop ${waits} ${block(`if ${attempt} ${block(mark(true), "break;")}`)}`,
      () => `loop ${block(swapping, `await ${place} == ${off} ${waits};`)}`,
      () => `while !${tryLock()} ${waits} { }`,
    );
    return draft.slip(taking, lines(`await ${place} == ${off} ${waits};`, `${place} = ${on};`, mark(true)));
  };
  return {
    state,
    owed: isFamily ? `${duty}(1)` : duty,
    take,
    give: () => lines(store(draft, state, off), mark(false)),
  };
}

const locking: Protocol = (draft, thread) => {
  if (thread.ceiling < 1 || thread.spins) return undefined;
  const level = draft.levelFor(thread);
  const { state, owed, take, give } = newLock(draft, draft.slip(`${level}`, `(${level}, -1)`));
  /** Owing is knowing. */
  const knowing = (): string => {
    const local = draft.name("v");
    return lines(`var ${local} = ${state.place};`, draft.trap(`${local} != ${state.on}`));
  };
  const section = (user: Thread): string => {
    const contract = `${requiresOf(calleeOf(user), level + 1)} ensures obs(rest, ${owed})`;
    const entry = draft.dice.either(
      take,
      take,
      () => procedure(draft, contract, take()),
      () => inlined(draft, take()),
    );
    const leaving = carryOut(draft, user, { owed, level, needs: [], meet: give });
    const slip = draft.site(5);
    const inside = [draft.dice.chance(50) ? knowing() : "", take(), lines(farAway(draft, give()), knowing())][slip];
    const after = slip === 3 ? knowing() : slip === 4 ? give() : "";
    return lines(slip === 5 ? `{ obs(${[...user.owes, owed].join(", ")}) }` : entry, inside ?? "", leaving, after);
  };
  const child = childOf(thread);
  return lines(forked(draft, child, lines(take(), draft.slip("", "skip;"), give())), section(thread));
};

/** Two locks, or a lock and a mutex, that two threads take one inside the other. */
const nesting: Protocol = (draft, thread) => {
  if (thread.ceiling < 2 || thread.spins) return undefined;
  const [level, slip] = [draft.levelFor(thread, 2), draft.site(4)];
  const guardAt = (stated: string): ((body: string) => string) => {
    if (draft.dice.chance(70)) {
      const { take, give } = newLock(draft, stated);
      return (body) => lines(take(), body, give());
    }
    const mutex = draft.name("m");
    draft.declare(`mutex ${mutex} level ${stated};`);
    return (body) => lines(`acquire ${mutex};`, body, `release ${mutex};`);
  };
  const outer = guardAt(slip === 2 ? `${level}` : draft.dice.pick([`${level + 1}`, `(${level}, 1)`]));
  const inner = guardAt(`${level}`);
  const hidden = (): string =>
    slip === 3
      ? procedure(draft, `requires rest above ${level + draft.dice.pick([-1, 0, 1])}`, outer(""))
      : inlined(draft, outer(""));
  const own = slip === 0 ? outer(inner("")) : inner(slip > 2 ? hidden() : outer(""));
  return lines(forked(draft, childOf(thread), outer(inner(""))), own);
};

/** `start` is the count's initial value, which the main thread owes from the start. */
function countdown(draft: Draft, thread: Thread, size: string, start: string): string {
  const [count, duty, index] = [draft.name("x"), draft.name("d"), draft.name("i")];
  const [level, slip] = [draft.levelFor(thread), draft.site(6)];
  draft.declare(
    `shared ${count}: int = ${start}${slip === 1 ? " + 1" : ""};`,
    `invariant own(${count})${slip === 2 ? "" : ` * ${count} >= 0`};`,
    `duty ${duty} level ${level} times ${count};`,
  );
  const step = slip === 2 ? 2 : 1;
  const down = draft.dice.pick([`fetchAdd(${count}, -${step});`, `atomic { ${count} -= ${step}; }`]);
  const meet = (): string => draft.slip(down, `${count} -= 1;`, lines(down, down));
  const worker = delegate(draft, inLoop(thread), { owed: duty, level, needs: [], meet });
  const owed = [...thread.owes, `${duty} times ${size} - ${slip === 3 ? 0 : index}`].join(", ");
  const handing = `for ${index} in 0..${size} invariant obs(${owed}) ${block(slip === 3 ? "" : worker)}`;
  const waiting = draft.dice.pick([`await ${count} == 0 waits ${duty};`, `while ${count} != 0 waits ${duty} { }`]);
  const raise = start === size ? "" : `fetchAdd(${count}, ${size});`;
  // A negative number of obligations would let a child owe what the state does not hold.
  const minting = `fork { { obs(${duty}, ${duty} times -1) } await ${count} < 0 waits ${duty}; }`;
  if (slip === 4) return lines(raise, waiting, handing);
  return lines(raise, slip === 5 ? minting : "", handing, slip === 6 ? waiting.replace("0", "-1") : waiting);
}

const counting: Protocol = (draft, thread) =>
  thread.ceiling < 1 || thread.spins ? undefined : countdown(draft, thread, draft.size(), "0");

/** Peterson's lock: whoever has the turn has the lower level. */
const takingTurns: Protocol = (draft, thread) => {
  if (!thread.ownsAll || thread.ceiling < 1) return undefined;
  const [wants, turn, duty] = [draft.name("a"), draft.name("x"), draft.name("d")];
  const [level, slip] = [draft.levelFor(thread), draft.site(5)];
  const rank =
    [`${turn} == u ? 0 : 1`, "0", `${turn} == u ? 1 : 0`, `${wants}[1 - u] ? 0 : 1`][slip] ?? `${turn} == u ? 0 : 1`;
  draft.declare(
    `shared ${wants}: bool[] = false;`,
    `shared ${turn}: int = 0;`,
    `invariant own(${wants}, 1/2) * own(${turn});`,
    `duty ${duty}(u) level (${level}, ${rank}) while ${wants}[u];`,
  );
  const side = (me: number): string => {
    const blocked = `${wants}[${1 - me}]${slip === 0 || slip === 5 ? ` && ${turn} == ${1 - me}` : ""}`;
    const waits = `waits ${duty}(${draft.dice.pick([`${1 - me}`, turn, ".."])})`;
    const meddling = slip === 5 ? `${turn} = ${1 - me};` : "";
    const waiting =
      draft.dice.chance(50) && !meddling
        ? `await !(${blocked}) ${waits};`
        : `while ${blocked} ${waits} { ${meddling} }`;
    return lines(`${wants}[${me}] = true;`, `${turn} = ${1 - me};`, waiting, `${wants}[${me}] = false;`);
  };
  return lines(
    forked(draft, { ...childOf(thread), keeps: [`own(${wants}[1], 1/2) * !${wants}[1]`] }, side(1)),
    side(0),
  );
};

/** A child's level changes while it waits, for a mutex, a lock or a signal that the parent holds back. */
const movingLevel: Protocol = (draft, thread) => {
  if (!thread.ownsAll || thread.ceiling < 1) return undefined;
  const [busy, late, duty, mutex] = [draft.name("f"), draft.name("f"), draft.name("d"), draft.name("m")];
  const [level, slip] = [draft.levelFor(thread), draft.site(3)];
  draft.declare(
    `shared ${busy}: bool = false;`,
    `shared ${late}: bool = false;`,
    `invariant own(${busy}, 1/2) * own(${late}, 1/2);`,
    `duty ${duty} level (${level}, ${late} ? ${slip === 0 || slip === 3 ? 3 : 0} : 2) while ${busy};`,
  );
  const gate = `(${level}, 1)`;
  const { close, pass, open } = draft.dice.either(
    () => {
      draft.declare(`mutex ${mutex} level ${gate};`);
      const [acquire, release] = [`acquire ${mutex};`, `release ${mutex};`];
      return { close: acquire, pass: lines(acquire, release), open: release };
    },
    () => {
      const { take, give } = newLock(draft, gate);
      return { close: take(), pass: lines(take(), give()), open: give() };
    },
    () => {
      const [opened, signal] = [draft.name("f"), draft.name("s")];
      draft.declare(
        `shared ${opened}: bool = false;`,
        `invariant own(${opened});`,
        `signal ${signal} level ${gate} when ${opened};`,
      );
      return { close: `ghost intro ${signal};`, pass: `await ${opened} waits ${signal};`, open: `${opened} = true;` };
    },
  );
  const passing = slip === 2 ? procedure(draft, `requires rest above ${level}`, pass) : pass;
  const child = `fork ${block(`{ obs(${duty}) * own(${busy}, 1/2) }`, `if !${late} ${block(passing)}`, `${busy} = false;`)}`;
  const ends = [open, `await !${busy} waits ${duty};`];
  return lines(close, `${busy} = true;`, child, `${late} = true;`, ...(slip === 0 ? ends : ends.reverse()));
};

/** A loop that waits must not keep taking the lock that the thread which it waits for needs. */
const polling: Protocol = (draft, thread) => {
  if (thread.ceiling < 2 || thread.spins) return undefined;
  const level = draft.levelFor(thread, 2);
  const [{ take, give, state }, { event, obligation }] = [newLock(draft, `${level}`), flag(draft, level + 1)];
  const visit = lines(take(), give());
  const peek = buried(draft, `var ${draft.name("v")} = ${state.place};`);
  const contract = `requires rest above ${level}`;
  const visits = [visit, inlined(draft, visit), procedure(draft, contract, visit), `fork ${block(visit)}`];
  return lines(
    `ghost intro ${obligation.owed};`,
    forked(draft, owing(childOf(thread), obligation), lines(take(), obligation.meet(), give())),
    `while !(${event.test}) waits ${event.signal} ${block(draft.slip(peek, ...visits, `for ${draft.name("i")} in 0..1 ${block(visit)}`))}`,
  );
};

/** The duty reads two variables, so what a write makes of it depends on the other, which the writer need not own. */
const jointly: Protocol = (draft, thread) => {
  if (!thread.ownsAll || thread.ceiling < 1) return undefined;
  const [first, second, duty, slip] = [draft.name("f"), draft.name("f"), draft.name("d"), draft.site(4)];
  const isShared = draft.dice.chance(50);
  draft.declare(
    `shared ${first}: bool = false;`,
    `shared ${second}: bool = false;`,
    isShared ? `invariant own(${first}, 1/2) * own(${second}, 1/2);` : "",
    `duty ${duty} level ${draft.levelFor(thread)} while ${first} && ${second};`,
  );
  const share = (variable: string): string => `own(${variable}${isShared ? ", 1/2" : ""})`;
  const raise = (variable: string): string =>
    draft.dice.pick([`${variable} = true;`, `swap(${variable}, true);`, `${variable} = !${variable};`]);
  const waiting = isShared ? `await !(${first} && ${second}) waits ${duty};` : "";
  const child = (owed: string, body: string): string => `fork ${block(`{ obs(${owed}) * ${share(first)} }`, body)}`;
  if (slip === 1) return lines(child("0", raise(first)), raise(second), waiting);
  if (slip === 2) return lines(procedure(draft, `requires ${share(first)}`, raise(first)), raise(second), waiting);
  const lowering = child(duty, slip === 3 ? "" : `${first} = false;`);
  return lines(raise(first), raise(second), lowering, slip === 4 ? `${second} = false;` : "", waiting);
};

/** A thread owes a range of a family, and meets its members in turn, while another waits for the next. */
const inTurn: Protocol = (draft, thread) => {
  if (!thread.ownsAll || thread.ceiling < 1) return undefined;
  const [done, goal, duty, index] = [draft.name("x"), draft.name("x"), draft.name("d"), draft.name("i")];
  const size = draft.size();
  const rank = draft.slip(draft.dice.pick(["k", `k - ${done}`]), "-1 - k");
  draft.declare(
    `shared ${done}: int = 0;`,
    `shared ${goal}: int = 0;`,
    `invariant own(${done}, 1/2) * own(${goal}, 1/2) * ${done} >= 0;`,
    `duty ${duty}(k) level (${draft.levelFor(thread)}, ${rank}) while ${done} <= k && k < ${goal};`,
  );
  const end = draft.slip(size, `${size} - 1`);
  const holds = (from: string): string =>
    `obs(${duty}(${from}..${end})) * own(${done}, 1/2) * own(${goal}, 1/4) * ${done} == ${from} && ${goal} == ${size}`;
  const advance = draft.slip(`${done} += 1;`, "", `${done} += 2;`);
  const awaited = draft.dice.pick([done, "..", `${done}..`, `0..${size}`]);
  return lines(
    `${goal} = ${size};`,
    `fork ${block(`{ ${holds("0")} }`, `for ${index} in 0..${end} invariant ${holds(index)} { ${advance} }`)}`,
    `await ${done} ${draft.slip(">=", ">")} ${size} waits ${duty}(${awaited});`,
  );
};

/** The duty reads a variable that a mutex guards, so the invariant is never opened for it. */
const monitored: Protocol = (draft, thread) => {
  if (thread.ceiling < 2 || thread.spins) return undefined;
  const [count, mutex, duty, seen] = [draft.name("x"), draft.name("m"), draft.name("d"), draft.name("v")];
  const [level, slip, isFamily] = [draft.levelFor(thread, 2), draft.site(5), draft.dice.chance(50)];
  const [place, member, index] = isFamily ? [`${count}[1]`, `${mutex}(1)`, "(k)"] : [count, mutex, ""];
  const cell = isFamily ? `${count}[k]` : count;
  draft.declare(
    `shared ${count}: ${isFamily ? "int[]" : "int"} = 0;`,
    `mutex ${mutex}${index} level ${slip === 1 ? level + 1 : level} invariant own(${cell}) * ${cell} >= 0;`,
    `duty ${duty} level ${slip === 1 ? level : level + 1} times ${place};`,
  );
  const locked = (...code: string[]): string => lines(`acquire ${member};`, ...code, `release ${member};`);
  const meet = (): string => locked(slip === 2 ? "" : `${place} -= 1;`);
  const polling = locked(`${seen} = ${place};`, slip === 3 ? lines(`${place} += 1;`, `${place} -= 1;`) : "");
  const holding = locked(`while ${place} != 0 invariant own(${place}) * ${place} >= 0 waits ${duty} { }`);
  const waiting = lines(`var ${seen} = 1;`, `while ${seen} != ${slip === 5 ? -1 : 0} waits ${duty} ${block(polling)}`);
  return lines(
    locked(`${place} += 1;`),
    delegate(draft, thread, { owed: duty, level: level + 1, needs: [], meet }),
    slip === 1 || slip === 4 ? holding : waiting,
  );
};

/** A duty in `waits` does not let a loop move on to ever new signals. */
const movingOn: Protocol = (draft, thread) => {
  if (thread.ceiling < 1 || thread.spins) return undefined;
  const [raised, signal, round, slip] = [draft.name("x"), draft.name("s"), draft.name("k"), draft.site(2)];
  const level = draft.levelFor(thread);
  const { state, owed, take, give } = newLock(draft, `${level}`);
  draft.declare(
    `shared ${raised}: int = 0;`,
    `invariant own(${raised});`,
    `signal ${signal}(k) level ${level} when ${raised} > k;`,
  );
  const event = `${signal}(${round})`;
  const raiser = `fork { { obs(${event}) } atomic { if ${raised} <= ${round} { ${raised} = ${round} + 1; } } }`;
  const asking = [`ghost intro ${event};`, raiser, `await ${raised} > ${round} waits ${event};`, `${round} += 1;`];
  const waits = `waits ${event}, ${owed}`;
  const loops = [
    `while ${state.place} == ${state.on} ${waits} { ${round} = 1 - ${round}; }`,
    `while ${raised} <= ${round} ${waits} ${block(...asking)}`,
    `while ${state.place} == ${state.on} || ${raised} <= ${round} ${waits} ${block(...asking)}`,
  ];
  const holder = forked(draft, childOf(thread), lines(take(), give()));
  return lines(holder, `var ${round} = 0;`, loops[slip] ?? "");
};

/** These come first in the main thread, which starts out owing their duty. */
export const OPENINGS: readonly Protocol[] = [
  (draft, thread) => {
    const size = draft.size();
    return countdown(draft, thread, size, size);
  },
  (draft, thread) => {
    const [busy, duty, level] = [draft.name("f"), draft.name("d"), draft.levelFor(thread)];
    const [index, owed] = draft.dice.pick([
      ["", duty],
      ["(k)", `${duty}(..)`],
    ] as const);
    draft.declare(
      `shared ${busy}: bool = true;`,
      `invariant own(${busy});`,
      `duty ${duty}${index} level ${level} while ${busy};`,
    );
    const waiting = procedure(draft, "requires obs(0)", `await !${busy} waits ${duty}${index && "(3)"};`);
    const meeting = carryOut(draft, thread, { owed, level, needs: [], meet: () => `${busy} = false;` });
    return draft.slip(lines(`fork ${waiting}`, meeting), waiting, `fork ${waiting}`);
  },
];

export const DUTIES: readonly Protocol[] = [
  locking,
  locking,
  locking,
  nesting,
  counting,
  takingTurns,
  movingLevel,
  polling,
  jointly,
  inTurn,
  monitored,
  movingOn,
];
