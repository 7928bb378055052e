// What may be written at a cursor.

import { isOperation } from "../../resolve/meaning";
import type { Program } from "../../resolve/program";
import type { Token } from "../../syntax/tokens";
import { setOf } from "../../syntax/vocabulary";
import {
  type Cursor,
  calleeOf,
  commasIn,
  declaresNames,
  endsOperand,
  type Frame,
  headOf,
  inGhostIf,
  keywordOf,
} from "./cursor";

/** Which declared names fit. */
export type Wanted =
  | ("values" | "targets" | "calls" | "results" | "tests")
  | ("signals" | "duties" | "mutexes" | "ownable" | "shared" | "updatable");

export interface Expectation {
  /** Keywords, and phrases of them. Those that have a snippet for this place are named as in `SNIPPETS`. */
  readonly words: readonly string[];
  readonly names: readonly Wanted[];
  readonly mode?: Mode;
}

/** What the expression at the cursor may read. */
export interface Mode {
  readonly ghost: boolean;
  readonly assertion?: "requires" | "procedure" | "main" | "invariant";
  readonly noShared?: boolean;
  /** Despite `noShared`, those that settle may be read. */
  readonly settling?: boolean;
  readonly noResult?: boolean;
}

const NOTHING: Expectation = { words: [], names: [] };
const BEFORE_NEW_NAMES = setOf("var const shared token mutex signal duty proc for forall exists");
const SECTIONS = setOf("requires ensures invariant assert decreases waits level supply where when intro while times");
const GHOST_STATEMENTS = ["ghost intro", "ghost cancel", "ghost var", "ghost if", "assert"];
const UPDATES = ["cas", "swap", "fetchAdd"];
const CONTRACT_CLAUSES = ["requires", "ensures", "decreases"];
const LOOP_CLAUSES = ["invariant clause", "decreases", "waits"];

export function expectationAt(program: Program, cursor: Cursor): Expectation {
  const { frames } = cursor;
  const depth = frames.length - 1;
  const frame = frames[depth];
  if (!frame) return NOTHING;
  const { phrase } = frame;
  const last = phrase.at(-1);
  if (BEFORE_NEW_NAMES.has(keywordOf(last) ?? "")) return NOTHING;
  if (declaresNames(frames, depth)) return inHeading(frames, last);
  const quantifier = phrase.at(-2)?.text;
  if (quantifier === "forall" || quantifier === "exists" || quantifier === "for") return words("in");
  if (last?.text === "rest") return calleeOf(frames, depth)?.text === "obs" ? NOTHING : words("above");
  if (frame.kind === "statements") return inStatement(program, cursor, frame);
  const callee = calleeOf(frames, depth)?.text;
  if (last && endsOperand(last)) return callee === "obs" ? afterOwed(program, frame) : NOTHING;
  const mode = modeAt(program, frames, depth);
  if (last && last.text !== ",") return withTests(operand(mode, last), frames);
  if (callee === "credit" || callee === "holds") return { words: [], names: ["signals"] };
  if (callee === "own" && !last) return { words: [], names: ["ownable"] };
  if (callee && !last && isOperation(callee) && !program.globals.has(callee))
    return { words: [], names: ["updatable"] };
  if (callee !== "obs") return withTests(operand(mode, last), frames);
  return { words: inProcedure(frames) ? ["rest"] : [], names: ["signals", "duties", "mutexes", "values"], mode };
}

function words(...list: string[]): Expectation {
  return { words: list, names: [] };
}

function afterOwed(program: Program, { phrase }: Frame): Expectation {
  const item = phrase.slice(phrase.findLastIndex(({ text }) => text === ",") + 1);
  const takesCount = program.globals.get(item[0]?.text ?? "")?.kind === "duty" && !item.some(keywordOf);
  return takesCount ? words("times", "if condition") : words("if condition");
}

/** A call or an update may be the whole test, with only `!` and parentheses around it. */
function withTests(expectation: Expectation, frames: readonly Frame[]): Expectation {
  const depth = frames.findLastIndex(({ kind }) => kind === "statements");
  const tokens = frames.slice(depth).flatMap(({ phrase }) => phrase);
  const opener = tokens.findLast(({ text }) => text !== "!" && text !== "(")?.text;
  if (expectation.mode?.ghost) return expectation;
  if (opener === "await") return { ...expectation, words: [...expectation.words, "cas"] };
  if (opener !== "if" && opener !== "while") return expectation;
  const calls: Wanted[] = inAtomic(frames.slice(0, depth + 1)) ? [] : ["tests"];
  return { ...expectation, words: [...expectation.words, "cas", "swap"], names: [...expectation.names, ...calls] };
}

function inProcedure([root]: readonly Frame[]): boolean {
  return root !== undefined && headOf(root) === "proc";
}

function hasResult([root]: readonly Frame[]): boolean {
  return root?.pending.some(({ role }) => role === "result") === true;
}

function inHeading(frames: readonly Frame[], last: Token | undefined): Expectation {
  if (!inProcedure(frames)) return NOTHING;
  if (last?.text === ":") return words("int", "bool");
  return !last || last.text === "," ? words("ghost") : NOTHING;
}

function inStatement(program: Program, cursor: Cursor, frame: Frame): Expectation {
  const { frames } = cursor;
  const { phrase } = frame;
  const last = phrase.at(-1);
  if (!last) return frame.inline ? words("proc") : statementStart(cursor);
  const head = headOf(frame);
  if (last.text === "ghost") {
    const declarations = frames.length === 1 && !frame.forked ? ["shared"] : [];
    return { words: ["intro", "cancel", "var", "if", ...declarations], names: ["targets"], mode: { ghost: true } };
  }
  if (last.text === "else") return words("if");
  if (last.text === "acquire" || last.text === "release") return { words: [], names: ["mutexes"] };
  if (last.text === ":" && phrase.at(-3)?.text === head) {
    return head === "shared" ? words("int", "bool", "int[]", "bool[]") : words("int", "bool");
  }
  if (last.text === "then" || last.text === "returns" || last.text === "atomic") return NOTHING;
  if (endsOperand(last)) {
    const further = continuations(frame);
    return further.length === 0 && cursor.startsLine ? statementStart(cursor) : words(...further);
  }
  if (head === "settles") return { words: [], names: ["shared"] };
  const section = sectionOf(frame);
  if (section === "intro") return { words: [], names: ["signals"] };
  if (section === "waits") return { words: ["exit target"], names: ["signals", "duties"] };
  const mode = modeAt(program, frames, frames.length - 1);
  const expectation = operand(mode, last);
  if ((last.text !== "=" && last.text !== "return") || mode.noShared) return withTests(expectation, frames);
  const calls: Wanted[] = inAtomic(frames) || inGhostIf(frames, frames.length - 1) ? [] : ["results"];
  const sources = mode.ghost ? [] : ["choose", ...UPDATES];
  return { words: [...expectation.words, ...sources], names: [...expectation.names, ...calls], mode };
}

/** A loop's own `while` starts no section. */
function sectionOf({ phrase }: Frame): string | undefined {
  return phrase.findLast((token, at) => SECTIONS.has(keywordOf(token) ?? "") && (at > 0 || token.text !== "while"))
    ?.text;
}

/** The keywords that can go on with a statement or a declaration that could also end here. */
function continuations(frame: Frame): string[] {
  const { phrase } = frame;
  const has = (text: string): boolean => phrase.some((token) => token.kind !== "name" && token.text === text);
  const unwritten = (...inOrder: string[]): string[] =>
    inOrder.slice(inOrder.findLastIndex((word) => has(word.split(" ")[0] ?? word)) + 1);
  switch (headOf(frame)) {
    case "proc":
      return [...(sectionOf(frame) || has("returns") ? [] : ["returns"]), ...(frame.inline ? [] : CONTRACT_CLAUSES)];
    case "loop":
      return phrase.length === 1 ? ["skip", ...LOOP_CLAUSES] : has("skip") ? [] : LOOP_CLAUSES;
    case "while":
      return LOOP_CLAUSES;
    case "for":
      return ["invariant clause"];
    case "await":
      return unwritten("waits", "then");
    case "signal":
      return unwritten("level", "when");
    case "duty":
      return has("while") ? [] : unwritten("level", "while condition", "times");
    case "mutex":
      return unwritten("level", "invariant clause");
    case "const":
      return has("=") ? [] : unwritten("where");
    case "token":
      return unwritten("supply");
    default:
      return [];
  }
}

function inAtomic(frames: readonly Frame[]): boolean {
  return frames.slice(0, -1).some((frame) => headOf(frame) === "atomic" || headOf(frame) === "await");
}

function statementStart({ frames, afterIf }: Cursor): Expectation {
  const depth = frames.length - 1;
  const first = afterIf ? ["else"] : [];
  if (inGhostIf(frames, depth)) {
    return { words: [...first, ...GHOST_STATEMENTS], names: ["targets"], mode: { ghost: true } };
  }
  const simple = [
    ...first,
    "var",
    "if",
    "skip",
    "exit",
    "ghost",
    ...GHOST_STATEMENTS,
    ...UPDATES.map((name) => `${name} statement`),
  ];
  if (inAtomic(frames)) return { words: simple, names: ["targets"], mode: { ghost: false } };
  const lastFork = frames.findLastIndex((frame) => frame.forked);
  const inLoop = frames
    .slice(Math.max(lastFork, 0), depth)
    .some((frame) => /^(while|loop|for)$/.test(headOf(frame) ?? ""));
  const list = [
    ...simple,
    ...["fork", "while", "loop", "loop skip", "for", "atomic", "await", "acquire", "release", "outline step"],
    ...(inLoop ? ["break", "continue"] : []),
    ...(inProcedure(frames) && lastFork < 0 ? [hasResult(frames) ? "return value" : "return"] : []),
    ...(depth === 0 && lastFork < 0
      ? [
          "proc",
          "inline proc",
          "const",
          "shared",
          "ghost shared",
          "invariant",
          "signal",
          "duty",
          "settles",
          "mutex",
          "token",
        ]
      : []),
  ];
  return { words: list, names: ["targets", "calls"], mode: { ghost: false } };
}

/** After these, a part of an assertion can start. */
const BEFORE_PARTS = setOf("* ==> ? : requires ensures invariant assert");

function operand(mode: Mode, last: Token | undefined): Expectation {
  const { assertion, ghost } = mode;
  const list = ["true", "false", ...(ghost ? ["forall", "exists"] : [])];
  if (assertion && (!last || BEFORE_PARTS.has(last.text))) {
    list.push("own", "holds", "True", "False");
    if (assertion === "invariant") list.push("credit of signals only");
    else list.push("obs", "credit", "credit of signals", "credits");
    if (assertion === "requires") list.push("rest above");
  }
  return { words: list, names: ["values"], mode };
}

function modeAt(program: Program, frames: readonly Frame[], depth: number): Mode {
  const frame = frames[depth];
  const home = inProcedure(frames) ? "procedure" : "main";
  if (!frame || frame.kind === "outline") return { ghost: true, assertion: home };
  if (frame.kind === "statements") return modeOfStatement(frames, frame, depth, home);
  const outer = modeAt(program, frames, depth - 1);
  const callee = calleeOf(frames, depth);
  if (callee?.text === "above") return { ghost: true, noShared: true, noResult: true };
  if (callee?.text === "level" && headOf(frames[0] ?? frame) === "duty")
    return { ghost: true, noShared: commasIn(frame) === 0 };
  if (frame.kind === "parentheses" && (!callee || SECTIONS.has(keywordOf(callee) ?? ""))) return outer;
  const declaration = callee && program.globals.get(callee.text);
  if (declaration?.kind === "duty") return { ...outer, settling: true, assertion: undefined };
  const isGhostArgument = declaration?.kind === "proc" && declaration.parameters[commasIn(frame)]?.ghost === true;
  return { ...outer, ghost: outer.ghost || isGhostArgument, assertion: undefined };
}

function modeOfStatement(frames: readonly Frame[], frame: Frame, depth: number, home: "procedure" | "main"): Mode {
  const head = headOf(frame);
  switch (sectionOf(frame)) {
    case "requires":
      return { ghost: true, assertion: "requires", noResult: true };
    case "ensures":
    case "assert":
      return { ghost: true, assertion: home };
    case "invariant":
      return { ghost: true, assertion: head === "invariant" || head === "mutex" ? "invariant" : home };
    case "decreases":
      return { ghost: true, noShared: head === "proc", noResult: head === "proc" };
    case "waits":
    case "level":
    case "supply":
    case "where":
      return { ghost: true, noShared: true };
    case "when":
    case "while":
    case "times":
    case "intro":
      return { ghost: true };
    default: {
      const returnsGhost =
        head === "return" && frames[0]?.pending.some(({ role, ghost }) => role === "result" && ghost);
      const ghost = returnsGhost === true || frame.phrase[0]?.text === "ghost" || inGhostIf(frames, depth);
      return { ghost, noShared: head === "const" || head === "shared" };
    }
  }
}
