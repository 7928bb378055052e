// Loops that retry because a variable that settles has changed. With a slip, the retries keep each other going.

import { block, type Draft, lines, type Protocol } from "./draft";
import { inlined, returning } from "./threads";
import { buried, farAway, flip, newSwitch, opposite, type Switch } from "./writes";

/** Goes round until the switch has stood still over `between`. After each failure it runs `onFailure`. */
function untilStill(draft: Draft, subject: Switch, between: string, onFailure = ""): string {
  const { place } = subject;
  const [before, done] = [draft.name("v"), draft.name("v")];
  const look = lines(`var ${before} = ${place};`, between);
  const isStill = draft.dice.pick([`${place} == ${before}`, `cas(${place}, ${before}, ${opposite(subject, before)})`]);
  const attempt = (): string => returning(draft, "inline proc", "bool", lines(look, `return ${isStill};`));
  return draft.dice.either(
    () => `loop ${block(look, `if ${isStill} { break; }`, onFailure)}`,
    () => `loop ${block(look, `if !(${isStill}) ${block(onFailure, "continue;")}`, "break;")}`,
    () => inlined(draft, `loop ${block(look, `if ${isStill} { return; }`, onFailure)}`),
    () => `while !${attempt()} ${block(onFailure)}`,
    () => `while ${place} != ${place} ${block(between, onFailure)}`,
    () => {
      const body = block(look, `${done} = ${isStill};`, `if !${done} ${block(onFailure)}`);
      return lines(`var ${done} = false;`, `while !${done} ${body}`);
    },
  );
}

const retry: Protocol = (draft, thread) => {
  if (thread.spins) return undefined;
  const [subject, bystander, slip] = [newSwitch(draft), newSwitch(draft), draft.site(6)];
  const { place, variable } = subject;
  draft.declare(`settles ${variable};`);
  const [change, again] = [flip(draft, subject), flip(draft, subject)];
  const harmless = draft.dice.either(
    () => "",
    () => `atomic { ${place} = ${place}; }`,
    () => inlined(draft, `atomic { swap(${place}, ${place}); }`),
    () => buried(draft, flip(draft, bystander)),
  );
  const between = [
    () => harmless,
    () => farAway(draft, change),
    () => farAway(draft, change),
    () => buried(draft, lines(change, again)),
  ][slip]?.();
  const retrying = untilStill(draft, subject, between ?? "", slip === 4 ? farAway(draft, change) : "");
  const stale = draft.name("v");
  if (slip === 5) return lines(`fork ${block(again)}`, `var ${stale} = ${place};`, `while ${place} != ${stale} { }`);
  if (slip === 6) return lines(`fork ${block(again)}`, untilStill(draft, subject, flip(draft, bystander), change));
  const isTwice = slip === 3 || slip === 4 || draft.dice.chance(30);
  return lines(isTwice ? `fork ${block(retrying)}` : "", slip === 3 ? "" : `fork ${block(again)}`, retrying);
};

/** A retry may change a later variable, once an earlier one has changed. Two that do so crosswise never stop. */
const ordered: Protocol = (draft, thread) => {
  if (thread.spins) return undefined;
  const [early, late, slip] = [newSwitch(draft), newSwitch(draft), draft.site(4)];
  const byDuty = ({ place, on, off }: Switch): string =>
    `duty ${draft.name("d")} level (1, ${place} == ${on} ? 1 : 0) while ${place} == ${on} && ${place} == ${off};`;
  const orders = [
    `settles ${early.variable}, ${late.variable};`,
    lines(`settles ${early.variable};`, `settles ${late.variable};`),
    lines(byDuty(late), `settles ${early.variable};`),
  ];
  const wrongOrders = [lines(byDuty(early), byDuty(late)), `settles ${late.variable}, ${early.variable};`];
  draft.declare(wrongOrders[slip - 2] ?? draft.dice.pick(orders));
  const forth = untilStill(draft, early, "", farAway(draft, flip(draft, late)));
  const back = untilStill(draft, late, "", slip === 0 ? "" : buried(draft, flip(draft, early)));
  const eager = untilStill(draft, early, flip(draft, late));
  return lines(`fork ${block(flip(draft, early), back)}`, slip === 4 ? eager : forth);
};

/** A number may fall toward 0 for free, and that excuses a change of a later variable. */
const draining: Protocol = (draft, thread) => {
  if (thread.spins) return undefined;
  const [variable, left, later, slip] = [draft.name("x"), draft.name("v"), newSwitch(draft), draft.site(7)];
  const stock = slip === 5 ? `${variable}[0]` : variable;
  draft.declare(
    `shared ${variable}: ${slip === 5 ? "int[]" : "int"} = 2;`,
    `invariant own(${variable});`,
    `settles ${(slip === 6 ? [later.variable, variable] : [variable, later.variable]).join(", ")};`,
  );
  const lowered = slip === 1 ? left : `${left} - 1`;
  const take = draft.dice.pick([
    `cas(${stock}, ${left}, ${lowered});`,
    `atomic { if ${stock} == ${left} { ${stock} = ${lowered}; } }`,
    `await true then { if ${stock} == ${left} { fetchAdd(${stock}, ${lowered} - ${left}); } }`,
  ]);
  const refill = `${stock} = 2;`;
  const taking = [take, take, lines(take, farAway(draft, refill)), `atomic { ${stock} -= 1; ${stock} += 1; }`][slip];
  const change = slip === 6 || draft.dice.chance(40) ? buried(draft, flip(draft, later)) : "";
  const leave = slip === 4 ? "" : `if ${left} <= 0 { break; }`;
  const drain = `loop ${block(`var ${left} = ${stock};`, leave, taking ?? take, change)}`;
  const rival = slip >= 6 ? untilStill(draft, later, "", refill) : draft.dice.pick([refill, drain]);
  return lines(`fork ${block(rival)}`, slip === 7 ? drain.replace(take, lines(take, flip(draft, later))) : drain);
};

/** Changes that the measure pays for, and those of a loop's last iteration. */
const paidFor: Protocol = (draft, thread) => {
  if (thread.spins) return undefined;
  const [subject, fuel, before] = [newSwitch(draft), draft.name("k"), draft.name("v")];
  const { place, variable, off, on } = subject;
  draft.declare(`settles ${variable};`);
  const paying = block(buried(draft, flip(draft, subject)), draft.slip(`${fuel} -= 1;`, ""));
  const retrying = draft.slip("{ }", `{ ${fuel} = 1; }`, block(flip(draft, subject)));
  const body = block(`var ${before} = ${place};`, `if ${place} != ${before} ${retrying} else ${paying}`);
  const worker = block(`var ${fuel} = 1;`, `while ${fuel} >= 0 decreases ${fuel} ${body}`);
  const undoing = (from: string, to: string): string =>
    `fork { while ${place} == ${from} { ${place} = ${to}; ${draft.slip("break;", "")} } }`;
  const both = (from: string, to: string): string => `fork { while ${place} == ${from} { ${place} = ${to}; } }`;
  if (draft.dice.chance(70)) return lines(`fork ${worker}`, `fork ${worker}`);
  return draft.slip(lines(undoing(off, on), undoing(on, off)), lines(both(off, on), both(on, off)));
};

/** A thread that waits for the exit must not spoil the attempts of the one that would get there. */
const spoiler: Protocol = (draft, thread) => {
  if (thread.spins) return undefined;
  const [subject, bystander, slip] = [newSwitch(draft), newSwitch(draft), draft.site(4)];
  draft.declare(`settles ${(slip === 1 ? bystander : subject).variable};`);
  const idling = (slip === 0 ? buried : farAway)(draft, flip(draft, slip === 0 ? bystander : subject));
  const test = (): string => returning(draft, "inline proc", "bool", lines(idling, "return true;"));
  const spinning = draft.dice.either(
    () => `loop waits exit ${block(idling)}`,
    () => `loop waits exit { while true waits exit ${block(idling, "continue;")} }`,
    () => `while ${test()} waits exit { }`,
  );
  const waiter = `fork ${block("{ obs(0) * credit }", spinning)}`;
  return `fork ${block("ghost intro;", waiter, untilStill(draft, subject, ""), "exit;")}`;
};

/** The variable is behind a mutex, so it stands still for its holder, whose children may change it later. */
const underMutex: Protocol = (draft, thread) => {
  if (thread.spins) return undefined;
  const [variable, mutex, before, after] = [draft.name("x"), draft.name("m"), draft.name("v"), draft.name("v")];
  draft.declare(
    `shared ${variable}: bool = false;`,
    `mutex ${mutex} invariant own(${variable});`,
    `settles ${variable};`,
  );
  const locked = (...code: string[]): string => lines(`acquire ${mutex};`, ...code, `release ${mutex};`);
  const change = `${variable} = !${variable};`;
  const spawn = `fork ${block(locked(change))}`;
  const meanwhile = draft.slip("", buried(draft, spawn), change, inlined(draft, change));
  const looks = [locked(`var ${before} = ${variable};`, meanwhile), locked(`var ${after} = ${variable};`)];
  return lines(spawn, `fork { loop ${block(...looks, `if ${after} == ${before} { break; }`)} }`);
};

export const SETTLING: readonly Protocol[] = [
  retry,
  retry,
  retry,
  ordered,
  ordered,
  draining,
  draining,
  paidFor,
  spoiler,
  underMutex,
];
