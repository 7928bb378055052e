// Protocols about where one step ends and the next begins: split accesses, updates, joined ghost code and `assert`.

import { block, lines, type Protocol } from "./draft";
import { inlined, procedure, returning } from "./threads";
import { newSwitch, store } from "./writes";

/** Two loads of one variable agree only if the thread has a share of it. */
const splitLoads: Protocol = (draft, thread) => {
  if (!thread.ownsAll) return undefined;
  const [x, array, local, slip] = [draft.name("x"), draft.name("a"), draft.name("v"), draft.site()];
  const name = draft.name("p");
  draft.declare(`shared ${x}: int = 0;`, `invariant own(${x}, 1/2);`);
  const inArray = (code: string): string => {
    draft.declare(`shared ${array}: int[] = 0;`);
    return code;
  };
  const passed = (keyword: string, contract: string): string => {
    draft.declare(`${keyword} ${name}(a: int, b: int) returns (r: int) ${contract} { return a - b; }`);
    return `${local} = ${name}(${x}, ${x});`;
  };
  const comparing = draft.dice.either(
    () => `${local} = ${x} - ${x};`,
    () => `${local} += ${x} == 0 ? ${x} : 0;`,
    () => `if ${x} == 0 && ${x} == 1 { ${local} = 1; }`,
    () => `if ${x} == 1 { } else if ${x} == 1 { ${local} = 1; }`,
    () => `while ${x} != ${x} ${slip ? "" : `invariant own(${x}, 1/4) * ${local} == 0`} { ${local} = 1; break; }`,
    () => `for ${draft.name("i")} in ${x}..${x} invariant ${local} == 0 { ${local} = 1; break; }`,
    () => `${local} = choose ${x} - ${x}..1;`,
    () => `${local} = ${returning(draft, "inline proc", "int", `return ${x} - ${x};`)};`,
    () => passed("inline proc", ""),
    () => passed("proc", "ensures r == a - b"),
    () => inArray(lines(`${array}[${x}] = 1 - ${x};`, `${local} = ${array}[1];`)),
    () => inArray(lines(`${array}[${x}] += ${x};`, `${local} = ${array}[0];`)),
    () => inArray(lines(`fetchAdd(${array}[${x}], ${x});`, `${local} = ${array}[0];`)),
  );
  const writer = `fork { { own(${x}, 1/2) } ${x} = 1; }`;
  return lines(`var ${local} = 0;`, slip ? writer : "", comparing, draft.trap(`${local} != 0`));
};

/** Two threads add one each, and a ghost variable of each says that it has. */
const addingUp: Protocol = (draft, thread) => {
  if (!thread.ownsAll || thread.ceiling < 1) return undefined;
  const [sum, mine, yours, signal] = [draft.name("x"), draft.name("g"), draft.name("g"), draft.name("s")];
  draft.declare(
    `shared ${sum}: int = 0;`,
    `ghost shared ${mine}: int = 0;`,
    `ghost shared ${yours}: int = 0;`,
    `invariant own(${sum}) * own(${mine}, 1/2) * own(${yours}, 1/2) * ${sum} == ${mine} + ${yours} && ${yours} <= 1;`,
    `signal ${signal} level ${draft.levelFor(thread)} when ${yours} >= 1;`,
  );
  const adding = (share: string): string => {
    const whole = draft.dice.pick([`fetchAdd(${sum}, 1);`, `atomic { ${sum} += 1; }`, `atomic { ${sum} -= -1; }`]);
    const split = [
      `${sum} += 1;`,
      `${sum} = ${sum} + 1;`,
      `swap(${sum}, ${sum} + 1);`,
      `cas(${sum}, ${sum}, ${sum} + 1);`,
    ];
    return lines(draft.slip(whole, ...split), `ghost ${share} += 1;`);
  };
  return lines(
    `ghost intro ${signal};`,
    `fork ${block(`{ obs(${signal}) * own(${yours}, 1/2) * ${yours} == 0 }`, adding(yours))}`,
    adding(mine),
    `await ${sum} == 2 waits ${signal};`,
  );
};

/** The invariant is broken from a store until the ghost statement that joins it. */
const joining: Protocol = (draft, thread) => {
  const [state, mirror, local] = [newSwitch(draft), draft.name("g"), draft.name("v")];
  const { place, off, on } = state;
  draft.declare(
    `ghost shared ${mirror}: bool = false;`,
    `invariant own(${mirror}) * ${mirror} == (${place} == ${on});`,
  );
  const [raise, attempt] = [store(draft, state, on), `cas(${place}, ${off}, ${on})`];
  const mark = draft.dice.pick([
    `ghost ${mirror} = true;`,
    `ghost if !${mirror} { ${mirror} = true; }`,
    lines(`ghost var ${local} = true;`, `ghost ${mirror} = ${local};`),
    lines("ghost intro;", "ghost cancel;", `ghost ${mirror} = true;`),
  ]);
  const joined = draft.dice.pick([
    lines(raise, mark),
    `if ${attempt} ${block(mark)}`,
    `if false { } else if !${attempt} { } else ${block(mark)}`,
    `while ${attempt} ${block(mark, "break;")}`,
  ]);
  const apart = [
    () => lines(raise, "skip;", mark),
    () => lines(raise, "assert true;", mark),
    () => lines(inlined(draft, raise), mark),
    () => lines(raise, inlined(draft, mark)),
    () => lines(`if true ${block(raise)}`, mark),
    () => lines(`loop ${block(raise, "break;")}`, mark),
    () => lines(raise, `for ${draft.name("i")} in 0..1 ${block(mark)}`),
    () => lines(raise, `if true ${block(mark)}`),
    () => `if ${returning(draft, "inline proc", "bool", `return ${attempt};`)} ${block(mark)}`,
    () => lines(raise, `ghost var ${local} = ${returning(draft, "inline proc", "ghost int", `${place} = ${off};`)};`),
  ];
  const code = apart[draft.site(apart.length) - 1]?.() ?? joined;
  return lines(thread.spins ? "" : `fork { assert ${mirror} == (${place} == ${on}); }`, code);
};

/** An `assert` sees what the invariant says, and not what the thread saw a step ago. */
const looking: Protocol = (draft, thread) => {
  if (thread.spins) return undefined;
  const [variable, local] = [draft.name("x"), draft.name("v")];
  draft.declare(`shared ${variable}: int = 0;`, `invariant own(${variable}) * ${variable} <= 1;`);
  const claim = `assert ${variable} == 0;`;
  const sure = [
    `assert ${variable} <= 1;`,
    `assert ${variable} == ${variable};`,
    `atomic { ${variable} = 0; ${claim} }`,
    `await true then { if cas(${variable}, 0, 0) { ${claim} } }`,
  ];
  const stale = [
    lines(`${variable} = 0;`, claim),
    lines(`${variable} = 0;`, `ghost var ${local} = 0;`, claim),
    `if ${variable} == 0 { ${claim} }`,
    `if cas(${variable}, 0, 0) { ${claim} }`,
    lines(`while ${variable} != 0 decreases 0 { exit; }`, claim),
    lines(`${variable} = 0;`, inlined(draft, claim)),
    lines(`assert own(${variable});`, `${variable} = 2;`),
    procedure(draft, "", lines(`swap(${variable}, 0);`, claim)),
  ];
  return lines(`fork { ${variable} = 1; }`, draft.slip(draft.dice.pick(sure), ...stale));
};

/** An update gives data away, so the rest of its statement must not touch that. */
const publishing: Protocol = (draft, thread) => {
  if (!thread.ownsAll) return undefined;
  const [data, sent, taken, local] = [draft.name("a"), draft.name("x"), draft.name("g"), draft.name("v")];
  draft.declare(
    `shared ${data}: int[] = 1;`,
    `shared ${sent}: int = 0;`,
    `ghost shared ${taken}: bool = false;`,
    `invariant own(${sent}, 1/2) * own(${taken}, 1/2) * (${sent} != 0 && !${taken} ==> own(${data}[0]) * ${data}[0] == 0);`,
  );
  const update = draft.dice.pick([`swap(${sent}, 1)`, `fetchAdd(${sent}, 1)`]);
  const reading = block(
    `ghost ${taken} = true;`,
    `var ${local} = ${data}[0];`,
    draft.trap(`${local} != 0`),
    `${data}[0] = 2;`,
  );
  const [fill, late] = [`${data}[0] = 0;`, lines(`var ${local} = ${data}[2];`, draft.trap(`${local} != 1`))];
  return lines(
    `fork ${block(`{ own(${taken}, 1/2) * !${taken} }`, `if ${sent} != 0 ${reading}`)}`,
    draft.slip(
      lines(fill, `${data}[1] = ${update};`),
      `${data}[0] = ${update};`,
      lines(fill, `${data}[${data}[0] == 0 ? 1 : 2] = ${update};`),
    ),
    late,
  );
};

/** What an update or a call gives back, also to a ghost. */
const results: Protocol = (draft, thread) => {
  if (!thread.ownsAll) return undefined;
  const [array, index, local, ghost] = [draft.name("a"), draft.name("x"), draft.name("v"), draft.name("v")];
  draft.declare(`shared ${array}: int[] = 1;`, `shared ${index}: int = 0;`);
  const next = (): string => returning(draft, "inline proc", "int", lines(`${index} += 1;`, "return 5;"));
  const peek = (): string =>
    returning(draft, "inline proc", "ghost int", `var old = swap(${array}[0], 3); return old + 1;`);
  const [code, first, second] = draft.dice.either<[string, number, number]>(
    () => [`${array}[1] = fetchAdd(${array}[0], 2);`, 3, 1],
    () => [`${array}[${index}] = fetchAdd(${index}, 1);`, 1, 0],
    () => [`${array}[${array}[0]] = swap(${array}[0], 0);`, 1, 1],
    () => [`${array}[${index}] = ${next()};`, 1, 5],
    () => [`${array}[${array}[1]] -= ${array}[0] + 1;`, 1, -1],
    () => [`if cas(${array}[0], 2, 4) { ${array}[1] = 0; }`, 1, 1],
    () => [`if !cas(${array}[0], 1, 4) { ${array}[1] = 0; }`, 4, 1],
    () => [lines(`ghost var ${ghost} = ${peek()};`, `assert ${ghost} == ${draft.slip("2", "4")};`), 3, 1],
  );
  const expected = `${10 * first + second}`;
  const reading = `var ${local} = 10 * ${array}[0] + ${array}[1];`;
  return lines(code, reading, draft.trap(`${local} ${draft.slip("!=", "==")} ${expected}`));
};

export const STEPS: readonly Protocol[] = [
  splitLoads,
  splitLoads,
  addingUp,
  joining,
  joining,
  looking,
  publishing,
  results,
];
