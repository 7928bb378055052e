import { chmodSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { obligo, scratch } from "../support/cli";

const BARE = "// Wait.\nfork exit;\nloop skip;\n";
const PROVED = "// Wait.\nghost intro;\nfork {\n  { obs(1) }\n  exit;\n}\nloop skip;\n";
const DIVERGING = "shared a: bool = false;\nfork { await a; }\nskip;\n";

const read = (folder: string, name: string) => readFileSync(join(folder, name), "utf8");

test("without --write it prints the result and leaves the file", async () => {
  const cwd = scratch({ "a.obl": BARE });
  expect(await obligo(["fix", "a.obl"], { cwd })).toEqual({ status: 0, stdout: PROVED, stderr: "" });
  expect(read(cwd, "a.obl")).toBe(BARE);
  expect(await obligo(["fix", "a.obl", "a.obl"], { cwd })).toMatchObject({ status: 2, stdout: "" });
});

test("--write changes what it can prove and nothing else, and a second run changes nothing", async () => {
  const cwd = scratch({ "a.obl": BARE, "b.obl": "loop skip;\n", "c.obl": "fork exit\nskip" });
  const first = await obligo(["fix", "--write", "."], { cwd });
  expect(first.status).toBe(1);
  for (const line of [
    "a.obl: proof completed",
    "b.obl:1:1: No proof exists",
    "c.obl: not verified, and left as it was",
  ]) {
    expect(first.stdout).toContain(line);
  }
  expect(["a.obl", "b.obl", "c.obl"].map((name) => read(cwd, name))).toEqual([
    PROVED,
    "loop skip;\n",
    "fork exit\nskip",
  ]);
  const { ino } = statSync(join(cwd, "a.obl"));
  expect(await obligo(["fix", "--write", "a.obl"], { cwd })).toMatchObject({
    status: 0,
    stdout: "a.obl: already verified\n",
  });
  expect(statSync(join(cwd, "a.obl")).ino).toBe(ino);
});

test("--write keeps the encoding and the line ends", async () => {
  const encoded = (text: string) => Buffer.from(`\ufeff${text.replaceAll("\n", "\r\n")}`, "utf16le");
  const cwd = scratch({ "a.obl": encoded(BARE) });
  expect((await obligo(["fix", "--write", "a.obl"], { cwd })).status).toBe(0);
  expect(readFileSync(join(cwd, "a.obl"))).toEqual(encoded(PROVED));
});

test("a program that diverges comes back as it was, with the schedule", async () => {
  const { status, stdout, stderr } = await obligo(["fix", "-"], { stdin: DIVERGING });
  expect({ status, stdout }).toEqual({ status: 1, stdout: DIVERGING });
  expect(stderr).toMatch(/-:2:8: For ever, step \d+: .*await a/);
});

test("JSON tells of each file as it is afterwards", async () => {
  const cwd = scratch({ "a.obl": BARE, "b.obl": DIVERGING, "c.obl": BARE });
  chmodSync(join(cwd, "c.obl"), 0o444);
  const { status, stdout } = await obligo(["fix", "--write", "--format", "json", ".", "none.obl"], { cwd });
  expect(status).toBe(2);
  expect(JSON.parse(stdout).files).toMatchObject([
    { path: "a.obl", verified: true, changed: true, diagnostics: [] },
    { path: "b.obl", verified: false, changed: false, stuck: { exploration: { verdict: "diverges" } } },
    { path: "c.obl", verified: false, changed: false, diagnostics: [{ code: "missing-credit" }] },
    { path: "none.obl", verified: false, diagnostics: [{ code: "unreadable-file" }] },
  ]);
});

test("JSON holds the new text when no file is written", async () => {
  const { stdout } = await obligo(["fix", "--format", "json", "-"], { stdin: BARE });
  expect(JSON.parse(stdout)).toEqual({
    files: [{ path: "-", verified: true, changed: true, diagnostics: [], text: PROVED }],
  });
});
