// What an expression may read depends on where it stands.

import type { ErrorCode } from "../syntax/problem";
import type { Name } from "../syntax/tree";
import { declaredAt, isGhost, type NamedMember, type Scope, type Variable } from "./scope";

export interface Site {
  /** It is erased before the program runs, so ghost variables and quantifiers may stand in it. */
  readonly ghost: boolean;
  /** Why no shared variable may be read, if so. */
  readonly noShared?: { readonly code: ErrorCode; readonly reason: string; readonly unlessSettling?: boolean };
  /** Why the procedure's result is not visible, if so. */
  readonly noResult?: string;
}

export const REAL_CODE: Site = { ghost: false };
export const ANNOTATION: Site = { ghost: true };

export const REQUIRES: Site = {
  ghost: true,
  noResult: "`requires` speaks of the moment of the call. Say what holds of the result in `ensures`.",
};

export const WAITS: Site = {
  ghost: true,
  noShared: {
    code: "unbounded-wait",
    reason:
      "`waits` must name a fixed set of signals, and other threads could keep changing it. Read it into a local first, or name a range that covers all its values.",
  },
};

export const WAITS_FOR_DUTY: Site = {
  ghost: true,
  noShared: {
    code: "unbounded-wait",
    reason:
      "it does not settle, so it could keep changing which member is meant. Read it into a local first, list it in `settles`, or write `..` for any member.",
    unlessSettling: true,
  },
};

export const PROCEDURE_MEASURE: Site = {
  ...withoutShared("a procedure's `decreases` reads parameters and constants only. Pass the value as a parameter."),
  noResult: "a procedure's `decreases` reads parameters and constants only.",
};

export const REST_ABOVE: Site = {
  ...REQUIRES,
  ...withoutShared("the bound of `rest above` must not change during the call. Use parameters and constants."),
};

export function withoutShared(reason: string, ghost = true): Site {
  return { ghost, noShared: { code: "type-error", reason } };
}

/** Reports a variable that may not be read at a site, and tells whether it may. */
export function mayRead(scope: Scope, name: Name, meaning: Variable | NamedMember, site: Site): boolean {
  const quoted = `\`${name.text}\``;
  const isShared = meaning.kind === "member" && meaning.declaration.kind === "shared";
  if (site.noShared && isShared && !(site.noShared.unlessSettling && meaning.settles)) {
    const message = `${quoted} is a shared variable, but ${site.noShared.reason}`;
    scope.blame(site.noShared.code, name, message, declaredAt(meaning));
  } else if (site.noResult && meaning.kind === "variable" && meaning.local.role === "result") {
    scope.blame(
      "unknown-name",
      name,
      `The result ${quoted} is not visible here: ${site.noResult}`,
      declaredAt(meaning),
    );
  } else if (!site.ghost && isGhost(meaning)) {
    const message = `Real code reads the ghost variable ${quoted}, which is erased before the program runs. Make this code \`ghost\` too, or make ${quoted} real.`;
    scope.blame("ghost-leak", name, message, declaredAt(meaning));
  } else {
    return true;
  }
  return false;
}
