// The programs that the benchmarks check.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "../scripts/shell";

export function givenProgram(path: string): string {
  return readFileSync(join(ROOT, "test/programs", path), "utf8");
}

export function repeated(count: number, piece: (index: number) => string): string {
  return Array.from({ length: count }, (_, index) => piece(index)).join("");
}

/** Ten lines each, and no two alike, so that no cache can answer for one with another. */
export function procedures(count: number): string {
  return repeated(
    count,
    (index) => `proc p${index}(n: int)
  requires obs(0)
  ensures False
{
  var x = n + ${index};
  ghost intro;
  fork { { obs(1) } exit; }
  if x > ${index} { x = x - 1; }
  loop skip;
}
`,
  );
}

/** One statement to a line. */
export function mainThread(statements: number): string {
  return repeated(
    statements / 4,
    (index) => `var x${index} = ${index};\nghost intro;\nx${index} = x${index} + 1;\nghost cancel;\n`,
  );
}
