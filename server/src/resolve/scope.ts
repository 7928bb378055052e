// The names in force while one item is checked, and what is found wrong with it.

import type { ErrorCode, Problem } from "../syntax/problem";
import type { Call, Declaration, Name, NamedDeclaration, Place, Statement, Type } from "../syntax/tree";
import { isNamedDeclaration } from "../syntax/walk";
import { isOperation, type Update } from "./meaning";
import type { Local } from "./program";

export type Meaning = Member | Variable;

/** A declaration as the others see it. members.ts builds them. */
export interface Member {
  readonly kind: "member";
  /** Of a procedure that is not inline, only the heading is current. The members that gather others have none. */
  readonly declaration: Declaration | undefined;
  readonly needs: readonly Member[];
  /** Of a constant or a shared variable. */
  readonly type: Type | undefined;
  /** For a constant or inline procedure that is defined through itself, the name in it that leads back to it. */
  readonly circle: Name | undefined;
  /** Of an inline procedure. */
  readonly expansion: Expansion | undefined;
  /** Of a shared variable. */
  readonly settles: boolean;
  /** Where `settles` first lists it. */
  readonly listedAt: Name | undefined;
  /** It has an error, or leads to a member that has one. */
  readonly tainted: boolean;
}

/** A body with the bodies of inline procedures in place of their calls: its nodes, and how deeply its blocks nest. */
export interface Expansion {
  readonly size: number;
  readonly depth: number;
}

export interface Variable {
  readonly kind: "variable";
  readonly local: Local;
  /** Its declaration has an error. */
  readonly tainted: boolean;
  /** How many forks stand around its declaration. */
  readonly forks: number;
}

/** What kind of thing a name stands for. */
export type Sort = NamedDeclaration["kind"] | "local";

/** A problem as one item sees it. What an unknown name may have meant depends on the whole file, and comes later. */
export interface Finding extends Problem {
  readonly unknown?: UnknownName;
}

export interface UnknownName {
  readonly name: Name;
  readonly wanted: readonly Sort[];
  /** The item's own locals that are in scope there. */
  readonly locals: readonly string[];
}

/** A guess compares a name with all others. Past this many unknown names, spelling is not what is wrong. */
export const MAX_GUESSES = 50;

export const OUT_OF_SCOPE = "a local ends with the block, fork or quantifier that declares it.";

type Extras = Pick<Finding, "related" | "replacement" | "subject" | "unknown">;

export class Scope {
  readonly findings: Finding[] = [];
  readonly faulty = new Set<Statement>();
  /** Something outside all statements is at fault. */
  broken = false;
  /** The innermost statement that is being checked. */
  statement: Statement | undefined;
  forks = 0;
  /** The size of the inline bodies that the calls so far bring in. */
  expanded = 0;

  private readonly variables = new Map<string, Variable>();
  private readonly declared: { readonly variable: Variable; readonly hidden: Variable | undefined }[] = [];
  private readonly expired = new Map<string, Variable>();
  private readonly blamed = new Map<string, Statement | undefined>();
  private muted: readonly ErrorCode[] = [];

  constructor(
    private readonly outer: (name: string) => Meaning | undefined,
    private readonly onBinding?: (name: Name, meaning: Meaning) => void,
  ) {}

  /** The variables that are still in scope, which later statements of the main thread will see. */
  get remaining(): Variable[] {
    return this.declared.map(({ variable }) => variable);
  }

  get atFault(): boolean {
    return this.statement ? this.faulty.has(this.statement) : this.broken;
  }

  fault(): void {
    if (this.statement) this.faulty.add(this.statement);
    else this.broken = true;
  }

  report(code: ErrorCode, at: Place, message: string, extras?: Extras): void {
    this.fault();
    if (!this.muted.includes(code)) this.findings.push({ code, message, at, ...extras });
  }

  /** Like `report`, but once for each statement, however often the name stands in it. */
  blame(code: ErrorCode, name: Name, message: string, extras?: Extras): void {
    const key = `${code} ${name.text}`;
    if (this.blamed.has(key) && this.blamed.get(key) === this.statement) return;
    this.blamed.set(key, this.statement);
    this.report(code, name, message, { subject: name.text, ...extras });
  }

  /** Checks the inside of something that has an error already, without the errors that would only repeat it. */
  muting<Result>(codes: readonly ErrorCode[], check: () => Result): Result {
    const before = this.muted;
    this.muted = [...before, ...codes];
    const result = check();
    this.muted = before;
    return result;
  }

  /** Runs a check whose locals end with it. */
  nested(check: () => void): void {
    const depth = this.declared.length;
    check();
    for (const { variable, hidden } of this.declared.splice(depth).reverse()) {
      const { text } = variable.local.name;
      this.expired.set(text, variable);
      if (hidden) this.variables.set(text, hidden);
      else this.variables.delete(text);
    }
  }

  peek(name: string): Meaning | undefined {
    return this.variables.get(name) ?? this.outer(name);
  }

  /** The update that a call makes, unless a declaration or a local has taken its name. */
  operationOf({ callee: { text } }: Call): Update["operation"] | undefined {
    return isOperation(text) && !this.peek(text) ? text : undefined;
  }

  /** What a used name stands for, unless it is unknown or its declaration did not parse. */
  use(name: Name, wanted: readonly Sort[]): Variable | NamedMember | undefined {
    const meaning = this.peek(name.text);
    if (!meaning) {
      this.reportUnknown(name, wanted);
      return undefined;
    }
    this.onBinding?.(name, meaning);
    if (meaning.tainted) this.fault();
    return meaning.kind === "variable" || isNamed(meaning) ? meaning : undefined;
  }

  declare(local: Omit<Local, "kind">, tainted = false): void {
    const { name } = local;
    const clash = this.peek(name.text);
    // What did not parse may not have been meant as a declaration at all.
    if (clash?.kind === "member" && !isNamed(clash)) this.fault();
    else if (clash) this.reportClash(name, clash);
    const variable: Variable = {
      kind: "variable",
      // After a clash, a use may mean either of the two, so it is held to neither type.
      local: { kind: "local", ...local, type: clash ? undefined : local.type },
      tainted: tainted || clash !== undefined,
      forks: this.forks,
    };
    this.declared.push({ variable, hidden: this.variables.get(name.text) });
    this.variables.set(name.text, variable);
    this.onBinding?.(name, variable);
  }

  private reportClash(name: Name, clash: Meaning): void {
    const advice =
      clash.kind === "variable" && clash.local.role === "variable"
        ? "Choose another name, or assign to it without `var`."
        : "A local cannot hide it, so choose another name.";
    const message = `\`${name.text}\` is already ${describe(clash)}. ${advice}`;
    this.report("duplicate-name", name, message, declaredAt(clash));
  }

  private reportUnknown(name: Name, wanted: readonly Sort[]): void {
    const expired = wanted.includes("local") ? this.expired.get(name.text) : undefined;
    if (expired) {
      const message = `\`${name.text}\` is not visible here: ${OUT_OF_SCOPE}`;
      this.blame("unknown-name", name, message, declaredAt(expired));
      return;
    }
    const locals = this.findings.length < MAX_GUESSES ? [...this.variables.keys()] : [];
    const noun = wanted.includes("local") || wanted.includes("token") ? undefined : nounFor(wanted);
    const message = noun ? `There is no ${noun} named \`${name.text}\`.` : `\`${name.text}\` is not declared.`;
    this.blame("unknown-name", name, message, { unknown: { name, wanted, locals } });
  }
}

export type NamedMember = Member & { readonly declaration: NamedDeclaration };

export function isNamed(member: Member): member is NamedMember {
  return member.declaration !== undefined && isNamedDeclaration(member.declaration);
}

export const NOUNS: Readonly<Record<Sort, string>> = {
  const: "constant",
  shared: "shared variable",
  token: "token",
  mutex: "mutex",
  signal: "signal",
  duty: "duty",
  proc: "procedure",
  local: "local variable",
};

function nounFor(sorts: readonly Sort[]): string {
  const nouns = sorts.map((sort) => NOUNS[sort]);
  const last = nouns.pop();
  return nouns.length > 0 ? `${nouns.join(", ")} or ${last}` : `${last}`;
}

const ROLES: Readonly<Record<Local["role"], string>> = {
  variable: "a local variable",
  parameter: "a parameter",
  result: "the procedure's result",
  counter: "the counter of a `for` loop",
  quantified: "a quantified variable",
  index: "an index of the declaration",
};

/** Words that complete "`x` is …". */
export function describe(meaning: Meaning): string {
  if (meaning.kind === "variable") return ROLES[meaning.local.role];
  return isNamed(meaning) ? `a ${NOUNS[meaning.declaration.kind]}` : "declared";
}

export function declaredAt(meaning: Meaning): Pick<Problem, "related"> {
  const owner = meaning.kind === "variable" ? meaning.local : meaning.declaration;
  const name = owner && "name" in owner ? owner.name : undefined;
  return name ? { related: [{ at: name, message: `\`${name.text}\` is declared here.` }] } : {};
}

export function isGhost(meaning: Meaning): boolean {
  if (meaning.kind === "variable") return meaning.local.ghost;
  return meaning.declaration?.kind === "shared" && meaning.declaration.ghost;
}

/** The declaration of a name that must be of one of these kinds. */
export function useAs<Kind extends NamedDeclaration["kind"]>(
  scope: Scope,
  name: Name,
  ...kinds: readonly Kind[]
): Extract<NamedDeclaration, { kind: Kind }> | undefined {
  const meaning = scope.use(name, kinds);
  if (!meaning) return undefined;
  if (meaning.kind === "member" && kinds.some((kind) => kind === meaning.declaration.kind)) {
    return meaning.declaration as Extract<NamedDeclaration, { kind: Kind }>;
  }
  const message = `\`${name.text}\` is ${describe(meaning)}, but a ${nounFor(kinds)} is needed here.`;
  scope.blame("type-error", name, message, declaredAt(meaning));
  return undefined;
}
