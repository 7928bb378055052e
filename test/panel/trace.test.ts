import { expect, test } from "vitest";
import { declarationOf, momentAt, positionAfter } from "../../client/panel/page/run/replay";
import { run } from "../../server/src/explore/run";
import { loadProgram } from "../../server/src/resolve/load";
import { given, useServer } from "./support";

const open = useServer();

test.each(["signals/ring-buffer", "signals/flag-under-mutex", "signals/ticket-lock", "core/procedures"])(
  "replaying the changes of a run of %s gives each of its states",
  async (name) => {
    const { trace } = await (await open(given(name))).request("obligo/run", { ghost: true, seed: 7 });
    const original = run(loadProgram(given(name)), { ghost: true, seed: 7 });
    expect(trace.ending).toBe("terminated");
    for (const [position, snapshot] of [original.initial, ...original.steps.map((step) => step.after)].entries()) {
      const moment = momentAt(trace, position);
      const essence = ({ id, locals, resources }) => ({ id, locals, owes: resources.owes, credits: resources.credits });
      expect([...moment.shared.values()]).toEqual(snapshot.shared);
      expect([...moment.mutexes.values()]).toEqual(snapshot.mutexes);
      expect([...moment.threads.values()].map(essence)).toEqual(snapshot.threads.map(essence));
    }
  },
);

test("a counterexample has its cycle, and stepping goes round it", async () => {
  const document = await open(given("rejected/wait-cycle"));
  const { trace } = await document.request("obligo/explore");
  const cycle = trace.steps.slice(trace.cycleStart);
  expect(trace.ending).toBe("cycle");
  expect(new Set(cycle.map((step) => step.range.start.line))).toEqual(
    new Set([document.at("await b").line, document.at("await a").line]),
  );
  expect(positionAfter(trace, trace.steps.length)).toBe(trace.cycleStart + 1);
});

test("a deadlock ends with who holds each mutex, and a failure with its cause", async () => {
  const { trace } = await (await open(given("rejected/lock-order"))).request("obligo/explore");
  const end = momentAt(trace, trace.steps.length);
  expect(trace.ending).toBe("deadlock");
  expect([...end.threads.values()].map((thread) => thread.blockedAt)).toEqual(["outer", "inner"]);
  expect(positionAfter(trace, trace.steps.length)).toBeUndefined();

  const failing = await (await open("var zero = 0;\nvar x = 1 / zero;\n")).request("obligo/run");
  expect(failing.trace).toMatchObject({
    ending: "fault",
    fault: { code: "division-by-zero", range: { start: { line: 1 } } },
  });
});

test("each step follows its thread's last step, or its fork", async () => {
  const { trace } = await (await open(given("signals/flag"))).request("obligo/run");
  const last = new Map();
  for (const [index, step] of trace.steps.entries()) {
    expect(step.follows).toBe(last.get(step.lane));
    last.set(step.lane, index);
    if (step.forked) last.set(step.forked.lane, index);
  }
  expect(last.size).toBe(2);
});

test("a variable of a run leads to its own declaration", async () => {
  const document = await open(given("explore/starving-server"));
  const { trace } = await document.request("obligo/explore");
  expect(declarationOf(trace, "full")).toEqual(document.rangeOf("full"));
  for (const [occurrence, statement] of ["await !full", "await full"].entries()) {
    const { start } = declarationOf(trace, "request", document.rangeOf(statement));
    expect(start.line).toBe(document.at("var request", occurrence).line);
  }
});

test("lanes are named for what they run", async () => {
  const text =
    "proc a() { }\nproc b() { }\nfork a();\nfork b();\nfork { { obs(0) } b(); }\nfor i in 0..2 { fork skip; }\n";
  const { trace } = await (await open(text)).request("obligo/run");
  expect(trace.lanes).toEqual(["main", "a", "b 1", "b 2", "child 1", "child 2"]);
});
