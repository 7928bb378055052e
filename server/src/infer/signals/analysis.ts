// What every part of the search shares.

import { Names } from "../names";
import { type Measure, measureFor } from "./guards";
import { Proposal } from "./proposal";
import { Samples } from "./samples";
import { Signals } from "./signals";
import type { Step, Unfolding } from "./steps";
import type { Tallied } from "./tally";
import { Tracking } from "./tracking";
import { type Survey, surveyOf } from "./variables";

export interface Analysis {
  readonly survey: Survey;
  readonly tracking: Tracking;
  readonly samples: Samples;
  readonly measures: ReadonlyMap<Step, Measure>;
  /** What the ghost counters mean that have been put into the program. */
  readonly tallied: readonly Tallied[];
  readonly names: Names;
  readonly signals: Signals;
  readonly proposal: Proposal;
}

export function analyse(unfolding: Unfolding, tallied: readonly Tallied[]): Analysis {
  const survey = surveyOf(unfolding);
  const tracking = new Tracking(survey);
  const names = new Names(survey.program);
  const measures = new Map<Step, Measure>();
  for (const step of survey.steps) {
    const measure = measureFor(step, survey);
    if (measure) measures.set(step, measure);
  }
  const signals = new Signals(
    survey,
    names,
    tallied.flatMap(({ tallies }) => tallies),
  );
  return {
    survey,
    tracking,
    samples: new Samples(tracking),
    measures,
    tallied,
    names,
    signals,
    proposal: new Proposal(),
  };
}
