import type { Goal } from "../logic/goal";
import { hashOf } from "../logic/table";

const USUAL_SIZE = 32;
const LARGEST_SIZE = 64;

/** The cuts follow the text, so that after an edit the batches elsewhere are the same, and their answers are known. */
export function batchesOf(goals: readonly Goal[]): Goal[][] {
  const batches: Goal[][] = [];
  let batch: Goal[] = [];
  for (const goal of goals) {
    if (batch.push(goal) === 1) batches.push(batch);
    const statement = goal.within?.statement;
    const text =
      statement?.item.text.slice(statement.from, Math.min(statement.to, statement.from + LARGEST_SIZE)) ?? "";
    const isCut = batch.length >= USUAL_SIZE / 4 && (hashOf(text) >>> 16) % USUAL_SIZE === 0;
    if (isCut || batch.length === LARGEST_SIZE) batch = [];
  }
  return batches;
}
