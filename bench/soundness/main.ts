// The long soundness run: `npx tsx bench/soundness/main.ts [--mix duties|signals] [--count N] [--seed N] [--shard I/N]`,
// from the project's root. It prints each finding at once and its counts now and then, and fails if it found anything.

import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { z3Engine } from "../../server/src/solver/z3";
import { MIXES, type Mix, type Shard, specimens } from "./programs";
import { type Counts, type Outcome, Round } from "./round";

const PROGRAMS_PER_REPORT = 1_000;

function optionsOf(args: string[]): { mix: Mix; count: number; seed: number; shard: Shard } {
  const text = { type: "string" } as const;
  const { values } = parseArgs({ args, options: { mix: text, count: text, seed: text, shard: text } });
  const { mix = "duties", count = "100000", seed = "1", shard = "1/1" } = values;
  if (mix !== "duties" && mix !== "signals") throw new Error("--mix takes duties or signals.");
  if (!/^\d+$/.test(count) || !/^\d+$/.test(seed)) throw new Error("--count and --seed take a whole number.");
  const [position = 0, shards = 0] = /^\d+\/\d+$/.test(shard) ? shard.split("/").map(Number) : [];
  if (position < 1 || position > shards) throw new Error("--shard takes I/N, with I from 1 to N.");
  return { mix: MIXES[mix], count: Number(count), seed: Number(seed), shard: { index: position - 1, count: shards } };
}

function report(round: Round, findings: number): void {
  const row = (name: string, { programs, verified, undecided, diverging, failing }: Counts): string =>
    `| ${[name, programs, verified, undecided, diverging, failing].join(" | ")} |`;
  const { user, system } = process.cpuUsage();
  console.log(
    "\n| Origin | Programs | Verify | Of those, undecided | Diverge | Fail |\n| --- | --- | --- | --- | --- | --- |",
  );
  for (const [origin, counts] of [...round.byOrigin, ["all", round.total] as const]) console.log(row(origin, counts));
  console.log(`\nVerified and decided: ${[...round.coverage].map((entry) => entry.join(" ")).join(", ")}.`);
  console.log(
    `${findings} findings in ${round.total.programs} programs, in ${Math.round((user + system) / 1e6)} s of CPU.`,
  );
}

async function main(): Promise<void> {
  const { mix, count, seed, shard } = optionsOf(process.argv.slice(2));
  const names = readdirSync("examples").filter((name) => name.endsWith(".obl"));
  const examples = names.sort().map((name) => readFileSync(join("examples", name), "utf8"));
  const round = new Round(z3Engine());
  const stream = specimens(mix, seed, examples, shard);
  let findings = 0;
  let lastVerified = false;
  for (let tried = 1; tried <= count; tried++) {
    const { verified, finding }: Outcome = await round.try(stream.next(lastVerified).value);
    lastVerified = verified;
    if (finding) console.log(`\nFinding ${++findings}, ${finding.kind}: ${finding.detail}\n${finding.text}`);
    if (tried % PROGRAMS_PER_REPORT === 0 || tried === count) report(round, findings);
  }
  process.exitCode = findings > 0 ? 1 : 0;
}

main().catch((error: Error) => {
  console.error(error.message);
  process.exitCode = 2;
});
