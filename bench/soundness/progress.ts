// Protocols of one thread: loops and recursion that end by a measure, and the facts that outlive them.

import { block, lines, type Protocol } from "./draft";
import { calleeOf, inLoop, inlined, procedure, requiresOf, returning } from "./threads";

const counting: Protocol = (draft, thread) => {
  const [index, size] = [draft.name("i"), draft.size()];
  const step = `${index} = ${index} + 1;`;
  const jump = draft.dice.either(
    () => "",
    () => `if ${index} == 0 { ${draft.slip(step, "")} continue; }`,
    () => `if ${index} == 1 { ${draft.slip("break;", "continue;")} }`,
    () => `loop { ${draft.slip("break;", "continue;", `${index} = -1; break;`)} }`,
    () => `for ${draft.name("j")} in 0..2 { ${draft.slip("continue;", `${index} = -1;`)} }`,
  );
  const body = block(jump, draft.filler(inLoop(thread)), draft.slip(step, "", `${index} = (${index} + 1) % 2;`));
  return lines(`var ${index} = 0;`, `while ${index} <= ${size} decreases ${draft.slip(size, "-1")} - ${index} ${body}`);
};

const lexicographic: Protocol = (draft) => {
  const [major, minor] = [draft.name("i"), draft.name("j")];
  const lower = `${minor} = ${minor} - 1;`;
  const carry = `${major} = ${major} - 1;`;
  const body = `if ${minor} > 0 { ${draft.slip(lower, `${lower} ${major} = 1;`)} } else { ${draft.slip(carry, "")} ${minor} = choose 0..3; }`;
  return lines(
    `var ${major} = 1;`,
    `var ${minor} = 1;`,
    `while ${major} > 0 || ${minor} > 0 invariant ${major} >= 0 decreases ${major}, ${minor} ${block(body)}`,
  );
};

/** A loop keeps the facts about a variable only if it cannot change it. */
const framing: Protocol = (draft, thread) => {
  if (!thread.ownsAll) return undefined;
  const [variable, local, index] = [draft.name("x"), draft.name("v"), draft.name("i")];
  draft.declare(`shared ${variable}: int = 1;`);
  const [own, write, slip] = [`own(${variable})`, `${variable} = 0;`, draft.site(11)];
  const bodies = [
    () => `assert ${own};`,
    () => write,
    () => procedure(draft, `requires ${own} ensures ${own}`, write),
    () => `if ${index} == 1 { ${write} break; }`,
    () => `if ${index} == 0 { atomic { ${write} } continue; }`,
    () => `while true invariant ${own} { ${write} break; }`,
    () => inlined(draft, inlined(draft, `${variable} -= 1;`)),
    () => `fetchAdd(${variable}, -1);`,
    () => `if cas(${variable}, 1, 0) { }`,
    () => `while cas(${variable}, 1, 0) invariant ${own} { break; }`,
    () => `while ${returning(draft, "inline proc", "bool", write)} invariant ${own} { break; }`,
    () => `ghost var ${draft.name("v")} = ${returning(draft, "inline proc", "ghost int", write)};`,
  ];
  return lines(
    `for ${index} in 0..2 invariant ${own} { ${bodies[slip]?.()} }`,
    `var ${local} = ${variable};`,
    draft.trap(`${local} != 1`),
  );
};

const recursion: Protocol = (draft, thread) => {
  const [name, result, size] = [draft.name("p"), draft.name("v"), draft.size()];
  const callee = calleeOf(thread);
  const clauses = `${requiresOf(callee, thread.ceiling)} requires depth >= 0 ensures total == depth decreases depth`;
  const base = block(draft.filler(callee), draft.slip("return;", "total = 1; return;", "loop skip;"));
  const [step, slip] = [draft.name("p"), draft.site()];
  const isInlined = draft.dice.chance(40);
  if (isInlined) draft.declare(`inline proc ${step}(lower: int) returns (part: int) { return ${name}(lower); }`);
  const descent = `total = ${isInlined ? step : name}(depth - ${1 - slip});`;
  const body = block(
    `if depth == 0 ${base}`,
    descent,
    draft.slip(draft.dice.pick(["total += 1;", "return total + 1;"]), ""),
  );
  draft.declare(`proc ${name}(depth: int) returns (total: int) ${clauses} ${body}`);
  return lines(`var ${result} = ${name}(${size});`, draft.trap(`${result} != ${size}`));
};

/** Two procedures fork each other. With a slip they do so for ever, in a pool that stays small. */
const relay: Protocol = (draft, thread) => {
  if (thread.spins) return undefined;
  const [first, second, detour, slip] = [draft.name("p"), draft.name("p"), draft.name("p"), draft.site(3)];
  const heading = "(depth: int) requires obs(0) * depth >= 0 decreases depth";
  const back = `${first}(${["depth - 1", "depth", "depth", "1"][slip]});`;
  draft.declare(
    `proc ${first}${heading}, 1 { if depth > 0 { fork ${second}(depth); } }`,
    `proc ${second}${heading}, ${slip === 2 ? 1 : 0} requires depth > 0 { fork ${draft.dice.pick([back, `{ ${back} }`, `${detour}(depth);`])} }`,
    `inline proc ${detour}(depth: int) { ${draft.dice.pick(["", "fork "])}${back} }`,
  );
  return `fork ${first}(${draft.size()});`;
};

export const PROGRESS: readonly Protocol[] = [counting, counting, lexicographic, framing, recursion, relay];
