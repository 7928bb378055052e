// The one door to Ohm. It matches a shape: a string with one character for each token.

import type { Grammar, Matcher, MatchResult } from "ohm-js";
import { commonEnds } from "./common-ends";
import { loadGrammar } from "./grammar.generated";
import { END, terminalOf } from "./vocabulary";

/** A rule that matched the tokens of a shape from `from` up to `to`, and the rules inside it. */
export interface Match {
  readonly rule: string;
  readonly from: number;
  readonly to: number;
  readonly parts: readonly Match[];
}

export interface Mismatch {
  /** The first token that fits no rule. */
  readonly at: number;
  /** The terminals that could stand there. */
  readonly expected: ReadonlySet<string>;
}

export type StartRule = "file" | "item" | "statement" | "chain";

/** Most statements have the shape of an earlier one. These two bound the memory spent on remembering them. */
const MAX_REMEMBERED_TOKENS = 50_000;
const MAX_REMEMBERED_SHAPE = 2_000;

/** Rules that only choose between others, and so give way to the one chosen. */
const CHOICES: ReadonlySet<string> = new Set(
  `item declaration declaration_procedure declaration_simple constant procedureClause loopClause waitTarget statement
   statement_simple statement_compound simple compound fork forkBody forkBody_block source loop part obsItem
   exitCredits bound guarded signalRef index operand test`.split(/\s+/),
);

/** Ohm's own tree. Its semantics would wrap each node, at several times the cost of the match. */
interface OhmNode {
  readonly ruleName?: string;
  readonly matchLength: number;
  readonly children?: readonly OhmNode[];
  readonly childOffsets?: readonly number[];
}

interface OhmResult {
  succeeded(): boolean;
  readonly _cst: OhmNode;
  getRightmostFailurePosition(): number;
  getRightmostFailures(): readonly { readonly type: string; readonly text: string }[];
}

const NO_PARTS: readonly Match[] = [];
const remembered = new Map<string, Match | Mismatch>();
let rememberedTokens = 0;
let grammar: Grammar | undefined;
let matcher: Matcher | undefined;

export function matchShape(shape: string, rule: StartRule): Match | Mismatch {
  grammar ??= loadGrammar();
  if (shape.length > MAX_REMEMBERED_SHAPE) return outcomeOf(grammar.match(shape, rule));
  const key = `${rule} ${shape}`;
  const known = remembered.get(key);
  if (known) return known;
  const result = matchIncrementally(grammar, shape, rule);
  // What Ohm says it expected depends on its memo table, so a failure is matched afresh.
  const outcome = outcomeOf(result.succeeded() ? result : grammar.match(shape, rule));
  rememberedTokens += key.length;
  if (rememberedTokens > MAX_REMEMBERED_TOKENS) {
    remembered.clear();
    rememberedTokens = key.length;
  }
  remembered.set(key, outcome);
  return outcome;
}

/** While a statement is edited, each new shape differs from the last by a token or two. */
function matchIncrementally(from: Grammar, shape: string, rule: StartRule): MatchResult {
  const kept = matcher ?? from.matcher();
  const before = kept.getInput();
  const { prefix, suffix } = commonEnds(before, shape);
  kept.replaceInputRange(prefix, before.length - suffix, shape.slice(prefix, shape.length - suffix));
  // A match that throws leaves its matcher unfit for use.
  matcher = undefined;
  const result = kept.match(rule);
  matcher = kept;
  return result;
}

function outcomeOf(match: MatchResult): Match | Mismatch {
  const result = match as unknown as OhmResult;
  if (result.succeeded()) return compact(result._cst, 0);
  const expected = result
    .getRightmostFailures()
    .map(({ type, text }) => (type === "string" ? terminalOf(text.charCodeAt(0)) : END));
  return { at: result.getRightmostFailurePosition(), expected: new Set(expected) };
}

function compact(node: OhmNode, from: number): Match {
  const rule = node.ruleName ?? "";
  const parts: Match[] = [];
  gather(node, from, parts);
  const [first] = parts;
  const onlyPassesOn = parts.length === 1 && (rule === "expression" || rule === "chain");
  if (first && (onlyPassesOn || CHOICES.has(rule))) return first;
  // Ohm lists a repeated sequence column by column.
  if (parts.length > 2) parts.sort((a, b) => a.from - b.from);
  return { rule, from, to: from + node.matchLength, parts: first ? parts : NO_PARTS };
}

/** Offsets count from the start of the nearest rule, also inside repetitions. */
function gather({ children = [], childOffsets = [] }: OhmNode, ruleStart: number, parts: Match[]): void {
  children.forEach((child, index) => {
    if (child.ruleName !== undefined) parts.push(compact(child, ruleStart + (childOffsets[index] ?? 0)));
    else if (child.children) gather(child, ruleStart, parts);
  });
}
