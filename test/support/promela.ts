// Translates programs to Promela and asks Spin whether they terminate under weak fairness.
// It covers scalars that stay small and not negative, inline forks, and all control flow but calls and mutexes.

import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { loadProgram } from "../../server/src/resolve/load";
import { print } from "../../server/src/syntax/print";
import type { Expression, Source, Statement } from "../../server/src/syntax/tree";
import { childStatements, visit } from "../../server/src/syntax/walk";

/** Compiling takes far longer than checking, so one model holds several programs, and `PROGRAM` picks one. */
export function promelaOf(texts: readonly string[]): string {
  const programs = texts.map((text, index) => new Translation(text, `p${index}_`));
  const starts = programs.map(({ main }, index) => `:: picked == ${index} -> ${main}`);
  const pick = 'c_code { now.picked = atoi(getenv("PROGRAM")); }';
  const start = programs.length === 1 ? programs[0]?.main : `${pick};\nif\n${starts.join("\n")}\nfi`;
  return [
    "bool exited; byte picked;",
    ...programs.flatMap(({ declarations }) => declarations),
    `init { ${start} }\n`,
  ].join("\n");
}

/** Spin's first two stages. The model has no progress labels, so every cycle is one without progress. */
export function buildVerifier(folder: string, model: string, optimisation: string): void {
  writeFileSync(join(folder, "model.pml"), model);
  execFileSync("spin", ["-a", "model.pml"], { cwd: folder });
  // Partial order reduction is on by default, but does not allow for `provided`.
  const reduction = model.includes("provided") ? ["-DNOREDUCE"] : [];
  const flags = [optimisation, "-w", "-DNP", "-DNFAIR=3", "-DVECTORSZ=4096", ...reduction];
  execFileSync("gcc", [...flags, "-o", "pan", "pan.c"], { cwd: folder });
}

export function askVerifier(folder: string, program = 0, hashBits = 18): { terminates: boolean; states: number } {
  const env = { ...process.env, PROGRAM: String(program) };
  const flags = ["-l", "-f", "-n", "-m100000", `-w${hashBits}`];
  const output = execFileSync(join(folder, "pan"), flags, { cwd: folder, env, encoding: "utf8" });
  const diverges = output.includes("non-progress cycle (at depth");
  const isComplete = /errors: 0/.test(output) && !/too small|not completed/.test(output);
  if (!diverges && !isComplete) throw new Error(`Spin gave no verdict:\n${output}`);
  return { terminates: !diverges, states: Number(/(\S+) states, stored/.exec(output)?.[1]) };
}

class Translation {
  readonly declarations: string[] = [];
  readonly main: string;
  private readonly guard: string;
  private threads = 0;

  constructor(
    text: string,
    private readonly prefix: string,
  ) {
    const program = loadProgram(text);
    if (program.problems.length > 0) throw new Error(`${program.problems[0]?.message}\n${text}`);
    this.guard = /\bexit\b/.test(text) ? " provided (!exited)" : "";
    for (const [name, declaration] of program.globals) {
      if (declaration.kind !== "shared") throw new Error(`There is no translation for a ${declaration.kind}.`);
      this.declarations.push(`short ${prefix}${name} = ${this.expression(declaration.initial)};`);
    }
    this.main = this.thread(program.main.statements);
  }

  /** Gives the statement that starts it. A child does not read its parent's locals. */
  private thread(statements: readonly Statement[]): string {
    const name = `${this.prefix}thread${this.threads++}`;
    const locals = new Set<string>();
    for (const statement of statements) {
      visit(statement, (node) => {
        if (node.kind === "var") locals.add(node.name.text);
        if (node.kind === "for") locals.add(node.variable.text);
        return node.kind !== "fork";
      });
    }
    const variables = [...locals].map((local) => `short ${this.prefix}${local}; `).join("");
    this.declarations.push(`proctype ${name}()${this.guard} {\n${variables}${this.block(statements)}\n}`);
    return `run ${name}()`;
  }

  private block(statements: readonly Statement[]): string {
    return statements.map((statement) => this.statement(statement)).join(";\n") || "skip";
  }

  private statement(statement: Statement): string {
    switch (statement.kind) {
      case "skip":
      case "break":
        return statement.kind;
      case "exit":
        return "exited = true";
      case "spin":
        return "do :: !exited od";
      case "fork":
        return this.thread(childStatements(statement));
      case "var":
        return this.store(statement.name, statement.source);
      case "assign":
        return this.store(statement.target, statement.source);
      case "atomic":
        return `atomic { ${this.block(statement.body.statements)} }`;
      case "if":
        return statement.arms.reduceRight(
          (otherwise, { condition, body }) =>
            `if :: ${this.expression(condition)} -> ${this.block(body.statements)} :: else -> ${otherwise} fi`,
          this.block(statement.otherwise?.statements ?? []),
        );
      case "loop": {
        const test = statement.condition ? this.expression(statement.condition) : "!exited";
        return `do :: ${test} -> ${this.block(statement.body.statements)} :: else -> break od; skip`;
      }
      case "for": {
        if (statement.high.kind !== "number") throw new Error("The bound of a `for` must be a number.");
        const i = this.prefix + statement.variable.text;
        const [low, high] = [this.expression(statement.low), this.expression(statement.high)];
        const body = this.block(statement.body.statements);
        return `${i} = ${low}; do :: ${i} < ${high} -> ${body}; ${i}++ :: else -> break od; skip`;
      }
      case "await": {
        // A guard alone would block, and so be excused from stepping. `await` spins.
        const [test, body] = [this.expression(statement.condition), this.block(statement.body?.statements ?? [])];
        return `do :: atomic { ${test} -> ${body} }; break :: !${test} od; skip`;
      }
      default:
        throw new Error(`There is no translation for a ${statement.kind}.`);
    }
  }

  private store(target: Expression, source: Source): string {
    const name = this.expression(target).slice(1, -1);
    if (source.kind === "call") throw new Error("There is no translation for a call.");
    if (source.kind !== "choose") return `${name} = ${this.expression(source)}`;
    const [low = 0, high = 0] = [source.low, source.high].map((bound) => Number(print(bound)));
    return `if ${Array.from({ length: high - low }, (_, offset) => `:: ${name} = ${low + offset}`).join(" ")} fi`;
  }

  private expression(expression: Expression): string {
    return `(${print(expression).replace(/\b(?!true\b|false\b)[a-z]\w*/g, (name) => this.prefix + name)})`;
  }
}
