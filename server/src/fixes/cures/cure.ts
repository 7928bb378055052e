import type { Candidate } from "./candidate";
import type { Site } from "./site";

/** Proposes the likeliest first, and nothing for an error that is not its kind. */
export type Cure = (site: Site) => Iterable<Candidate> | AsyncIterable<Candidate>;
