import { codeActions } from "./code-actions";
import { codeLenses } from "./code-lenses";
import { completion } from "./completion";
import { execution } from "./execution";
import type { Feature } from "./feature";
import { formatting } from "./formatting";
import { hover } from "./hover";
import { inlayHints } from "./inlay-hints";
import { navigation } from "./names";
import { panel } from "./panel";
import { semanticTokens } from "./semantic-tokens";
import { symbols } from "./symbols";

/** Every editor feature. */
export const FEATURES: readonly Feature[] = [
  // One line for each.
  codeActions,
  codeLenses,
  execution,
  formatting,
  hover,
  inlayHints,
  navigation,
  completion,
  symbols,
  semanticTokens,
  panel,
];
