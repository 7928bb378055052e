// A step races with other threads: make it atomic. This changes what runs.

import { print } from "../../syntax/print";
import type { Candidate } from "./candidate";
import type { Site } from "./site";

export function* makeAtomic(site: Site): Iterable<Candidate> {
  const { statement } = site;
  if (!site.is("data-race") || !statement) return;
  if (statement.kind === "assign") {
    const text = print(statement);
    yield site.propose(`Wrap \`${text}\` in \`atomic\``, (draft) =>
      draft.replaceStatement(statement, `atomic { ${text}; }`),
    );
  }
  if (statement.kind === "if") {
    yield site.propose("Wrap the `if` in `atomic`", (draft) => draft.wrap(statement, "atomic"));
  }
  if (statement.kind !== "var") return;
  // The block is a scope, so the variable is declared before it.
  const name = statement.name.text;
  const declared = `var ${name}${statement.type ? `: ${print(statement.type)}` : ""}`;
  yield site.propose(`Read \`${print(statement.source)}\` in \`atomic\``, (draft) => {
    draft.insertBefore(statement, `${declared} = ${site.isNumber(statement.name) ? "0" : "false"}`);
    draft.replaceStatement(statement, `atomic { ${name} = ${print(statement.source)}; }`);
  });
}
