// The parser on its own, without the protocol or the checker.

import { parse } from "../server/src/syntax/parse";
import { type Benchmark, median, ms, type Row, timed } from "./benchmark";
import { mainThread, procedures } from "./programs";

const EDITS = 500;

/** The median time to parse again after a number in the middle of the text changes. */
async function editTime(text: string): Promise<number> {
  const at = text.indexOf(";", text.indexOf("var ", text.length / 2));
  let file = parse(text);
  const times: number[] = [];
  for (let edit = 0; edit < EDITS; edit++) {
    // Joined, so that flattening the string is not counted as parsing.
    const edited = [text.slice(0, at), edit, text.slice(at)].join("");
    times.push(
      await timed(() => {
        file = parse(edited, file);
      }),
    );
  }
  return median(times);
}

async function rowFor(work: string, small: string, large: string): Promise<Row> {
  const opening = await timed(() => parse(large));
  const [inSmall, inLarge] = [await editTime(small), await editTime(large)];
  const measured = `${ms(inLarge)}, against ${ms(inSmall)} in a hundredth of the text and ${ms(opening)} for all of it`;
  return { work, measured, target: "none" };
}

export const parsing: Benchmark = {
  name: "parse",
  run: async () => [
    await rowFor("Parsing an edit in one of 1,000 procedures", procedures(10), procedures(1_000)),
    await rowFor("Parsing an edit in a main thread of 10,000 statements", mainThread(100), mainThread(10_000)),
  ],
};
