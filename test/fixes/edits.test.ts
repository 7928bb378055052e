import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { Draft } from "../../server/src/edit/draft";
import { Attempts } from "../../server/src/fixes/attempt";
import { nodesIn } from "../../server/src/fixes/footprint";
import { editsBetween } from "../../server/src/ide/code-actions/edits";
import { erasedText } from "../../server/src/resolve/erase";
import { loadProgram } from "../../server/src/resolve/load";
import { applyEdits } from "../../server/src/syntax/source-file";
import { tokensOf } from "../../server/src/syntax/tokens";
import { check, verifier } from "../support/check";
import { obl } from "./support";

/** `first(kind, n)` is the n-th node of that kind. */
function edited(text: string, change, options = {}) {
  const { file } = loadProgram(text);
  const draft = new Draft(file, options);
  change(draft, (kind, index = 0) => nodesIn(file.nodes, kind)[index]);
  return draft.text();
}

const intro = (draft, first) => draft.insertBefore(first("exit"), "ghost intro");
const handover = (draft, first) => draft.setHandover(first("fork"), "obs(1)");

describe("statements", () => {
  test.each([
    ["on a line of its own", "fork {\n\texit;\n}", intro, "fork {\n\tghost intro;\n\texit;\n}"],
    ["within a line", "skip; exit", intro, "skip; ghost intro; exit"],
    ["with the file's line ends", "skip;\r\nexit;\r\n", intro, "skip;\r\nghost intro;\r\nexit;\r\n"],
    ["with lone carriage returns", "skip;\rexit;", intro, "skip;\rghost intro;\rexit;"],
    ["above a statement's comment", "skip;\n// Stop.\nexit;", intro, "skip;\nghost intro;\n// Stop.\nexit;"],
    ["below the file's comment", "// A file.\nexit;", intro, "// A file.\nghost intro;\nexit;"],
    ["in braces that it adds", "fork exit; // 😀\n", handover, "fork {\n  { obs(1) }\n  exit;\n} // 😀\n"],
    ["in braces within a line", "fork exit; skip", handover, "fork { { obs(1) } exit; } skip"],
    ["in a group", "fork (exit); skip", handover, "fork ({ obs(1) } exit); skip"],
    ["in an empty block", "fork {}", handover, "fork { { obs(1) } }"],
    [
      "after a step outside brackets",
      "fork { obs(0) } exit; skip",
      intro,
      "fork { { obs(0) } ghost intro; exit; } skip",
    ],
    [
      "indenting a long body that it brackets",
      "fork if true {\n    exit;\n}\n",
      handover,
      "fork {\n    { obs(1) }\n    if true {\n        exit;\n    }\n}\n",
    ],
    [
      "behind a comment, ending the statement before",
      "skip // last",
      (draft) => draft.append("main", "ghost cancel"),
      "skip; // last\nghost cancel;",
    ],
  ])("writes %s", (_, before, change, after) => expect(edited(before, change)).toBe(after));

  test.each([
    ["skip;\n  { obs(0) }\nexit;", "skip;\nexit;"],
    ["skip { obs(0) } exit", "skip; exit"],
    ["{ obs(0) } // why\nexit;", "// why\nexit;"],
    ["{ obs(0) /* none */ }\nexit;", "/* none */\nexit;"],
    ["fork { obs(0) } exit", "fork exit"],
  ])("removes the outline step of %j", (before, after) => {
    expect(edited(before, (draft, first) => draft.remove(first("outline")))).toBe(after);
  });

  test("spreads a list over lines when asked", () => {
    expect(edited("fork { skip; exit }", intro, { spread: true })).toBe("fork {\n  skip;\n  ghost intro;\n  exit;\n}");
  });
});

describe("clauses, parts and declarations", () => {
  test("a new contract stands on lines of its own, in the usual order", () => {
    const text = edited("proc f(a: int) { // note\n  skip;\n}\n", (draft, first) => {
      draft.addClause(first("proc"), "decreases a").addClausePart(first("proc"), "ensures", "False");
      draft.addClausePart(first("proc"), "requires", "credit").addClausePart(first("proc"), "requires", "obs(0)");
    });
    expect(text).toBe(
      "proc f(a: int)\n  requires obs(0) * credit\n  ensures False\n  decreases a\n{ // note\n  skip;\n}\n",
    );
  });

  test("a clause joins those on the heading's line", () => {
    const text = edited("while true waits exit { }\nawait true", (draft, first) => {
      draft.addClause(first("loop"), "decreases 1").addClause(first("await"), "waits exit");
      draft.append("main", "ghost intro");
    });
    expect(text).toBe("while true decreases 1 waits exit { }\nawait true waits exit;\nghost intro;");
  });

  test("a permission goes before what reads it, and facts are joined by `&&`", () => {
    const text = edited("assert credits(x) * x > 0 || y > 0;", (draft, first) => {
      draft.addPart(first("assertion"), "own(x)").addPart(first("assertion"), "x < 3");
    });
    expect(text).toBe("assert own(x) * credits(x) * (x > 0 || y > 0) && x < 3;");
  });

  test("declarations go after their kind, or else first", () => {
    const declare = (draft) => draft.declare("signal s when b").declare("invariant own(b)");
    expect(edited("shared b: bool = false;\n\nexit;\n", declare)).toBe(
      "shared b: bool = false;\n\ninvariant own(b);\nsignal s when b;\n\nexit;\n",
    );
    expect(edited("// A file.\nexit;\n", declare)).toBe("// A file.\ninvariant own(b);\nsignal s when b;\n\nexit;\n");
  });
});

test("whatever the layout, added and removed annotations leave the code, its comments and its line ends", () => {
  const gap = fc.constantFrom(" ", " ", "\r\n", "\r\n\t", " /* a } */ ", " // b;\r\n", "\r\n// c\r\n  ");
  const { list } = fc.letrec((tie) => ({
    list: fc.array(tie("statement"), { minLength: 1, maxLength: 3 }).map((all) => all.join("; ")),
    statement: fc.oneof(
      { maxDepth: 3 },
      fc.constantFrom("exit", "loop skip", "skip { obs(0) } skip", "fork { }", "fork { obs(0) } exit"),
      tie("statement").map((body) => `fork ${body}`),
      tie("list").chain((body) => fc.constantFrom(`fork { ${body} }`, `fork (${body})`, `(${body})`)),
    ),
  }));
  const comments = (text) => tokensOf(text).flatMap(({ kind, text }) => (kind === "comment" ? text : []));
  const choices = fc.infiniteStream(fc.nat(5));
  const property = fc.property(list, fc.infiniteStream(gap), choices, fc.boolean(), (code, gaps, picks, spread) => {
    const program = loadProgram(`${code.replaceAll(" ", () => gaps.next().value)}\r\n`);
    const draft = new Draft(program.file, { spread });
    for (const node of nodesIn(program.file.nodes, "exit", "spin", "fork", "outline")) {
      const pick = picks.next().value;
      if (node.kind === "outline") {
        if (pick < 3) draft.remove(node);
      } else if (pick === 0) draft.insertBefore(node, "ghost intro");
      else if (pick === 1) draft.insertAfter(node, "{ False }");
      else if (pick === 2 && node.kind === "fork") draft.append(node, "ghost cancel");
      else if (pick === 3 && node.kind === "fork") draft.prepend(node, "ghost intro");
    }
    const text = draft.text();
    const after = loadProgram(text);
    expect(after.problems, text).toEqual([]);
    expect(erasedText(after), text).toBe(erasedText(program));
    expect(comments(text)).toEqual(comments(program.file.text));
    expect(text).not.toMatch(/[^\r]\n|\r[^\n]/);
    expect(applyEdits(program.file.text, editsBetween(program.file.text, text))).toBe(text);
  });
  fc.assert(property, { seed: 2, numRuns: 400 });
});

describe("the check of a candidate", () => {
  const original = obl`
    const n: int;
    shared x: int = 0;
    ghost shared g: int = 0;
    mutex m invariant own(g) * g >= 0;
    invariant own(x) * x >= 0 && x < 9;
    signal s when x > 0;
    proc f() returns (r: int) ensures r == 0 { assert r < 1; }
    ghost var seen = 1;
    skip;`;
  const judge = async (from: string, to: string) => {
    expect(original).toContain(from);
    return new Attempts(await check(original), verifier).check(original.replace(from, to));
  };

  test.each([
    ["changes what runs", "skip;", "exit;"],
    ["does not parse", "skip;", "{ obs( } skip;"],
    ["names what is not declared", "skip;", "ghost intro t; skip;"],
    ["weakens an assert", "r < 1", "r < 2"],
    ["drops an ensures fact", "ensures r == 0", ""],
    ["weakens the invariant", " && x < 9", ""],
    ["weakens a mutex's invariant", " * g >= 0", ""],
    ["changes a signal's condition", "when x > 0", "when x > 1"],
    ["changes ghost code", "seen = 1", "seen = 2"],
    ["adds a where", "const n: int", "const n: int where n > 0"],
    ["adds a requires that nothing can meet", "ensures", "requires n > 0 && n < 0 ensures"],
    ["requires False", "ensures", "requires False ensures"],
  ])("refuses a text that %s", async (_, from, to) => expect(await judge(from, to)).toBeUndefined());

  test.each([
    ["x < 9", "x < 9 && x < 8"],
    ["signal s", "signal s level 2"],
    ["ensures", "requires n > 0 ensures"],
    ["skip;", "ghost intro; ghost cancel; skip;"],
  ])("lets %j become %j", async (from, to) => expect((await judge(from, to))?.verified).toBe(true));
});
