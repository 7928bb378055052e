// Every form of waiting loop, each with its proof.

import type { Code, Event, Flag, Stage } from "./stage";

function waiting(text: string, ...events: readonly Event[]): Code {
  return { text, credits: events.map(({ signal }) => signal), level: Math.max(...events.map(({ level }) => level)) };
}

/** What a loop may do between two looks. */
function pause(stage: Stage): string {
  const i = stage.name("i");
  return stage.dice.either(
    () => "",
    () => "",
    () => "skip;",
    () => `${stage.data()} = 1;`,
    () => `for ${i} in 0..${stage.bound()} { skip; }`,
  );
}

export function waitFor(stage: Stage, event: Event): Code {
  const { dice } = stage;
  const [only, second] = event.flags;
  if (!only) throw new Error("An event has a flag.");
  // A flag that may never be raised, or only too late, does no harm in a disjunction.
  const decoy = !second && dice.chance(15) ? [decoyFor(stage, only)] : [];
  const flags = dice.chance(50) ? [...event.flags, ...decoy] : [...decoy, ...event.flags];
  const code = waiting(flags.length > 1 ? waitForAny(stage, flags, event) : waitForOne(stage, only, event), event);
  if (!dice.chance(12)) return code;
  const contract = `() requires rest above ${event.level} * credit(${event.signal})`;
  return {
    ...code,
    text: `${stage.once(`wait ${event.signal}`, () => stage.procedure("waitFor", contract, code.text))}();`,
  };
}

function decoyFor(stage: Stage, { mutex }: Flag): Flag {
  const others = stage.events.flatMap(({ flags }) => flags).filter((flag) => flag.mutex === mutex);
  return stage.dice.chance(50) ? stage.flag(mutex) : stage.dice.pick(others);
}

function waitForOne(stage: Stage, { up, down, mutex }: Flag, { signal, level }: Event): string {
  const [seen, count] = [stage.name("seen"), stage.name("count")];
  const waits = `waits ${signal}`;
  const read = (statement: string): string =>
    mutex || stage.dice.chance(60) ? stage.locked(mutex, statement) : `atomic { ${statement} }`;
  const copying = [
    () => `var ${seen} = false; while !${seen} ${waits} { ${read(`${seen} = ${up};`)} ${pause(stage)} }`,
    () => `var ${seen} = true; while ${seen} ${waits} { ${read(`${seen} = ${down};`)} }`,
    () => `var ${seen} = false; while !${seen} ${waits} { ${read(`if ${up} { ${seen} = true; }`)} }`,
    () => `loop ${waits} { var ${seen} = false; ${read(`${seen} = ${up};`)} if ${seen} { break; } ${pause(stage)} }`,
    () => {
      const bound = stage.bound();
      const step = read(`if ${up} { ${count} = ${count} + 1; }`);
      return `var ${count} = 0; while ${count} < ${bound} decreases ${bound} - ${count} ${waits} { ${step} }`;
    },
  ];
  if (mutex) {
    const m = mutex.name;
    return stage.dice.either(
      ...copying,
      () => `loop ${waits} { acquire ${m}; if ${up} { release ${m}; break; } release ${m}; }`,
      () => `loop ${waits} { acquire ${m}; if ${up} { break; } release ${m}; ${pause(stage)} } release ${m};`,
    );
  }
  return stage.dice.either(
    ...copying,
    () => `await ${up} ${waits};`,
    () => `await ${up} ${waits};`,
    () => `await ${up} ${waits} then { ${stage.data()} = ${stage.data()} + 1; }`,
    () => `while ${down} ${waits} { ${pause(stage)} }`,
    () => `while ${down} ${waits} { }`,
    () => `var ${count} = 0; while ${down} ${waits} { ${count} = ${count} + 1; }`,
    () => `loop ${waits} { if ${up} { break; } ${pause(stage)} }`,
    () => `while true ${waits} { if ${down} { continue; } break; }`,
    () => `var ${seen} = ${up}; while !${seen} ${waits} { ${seen} = ${up}; }`,
    () => `if ${down} { await ${up} ${waits}; }`,
    () => `for ${count} in 0..${stage.bound()} { await ${up} ${waits}; }`,
    () => {
      const contract = `() requires rest above ${level} * credit(${signal})`;
      return `${stage.procedure("poll", contract, `loop ${waits} { if ${up} { return; } }`)}();`;
    },
  );
}

function waitForAny(stage: Stage, flags: readonly Flag[], { signal }: Event): string {
  const seen = stage.name("seen");
  const mutex = flags[0]?.mutex;
  const any = flags.map(({ up }) => up).join(" || ");
  const read = mutex ? stage.locked(mutex, `${seen} = ${any};`) : `atomic { ${seen} = ${any}; }`;
  const copying = `var ${seen} = false; while !${seen} waits ${signal} { ${read} }`;
  if (mutex) return copying;
  return stage.dice.pick([
    copying,
    `await ${any} waits ${signal};`,
    `await !(${flags.map(({ down }) => down).join(" && ")}) waits ${signal};`,
    `loop waits ${signal} { ${flags.map(({ up }) => `if ${up} { break; }`).join(" ")} }`,
  ]);
}

export function waitForBoth(stage: Stage, first: Event, second: Event): Code {
  const [x, y] = [stage.name("seen"), stage.name("seen")];
  const waits = `waits ${first.signal}, ${second.signal}`;
  const up = ({ flags }: Event): string =>
    flags.length > 1 ? `(${flags.map((flag) => flag.up).join(" || ")})` : `${flags[0]?.up}`;
  const read = (event: Event, statement: string): string => {
    const mutex = event.flags[0]?.mutex;
    return mutex ? stage.locked(mutex, statement) : event.flags.length > 1 ? `atomic { ${statement} }` : statement;
  };
  const copying = [
    () =>
      `var ${x} = false; var ${y} = false; while !(${x} && ${y}) ${waits} { ${read(first, `${x} = ${up(first)};`)} ${read(second, `${y} = ${up(second)};`)} }`,
    () =>
      `var ${x} = false; var ${y} = false; while !${x} || !${y} ${waits} { ${read(first, `if ${up(first)} { ${x} = true; }`)} ${read(second, `if ${up(second)} { ${y} = true; }`)} }`,
  ];
  const plain = [first, second].every(({ flags }) => flags.length === 1 && !flags[0]?.mutex);
  const direct = [
    () => `await ${up(first)} && ${up(second)} ${waits};`,
    () => `await ${up(second)} && ${up(first)} ${waits} then { ${stage.data()} = 2; }`,
    () => `loop ${waits} { if ${up(first)} { if ${up(second)} { break; } } }`,
    () => `var ${x} = false; while !${x} ${waits} { atomic { ${x} = ${up(first)} && ${up(second)}; } }`,
  ];
  return waiting(stage.dice.either(...copying, ...(plain ? direct : [])), first, second);
}

/** A loop that only the end of the program ends. `signal` is what it waits for instead of `exit`, if it owes a mutex. */
export function idle(stage: Stage, signal: () => Event): Code {
  const never = (): Flag => stage.flag(undefined);
  const [seen, lock] = [stage.name("seen"), stage.locks.find(({ level }) => level < 10)];
  if (stage.dice.chance(8)) {
    const end = signal();
    const { name, level } = stage.lock(end.level + 1);
    return { ...waiting(`acquire ${name}; loop waits ${end.signal} { ${pause(stage)} }`, end), level, last: "signal" };
  }
  const text = stage.dice.either(
    () => "loop skip;",
    () => "loop skip;",
    () => `loop waits exit { ${pause(stage)} }`,
    () => `while true waits exit { ${stage.locked(lock, pause(stage))} }`,
    () => `await ${never().up} waits exit;`,
    () => `while ${never().down} waits exit { ${pause(stage)} }`,
    () => `var ${seen} = false; while !${seen} waits exit { ${seen} = ${never().up}; }`,
    () => {
      const toggle = stage.once("toggle", () => stage.variable("toggle", "bool = false", "invariant"));
      return `loop waits exit { await !${toggle} waits exit then { ${toggle} = true; } ${toggle} = false; }`;
    },
  );
  return { text, last: "credit" };
}
