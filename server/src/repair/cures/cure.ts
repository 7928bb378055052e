import type { Site } from "./site";

/** A new text that may cure an error. Nothing is known of it until it has been checked. */
export interface Candidate {
  /** What it does, in the user's names. */
  readonly title: string;
  readonly text: string;
  /** Candidates that each write a little less, for one that casts a wide net. */
  readonly simpler?: () => readonly Candidate[];
}

/** Proposes the likeliest first, and nothing for an error that is not its kind. */
export type Cure = (site: Site) => Iterable<Candidate> | AsyncIterable<Candidate>;
