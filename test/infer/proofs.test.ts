import { describe, expect, test } from "vitest";
import { formatted, stripped } from "../../bench/synthesis/strip";
import { WITH_COUNTERS, WITH_FLAGS } from "./bare-programs";
import { given, proofOf } from "./support";

describe("bare programs are proved", () => {
  test.each(Object.entries({ ...WITH_FLAGS, ...WITH_COUNTERS }))("%s", async (_, text) => {
    await proofOf(text);
  });
});

describe("the given programs get their own proofs back, but for the names", () => {
  test.each([
    ["flag", { flagRaised: "raised" }],
    ["flag-under-mutex", { flagRaised: "raised" }],
    ["ring-buffer", { tailAbove: "pushed", headAbove: "popped" }],
  ])("%s", async (name, names) => {
    const proof = await proofOf(stripped(given(name)));
    expect(proof.replace(/\w+/g, (word) => names[word] ?? word)).toBe(given(name));
  });

  test("the ring buffer, from its invariant and its signals", async () => {
    const declarations = given("ring-buffer")
      .match(/^(invariant|signal) .*\n/gm)
      .join("");
    const start = stripped(given("ring-buffer")).replace("proc producer", `${declarations}\nproc producer`);
    expect(await proofOf(start)).toBe(given("ring-buffer"));
    expect(await proofOf(start.replace(/ level [^w]*/g, " "))).toBe(given("ring-buffer"));
  });

  test("the barrier", async () => {
    const proof = await proofOf(stripped(given("barrier")));
    expect(proof).toContain("signal phaseAbove(t, i) level i when phase[t] > i;");
    expect(proof).toContain("\nfor t in 0..threads\n  invariant obs(phaseAbove(t..threads, 0..rounds))\n");
    expect(formatted(proof)).toBe(proof);
  });

  test("the worker pool", async () => {
    expect(await proofOf(stripped(given("worker-pool")))).toContain("invariant credits(n - i)");
  });
});

describe("what is written", () => {
  const flags = "shared a: bool = false;\nshared b: bool = false;\n";

  test("only the mutexes and signals that must lie higher get a level", async () => {
    const proof = await proofOf(
      `${flags}mutex m;\nmutex k;\nfork { a = true; acquire k; release k; }\nacquire m;\nawait a;\nrelease m;\n`,
    );
    expect(proof.match(/^.*level.*$/gm)).toEqual(["mutex m level 2;"]);
  });

  test("a flag that nobody needs gets no signal, and a second wait for one gets no `waits`", async () => {
    const proof = await proofOf(`${flags}fork { a = true; b = true; }\nawait a;\nawait a || b;\n`);
    expect(proof.match(/signal|waits/g)).toEqual(["signal", "waits"]);
  });

  test("a procedure that waits says what its callers may owe meanwhile", async () => {
    const proof = await proofOf(`${flags}proc wait() { await a; }\nfork { wait(); b = true; }\na = true;\nawait b;\n`);
    expect(proof).toContain("proc wait() requires rest above 1 * credit(aRaised) {");
  });

  test("new names clash with no global, local or index", async () => {
    const proof = await proofOf(`const i = 2;\n${flags}shared x: int = 0;\nshared aRaised: int = 0;
      fork { var aRaised2 = 0; a = true; x = 1; x = 2; }\nawait a;\nawait x >= i;\n`);
    expect(proof).toContain("signal aRaised3 when a;");
    expect(proof).toContain("signal xAbove(k) when x > k;");
  });

  test("names follow the flag's own style", async () => {
    expect(await proofOf("shared is_busy: bool = true;\nfork is_busy = false;\nawait !is_busy;\n")).toContain(
      "signal is_busy_lowered when !is_busy;",
    );
  });

  test("comments, tabs and line ends are kept", async () => {
    const text =
      "// top\nshared a: bool = false; // flag\n\n// start\nfork {\n\t/* set */ a = true; // now\n}\nwhile !a /* spin */ {\n\t// idle\n}\n";
    const proof = await proofOf(text.replaceAll("\n", "\r\n"));
    expect(proof.match(/\/\/.*|\/\*.*?\*\//g)).toEqual(text.match(/\/\/.*|\/\*.*?\*\//g));
    expect(proof).toContain("\r\n\t{ obs(aRaised) }\r\n");
    expect(proof).not.toMatch(/[^\r]\n/);
  });

  test("the same program always gets the same proof", async () => {
    const text = WITH_COUNTERS["a ring with flags around it"];
    expect(await proofOf(text)).toBe(await proofOf(text));
  });
});

describe("a partial proof", () => {
  const declarations =
    "shared a: bool = false;\nshared x: int = 0;\ninvariant own(x) * x >= 0;\nsignal mine level 5 when a;\n";

  test("is built on, and its claims stay", async () => {
    const proof = await proofOf(
      `${declarations}proc set() ensures holds(mine) { a = true; }\nfork set();\nawait a;\nassert holds(mine);\n`,
    );
    expect(proof.match(/^signal.*/gm)).toEqual(["signal mine level 5 when a;"]);
    for (const claim of ["x >= 0", "ensures holds(mine)", "assert holds(mine);"]) expect(proof).toContain(claim);
  });

  test("keeps an intro that is where it may be", async () => {
    const proof = await proofOf(`${declarations}ghost intro mine;\nx = 1;\nfork { a = true; }\nawait a;\n`);
    expect(proof).toContain("ghost intro mine;\nx = 1;\nfork {");
  });

  test("is rewritten where its obligations go astray", async () => {
    const proof = await proofOf(
      `${declarations}ghost intro mine;\nfork { { obs(mine) } skip; }\nfork { a = true; }\nawait a waits exit;\n`,
    );
    expect(proof).toMatch(/\{ obs\(mine\) \}\s+a = true;/);
    expect(proof).not.toContain("waits exit");
  });

  test("gets new levels if its own form a cycle", async () => {
    expect(await proofOf(given("ring-buffer").replace("level 2 * i + 1", "level 2 * i"))).toContain(
      "popped(i) level 2 * i + 1",
    );
  });
});
