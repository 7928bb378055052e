import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { COMMAND, obligo, ROOT, scratch } from "../support/cli";
import { has } from "../support/tools";

const FILES = {
  "ends.obl": "const n: int where n >= 0;\nfor i in 0..n { fork skip; }\n",
  "spins.obl": "/* 😀 */ fork loop skip;\r\nloop skip;\r\n",
  "deadlocks.obl": "mutex m;\nacquire m;\nacquire m;\n",
  "fails.obl": "var z = 0;\nvar a = 1 / z;\n",
  "counts.obl": "var i = 0;\nwhile i < 1000000 { i = i + 1; }\n",
  "invalid.obl": "x = 1;\n",
  "unproved.obl": "fork exit;\nloop skip;\n",
};

const call = (line: string, stdin?: string) => obligo(line.split(" "), { cwd: scratch(FILES), stdin });
const json = async (line: string) => JSON.parse((await call(`${line} --format json`)).stdout).files;
const range = (line: number, from: number, to: number) => ({
  start: { line, character: from },
  end: { line, character: to },
});

test.each([
  ["run ends.obl", 0, "With n = 2, the run terminated"],
  ["run ends.obl --const n=5 --seed 3", 0, "With n = 5, the run terminated"],
  ["run deadlocks.obl", 1, "deadlocked"],
  ["run fails.obl", 1, "   2 | var a = 1 / z;\n     |             ^"],
  ["run invalid.obl", 1, "error[unknown-name]"],
  ["run spins.obl --steps 20", 3, "still running after 20 steps"],
  ["run spins.obl", 3, "more steps …"],
  ["run missing.obl", 2, "cannot be read"],
  ["run ends.obl --const n=-1", 2, "`where n >= 0` does not hold for n = -1"],
  ["run ends.obl --const m=1", 2, "no constant `m`"],
  ["run ends.obl --const n", 2, "as in n=2"],
  ["run ends.obl --const n=1 --const n=2", 2, "already has a value"],
  ["explore ends.obl unproved.obl", 0, "terminates for n = 0 to 5"],
  ["explore ends.obl unproved.obl --const n=3", 0, "terminates for n = 3"],
  ["explore unproved.obl --ghost", 1, "error[missing-credit]"],
  ["explore spins.obl", 1, "and then, for ever:"],
  ["explore invalid.obl", 1, "error[unknown-name]"],
  ["explore counts.obl ends.obl --max-states 100", 3, "more than 100 states"],
  ["explore counts.obl fails.obl --max-states 100", 1, "can really fail"],
  ["explore missing.obl spins.obl", 2, "spins.obl: diverges"],
  ["explore ends.obl --const m=1", 2, "no constant `m`"],
  ["explore ends.obl spins.obl --const n=-1", 2, "spins.obl: diverges"],
  ["explore ends.obl --max-states 0", 2, "1 or more"],
])("`obligo %s` exits with %i", async (line, status, text) => {
  const outcome = await call(line);
  expect(outcome.stdout + outcome.stderr).toContain(text);
  expect(outcome.status).toBe(status);
});

describe("run", () => {
  test("prints each step with its rule, its effect and the pool", async () => {
    const { stdout } = await call("run -", "shared x: int = 0;\nfork x = 1;\nawait x == 1;\nexit;");
    expect(stdout).toMatchInlineSnapshot(`
      "At the start: x = 0
      step  thread  rule           line  statement     effect    pool
         0                                                       0: fork x = 1
         1       0  ST-Fork           2  fork x = 1    starts 1  0: await x == 1 | 1: x = 1
         2       1  ST-Assign         2  x = 1         x = 1     0: await x == 1 | 1: done
         3       0  ST-Await          3  await x == 1  true      0: exit | 1: done
         4       1  TP-ThreadTerm     2  done                    0: exit
         5       0  TP-Exit           4  exit                    empty

      -: The run terminated after 5 steps.
      "
    `);
  });

  test("with --ghost, prints what each thread holds, and why it is stuck", async () => {
    const { stdout, status } = await call("run --ghost -", "ghost intro;\nfork { { obs(1) } skip; }\nloop skip;");
    expect(status).toBe(1);
    expect(stdout).toMatchInlineSnapshot(`
      "step  thread  rule              line  statement                  effect    pool
         0                                                                       0: { obs(0) } ghost intro
         1       0  GS-ObCredIntro       1  ghost intro                          0: { obs(1) * credit } fork { { obs(1) } ski…
         2       0  RA-ST-Fork           2  fork { { obs(1) } skip; }  starts 1  0: { obs(0) * credit } loop skip
                                                                                 1: { obs(1) } skip
         3       0  RA-ST-Loop           3  loop skip                            0: { obs(0) * credit } loop skip
                                                                                 1: { obs(1) } skip
         4       1  RA-ST-Skip           2  skip                                 0: { obs(0) * credit } loop skip
                                                                                 1: { obs(1) } done
         5       0  RA-ST-Loop           3  loop skip                            0: { obs(0) * credit } loop skip
                                                                                 1: { obs(1) } done
         6       0  RA-ST-Loop           3  loop skip                            0: { obs(0) * credit } loop skip
                                                                                 1: { obs(1) } done
         7       0  RA-ST-Loop           3  loop skip                            0: { obs(0) * credit } loop skip
                                                                                 1: { obs(1) } done
         8       1  RA-TP-ThreadTerm     2  done                       stuck     0: { obs(0) * credit } loop skip
                                                                                 1: { obs(1) } done

      -:2:25: error[leaked-obligation]: The thread ends while it holds \`obs(1)\`.
         2 | fork { { obs(1) } skip; }
           |                         ^

      -: The run is stuck in step 8.
      "
    `);
  });

  test("prints one JSON object", async () => {
    expect(await json("run fails.obl")).toMatchObject([
      {
        path: "fails.obl",
        outcome: "failed",
        seed: 1,
        steps: [
          {
            thread: 0,
            rule: "ST-Assign",
            range: range(0, 0, 9),
            after: { threads: [{ locals: [{ name: "z", value: "0" }] }] },
          },
          { thread: 0, note: "fails" },
        ],
        fault: { code: "division-by-zero", range: range(1, 12, 13) },
      },
    ]);
    expect(await json("run invalid.obl")).toMatchObject([
      { outcome: "invalid", diagnostics: [{ code: "unknown-name" }] },
    ]);
  });

  test("prints nothing but the graph for Graphviz", async () => {
    const { stdout, stderr, status } = await call("run unproved.obl --format dot");
    expect(stdout).toMatch(/^digraph .*\[label=" 1, TP-Exit", style=bold\];\n}\n$/s);
    expect([status, stderr]).toEqual([0, expect.stringContaining("terminated")]);
  });
});

describe("explore", () => {
  test("prints a folder's verdicts as JSON, in the order of the names", async () => {
    expect(await json("explore . --max-states 1000")).toMatchObject([
      { path: "counts.obl", verdict: "unknown", constants: {}, states: 1000 },
      {
        path: "deadlocks.obl",
        verdict: "diverges",
        trace: { stem: [{ thread: 0, range: range(1, 0, 9) }], cycle: [] },
      },
      { path: "ends.obl", verdict: "terminates", constants: { n: 5 } },
      { path: "fails.obl", verdict: "fails", trace: { stem: [{}, { range: range(1, 0, 13) }], cycle: [] } },
      {
        path: "invalid.obl",
        verdict: "invalid",
        diagnostics: [{ code: "unknown-name", severity: "error", range: range(0, 0, 1) }],
      },
      {
        path: "spins.obl",
        verdict: "diverges",
        states: 2,
        trace: {
          stem: [{ thread: 0, range: range(0, 9, 23) }],
          cycle: expect.arrayContaining([
            { thread: 0, rule: "ST-Loop", range: range(1, 0, 9) },
            { thread: 1, rule: "ST-Loop", range: range(0, 14, 23) },
          ]),
        },
      },
      { path: "unproved.obl", verdict: "terminates" },
    ]);
  });

  // `script` gives the command a terminal, and passes Ctrl-C on to it.
  test.runIf(process.platform === "linux" && has("script"))(
    "shows progress on a terminal, and Ctrl-C ends it with no verdict",
    async () => {
      const line = [
        process.execPath,
        COMMAND,
        "explore",
        "--max-states",
        "20000000",
        join(scratch(FILES), "counts.obl"),
      ];
      const command = `exec ${line.map((word) => `'${word}'`).join(" ")}`;
      const child = spawn("script", ["-qec", command, "/dev/null"], { env: { ...process.env, TERM: "xterm" } });
      let output = "";
      child.stdout.on("data", (text) => {
        const hadProgress = output.includes("/20000000 states");
        output += text;
        if (!hadProgress && output.includes("/20000000 states")) child.stdin.write("\x03");
      });
      const [status] = await once(child, "close");
      expect(output).toContain("cancelled");
      expect(output).not.toContain("unknown");
      expect(status).toBe(130);
    },
  );
});

test("the sessions in the manual are what the commands print", async () => {
  const manual = readFileSync(join(ROOT, "docs/running.md"), "utf8");
  const sessions = [...manual.matchAll(/```console\n\$ cat (\S+)\n(.*?)\$ obligo (.*?)\n(.*?)```/gs)];
  expect(sessions).toHaveLength(4);
  for (const [, name, program, line, output] of sessions) {
    const { stdout } = await obligo(line.split(" "), { cwd: scratch({ [name]: program }) });
    expect(stdout.trimEnd()).toBe(output.trimEnd());
  }
});
