// Random programs with finitely many states and no annotations.

import fc from "fast-check";

const variable = fc.constantFrom("x", "y");
const small = fc.nat(2);
const condition = fc.oneof(
  fc.tuple(variable, fc.constantFrom("==", "!=", "<", ">="), fc.oneof(small, variable)).map((parts) => parts.join(" ")),
  fc.tuple(small, fc.constantFrom("&&", "||"), small).map(([a, operator, b]) => `x == ${a} ${operator} y != ${b}`),
);
const assignment = fc.oneof(
  fc.tuple(variable, small).map(([name, value]) => `${name} = ${value};`),
  fc.tuple(variable, variable).map(([name, other]) => `${name} = (${other} + 1) % 3;`),
  variable.map((name) => `${name} = choose 0..2;`),
);

function block(depth: number, inLoop: boolean, mutexes: boolean): fc.Arbitrary<string> {
  const simple = [
    { weight: 8, arbitrary: assignment },
    { weight: 1, arbitrary: fc.constant("exit;") },
    { weight: 2, arbitrary: condition.map((test) => `await ${test};`) },
    { weight: 2, arbitrary: fc.tuple(condition, assignment).map(([test, body]) => `await ${test} then { ${body} }`) },
    { weight: 2, arbitrary: fc.tuple(assignment, assignment).map((body) => `atomic { ${body.join(" ")} }`) },
    { weight: inLoop ? 3 : 0, arbitrary: condition.map((test) => `if ${test} { break; }`) },
  ];
  const nested = [];
  if (depth > 0) {
    const [body, loopBody] = [block(depth - 1, inLoop, mutexes), block(depth - 1, true, mutexes)];
    const guarded = fc.tuple(fc.constantFrom("m", "m", "n"), block(depth - 1, false, mutexes));
    nested.push(
      { weight: 2, arbitrary: fc.tuple(condition, body, body).map(([e, a, b]) => `if ${e} { ${a} } else { ${b} }`) },
      { weight: 4, arbitrary: fc.tuple(condition, loopBody).map(([test, a]) => `while ${test} { ${a} }`) },
      { weight: 1, arbitrary: loopBody.map((a) => `loop { ${a} }`) },
      { weight: 1, arbitrary: loopBody.map((a) => `for i${depth} in 0..2 { ${a} }`) },
      { weight: mutexes ? 12 : 0, arbitrary: guarded.map(([m, a]) => `acquire ${m}; ${a} release ${m};`) },
    );
  }
  return fc.array(fc.oneof(...simple, ...nested), { minLength: 1, maxLength: 2 }).map((lines) => lines.join(" "));
}

/** Two or three threads, some of which may be equal. */
export function finitePrograms(count: number, seed: number, { mutexes = false } = {}): string[] {
  const body = block(2, false, mutexes);
  const thread = fc.oneof(
    { weight: 4, arbitrary: body },
    { weight: 1, arbitrary: body.map((code) => `${code} exit;`) },
    { weight: 1, arbitrary: body.map((code) => `loop { ${code} }`) },
  );
  const forks = fc.oneof(
    thread.map((code) => `fork { ${code} }`),
    fc.tuple(thread, thread).map(([a, b]) => `fork { fork { ${a} } ${b} }`),
    thread.map((code) => `for twin in 0..2 { fork { ${code} } }`),
  );
  const head = `shared x: int = 0; shared y: int = 0; ${mutexes ? "mutex m; mutex n;" : ""}`;
  const program = fc.tuple(forks, thread).map((parts) => [head, ...parts].join("\n"));
  return fc.sample(program, { numRuns: count, seed, unbiased: true });
}
