import { describe, expect, test } from "vitest";
import { TextDocument } from "vscode-languageserver-textdocument";
import { KEYWORDS } from "../../server/src/syntax/tokens";
import { BROKEN_ELSEWHERE, useSession } from "./session";

const rich = useSession();
const plain = useSession({ capabilities: {} });

const unmarked = (marked) => marked.replace(/[«»]/g, "") + BROKEN_ELSEWHERE;
const edited = (document, edits) => TextDocument.applyEdits(TextDocument.create("", "", 0, document.text), edits);

/** The text with « and » around each range. */
function marking(document, ranges) {
  const edits = ranges.map((range) => ({ range, newText: `«${document.textAt(range)}»` }));
  return edited(document, edits).replace(BROKEN_ELSEWHERE, "");
}

/** Each marks all the occurrences of one name. The first is the declaration. */
const OCCURRENCES = [
  "shared «x»: int = 0; /* x 😀 */ invariant own(«x»);\r\nsignal s when «x» > 0; «¦x» = «x» + 1;",
  "proc «f»() { fork «f¦»(); } «f»();",
  "signal «s»(i) when true; ghost intro «s»(0); { obs(«s»(0)) } await true waits «¦s»(0);",
  "mutex «m»; acquire «m»; { obs(«¦m») }",
  "proc f(«k»: int) requires «k» > 0 { var v = «¦k»; } proc g(k: int) { var v = k; }",
  "var «v» = 1; proc f() { var v = 2; } fork { var w = «v¦»; } «v» = 3;",
  "if true { var «v» = 1; «¦v» = 2; } else { var v = 1; v = 2; }",
  "for «i» in 0..2 invariant «i» >= 0 { assert «¦i» < 2; } for i in 0..2 { }",
  "assert (forall «k» in 0..2: «¦k» < 2) && exists k in 0..2: k > 0;",
  "signal s(«größe») level «größe» when «grö¦ße» > 0;",
  "shared x: int = 0; duty «times» times x; { obs(«times» times 2) } await true waits «¦times»;",
  "shared «duty»: int = 0; settles «duty»; duty d(i) level (1, «duty») while «duty» > i; cas(«¦duty», 0, 1);",
  "shared a: int[] = 0; mutex m(«i») level «i» invariant own(a[«¦i»]); mutex k(i) level i;",
  "shared a: int[] = 0; assert (forall «k» in 0..2: (own(a[«¦k»]))) * forall k in 2..3: (own(a[k]));",
  "const «n» = 1;\nvar v = «¦n» + ;\nconst m = «n» +;",
  "proc f(«k»: int) {\n  var v = «¦k» + ;\n  v = «k»;\n}\nvar w = k +;",
];

test.each(OCCURRENCES)("definition, references, highlights and rename agree on %s", async (marked) => {
  const text = unmarked(marked);
  const expected = marked.replace("¦", "");
  const { answer: references, document } = await rich.ask("references", text, {
    context: { includeDeclaration: true },
  });
  const ranges = references.map(({ range }) => range);
  expect(marking(document, ranges)).toBe(expected);
  const answerTo = async (method, params) => (await rich.ask(method, text, params)).answer;
  const rangesOf = async (method, params) => (await answerTo(method, params)).map(({ range }) => range);
  expect(await rangesOf("references", { context: { includeDeclaration: false } })).toEqual(ranges.slice(1));
  expect(await rangesOf("definition")).toEqual(ranges.slice(0, 1));
  expect(await rangesOf("documentHighlight")).toEqual(ranges);
  expect((await answerTo("prepareRename")).placeholder).toBe(document.textAt(ranges[0]));
  const [change] = (await answerTo("rename", { newName: "neu_1" })).documentChanges;
  expect(change.textDocument.version).toBe(1);
  expect(edited(document, change.edits)).toBe(unmarked(expected.replace(/«.*?»/g, "neu_1")));
});

test("highlights tell writes from reads", async () => {
  const { answer } = await rich.ask("documentHighlight", "shared a: int[] = 0; ¦a[a[0]] = a[1];");
  expect(answer.map(({ kind }) => kind)).toEqual([3, 3, 2, 2]);
});

test("an update writes its target", async () => {
  const { answer } = await rich.ask("documentHighlight", "shared x: int = 0; swap(¦x, x); x += 1;");
  expect(answer.map(({ kind }) => kind)).toEqual([3, 3, 2, 3]);
});

test.each([
  "shared x: int = 0; sw¦ap(x, 1);",
  "du¦ty d while true;",
  "ex¦it;",
  "// ¦x\nconst x = 1;",
  "nope¦ = 1;",
  "¦",
])("nothing is declared at `%s`", async (text) => {
  expect((await rich.ask("definition", text)).answer).toBeNull();
  expect((await rich.ask("references", text, { context: { includeDeclaration: true } })).answer).toEqual([]);
  await expect(rich.ask("prepareRename", text)).rejects.toMatchObject({ code: -32803 });
});

test("a definition is found where an edit has moved it", async () => {
  const document = await rich.editor.open("proc f() { skip; }\nproc g() { f(); }");
  await document.request("textDocument/definition", { position: document.at("f();") });
  await document.replace("proc f() { skip; }", "\n\nproc f() { exit; }");
  const [{ range }] = await document.request("textDocument/definition", { position: document.at("f();") });
  expect(range.start).toEqual({ line: 2, character: 5 });
});

describe("rename", () => {
  test.each([
    ["var ¦v = 1;", "while", "reserved"],
    ["var ¦v = 1;", "struct", "reserved"],
    ...["", "1a", "a b", "a;", " a", "a//"].map((name) => ["var ¦v = 1;", name, "letters, digits"]),
    ["const ¦a = 1;\nmutex b;", "b", "line 2"],
    ["const ¦a = 1;\n\nproc f() { for i in 0..1 { } }", "i", "line 3"],
    ["const a = 1;\nproc f(¦k: int) { }", "a", "line 1"],
    ["var ¦v = 1;\nfork { var w = 2; }", "w", "line 2"],
    ["var v = 1;\nassert forall ¦k in 0..1: true;", "v", "line 1"],
    ["const ¦a = 1;\nshared b: int = ;", "b", "line 2"],
    ["var ¦a = 1;\nvar b = a +;\nassert b > a;", "b", "line 2"],
    ["var b = 1 +;\nvar ¦a = 2;", "b", "line 1"],
    ["var ¦a = 1;\nwhile a > {\n  var b = 2;\n}", "b", "line 3"],
    ["const ¦a = 1;\nproc f(b: int {\n  assert b > a;\n}", "b", "line 2"],
    ["var ¦a = 1;\nassert b > a;", "b", "line 2"],
    ["shared x: int = 0;\nproc ¦f() { }\nswap(x, 1);", "swap", "line 3 has the built-in"],
    ["shared x: int = 0;\nvar ¦v = 0;\nif cas(x, v, 1) { }", "cas", "line 3 has the built-in"],
  ])("in `%s` refuses `%s`", async (text, newName, reason) => {
    await expect(rich.ask("rename", text, { newName })).rejects.toThrow(reason);
  });

  test("takes a name that is used only out of sight, and gives the plainest client plain changes", async () => {
    const { answer, document } = await plain.ask("rename", "if true { var w = 1; } var ¦v = 2; proc f(w: int) { }", {
      newName: "w",
    });
    expect(edited(document, answer.changes[document.uri])).toBe("if true { var w = 1; } var w = 2; proc f(w: int) { }");
    expect(plain.editor.capabilities.renameProvider).toBe(true);
  });
});

describe("hover", () => {
  const hover = async (text, session = rich) =>
    (await session.ask("hover", text + BROKEN_ELSEWHERE)).answer?.contents.value;

  test("helps with every reserved word, even out of place", async () => {
    const document = await rich.editor.open([...KEYWORDS].join("\n"));
    for (const [line, keyword] of [...KEYWORDS].entries()) {
      const answer = await document.request("textDocument/hover", { position: { line, character: 1 } });
      expect(answer?.contents.value, keyword).toMatch(new RegExp(`\\b${keyword}\\b[^]*\\.$`));
    }
  });

  test.each([
    [
      "// The limit.\nconst n: int where n > 0;\nconst m = ¦n;",
      "const n: int where n > 0\n\nThe limit.\n\nAn open constant",
    ],
    ["// Of the file.\n\nmutex m; // Guards x.\nacquire ¦m;\nrelease m;", "mutex m\n\nGuards x.\n\nIts level is 0"],
    [
      "/**\n * Two\n * lines.\n */\nproc f(ghost a: int) requires a>0 { }\n¦f(1);",
      "proc f(ghost a: int)\n  requires a > 0\n\nTwo\nlines.",
    ],
    ["skip; // Of the skip.\nghost var v = 1 < 2;\nassert ¦v;", "ghost var v: bool\n\n---"],
    ["proc f() {\n  // Seen so far.\n  var seen = 0;\n  seen = ¦seen + ;\n}", "var seen: int\n\nSeen so far."],
  ])("on a name in %j shows its declaration and comment", async (text, start) => {
    expect((await hover(text, plain)).slice(0, start.length)).toBe(start);
  });

  test("keeps a comment's Markdown and HTML as text", async () => {
    const value = await hover("// <img src=x> [a](command:b) **c** ```\nconst _n_ = 1; const m = ¦_n_;");
    expect(value).toBe("```obligo\nconst _n_ = 1\n```\n\n\\<img src=x\\> \\[a\\](command:b) \\*\\*c\\*\\* \\`\\`\\`");
  });

  test.each([
    ["du¦ty d while true;", "follows the state"],
    ["duty d ti¦mes 1;", "How many of a duty"],
    ["shared x: int = 0; sett¦les x;", "finitely often"],
    ["in¦line proc f() { }", "no contract"],
    ["shared x: int = 0; if c¦as(x, 0, 1) { }", "Compare-and-swap"],
    ["const duty = 1; const n = du¦ty;", "const duty = 1"],
  ])("at `%s` tells a word that is not reserved from a name", async (text, help) => {
    expect(await hover(text)).toContain(help);
  });

  test("says nothing of a word in a comment", async () => {
    expect(await hover("// a fo¦rk\n")).toBeUndefined();
  });
});
