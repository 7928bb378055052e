import type { Feature } from "./feature";

/** Every editor feature. */
export const FEATURES: readonly Feature[] = [
  // One line for each.
];
