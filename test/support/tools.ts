// Tests that need a program from outside npm.

import { test } from "vitest";
import { LEFT_OUT, TEST_TOOLS } from "../../scripts/system-packages";

/** Only `npm test` leaves a tool out, and it says so at the end. Run in any other way, a test fails for want of it. */
export function has(...names: string[]): boolean {
  for (const name of names) if (!TEST_TOOLS.some((tool) => tool.name === name)) throw new Error(`${name} is no tool.`);
  return !process.env[LEFT_OUT]?.split(",").some((name) => names.includes(name));
}

export function testWith(...names: string[]) {
  return test.runIf(has(...names));
}
