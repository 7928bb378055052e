import { readFileSync, symlinkSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { sarifOf } from "../../server/src/cli/output/sarif/log";
import { fileDiagnostic } from "../../server/src/ide/diagnostics";
import { COMMAND, execute, obligo, ROOT, scratch } from "../support/cli";
import { givenProgram } from "../support/editors";
import { testWith } from "../support/tools";

const UNPROVED = "fork exit;\nloop skip;\n";

/** Runs the command with a terminal for its output, as Python's standard library can make one. */
function onTerminal(args: string[], cwd: string, env: Record<string, string | undefined> = {}) {
  const script = "import os, pty, sys; sys.exit(os.waitstatus_to_exitcode(pty.spawn(sys.argv[1:])))";
  return execute("python3", ["-c", script, process.execPath, COMMAND, ...args], {
    cwd,
    env: { TERM: "xterm", NO_COLOR: undefined, ...env },
  });
}

describe("text", () => {
  test("names each file's verdict, and shows the source line with carets", async () => {
    const cwd = scratch({ "good.obl": "exit;", "bad.obl": UNPROVED });
    const { status, stdout, stderr } = await obligo(["check", "good.obl", "bad.obl"], { cwd });
    expect([status, stderr]).toEqual([1, ""]);
    expect(stdout).toMatch(
      /^good\.obl: verified\nbad\.obl:2:1: error\[missing-credit\]: .+\n {3}2 \| loop skip;\n {5}\| \^{9}\n/,
    );
    expect(stdout).toMatch(
      /bad\.obl: not verified \(1 error\)\n\n1 of 2 files verified\.\n.* obligo decide bad\.obl\n$/,
    );
  });

  test("points to `decide` with a path that a shell takes as it is", async () => {
    const { stdout } = await obligo(["check", "."], { cwd: scratch({ "-it's $a.obl": UNPROVED }) });
    expect(stdout.split("\n").at(-2)).toContain(`obligo decide './-it'\\''s $a.obl'`);
  });

  test("shows related places", async () => {
    const { stdout } = await obligo(["check", "-"], {
      stdin: "ghost intro;\nfork { { obs(1) * credit } exit; }\nloop skip;",
    });
    expect(stdout).toMatch(/-:2:\d+: note: .+\n {3}2 \| fork /);
  });

  test("puts the carets under the place past tabs, wide and combining characters", async () => {
    const { stdout } = await obligo(["check", "-"], { stdin: "\t/* 😀漢e\u0301 */ loop skip;" });
    expect(stdout).toContain(`|     /* 😀漢e\u0301 */ loop skip;\n     | ${" ".repeat(16)}^^^^^^^^^\n`);
  });

  test("cuts a long line around the place, and lets no text steer the terminal", async () => {
    const { stdout } = await obligo(["check", "-"], {
      stdin: `${"skip; ".repeat(500)}/* \x1b[2J */ loop skip;${" ".repeat(500)}`,
    });
    const [line = "", carets = ""] = stdout.split("\n").slice(1);
    expect(line).toMatch(/\| ….{100,160}…$/);
    expect(carets.indexOf("^")).toBe(line.indexOf("loop"));
    expect(stdout).not.toContain("\x1b");
  });

  testWith("python3")("is in colour on a terminal, unless NO_COLOR is set", async () => {
    const cwd = scratch({ "a.obl": UNPROVED });
    expect((await onTerminal(["check", "a.obl"], cwd)).stdout).toContain("\x1b[31m");
    expect((await onTerminal(["check", "a.obl"], cwd, { NO_COLOR: "1" })).stdout).not.toContain("\x1b[31m");
  });

  testWith("python3")("shows the progress of long work on a terminal", async () => {
    // A clock that runs fast makes any work long.
    const cwd = scratch({
      "a.obl": "proc f() { }\nproc g() { }\nexit;",
      "clock.cjs": "let now = 0; performance.now = () => (now += 1000);",
    });
    const { stdout, status } = await onTerminal(["check", "a.obl"], cwd, { NODE_OPTIONS: "--require ./clock.cjs" });
    expect(stdout).toMatch(/█+░+ 2\/3 parts checked {2}a\.obl/);
    expect(status).toBe(0);
  });
});

test("json has the files in the order given, with ranges from zero", async () => {
  const cwd = scratch({ "z.obl": UNPROVED, "a.obl": "exit;" });
  const { status, stdout } = await obligo(["check", "--format", "json", "z.obl", "a.obl"], { cwd });
  const range = { start: { line: 1, character: 0 }, end: { line: 1, character: 9 } };
  expect(JSON.parse(stdout)).toMatchObject({
    files: [
      {
        path: "z.obl",
        verified: false,
        diagnostics: [{ code: "missing-credit", severity: "error", message: expect.any(String), range }],
      },
      { path: "a.obl", verified: true, diagnostics: [] },
    ],
  });
  expect(status).toBe(1);
});

test("--budget bounds the solver", async () => {
  const stdin = givenProgram("signals/ring-buffer.obl");
  expect(await obligo(["check", "-"], { stdin })).toEqual({ status: 0, stdout: "-: verified\n", stderr: "" });
  expect(await obligo(["check", "--budget", "1", "-"], { stdin })).toMatchObject({
    status: 1,
    stdout: expect.stringContaining("solver-gave-up"),
  });
});

describe("sarif", () => {
  // The schema is written in draft 4, which the validator that comes with it reads.
  const require = createRequire(join(ROOT, "node_modules/@microsoft/jest-sarif/"));
  const Ajv = require("ajv");
  const ajv = new Ajv({ schemaId: "auto", format: "full" }).addMetaSchema(
    require("ajv/lib/refs/json-schema-draft-04.json"),
  );
  const validate = ajv.compile(require("./lib/schemas/sarif-2.1.0-rtm.5.json"));

  async function sarif(paths: string[], cwd?: string, command = "check") {
    const log = JSON.parse((await obligo([command, "--format", "sarif", ...paths], { cwd, stdin: UNPROVED })).stdout);
    validate(log);
    expect(validate.errors).toBeNull();
    return log.runs[0];
  }

  test("the schema can refuse", () => expect(validate({ version: "2.1.0", runs: [{}] })).toBe(false));

  test("is valid for every rejected program, and each result points to its rule and its file", async () => {
    const { results, tool, artifacts } = await sarif(["test/programs/rejected"]);
    expect(results.length).toBeGreaterThanOrEqual(artifacts.length);
    for (const { ruleId, ruleIndex } of results) expect(tool.driver.rules[ruleIndex].id).toBe(ruleId);
    for (const { locations } of results) {
      const { index, ...location } = locations[0].physicalLocation.artifactLocation;
      expect(artifacts[index].location).toEqual(location);
    }
  });

  test("counts from one, encodes paths, and owns up to a file that it could not read", async () => {
    const cwd = scratch({ "my prögrams/a#1.obl": UNPROVED });
    const run = await sarif(
      ["my prögrams", "my prögrams/a#1.obl", "missing.obl", "-", join(ROOT, "test/programs/core/cancel.obl")],
      cwd,
    );
    expect(run.results[0].locations[0].physicalLocation).toEqual({
      artifactLocation: { uri: "my%20pr%C3%B6grams/a%231.obl", uriBaseId: "%SRCROOT%", index: 0 },
      region: { startLine: 2, startColumn: 1, endLine: 2, endColumn: 10 },
    });
    expect(run.results.map(({ ruleId }) => ruleId)).toEqual(["missing-credit", "unreadable-file", "missing-credit"]);
    expect(run.invocations).toMatchObject([{ executionSuccessful: false }]);
  });

  test("has what GitHub asks of a rule, and links each related place from the message", async () => {
    const { results, tool } = await sarif(["test/programs/rejected"]);
    for (const rule of tool.driver.rules)
      for (const part of ["shortDescription", "fullDescription", "help"])
        expect(rule[part].text).toMatch(/^.{20,1024}$/);
    const related = results.filter(({ relatedLocations }) => relatedLocations);
    expect(related).not.toEqual([]);
    for (const { message, relatedLocations } of related) {
      const links = [...message.text.matchAll(/(?<!\\)\[(?:[^[\]\\]|\\.)+\]\((\d+)\)/g)];
      expect(links.map(([, id]) => Number(id))).toEqual(relatedLocations.map(({ id }) => id));
    }
  });

  test("names a file by its real path, and a line by the hash that GitHub would give it", async () => {
    const cwd = scratch({ "real.obl": " a\nb\n  \t\tc\n d" });
    symlinkSync("real.obl", join(cwd, "link.obl"));
    const [{ locations, partialFingerprints }] = (await sarif(["link.obl"], cwd)).results;
    expect(locations[0].physicalLocation.artifactLocation.uri).toBe("real.obl");
    const line = locations[0].physicalLocation.region.startLine;
    expect(partialFingerprints.primaryLocationLineHash).toBe(["271789c17abda88f:1", "54703d4cd895b18:1"][line - 1]);
  });

  test("stays within the number of results that GitHub takes, errors first, and says so", () => {
    const many = (severity, code) => Array(20_000).fill({ ...fileDiagnostic(code, "Text."), severity });
    const diagnostics = [...many("warning", "unsatisfiable-assumption"), ...many("error", "syntax-error")];
    const [{ results, invocations }] = sarifOf([{ path: "a.obl", text: "", verified: false, diagnostics }]).runs;
    expect([results.length, results.filter(({ level }) => level === "error").length]).toEqual([25_000, 20_000]);
    expect(invocations[0].toolExecutionNotifications[0].message.text).toMatch(/^15,000 more/);
  });

  test("of `decide` has the answer of each file, and the schedule as related places", async () => {
    const { results, artifacts } = await sarif(["-", "test/programs/bare/bug-lost-wakeup.obl"], undefined, "decide");
    expect(artifacts.map(({ properties }) => properties)).toEqual([
      { verified: false, answer: "proved" },
      { verified: false, answer: "diverges" },
    ]);
    expect(results).toMatchObject([{ ruleId: "diverges", message: { text: expect.stringContaining("[For ever") } }]);
  });

  test("has no results when all verifies", async () => {
    expect(await sarif(["test/programs/core"])).toMatchObject({
      results: [],
      invocations: [{ executionSuccessful: true }],
    });
  });
});

describe("calls", () => {
  test("--version is the package's", async () => {
    const { version } = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));
    expect(await obligo(["--version"])).toEqual({ status: 0, stdout: `${version}\n`, stderr: "" });
  });

  test("the manual names every command and option that --help does", async () => {
    const manual = readFileSync(join(ROOT, "docs/command-line.md"), "utf8");
    const { status, stdout } = await obligo(["--help"]);
    const commands = [...stdout.matchAll(/^ {2}([a-z]+) \[options\]/gm)].map((match) => match[1] ?? "");
    expect([status, commands.toSorted()]).toEqual([
      0,
      ["check", "decide", "explore", "fix", "fmt", "lsp", "proof", "run"],
    ]);
    for (const command of commands) {
      const synopsis = manual.split("\n").find((line) => line.startsWith(`| \`obligo ${command} `));
      for (const [option] of (await obligo([command, "--help"])).stdout.matchAll(/(?<=^ {2})--[a-z-]+/gm))
        expect(synopsis).toContain(option);
    }
  });

  test.each([
    [[], /Usage/],
    [["chekc", "a.obl"], /Did you mean check/],
    [["check"], /missing required argument/],
    [["check", "--format", "xml", "-"], /text, json, sarif/],
    [["check", "--budget", "1e3", "-"], /whole number/],
    [["check", "-", "-"], /only once/],
    [["fmt", "--write", "--check", "-"], /cannot be used with/],
    [["fmt", "test/programs/core"], /one file/],
  ])("%j is a wrong call", async (args, message) => {
    expect(await obligo(args)).toEqual({ status: 2, stdout: "", stderr: expect.stringMatching(message) });
  });
});
