// The many ways to write a variable, and to put that write where a rule might overlook it.

import { block, type Draft, lines } from "./draft";
import { inlined, procedure, returning } from "./threads";

/** A variable or a cell that goes back and forth between two values. */
export interface Switch {
  readonly variable: string;
  /** The variable, or its cell. */
  readonly place: string;
  readonly isNumber: boolean;
  readonly off: string;
  readonly on: string;
}

/** Declares one that starts out off, and that the invariant owns. */
export function newSwitch(draft: Draft): Switch {
  const type = draft.dice.pick(["bool", "bool", "int", "int", "bool[]", "int[]"]);
  const [variable, isNumber] = [draft.name("x"), type.startsWith("int")];
  const [off, on] = isNumber ? ["0", "1"] : ["false", "true"];
  draft.declare(`shared ${variable}: ${type} = ${off};`, `invariant own(${variable});`);
  return { variable, place: type.endsWith("[]") ? `${variable}[1]` : variable, isNumber, off, on };
}

export function opposite({ isNumber }: Switch, value: string): string {
  return isNumber ? `1 - ${value}` : `!${value}`;
}

/** Stores a constant in one step, which ghost statements may join. */
export function store(draft: Draft, { place, isNumber }: Switch, value: string): string {
  const local = draft.name("v");
  return draft.dice.either(
    () => `${place} = ${value};`,
    () => `${place} = ${value};`,
    () => `swap(${place}, ${value});`,
    () => `var ${local} = swap(${place}, ${value});`,
    () => `atomic { cas(${place}, ${place}, ${value}); }`,
    () => `await true then { ${place} = ${value}; }`,
    () => (isNumber ? `atomic { ${place} += ${value} - ${place}; }` : `atomic { ${place} = ${value}; }`),
    () => `${place} = ${returning(draft, "inline proc", isNumber ? "int" : "bool", `return ${value};`)};`,
  );
}

/** Changes the switch, whatever its value. */
export function flip(draft: Draft, subject: Switch): string {
  const { place, isNumber, off, on } = subject;
  const [local, other] = [draft.name("v"), opposite(subject, place)];
  const load = `var ${local} = ${place};`;
  const update = `cas(${place}, ${local}, ${opposite(subject, local)})`;
  return draft.dice.either(
    () => `atomic { ${place} = ${other}; }`,
    () => `await true then { ${place} = ${other}; }`,
    () => `swap(${place}, ${other});`,
    () => (isNumber ? `atomic { fetchAdd(${place}, 1 - 2 * ${place}); }` : lines(load, `${place} = !${local};`)),
    () => `if !cas(${place}, ${off}, ${on}) { ${place} = ${off}; }`,
    () => lines(load, `if false { } else if ${update} { }`),
    () => lines(load, `while ${update} { break; }`),
    () =>
      lines(
        load,
        `var ${draft.name("v")} = ${returning(draft, "inline proc", "bool", `return cas(${place}, ${place}, ${other});`)};`,
      ),
  );
}

/** Runs code once in this thread. The code names no outer local, needs no permission, and does not wait. */
export function buried(draft: Draft, code: string): string {
  const local = draft.name("v");
  const keyword = draft.dice.pick(["proc", "inline proc"] as const);
  const test = (): string => returning(draft, keyword, "bool", lines(code, "return false;"));
  const once = draft.dice.either(
    () => code,
    () => procedure(draft, "", code),
    () => inlined(draft, code),
    () => `for ${local} in 0..1 ${block(code)}`,
    () => `loop ${block(code, "break;")}`,
    () => lines(`var ${local} = true;`, `while ${local} ${block(code, `${local} = false;`)}`),
    () => `if ${test()} { }`,
    () => `while ${test()} { break; }`,
    () => `var ${local} = ${returning(draft, keyword, "bool", `return ${test()};`)};`,
    () => `ghost var ${local} = ${returning(draft, keyword, "ghost int", code)};`,
    () => {
      const name = draft.name("p");
      draft.declare(`proc ${name}(depth: int) decreases depth { if depth > 0 { ${name}(0); } else ${block(code)} }`);
      return `${name}(1);`;
    },
  );
  return draft.dice.chance(25) ? buried(draft, once) : once;
}

/** Like `buried`, but it may also be another thread that runs the code. */
export function farAway(draft: Draft, code: string): string {
  if (draft.dice.chance(70)) return buried(draft, code);
  const child = draft.dice.either(
    () => block(buried(draft, code)),
    () => procedure(draft, "", code),
    () => inlined(draft, code),
  );
  return buried(draft, `fork ${child}`);
}
