import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { provide, TEST_TOOLS } from "../../scripts/system-packages";
import { scratch } from "../support/cli";

const system = vi.hoisted(() => ({ isDebian: true }));

vi.mock("node:fs", async (original) => {
  const fs = await original();
  return { ...fs, existsSync: (path) => (path === "/etc/debian_version" ? system.isDebian : fs.existsSync(path)) };
});

let bin: string;
const aptCalls = () => readFileSync(join(bin, "calls"), "utf8");
const addProgram = (name, body = "") => writeFileSync(join(bin, name), `#!/bin/sh\n${body}\n`, { mode: 0o755 });

function become(uid, isDebian) {
  vi.spyOn(process, "getuid").mockReturnValue(uid);
  system.isDebian = isDebian;
}

// A machine that has gcc, and an apt-get that only takes notes.
beforeEach(() => {
  bin = scratch({ calls: "" });
  addProgram("apt-get", `echo "$@" >> "${bin}/calls"`);
  addProgram("gcc");
  vi.stubEnv("PATH", bin);
  vi.stubEnv("OBLIGO_CHROMIUM", "");
});

afterEach(() => {
  vi.unstubAllEnvs();
  vi.restoreAllMocks();
});

test("root on Debian gets what is lacking, and no more", () => {
  become(0, true);
  // This apt-get installs nothing, and that is noticed.
  expect(() => provide(TEST_TOOLS)).toThrow("Install these");
  expect(aptCalls()).toMatch(/^update.*\ninstall .*chromium spin neovim .*texlive-latex-base/);
  expect(aptCalls()).not.toMatch(/gcc|dafny/);
});

test.each([
  ["another user", 1000, true],
  ["root on another system", 0, false],
])("%s is told what to install", (_who, uid, isDebian) => {
  become(uid, isDebian);
  expect(() => provide(TEST_TOOLS)).toThrow(/nvim, which .*sudo apt-get install chromium spin neovim/s);
  expect(aptCalls()).toBe("");
});

test("nothing is installed when nothing is lacking", () => {
  become(0, true);
  for (const tool of TEST_TOOLS) addProgram(tool.name);
  provide(TEST_TOOLS);
  expect(aptCalls()).toBe("");
});
