// Ways to switch off one side condition of the logic each. `vi.restoreAllMocks()` switches it on again.

import { vi } from "vitest";
import { CONDITIONS } from "../../server/src/explain/problems";
import * as iteration from "../../server/src/logic/iteration";
import { Proof } from "../../server/src/logic/proof";
import * as duties from "../../server/src/logic/rules/duties";
import * as interference from "../../server/src/logic/rules/interference";
import * as levels from "../../server/src/logic/rules/levels";
import * as settling from "../../server/src/logic/rules/settling";
import * as signals from "../../server/src/logic/rules/signals";
import * as steps from "../../server/src/logic/rules/steps";
import * as waiting from "../../server/src/logic/rules/waiting";
import { Table } from "../../server/src/logic/table";
import { and, atMost, less } from "../../server/src/logic/terms/formula";
import { FALSE, TRUE, ZERO } from "../../server/src/logic/terms/term";
import { World } from "../../server/src/logic/world";
import { Scope } from "../../server/src/resolve/scope";

const grant = (module, name) => () => vi.spyOn(module, name).mockReturnValue(TRUE);

const skipRule = (module, name) => () => vi.spyOn(module, name).mockImplementation((_, state) => state);

const freeFallIs = (isFree) => () =>
  vi
    .spyOn(iteration, "isFreeFall")
    .mockImplementation((target, old, value) => (value.sort === "int" ? isFree(target, old, value) : FALSE));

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

// The first two only word the failure of a wait, which is one goal whose parts are switched off one by one below.
// The last is a warning.
const NO_GOALS = ["wait-unset", "wait-order", "lost-update"];

export const SWITCHES = {
  ...Object.fromEntries(CONDITIONS.filter((name) => !NO_GOALS.includes(name)).map((name) => [name, skipGoals(name)])),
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
  interference: skipRule(interference, "interfere"),
  "one-access": skipRule(steps, "interrupt"),
  changeable: () => vi.spyOn(Proof.prototype, "noteChangeable").mockReturnValue(undefined),
  "duty-taken-on": skipRule(duties, "accountFor"),
  "duty-from-the-start": () => vi.spyOn(duties, "allAmounts").mockReturnValue(new Table()),
  "duty-due": grant(duties, "isPending"),
  "levels-while-waiting": skipRule(steps, "later"),
  "settles-earlier": () => vi.spyOn(World.prototype, "settlesBefore").mockReturnValue(true),
  "counts-as-changing": skipRule(settling, "countAsChanging"),
  "something-moved": grant(settling, "anyMoved"),
  "fall-has-a-bottom": freeFallIs((target, old, value) => (target.kind === "name" ? less(value, old) : FALSE)),
  "fall-of-no-cell": freeFallIs((_, old, value) => and(less(value, old), atMost(ZERO, value))),
  "await-only-cas": skipErrors("misplaced-statement"),
  "no-ghost-update": skipErrors("ghost-leak"),
  "no-call-in-ghost-if": skipErrors("ghost-leak"),
  "level-starts-fixed": skipErrors("type-error"),
  "member-owns-its-cells": skipErrors("misplaced-resource"),
  "finite-waits": skipErrors("unbounded-wait"),
  "fixed-waits": skipErrors("unbounded-wait"),
  "no-credit-in-invariant": skipErrors("misplaced-resource"),
  "no-obs-in-invariant": skipErrors("misplaced-resource"),
  "rest-in-both": skipErrors("misplaced-resource"),
  "opened-once": skipErrors("misplaced-statement"),
};
