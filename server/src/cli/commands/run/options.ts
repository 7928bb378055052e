// The options that `run` and `explore` share.

import { InvalidArgumentError, Option } from "commander";

export interface SemanticsOptions {
  /** Names and values, as they were typed. */
  readonly const?: readonly (readonly [string, string])[];
  readonly ghost?: boolean;
}

export function constOption(): Option {
  return new Option("--const <name=value>", "the value of an open constant; may be repeated").argParser(addConstant);
}

export function ghostOption(): Option {
  return new Option("--ghost", "run the annotations too, and stop where one does not hold");
}

function addConstant(text: string, earlier: SemanticsOptions["const"] = []): SemanticsOptions["const"] {
  const [, name, value] = /^\s*([^=\s]+)\s*=\s*([-+]?\d+|true|false)\s*$/.exec(text) ?? [];
  if (name === undefined || value === undefined) {
    throw new InvalidArgumentError("It must be a name, `=`, and an integer, `true` or `false`, as in n=2.");
  }
  if (earlier.some(([known]) => known === name)) throw new InvalidArgumentError(`\`${name}\` already has a value.`);
  return [...earlier, [name, value]];
}
