// Real proofs, right and wrong: the examples, and the longer ones that use signals alone.

import { readdirSync, readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { ROOT } from "../scripts/shell";
import { commandEngine } from "../server/src/cli/engine";
import { Verifier } from "../server/src/explain/verifier";
import { loadProgram } from "../server/src/resolve/load";
import { type Benchmark, median, ms, type Row, timed } from "./benchmark";
import { bareNodeTime, nodeTime } from "./command";
import { COMMAND, timeProcess, verified, withEditor, withFile } from "./processes";
import { type Slip, slipsOf } from "./slips";

const WARM_UP_EDITS = 3;
const TIMED_EDITS = 5;
const COLD_RUNS = 3;
/** Changing every token makes thousands of programs. */
const SLIP_STRIDE = Number(process.env.OBLIGO_SLIP_STRIDE ?? 10);

interface Given {
  readonly name: string;
  readonly text: string;
}

function programsAt(...paths: readonly string[]): Given[] {
  return paths.map((path) => ({ name: basename(path, ".obl"), text: readFileSync(join(ROOT, path), "utf8") }));
}

function examples(): Given[] {
  const names = readdirSync(join(ROOT, "examples")).filter((name) => name.endsWith(".obl"));
  return programsAt(...names.sort().map((name) => join("examples", name)));
}

interface Ratio {
  readonly name: string;
  readonly time: number;
  readonly against: number;
}

/** The worst few by name, and the median. */
function rowFor(work: string, ratios: readonly Ratio[], most: number): Row {
  const times = ({ time, against }: Ratio): number => time / against;
  const worst = ratios.toSorted((a, b) => times(b) - times(a)).slice(0, 4);
  const named = worst.map(
    (each) => `${each.name} ${ms(each.time)} against ${ms(each.against)}: ${times(each).toFixed(1)}`,
  );
  const over = ratios.filter((each) => times(each) > most).length;
  return {
    work,
    measured: `median ${median(ratios.map(times)).toFixed(1)} times; ${over} of ${ratios.length} over; ${named.join("; ")}`,
    target: `each at most ${most} times`,
    met: over === 0,
  };
}

/** A new server for each program. The edit adds a fact that all the procedure's goals come after. */
function timeEditsIn({ name, text }: Given, against: number): Promise<Ratio[]> {
  const program = loadProgram(text);
  const procedures = program.units.flatMap((unit) =>
    unit.kind === "declaration" && unit.declaration.kind === "proc" ? unit.declaration : [],
  );
  return withEditor(async (editor) => {
    const document = await verified(await editor.open(text));
    const ratios: Ratio[] = [];
    for (const procedure of procedures) {
      const top = program.span(procedure.body).start + 1;
      const times: number[] = [];
      for (let count = 0; count < WARM_UP_EDITS + TIMED_EDITS; count++) {
        await document.verdicts();
        const edited = `${text.slice(0, top)} var edited = choose 0..${count + 2};${text.slice(top)}`;
        times.push(await timed(() => document.change(edited).then(() => verified(document))));
      }
      ratios.push({ name: `${name} \`${procedure.name.text}\``, time: median(times.slice(WARM_UP_EDITS)), against });
    }
    return ratios;
  });
}

export const proofEdit: Benchmark = {
  name: "proof-edit",
  async run(): Promise<Row[]> {
    const older = ["10-peterson", "12-readers-writer"].map((name) => `test/programs/release/examples/${name}.obl`);
    const against = bareNodeTime();
    const ratios: Ratio[] = [];
    for (const given of [...examples(), ...programsAt(...older)]) {
      if (/^(inline )?proc /m.test(given.text)) ratios.push(...(await timeEditsIn(given, against)));
    }
    return [rowFor("an edit at the top of each procedure, against `node -e 0`", ratios, 4)];
  },
};

function coldTime(text: string, check = (path: string): number => nodeTime(COMMAND, "check", path)): number {
  return withFile("cold.obl", text, (path) => median(Array.from({ length: COLD_RUNS }, () => check(path))));
}

export const cold: Benchmark = {
  name: "cold",
  async run(): Promise<Row[]> {
    const against = bareNodeTime();
    const programs = [...examples(), ...programsAt("test/programs/solver/dekker-with-signals.obl")];
    const ratios = programs.map(({ name, text }) => ({ name, time: coldTime(text), against }));
    return [rowFor("`obligo check` on each example, against `node -e 0`", ratios, 25)];
  },
};

export const slips: Benchmark = {
  name: "slips",
  async run(): Promise<Row[]> {
    const engine = commandEngine();
    const ratios: Ratio[] = [];
    let [count, decided] = [0, 0];
    for (const { name, text } of examples()) {
      // All are checked in this process. The slowest is then timed as a command, as the right proof is.
      let slowest: { readonly slip: Slip; readonly time: number } | undefined;
      for (const slip of slipsOf(text, SLIP_STRIDE)) {
        const start = performance.now();
        const { problems } = await new Verifier(engine).verify(loadProgram(slip.text));
        const time = performance.now() - start;
        count++;
        if (!problems.some(({ code }) => code === "solver-gave-up" || code === "internal-error")) decided++;
        if (!slowest || time > slowest.time) slowest = { slip, time };
      }
      if (!slowest) continue;
      const anyVerdict = (path: string): number =>
        timeProcess(process.execPath, [COMMAND, "check", path], 1).milliseconds;
      const time = coldTime(slowest.slip.text, anyVerdict);
      ratios.push({ name: `${name} (${slowest.slip.what})`, time, against: coldTime(text) });
    }
    return [
      rowFor("the slowest slip in each example, against its right proof", ratios, 4),
      {
        work: `slips at one token in ${SLIP_STRIDE} that are refuted with values, or verify`,
        measured: `${decided} of ${count}: ${((100 * decided) / count).toFixed(1)}%`,
        target: "at least 98%",
        met: decided >= 0.98 * count,
      },
    ];
  },
};
