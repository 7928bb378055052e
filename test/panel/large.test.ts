import { expect, test } from "vitest";
import { pageOf, ROWS_PER_PAGE } from "../../server/src/ide/panel/paging";
import { given, manyProcedures, useServer, viewAt } from "./support";

const open = useServer();
const VIEWS = ["state", "threads", "derivation"];
const TOP = { line: 0, character: 0 };

/** Far less than any of these programs would take to describe in full. */
const MAX_ANSWER_LENGTH = 200_000;

async function expectSmallAnswers(document, where) {
  for (const view of VIEWS)
    expect(JSON.stringify(await viewAt(document, view, where)).length).toBeLessThan(MAX_ANSWER_LENGTH);
}

test.each([0, 1, 100, 101, 257, 1003])("each of %i rows is on one page, which is the page of its cursor", (length) => {
  const items = Array.from({ length }, (_, index) => index);
  const page = (current, wanted) => pageOf(items, current, wanted, (item) => item);
  expect(Array.from({ length: page().count }, (_, index) => page(undefined, index).rows).flat()).toEqual(items);
  expect(items.map((item) => page(item).rows[page(item).current])).toEqual(items);
});

test("of 1,000 procedures, the page is the one at the cursor, or the one asked for", async () => {
  const document = await open(manyProcedures(1000));
  await expectSmallAnswers(document, "fork worker700");
  const { tree, waits } = await viewAt(document, "threads", "fork worker700");
  expect(tree.rows.length).toBeLessThanOrEqual(ROWS_PER_PAGE);
  expect(tree.rows[tree.current].thread.text).toBe("worker700");
  expect(waits.map((wait) => wait.waiter.text)).toContain("worker700");
  expect(waits[0].owers).toMatchObject([{ text: "main thread" }]);
  expect((await viewAt(document, "threads", "fork worker700", 0)).tree).toMatchObject({ index: 0, count: tree.count });
  expect((await viewAt(document, "threads", TOP, 1e9)).tree.index).toBe(tree.count - 1);
});

test("of 10,000 statements, each view is at the cursor", async () => {
  const document = await open(`${"ghost intro;\nfork { { obs(0) * credit } loop skip; }\n".repeat(5000)}exit;\n`);
  await expectSmallAnswers(document, "exit");
  expect((await viewAt(document, "state", "exit")).focus.before).toBe("obs(5000)");
  const { rows, current } = (await viewAt(document, "derivation", "exit")).proof.inferences;
  expect(rows[current]).toMatchObject({ rule: "PR-Exit", pre: "obs(5000)" });
});

test("calls that multiply, or nest without end, give a tree that says it is cut short", async () => {
  const chain = (count, calls) =>
    `${Array.from({ length: count }, (_, i) => `proc p${i}() { ${`p${i + 1}(); `.repeat(calls)}}\n`).join("")}proc p${count}() { }\np0();\n`;
  for (const text of [chain(60, 2), chain(2000, 1)]) {
    expect((await viewAt(await open(text), "threads", "p0();")).truncated).toBe(true);
  }
});

test("every view answers at every line of a program, as it is typed", async () => {
  const text = given("signals/flag-under-mutex") + given("core/procedures");
  const document = await open("");
  for (let length = 0; length <= text.length; length += 7) {
    await document.change(text.slice(0, length));
    for (const view of VIEWS) {
      for (const offset of [length, length >> 1])
        expect((await viewAt(document, view, document.positionAt(offset))).view).toBe(view);
    }
  }
});
