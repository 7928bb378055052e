import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { matchShape } from "../../server/src/syntax/match";
import { parse } from "../../server/src/syntax/parse";
import { print, printTerminated } from "../../server/src/syntax/print";
import { TokenStream } from "../../server/src/syntax/token-stream";
import { KEYWORDS } from "../../server/src/syntax/tokens";
import { END } from "../../server/src/syntax/vocabulary";
import { textOf } from "../../server/src/syntax/walk";
import { edit, GIVEN_PROGRAMS, scatteredText, wellFormedText } from "../support/texts";
import { nodesIn, problemsOf, seeded, sketch, sketchOf, structureOf } from "./trees";

test("every given program parses", () => {
  expect(GIVEN_PROGRAMS.flatMap(({ text }) => problemsOf(text))).toEqual([]);
});

describe("statements", () => {
  test.each([
    ["fork loop skip; exit", "fork(spin) exit"],
    ["fork (fork loop skip; exit); loop skip", "fork(group(fork(spin) exit)) spin"],
    ["fork { credit } exit; skip", "fork(outline(assertion(exitCredits)) exit) skip"],
    ["fork { credit }; exit", "fork(outline(assertion(exitCredits)) exit)"],
    ["fork { x } exit", "fork(outline(assertion(fact(x))) exit)"],
    ["fork { (x) } { exit }", "fork(outline(assertion(fact(parenthesized(x)))) block(exit))"],
    ["fork { { credit } } exit", "fork(block(outline(assertion(exitCredits)))) exit"],
    ["fork { } exit", "fork(block) exit"],
    ["fork { a[i] = 1 } exit", "fork(block(assign(cell(a i) 1))) exit"],
    ["fork { (f(a)) } exit", "fork(block(group(callStatement(call(f a))))) exit"],
    ["fork f(a);", "forkCall(call(f a))"],
    ["fork { f(); }", "fork(block(callStatement(call(f))))"],
    ["fork (f())", "fork(group(callStatement(call(f))))"],
    ["fork { True } f()", "fork(outline(assertion(truth)) callStatement(call(f)))"],
    ["fork x = f();", "fork(assign(x call(f)))"],
    ["fork fork f();", "fork(forkCall(call(f)))"],
    ["fork if a { } else if b { } else { } exit", "fork(if(arm(a block) arm(b block) block)) exit"],
    ["loop skip { False } { obs(0) }", "spin outline(assertion(truth)) outline(assertion(obs(owed(0))))"],
    ["loop { skip }", "loop(block(skip))"],
    ["await b waits s { True }", "await(b waits(signalRef(s))) outline(assertion(truth))"],
    ["await b then { skip }; exit", "await(b block(skip)) exit"],
    ["var x: int = choose 0..n + 1", "var(x typeName choose(0 arithmetic(n 1)))"],
    ["mutex m\ninvariant True;\ninvariant False", "mutex(m assertion(truth)) invariant(assertion(truth))"],
    ["signal s(i) level (1, i) when b", "signal(s i level(1 i) b)"],
    ["signal s level (1) + i when b", "signal(s level(arithmetic(parenthesized(1) i)) b)"],
  ])("%s", (text, tree) => expect(sketchOf(text)).toBe(tree));

  test("`ghost` may be left out inside a `ghost if`", () => {
    const [node] = parse("ghost if a { x = 1; intro; cancel; } else if b { if c { var y = 2; } }").nodes;
    expect(print(node)).toBe(
      "ghost if a { ghost x = 1; ghost intro; ghost cancel; } else if b { ghost if c { ghost var y = 2; } }",
    );
  });

  test.each([
    "ghost if a { fork exit; while b { } }",
    "atomic { f(); loop skip; }",
    "ghost x = f();",
    "assert (b ==> obs(1) * rest above 0);",
    "loop waits s(0..), t(..) { }",
    "for i in 0..n decreases i waits exit { }",
    "proc f(a: int[]) { }",
  ])("%s is left for name resolution to refuse", (text) => expect(problemsOf(text)).toEqual([]));
});

describe("expressions and assertions", () => {
  test.each([
    ["a - b + c * d % e", "fact(arithmetic(a b arithmetic(c d e)))"],
    ["a || b && c == -d || !e", "fact(logical(a logical(b comparison(c unary(d))) unary(e)))"],
    ["a ==> b ==> c", "fact(implication(a implication(b c)))"],
    ["a ? b : c ==> d", "fact(conditional(a b implication(c d)))"],
    ["a ==> b ? c : d", "fact(implication(a conditional(b c d)))"],
    ["a && forall k in 0..n: p || q", "fact(logical(a quantifier(k 0 n logical(p q))))"],
    ["a ==> exists k in 0..n: p ==> q", "fact(implication(a quantifier(k 0 n implication(p q))))"],
    [
      "own(x) * x == 2 * n && n > 0 * credit",
      "own(x) fact(logical(comparison(x arithmetic(2 n)) comparison(n 0))) exitCredits",
    ],
    ["forall k in 0..n: p * own(x)", "fact(quantifier(k 0 n p)) own(x)"],
    ["p * q", "fact(arithmetic(p q))"],
    ["p * (q ==> r)", "fact(arithmetic(p parenthesized(implication(q r))))"],
    ["p * (q ==> credit)", "fact(p) guarded(q assertion(exitCredits))"],
    ["(p ==> False)", "guarded(p assertion(truth))"],
    ["(p ==> q * credit)", "guarded(p assertion(fact(q) exitCredits))"],
    ["(p ? q : credit)", "guarded(p assertion(fact(q)) assertion(exitCredits))"],
    ["((p ==> q) * credit)", "nested(assertion(fact(parenthesized(implication(p q))) exitCredits))"],
    ["rest above n * n > 0", "restAbove(n) fact(comparison(n 0))"],
    ["obs(rest, n + 1, s(0..n) if b, m)", "obs(rest owed(arithmetic(n 1)) owed(signalRef(s range(0 n)) b) owed(m))"],
  ])("%s", (text, parts) => expect(sketchOf(`assert ${text};`)).toBe(`assert(assertion(${parts}))`));

  test.each(["own(a[..n])", "own(a[n..])", "own(a[..])", "own(a[i], 1/2)", "own(t, n)", "credits(2)"])(
    "%s keeps each optional part in its place",
    (part) => expect(print(parse(`assert ${part}`).nodes[0])).toBe(`assert ${part}`),
  );

  test("integers are unbounded", () => {
    expect(sketchOf("x = 0123456789012345678901234567890")).toBe("assign(x 123456789012345678901234567890)");
  });
});

describe("text", () => {
  test.each(["größe", "变量", "𝑛𝟏", "e\u0301", "x₁", "_", "forked", "Exit"])("%s is a name", (name) => {
    expect(sketchOf(`${name} = 1`)).toBe(`assign(${name} 1)`);
  });

  test("each Unicode space is a space", () => {
    const spaces = Array.from({ length: 0x3001 }, (_, code) => String.fromCharCode(code)).filter((character) =>
      /\p{White_Space}/u.test(character),
    );
    expect(spaces).toHaveLength(25);
    for (const space of spaces) expect(sketchOf(`\ufefffork${space}exit`)).toBe("fork(exit)");
  });

  test("∗ is *", () => expect(structureOf(parse("{ credit ∗ a ∗ b }"))).toBe(structureOf(parse("{ credit * a * b }"))));

  test.each(["\n", "\r\n", "\r"])("%j ends a comment", (lineEnd) => {
    expect(sketchOf(`// skip;${lineEnd}exit /* // */;`)).toBe("exit");
  });

  test("no reserved word is a name", () => {
    expect(KEYWORDS.size).toBe(59);
    for (const word of KEYWORDS) {
      expect(problemsOf(`var ${word} = 1;`)).toMatchObject([
        { on: word, message: expect.stringContaining("reserved") },
      ]);
    }
  });
});

describe("everyday code and duties", () => {
  test.each([
    ["x += 1; a[i] -= x--1;", "assign(x 1) assign(cell(a i) arithmetic(x unary(1)))"],
    ["return; return x; return f(); return\n  (x)", "return return(x) return(call(f)) return(parenthesized(x))"],
    ["while (!cas(x, 0, 1)) { }", "loop(callTest(call(cas x 0 1)) block)"],
    ["acquire m(i); release m;", "acquire(m i) release(m)"],
    ["duty times times times;", "duty(times times)"],
    ["duty duty(duty) level duty\n  while\n  duty;", "duty(duty duty level(duty) duty)"],
    [
      "settles times, settles; settles(); settles = 1;",
      "settles(times settles) callStatement(call(settles)) assign(settles 1)",
    ],
    [
      "(skip) times = 1; inline(); inline\nproc inline() { }",
      "group(skip) assign(times 1) callStatement(call(inline)) proc(inline block)",
    ],
    ["{ obs(duty times times if times) }", "outline(assertion(obs(owed(duty times times))))"],
    ["assert forall i in 0..n: (own(a[i]));", "assert(assertion(each(i 0 n nested(assertion(own(a i))))))"],
    ["assert forall i in 0..n: (b) * own(x);", "assert(assertion(fact(quantifier(i 0 n parenthesized(b))) own(x)))"],
  ])("%j", (text, tree) => {
    expect(problemsOf(text)).toEqual([]);
    expect(sketchOf(text)).toBe(tree);
  });

  test("each `!` before a call counts", () => {
    expect(parse("if !(!f()) { } if (!(f())) { }").nodes.map(print)).toEqual(["if f() { }", "if !f() { }"]);
  });
});

describe("on generated programs", () => {
  test("line breaks and comments change nothing", () => {
    const property = fc.property(scatteredText, ({ plain, scattered }) => {
      expect(problemsOf(scattered)).toEqual([]);
      expect(structureOf(parse(scattered))).toBe(structureOf(parse(plain)));
    });
    fc.assert(property, seeded(400));
  });

  test("printing gives the same tree back", () => {
    const property = fc.property(wellFormedText, (text) => {
      const file = parse(text);
      expect(structureOf(parse(file.nodes.map(printTerminated).join(" ")))).toBe(structureOf(file));
    });
    fc.assert(property, seeded(200));
  });

  test("a node's place is its own text", () => {
    const bare = (text: string) => text.replace(/ghost|[\s;]/g, "");
    // The parentheses around a call that is a test leave no trace.
    const barer = (text: string) => bare(text).replace(/[()]/g, "");
    const property = fc.property(wellFormedText, (text) => {
      for (const node of nodesIn(parse(text))) {
        const strip = sketch(node).includes("callTest") ? barer : bare;
        expect(strip(textOf(node))).toBe(strip(print(node)));
        expect(textOf(node)).not.toMatch(/^\s|[\s;]$/);
      }
    });
    fc.assert(property, seeded(60));
  });

  test("piece by piece, the parser accepts only what the grammar matches as a whole", () => {
    const property = fc.property(scatteredText, fc.array(edit, { maxLength: 2 }), ({ scattered }, edits) => {
      const text = edits.reduce((edited, apply) => apply(edited), scattered);
      const tokens = new TokenStream(text, 0, 0);
      let shape = "";
      // Where the contextual words are names takes the pieces to tell.
      if (/\b(?:duty|settles|times)\b/.test(text)) return;
      while (tokens.terminal(shape.length) !== END) shape += String.fromCharCode(tokens.code(shape.length));
      if ("expected" in matchShape(shape, "file")) expect(problemsOf(text)).not.toEqual([]);
    });
    fc.assert(property, seeded(300));
  });
});
