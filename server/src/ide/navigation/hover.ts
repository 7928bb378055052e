// Help on the keyword or the name at a cursor.

import { isOperation } from "../../resolve/meaning";
import type { Program } from "../../resolve/program";
import type { Span } from "../../syntax/source-file";
import { helpOn } from "./describe";
import { type Help, keywordHelp } from "./keywords";
import { wordAt } from "./nearby";
import { mentionAt } from "./occurrences";

export interface WordHover extends Help {
  readonly span: Span;
  /** It is a declared name or an update, and no keyword. */
  readonly isName: boolean;
}

export function wordHover(program: Program, offset: number): WordHover | undefined {
  const mention = mentionAt(program, offset);
  if (mention) return { span: mention.span, isName: true, ...helpOn(program, mention.binding) };
  const word = wordAt(program.file, offset);
  const help = word && keywordHelp(word.text);
  return word && help && { span: { start: word.start, end: word.end }, isName: isOperation(word.text), ...help };
}
