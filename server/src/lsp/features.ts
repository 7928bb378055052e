import { codeActions } from "./code-actions";
import { codeLenses } from "./code-lenses";
import { execution } from "./execution";
import type { Feature } from "./feature";
import { formatting } from "./formatting";
import { hover } from "./hover";
import { inlayHints } from "./inlay-hints";
import { navigation } from "./navigation";
import { completion } from "./navigation-completion";
import { symbols } from "./navigation-symbols";
import { semanticTokens } from "./navigation-tokens";
import { panel } from "./panel";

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
