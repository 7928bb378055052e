import type { Program, Unit } from "../resolve/program";
import type { Problem } from "../syntax/problem";

export interface UnitReport {
  readonly unit: Unit;
  /** The unit is whole and every goal was proved. Its callees have their own reports. */
  readonly verified: boolean;
  /** Of the proof only. */
  readonly problems: readonly Problem[];
}

export interface Report {
  readonly program: Program;
  readonly verified: boolean;
  /** Of every phase, warnings too, in the order of the text. */
  readonly problems: readonly Problem[];
  /** In the order of `program.units`. */
  readonly units: readonly UnitReport[];
}
