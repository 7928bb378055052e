import { loadProgram } from "../../resolve/load";
import { format } from "../../syntax/format";
import { type FileResult, resultOf } from "../output/results";
import type { Task } from "./task";

/** The formatted text, or the errors that keep it from being formatted. */
export const formatFile: Task<undefined, string | FileResult> = async ({ path, text }) => {
  const program = loadProgram(text);
  return format(program.file) ?? resultOf(path, { program, problems: program.file.problems, verified: false });
};
