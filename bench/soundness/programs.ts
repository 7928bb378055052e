// The endless, seeded stream of programs to try. They come in families: one program, and others a small change away.
// Each is loaded as an edit of its family's first, as in an editor, which also saves most of the work.

import { createHash } from "node:crypto";
import { loadProgram } from "../../server/src/resolve/load";
import type { Program } from "../../server/src/resolve/program";
import { Dice } from "../synthesis/dice";
import { arithmetic } from "./arithmetic";
import { Draft, lines, type Protocol, type Slip, TOP_LEVEL } from "./draft";
import { DUTIES, OPENINGS } from "./duties";
import { freeFormProgram } from "./free-form";
import { mutated } from "./mutate";
import { PROGRESS } from "./progress";
import { SETTLING } from "./settling";
import { SHARING } from "./sharing";
import { STEPS } from "./steps";
import { STRUCTURES } from "./threads";
import { DUTIES_AND_RETRIES, SIGNALS, type Vocabulary } from "./vocabularies";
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

/** What kind of programs a stream has. */
export interface Mix {
  readonly protocols: readonly Protocol[];
  /** How the main thread may begin, besides. */
  readonly openings: readonly Protocol[];
  readonly vocabulary: Vocabulary;
  /** Deeper programs cost more, and have more states than a search may visit. */
  readonly fuel: number;
  /** For each hundred families. A mutant of an example costs as much as a whole family. */
  readonly examples: number;
  readonly freeForms: number;
  admits(program: Program): boolean;
}

const usesSettling = ({ settling, globals }: Program): boolean =>
  settling.size > 0 || [...globals.values()].some(({ kind }) => kind === "duty");

export const MIXES = {
  /** Everything but duties and settling. */
  signals: {
    protocols: [...STRUCTURES, ...WAITING, ...SHARING, ...PROGRESS, ...STEPS, arithmetic, arithmetic],
    openings: [],
    vocabulary: SIGNALS,
    fuel: 3,
    examples: 20,
    freeForms: 60,
    admits: (program) => !usesSettling(program),
  },
  duties: {
    protocols: [...STRUCTURES, ...DUTIES, ...DUTIES, ...SETTLING, ...SETTLING, ...new Set([...WAITING, ...STEPS])],
    openings: OPENINGS,
    vocabulary: DUTIES_AND_RETRIES,
    fuel: 2,
    examples: 5,
    freeForms: 300,
    admits: usesSettling,
  },
} as const satisfies Record<string, Mix>;

/** In characters. A mutant of a longer example can take the solver seconds. */
const LONGEST_EXAMPLE = 1_500;
const SLIPS_PER_FAMILY = 3;
const MUTANTS_PER_FAMILY = 2;
/** How often a mutant is mutated again. A second change can hide the first from a check. */
const AGAIN_PERCENT = 30;
/** A chain of mutants that verify wanders along the border of what the checker accepts. */
const AGAIN_PERCENT_IF_VERIFIED = 70;

function drafted({ protocols, openings, fuel }: Mix, seed: number, slip?: Slip): { text: string; sites: number } {
  const draft = new Draft(seed, protocols, slip);
  const main = { owes: [], ceiling: TOP_LEVEL, keeps: [], events: [], ownsAll: true, spins: false, fuel };
  const code = draft.dice.chance(15)
    ? lines(draft.filler(main), ending(draft, { ...main, fuel: fuel - 1 }))
    : lines(draft.protocol(main, [...protocols, ...openings]), draft.dice.chance(40) ? draft.filler(main) : "");
  return { text: draft.program(code), sites: draft.sites };
}

/** Whoever draws a program may tell `next` whether the one before verified. */
type Stream<Result> = Generator<Specimen, Result, boolean | undefined>;

/** No text comes twice, and each has passed the checks of syntax, names, types and placement. */
export function* specimens(mix: Mix, seed: number, examples: readonly string[], shard = WHOLE): Stream<never> {
  const dice = new Dice(seed);
  const originals = examples
    .filter((text) => text.length <= LONGEST_EXAMPLE)
    .map((text) => loadProgram(text))
    .filter(mix.admits);
  const seen = new Set(examples);
  let lastVerified = false;
  function* offer(origin: Specimen["origin"], text: string, previous?: Program): Stream<Program | undefined> {
    const startsFamily = previous === undefined || originals.includes(previous);
    if (seen.has(text) || (startsFamily && !belongsTo(shard, text))) return undefined;
    seen.add(text);
    const program = loadProgram(text, previous);
    if (program.problems.length > 0 ? origin !== "built" : !mix.admits(program)) return undefined;
    lastVerified = (yield { origin, program }) ?? false;
    return program;
  }
  function* mutants(origin: Specimen["origin"], parent: Program): Stream<void> {
    const mutant = yield* offer(origin, mutated(parent, dice), parent);
    if (mutant && dice.chance(lastVerified ? AGAIN_PERCENT_IF_VERIFIED : AGAIN_PERCENT)) yield* mutants(origin, mutant);
  }
  /** Most belong to other shards, so it takes more tries to keep the mix the same. */
  const triesFor = (perHundred: number): number => Math.floor((perHundred * shard.count + dice.below(100)) / 100);

  for (;;) {
    const family = dice.below(2 ** 31);
    const { text, sites } = drafted(mix, family);
    const built = yield* offer("built", text);
    if (!built) continue;
    const members = [built];
    for (let count = 0; count < SLIPS_PER_FAMILY; count++) {
      const slip = { site: dice.below(sites), variant: dice.below(2 ** 16) };
      members.push((yield* offer("slipped", drafted(mix, family, slip).text, built)) ?? built);
    }
    for (let count = 0; count < MUTANTS_PER_FAMILY; count++) {
      yield* mutants("mutated", count === 0 ? built : dice.pick(members));
    }
    for (let tries = triesFor(mix.freeForms); tries > 0; tries--) {
      const program = yield* offer("free-form", freeFormProgram(dice, mix.vocabulary));
      if (program && lastVerified) yield* mutants("free-form", program);
    }
    for (let tries = triesFor(mix.examples); tries > 0 && originals.length > 0; tries--) {
      yield* mutants("example", dice.pick(originals));
    }
  }
}
