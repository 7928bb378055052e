import type { PageMessage } from "../messages";

declare function acquireVsCodeApi(): { postMessage(message: PageMessage): void };

const host = acquireVsCodeApi();

export function send(message: PageMessage): void {
  host.postMessage(message);
}
