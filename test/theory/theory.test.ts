// One file, so that the theory is built once.

import { cpSync, mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect } from "vitest";
import { completeProof } from "../../server/src/infer/complete";
import { certificateOf } from "../../server/src/proof/coq";
import { derive } from "../../server/src/proof/derive";
import { loadProgram } from "../../server/src/resolve/load";
import { check, verifier } from "../support/check";
import { execute, obligo, ROOT, scratch } from "../support/cli";
import { paperPrograms, terminates, textOfPaperProgram } from "../support/paper-programs";
import { testWith } from "../support/tools";

const test = testWith("coqc", "make");

const read = (path) => readFileSync(join(ROOT, "theory", path), "utf8");
const files = read("_CoqProject").match(/^.*\.v$/gm);
const statementsIn = (part) => read(`${part}/Statements.v`).match(/(?<=^Definition )\w+/gm);

let built: string;

beforeAll(async () => {
  built = mkdtempSync(join(tmpdir(), "obligo-theory-"));
  for (const file of [...files, "_CoqProject"]) cpSync(join(ROOT, "theory", file), join(built, file));
  const build = await execute("sh", ["-c", "coq_makefile -f _CoqProject -o Makefile && make"], { cwd: built });
  expect(build).toMatchObject({ status: 0, stderr: "" });
});

afterAll(() => rmSync(built, { recursive: true, force: true }));

const coqc = (text: string) =>
  execute("coqc", ["-Q", built, "Obligo", "checked.v"], { cwd: scratch({ "checked.v": text }) });

describe("the theory", () => {
  test("is built whole", () => {
    const present = readdirSync(join(ROOT, "theory"), { recursive: true }).filter((name) => name.endsWith(".v"));
    expect(files.toSorted()).toEqual(present.toSorted());
  });

  /** For each statement, what its theorem rests on. */
  async function assumptionsOf(part: string) {
    const checks = statementsIn(part).map(
      (name) => `Definition ${name}_holds : Obligo.${part}.Statements.${name} := Theorems.${name}.
        Print Assumptions ${name}_holds.`,
    );
    const { stdout, stderr } = await coqc(`From Obligo Require Theorems.\n${checks.join("\n")}`);
    expect(stderr).toBe("");
    const answers = stdout.split(/^(?=Axioms:|Closed under)/m).map((answer) => answer.trim().replace(/\s+/g, " "));
    expect(answers).toHaveLength(checks.length);
    return new Set(answers);
  }

  const NO_AXIOM = "Closed under the global context";

  test("proves each statement about the paper with no axiom", async () =>
    expect(await assumptionsOf("Paper")).toEqual(new Set([NO_AXIOM])));

  test("proves each statement about the extension with the excluded middle alone", async () => {
    const excludedMiddle = "Axioms: Classical_Prop.classic : forall P : Prop, P \\/ ~ P";
    expect(await assumptionsOf("Extension")).toEqual(new Set([NO_AXIOM, excludedMiddle]));
  });

  test("admits nothing, even in a lemma that no theorem uses", () => {
    const escapes = /\b(Admitted|admit|give_up|Axioms?|Parameters?|Conjecture|Unset \w+ Checking|bypass_check)\b/;
    expect(files.filter((file) => escapes.test(read(file)))).toEqual([]);
  });

  test.each(files.filter((file) => /^(Paper|Extension)\//.test(file)))("%s can be read without the proofs", (file) => {
    expect(read(file)).not.toMatch(/Require.*(Proofs|Certificate|Theorems)/);
    expect(read(file).split("\n").length).toBeLessThan(125);
  });
});

describe("certificates", () => {
  const EXAMPLE = "ghost intro;\nfork { { obs(1) } exit; }\nloop skip;\n";
  const printed = (stdin: string) => obligo(["proof", "--format", "coq", "-"], { stdin });
  const withProgram = (certificate, term) =>
    certificate.replace(/(?<=^Definition program : command := ).*/m, `${term}.`);

  /** Coq takes longer to start than to check a certificate, so each is a module of one file. */
  function together(certificates: string[]) {
    const modules = certificates.map((text, index) => `Module C${index}.\n${text}\nEnd C${index}.`);
    return coqc(['Set Warnings "-require-in-module".', ...modules].join("\n"));
  }

  /** Made from the enumeration, and not by the printer. */
  const termOf = (commands) =>
    commands.map(({ kind, body }) => ({ exit: "Exit", spin: "Loop" })[kind] ?? `Fork (${termOf(body)})`).join(" ;; ");

  /** Spread evenly over all that have up to 8 commands. */
  const sample = paperPrograms()
    .filter(terminates)
    .filter((_, index) => index < 40 || index % 127 === 0);

  async function certify(commands) {
    const { report } = await completeProof(loadProgram(textOfPaperProgram(commands)), verifier);
    return certificateOf(derive(report.program).derivation);
  }

  test("the command prints one that Coq accepts with no axiom, and refuses for a changed program", async () => {
    const { status, stdout } = await printed(EXAMPLE);
    expect(status).toBe(0);
    expect(stdout).toContain("Definition program : command := Fork Exit ;; Loop.");
    expect(stdout).toContain("Theorem program_terminates : terminates program.");
    const accepted = await coqc(`${stdout}Print Assumptions program_terminates.`);
    expect(accepted).toEqual({ status: 0, stdout: "Closed under the global context\n", stderr: "" });
    const refused = await coqc(withProgram(stdout, "Fork Loop ;; Loop"));
    expect(refused).toMatchObject({ status: 1, stderr: expect.stringContaining("WrongConclusion") });
  });

  test("Coq names a step that is wrong", async () => {
    const forged = (await printed(EXAMPLE)).stdout.replace("Step 1 ByObCredIntro", "Step 1 BySemImp");
    expect(await coqc(forged)).toMatchObject({ status: 1, stderr: expect.stringContaining("WrongStep 1") });
  });

  test("those of generated programs prove that those very programs terminate, and fit no other", async () => {
    expect(sample.length).toBeGreaterThan(300);
    const checks = [];
    for (const [index, commands] of sample.entries()) {
      const changed = [...commands.slice(0, -1), { kind: commands.at(-1).kind === "spin" ? "exit" : "spin" }];
      const others = [changed, sample.at(index - 1)].map((other) => `check (${termOf(other)}) [steps1]`);
      checks.push(`${await certify(commands)}
        Definition meant : terminates (${termOf(commands)}) := program_terminates.
        Goal [${others.join("; ")}] = [WrongConclusion; WrongConclusion]. vm_compute. reflexivity. Qed.`);
    }
    expect(await together(checks)).toEqual({ status: 0, stdout: "", stderr: "" });
  });

  test("so do those of written proofs: with cancelling, dead code, a long thread and deep forks", async () => {
    const texts = [
      "ghost intro; ghost intro; ghost cancel; fork { { obs(1) } exit; loop skip; } loop skip",
      "exit; { obs(3) * credit } fork { { obs(1) } exit; } exit",
      "exit; fork { { obs(0) * credits(2) } loop skip; } fork fork exit; ghost cancel; assert obs(7)",
      "exit; fork { { False } loop skip; }",
      "{ obs(1 + 1) * credit } (fork { obs(2) } exit; { credit } assert credit * True); loop skip",
      "exit; { obs(1000000000000) * credits(1000000000000) } exit",
      "{ obs(300) } exit",
      "fork exit; ".repeat(250),
      `${"fork ".repeat(95)}exit`,
    ];
    const certificates = [];
    for (const text of texts) {
      const { program, problems } = await check(text);
      expect(problems).toEqual([]);
      certificates.push(certificateOf(derive(program).derivation));
    }
    const long = Array(250).fill("Fork Exit").join(" ;; ");
    certificates[7] += `Definition meant : terminates (${long}) := program_terminates.`;
    expect(await together(certificates)).toEqual({ status: 0, stdout: "", stderr: "" });
  });

  test.each([
    ["does not verify", "loop skip", 1, "missing-credit"],
    ["is beyond the paper's language", "var x = 1; exit", 3, "Only a program of exit, loop skip and fork"],
    ["has too large a derivation", "{ obs(1000000000) } exit", 3, "too many pairs"],
  ])("none is printed for a program that %s", async (_, text, status, reason) =>
    expect(await printed(text)).toEqual({ status, stdout: "", stderr: expect.stringContaining(reason) }),
  );
});
