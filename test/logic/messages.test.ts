import { expect, test } from "vitest";
import { textOf } from "../../server/src/syntax/walk";
import { check, programsIn } from "../support/check";

const given = (name) => programsIn("signals").find((program) => program.name === name).text;

async function onlyProblem(text) {
  const { problems } = await check(text);
  expect(problems).toHaveLength(1);
  const [{ code, message, at, related = [] }] = problems;
  return { code, message, at: textOf(at), related: related.map((place) => `${textOf(place.at)}: ${place.message}`) };
}

test("a missing credit says what is held, and where the credit went", async () => {
  expect(await onlyProblem("ghost intro; fork { { obs(1) * credit } exit; } loop skip;")).toEqual({
    code: "missing-credit",
    message: "This loop waits for the program to exit, and that needs a credit. The thread holds obs(0) and no credit.",
    at: "loop skip",
    related: ["fork: This fork takes the credit."],
  });
});

test("a wait that breaks the order shows values with which it does", async () => {
  const { code, message } = await onlyProblem(given("ring-buffer.obl").replace("level 2 * i + 1", "level 2 * i + 2"));
  expect(code).toBe("waits-with-obligation");
  const pattern =
    /^With i = (\d+) and capacity = 1, the thread waits for popped\((\d+)\) at level (\d+) while it owes pushed\((\d+)\) at level (\d+)\./;
  const [i, popped, waitedLevel, pushed, owedLevel] = pattern.exec(message).slice(1).map(Number);
  expect([popped, waitedLevel, pushed, owedLevel]).toEqual([i - 1, 2 * i, i, 2 * i]);
});

test("a failed fact is named alone, with a counterexample", async () => {
  expect(
    await onlyProblem("shared a: int[] = 0; var i = choose 4..6; a[5] = -3; assert i > 0 && a[i] >= 0 && i < 9;"),
  ).toMatchObject({
    at: "a[i] >= 0",
    message: "This assertion needs `a[i] >= 0`. With a[i] = -3 and i = 5, that is false.",
  });
});

test("a failed precondition is told in the callee's names, at the call", async () => {
  expect(await onlyProblem("proc f(size: int) requires size > 0 { } var n = choose 0..2; f(n);")).toMatchObject({
    at: "f(n)",
    message: "`f` needs `size > 0`. With size = 0, that is false.",
    related: ["size > 0: This is the part that fails."],
  });
});

test("a measure that stands still is shown with the value at which it does", async () => {
  const { message, at } = await onlyProblem(
    "var i = 0; while i < 3 decreases 3 - i { if i == 1 { continue; } i = i + 1; }",
  );
  expect(at).toBe("while i < 3 decreases 3 - i");
  expect(message).toContain("With i = 1, the measure `3 - i` stays at 2.");
});

test("a missing permission says who has it", async () => {
  expect((await onlyProblem("shared x: int = 0; mutex m invariant own(x); x = 1;")).message).toContain(
    "Acquire `m` first.",
  );
  const inLoop = await onlyProblem("shared x: int = 0; for i in 0..3 { x = i; }");
  expect(inLoop.message).toContain("name `own(x)` in the loop's invariant");
  expect(inLoop.related).toEqual(["for i in 0..3: This loop's invariant does not name the permission for `x`."]);
});

test("a leak points to where the obligation was made", async () => {
  const { related } = await onlyProblem("signal s(i) when false; ghost intro s(2); skip;");
  expect(related).toEqual(["ghost intro s(2): The obligation is made here."]);
});

test("a quantified fact that fails shows the index and the conjunct, at the write that breaks it", async () => {
  const text = `shared a: int[] = 0; ghost shared writes: int = 0;
    invariant own(a) * own(writes) * forall u in 0..9: a[u] >= 0 && a[u] <= u;
    a[5] = 6; ghost writes += 1;`;
  expect(await onlyProblem(text)).toEqual({
    code: "invariant-broken",
    message:
      "After this step, the invariant needs `a[u] <= u` for each `u` in range. With u = 5 and a[u] = 6, that is false.",
    at: "a[5] = 6",
    related: ["a[u] <= u: This is the part that fails."],
  });
});

test("threads that share a bare variable are told to use the invariant, which leads on", async () => {
  const bare = "shared flag: bool = false; fork { flag = true; } while !flag { }";
  const advice = (await check(bare)).problems.map(({ message }) => /declare `(.*)`/.exec(message)?.[1]);
  expect(advice).toEqual(["invariant own(flag);", "invariant own(flag);"]);
  expect((await onlyProblem(advice[0] + bare)).code).toBe("no-progress");
});

test("a retry of a compare-and-swap is told of `settles`, also through an inline call", async () => {
  const { text } = programsIn("duties").find(({ name }) => name === "lock-free-counter.obl");
  expect((await onlyProblem(text.replace("settles counter;", ""))).message).toContain("declare `settles counter;`");
});

test("a wait that lacks a member does not blame the credit alone", async () => {
  const { text } = programsIn("test/programs/release/examples").find(({ name }) => name.includes("peterson"));
  const { message } = await onlyProblem(text.replace("-1..t), left(t - 1)", "-1..t)"));
  expect(message).toContain("no member of `waits` that the thread has a credit for need be unset");
});

test("recursion through an inline body speaks of the caller's measure", async () => {
  const { message } = await onlyProblem(
    "inline proc again(n: int) { g(n - 1); } proc g(n: int) decreases n { again(n + 1); }",
  );
  expect(message).toMatch(
    /^`g` can lead back to `g`, in which this is inlined, so the measure must fall\. It stays at/,
  );
});
