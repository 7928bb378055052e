// How a failure is told depends on why the assertion had to hold.

import type { Purpose } from "../../logic/goal";
import type { ErrorCode, Related } from "../../syntax/problem";
import type { Node, Place } from "../../syntax/tree";
import type { Incident } from "./incident";

export interface Occasion {
  /** Fits "… needs X". */
  readonly who: string;
  /** The code for a fact that fails. */
  readonly code: ErrorCode;
  /** Whether a missing resource has that code too, and not one of its own. */
  readonly hasOneCode: boolean;
  readonly at: Place;
  readonly related: readonly Related[];
}

/** `part` is the part of the assertion that fails, and `core` what fails within that. */
export function occasionOf(incident: Incident, purpose: Purpose, part: Node | undefined, core = part): Occasion {
  const { here } = incident;
  const atPart = (who: string, code: ErrorCode, hasOneCode = false): Occasion => ({
    who,
    code,
    hasOneCode,
    at: part ?? here,
    related: [],
  });
  const atStatement = (who: string, code: ErrorCode, at = here): Occasion => {
    return {
      who,
      code,
      hasOneCode: false,
      at,
      related: core ? [{ at: core, message: "This is the part that fails." }] : [],
    };
  };
  switch (purpose.kind) {
    case "assert":
      return atPart("this assertion", "assertion-failed", true);
    case "outline":
      return atPart("this outline step", "invalid-view-shift", true);
    case "handover":
      return atPart("the new thread", "invalid-view-shift");
    case "cancel":
      return atPart("`ghost cancel`", "invalid-view-shift");
    case "call":
    case "fork-call":
      return atStatement(`\`${purpose.procedure.name.text}\``, "precondition-failed");
    case "procedure-end":
      return atPart(`the end of \`${purpose.procedure.name.text}\``, "postcondition-failed");
    case "thread-end":
    case "forked-end":
      return atPart("the end of the thread", "postcondition-failed");
    case "loop-entry":
      return atPart("on entry, the loop's invariant", "invariant-broken");
    case "iteration-end":
      return atPart("after an iteration, the loop's invariant", "invariant-broken");
    case "close-invariant":
      return atStatement("after this step, the invariant", "invariant-broken", incident.writeTo(core));
    case "release":
      return atStatement(`the invariant of \`${purpose.mutex.name.text}\``, "invariant-broken");
    case "start":
      return atPart("at the start of the program, the invariant", "invariant-broken");
    case "mutex-start":
      return atPart(`at the start of the program, the invariant of \`${purpose.mutex.name.text}\``, "invariant-broken");
  }
}
