// Programs that grow in one respect, for telling whether a step pays only for what it touches.

import { repeated } from "./programs";

type Grower = (count: number) => string;

/** Each verifies. */
export const GROWING: Readonly<Record<string, Grower>> = {
  signals: (count) =>
    repeated(
      count,
      (i) => `shared flag${i}: bool = false;
invariant own(flag${i});
signal raised${i} when flag${i};
ghost intro raised${i};
fork { { obs(raised${i}) } flag${i} = true; }
await flag${i} waits raised${i};
`,
    ),
  duties: (count) =>
    repeated(
      count,
      (i) => `shared locked${i}: bool = false;
invariant own(locked${i});
duty unlock${i} while locked${i};
await !locked${i} waits unlock${i} then { locked${i} = true; }
locked${i} = false;
`,
    ),
  mutexes: (count) =>
    repeated(
      count,
      (i) => `shared count${i}: int = 0;
mutex m${i} invariant own(count${i}) * count${i} >= 0;
acquire m${i};
count${i} = count${i} + 1;
release m${i};
`,
    ),
  loops: (count) =>
    `const n: int;\nshared a: int[] = 0;\n${repeated(count, () => "for i in 0..n invariant own(a[0]) { a[0] = i; }\n")}`,
  "invariant declarations": (count) =>
    `${repeated(count, (i) => `shared x${i}: int = 0;\ninvariant own(x${i}) * x${i} >= 0;\n`)}x0 = 1;\n`,
  "invariant parts": (count) =>
    `shared a: int[] = 0;\ninvariant true${repeated(count, (i) => ` * own(a[${i}]) * a[${i}] >= 0`)};\na[0] = 1;\n`,
};
