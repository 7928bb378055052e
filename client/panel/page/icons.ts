import { svg } from "./dom";

/** Strokes on a grid of 16 by 16. */
const PATHS = {
  up: "M3.5 10l4.5-4.5 4.5 4.5",
  down: "M3.5 6l4.5 4.5 4.5-4.5",
  left: "M10 3.5l-4.5 4.5 4.5 4.5",
  right: "M6 3.5l4.5 4.5-4.5 4.5",
  first: "M12 3.5l-4.5 4.5 4.5 4.5M4 3.5v9",
  last: "M4 3.5l4.5 4.5-4.5 4.5M12 3.5v9",
  copy: "M5.5 5.5h8v8h-8zM10.5 3.5v-1h-8v8h1",
  verified: "M8 1.5a6.5 6.5 0 1 0 0 13a6.5 6.5 0 1 0 0-13M5 8.2l2.1 2.1 3.9-4.3",
  failed: "M8 1.5a6.5 6.5 0 1 0 0 13a6.5 6.5 0 1 0 0-13M5.7 5.7l4.6 4.6M10.3 5.7l-4.6 4.6",
  checking: "M8 1.5a6.5 6.5 0 1 1-6.5 6.5",
  warning: "M8 2l6.5 11.5h-13zM8 6.5v3.2M8 11.6v.1",
  check: "M3.5 8.5l3 3 6-7",
  wait: "M4.5 2.5h7M4.5 13.5h7M5.2 2.5c0 4.5 5.6 6.5 5.6 11M10.8 2.5c0 4.5-5.6 6.5-5.6 11",
  cycle: "M13.2 9.5a5.4 5.4 0 1 1-1-5M13 1.8v3.4h-3.4",
  play: "M4.5 2.8v10.4l8.5-5.2z",
  annotated: "M2.5 3v10l7-5zM13 3.5l2 2-2 2-2-2zM13 9l2 2-2 2-2-2z",
  search: "M7 2.5a4.5 4.5 0 1 0 0 9a4.5 4.5 0 1 0 0-9M10.3 10.3l3.7 3.7",
  unfold: "M5 5l3-3 3 3M5 11l3 3 3-3M3.5 8h.1M6.5 8h.1M9.5 8h.1M12.5 8h.1",
  exit: "M8 2v5.5M4.8 4a5.2 5.2 0 1 0 6.4 0",
  lock: "M3.5 7.5h9v6h-9zM5.5 7.5v-2.5a2.5 2.5 0 0 1 5 0v2.5",
  fork: "M4.5 2v12M4.5 5c0 4 7 2.5 7 6.5v2.5",
  cursor: "M5.5 2.5h1.5l1 1 1-1h1.5M5.5 13.5h1.5l1-1 1 1h1.5M8 3.5v9",
  proof: "M4 2.5v11M4 8h8.5",
} as const;

export type IconName = keyof typeof PATHS;

export function icon(name: IconName): SVGElement {
  return svg(
    "svg",
    { class: `icon icon-${name}`, viewBox: "0 0 16 16", "aria-hidden": true },
    svg("path", { d: PATHS[name] }),
  );
}
