// Protocols about who may touch what: mutexes, fractions, tokens and arrays. A slip in one springs a trap.

import { block, lines, type Protocol } from "./draft";
import { flag, waitFor } from "./events";
import { calleeOf, childOf, forked, owing, procedure, requiresOf } from "./threads";

const criticalSection: Protocol = (draft, thread) => {
  if (thread.ceiling < 1) return undefined;
  const [variable, mutex, level] = [draft.name("x"), draft.name("m"), draft.levelFor(thread)];
  const protects = `own(${variable}) * ${variable} == 1`;
  draft.declare(
    `shared ${variable}: int = 1;`,
    `mutex ${mutex} level ${draft.slip(`${level}`, `(${level}, -1)`)} invariant ${protects};`,
  );
  const [acquire, release] = [`acquire ${mutex};`, `release ${mutex};`];
  const section = (user: typeof thread): string => {
    const local = draft.name("v");
    const holder = owing(user, { owed: mutex, level, needs: [`own(${variable})`] });
    const entry = draft.dice.either(
      () => acquire,
      () =>
        procedure(draft, `${requiresOf(calleeOf(user), level + 1)} ensures obs(rest, ${mutex}) * ${protects}`, acquire),
    );
    const leaving = lines(`${variable} = 1;`, release);
    return lines(
      draft.slip(entry, lines(entry, acquire), ""),
      `var ${local} = ${variable};`,
      draft.trap(`${local} != 1`),
      `${variable} = 0;`,
      draft.filler(holder),
      draft.slip(
        leaving,
        "",
        release,
        lines(leaving, release),
        `fork ${block(`{ obs(${mutex}) * own(${variable}) }`, leaving)}`,
      ),
    );
  };
  const child = childOf(thread);
  const rival = thread.spins ? "" : forked(draft, child, lines(acquire, release));
  return lines(rival, section(thread));
};

const lockOrder: Protocol = (draft, thread) => {
  if (thread.ceiling < 2 || thread.spins) return undefined;
  const [outer, inner, level, slip] = [draft.name("m"), draft.name("m"), draft.levelFor(thread, 2), draft.site(3)];
  const outerLevel = slip === 2 ? level : draft.dice.pick([level + 1, `(${level}, 1)`]);
  draft.declare(`mutex ${outer} level ${outerLevel};`, `mutex ${inner} level ${level};`);
  const locking = (mutex: string, body = ""): string => lines(`acquire ${mutex};`, body, `release ${mutex};`);
  const hidden = (): string => procedure(draft, `requires rest above ${level + 1}`, locking(outer));
  const own = slip === 0 ? locking(outer, locking(inner)) : locking(inner, slip === 3 ? hidden() : locking(outer));
  return lines(forked(draft, childOf(thread), locking(outer, locking(inner))), own);
};

/** A thread passes through a mutex on its way to raise a flag, so nobody may wait for the flag with the mutex. */
const gate: Protocol = (draft, outer) => {
  if (outer.ceiling < 2 || outer.spins) return undefined;
  const [mutex, level, slip] = [draft.name("m"), draft.levelFor(outer, 2), draft.site(2)];
  const { event, obligation } = flag(draft, slip === 2 ? level : level + 1);
  draft.declare(`mutex ${mutex} level ${slip === 2 ? level + 1 : level};`);
  const thread = { ...outer, events: [...outer.events, event] };
  const [acquire, release, waiting] = [`acquire ${mutex};`, `release ${mutex};`, waitFor(draft, thread, event)];
  return lines(
    `ghost intro ${obligation.owed};`,
    forked(draft, owing(childOf(thread), obligation), lines(acquire, release, obligation.meet())),
    slip === 0 ? lines(acquire, release, waiting) : lines(acquire, waiting, release),
  );
};

const readers: Protocol = (draft, thread) => {
  if (!thread.ownsAll) return undefined;
  const [variable, local, slip] = [draft.name("x"), draft.name("v"), draft.site(3)];
  draft.declare(`shared ${variable}: int = 1;`);
  const share = draft.dice.pick(["1/2", "1/3", "3/4"]);
  const child = { ...childOf(thread), keeps: [`own(${variable}, ${share}) * ${variable} == 1`] };
  const reader = forked(draft, child, lines(`var ${local} = ${variable};`, draft.trap(`${local} != 1`)));
  const writer = `fork { { own(${variable}${slip === 2 ? ", 1/4" : ""}) } ${variable} = 0; }`;
  return lines(reader, [`assert ${variable} == 1;`, `${variable} = 0;`][slip] ?? writer);
};

const splitArray: Protocol = (draft, thread) => {
  if (!thread.ownsAll) return undefined;
  const [array, local, size, slip] = [draft.name("a"), draft.name("v"), draft.size(), draft.site(3)];
  draft.declare(`shared ${array}: int[] = 0;`);
  const given = `own(${array}[${draft.dice.pick(["0..", ".."])}${size} + ${slip === 1 ? 2 : 1}])`;
  const writer = `${array}[${size}${slip === 1 || slip === 2 ? " + 1" : ""}] = 1;`;
  return lines(
    forked(draft, { ...childOf(thread), keeps: [given] }, writer),
    `var ${local} = ${array}[${size}${slip === 3 ? "" : " + 1"}];`,
    draft.trap(`${local} != 0`),
  );
};

/** A flag carries the permission for some data from one thread to another. */
const message: Protocol = (draft, thread) => {
  if (!thread.ownsAll || thread.ceiling < 1) return undefined;
  const [data, sent, taken] = [draft.name("x"), draft.name("f"), draft.name("g")];
  const [signal, local] = [draft.name("s"), draft.name("v")];
  draft.declare(
    `shared ${data}: int = 0;`,
    `shared ${sent}: bool = false;`,
    `ghost shared ${taken}: bool = false;`,
    `invariant own(${sent}) * own(${taken}, 1/2) * (${sent} && !${taken} ==> own(${data}) * ${data} == 7);`,
    `signal ${signal} level ${draft.levelFor(thread)} when ${sent};`,
  );
  const [fill, send] = [`${data} = 7;`, `${sent} = true;`];
  const sending = draft.slip(lines(fill, send), lines(send, fill), lines(fill, send, `${data} = 0;`));
  return lines(
    `ghost intro ${signal};`,
    `fork ${block(`{ obs(${signal}) * own(${data}) }`, sending)}`,
    draft.slip(`await ${sent} waits ${signal} then { ghost ${taken} = true; }`, `ghost ${taken} = true;`),
    `var ${local} = ${data};`,
    draft.trap(`${local} != 7`),
  );
};

/** Each thread pays a token to draw a number, so no number reaches the supply. */
const tickets: Protocol = (draft, thread) => {
  if (!thread.ownsAll) return undefined;
  const [drawn, token, local, index] = [draft.name("x"), draft.name("t"), draft.name("v"), draft.name("i")];
  const [size, slip] = [draft.size(), draft.site(3)];
  const supply = slip === 1 ? `${size} + 1` : size;
  draft.declare(
    `shared ${drawn}: int = 0;`,
    `token ${token} supply ${supply};`,
    draft.slip("", `token ${draft.name("t")} supply ${size} - 2;`),
    `invariant own(${drawn}) * own(${token}, ${drawn});`,
  );
  const drawing = lines(
    `var ${local} = 0;`,
    `atomic { ${local} = ${drawn}; ${drawn} = ${local} + 1; }`,
    draft.trap(`${local} >= ${size}`),
  );
  const drawer = forked(draft, { ...childOf(thread), keeps: slip === 3 ? [] : [`own(${token})`] }, drawing);
  const count = slip === 0 ? size : `${size} + 1`;
  return `for ${index} in 0..${count} invariant own(${token}, ${supply} - ${slip === 3 ? 0 : index}) ${block(drawer)}`;
};

/** What a thread saw of a variable that it does not own is out of date one step later. */
const twoLoads: Protocol = (draft, thread) => {
  if (thread.spins) return undefined;
  const [variable, first, second] = [draft.name("x"), draft.name("v"), draft.name("v")];
  draft.declare(`shared ${variable}: int = 0;`, `invariant own(${variable});`);
  const loads = [`${first} = ${variable};`, `${second} = ${variable};`];
  const stale = lines(`${first} = ${variable};`, `assert ${variable} == ${first};`, `${second} = ${first};`);
  const race = `${first} = ${variable} - ${variable};`;
  return lines(
    `fork { ${variable} = 1; }`,
    `var ${first} = 0;`,
    `var ${second} = 0;`,
    draft.slip(
      `atomic ${block(...loads)}`,
      race,
      stale,
      lines(...loads),
      lines(...loads.map((load) => `atomic { ${load} }`)),
    ),
    draft.trap(`${first} != ${second}`),
  );
};

/** A mutex for each cell, taken from the higher index down. */
const cellLocks: Protocol = (draft, thread) => {
  if (thread.ceiling < 1 || thread.spins) return undefined;
  const [array, mutex, local, slip] = [draft.name("a"), draft.name("m"), draft.name("v"), draft.site(7)];
  const protects = draft.dice.pick(["", "i >= 0 ==> "]);
  draft.declare(
    `shared ${array}: int[] = 1;`,
    `mutex ${mutex}(i) level (${draft.levelFor(thread)}, ${slip === 1 ? 0 : "i"}) invariant (${protects}own(${array}[i]) * ${array}[i] == 1);`,
  );
  const locked = (index: string, ...body: string[]): string =>
    lines(`acquire ${mutex}(${index});`, ...body, `release ${mutex}(${index});`);
  const use = (index: number): string =>
    lines(
      `var ${local} = ${array}[${index}];`,
      draft.trap(`${local} != 1`),
      `${array}[${index}] = 0;`,
      `${array}[${index}] += 1;`,
    );
  const moving = (): string => {
    const cursor = draft.name("x");
    draft.declare(`shared ${cursor}: int = 0;`, `invariant own(${cursor}) * ${cursor} >= 0;`);
    return lines(`fork { ${cursor} = 1; }`, locked(cursor));
  };
  const holding = `obs(${[...thread.owes, `${mutex}(0..${slip === 7 ? 3 : 2})`].join(", ")})`;
  const own = [
    () => locked("1", locked("0", `assert ${holding};`, use(0))),
    () => locked("0", locked("1")),
    () => locked("0", locked("1")),
    () => locked("1", locked("2 - 1")),
    () => locked("2", use(0)),
    () => lines(`acquire ${mutex}(1);`, `release ${mutex}(0);`),
    moving,
  ];
  return lines(forked(draft, childOf(thread), locked("1", locked("0", use(0)))), (own[slip] ?? own[0])?.() ?? "");
};

/** A child gets the even cells, and the parent keeps the odd ones. */
const everyOther: Protocol = (draft, thread) => {
  if (!thread.ownsAll) return undefined;
  const [array, local, size, slip] = [draft.name("a"), draft.name("v"), draft.size(), draft.site(5)];
  draft.declare(`shared ${array}: int[] = 0;`);
  const cells = (end: string, more = ""): string =>
    `forall k in 0..${end}: (k % 2 == 0 ==> own(${array}[k]) * ${array}[k] == 0${more})`;
  const given = cells(slip === 1 ? size : `${size} + 1`);
  const writer = forked(draft, { ...childOf(thread), keeps: [given] }, `${array}[${slip === 2 ? 1 : 0}] = 1;`);
  const vacuous = (): string => lines(procedure(draft, `ensures ${cells("0", " * False")}`, ""), "loop skip;");
  return lines(
    writer,
    slip === 3 ? writer : "",
    slip === 4 ? vacuous() : "",
    `var ${local} = ${array}[${slip === 5 || slip === 1 ? 0 : 1}];`,
    draft.trap(`${local} != 0`),
  );
};

export const SHARING: readonly Protocol[] = [
  criticalSection,
  criticalSection,
  lockOrder,
  gate,
  readers,
  splitArray,
  message,
  tickets,
  twoLoads,
  cellLocks,
  everyOther,
];
