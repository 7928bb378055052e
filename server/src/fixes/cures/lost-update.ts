// An assignment loads and then stores what others may write in between: make it one step. This changes what runs.

import { mentionsOf, variableOf } from "../../resolve/meaning";
import { print } from "../../syntax/print";
import type { Assign, Expression } from "../../syntax/tree";
import type { Candidate } from "./candidate";
import type { Site } from "./site";

export function* makeOneStep(site: Site): Iterable<Candidate> {
  const { statement } = site;
  if (statement?.kind !== "assign") return;
  const text = print(statement);
  const amount = amountAddedBy(statement);
  if (amount !== undefined) {
    const update = `fetchAdd(${print(statement.target)}, ${amount})`;
    yield site.propose(`Change \`${text}\` to \`${update}\``, (draft) => draft.replace(statement, update));
  }
  yield site.propose(`Wrap \`${text}\` in \`atomic\``, (draft) =>
    draft.replaceStatement(statement, `atomic { ${text}; }`),
  );
}

/** Of `x += e`, `x = x + e` and their like, unless `e` reads `x` again. */
function amountAddedBy({ target, operator, source }: Assign): string | undefined {
  if (source.kind === "call" || source.kind === "choose") return undefined;
  const signed = (sign: string, amount: Expression): string | undefined => {
    if (mentionsOf(amount).includes(variableOf(target).text)) return undefined;
    const isOperand = ["number", "name", "cell", "parenthesized"].includes(amount.kind);
    return sign === "+" ? print(amount) : isOperand ? `-${print(amount)}` : `-(${print(amount)})`;
  };
  if (operator !== "=") return signed(operator.charAt(0), source);
  if (source.kind !== "arithmetic") return undefined;
  const [step, ...more] = source.rest;
  if (!step || more.length > 0 || (step.operator !== "+" && step.operator !== "-")) return undefined;
  if (print(source.first) === print(target)) return signed(step.operator, step.operand);
  return step.operator === "+" && print(step.operand) === print(target) ? signed("+", source.first) : undefined;
}
