// The ways to raise a flag, and the work that threads do besides, each with its proof.

import type { Code, Event, Flag, Lock, Stage } from "./stage";

function someLock(stage: Stage): Lock {
  const brief = stage.locks.filter(({ level }) => level < 10);
  return brief.length > 0 && (brief.length > 2 || stage.dice.chance(65))
    ? stage.dice.pick(brief)
    : stage.lock(brief.length);
}

/** Makes a new event, and the code that brings it about. */
export function raise(stage: Stage): Code {
  const { dice } = stage;
  const mutex = dice.chance(25) ? someLock(stage) : undefined;
  const flag = stage.flag(mutex);
  const other = dice.chance(12) ? stage.flag(mutex) : undefined;
  const event = stage.event(other ? [flag, other] : [flag]);
  const level = mutex?.level ?? -1;
  if (!other) return { text: raiseOne(stage, flag, event), meets: [event.signal], level };
  const [before, test] = stage.toss();
  const text = `${before} if ${test} { ${stage.locked(mutex, flag.raise)} } else { ${stage.locked(mutex, other.raise)} }`;
  return { text, meets: [event.signal], level };
}

function raiseOne(stage: Stage, { raise, down, mutex }: Flag, { signal }: Event): string {
  const i = stage.name("i");
  const plain = (): string => stage.locked(mutex, raise);
  return stage.dice.either(
    ...Array.from({ length: 8 }, () => plain),
    () => `${stage.data()} = 42; ${plain()}`,
    () => stage.locked(mutex, `atomic { ${stage.data()} = ${stage.data()} + 1; ${raise} }`),
    () => stage.locked(mutex, `if ${down} { ${raise} }`),
    () => {
      const [before, test] = stage.toss();
      return `${before} if ${test} { ${plain()} } else { ${stage.data()} = 0; ${plain()} }`;
    },
    () => {
      const contract = `() ${mutex ? `requires rest above ${mutex.level}` : ""} ensures holds(${signal})`;
      return `${stage.procedure("announce", contract, plain())}();`;
    },
    () => {
      const round = stage.dice.below(3);
      return `for ${i} in 0..3 invariant (${i} > ${round} ==> holds(${signal})) { if ${i} == ${round} { ${plain()} } }`;
    },
  );
}

/** Raises a flag that is somebody else's to raise, which does no harm. */
export function raiseAgain(stage: Stage, { flags }: Event): Code {
  const { mutex, raise } = stage.dice.pick(flags);
  const [before, test] = stage.toss();
  const text = stage.locked(mutex, raise);
  return { text: stage.dice.chance(50) ? text : `${before} if ${test} { ${text} }`, level: mutex?.level ?? -1 };
}

export function work(stage: Stage): Code {
  return stage.dice.either(
    () => criticalSection(stage),
    () => criticalSection(stage),
    () => counting(stage, { text: "skip;" }),
    () => counting(stage, criticalSection(stage)),
    () => counting(stage, { text: `atomic { ${stage.data()} = ${stage.data()} + 1; }` }),
    () => {
      const mine = stage.variable("mine", "int = 0", "thread");
      const step = { text: `${mine} = ${mine} + 1;`, owns: [`own(${mine})`] };
      const bound = stage.bound();
      const loop = `while ${mine} < ${bound} invariant own(${mine}) decreases ${bound} - ${mine} { ${step.text} }`;
      return stage.dice.pick([step, counting(stage, step), { ...step, text: loop }]);
    },
    () => {
      // It gives up after a few looks, so it needs no signal.
      const [tries, flag] = [stage.name("tries"), stage.flag(undefined)];
      return {
        text: `var ${tries} = 0; while ${flag.down} && ${tries} < 3 decreases 3 - ${tries} { ${tries} = ${tries} + 1; }`,
      };
    },
  );
}

function criticalSection(stage: Stage): Code {
  const [outer, inner] = [someLock(stage), someLock(stage)].toSorted((a, b) => b.level - a.level);
  if (!outer || !inner) throw new Error("Two locks were sorted.");
  const totalOf = (lock: Lock): string =>
    stage.once(`total ${lock.name}`, () => stage.variable("total", "int = 0", lock));
  const total = totalOf(outer);
  const step = { text: `${total} = ${total} + 1;`, owns: [`own(${total})`] };
  const body = stage.dice.either(
    () => step.text,
    () => (inner === outer ? step.text : stage.locked(inner, `${totalOf(inner)} = ${totalOf(inner)} + ${total};`)),
    () => counting(stage, step).text,
    () => {
      const contract = `() requires own(${total}) ensures own(${total})`;
      return `${stage.once(`bump ${total}`, () => stage.procedure("bump", contract, step.text))}();`;
    },
  );
  return { text: stage.locked(outer, body), level: outer.level };
}

function counting(stage: Stage, body: Code): Code {
  const [i, bound] = [stage.name("i"), stage.bound()];
  const owns = body.owns ? `invariant ${body.owns.join(" * ")}` : "";
  const up = `${owns} decreases ${bound} - ${i}`;
  const text = stage.dice.pick([
    `for ${i} in 0..${bound} ${owns} { ${body.text} }`,
    `for ${i} in 0..${bound} ${owns} { ${body.text} }`,
    `var ${i} = 0; while ${i} < ${bound} ${up} { ${body.text} ${i} = ${i} + 1; }`,
    `var ${i} = 0; while ${i} != ${bound} invariant ${i} <= ${bound} ${up} { ${i} = ${i} + 1; ${body.text} }`,
    `var ${i} = ${bound}; while ${i} > 0 ${owns} decreases ${i} { ${body.text} ${i} = ${i} - 1; }`,
    `var ${i} = 0; loop ${up} { if ${i} >= ${bound} { break; } ${body.text} ${i} = ${i} + 2; }`,
  ]);
  return { ...body, text };
}
