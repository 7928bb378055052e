import { ConstantError } from "../../explore/constants";
import { explore } from "../../explore/explore";
import type { Exploration } from "../../explore/results";
import { loadProgram } from "../../resolve/load";
import type { SemanticsOptions } from "../commands/run/options";
import { constantsFor, type Misfit, type Task } from "./task";

export const exploreFile: Task<SemanticsOptions & { readonly maxStates: number }, Exploration | Misfit> = async (
  { text },
  { const: given, ghost, maxStates },
  update,
) => {
  const program = loadProgram(text);
  try {
    return await explore(program, {
      constants: constantsFor(program, given),
      ghost,
      maxStates,
      onProgress: ({ states, maxStates: bound }) => update(states, bound, "states"),
    });
  } catch (error) {
    if (error instanceof ConstantError) return { misfit: error.message };
    throw error;
  }
};
