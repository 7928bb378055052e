// What may be written at a cursor.

import type { Program } from "../../resolve/program";
import type { Token } from "../../syntax/tokens";
import { setOf } from "../../syntax/vocabulary";
import { type Cursor, calleeOf, commasIn, declaresNames, type Frame, headOf, inGhostIf } from "./cursor";

/** Which declared names fit. */
export type Wanted = "values" | "targets" | "calls" | "results" | "signals" | "mutexes" | "ownable";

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
  readonly noResult?: boolean;
}

const NOTHING: Expectation = { words: [], names: [] };
const BEFORE_NEW_NAMES = setOf("var const shared token mutex signal proc for forall exists");
const OPERAND_ENDS = setOf("true false True False ) ] credit int bool exit rest skip loop");
const SECTIONS = setOf("requires ensures invariant assert decreases waits level supply where when intro");
const GHOST_STATEMENTS = ["ghost intro", "ghost cancel", "ghost var", "ghost if", "assert"];
const LOOP_CLAUSES = ["invariant clause", "decreases", "waits"];

export function expectationAt(program: Program, cursor: Cursor): Expectation {
  const { frames } = cursor;
  const depth = frames.length - 1;
  const frame = frames[depth];
  if (!frame) return NOTHING;
  const { phrase } = frame;
  const last = phrase.at(-1);
  if (last && BEFORE_NEW_NAMES.has(last.text)) return NOTHING;
  if (declaresNames(frames, depth)) return inHeading(frames, last);
  const quantifier = phrase.at(-2)?.text;
  if (quantifier === "forall" || quantifier === "exists" || quantifier === "for") return words("in");
  if (last?.text === "rest") return calleeOf(frames, depth)?.text === "obs" ? NOTHING : words("above");
  if (frame.kind === "statements") return inStatement(program, cursor, frame);
  const callee = calleeOf(frames, depth)?.text;
  if (last && endsOperand(last)) return callee === "obs" ? words("if condition") : NOTHING;
  const mode = modeAt(program, frames, depth);
  if (last && last.text !== ",") return operand(mode, last);
  if (callee === "credit" || callee === "holds") return { words: [], names: ["signals"] };
  if (callee === "own" && !last) return { words: [], names: ["ownable"] };
  if (callee !== "obs") return operand(mode, last);
  return { words: inProcedure(frames) ? ["rest"] : [], names: ["signals", "mutexes", "values"], mode };
}

function words(...list: string[]): Expectation {
  return { words: list, names: [] };
}

function endsOperand({ kind, text }: Token): boolean {
  return kind === "name" || kind === "number" || OPERAND_ENDS.has(text);
}

function inProcedure([root]: readonly Frame[]): boolean {
  return root !== undefined && headOf(root) === "proc";
}

function inHeading(frames: readonly Frame[], last: Token | undefined): Expectation {
  if (!inProcedure(frames)) return NOTHING;
  if (last?.text === ":") return words("int", "bool");
  const startsParameter = (!last || last.text === ",") && calleeOf(frames, frames.length - 1)?.text !== "returns";
  return startsParameter ? words("ghost") : NOTHING;
}

function inStatement(program: Program, cursor: Cursor, frame: Frame): Expectation {
  const { frames } = cursor;
  const { phrase } = frame;
  const last = phrase.at(-1);
  if (!last) return statementStart(cursor);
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
  const section = sectionOf(frame);
  if (section === "intro") return { words: [], names: ["signals"] };
  if (section === "waits") return { words: ["exit target"], names: ["signals"] };
  const mode = modeAt(program, frames, frames.length - 1);
  const expectation = operand(mode, last);
  if (last.text !== "=" || mode.ghost || mode.noShared) return expectation;
  const calls: Wanted[] = inAtomic(frames) ? [] : ["results"];
  return { words: [...expectation.words, "choose"], names: [...expectation.names, ...calls], mode };
}

function sectionOf({ phrase }: Frame): string | undefined {
  return phrase.findLast((token) => SECTIONS.has(token.text))?.text;
}

/** The keywords that can go on with a statement or a declaration that could also end here. */
function continuations(frame: Frame): string[] {
  const { phrase } = frame;
  const has = (text: string): boolean => phrase.some((token) => token.text === text);
  const unwritten = (...inOrder: string[]): string[] =>
    inOrder.slice(inOrder.findLastIndex((word) => has(word.split(" ")[0] ?? word)) + 1);
  switch (headOf(frame)) {
    case "proc":
      return [...(sectionOf(frame) || has("returns") ? [] : ["returns"]), "requires", "ensures", "decreases"];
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
  const simple = [...first, "var", "if", "skip", "exit", "ghost", ...GHOST_STATEMENTS];
  if (inAtomic(frames)) return { words: simple, names: ["targets"], mode: { ghost: false } };
  const lastFork = frames.findLastIndex((frame) => frame.forked);
  const inLoop = frames
    .slice(Math.max(lastFork, 0), depth)
    .some((frame) => /^(while|loop|for)$/.test(headOf(frame) ?? ""));
  const list = [
    ...simple,
    ...["fork", "while", "loop", "loop skip", "for", "atomic", "await", "acquire", "release", "outline step"],
    ...(inLoop ? ["break", "continue"] : []),
    ...(inProcedure(frames) && lastFork < 0 ? ["return"] : []),
    ...(depth === 0 && lastFork < 0
      ? ["proc", "const", "shared", "ghost shared", "invariant", "signal", "mutex", "token"]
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
  if (frame.kind === "parentheses" && (!callee || SECTIONS.has(callee.text))) return outer;
  const declaration = callee && program.globals.get(callee.text);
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
    case "intro":
      return { ghost: true };
    default: {
      const ghost = frame.phrase[0]?.text === "ghost" || inGhostIf(frames, depth);
      return { ghost, noShared: head === "const" || head === "shared" };
    }
  }
}
