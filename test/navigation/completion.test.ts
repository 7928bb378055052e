// biome-ignore-all lint/suspicious/noTemplateCurlyInString: these are snippets
import { describe, expect, test } from "vitest";
import { SNIPPETS } from "../../server/src/ide/navigation/snippets";
import { parse } from "../../server/src/syntax/parse";
import { BROKEN_ELSEWHERE, useSession } from "./session";

const rich = useSession();
const plain = useSession({ capabilities: {} });

const PRELUDE = `const n: int; shared x: int = 0; ghost shared g: int = 0; token t supply 1; mutex m;
signal s(i) when x > i;
// Adds <b>two</b> *numbers*.
proc add(a: int, ghost b: int) returns (sum: int) requires a > 0 { }
proc idle() { }${BROKEN_ELSEWHERE}`;

async function items(marked, session = rich, params = {}) {
  return (await session.ask("completion", PRELUDE + marked, params)).answer ?? [];
}

const labels = async (marked, session = rich, params = {}) =>
  (await items(marked, session, params)).map((item) => item.label);
const item = async (marked, label, session = rich) =>
  (await items(marked, session)).find((found) => found.label === label);

describe("completion", () => {
  test.each([
    ["acquire ¦", "m"],
    ["proc f() {\n  release m¦\n}", "m"],
    ["await x > 0 waits ¦", "s exit"],
    ["while x > 0 waits s(0), ¦ { }", "s exit"],
    ["ghost intro ¦", "s"],
    ["{ own(¦) }", "x g t"],
    ["invariant own(x) * own(¦", "x g t"],
    ["assert holds(s(1), ¦);", "s"],
    ["{ credit(¦", "s"],
    ["{ obs(¦) }", "s m n x g"],
    ["proc f(k: int) ensures obs(1, ¦) { }", "k s m n x g rest"],
    ["{ obs(1 ¦) }", "if"],
    ["var v: ¦", "int bool"],
    ["ghost shared y: ¦", "int bool int[] bool[]"],
    ["proc f(k: int, l: ¦) { }", "int bool"],
    ["proc f(k: int, ¦) { }", "ghost"],
    ["proc f() ¦", "returns requires ensures decreases"],
    ["proc f()\n  requires x > 0\n  en¦\n{\n}", "requires ensures decreases"],
    ["proc f() requires rest ¦", "above"],
    ["while x > 0\n  ¦\n{ }", "invariant decreases waits"],
    ["loop ¦", "skip invariant decreases waits"],
    ["for i ¦", "in"],
    ["for i in 0..n inv¦ { }", "invariant"],
    ["await x > 0 ¦", "waits then"],
    ["await x > 0 waits s(0) ¦", "then"],
    ["signal z(i) ¦", "level when"],
    ["mutex k level 1 ¦", "invariant"],
    ["token u ¦", "supply"],
    ["const c: int ¦", "where"],
    ["const c = 1 + ¦", "n true false"],
    ["signal z(j) level ¦", "j n true false forall exists"],
    ["ghost ¦", "g intro cancel var if shared"],
    ["ghost var w = 1; var v = 1; fork { ghost var u = 1; ghost ¦ }", "u g intro cancel var if"],
    ["x = ¦", "n x add true false choose cas swap fetchAdd"],
    ["if x > 0 { } else ¦", "if"],
    ["var ¦", ""],
    ["proc na¦", ""],
    ["// acquire ¦", ""],
    ["/* acquire ¦ */", ""],
    ["x = 1¦", ""],
  ])("offers at `%s` just: %s", async (marked, expected) => {
    expect((await labels(marked)).join(" ")).toBe(expected);
  });

  test.each([
    ["¦", "proc, shared, fork, ghost intro, idle, x", "break, return, n, g, else, own"],
    ["proc f() { ¦ }", "while, return, x", "proc, shared, break"],
    ["proc f() {\n  loop {\n    br¦\n", "break, continue, return", "proc"],
    ["proc f() { loop { fork { ¦ } } }", "exit", "break, return"],
    ["fork while x > 0 { ¦ }", "break", "return"],
    ["fork { { obs(1) } ¦ }", "exit", "proc, obs"],
    ["fork ( skip; ¦ )", "exit", "proc"],
    ["fork { obs(1) * ¦ } exit;", "credit, own", "exit"],
    ["atomic { ¦ }", "var, if, ghost intro, x", "while, fork, idle, acquire"],
    ["await x > 0 then { x = ¦ }", "x, choose", "add"],
    ["ghost if g > 0 { ¦ }", "g, assert", "x, exit, while"],
    ["ghost if g > 0 { } else { g = ¦ }", "g, x, forall", "add, choose"],
    ["if x > 0 { }\n¦", "else, while", ""],
    ["if x > 0 { } else { }\n¦", "while", "else"],
    ["x = 1\n¦", "while", "true"],
    ["var v = 1; ghost var w = 2; if ¦", "v, x, n", "w, g, forall, own, s"],
    ["var v = 1; ghost var w = 2; assert ¦", "v, w, g, forall, own, obs, credit", "rest above, s, idle"],
    ["assert x > ¦", "g", "own"],
    ["assert forall k in 0..n: ¦", "k", ""],
    ["assert (forall k in 0..n: k > 0) && ¦", "n", "k"],
    ["invariant own(x) * (x > 0 ==> ¦", "own, holds, credit", "obs, credits"],
    ["proc f(k: int) returns (r: int) requires ¦ { }", "k, obs, rest above", "r"],
    ["proc f(k: int) returns (r: int) ensures ¦ { }", "k, r", "rest above"],
    ["proc f(k: int) decreases ¦ { }", "k, n", "x"],
    ["var v = 1; proc f(k: int, ghost l: int) returns (r: int) { var w = 1; r = ¦", "k, r, w", "l, v"],
    ["proc f(k: int) returns (r: int) { var w = 1; ¦", "r, w", "k"],
    ["var v = 1; var w = ¦; var later = 2;", "v", "w, later"],
    ["if x > 0 { var v = 1; } (var u = 1;) fork var z = 1; x = ¦", "u", "v, z"],
    ["for i in 0..n { var v = 1; fork { ¦ } }", "x", "v, i"],
    ["for i in 0..n { var v = 1; fork { x = ¦ } }", "v, i", ""],
    ["while x > 0 waits s(¦", "n", "x, g"],
    ["add(¦", "x", "g"],
    ["add(1, ¦", "x, g", ""],
    ["proc f(k: int { var v = 1; x = ¦ }", "k, v", ""],
  ])("offers at `%s`: %s; but not: %s", async (marked, present, absent) => {
    const offered = await labels(marked);
    expect(offered).toEqual(expect.arrayContaining(present.split(", ")));
    expect(offered.filter((label) => absent.split(", ").includes(label))).toEqual([]);
  });

  const DUTIES = `duty d(i) while x > i; mutex row(i); shared y: int = 0;
inline proc ready() returns (ok: bool) { } proc draw() returns (ghost k: int) { }\n`;

  test.each([
    ["await x > 0 waits ¦", "s d exit"],
    ["await x > 0 waits d(¦", "n x true false forall exists"],
    ["{ obs(¦) }", "s d m row n x g y"],
    ["{ obs(1, d(0) ¦) }", "times if"],
    ["{ obs(d(0) times 2 ¦) }", "if"],
    ["{ obs(d(0) times ¦) }", "n x g y true false forall exists"],
    ["{ credit(¦", "s"],
    ["duty ¦", ""],
    ["duty e(j) ¦", "level while times"],
    ["duty e(j) level 1\n  while ¦", "j n x g y true false forall exists"],
    ["duty e level (¦", "n true false forall exists"],
    ["duty e level (1, ¦", "n x g y true false forall exists"],
    ["duty e times x ¦", ""],
    ["mutex k(j) invariant j > ¦", "j n x g y true false forall exists"],
    ["settles x, ¦", "x g y"],
    ["inline ¦", "proc"],
    ["inline proc f() ¦", "returns"],
    ["proc f() returns (¦", "ghost"],
    ["cas(¦", "x y"],
    ["x += ¦", "n x y true false"],
    ["while (!¦", "n x y ready true false cas swap"],
    ["while x > 0 && ¦", "n x y true false"],
    ["atomic { if ¦", "n x y true false cas swap"],
    ["await ¦", "n x y true false cas"],
    ["ghost var v = ¦", "n x g y draw true false forall exists"],
    ["proc f() returns (r: int) { return ¦", "r n x y add ready f true false choose cas swap fetchAdd"],
    [
      "var duty = 1; var times = 2; var swap = 3; duty = ¦",
      "swap times duty n x y add ready true false choose cas fetchAdd",
    ],
    ["var times = 2; x = times ¦", ""],
  ])("beside duties, offers at `%s` just: %s", async (marked, expected) => {
    expect((await labels(DUTIES + marked)).join(" ")).toBe(expected);
  });

  test("a call comes with a place for each argument, and with its contract and comment as text", async () => {
    const { answer, document } = await rich.ask("completion", `${PRELUDE}/* 😀 */ a¦d`);
    const add = answer.find(({ label }) => label === "add");
    expect(add).toMatchObject({ insertTextFormat: 2, textEdit: { newText: "add(${1:a}, ${2:b});" } });
    expect(document.textAt(add.textEdit.range)).toBe("ad");
    expect(add.documentation.value).toContain("requires a > 0");
    expect(add.documentation.value).toContain("Adds \\<b\\>two\\</b\\> \\*numbers\\*.");
  });

  test("a word that is being corrected brings no snippet", async () => {
    expect((await item("ad¦(1, 2);", "add")).textEdit.newText).toBe("add");
    expect((await item("whi¦ x > 0 { }", "while")).textEdit.newText).toBe("while");
    expect((await item("fork { whi¦ }", "while")).textEdit.newText).toContain("while ${1:");
  });

  test("the plainest client gets no snippets, no Markdown and only the first kinds", async () => {
    const offered = [
      ...(await items("¦", plain)),
      ...(await items("{ obs(¦", plain)),
      ...(await items("assert ¦", plain)),
    ];
    expect(offered.length).toBeGreaterThan(30);
    for (const { label, textEdit, insertTextFormat, kind, documentation = "" } of offered) {
      expect([textEdit.newText, insertTextFormat, typeof documentation]).toEqual([label, 1, "string"]);
      expect(label).toMatch(/^[\w ]+$/);
      expect(kind).toBeLessThanOrEqual(18);
    }
  });

  test("a typed space or bracket opens the list only where few names fit", async () => {
    const typed = { context: { triggerKind: 2, triggerCharacter: " " } };
    expect(await labels("acquire ¦", rich, typed)).toEqual(["m"]);
    expect(await labels("x = ¦", rich, typed)).toEqual([]);
  });

  test("each snippet for a statement or a declaration parses as it is inserted", async () => {
    const bodies = (await items("¦")).flatMap(({ textEdit, insertTextFormat }) =>
      insertTextFormat === 2 ? textEdit.newText : [],
    );
    expect(bodies).toContain(SNIPPETS.proc.body);
    for (const body of bodies) expect(parse(body.replace(/\$\{\d:(\w+)\}|\$\d/g, "$1")).problems, body).toEqual([]);
  });
});

describe("signature help", () => {
  test.each([
    ["add(¦", "add(«a: int», ghost b: int) returns (sum: int)"],
    ["x = add((1 + 2), 3¦);", "add(a: int, «ghost b: int») returns (sum: int)"],
    ["proc f() {\n  fork add(x1¦\n}", "add(«a: int», ghost b: int) returns (sum: int)"],
    ["add(1, (2 + ¦", "add(a: int, «ghost b: int») returns (sum: int)"],
    ["{ obs(1, s(¦)) }", "s(«i: int»)"],
    ["{ obs(s(0), ¦) }", "obs(«item, …»)"],
    ["{ own(x, ¦", "own(variable, «share»)"],
    ["{ own(t, ¦", "own(token, «units: int»)"],
    ["assert credits(¦", "credits(«count: int»)"],
    ["while !cas(x, ¦", "cas(variable, «old», next) returns (stored: bool)"],
    ["fetchAdd(¦", "fetchAdd(«variable», amount: int) returns (old: int)"],
    ["proc swap(k: int) { } swap(¦", "swap(«k: int»)"],
    ["duty d(i, j) while true; { obs(d(1, ¦", "d(i: int, «j: int»)"],
    ["mutex row(i); acquire row(¦", "row(«i: int»)"],
    ["add(1, 2)¦", undefined],
    ["proc add(¦", undefined],
    ["x = (¦", undefined],
    ["// add(¦", undefined],
  ])("at `%s` is %s", async (marked, expected) => {
    const { answer } = await rich.ask("signatureHelp", PRELUDE + marked);
    const { label, parameters } = answer?.signatures[0] ?? {};
    const [start, end] = parameters?.[answer.activeParameter].label ?? [];
    expect(label && `${label.slice(0, start)}«${label.slice(start, end)}»${label.slice(end)}`).toBe(expected);
  });

  test("gives the plainest client strings", async () => {
    const { answer } = await plain.ask("signatureHelp", `${PRELUDE}add(¦`);
    expect(answer.signatures[0].parameters).toEqual([{ label: "a: int" }, { label: "ghost b: int" }]);
    expect(answer.signatures[0].documentation).toBe("requires a > 0\n\nAdds <b>two</b> *numbers*.");
  });
});
