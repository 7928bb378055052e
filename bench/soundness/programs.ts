// The endless, seeded stream of programs to try. They come in families: one program, and others a small change away.
// Each is loaded as an edit of its family's first, as in an editor, which also saves most of the work.

import { createHash } from "node:crypto";
import { loadProgram } from "../../server/src/resolve/load";
import type { Program } from "../../server/src/resolve/program";
import { Dice } from "../synthesis/dice";
import { arithmetic } from "./arithmetic";
import { Draft, lines, type Slip, TOP_LEVEL } from "./draft";
import { freeFormProgram } from "./free-form";
import { mutated } from "./mutate";
import { PROGRESS } from "./progress";
import { SHARING } from "./sharing";
import { STRUCTURES } from "./threads";
import { ending, WAITING } from "./waiting";

export const ORIGINS = ["built", "slipped", "mutated", "free-form", "example"] as const;

export interface Specimen {
  /** `built` is correct by construction, `slipped` and `mutated` come from one that is, and `example` is a mutant. */
  readonly origin: (typeof ORIGINS)[number];
  readonly program: Program;
}

/** Shards of one seed take different families, so they can run side by side. */
export interface Shard {
  readonly index: number;
  readonly count: number;
}

const WHOLE: Shard = { index: 0, count: 1 };

function belongsTo({ index, count }: Shard, text: string): boolean {
  return createHash("sha1").update(text).digest().readUInt32BE() % count === index;
}

const PROTOCOLS = [...STRUCTURES, ...WAITING, ...SHARING, ...PROGRESS, arithmetic, arithmetic];

/** Deeper programs cost more, and have more states than a search may visit. */
const FUEL = 3;
const SLIPS_PER_FAMILY = 3;
const MUTANTS_PER_FAMILY = 2;
/** A mutant of an example costs as much as a whole family. */
const EXAMPLE_PERCENT = 20;
const FREE_FORM_PERCENT = 60;

function drafted(seed: number, slip?: Slip): { text: string; sites: number } {
  const draft = new Draft(seed, PROTOCOLS, slip);
  const main = { owes: [], ceiling: TOP_LEVEL, keeps: [], events: [], ownsAll: true, spins: false, fuel: FUEL };
  const code = draft.dice.chance(15)
    ? lines(draft.filler(main), ending(draft, { ...main, fuel: FUEL - 1 }))
    : lines(draft.protocol(main), draft.dice.chance(40) ? draft.filler(main) : "");
  return { text: `${lines(...draft.declarations, code)}\n`, sites: draft.sites };
}

/** No text comes twice, and each has passed the checks of syntax, names, types and placement. */
export function* specimens(seed: number, examples: readonly string[], shard = WHOLE): Generator<Specimen, never> {
  const dice = new Dice(seed);
  const originals = examples.map((text) => loadProgram(text));
  const seen = new Set(examples);
  function* offer(
    origin: Specimen["origin"],
    text: string,
    previous?: Program,
  ): Generator<Specimen, Program | undefined> {
    const startsFamily = previous === undefined || originals.includes(previous);
    if (seen.has(text) || (startsFamily && !belongsTo(shard, text))) return undefined;
    seen.add(text);
    const program = loadProgram(text, previous);
    if (program.problems.length > 0 && origin !== "built") return undefined;
    yield { origin, program };
    return program;
  }
  /** A mutant is sometimes mutated again, since a second change can hide the first from a check. */
  function* mutants(origin: Specimen["origin"], parent: Program): Generator<Specimen> {
    const mutant = yield* offer(origin, mutated(parent, dice), parent);
    if (mutant && dice.chance(30)) yield* mutants(origin, mutant);
  }

  for (;;) {
    const family = dice.below(2 ** 31);
    const { text, sites } = drafted(family);
    const built = yield* offer("built", text);
    if (!built) continue;
    const members = [built];
    for (let count = 0; count < SLIPS_PER_FAMILY; count++) {
      const slip = { site: dice.below(sites), variant: dice.below(2 ** 16) };
      members.push((yield* offer("slipped", drafted(family, slip).text, built)) ?? built);
    }
    for (let count = 0; count < MUTANTS_PER_FAMILY; count++) {
      yield* mutants("mutated", count === 0 ? built : dice.pick(members));
    }
    // Most of these belong to other shards, so it takes more tries to keep the mix the same.
    for (let tries = 0; tries < shard.count; tries++) {
      if (dice.chance(FREE_FORM_PERCENT)) yield* offer("free-form", freeFormProgram(dice));
      if (dice.chance(EXAMPLE_PERCENT)) yield* mutants("example", dice.pick(originals));
    }
  }
}
