// When a loop spins: the ways round it that change nothing, each with its condition, however the loop is spelled.

import { variableOf } from "../../resolve/meaning";
import type { Program } from "../../resolve/program";
import type { Expression, Node } from "../../syntax/tree";
import { all, compare, FALSE, namesOf, not, plus, substitute, TRUE, textOf } from "../formula";
import { type Code, type Instruction, RESULT, type Site } from "../run/code";

/** Instructions looked at for one loop. Each test may double the ways. */
const MOST_WORK = 3000;

export interface Spin {
  /** Over the shared variables, and the locals at the loop's head. */
  readonly condition: Expression;
  /** The statements and the blocks on the way. */
  readonly passed: readonly Node[];
}

type Definitions = ReadonlyMap<string, Expression>;

interface Way {
  readonly locals: Definitions;
  readonly conditions: readonly Expression[];
  readonly passed: readonly Node[];
  readonly heads: readonly Site[];
  readonly callers: readonly { readonly at: Instruction; readonly locals: Definitions }[];
}

/** A way that assigns what `measure` reads makes progress. Only writes to a watched variable count as changes. */
export function spinsOf(
  program: Program,
  code: Code,
  site: Site,
  measure: readonly Expression[],
  isWatched: (variable: string) => boolean,
): Spin[] {
  const spins: Spin[] = [];
  const measured = measure.flatMap(namesOf);
  let work = 0;
  const follow = (at: Instruction | undefined, way: Way): void => {
    if (!at || work++ > MOST_WORK || isAbsurd(way.conditions)) return;
    if (way.callers.length === 0 && !at.around.includes(site.node)) return;
    const { operation } = at;
    const read = (formula: Expression): Expression => substitute(formula, way.locals);
    const passed =
      ["assign", "update"].includes(operation.kind) || at.node.kind === "atomic" || "mutex" in operation
        ? [...way.passed, at.node]
        : way.passed;
    const go = (to: Instruction | undefined, changes: Partial<Way> = {}): void =>
      follow(to, { ...way, passed, ...changes });
    const given = (condition: Expression): Partial<Way> => ({ conditions: [...way.conditions, condition] });
    const defining = (local: string, value: Expression): Partial<Way> => ({
      locals: new Map(way.locals).set(local, value),
    });
    switch (operation.kind) {
      case "visit": {
        const { node } = operation.site;
        if (operation.site === site) {
          const test = node.kind === "loop" && node.condition?.kind !== "callTest" ? node.condition : undefined;
          const condition = all([...way.conditions, test ? read(test) : TRUE]);
          spins.push({ condition, passed: passed.filter((it) => it !== node) });
        } else if (node.kind === "for") go(at.next?.other);
        else if (!way.heads.includes(operation.site)) {
          go(at.next, operation.site.role === "head" ? { heads: [...way.heads, operation.site] } : {});
        }
        break;
      }
      case "test":
        go(at.next, { ...given(read(operation.condition)), passed: [...passed, operation.sides[0]] });
        go(at.other, { ...given(not(read(operation.condition))), passed: [...passed, operation.sides[1]] });
        break;
      case "assign": {
        const { target, source } = operation;
        const variable = variableOf(target).text;
        const declaration = program.globals.get(variable);
        if (measured.includes(variable) && (declaration || way.callers.length === 0)) break;
        const isGhost = declaration?.kind === "shared" && declaration.ghost;
        if (source.kind === "choose" || isGhost || (declaration && !isWatched(variable))) go(at.next);
        else if (!declaration) go(at.next, defining(variable, read(source)));
        else if (![1, -1].some((step) => textOf(plus(target, step)) === textOf(source)))
          go(at.next, given(compare(read(target), "==", read(source))));
        break;
      }
      case "update": {
        const { operation: kind, target, operands } = operation.update;
        const [old, first] = [read(target), read(operands[0] ?? TRUE)];
        if (kind === "cas") go(at.next, { ...given(compare(old, "!=", first)), ...defining(RESULT.text, FALSE) });
        else if (!isWatched(variableOf(target).text)) go(at.next, defining(RESULT.text, old));
        else if (kind === "swap") go(at.next, { ...given(compare(old, "==", first)), ...defining(RESULT.text, first) });
        break;
      }
      case "call": {
        const { callee, args } = operation;
        const locals = new Map(callee.parameters.map(({ name }, place) => [name.text, read(args[place] ?? TRUE)]));
        if (way.callers.some((caller) => caller.at === at)) break;
        go(code.entries.get(callee), { locals, callers: [...way.callers, { at, locals: way.locals }] });
        break;
      }
      case "end": {
        const caller = way.callers.at(-1);
        const result = at.node.kind === "proc" && at.node.result ? read(at.node.result.name) : TRUE;
        go(caller?.at.next, {
          locals: new Map(caller?.locals).set(RESULT.text, result),
          callers: way.callers.slice(0, -1),
        });
        break;
      }
      case "exit":
      case "fork":
      case "forkCall":
        break;
      default:
        go(at.next);
    }
  };
  follow(site.instruction.next, { locals: new Map(), conditions: [], passed: [], heads: [], callers: [] });
  return spins.filter(({ condition }) => condition !== FALSE);
}

/** Whether the last of some conditions denies an earlier one. */
function isAbsurd(conditions: readonly Expression[]): boolean {
  const last = conditions.at(-1);
  return (
    last === FALSE ||
    (last !== undefined &&
      conditions
        .flatMap(conjunctsOf)
        .map(textOf)
        .includes(textOf(not(last))))
  );
}

function conjunctsOf(formula: Expression): readonly Expression[] {
  return formula.kind === "logical" && formula.operator === "&&" ? formula.operands : [formula];
}
