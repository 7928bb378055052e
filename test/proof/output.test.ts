import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { proofOf } from "../../server/src/proof/build";
import { latexOf } from "../../server/src/proof/latex";
import { textOfProof } from "../../server/src/proof/text";
import { check, programsIn, verifier } from "../support/check";
import { execute, obligo, scratch } from "../support/cli";
import { has } from "../support/tools";

const EXAMPLE = "ghost intro;\nfork { { obs(1) } exit; }\nloop skip;\n";

const proved = async (text: string) => proofOf(await check(text), verifier);
const given = (folder: string, name: string) => programsIn(folder).find((program) => program.name === name).text;

describe("obligo proof", () => {
  test("prints the outline and the derivation", async () => {
    const { status, stdout } = await obligo(["proof", "-"], { stdin: EXAMPLE });
    expect(status).toBe(0);
    expect(stdout).toMatchInlineSnapshot(`
      "{ obs(0) }
      ghost intro;  // VS-ObCredIntro
      { obs(1) * credit }
      fork {        // PR-Fork
        { obs(1) }
        exit;       // PR-Exit
        { False }
      }
      { obs(0) * credit }
      loop skip;    // PR-Loop
      { False }

      The derivation, which the kernel has accepted:
         1. obs(0) ⇛ obs(1) * credit                           VS-ObCredIntro
         2. { obs(1) } exit { False }                          PR-Exit
         3. False ⇛ obs(0)                                     VS-SemImp
         4. obs(1) ⇛ obs(1)                                    VS-SemImp
         5. { obs(1) } exit { obs(0) }                         PR-ViewShift 4, 2, 3
         6. { obs(1) } fork exit { obs(0) }                    PR-Fork 5
         7. { obs(1) * credit } fork exit { obs(0) * credit }  PR-Frame 6
         8. obs(0) * credit ⇛ obs(0) * credit                  VS-SemImp
         9. { obs(0) } fork exit { obs(0) * credit }           PR-ViewShift 1, 7, 8
        10. { obs(0) * credit } loop skip { False }            PR-Loop
        11. False ⇛ obs(0)                                     VS-SemImp
        12. obs(0) * credit ⇛ obs(0) * credit                  VS-SemImp
        13. { obs(0) * credit } loop skip { obs(0) }           PR-ViewShift 12, 10, 11
        14. { obs(0) } fork exit; loop skip { obs(0) }         PR-Seq 9, 13
      "
    `);
  });

  test("prints JSON with ranges, whose derivation is about the whole program", async () => {
    const [file] = JSON.parse((await obligo(["proof", "--format", "json", "-"], { stdin: EXAMPLE })).stdout).files;
    expect(file).toMatchObject({ path: "-", verified: true, diagnostics: [], outlines: [{ procedure: null }] });
    const range = { start: { line: 2, character: 0 }, end: { line: 2, character: 9 } };
    expect(file.outlines[0].lines).toContainEqual({
      kind: "code",
      depth: 0,
      text: "loop skip;",
      rule: "PR-Loop",
      range,
    });
    const nothing = { obligations: 0, credits: 0 };
    const command = file.derivation.commands.length - 1;
    expect(file.derivation.inferences.at(-1)).toMatchObject({ pre: nothing, command, post: nothing });
  });

  test("prints no proof of what does not verify", async () => {
    const text = await obligo(["proof", "--format", "latex", "-"], { stdin: "loop skip" });
    expect(text).toMatchObject({ status: 1, stdout: "", stderr: expect.stringContaining("missing-credit") });
    const json = await obligo(["proof", "--format", "json", "-"], { stdin: "loop skip" });
    expect(Object.keys(JSON.parse(json.stdout).files[0])).toEqual(["path", "verified", "diagnostics"]);
    expect(await obligo(["proof", "no-such.obl"])).toMatchObject({ status: 2, stdout: "" });
  });
});

// Between them they have loops, branches, atomic steps, mutexes and calls. The server is compiled below.
const VARIED = ["flag-under-mutex.obl", "fork-tree.obl", "ring-buffer.obl", "ticket-lock.obl"];

test.each([...programsIn("core"), ...programsIn("signals").filter(({ name }) => VARIED.includes(name))])(
  "each statement of $name has its rule",
  async ({ text }) => {
    const { outlines } = await proved(text);
    const code = outlines
      .flatMap(({ lines }) => lines)
      .filter(({ kind, text }) => kind === "code" && text.endsWith(";"));
    expect(code.length).toBeGreaterThan(1);
    expect(code.filter(({ rule }) => !rule)).toEqual([]);
    expect(outlines.map(({ procedure }) => procedure)).toEqual([
      ...[...text.matchAll(/^proc (\w+)/gm)].map((it) => it[1]),
      undefined,
    ]);
  },
);

test("a long program overflows no stack, and its text grows in step with it", async () => {
  const size = async (waiters: number) => {
    const proof = await proved(`${"ghost intro; fork { { obs(0) * credit } loop skip; }\n".repeat(waiters)}exit`);
    expect(proof.derivation.inferences.length).toBeGreaterThan(5 * waiters);
    return textOfProof(proof).length + latexOf(proof).length + JSON.stringify(proof).length;
  };
  expect((await size(8_000)) / (await size(800))).toBeLessThan(12);
});

describe.runIf(has("pdflatex", "pdftotext"))("the LaTeX compiles, and stays within the page,", () => {
  const names = `shared größe_π: int = 0; const 数 = 1; const ${"long".repeat(80)} = 2;
    proc naïve_Ω(ж: int) requires own(größe_π) * ж % 2 == 数 && !(ж < 0) { größe_π = ${"long".repeat(80)}; }
    naïve_Ω(1); // \\input{secret} $ & #`;
  const long = `${"ghost intro; fork { { obs(0) * credit } loop skip; }\n".repeat(40)}${"fork ".repeat(30)}exit; exit`;

  test.each([
    ["for the paper's example", EXAMPLE, /PR-ViewShift/i],
    ["for the server", given("signals", "server.obl"), /Procedure responder/],
    ["for any names", names, /U\+6570/],
    ["for a long derivation", long, /D\s?20/],
  ])("%s", async (_, text, expected) => {
    const latex = latexOf(await proved(text));
    expect(latex).toMatch(/^[\n -~]*$/);
    const cwd = scratch({ "proof.tex": latex });
    const flags = ["-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape"];
    const { status, stdout } = await execute("pdflatex", [...flags, "proof.tex"], { cwd });
    expect(status, stdout).toBe(0);
    expect(stdout).not.toMatch(/Overfull|Missing character/);
    expect((await execute("pdftotext", [join(cwd, "proof.pdf"), "-"])).stdout).toMatch(expected);
  });
});
