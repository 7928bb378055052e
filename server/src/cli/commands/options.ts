import { InvalidArgumentError, Option } from "commander";

export const PATHS_HELP = "files, folders to search for .obl files, or - for standard input";

/** The first format is the default. */
export function formatOption(...formats: readonly string[]): Option {
  return new Option("--format <format>", "the form of the output").choices(formats).default(formats[0]);
}

export function budgetOption(): Option {
  return new Option("--budget <units>", "the solver's work for each goal, in its resource units").argParser(
    wholeNumber(1),
  );
}

/** Reads an option's value as a whole number of at least `least`. */
export function wholeNumber(least: number): (text: string) => number {
  return (text) => {
    const value = Number(text);
    if (/^\d+$/.test(text) && Number.isSafeInteger(value) && value >= least) return value;
    throw new InvalidArgumentError(`It must be a whole number, ${least} or more.`);
  };
}
