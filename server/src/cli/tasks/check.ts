import { verifyByUnit } from "../../ide/analysis";
import { loadProgram } from "../../resolve/load";
import { type FileResult, resultOf } from "../output/results";
import { type Task, verifierFor } from "./task";

export const checkFile: Task<{ readonly budget?: number }, FileResult> = async ({ path, text }, { budget }, update) =>
  resultOf(path, await verifyByUnit(loadProgram(text), verifierFor(budget), update));
