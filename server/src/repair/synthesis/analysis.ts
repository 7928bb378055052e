// What every part of the search shares.

import type { Measure } from "./guards";
import type { Names } from "./names";
import type { Proposal } from "./proposal";
import type { Samples } from "./samples";
import type { Signals } from "./signals";
import type { Step } from "./steps";
import type { Tracking } from "./tracking";
import type { Survey } from "./variables";

export interface Analysis {
  readonly survey: Survey;
  readonly tracking: Tracking;
  readonly samples: Samples;
  readonly measures: ReadonlyMap<Step, Measure>;
  readonly names: Names;
  readonly signals: Signals;
  readonly proposal: Proposal;
}
