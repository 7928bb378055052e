import { expect, test } from "vitest";
import { obligo, scratch } from "../support/cli";
import { BROKEN_PROCEDURE, given, useServer, viewAt } from "./support";

const open = useServer();

test("a program of the paper has its derivation, each conclusion before its premises", async () => {
  const document = await open(given("core/wait-for-exit"));
  const { rows, current } = (await viewAt(document, "derivation", "exit;")).proof.inferences;
  expect(rows[0]).toMatchObject({ depth: 0, pre: "obs(0)", command: "fork exit; loop skip", post: "obs(0)" });
  expect(rows[current]).toMatchObject({ rule: "PR-Exit", pre: "obs(1)", post: "False", premises: [] });
  expect(document.textAt(rows[current].range)).toBe("exit");
  expect(rows.map((row) => row.rule)).toEqual(expect.arrayContaining(["PR-Fork", "PR-Loop", "VS-ObCredIntro"]));
  expect(rows.flatMap((row) => row.premises)).toHaveLength(rows.length - 1);
  for (const [index, row] of rows.entries())
    if (row.premises[0]) expect(rows[index + 1]).toMatchObject(row.premises[0]);
});

test.each(["", BROKEN_PROCEDURE])(
  "other code has its outline, with the rule at each statement (%j)",
  async (damage) => {
    const document = await open(given("signals/ticket-lock") + damage);
    const { proof } = await viewAt(document, "derivation", "await");
    expect(proof).toMatchObject({ kind: "outline", unit: { text: "lock" } });
    const { rows, current } = proof.lines;
    expect(rows.flatMap((row) => row.rule ?? [])).toEqual([
      "Atomic",
      "Assign",
      "Assign",
      "Signal-Intro",
      "Await",
      "Ghost",
    ]);
    expect(rows[current].range.start).toEqual(document.at("await"));
    expect(rows[current - 1]).toMatchObject({ kind: "state", text: expect.stringContaining("obs(rest, served(t))") });
  },
);

test("code that does not verify has no derivation and no LaTeX, but its errors", async () => {
  const document = await open("fork exit;\nloop skip;\n");
  expect(await viewAt(document, "derivation", "loop")).toMatchObject({
    proof: { kind: "none", reason: "failed" },
    problems: [{ code: "missing-credit" }],
  });
  expect(await document.request("obligo/latex")).toEqual({ version: 1 });
});

test.each(["core/two-waiters", "signals/flag"])("the LaTeX of %s is that of the command", async (name) => {
  const folder = scratch({ "a.obl": given(name) });
  const { stdout } = await obligo(["proof", "--format", "latex", `${folder}/a.obl`]);
  const { latex } = await (await open(given(name))).request("obligo/latex");
  expect(latex).toContain("\\begin{document}");
  expect(latex.trim()).toBe(stdout.trim());
});
