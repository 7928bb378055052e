// Completion: only what fits at the cursor is offered.

import { isOperation } from "../../resolve/meaning";
import type { Program } from "../../resolve/program";
import type { Span } from "../../syntax/source-file";
import type { NamedDeclaration } from "../../syntax/tree";
import { cursorAt } from "./cursor";
import { helpOn, type NameKind, summaryOf } from "./describe";
import { type Expectation, expectationAt, type Mode, type Wanted } from "./expectation";
import { type Help, keywordHelp } from "./keywords";
import { callSnippet, SNIPPETS } from "./snippets";
import { bindingOfSeen, type VisibleLocal, visibleLocals } from "./visible-locals";

export interface Completions {
  /** The word that each replaces. */
  readonly span: Span;
  /** The likeliest first. */
  readonly proposals: readonly Proposal[];
  /** Only a few things fit, so the list is worth showing before a letter is typed. */
  readonly narrow: boolean;
}

export interface Proposal {
  readonly label: string;
  readonly kind: NameKind | "keyword";
  readonly detail?: string;
  readonly help?: Help;
  /** What to insert if the editor knows snippets. */
  readonly snippet?: string;
  /** It is no use without its snippet. */
  readonly snippetOnly?: boolean;
}

/** Looking up types and comments takes time for each name, and nobody reads a list longer than this. */
const MAX_DESCRIBED = 200;

/** What follows a word that is being corrected rather than written: its statement or its brackets are there already. */
const MORE_ON_THE_LINE = /[ \t]*(?![\s)}\],*]|\/\/|$)/y;
const OPENS_BRACKET = /[ \t]*\(/y;

export function completionsAt(program: Program, offset: number): Completions | undefined {
  const cursor = cursorAt(program.file, offset);
  if (!cursor) return undefined;
  const expectation = expectationAt(program, cursor);
  const followedBy = (pattern: RegExp): boolean => {
    pattern.lastIndex = cursor.word.end;
    return pattern.test(program.file.text);
  };
  const visible = visibleLocals(program, cursor);
  const locals = visible.filter((local) => localFits(local, expectation));
  const names = [...localProposals(program, locals), ...globalProposals(program, expectation)];
  const isStatementStart = expectation.names.includes("targets");
  const bare = followedBy(isStatementStart || expectation.names.length === 0 ? MORE_ON_THE_LINE : OPENS_BRACKET);
  // A user's own `swap` hides the built-in one.
  const isHidden = ({ label }: Proposal): boolean =>
    isOperation(label) && (program.globals.has(label) || visible.some(({ name }) => name.text === label));
  const words = expectation.words.map(wordProposal).filter((word) => !isHidden(word));
  const proposals = [...names, ...words].flatMap((proposal) => {
    if (!bare) return proposal;
    return proposal.snippetOnly ? [] : { ...proposal, snippet: undefined };
  });
  const narrow = expectation.names.length > 0 && expectation.names.every((wanted) => NARROW.includes(wanted));
  return { span: cursor.word, proposals, narrow };
}

const NARROW: readonly Wanted[] = ["signals", "duties", "mutexes", "ownable", "shared", "updatable"];

function wordProposal(key: string): Proposal {
  const { label = key, keyword = label.match(/\w+/g)?.at(-1) ?? label, body } = SNIPPETS[key] ?? {};
  return { label, kind: "keyword", help: keywordHelp(keyword), snippet: body, snippetOnly: label.includes("(") };
}

function localFits({ ghost, role, writable }: VisibleLocal, { names, mode }: Expectation): boolean {
  if (!mode) return false;
  if (names.includes("targets")) return writable && ghost === mode.ghost;
  return names.includes("values") && (mode.ghost || !ghost) && !(mode.noResult && role === "result");
}

function localProposals(program: Program, locals: readonly VisibleLocal[]): Proposal[] {
  const latest = new Map(locals.map((local) => [local.name.text, local]));
  return [...latest.values()].reverse().map((local, index) => {
    const binding = index < MAX_DESCRIBED ? bindingOfSeen(program, local) : undefined;
    return { label: local.name.text, kind: local.role, detail: binding && summaryOf(binding) };
  });
}

function globalProposals(program: Program, { names, mode }: Expectation): Proposal[] {
  const proposals: Proposal[] = [];
  for (const wanted of names) {
    for (const declaration of program.globals.values()) {
      if (!globalFits(program, declaration, wanted, mode)) continue;
      const binding = { kind: "global", declaration } as const;
      const described = proposals.length < MAX_DESCRIBED;
      proposals.push({
        label: declaration.name.text,
        kind: declaration.kind,
        detail: described ? summaryOf(binding) : undefined,
        help: described ? helpOn(program, binding) : undefined,
        snippet: snippetFor(declaration, wanted),
      });
    }
  }
  return proposals;
}

function globalFits(program: Program, declaration: NamedDeclaration, wanted: Wanted, mode: Mode | undefined): boolean {
  const { kind } = declaration;
  switch (wanted) {
    case "values": {
      const isReadable = !mode?.noShared || (mode.settling === true && program.settling.has(declaration.name.text));
      return kind === "const" || (kind === "shared" && isReadable && (mode?.ghost === true || !declaration.ghost));
    }
    case "targets":
      return kind === "shared" && declaration.ghost === mode?.ghost;
    case "calls":
      return kind === "proc";
    case "results":
      return kind === "proc" && declaration.result?.ghost === (mode?.ghost === true);
    case "tests":
      return kind === "proc" && declaration.result?.type.type === "bool" && !declaration.result.ghost;
    case "duties":
      return kind === "duty";
    case "shared":
      return kind === "shared";
    case "updatable":
      return kind === "shared" && !declaration.ghost;
    case "signals":
      return kind === "signal";
    case "mutexes":
      return kind === "mutex";
    case "ownable":
      return kind === "shared" || kind === "token";
  }
}

function snippetFor(declaration: NamedDeclaration, wanted: Wanted): string | undefined {
  const name = declaration.name.text;
  if (declaration.kind === "proc") {
    const places = declaration.parameters.map((parameter) => parameter.name.text);
    return callSnippet(name, places) + (wanted === "calls" ? ";" : "");
  }
  if ("indexes" in declaration && declaration.indexes.length > 0) {
    return callSnippet(
      name,
      declaration.indexes.map((index) => index.text),
    );
  }
  return undefined;
}
