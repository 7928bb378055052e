// Random programs with finitely many states and no annotations. Each thread has a number `me` and a local `t`.
// Values stay in 0..3, but for `count`, which each thread changes once at most.

import fc from "fast-check";

export interface Features {
  readonly mutexes?: boolean;
  readonly assertions?: boolean;
}

const HEAD = `shared x: int = 0; shared y: int = 0; shared a: int[] = 0; shared count: int = 0;
proc get(i: int) returns (r: int) { if i == 2 { return y; } return a[i]; }
proc put(i: int, v: int) { a[i] = v; }
inline proc advance(v: int) returns (ok: bool) { return cas(x, v, (v + 1) % 3); }`;

/** Fills the gaps of a template with random parts. */
function text(parts: TemplateStringsArray, ...gaps: fc.Arbitrary<unknown>[]): fc.Arbitrary<string> {
  return fc.tuple(...gaps).map((values) => String.raw(parts, ...values));
}

const weighted = (...options: [number, fc.Arbitrary<string>][]) =>
  fc.oneof(...options.map(([weight, arbitrary]) => ({ weight, arbitrary })));

const small = fc.constantFrom("0", "1", "2");
const index = fc.constantFrom("me", "me", "0", "1", "t", "x", "2 - me");
const variable = weighted([2, fc.constantFrom("x", "y")], [1, text`a[${index}]`]);
const operand = weighted([3, small], [2, variable], [1, fc.constantFrom("t", "me")]);
const comparison = weighted(
  [8, text`${variable} ${fc.constantFrom("==", "!=", "<", ">=")} ${operand}`],
  [1, text`${fc.constantFrom("t", "count")} ${fc.constantFrom("==", "!=")} ${small}`],
);
const condition = weighted(
  [6, comparison],
  [3, text`${comparison} ${fc.constantFrom("&&", "||", "==>")} ${comparison}`],
  [1, text`!(${comparison} && (${comparison} || ${comparison}))`],
);
const cas = text`cas(${variable}, ${operand}, ${operand})`;
const test = weighted(
  [6, condition],
  [1, text`${fc.constantFrom("", "!")}${fc.oneof(cas, text`advance(${operand})`)}`],
);
const target = weighted([3, variable], [1, fc.constant("t")]);
const assignment = weighted(
  [4, text`${target} = ${operand};`],
  [3, text`${target} = (${variable} + 1) % 3;`],
  [1, text`${target} = ${comparison} ? ${operand} : ${operand};`],
  [1, text`${target} = choose 0..2;`],
  [1, text`${target} = swap(${variable}, ${operand});`],
  [1, text`${cas};`],
  [1, text`if spare > 0 { spare -= 1; ${fc.constantFrom("count += 1;", "count -= x;", "fetchAdd(count, 1);")} }`],
);

function block(depth: number, inLoop: boolean, features: Features): fc.Arbitrary<string> {
  const options: [number, fc.Arbitrary<string>][] = [
    [8, assignment],
    [1, fc.oneof(text`${target} = get(${index});`, text`put(${index}, ${operand});`)],
    [1, fc.constant("exit;")],
    [2, text`await ${weighted([3, condition], [1, cas])};`],
    [1, text`await ${condition} then { ${assignment} }`],
    [2, text`atomic { ${assignment} ${assignment} }`],
    [inLoop ? 3 : 0, text`if ${test} { ${fc.constantFrom("break", "break", "continue")}; }`],
    [features.assertions ? 2 : 0, text`assert ${comparison} || ${comparison};`],
  ];
  if (depth > 0) {
    const [body, loopBody] = [block(depth - 1, inLoop, features), block(depth - 1, true, features)];
    const mutex = fc.constantFrom("m", "m", "n(0)", "n(me % 2)", ...(features.assertions ? ["n(x)"] : []));
    const guarded = fc.tuple(mutex, block(depth - 1, false, features));
    options.push(
      [2, text`if ${test} { ${body} } else { ${body} }`],
      [3, text`while ${test} { ${loopBody} }`],
      [1, text`loop { ${loopBody} }`],
      [1, text`for i${fc.constant(depth)} in 0..${fc.constantFrom("2", "x")} { ${loopBody} }`],
      [features.mutexes ? 10 : 0, guarded.map(([m, code]) => `acquire ${m}; ${code} release ${m};`)],
    );
  }
  return fc.array(weighted(...options), { minLength: 1, maxLength: 2 }).map((lines) => lines.join(" "));
}

/** Two or three threads, some of which may be equal. */
export function finitePrograms(count: number, seed: number, features: Features = {}): string[] {
  const body = block(2, false, features);
  const thread = weighted([5, body], [1, text`${body} exit;`], [1, text`loop { ${body} }`]);
  const forks = fc.oneof(
    text`fork { var me = 1; var t = 0; var spare = 1; ${thread} }`,
    text`fork { fork { var me = 2; var t = 0; var spare = 1; ${thread} } var me = 1; var t = 0; var spare = 1; ${thread} }`,
    text`for me in 1..3 { fork { var t = 0; var spare = 1; ${thread} } }`,
    text`proc work(me: int) { var t = 0; var spare = 1; ${thread} } fork work(1); fork work(${fc.constantFrom("1", "2", "x")});`,
  );
  const head = fc.constant(`${HEAD} ${features.mutexes ? "mutex m; mutex n(i);" : ""}`);
  const program = text`${head}
${forks}
var me = 0; var t = 0; var spare = 1; ${thread}`;
  return fc.sample(program, { numRuns: count, seed, unbiased: true });
}
