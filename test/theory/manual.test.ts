import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { ROOT } from "../support/cli";

const read = (...path) => readFileSync(join(ROOT, ...path), "utf8");
const manual = read("docs/theory.md");
const rules = manual
  .split(/^## /m)
  .find((section) => section.startsWith("From rule to"))
  .match(/^\|.*/gm)
  .slice(2)
  .map((row) => row.split("|").slice(1));

test("the manual lists each statement of the theory", () => {
  const statements = ["Paper", "Extension"].flatMap((part) =>
    read("theory", part, "Statements.v").match(/(?<=^Definition )\w+/gm),
  );
  expect(statements.filter((name) => !manual.includes(`\n| \`${name}\` |`))).toEqual([]);
});

test("each rule in its table has a definition in Coq and a function in the checker", () => {
  const definitions = ["Paper", "Extension"]
    .flatMap((part) => readdirSync(join(ROOT, "theory", part)).map((file) => join("theory", part, file)))
    .filter((file) => file.endsWith(".v"))
    .map((file) => read(file))
    .join("\n");
  const isDefined = (name) =>
    new RegExp(`^ *((Definition|Record|Inductive|\\|) ${name} |${name} : )`, "m").test(definitions);
  const missing = rules.flatMap(([rule, inCoq, inChecker]) => {
    const names = inCoq.match(/(?<=`)\w+(?=`)/g);
    const functions = [...inChecker.matchAll(/`(\w+)` in `([\w./-]+)`/g)];
    expect(functions, rule).not.toEqual([]);
    const isDeclared = ([, name, file]) =>
      new RegExp(`(function |class |^  (private )?)${name}\\b`, "m").test(read("server/src/logic/rules", file));
    return [
      ...names.filter((name) => !isDefined(name)),
      ...functions.filter((it) => !isDeclared(it)).map(([it]) => it),
    ];
  });
  expect(missing).toEqual([]);
});
