// Checks small programs whose lines are marked `// error: CODE` or `// warning: CODE`.

import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { expect } from "vitest";
import { Verifier } from "../../server/src/explain/verifier";
import { loadProgram } from "../../server/src/resolve/load";
import { z3Engine } from "../../server/src/solver/z3";
import { Lines } from "../../server/src/syntax/lines";
import { severityOf } from "../../server/src/syntax/problem";
import { letTheRunnerIn } from "./breathe";

const root = fileURLToPath(new URL("../..", import.meta.url));

const z3 = z3Engine();
export const engine = { run: (script, signal?) => letTheRunnerIn().then(() => z3.run(script, signal)) };
export const verifier = new Verifier(engine);

export function check(text: string) {
  return verifier.verify(loadProgram(text));
}

/** `folder` is one of test/programs, such as "core", or a path from the project's root, such as "examples". */
export function programsIn(folder: string) {
  const given = join(root, "test/programs");
  const directory = readdirSync(given).includes(folder) ? join(given, folder) : join(root, folder);
  return readdirSync(directory)
    .filter((name) => name.endsWith(".obl"))
    .sort()
    .map((name) => ({ name, path: join(directory, name), text: readFileSync(join(directory, name), "utf8") }));
}

export function marksIn(text: string) {
  return text
    .split(/\r\n?|\n/)
    .flatMap((line, at) =>
      [...line.matchAll(/\/\/ (error|warning): ([a-z-]+)/g)].map(
        ([, severity, code]) => `line ${at + 1}: ${severity} ${code}`,
      ),
    );
}

export function foundIn(report) {
  const lines = new Lines(report.program.file.text);
  return report.problems.map(
    ({ at, code }) => `line ${lines.positionAt(report.program.span(at).start).line + 1}: ${severityOf(code)} ${code}`,
  );
}

/** The program gets exactly its marked problems, and verifies exactly if none is an error. */
export async function checkDiagnostics(text: string) {
  const report = await check(text);
  expect(foundIn(report), report.problems.map(({ message }) => message).join("\n")).toEqual(marksIn(text));
  expect(report.verified).toBe(!text.includes("// error: "));
  return report;
}
