import { Verifier } from "../server/src/explain/verifier";
import { loadProgram } from "../server/src/resolve/load";
import type { Engine } from "../server/src/solver/engine";
import { z3Engine } from "../server/src/solver/z3";
import type { Benchmark, Row } from "./benchmark";
import { givenProgram } from "./programs";

/** The queries that a checker makes which hands every goal to the solver. */
const UNSIMPLIFIED = { server: 135, flag: 28 };

export const queries: Benchmark = {
  name: "queries",
  async run(): Promise<Row[]> {
    const z3 = z3Engine();
    const rows: Row[] = [];
    for (const [name, baseline] of Object.entries(UNSIMPLIFIED)) {
      const scripts: string[] = [];
      const counting: Engine = {
        run(script, signal): Promise<string> {
          scripts.push(script);
          return z3.run(script, signal);
        },
      };
      const report = await new Verifier(counting).verify(loadProgram(givenProgram(`signals/${name}.obl`)));
      if (!report.verified) throw new Error(`The ${name} does not verify.`);
      const checks = scripts.join("").match(/\(check-sat/g)?.length ?? 0;
      rows.push({
        work: `solver queries for the ${name}`,
        measured: `${checks} \`check-sat\` in ${scripts.length} scripts`,
        target: `at most a third of ${baseline}`,
        met: 3 * Math.max(checks, scripts.length) <= baseline,
      });
    }
    return rows;
  },
};
