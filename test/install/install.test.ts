import { spawn } from "node:child_process";
import { once } from "node:events";
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  realpathSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { createInterface } from "node:readline";
import { pathToFileURL } from "node:url";
import { afterAll, beforeAll, expect, onTestFinished } from "vitest";
import { version } from "../../package.json";
import { ROOT } from "../../scripts/shell";
import { launchBrowser } from "../../scripts/vscode/browser";
import { PATIENCE_MS } from "../../scripts/vscode/workbench";
import { testWith } from "../support/tools";
import { cloneInto, sh, USER_ENV } from "./fresh-clone";

const test = testWith("git");

let home: string;
let clone: string;

beforeAll(async () => {
  home = realpathSync(mkdtempSync(join(tmpdir(), "obligo-install-")));
  clone = join(home, "my clöne");
  await cloneInto(clone);
});

afterAll(() => rmSync(home, { recursive: true, force: true }));

async function expectWorkingCommand(obligo) {
  expect(await sh(home, obligo, ["--version"])).toContain(version);
  const server = join(ROOT, "examples/29-server.obl");
  expect(JSON.parse(await sh(home, obligo, ["check", "--format", "json", server]))).toMatchObject({
    files: [{ verified: true, diagnostics: [] }],
  });
  const cycle = join(ROOT, "test/programs/rejected/wait-cycle.obl");
  await expect(sh(home, obligo, ["check", cycle])).rejects.toMatchObject({
    code: 1,
    stdout: expect.stringContaining("waits-with-obligation"),
  });
}

testWith("git", "chromium")(
  "npm start, with nothing run before, serves the walkthrough and copies of the examples behind a token, until Ctrl+C",
  async () => {
    expect(existsSync(join(clone, "node_modules"))).toBe(false);
    const npm = spawn("npm", ["start", "--", "--browser"], { cwd: clone, env: USER_ENV, detached: true });
    const closed = once(npm, "close");
    let errors = "";
    npm.stderr.on("data", (chunk) => {
      errors += chunk;
    });
    const interrupt = async () => {
      if (npm.exitCode === null && npm.signalCode === null) process.kill(-npm.pid, "SIGINT");
      await closed;
    };
    onTestFinished(interrupt);

    let address: string | undefined;
    for await (const line of createInterface(npm.stdout)) {
      address = /http:\S+/.exec(line)?.[0];
      if (address) break;
    }
    npm.stdout.resume();
    expect(address, errors).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/\?tkn=[\w-]{36}&/);
    const { origin } = new URL(address);
    expect((await fetch(origin)).status).toBe(403);

    const browser = await launchBrowser();
    onTestFinished(() => browser.close());
    const page = await browser.newPage();
    page.setDefaultTimeout(PATIENCE_MS);
    await page.goto(address);
    await page.getByRole("button", { name: "Try a First Proof", exact: true }).waitFor();
    // Go to File needs ripgrep.
    await page.keyboard.press("ControlOrMeta+P");
    await page.keyboard.type("01");
    await page.locator(".quick-input-list .monaco-list-row", { hasText: ".obl" }).first().click();
    await page.locator(".statusbar-item", { hasText: /Verified/ }).waitFor();
    await browser.close();

    await interrupt();
    await expect(fetch(origin)).rejects.toThrow();
  },
);

test("npm start prefers the desktop's `code`, and keeps edits out of the checkout", async () => {
  const bin = join(home, "desktop");
  mkdirSync(bin);
  writeFileSync(join(bin, "code"), '#!/bin/sh\nprintf "%s\\n" "$@"\n', { mode: 0o755 });
  const edited = join(clone, "playground", readdirSync(join(clone, "examples"))[0]);
  mkdirSync(join(clone, "playground"), { recursive: true });
  writeFileSync(edited, "skip;\n");
  const output = await sh(clone, "npm", ["start"], { PATH: bin + delimiter + USER_ENV.PATH });
  expect(output.split("\n")).toEqual(
    expect.arrayContaining([`--extensionDevelopmentPath=${clone}`, join(clone, "playground")]),
  );
  expect(readFileSync(edited, "utf8")).toBe("skip;\n");
  expect(await sh(clone, "git", ["status", "--porcelain"])).toBe("");
});

test("npm run package makes a .vsix of at most 15 MB, with the manual and the licences", async () => {
  await sh(clone, "npm", ["run", "package"]);
  const vsix = join(clone, `obligo-${version}.vsix`);
  expect(statSync(vsix).size).toBeLessThanOrEqual(15_000_000);
  // A zip file holds its names uncompressed.
  const bytes = readFileSync(vsix);
  const wanted = ["LICENSE.txt", "dist/THIRD-PARTY-LICENSES.txt", "dist/z3-built.wasm", "docs/diagnostics.md"];
  wanted.push("theory/_CoqProject", "theory/Certificate.v", "theory/Proofs/Paper/Soundness.v");
  expect(wanted.filter((name) => !bytes.includes(`extension/${name}`))).toEqual([]);
  expect(["test/", "server/", "node_modules/"].filter((name) => bytes.includes(`extension/${name}`))).toEqual([]);
});

test("away from root, npm test leaves out what it cannot run and says so last, and CI's call fails", async () => {
  await sh(clone, "npm", ["run", "build"]);
  writeFileSync(join(home, "user.cjs"), "process.getuid = () => 1000;");
  const script = ["--require", join(home, "user.cjs"), "--import", "tsx", "scripts/test.ts"];
  const env = { PATH: home, OBLIGO_CHROMIUM: "", NO_COLOR: "1" };
  const npmTest = (...args) =>
    sh(clone, process.execPath, [...script, ...args, "test/lsp/neovim", "test/panel/keywords"], env);
  expect(await npmTest()).toMatch(/1 passed \| 1 skipped.*left out.*nvim, which.*apt-get install chromium[\w -]+\n$/s);
  const [, asInCi] = /^npm test -- (.*)$/m.exec(readFileSync(join(clone, ".ci/run"), "utf8"));
  await expect(npmTest(asInCi)).rejects.toMatchObject({ code: 1, stderr: expect.stringContaining("Install these") });
});

test("the command works when installed from npm pack, and has the licences of what is bundled", async () => {
  const prefix = join(home, "from-pack");
  await sh(clone, "npm", ["pack", "--pack-destination", home]);
  await sh(home, "npm", ["install", "--global", "--prefix", prefix, "--offline", `./obligo-${version}.tgz`]);
  await expectWorkingCommand(join(prefix, "bin/obligo"));

  const licences = readFileSync(join(prefix, "lib/node_modules/obligo/dist/THIRD-PARTY-LICENSES.txt"), "utf8");
  for (const name of [
    "z3-solver",
    "ohm-js",
    "commander",
    "vscode-jsonrpc",
    "vscode-languageclient",
    "@dagrejs/dagre",
  ]) {
    expect(licences).toMatch(new RegExp(`^${name} .*\n=+\n\n[^=]*Copyright`, "m"));
  }
});

test.each([
  ["in a project", [], "node_modules/.bin/obligo"],
  ["globally", ["--global"], "bin/obligo"],
])("the command works when installed from a git URL %s", async (_where, flags, command) => {
  const prefix = mkdtempSync(join(home, "from-git-"));
  const repository = join(prefix, "obligo.git");
  await sh(home, "git", ["clone", "--quiet", "--bare", clone, repository]);
  await sh(prefix, "npm", ["install", ...flags, "--prefix", prefix, `git+${pathToFileURL(repository)}`]);
  await expectWorkingCommand(join(prefix, command));
});
