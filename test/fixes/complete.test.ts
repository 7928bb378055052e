import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { deletionsOfExamples, fateOf } from "../../bench/deletions";
import { explore } from "../../server/src/explore/explore";
import { Attempts } from "../../server/src/fixes/attempt";
import { certainDivergence } from "../../server/src/fixes/exits/divergence";
import { routeExits } from "../../server/src/fixes/exits/route";
import { fullOutline } from "../../server/src/fixes/full-outline";
import { completeProof } from "../../server/src/infer/complete";
import { loadProgram } from "../../server/src/resolve/load";
import { tokensOf } from "../../server/src/syntax/tokens";
import { textOf } from "../../server/src/syntax/walk";
import { letTheRunnerIn } from "../support/breathe";
import { check, programsIn, verifier } from "../support/check";
import { completed, obl, stuckOn } from "./support";

describe("the paper's logic", () => {
  test("routes through nested forks", async () => {
    expect(await completed("fork fork exit;\nfork loop skip;\nloop skip;\n")).toBe(obl`
      ghost intro;
      ghost intro;
      fork {
        { obs(2) }
        fork {
          { obs(2) }
          exit;
        }
      }
      fork {
        { obs(0) * credit }
        loop skip;
      }
      loop skip;`);
  });

  test("makes many pairs in one step", async () => {
    const waiters = "fork loop skip; ".repeat(3);
    expect(await completed(`fork exit; ${waiters}`)).toContain("{ obs(3) * credits(3) }\nfork { { obs(3) } exit; }");
  });

  test("writes the contracts of procedures", async () => {
    const bare = obl`
      proc watchdog() {
        exit;
      }

      proc idle() {
        loop skip;
      }

      proc arm() {
        fork watchdog();
      }

      arm();
      fork idle();
      arm();
      idle();`;
    const withoutComments = (text) => text.replace(/^\/\/.*\n/gm, "");
    const given = programsIn("core").find(({ name }) => name === "procedures.obl").text;
    // Nothing follows a fork of `watchdog`, so it need not promise `False`.
    expect(await completed(bare)).toBe(withoutComments(given).replace("obs(1)\n  ensures False", "obs(1)"));
  });

  test.each([
    ["fork exit; assert obs(2) * credits(4); loop skip", "assert obs(2) * credits(4);"],
    ["fork { assert obs(3); exit; } loop skip", "{ obs(1) } ghost intro; ghost intro; assert obs(3);"],
  ])("keeps and meets the assert of %j", async (text, part) => expect(await completed(text)).toContain(part));

  test.each([
    ["fork exit; loop skip; assert False", undefined],
    ["loop skip; exit", "no thread ever comes to an `exit`"],
    ["proc idle() { loop skip; } fork idle()", "the program has no `exit`"],
  ])("says whether %j can never end", async (text, why) => {
    if (!why) return expect(certainDivergence(loadProgram(text))).toBeUndefined();
    const { reason, at } = await stuckOn(text);
    expect([reason, textOf(at)]).toEqual([expect.stringContaining(why), "loop skip"]);
  });

  test("copes with a long thread", async () => {
    expect(await completed(`fork exit;\n${"fork loop skip;\n".repeat(3_000)}`)).toContain("{ obs(3000) }");
  });

  const annotations = ["ghost intro", "ghost cancel", "{ obs(0) }", "{ obs(2) * credit }", "{ credit }", "{ False }"];
  const bodyCalling = (callees: string[]) =>
    fc.letrec((tie) => ({
      list: fc.array(tie("statement"), { maxLength: 4 }).map((all) => all.map((it) => `${it}; `).join("")),
      statement: fc.oneof(
        { maxDepth: 3 },
        fc.constantFrom("exit", "loop skip", "fork exit", "fork loop skip", "skip"),
        fc.constantFrom(...annotations),
        fc.constantFrom("skip", ...callees.flatMap((name) => [`${name}()`, `fork ${name}()`])),
        tie("list").map((body) => `fork { ${body}}`),
      ),
    })).list;
  const contract = fc.constantFrom(
    ...["", "", "", "requires obs(1)", "requires credit", "ensures credits(2)", "requires obs(0) ensures obs(1)"],
    "requires obs(rest, 2) * credit ensures obs(rest) * credit",
  );
  const programs = fc
    .tuple(contract, bodyCalling([]), contract, bodyCalling(["f"]), bodyCalling(["f", "g"]))
    .map(([a, f, b, g, main]) => `proc f() ${a} { ${f}}\nproc g() ${b} { ${g}}\n${main}`);

  test("with procedures and wrong annotations, routing alone finds a proof exactly if the explorer finds no divergence", async () => {
    const verdicts = [];
    const property = fc.asyncProperty(programs, async (text) => {
      const original = await check(text);
      const routed = routeExits(original.program);
      const report = routed ? await new Attempts(original, verifier).check(routed.text) : original;
      const { verdict } = await explore(original.program, { maxStates: 3_000 });
      verdicts.push(verdict);
      if (verdict !== "unknown") expect(report?.verified ?? false, routed?.text).toBe(verdict === "terminates");
      expect(certainDivergence(original.program) === undefined).toBe(report?.verified ?? false);
    });
    await fc.assert(property, { seed: 5, numRuns: 600 });
    for (const verdict of ["terminates", "diverges"]) {
      expect(verdicts.filter((it) => it === verdict).length).toBeGreaterThan(verdicts.length / 10);
    }
  });
});

describe("programs with state", () => {
  test("chains cures, and keeps the user's names", async () => {
    const text = obl`
      shared flag: bool = false;
      shared count: int = 0;

      signal up when flag;

      fork {
        // Count, then tell.
        while count < 3 { count = count + 1; }
        flag = true;
      }
      while !flag waits up { }`;
    const proved = await completed(text);
    for (const part of ["ghost intro up;", "decreases 3 - count", "// Count, then tell.\n  while"]) {
      expect(proved).toContain(part);
    }
  });

  test("hands a bare program to the synthesis", async () => {
    expect(await completed("shared flag: bool = false; fork { flag = true; } while !flag { }")).toContain("signal");
  });

  test("repairs a seeded sample of deletions from the examples", async () => {
    const fates = [];
    const small = deletionsOfExamples().filter(({ text }) => text.length < 1_300);
    const sample = fc.sample(fc.shuffledSubarray(small, { minLength: 20, maxLength: 20 }), { seed: 1, numRuns: 1 })[0];
    for (const deletion of sample)
      fates.push([deletion.name, await letTheRunnerIn().then(() => fateOf(deletion, verifier))]);
    const breaking = fates.filter(([, fate]) => fate !== "harmless");
    const missed = breaking.filter(([, fate]) => fate !== "repaired");
    expect(breaking.length).toBeGreaterThan(15);
    expect(missed.length, missed.join("\n")).toBeLessThanOrEqual(breaking.length / 10);
  });

  const hopeless = programsIn("rejected").filter(({ text }) => /^\/\/ (Diverges|Invalid)/.test(text));
  test.each(hopeless)("finds no proof for $name, and says where it is stuck", async ({ text }) => {
    expect(await stuckOn(text)).toMatchObject({ reason: expect.stringMatching(/\.$/), at: expect.anything() });
  });

  test("never changes what runs, even where that is the cure", async () => {
    await stuckOn("mutex m; acquire m;");
  });

  test("stops when it is cancelled", async () => {
    const controller = new AbortController();
    const program = loadProgram(programsIn("rejected").find(({ name }) => name === "wait-cycle.obl").text);
    const counts = [];
    const onProgress = (checked: number) => {
      counts.push(checked);
      if (checked >= 2) controller.abort(new Error("cancelled"));
    };
    const completion = completeProof(program, verifier, controller.signal, { onProgress });
    await expect(completion).rejects.toThrow("cancelled");
    expect(Math.max(...counts)).toBe(2);
  });
});

describe("the full outline", () => {
  const outlined = async (text) => fullOutline(await check(text), verifier);
  const words = (text) => tokensOf(text).flatMap(({ kind, text }) => (kind === "comment" || text === ";" ? [] : text));

  test("of the paper's example is the paper's", async () => {
    const given = programsIn("core").find(({ name }) => name === "wait-for-exit.obl").text;
    const text = await outlined(await completed("fork (exit); loop skip"));
    expect(words(text)).toEqual(words(given));
    expect(text).toContain("fork (\n  { obs(1) }\n  exit;\n  { False }\n  { obs(0) }\n);\n{ obs(0) * credit }\n");
    expect(await outlined(given)).toBeUndefined();
  });

  test.each([...programsIn("core"), ...programsIn("signals")].filter(({ name }) => name !== "wait-for-exit.obl"))(
    "of $name verifies, and is written only once",
    async ({ text }) => {
      const full = await outlined(text);
      expect((await check(full)).problems).toEqual([]);
      expect(await outlined(full)).toBeUndefined();
    },
  );
});
