import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { describe, expect, test, vi } from "vitest";
import { loadProgram } from "../../server/src/resolve/load";
import { namesIn, shareOf } from "../../server/src/resolve/meaning";
import { textOf } from "../../server/src/syntax/walk";

const nameOf = (unit) => (unit.kind === "main" ? "main" : (unit.declaration.name?.text ?? "invariant"));
const unitNamed = (program, name) => program.units.find((unit) => nameOf(unit) === name);
const lines = (count, line) => Array.from({ length: count }, (_, index) => line(index)).join("\n");

const BASE = `
const n: int where n >= low; const low = 0; const unused = 1;
shared x: int = 0; shared y: int = n; shared z: int = 0; shared guarded: int = 0;
invariant own(x);
mutex m invariant own(guarded);
signal up when y > z;
proc leaf(k: int) requires k > low { z = 1; }
proc caller() { leaf(1); }
proc pure() { skip; }
proc opens() { atomic { } }
proc writes() { z = 2; }
caller();
`;

describe("a context", () => {
  test.each([
    ["pure", "pure", 0],
    ["caller", "caller leaf low", 0],
    ["opens", "opens x", 1],
    ["writes", "low n up writes x y z", 1],
    ["main", "caller guarded m x", 1],
    ["unused", "unused", 0],
  ])("of %s holds %s", (name, globals, invariants) => {
    const { context } = unitNamed(loadProgram(BASE), name);
    expect([...context.globals.keys()].sort().join(" ")).toBe(globals);
    expect(context.globals.size).toBe(globals.split(" ").length);
    expect(context.invariants).toHaveLength(invariants);
  });

  test("names the callees that lead back, through forks too", () => {
    const program = loadProgram(
      "proc a() { fork { b(); } c(); } proc b() { fork a(); } proc c() { c(); } proc d() { a(); }",
    );
    expect(program.units.map((unit) => [...unit.context.recursive])).toEqual([["b"], ["a"], ["c"], [], []]);
  });
});

test.each([
  ["z = 1;", "z = 3;", "leaf"],
  ["k > low", "k >= low", "leaf caller"],
  ["unused = 1", "unused = 2", "unused"],
  ["proc pure", "// a comment\nconst fresh = 1; proc pure", "fresh"],
  ["y > z", "y >= z", "y z up leaf writes"],
  ["own(x);", "own(x, 1/2);", "x y z guarded invariant m up leaf opens writes main"],
  ["mutex m", "mutex m level 1", "m main"],
  ["z = 1;", "caller();", "leaf caller"],
  ["\ncaller();", "\npure();", "main"],
])("changing `%s` to `%s` renews only: %s", (from, to, renewed) => {
  const before = loadProgram(BASE);
  const after = loadProgram(BASE.replace(from, to), before);
  expect(after.units.filter((unit) => !before.units.includes(unit)).map(nameOf)).toEqual(renewed.split(" "));
});

test("a contract that a caller kept is found where it now stands", () => {
  const text = `// moved\n${BASE.replace("z = 1;", "z = 1; z = 2;")}`;
  const program = loadProgram(text, loadProgram(BASE));
  const [clause] = unitNamed(program, "caller").context.globals.get("leaf").clauses;
  expect(clause.item).not.toBe(program.globals.get("leaf").item);
  expect(program.span(clause).start).toBe(text.indexOf("requires k"));
  expect(program.unitOf(clause)).toBe(unitNamed(program, "leaf"));
});

describe("health", () => {
  test.each([
    ["proc f() { loop { var v = nope; skip; v = 1; } } f();", "partial whole", ["var v = nope", "v = 1"]],
    ["proc f() { loop invariant nope { skip; } }", "partial whole", ["loop invariant nope { skip; }"]],
    ["proc f() { skip; x = ; } f();", "partial whole", ["x ="]],
    ["proc f() requires nope { } skip; f();", "broken partial", ["f()"]],
    ["const a = nope; const b = a; proc f() { var v = b; }", "broken broken partial whole", ["var v = b"]],
    ["shared x: int = 0; signal s when x; x = 1; skip;", "broken broken partial", ["x = 1"]],
    ["invariant nope; proc f() { atomic { } } proc g() { }", "broken partial whole partial", []],
    ["invariant own(; proc f() { await true; }", "broken partial partial", []],
    ["mutex m level true; proc f() { }", "broken whole partial", []],
    ["proc f() { } proc f() { } f();", "whole broken whole", []],
  ])("of %s", (text, health, faulty) => {
    const { units } = loadProgram(text);
    expect(units.map((unit) => unit.health).join(" ")).toBe(health);
    expect(units.flatMap((unit) => [...unit.faulty].map(textOf))).toEqual(faulty);
  });
});

test("every name is bound to its declaration", () => {
  const text =
    "const c = 1; ghost var v = c > 0; proc f(p: int) returns (r: bool) { for i in 0..p { r = i > c; } } assert v;";
  const program = loadProgram(text);
  const bound = program.file.nodes.flatMap(namesIn).map((name) => {
    const binding = program.bindingOf(name);
    const declared = binding.kind === "global" ? binding.declaration.name : binding.name;
    expect(program.bindingOf(declared)).toBe(binding);
    return binding.kind === "global"
      ? declared.text
      : `${declared.text}:${binding.role}:${binding.type}${binding.ghost ? "!" : ""}`;
  });
  expect([...new Set(bound)]).toEqual([
    "c",
    "v:variable:bool!",
    "f",
    "p:parameter:int",
    "r:result:bool",
    "i:counter:int",
  ]);
});

test("shares are read as written", () => {
  const [{ assertion }] = loadProgram("shared x: int = 0; invariant own(x) * own(x, 1) * own(x, 2/6);").invariants;
  expect(assertion.parts.map(shareOf).map((share) => `${share.numerator}/${share.denominator}`)).toEqual([
    "1/1",
    "1/1",
    "2/6",
  ]);
});

describe("large programs", () => {
  const COUNT = 12_000;

  test("a cycle of calls", () => {
    const program = loadProgram(lines(COUNT, (i) => `proc p${i}() { p${(i + 1) % COUNT}(); }`));
    expect([...program.units[COUNT - 1].context.recursive]).toEqual(["p0"]);
  });

  test("a chain of constants", () => {
    const program = loadProgram(
      `${lines(COUNT, (i) => `const c${i} = c${i + 1};`)} const c${COUNT} = true; var v = c0 + 1;`,
    );
    expect(program.problems.map(({ code }) => code)).toEqual(["type-error"]);
    expect(program.main.context.globals.size).toBe(COUNT + 1);
  });

  test("many procedures that share many invariants", () => {
    const count = COUNT / 4;
    const program = loadProgram(
      lines(count, (i) => `shared x${i}: int = 0; invariant own(x${i}); proc p${i}() { x${i} = 1; }`),
    );
    expect(new Set(program.units.map((unit) => unit.context.invariants)).size).toBe(1);
    expect(unitNamed(program, "p7").context.globals.size).toBe(count + 1);
  });
});

test("no earlier version is kept alive", async () => {
  setFlagsFromString("--expose-gc");
  const collect = runInNewContext("gc");
  const text = (version) =>
    `${lines(20, (i) => `proc p${i}() requires ${version >= i} { p0(); }`)}\nvar v = ${version}; v = 1; p1();`;
  const references = [];
  let program: unknown;
  for (let version = 0; version < 20; version++) {
    program = loadProgram(text(version), program);
    program.bindingOf(namesIn(program.main.statements[1])[0]);
    references.push(
      new WeakRef(program),
      new WeakRef(program.file),
      new WeakRef(program.main),
      new WeakRef(program.globals),
    );
  }
  program = loadProgram(text(20).replace("p0(); }", "}"), program);
  // V8 may hold an object for a while of its own accord, so one collection is not proof. A leak outlasts them all.
  await vi.waitFor(
    async () => {
      // A weak reference holds its target until the job that made or read it is over.
      await new Promise(setImmediate);
      collect();
      expect(references.filter((reference) => reference.deref())).toEqual([]);
    },
    { timeout: 20_000 },
  );
  expect(program.problems).toEqual([]);
});
