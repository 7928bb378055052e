// The limit on nesting, which is counted before Ohm sees the tokens.

import { CLAUSE_WORDS, OPERAND_ENDS, RESOURCE_WORDS, setOf, terminalOf } from "./vocabulary";

/** Every phase recurses over the tree, and no program that people write comes near this. */
export const MAX_NESTING = 100;

export const TOO_DEEP = `This is nested more than ${MAX_NESTING} levels deep. Move a part of it into a procedure or a variable.`;

const REACH_RIGHT = setOf("==> ? forall exists");
const SEPARATORS = new Set([...setOf(", = += -= { } ; if when where while times"), ...CLAUSE_WORDS, ...RESOURCE_WORDS]);

/** The first token of a shape that is nested too deeply, in brackets or under operators. */
export function tooDeepIn(shape: string, outerDepth: number): number | undefined {
  if (outerDepth + shape.length <= MAX_NESTING) return undefined;
  const around: { readonly floor: number; readonly depth: number }[] = [];
  let floor = outerDepth;
  let depth = outerDepth;
  let prefixes = 0;
  let before = "";
  for (let at = 0; at < shape.length; at++) {
    const terminal = terminalOf(shape.charCodeAt(at));
    if (terminal === "(" || terminal === "[") {
      around.push({ floor, depth });
      depth += prefixes + 1;
      floor = depth;
      prefixes = 0;
    } else if (terminal === ")" || terminal === "]") {
      ({ floor, depth } = around.pop() ?? { floor, depth });
      prefixes = 0;
    } else if (terminal === "!" || (terminal === "-" && !OPERAND_ENDS.has(before))) prefixes++;
    else if (REACH_RIGHT.has(terminal)) {
      depth += (OPERAND_ENDS.has(before) ? 0 : prefixes) + 1;
      prefixes = 0;
    } else if (!OPERAND_ENDS.has(terminal)) {
      if (SEPARATORS.has(terminal)) depth = floor;
      prefixes = 0;
    }
    if (depth + prefixes > MAX_NESTING) return at;
    before = terminal;
  }
  return undefined;
}
