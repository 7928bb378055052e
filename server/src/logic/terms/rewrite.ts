import { combine, divide, multiply, remainder, seal } from "./arithmetic";
import { all, atMost, equal, ite, not } from "./formula";
import { nth } from "./nth";
import { integer, isLiteral, make, type Term } from "./term";

/**
 * Builds `root` again with replacements, simplifying on the way. `changing` lists the subterms that may change,
 * arguments first; `replace` sees each with its new arguments.
 */
export function rewrite(
  root: Term,
  changing: readonly Term[],
  replace: (term: Term, args: readonly Term[]) => Term | undefined,
  done = new Map<Term, Term>(),
): Term {
  for (const term of changing) {
    const args = term.args.map((arg) => done.get(arg) ?? arg);
    done.set(term, replace(term, args) ?? withArguments(term, args));
  }
  return done.get(root) ?? root;
}

export function withArguments(term: Term, args: readonly Term[]): Term {
  if (args.every((arg, at) => arg === term.args[at])) return term;
  const a = nth(args, 0);
  switch (term.operator) {
    case "sum":
      return combine(
        args.map((arg, at) => [nth(term.coefficients, at), arg]),
        term.value,
      );
    case "product":
      return args.reduce(multiply);
    case "div":
      return divide(a, nth(args, 1));
    case "mod":
      return remainder(a, nth(args, 1));
    case "sealed":
      return seal(a);
    case "ite":
      return ite(a, nth(args, 1), nth(args, 2));
    case "atMost":
      return atMost(a, integer(term.value));
    case "equals":
      return equal(a, integer(term.value));
    case "not":
      return not(a);
    case "and":
      return all(args);
    case "forall":
      return isLiteral(a) ? a : make({ ...term, args });
    case "unknown":
    case "bound":
    case "literal":
      return make({ ...term, args }, term.owner);
  }
}
