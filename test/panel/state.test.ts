import { describe, expect, test } from "vitest";
import { BROKEN_PROCEDURE, given, texts, useServer, viewAt } from "./support";

const open = useServer();

const changes = (entries) => entries.map(({ change, text, was }) => `${change} ${text}${was ? ` (was ${was})` : ""}`);

describe.each([
  ["a whole file", ""],
  ["a file with a syntax error in another procedure", BROKEN_PROCEDURE],
])("the state in %s", (_, damage) => {
  test("shows the triple, the rule and what the statement changed", async () => {
    const document = await open(given("core/two-waiters") + damage);
    const { focus } = await viewAt(document, "state", document.at("ghost intro", 1));
    expect(focus).toMatchObject({
      kind: "statement",
      rule: "VS-ObCredIntro",
      before: "obs(1)",
      after: "obs(2) * credit",
    });
    expect(changes(focus.ledger.owes)).toEqual(["changed 2 (was 1)"]);
    expect(changes(focus.ledger.credits)).toEqual(["gained credit"]);
  });

  test("shows what a fork gives away, and what the child starts with", async () => {
    const document = await open(given("signals/flag") + damage);
    const { focus } = await viewAt(document, "state", "fork {");
    expect(focus.statement.text).toBe("fork { … }");
    expect(changes(focus.ledger.owes)).toEqual(["lost raised"]);
    expect(changes(focus.ledger.credits)).toEqual(["kept credit(raised)"]);
    expect(focus.inner).toMatchObject({ of: "child", assertion: expect.stringContaining("obs(raised)") });
  });

  test("does not call the body of a loop unreachable because its test has an error", async () => {
    const document = await open(
      `shared locked: bool = false;\nfork { while swap(locked, true) { } }\nfork { locked = true; }\n${damage}`,
    );
    const { focus, problems } = await viewAt(document, "state", "while swap");
    expect(problems).not.toEqual([]);
    expect(focus.inner?.assertion).not.toBe("False");
  });

  test("marks an obligation that the statement meets", async () => {
    const document = await open(given("signals/flag") + damage);
    const { focus } = await viewAt(document, "state", "flag = true");
    expect(focus.ledger.owes).toMatchObject([{ text: "raised", level: "1", met: true, change: "met" }]);
  });

  test("shows a wait beside what is owed, each with its level", async () => {
    const document = await open(given("signals/ring-buffer") + damage);
    const { focus } = await viewAt(document, "state", "await tail");
    expect(focus.unit.text).toBe("consumer");
    expect(focus.waits).toMatchObject([
      { target: { text: "pushed(i)", level: "2 * i" }, owing: [{ text: "popped(i..n)" }], breaksOrder: false },
    ]);
  });
});

test("each entry leads to the source of what it is about", async () => {
  const document = await open(given("signals/ring-buffer"));
  const { ledger, unit } = (await viewAt(document, "state", "tail = i + 1")).focus;
  expect(unit.range).toEqual(document.rangeOf("producer", 1));
  expect(ledger.owes[0].range).toEqual(document.rangeOf("pushed"));
  expect(ledger.credits[0].range).toEqual(document.rangeOf("popped"));
  expect(ledger.permissions[0].range).toEqual(document.rangeOf("tail"));

  const paper = await open("skip;\nghost intro;\nfork { { obs(1) } exit; }\nloop skip;\n");
  expect((await viewAt(paper, "state", "loop")).focus.ledger.credits[0].range).toEqual(paper.rangeOf("ghost intro"));
});

test("anywhere on a statement's line is at that statement", async () => {
  const document = await open("proc f() {\n    ghost intro;   // why\n    ghost cancel;\n}\n");
  for (const character of [0, 4, 10, 16, 18, 24]) {
    expect((await viewAt(document, "state", { line: 1, character })).focus.statement.text).toBe("ghost intro");
  }
});

test("a line without a statement shows the state at that point", async () => {
  const document = await open("proc f()\n  requires obs(1)\n  ensures False\n{\n  exit;\n}\nghost intro;\n\nf();\n\n");
  const at = async (line) => (await viewAt(document, "state", { line, character: 0 })).focus;
  expect(await at(0)).toMatchObject({ kind: "point", where: "start", assertion: "obs(1)" });
  expect(await at(5)).toMatchObject({ where: "end", assertion: "False", ledger: { reach: "never" } });
  expect(await at(7)).toMatchObject({ where: "between", assertion: "obs(1) * credit" });
  expect(await at(9)).toMatchObject({ where: "end", unit: { text: "main thread" } });
});

test("the next and previous statements walk through the whole unit", async () => {
  const document = await open(given("core/two-waiters"));
  const seen = [];
  let { focus } = await viewAt(document, "state", "ghost intro");
  expect(focus.previous).toBeUndefined();
  for (; focus.next; { focus } = await viewAt(document, "state", focus.next.start))
    seen.push(focus.statement.range.start.line);
  expect(seen).toEqual([1, 2, 3, 4, 5, 6, 7, 9, 10]);
  expect(focus.previous).toEqual(document.rangeOf("exit", 1));
});

test("a statement that never ends shows what the thread holds in it", async () => {
  const document = await open(given("core/wait-for-exit"));
  const { focus } = await viewAt(document, "state", "loop skip");
  expect(focus).toMatchObject({ after: "False", ledger: { reach: "stops", credits: [{ change: "kept" }] } });
});

test("errors stand at their own statement, and elsewhere for all others", async () => {
  const document = await open(given("rejected/wait-cycle"));
  const wrong = await viewAt(document, "state", "await b");
  expect(wrong.problems).toMatchObject([{ code: "waits-with-obligation" }]);
  expect(wrong.focus.waits).toMatchObject([{ breaksOrder: true, owing: [{ text: "first", level: "1" }] }]);
  const right = await viewAt(document, "state", "await a");
  expect(right).toMatchObject({ problems: [], elsewhere: { count: 1 }, focus: { waits: [{ breaksOrder: false }] } });
});

test("outside all code there is a list of the procedures", async () => {
  const document = await open(given("core/procedures") + BROKEN_PROCEDURE);
  const { focus } = await viewAt(document, "state", { line: 0, character: 0 });
  expect(focus).toMatchObject({ kind: "overview", reason: "outside" });
  expect(texts(focus.units.rows)).toEqual(["watchdog", "idle", "arm", "halfTyped", "main thread"]);
  expect(focus.units.rows.map((unit) => unit.state).slice(2, 4)).toEqual(["verified", "failed"]);
  expect((await viewAt(await open(""), "state", { line: 0, character: 0 })).focus.reason).toBe("empty");
});

test("a procedure that cannot be checked shows why", async () => {
  const document = await open("proc f()\n  requires own(nothing)\n{\n  skip;\n}\n");
  const model = await viewAt(document, "state", "skip");
  expect(model).toMatchObject({ focus: { reason: "broken" }, problems: [{ code: "unknown-name" }] });
});

test("an answer is about the newest text, even before that is checked", async () => {
  const document = await open("ghost intro;\nexit;\n");
  for (let count = 0; count < 5; count++) void document.replace("exit", "ghost intro;\nexit");
  const { version, model } = await document.request("obligo/panel", { view: "state", position: document.at("exit") });
  expect([version, model.focus.before]).toEqual([6, "obs(6) * credits(6)"]);
});

test("a wrong request is refused with its cause", async () => {
  const document = await open("exit;");
  const position = { line: 0, character: 0 };
  await expect(document.request("obligo/panel", { view: "constructor", position })).rejects.toThrow("`view`");
  await expect(document.request("obligo/panel", { view: "state" })).rejects.toThrow("position");
  await expect(document.request("obligo/panel", { view: "threads", position, page: "1" })).rejects.toThrow("`page`");
  await document.close();
  expect(await document.request("obligo/panel", { view: "state", position })).toBeNull();
});

test("a half-typed statement is shown as it stands, with its error and the state around it", async () => {
  const model = await viewAt(await open("ghost intro;\nvar x = ;\nexit;\n"), "state", "var");
  expect(model.problems).toMatchObject([{ code: "syntax-error" }]);
  expect(model.focus).toMatchObject({
    statement: { text: expect.stringContaining("var x =") },
    before: "obs(1) * credit",
  });
});

test("a duty leads to its declaration, and to the step that took it on", async () => {
  const document = await open(given("duties/ticket-lock"));
  const { ledger, waits } = (await viewAt(document, "state", "await")).focus;
  expect(ledger.owes).toMatchObject([
    { kind: "duty", text: "serve(mine)", level: "(1, mine)", since: { text: "var mine = fetchAdd(next, 1)" } },
  ]);
  expect(document.textAt(ledger.owes[0].range)).toBe("serve");
  expect(waits).toMatchObject([{ target: { text: "serve(serving)", level: "(1, serving)" } }]);
});

test("an inline procedure has the states of its calls, and no proof of its own", async () => {
  const document = await open(
    "inline proc make() {\n  ghost intro;\n}\ninline proc unused() { skip; }\nmake();\nmake();\nexit;\n",
  );
  expect((await viewAt(document, "state", "ghost")).focus).toMatchObject({
    after: "obs(1) * credit",
    call: { text: "call at line 5" },
    otherCalls: [{ text: "call at line 6", assertion: "obs(2) * credits(2)" }],
  });
  expect((await viewAt(document, "derivation", "ghost")).proof.unit.text).toBe("main thread");
  const { focus } = await viewAt(document, "state", "skip");
  expect([focus.reason, texts(focus.units.rows)]).toEqual(["uncalled", ["main thread"]]);
});
