// How much of a damaged proof `fix` restores: each example loses one annotation at a time.

import { readdirSync, readFileSync } from "node:fs";
import { Draft } from "../server/src/edit/draft";
import { Verifier } from "../server/src/explain/verifier";
import { nodesIn } from "../server/src/fixes/footprint";
import { completeProof } from "../server/src/infer/complete";
import { loadProgram } from "../server/src/resolve/load";
import { z3Engine } from "../server/src/solver/z3";
import { Lines } from "../server/src/syntax/lines";
import { print } from "../server/src/syntax/print";
import { applyEdits, type SourceFile } from "../server/src/syntax/source-file";
import type { Node } from "../server/src/syntax/tree";
import { handoverOf } from "../server/src/syntax/walk";
import { type Benchmark, median, ms, type Row } from "./benchmark";

const EXAMPLES = new URL("../test/programs/release/examples/", import.meta.url);
const TARGET_SHARE = 0.9;

export interface Deletion {
  readonly kind: "ghost intro" | "waits" | "decreases" | "level" | "credit(…)" | "child's outline step";
  /** Such as "05-flag.obl:12 waits raised". */
  readonly name: string;
  readonly text: string;
}

export function deletionsOfExamples(): Deletion[] {
  const names = readdirSync(EXAMPLES).filter((name) => name.endsWith(".obl"));
  return names
    .sort()
    .flatMap((name) => deletionsOf(name, loadProgram(readFileSync(new URL(name, EXAMPLES), "utf8")).file));
}

export function deletionsOf(name: string, file: SourceFile): Deletion[] {
  const { nodes } = file;
  const lines = new Lines(file.text);
  const deletion = (kind: Deletion["kind"], node: Node, text: string): Deletion => {
    return { kind, name: `${name}:${lines.positionAt(file.span(node).start).line + 1} ${print(node)}`, text };
  };
  const withoutLevel = (level: Node): string => {
    const { start, end } = file.span(level);
    return applyEdits(file.text, [{ span: { start: file.text.lastIndexOf(" level", start), end }, text: "" }]);
  };
  const credits = nodesIn(nodes, "assertion").flatMap((assertion) =>
    assertion.parts
      .filter((part) => part.kind === "signalCredit")
      .map((part) => {
        const draft = new Draft(file);
        if (assertion.parts.length > 1) draft.removeFromList(assertion.parts, part);
        else draft.replace(part, "True");
        return deletion("credit(…)", part, draft.text());
      }),
  );
  const handovers = nodesIn(nodes, "fork").flatMap((fork) => handoverOf(fork) ?? []);
  return [
    ...nodesIn(nodes, "intro").map((it) => deletion("ghost intro", it, new Draft(file).remove(it).text())),
    ...nodesIn(nodes, "waits", "decreases").map((it) => deletion(it.kind, it, new Draft(file).removeClause(it).text())),
    ...nodesIn(nodes, "level").map((it) => deletion("level", it, withoutLevel(it))),
    ...credits,
    ...handovers.map((it) => deletion("child's outline step", it, new Draft(file).remove(it).text())),
  ];
}

export type Fate = "harmless" | "repaired" | "not repaired";

export async function fateOf({ text }: Deletion, verifier: Verifier): Promise<Fate> {
  const program = loadProgram(text);
  if (program.file.problems.length > 0) throw new Error(`A deletion broke the syntax:\n${text}`);
  if ((await verifier.verify(program)).verified) return "harmless";
  return (await completeProof(program, verifier)).kind === "proved" ? "repaired" : "not repaired";
}

export const deletions: Benchmark = {
  name: "deletions",
  async run(): Promise<readonly Row[]> {
    const verifier = new Verifier(z3Engine());
    const all = deletionsOfExamples();
    const breaking: (Deletion & { readonly repaired: boolean; readonly time: number })[] = [];
    for (const deletion of all) {
      const start = performance.now();
      const fate = await fateOf(deletion, verifier);
      const time = performance.now() - start;
      if (fate !== "harmless") breaking.push({ ...deletion, repaired: fate === "repaired", time });
    }
    const tally = (some: typeof breaking): string => `${some.filter((it) => it.repaired).length} of ${some.length}`;
    const share = breaking.filter((it) => it.repaired).length / breaking.length;
    const times = breaking.map(({ time }) => time);
    return [
      {
        work: `\`fix\` after one deletion from an example (${all.length} deletions, ${breaking.length} break the proof)`,
        measured: `${tally(breaking)} repaired, ${(100 * share).toFixed(1)}%; median ${ms(median(times))}, longest ${ms(Math.max(...times))}`,
        target: `at least ${100 * TARGET_SHARE}%`,
        met: share >= TARGET_SHARE,
      },
      ...[...new Set(breaking.map(({ kind }) => kind))].map((kind) => {
        const ofKind = breaking.filter((it) => it.kind === kind);
        const missed = ofKind.filter((it) => !it.repaired).map((it) => `; not ${it.name}`);
        return { work: `Of these, ${kind}`, measured: tally(ofKind) + missed.join(""), target: "" };
      }),
    ];
  },
};
