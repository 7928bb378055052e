import { type Browser, chromium } from "playwright-core";
import { findProgram } from "../shell";
import { LOOPBACK } from "./serve";

export function findChromium(): string | undefined {
  return process.env.OBLIGO_CHROMIUM || findProgram("chromium", "chromium-browser", "google-chrome");
}

/** Starts a headless Chromium that can reach this machine alone. */
export function launchBrowser(): Promise<Browser> {
  const executablePath = findChromium();
  if (executablePath === undefined) throw new Error("Install Chromium, or set OBLIGO_CHROMIUM to its path.");
  return chromium.launch({
    executablePath,
    args: [
      `--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE ${LOOPBACK}`,
      "--no-proxy-server",
      "--disable-background-networking",
      "--disable-component-update",
      "--disable-sync",
      "--disable-quic",
      "--disable-gpu",
    ],
  });
}
