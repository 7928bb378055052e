// Which variables can bear on where a thread goes. The rest are data, and facts about them would only be in the way.

import { nodesIn } from "../../fixes/footprint";
import { append, reachable } from "../../resolve/graph";
import { variableOf } from "../../resolve/meaning";
import type { Program } from "../../resolve/program";
import type { Expression } from "../../syntax/tree";
import { namesOf } from "../formula";
import { type Code, operandsOf, RESULT } from "../run/code";

/** Locals count by their name alone. Ghost variables count if they copy nothing but what does. */
export function influentialIn(program: Program, code: Code): Set<string> {
  const sources = new Map<string, string[]>();
  const flow = (target: string | undefined, from: readonly Expression[]): void => {
    for (const source of target === undefined ? [] : from.flatMap(namesOf)) append(sources, target ?? "", source);
  };
  const annotations = nodesIn(program.file.nodes, "assertion", "duty", "decreases");
  const deciding: Expression[] = nodesIn(annotations, "name");
  for (const instruction of code.instructions) {
    const { operation, next } = instruction;
    const operands = operandsOf(instruction);
    const store = next?.operation;
    const receiver = store?.kind === "assign" && store.source === RESULT ? variableOf(store.target).text : RESULT.text;
    const divisors = nodesIn(operands, "arithmetic").flatMap(({ rest }) =>
      rest.filter((it) => "/%".includes(it.operator)),
    );
    deciding.push(...nodesIn(operands, "cell").map(({ index }) => index), ...divisors.map(({ operand }) => operand));
    if (operation.kind === "assign") {
      if (operation.source.kind === "choose") deciding.push(...operands);
      else if (operation.source !== RESULT) flow(variableOf(operation.target).text, operands.slice(1));
    } else if (operation.kind === "update") {
      flow(variableOf(operation.update.target).text, operands);
      if (receiver !== RESULT.text || store?.kind === "test") flow(receiver, operands);
    } else if (operation.kind === "call" || operation.kind === "forkCall") {
      const { parameters, result } = operation.callee;
      for (const [at, { name }] of parameters.entries()) flow(name.text, operands.slice(at, at + 1));
      if (result && (receiver !== RESULT.text || store?.kind === "test")) flow(receiver, [result.name]);
    } else deciding.push(...operands);
  }
  const influential = reachable(deciding.flatMap(namesOf), (name) => sources.get(name) ?? []);
  for (const [name, declaration] of program.globals) {
    const isGhost = declaration.kind === "shared" && declaration.ghost;
    if (isGhost && (sources.get(name) ?? []).every((it) => it === name || influential.has(it))) influential.add(name);
  }
  return influential;
}
