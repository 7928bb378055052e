import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { afterAll, describe, expect, test } from "vitest";
import { BROKEN_ELSEWHERE, useSession } from "./session";

const folder = mkdtempSync(join(tmpdir(), "obligo symbols é-"));
afterAll(() => rmSync(folder, { recursive: true }));

const rich = useSession();
const plain = useSession({ capabilities: {}, workspaceFolders: [{ uri: pathToFileURL(folder).href, name: "work" }] });
const withGrammar = useSession({
  capabilities: { textDocument: { semanticTokens: { augmentsSyntaxTokens: true }, foldingRange: { rangeLimit: 1 } } },
});

const PROGRAM = `// One,
// two.
const n: int where n > 0;
invariant true;
proc work(k: int) returns (r: int)
  requires k > 0
{
  if k > 1 {
    var v = 1;
  } else {
    fork (
      var w = 2;
    )
  }
}
var top = 1;
fork work(top);${BROKEN_ELSEWHERE}shared half: `;

describe("document symbols", () => {
  test("nest locals and threads in what holds them", async () => {
    const { answer, document } = await rich.ask("documentSymbol", PROGRAM);
    const shown = ({ name, children }) => (children.length > 0 ? `${name}(${children.map(shown).join(" ")})` : name);
    expect(answer.map(shown)).toEqual([
      "n",
      "invariant",
      "work(v fork(w))",
      "main thread(top fork)",
      "unfinished",
      "half",
    ]);
    expect(answer.slice(0, 3).map(({ detail }) => detail)).toEqual([
      "int where n > 0",
      "true",
      "(k: int) returns (r: int)",
    ]);
    expect(document.textAt(answer[2].selectionRange)).toBe("work");
    expect([answer[2].range.start.line, answer[2].range.end.line]).toEqual([4, 14]);
  });

  test("list duties, `settles` and inline procedures", async () => {
    const text = "shared x: int = 0; duty d(i) times x; settles x; inline proc f(k: int) { }";
    const { answer } = await rich.ask("documentSymbol", text);
    expect(answer.slice(1).map(({ name, detail }) => `${name}: ${detail}`)).toEqual([
      "d: (i) times x",
      "settles: x",
      "f: (k: int)",
    ]);
  });

  test("are flat, and of the first kinds, for the plainest client", async () => {
    const { answer, document } = await plain.ask("documentSymbol", "signal s when true; proc f() { var v = 1; }");
    expect(answer).toMatchObject([
      { name: "s", kind: 11, location: { uri: document.uri } },
      { name: "f", kind: 12 },
      { name: "v", containerName: "f" },
    ]);
  });
});

test("workspace symbols come from open documents, and from the files that are not open", async () => {
  mkdirSync(join(folder, "deep"));
  mkdirSync(join(folder, "node_modules"));
  symlinkSync(folder, join(folder, "deep", "loop"));
  writeFileSync(join(folder, "deep", "a.obl"), Buffer.from("\ufeff\nproc takeTicket() { }", "utf16le"));
  writeFileSync(join(folder, "b.obl"), "const savedTicket = 1;");
  writeFileSync(join(folder, "binary.obl"), Buffer.from([0, 1, 2, 0]));
  writeFileSync(join(folder, "node_modules", "c.obl"), "const foreignTicket = 1;");
  const search = (query) => plain.editor.request("workspace/symbol", { query });
  const names = async (query) => (await search(query)).map(({ name }) => name).sort();
  expect(await names("TICKET")).toEqual(["savedTicket", "takeTicket"]);

  await plain.editor.open(
    `const typedTicket = 1; mutex other;${BROKEN_ELSEWHERE}`,
    pathToFileURL(join(folder, "b.obl")).href,
  );
  expect(await names("ticket")).toEqual(["takeTicket", "typedTicket"]);
  const uri = pathToFileURL(join(folder, "deep", "a.obl")).href;
  expect(await search("tkt")).toContainEqual(expect.objectContaining({ location: { uri, range: expect.anything() } }));

  writeFileSync(join(folder, "deep", "a.obl"), "proc dropAnyTicket() { }");
  expect(await names("")).toEqual(["dropAnyTicket", "other", "typedTicket", "unfinished"]);
});

test("folds keep closing brackets in sight, and stay within the client's limit", async () => {
  const folds = async (session, text) =>
    (await session.ask("foldingRange", text)).answer.map(
      ({ startLine, endLine, kind = "" }) => `${startLine}-${endLine}${kind}`,
    );
  const expected = ["0-1comment", "4-13", "6-13", "7-8", "9-12", "10-11", "17-18"];
  expect(await folds(rich, PROGRAM)).toEqual(expected);
  expect(await folds(rich, PROGRAM.replaceAll("\n", "\r\n"))).toEqual(expected);
  expect(await folds(withGrammar, PROGRAM)).toEqual(["0-1comment"]);
});

describe("semantic tokens", () => {
  async function tokens(session, text, range) {
    const { answer, document } = await session.ask(`semanticTokens/${range ? "range" : "full"}`, text, { range });
    return decoded(session, document, answer.data);
  }

  function decoded(session, document, data) {
    const { tokenTypes, tokenModifiers } = session.editor.capabilities.semanticTokensProvider.legend;
    const found = [];
    for (let at = 0, line = 0, character = 0; at < data.length; at += 5) {
      const [lines, characters, length, type, bits] = data.slice(at, at + 5);
      [line, character] = [line + lines, lines > 0 ? characters : character + characters];
      const text = document.textAt({ start: { line, character }, end: { line, character: character + length } });
      found.push({
        text,
        style: [tokenTypes[type], ...tokenModifiers.filter((_, bit) => bits & (1 << bit))].join("."),
      });
    }
    return found;
  }

  test.each([
    ["ghost var g = 1; var v = 2; { obs(v) } assert g > 0;", "ghost var g = 1 obs v assert g > 0"],
    [
      "shared x: int = 0; signal s when x > 0; await x > 1 waits s then { ghost intro; }",
      "signal s when x > 0 waits s ghost intro",
    ],
    ["proc f(a: int, ghost b: int) requires a > b { f(1, a); }", "ghost b int requires a > b a"],
    ["shared x: int = 0; duty d times x; settles x; mutex m(i) level i;", "duty d times x settles x i level i"],
    [
      "inline proc f(a: int) returns (ghost r: int) { return a; } ghost var t = f(1);",
      "inline ghost r int a ghost var t =",
    ],
    ["mutex m level 2; loop decreases 1 { ghost if true { /* c */ } acquire m; }", "level 2 decreases 1 ghost if true"],
  ])("in `%s` mark as ghost: %s", async (text, expected) => {
    for (const session of [rich, withGrammar]) {
      const ghost = (await tokens(session, text + BROKEN_ELSEWHERE)).filter(({ style }) => style.endsWith("ghost"));
      const texts = ghost.map((token) => token.text).join(" ");
      expect(texts).toBe(session === withGrammar ? expected.replace("obs ", "") : expected);
    }
  });

  test("tell names apart, and leave the rest to a client's own grammar", async () => {
    const found = await tokens(withGrammar, "const n = 1; /* 😀 */ proc f(p: int) { var v = n + p; f(v +); }");
    expect(found.map(({ text, style }) => `${text}:${style}`)).toEqual([
      "n:variable.declaration.readonly.static",
      "f:function.declaration",
      "p:parameter.declaration.readonly",
      "v:variable.declaration",
      "n:variable.readonly.static",
      "p:parameter.readonly",
      "f:function",
    ]);
  });

  test("colour a word that is not reserved by what it is", async () => {
    const text = "shared times: int = 0; duty duty times times; var inline = swap(times, 1); proc cas() { } cas();";
    const found = (await tokens(plain, text)).filter(({ text }) => /times|duty|inline|swap|cas/.test(text));
    expect(found.map(({ style }) => style.replace(/\.(?!defaultLibrary)\w+/g, "")).join(" ")).toBe(
      "variable keyword event keyword variable variable function.defaultLibrary variable function function",
    );
  });

  test("colour all for a client with no grammar, line by line, and within a range", async () => {
    const text = "/* a\r\n\r\nb */ skip; // c\r\nexit;\r\nloop skip; // d";
    const texts = async (range) => (await tokens(plain, text, range)).map((token) => token.text);
    expect(await texts()).toEqual(["/* a", "b */", "skip", "// c", "exit", "loop", "skip", "// d"]);
    expect(await texts({ start: { line: 3, character: 0 }, end: { line: 4, character: 0 } })).toEqual(["exit"]);
  });

  test.each([
    [
      "const x = 0;\nproc f() { var v = x; }",
      "const x",
      "shared x: int",
      "variable.readonly.static",
      "variable.static",
    ],
    ["var x = 0;\nvar v = x;", "var x", "ghost var x", "variable", "variable.ghost"],
  ])("follow an edit to a declaration elsewhere in %j", async (text, from, to, before, after) => {
    const document = await withGrammar.editor.open(text);
    const last = async () =>
      decoded(withGrammar, document, (await document.request("textDocument/semanticTokens/full")).data).at(-1);
    expect((await last()).style).toBe(before);
    await document.replace(from, to);
    expect((await last()).style).toBe(after);
  });
});
