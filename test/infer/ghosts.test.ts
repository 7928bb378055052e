// Whatever the shape of the code, new ghost code is well-formed, changes nothing that runs, and says what is true.

import { expect, it } from "vitest";
import { errorsOf } from "../../server/src/fixes/attempt";
import { Ghosts } from "../../server/src/infer/ghosts/ghosts";
import { hintsFrom } from "../../server/src/infer/ghosts/hints";
import { compile } from "../../server/src/infer/run/code";
import { sampleRuns } from "../../server/src/infer/run/runs";
import { GHOSTS } from "../../server/src/infer/search";
import { Watch } from "../../server/src/infer/watch/watch";
import { erasedText } from "../../server/src/resolve/erase";
import { loadProgram } from "../../server/src/resolve/load";

const SHAPES = {
  "returns that read, tests that call, and a choice": `const n: int where n >= 1;
shared top: int = 0;
shared flag: bool[] = false;
proc peek() returns (v: int) { return top; }
proc bump(by: int) returns (ok: bool) { var t = peek(); return cas(top, t, t + by); }
proc worker(me: int) {
  var by = choose 1..3;
  while !bump(by) { }
  if bump(top % 2) { flag[me] = true; } else if top > 2 { return; } else { flag[me] = false; }
}
for i in 0..n { fork worker(i); }`,
  "continue, break, and loops that only count": `const n: int where n >= 1;
shared seen: bool[] = false;
proc scan(me: int) {
  var last = 0;
  for k in 0..3 { last += k; }
  for j in 0..n {
    if j == me { continue; }
    if seen[j] { break; }
    last = j;
  }
  seen[last] = true;
}
for i in 0..n { fork scan(i); }
scan(0);`,
  "forks in forks, a bare body, and mutexes with an index": `const n: int where n >= 1;
shared left: int = n;
shared done: bool = false;
mutex m(i);
mutex all;
for i in 0..n {
  fork {
    fork { acquire m(i); fetchAdd(left, -1); release m(i); }
    acquire all;
    release all;
  }
}
await left == 0;
fork done = true;
await done;`,
  "recursion, and a procedure that nobody calls": `const depth: int where depth >= 0;
shared count: int = 0;
proc unused() { await count < 0; }
proc down(d: int) returns (r: int) { if d > 0 { r = down(d - 1); } fetchAdd(count, 1); }
fork { var r = down(depth); }
await count > depth;`,
};

async function watchOn(program, kinds, hints) {
  const ghosts = new Ghosts(program, kinds, hints);
  expect(errorsOf(ghosts.program).map(({ message }) => message)).toEqual([]);
  expect(erasedText(ghosts.program)).toBe(erasedText(program));
  const code = compile(ghosts.program);
  const runs = await sampleRuns(ghosts.program, code, async () => {});
  expect(runs.length).toBeGreaterThan(0);
  return new Watch(ghosts, code, runs);
}

it.each(Object.entries(SHAPES))(
  "%s",
  async (_, text) => {
    const program = loadProgram(text);
    const hints = hintsFrom(await watchOn(program, GHOSTS[0]));
    for (const kinds of GHOSTS.slice(1)) {
      const { ghosts, trace } = await watchOn(program, kinds, hints);
      const stores = trace.runs.flatMap(({ steps }) => steps.map(({ after }) => after));
      for (const place of ghosts.places)
        expect(
          stores.every((store) => store.get(place) >= 0),
          place,
        ).toBe(true);
    }
  },
  120_000,
);

it("seeks no facts cell by cell over a large ring, which would take for ever", async () => {
  const ringOf = (size) => `const n: int where n >= 1;
shared ticket: int = 0;
shared turn: int[] = 0;

proc worker() {
  var t = fetchAdd(ticket, 1);
  await turn[t % ${size}] == t;
  turn[(t + 1) % ${size}] = t + 1;
}

for i in 0..n { fork worker(); }`;
  const rangesFor = async (size) => (await watchOn(loadProgram(ringOf(size)), GHOSTS[0])).domains.length;
  expect(await rangesFor(65_536)).toBe((await rangesFor(4)) - 1);
});
