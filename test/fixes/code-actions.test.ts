import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { CancellationTokenSource } from "vscode-languageserver";
import { programsIn } from "../support/check";
import { type Editor, startEditor } from "../support/client";
import { obl } from "./support";

const [INVOKED, AUTOMATIC] = [1, 2];
const FIX_ALL = "source.fixAll.obligo";

let editor: Editor;
beforeAll(async () => {
  editor = await startEditor();
});
afterAll(() => editor.stop());

/** Opens a text and asks for the actions on its first error, or on its first with this code. */
async function actionsOn(text: string, context = {}, code?: string, client = editor) {
  const document = await client.open(text);
  const diagnostics = (await document.checked()).diagnostics.filter((it) => !code || it.code === code).slice(0, 1);
  const start = diagnostics[0]?.range.start ?? document.positionAt(0);
  const params = { range: { start, end: start }, context: { diagnostics, triggerKind: INVOKED, ...context } };
  const actions = await document.request("textDocument/codeAction", params);
  const take = async (action) => {
    await document.apply(action.edit.documentChanges?.[0].edits ?? action.edit.changes[document.uri]);
    return document.checked();
  };
  return { document, diagnostics, params, actions, take };
}

/** In `marked`, `[-old-]` and `[+new+]` show what the fix changes. `left` are the codes of the errors that it leaves. */
async function checkFix(title: string, marked: string, { left = [], code = undefined } = {}) {
  const before = marked.replace(/\[\+[\s\S]*?\+\]/g, "").replace(/\[-|-\]/g, "");
  const after = marked.replace(/\[-[\s\S]*?-\]/g, "").replace(/\[\+|\+\]/g, "");
  const { document, actions, take } = await actionsOn(before, { only: ["quickfix"], triggerKind: AUTOMATIC }, code);
  expect(actions.map((action) => action.title)).toContain(title);
  const { diagnostics } = await take(actions.find((action) => action.title === title));
  expect(document.text).toBe(after);
  expect(diagnostics.map((it) => it.code)).toEqual(left);
  return actions;
}

/** Gives the reason that is shown instead. */
async function checkNoFix(text: string) {
  const { actions, diagnostics } = await actionsOn(text);
  expect(diagnostics).not.toEqual([]);
  expect(actions.filter((action) => action.edit)).toEqual([]);
  return actions[0]?.disabled.reason;
}

describe("the paper's logic", () => {
  test("`fork exit; loop skip` takes exactly one preferred quick fix to verified", async () => {
    const { document, actions, diagnostics, take } = await actionsOn("fork exit; loop skip");
    expect(actions.filter(({ kind }) => kind === "quickfix")).toMatchObject([
      { title: "Add `ghost intro` and hand `obs(1)` to the child", isPreferred: true, diagnostics },
    ]);
    expect(actions.map(({ kind }) => kind)).toEqual(["quickfix", FIX_ALL, "refactor.rewrite.obligo.outline"]);
    expect(actions[0].edit.documentChanges[0].textDocument).toEqual({ uri: document.uri, version: 1 });
    expect((await take(actions[0])).state).toBe("verified");
    expect(document.text).toBe("ghost intro;\nfork { { obs(1) } exit; } loop skip");
  });

  test.each([
    ["Add `ghost intro`", "[+ghost intro;\n+]fork { { obs(1) } exit; } loop skip;"],
    ["Add `ghost cancel`", "ghost intro; skip;[+ ghost cancel;+]"],
    ["Remove `ghost cancel`", "skip; [-ghost cancel; -]exit;"],
    ["Hand `obs(1)` to the child", "ghost intro; fork { [+{ obs(1) } +]exit; } loop skip;"],
    ["Hand `obs(0) * credit` to the child", "ghost intro; fork { { obs(0)[+ * credit+] } loop skip; } exit;"],
    ["Correct the outline step to `{ obs(1) * credit }`", "{ obs(1) * credit[-s(2)-] } exit;"],
    [
      "Complete the contract of `idle`",
      "proc idle() requires [+obs(0) * +]credit { loop skip; } ghost intro; fork idle(); exit;",
    ],
    [
      "Add `ghost intro` and hand `obs(1)` to the child",
      "/* 😀 */ skip;\r\n[+ghost intro;\r\n+]fork {\r\n[+\t{ obs(1) }\r\n+]\t// 🛑\r\n\texit;\r\n}\r\nloop skip;\r\n",
    ],
  ])("%s", (title, marked) => checkFix(title, marked));

  test.each(["loop skip", "ghost intro; loop skip; exit", "fork { loop skip; exit; } loop skip"])(
    "%j cannot terminate, so it gets no fix but a reason",
    async (text) => expect(await checkNoFix(text)).toContain("the program never ends"),
  );
});

describe("programs with state", () => {
  const flag = "shared flag: bool = false; invariant own(flag); signal up when flag;\n";
  const raised = `${flag}ghost intro up; fork { { obs(up) } flag = true; }\n`;
  const counter = "shared x: int = 0;\n";
  const counted = `${counter}invariant own(x, 1/2); signal past(k) when x > k; ghost intro past(0..5);
    fork { { obs(past(0..5)) * own(x, 1/2) } x = 5; }\n`;

  test.each([
    ["Add `ghost intro up`", `${flag}[+ghost intro up;\n+]fork { { obs(up) } flag = true; } await flag waits up;`],
    [
      "Hand `obs(up)` to the child",
      `${flag}ghost intro up; fork { [+{ obs(up) } +]flag = true; } await flag waits up;`,
    ],
    [
      "Add `ghost intro up` and hand `obs(up)` to the child",
      `${flag}[+ghost intro up;\n+]fork { [+{ obs(up) } +]flag = true; } await flag waits up;`,
    ],
    [
      "Add `ghost intro up` and hand `obs(up)` to the child, and hand `obs(up)` to `raise`",
      `${flag}proc raise() [+requires obs(up) +]{ flag = true; }
[+ghost intro up;\n+]fork { [+{ obs(up) } +]fork raise(); } await flag waits up;`,
    ],
    [
      "Add `credit(up)` to what `wait` requires",
      `${raised}proc wait() requires obs(0)[+ * credit(up)+] { await flag waits up; } wait();`,
    ],
    ["Add `waits up`", `${raised}while !flag [+waits up +]{ }`],
    ["Add `waits past(i + 1)`", `${counted}for i in 0..3 { await x - 2 >= i[+ waits past(i + 1)+]; }`],
    ["Change to `waits past(2)`", `${counted}await x > 2 waits past([-0-][+2+]);`],
    ["Add `waits exit`", "ghost intro; fork { { obs(1) } exit; } loop [+waits exit +]{ }"],
    ["Add `decreases n - i`", "const n: int; var i = 0; while i < n [+decreases n - i +]{ i = i + 2; }"],
    ["Add `decreases i`", "var i = 9; loop [+decreases i +]{ if i <= 0 { break; } i = i - 1; }"],
    ["Change to `decreases 9 - i`", "var i = 0; while i < 9 decreases [+9 - +]i { i = i + 1; }"],
    ["Add `decreases n` to `f`", "proc f(n: int) [+decreases n +]{ if n > 0 { f(n - 1); } } f(3);"],
    ["Give `a` level 1", "mutex a[+ level 1+]; mutex b; acquire a; acquire b; release b; release a;"],
    ["Hand `own(x)` to the child", `${counter}fork { [+{ own(x) } +]x = x + 1; }`],
    ["Add `own(x)` to the loop's invariant", `${counter}for i in 0..3 [+invariant own(x) +]{ x = i; }`],
    [
      "Add `own(x)` to the contract of `f`",
      `${counter}proc f() [+requires own(x) ensures own(x) +]{ x = x + 1; } f(); f();`,
    ],
    ["Let the invariant own `x`", `${counter}[+\ninvariant own(x);\n+]fork { x = 1; } x = 2;`],
    [
      "Let the mutex `m` own `x`",
      `${counter}mutex m[+ invariant own(x)+]; for i in 0..2 { fork { acquire m; x = x + 1; release m; } }`,
    ],
    ["Put `own(x)` first", `${counter}invariant [+own(x) * +]x >= 0;`],
    [
      "Add `rest above 0` to what `f` requires",
      "mutex m; proc f() [+requires rest above 0 +]{ acquire m; release m; } f();",
    ],
    ["Remove `x == 1` from the outline step", `${counter}{ own(x)[- * x == 1-] } x = 2;`],
    ["Remove `ghost intro up`", `${flag}[-ghost intro up; -]skip;`],
    ["Change `flga` to `flag`", `${flag}[-flga-][+flag+] = true;`],
    ["Change `i++` to `i += 1`", "var i = 0; i[-++-][+ += 1+];"],
    [
      "Let the mutex `m` own `a`",
      "shared a: int[] = 0; mutex m(k)[+ invariant own(a[k])+]; fork { acquire m(1); a[1] += 1; release m(1); }",
    ],
    ["Change `*` to `&&`", "const n = 1; assert n > 0 [-*-][+&&+] n < 2;"],
    ["Change `&&` to `*`", `${counter}assert own(x) [-&&-][+*+] x == 0;`],
  ])("%s", (title, marked) => checkFix(title, marked));

  test.each([
    ["Release `m` at the end", "mutex m; fork { acquire m; [+release m; +]} skip;"],
    ["Release `m(i)` at the end", "mutex m(k); var i = 1; fork { acquire m(i); [+release m(i); +]} skip;"],
    ["Release `m` before `return`", "mutex m; proc f() requires obs(0) { acquire m; [+release m; +]return; } f();"],
  ])("%s, which changes what runs, is never preferred or part of the whole proof", async (title, marked) => {
    const actions = await checkFix(title, marked);
    expect(actions.find((action) => action.title === title).isPreferred).toBeUndefined();
    const { actions: whole } = await actionsOn(marked.replace(/\[\+.*?\+\]/g, ""), { only: [FIX_ALL] });
    expect(whole.map((action) => action.edit)).toEqual([undefined]);
  });

  test("a fix may uncover an error that the old one hid", () =>
    checkFix("Add `waits up`", `${flag}fork { flag = true; } await flag[+ waits up+];`, { left: ["missing-credit"] }));

  test("a fix for one error leaves another alone", () =>
    checkFix(
      "Add `decreases 3 - i`",
      "proc f() { assert false; }\nvar i = 0; while i < 3 [+decreases 3 - i +]{ i = i + 1; }",
      {
        code: "no-progress",
        left: ["assertion-failed"],
      },
    ));

  test.each(["lock-order.obl", "wait-cycle.obl", "flag-lowered-again.obl", "unfair-lock-starves.obl"])(
    "no fix moves the error of %s elsewhere",
    async (name) => {
      const { text } = programsIn("rejected").find((program) => program.name === name);
      const { actions } = await actionsOn(text);
      expect(actions.filter((action) => action.isPreferred || action.kind === FIX_ALL)).toEqual([]);
    },
  );

  test("a program that diverges gets the explorer's word for it", async () => {
    expect(await checkNoFix(`${flag}await flag;`.replace("signal up when flag;", ""))).toMatch(
      /^No proof exists\. .*for ever/,
    );
  });
});

describe("duties, retries and inline procedures", () => {
  const lock = "shared busy: bool = false; invariant own(busy); duty done while busy;\n";
  const counter = "shared x: int = 0; shared y: int = 0; invariant own(x) * own(y);\n";
  const retry = (onFailure = "") => `loop { var old = x; if cas(x, old, old + 1) { break; } ${onFailure}}`;
  const turns = (level, waits) => obl`
    shared wants: bool[] = false; shared turn: int = 0; invariant own(wants, 1/2) * own(turn);
    duty leave(u)${level} while wants[u];
    proc worker(me: int) requires obs(0) * own(wants[me], 1/2) * !wants[me] {
      var other = 1 - me;
      wants[me] = true; turn = other; await !wants[other] || turn != other${waits}; wants[me] = false;
    }
    fork worker(0); worker(1);`;
  const byTurn = "(1, turn == u ? 0 : 1)";

  test.each([
    ["Add `waits done`", `${lock}while swap(busy, true) [+waits done +]{ } busy = false;`],
    ["Add `waits leave(other)`", turns(` level ${byTurn}`, "[+ waits leave(other)+]")],
    [`Give \`leave\` level ${byTurn}`, turns(`[+ level ${byTurn}+]`, " waits leave(other)")],
    [
      "Give `done` level 2",
      "shared b: bool = true; invariant own(b); duty done[+ level 2+] while b; mutex m level 1; acquire m; release m; b = false;",
    ],
    [
      "Hand `obs(done)` to the child",
      `${lock}await cas(busy, false, true) waits done; fork { [+{ obs(done) } +]busy = false; }`,
    ],
    [
      "Hand `obs(left)` to the child",
      obl`
        const n: int where n >= 0; shared count: int = n; invariant own(count); duty left times count;
        for i in 0..n invariant obs(left times n - i) { fork { [+{ obs(left) } +]fetchAdd(count, -1); } }`,
    ],
    ["Add `settles x`", `${counter.trim()}[+ settles x;+]\n${retry()}`],
    ["Change to `settles y, x`", `${counter}settles y[+, x+];\n${retry()}`],
    ["Change to `settles x, y`", `${counter}settles [-y, x-][+x, y+];\n${retry("fetchAdd(y, 1); ")}`],
    [
      "Make `next` inline",
      "[+inline +]proc next(k: int) returns (r: int) { return k + 1; } var v = next(1); assert v == 2;",
    ],
    [
      "Make `tryAdd` inline",
      `${counter}settles x; [+inline +]proc tryAdd() returns (r: bool) { var old = x; return cas(x, old, 2 * old); } while !tryAdd() { }`,
    ],
    [
      "Make `lock` and `unlock` inline",
      obl`
        ${lock}[+inline +]proc lock() { await cas(busy, false, true) waits done; }
        [+inline +]proc unlock() { busy = false; }
        fork { lock(); unlock(); } lock(); unlock();`,
    ],
    [
      "Add `waits done`",
      `${lock}inline proc spin() { await !busy[+ waits done+]; } inline proc wait() { spin(); } fork wait(); wait();`,
    ],
    [
      "Add `own(z)` to the loop's invariant",
      "shared z: int = 0; inline proc set() { z = 1; } for i in 0..2 [+invariant own(z) +]{ set(); }",
    ],
    ["Hand `own(z)` to the child", "shared z: int = 0; inline proc set() { z = 1; } fork { [+{ own(z) } +]set(); }"],
    [
      "Add `ghost intro up`",
      obl`
        shared asked: bool = false; shared flag: bool = false; signal up when flag;
        invariant own(asked) * own(flag) * (asked ==> credit(up));
        asked = true;[+ ghost intro up;+] flag = true;`,
    ],
  ])("%s", (title, marked) => checkFix(title, marked));

  test("a procedure that nothing calls is not made inline, which would only hide its error", () =>
    checkNoFix("proc f(k: int) { assert k > 0; }"));

  test.each([
    ["Change `x += 2` to `fetchAdd(x, 2)`", "[-x += 2-][+fetchAdd(x, 2)+];"],
    ["Change `x = x - y * 2` to `fetchAdd(x, -(y * 2))`", "[-x = x - y * 2-][+fetchAdd(x, -(y * 2))+];"],
    ["Wrap `x = 2 * x` in `atomic`", "[+atomic { +]x = 2 * x;[+ }+]"],
  ])("%s mends the warning of a lost update, and is never preferred", async (title, marked) => {
    const actions = await checkFix(title, counter + marked);
    expect(actions.filter((action) => action.isPreferred)).toEqual([]);
  });

  test("the full outline leaves a ghost statement with the step that it joins", async () => {
    const text = obl`
      shared busy: bool = false;
      ghost shared uses: int = 0;
      invariant own(busy) * own(uses) * uses == (busy ? 1 : 0);
      duty done while busy;
      while !cas(busy, false, true) waits done { }
      ghost uses += 1;
      busy = false;
      ghost uses -= 1;`;
    const { document, actions, take } = await actionsOn(text);
    expect((await take(actions[0])).state).toBe("verified");
    expect(document.text).toContain("ghost uses += 1;\n{ obs(done) }\nbusy = false;\nghost uses -= 1;\n{ obs(0) }");
  });
});

describe("the protocol", () => {
  const text = "fork exit; loop skip";

  test.each([
    [["quickfix"], ["quickfix"]],
    [["source"], [FIX_ALL]],
    [["source.fixAll"], [FIX_ALL]],
    [
      ["refactor", FIX_ALL],
      [FIX_ALL, "refactor.rewrite.obligo.outline"],
    ],
    [["source.organizeImports", "source.fix"], []],
  ])("only %j gives %j", async (only, kinds) => {
    expect((await actionsOn(text, { only })).actions.map(({ kind }) => kind)).toEqual(kinds);
  });

  test("the whole proof is offered beside a fix that leaves errors", async () => {
    const loop = "{ var i = 0; while i < 3 { i = i + 1; } }";
    const { actions, take } = await actionsOn(`proc f() ${loop}\nproc g() ${loop}`, { only: ["quickfix"] });
    expect(actions.at(-1).title).toBe("Complete the whole proof");
    expect((await take(actions.at(-1))).state).toBe("verified");
  });

  test("a cursor that merely moves gets nothing off an error, and the same again on one", async () => {
    const { document, params, actions } = await actionsOn(text, { triggerKind: AUTOMATIC });
    expect(await document.request("textDocument/codeAction", params)).toEqual(actions);
    const elsewhere = { range: document.rangeOf("fork"), context: { diagnostics: [], triggerKind: AUTOMATIC } };
    expect(await document.request("textDocument/codeAction", elsewhere)).toEqual([]);
  });

  test("a verified file offers its full outline and nothing else", async () => {
    const { document, actions, take } = await actionsOn("exit;\n");
    expect(actions.map(({ title }) => title)).toEqual(["Write out the full outline"]);
    await take(actions[0]);
    expect(document.text).toBe("{ obs(0) }\nexit;\n{ False }\n{ obs(0) }\n");
  });

  test("a syntax error in one procedure costs another none of its fixes", () =>
    checkFix(
      "Add `decreases 3 - i`",
      obl`
        proc broken() { var = ; }
        proc count() { var i = 0; while i < 3 [+decreases 3 - i +]{ i = i + 1; } }`,
      { code: "no-progress", left: ["syntax-error"] },
    ));

  test("the plainest client gets commands that edit, and no action that is disabled", async () => {
    const plain = await startEditor({ capabilities: {} });
    try {
      const { document, actions } = await actionsOn(text, { triggerKind: undefined }, undefined, plain);
      for (const action of actions) expect(Object.keys(action)).toEqual(["title", "command", "arguments"]);
      await plain.request("workspace/executeCommand", actions[0]);
      await document.apply((await plain.message("workspace/applyEdit")).edit.changes[document.uri]);
      expect((await document.checked()).state).toBe("verified");
      expect((await actionsOn("loop skip", {}, undefined, plain)).actions).toEqual([]);
    } finally {
      await plain.stop();
    }
  });

  test("a cancelled search spoils no later one", async () => {
    const document = await editor.open("shared flag: bool = false; fork { flag = true; } while !flag { }");
    const params = { range: document.rangeOf("while"), context: { diagnostics: [], only: [FIX_ALL] } };
    const source = new CancellationTokenSource();
    const cancelled = document.request("textDocument/codeAction", params, source.token);
    source.cancel();
    await expect(cancelled).rejects.toMatchObject({ code: -32800 });
    expect(await document.request("textDocument/codeAction", params)).toMatchObject([{ edit: expect.anything() }]);
  });
});
