// The outline of any proof: each statement with its rule, between the states before and after it.

import type { LazyState, ProofView, StateView } from "../explain/views";
import type { Program } from "../resolve/program";
import { print } from "../syntax/print";
import type { Block, Node, Procedure, Statement } from "../syntax/tree";
import { childStatements, ungrouped } from "../syntax/walk";
import type { OutlineLine, UnitOutline } from "./proof";

/** A state is still lazy here: putting it in words may take the solver. */
interface Line extends Omit<OutlineLine, "kind" | "text"> {
  readonly content: string | LazyState;
}

export async function outlineOf(
  program: Program,
  procedure: Procedure | undefined,
  view: ProofView,
  describe: (state: LazyState) => Promise<StateView>,
): Promise<UnitOutline> {
  const walk = new OutlineWalk(program, view);
  if (procedure) walk.procedure(procedure);
  else walk.list(ungrouped(program.main.statements), view.start, 0);
  const lines: OutlineLine[] = [];
  for (const { content, ...line } of walk.lines) {
    if (typeof content === "string") {
      lines.push({ kind: "code", text: content, ...line });
      continue;
    }
    const text = (await describe(content)).assertion;
    const previous = lines.at(-1);
    if (previous?.kind !== "state" || previous.text !== text) lines.push({ kind: "state", text, ...line });
  }
  return { procedure: procedure?.name.text, lines };
}

class OutlineWalk {
  readonly lines: Line[] = [];

  constructor(
    private readonly program: Program,
    private readonly view: ProofView,
  ) {}

  procedure(procedure: Procedure): void {
    const { name, parameters, result, clauses, body } = procedure;
    const returns = result ? ` returns (${print(result)})` : "";
    this.add(`proc ${name.text}(${parameters.map(print).join(", ")})${returns}`, 0, name);
    for (const clause of clauses) this.add(print(clause), 1, clause);
    this.add("{", 0);
    this.list(ungrouped(body.statements), this.view.start, 1);
    this.add("}", 0);
  }

  list(statements: readonly Statement[], start: LazyState | undefined, depth: number): void {
    const first = start ?? (statements[0] && this.view.stepAt(statements[0])?.before);
    if (first) this.add(first, depth);
    for (const statement of statements) {
      const step = this.view.stepAt(statement);
      if (statement.kind === "outline" && step) {
        this.add(step.after, depth, statement, step.rule);
        continue;
      }
      const parts = blocksOf(statement);
      if (parts.length === 0) this.add(`${print(statement)};`, depth, statement, step?.rule);
      parts.forEach(({ heading, statements: inside }, index) => {
        if (index === 0) this.add(`${heading} {`, depth, statement, step?.rule);
        else this.add(`} ${heading} {`, depth);
        this.list(inside, statement.kind === "if" ? undefined : step?.inner, depth + 1);
      });
      if (parts.length > 0) this.add("}", depth);
      if (step) this.add(step.after, depth);
    }
  }

  private add(content: string | LazyState, depth: number, node?: Node, rule?: string): void {
    this.lines.push({ content, depth, rule, span: node && this.program.span(node) });
  }
}

interface Headed {
  readonly heading: string;
  readonly statements: readonly Statement[];
}

function blocksOf(statement: Statement): readonly Headed[] {
  const headed = (block: Block, ...words: readonly (string | Node | undefined)[]): Headed => ({
    heading: words.flatMap((word) => (typeof word === "object" ? print(word) : word || [])).join(" "),
    statements: ungrouped(block.statements),
  });
  switch (statement.kind) {
    case "fork":
      return [{ heading: "fork", statements: childStatements(statement) }];
    case "atomic":
      return [headed(statement.body, "atomic")];
    case "await":
      return statement.body ? [headed(statement.body, "await", statement.condition, statement.waits, "then")] : [];
    case "loop":
      return [
        headed(statement.body, statement.condition ? "while" : "loop", statement.condition, ...statement.clauses),
      ];
    case "for": {
      const range = `${print(statement.low)}..${print(statement.high)}`;
      return [headed(statement.body, "for", statement.variable, "in", range, ...statement.clauses)];
    }
    case "if": {
      const opening = statement.ghost ? "ghost if" : "if";
      const arms = statement.arms.map((arm, index) => headed(arm.body, index ? "else if" : opening, arm.condition));
      return statement.otherwise ? [...arms, headed(statement.otherwise, "else")] : arms;
    }
    default:
      return [];
  }
}
