// Each program in side-conditions/ breaks one side condition, the one that its name starts with.
// That it breaks no other, and that its test bites, is shown by switching that check off: the program then verifies.

import { afterEach, describe, expect, test, vi } from "vitest";
import { CONDITIONS } from "../../server/src/explain/problems";
import { Proof } from "../../server/src/logic/proof";
import * as interference from "../../server/src/logic/rules/interference";
import * as levels from "../../server/src/logic/rules/levels";
import * as signals from "../../server/src/logic/rules/signals";
import * as waiting from "../../server/src/logic/rules/waiting";
import { TRUE } from "../../server/src/logic/terms/term";
import { Scope } from "../../server/src/resolve/scope";
import { check, checkDiagnostics, programsIn } from "../support/check";

const grant = (module, name) => () => vi.spyOn(module, name).mockReturnValue(TRUE);

const skipGoals = (condition) => () => {
  const original = Proof.prototype.check;
  vi.spyOn(Proof.prototype, "check").mockImplementation(function (state, claim, reason, extras) {
    return reason.condition === condition ? state : original.call(this, state, claim, reason, extras);
  });
};

const skipErrors = (code) => () => {
  const original = Scope.prototype.report;
  vi.spyOn(Scope.prototype, "report").mockImplementation(function (...args) {
    if (args[0] !== code) original.apply(this, args);
  });
};

// These two only word the failure of a wait, which is one goal. Its parts are switched off one by one below.
const STAGES = ["wait-unset", "wait-order"];

const SWITCHES = {
  ...Object.fromEntries(CONDITIONS.filter((name) => !STAGES.includes(name)).map((name) => [name, skipGoals(name)])),
  "wait-unset": grant(signals, "isUnset"),
  "wait-level": grant(levels, "isValid"),
  "wait-below": grant(levels, "isBelowAllOwed"),
  "wait-owes-nothing": grant(levels, "owesNothing"),
  "wait-has-credit": grant(signals, "hasCredit"),
  "wait-same-members": grant(waiting, "sameMembers"),
  "wait-same-measure": grant(levels, "isUnchanged"),
  "measure-falls": grant(levels, "falls"),
  "measure-bounded": () =>
    vi.spyOn(levels, "falls").mockImplementation((before, after) => levels.isBelow(after, before)),
  interference: () => vi.spyOn(interference, "interfere").mockImplementation((_, state) => state),
  "finite-waits": skipErrors("unbounded-wait"),
  "fixed-waits": skipErrors("unbounded-wait"),
  "no-credit-in-invariant": skipErrors("misplaced-resource"),
  "no-obs-in-invariant": skipErrors("misplaced-resource"),
  "rest-in-both": skipErrors("misplaced-resource"),
  "opened-once": skipErrors("misplaced-statement"),
};

const programs = programsIn("side-conditions").map((program) => ({
  ...program,
  condition: program.name.split(".")[0],
}));

afterEach(() => vi.restoreAllMocks());

test("every side condition has a program", () => {
  expect([...new Set(programs.map(({ condition }) => condition))].sort()).toEqual(Object.keys(SWITCHES).sort());
});

describe.each(programs)("$name", ({ text, condition }) => {
  test("is rejected", async () => {
    expect((await checkDiagnostics(text)).verified).toBe(false);
  });

  test(`verifies with ${condition} switched off`, async () => {
    SWITCHES[condition]();
    const report = await check(text);
    expect(report.problems.map(({ message }) => message)).toEqual([]);
    expect(report.verified).toBe(true);
  });
});
