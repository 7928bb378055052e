// What free-form programs are made of. `v` is a local of every thread, and `p` and `q` are procedures.

export interface Vocabulary {
  /** By name, the forms of its declaration. Each is declared if the text names it, those further down included. */
  readonly declarations: Readonly<Record<string, readonly string[]>>;
  readonly steps: readonly string[];
  /** Items of `obs`. */
  readonly chunks: readonly string[];
  readonly parts: readonly string[];
  readonly tests: readonly string[];
  readonly clauses: readonly string[];
  /** Loops, around a body that stands for the `@`. */
  readonly retries: readonly string[];
  /** How often a fork, a loop or a statement gets an assertion, which is seldom a true one. */
  readonly assertionPercent: number;
}

export const SIGNALS: Vocabulary = {
  declarations: {
    s: ["signal s when f;", "signal s level 0 when f;", "signal s when false;", "signal s level 2 when x > 0;"],
    u: ["signal u(k) when x > k;", "signal u(k) level k when x > k;", "signal u(k) level (1, k) when x >= k;"],
    m: ["mutex m;", "mutex m level 2;", "mutex m invariant own(y);", "mutex m level 1 invariant own(y) * y >= 0;"],
    t: ["token t supply 1;", "token t supply 2;"],
    f: ["shared f: bool = false;\ninvariant own(f);", "shared f: bool = false;\ninvariant own(f, 1/2);"],
    x: ["shared x: int = 0;\ninvariant own(x);", "shared x: int = 0;\ninvariant own(x, 1/2) * x >= 0;"],
    y: ["shared y: int = 0;"],
  },
  steps: [
    ...["exit;", "exit;", "skip;", "loop skip;", "ghost intro;", "ghost intro;", "ghost cancel;"],
    ...["ghost intro s;", "ghost intro u(0);", "f = true;", "f = false;", "x = 1;", "x = choose 0..2;", "y = 1 - y;"],
    ...["acquire m;", "release m;", "acquire m; release m;", "await f waits s;", "await x > 0 waits u(0);"],
    ...["atomic { if f { exit; } }", "atomic { x = 1; f = true; }", "await !f then { f = true; }", "y = 1 / y;"],
    ...["ghost intro; fork { { obs(1) } exit; }", "ghost intro s; fork { { obs(s) } f = true; }"],
    ...["swap(f, true);", "cas(x, 0, 1);", "y = swap(x, 1);", "assert x >= 0;", "assert !f;", "y -= x - x;"],
  ],
  chunks: ["0", "0", "1", "1", "2", "s", "u(0)", "u(0..2)", "m", "1 if v > 0", "s if v == 0"],
  parts: ["credit", "credit", "credits(2)", "credit(s)", "own(y)", "own(x, 1/2)", "own(t)", "holds(s)", "False"],
  tests: ["true", "false", "f", "!f", "x == 0", "v == 0", "v > 0", "x != x", "!f && x == 0", "cas(x, 0, 1)"],
  clauses: ["", "waits exit", "waits exit", "waits s", "waits u(0), s", "decreases v"],
  retries: ["while !f waits s { @ }"],
  assertionPercent: 50,
};

const owned = (name: string, type: string, initial: string, ...facts: string[]): string[] =>
  ["", "", ...facts].map(
    (fact) => `shared ${name}: ${type} = ${initial};\ninvariant own(${name})${fact && ` * ${fact}`};`,
  );

export const DUTIES_AND_RETRIES: Vocabulary = {
  declarations: {
    d: [
      ...["duty d while f;", "duty d while f;", "duty d level 0 while f;", "duty d level (1, x) while f;"],
      ...["duty d level (1, x == 0 ? 2 : 0) while f;", "duty d while f && x == 0;", "duty d times f ? 1 : -1;"],
    ],
    e: [
      "duty e(k) level (1, 1) while a[k];",
      "duty e(k) level (1, k) while a[k];",
      "duty e(k) level (1, f ? 0 : 2) while a[k];",
    ],
    c: ["duty c times n;", "duty c level 0 times n;", "duty c level (1, n) times n;", "duty c level 2 while n > 0;"],
    m: ["mutex m(k);", "mutex m(k) level (1, k);", "mutex m(k) level 2;"],
    h: ["duty h while y;", "duty h level (1, x) while y && !f;", "duty h level (1, y ? 0 : 2) while f;"],
    y: ["shared y: bool = false;", "shared y: bool = false;\ninvariant own(y, 1/2);"],
    g: ["ghost shared g: int = 0;\ninvariant own(g);", "ghost shared g: int = 0;\ninvariant own(g);\nsettles g;"],
    f: owned("f", "bool", "false"),
    a: owned("a", "bool[]", "false"),
    n: owned("n", "int", "0", "n >= 0", "n >= 0", "n >= 0"),
    z: owned("z", "int", "1").map((text) => `${text}\nsettles z;`),
    x: owned("x", "int", "0", "(x == 0 || x == 1)").flatMap((text) => [
      text,
      `${text}\nsettles x;`,
      `settles x;\n${text}`,
    ]),
  },
  steps: [
    ...[
      "x = 1;",
      "x = 0;",
      "x = 1 - x;",
      "atomic { x = 1 - x; }",
      "atomic { x = 1 - x; x = 1 - x; }",
      "atomic { x = x; }",
    ],
    ...["z = 1;", "z = 0;", "cas(z, 1, 0);", "cas(z, 0, 1);", "atomic { if z > 0 { z -= 1; } }", "ghost g = 1 - g;"],
    ...[
      "await cas(f, false, true) waits d; f = false;",
      "await !f waits d;",
      "await !a[v] waits e(v);",
      "cas(x, v, 1 - v);",
    ],
    ...["await cas(f, false, true) waits d; @ f = false;", "await cas(a[v], false, true) waits e(..); @ a[v] = false;"],
    ...["if cas(f, false, true) { @ f = false; }", "fetchAdd(n, 1); @ fetchAdd(n, -1);", "await n <= 0 waits c;"],
    ...["acquire m(v); @ release m(v);", "if cas(f, false, true) { fork { { obs(d) } @ f = false; } }", "f = false;"],
    ...["y = true; @ y = false;", "y = f; y = false;", "y = swap(f, f); y = false;", "await !y waits h;"],
    ...["x = swap(z, x);", "ghost g = x;", "cas(x, 0, 1); ghost g += 1; ghost g -= 1;", "ghost if g > 0 { g -= 1; }"],
    ...["if x != x { @ }", "if cas(z, 1, 0) { @ }", "assert x >= 0;", "skip;", "exit;"],
  ],
  chunks: ["0", "0", "0", "d", "e(v)", "c", "c times v", "d if v == 0"],
  parts: ["True", "v >= 0"],
  tests: ["f", "!f", "x == 0", "x != x", "z != z", "z > 0", "v == 0", "a[v]", "cas(z, 1, 0)", "!cas(x, 0, 1)", "n > 0"],
  clauses: ["", "", "waits d", "waits d", "waits e(..)", "waits c, d", "decreases v"],
  retries: [
    ...["while x != x { @ }", "while z != z { @ }", "while cas(z, 1, 0) { @ }", "while f waits d { @ }"],
    ...["loop { var # = x; @ if x == # { break; } }", "loop { var # = z; if z == # { break; } @ }"],
    ...["loop { var # = x; if cas(x, #, 1 - #) { break; } @ }", "while a[v] || f waits e(v), d { @ }"],
    ...["while n > 0 waits c { @ }", "var # = 1; while # > 0 decreases # { @ if x == x { # -= 1; } }"],
  ],
  assertionPercent: 8,
};
