import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { parseConstants, printConstants } from "../../client/constants";
import { contributes } from "../../package.json";
import { ROOT } from "../../scripts/shell";
import { explore } from "../../server/src/explore/explore";
import { DEFAULT_SETTINGS } from "../../server/src/lsp/protocol";
import { loadProgram } from "../../server/src/resolve/load";
import { checkDiagnostics } from "../support/check";

const read = (path) => readFileSync(join(ROOT, path), "utf8");
const settings = contributes.configuration.properties;

test("the manifest has each of the server's settings, with the server's default", () => {
  for (const [group, defaults] of Object.entries(DEFAULT_SETTINGS)) {
    for (const [name, value] of Object.entries(defaults)) {
      expect(settings[`obligo.${group}.${name}`], `${group}.${name}`).toMatchObject({ default: value });
    }
  }
});

test("the manual names every setting and command", () => {
  const names = [...Object.keys(settings), ...contributes.commands.map(({ command }) => command)];
  expect(names.filter((name) => !read("docs/editor.md").includes(`\`${name}\``))).toEqual([]);
});

test("menus, keys and the walkthrough use only commands that exist", () => {
  const { commands, menus, keybindings, walkthroughs } = contributes;
  const used = JSON.stringify([menus, keybindings, walkthroughs]).match(
    /(?<=[Cc]ommand(?:":"|:|:toSide:))obligo\.\w+/g,
  );
  expect(commands.map(({ command }) => command)).toEqual(expect.arrayContaining(used));
});

test("the pages that the extension opens are there", () => {
  expect(["docs/tutorial.md", "docs/diagnostics.md"].filter((page) => !existsSync(join(ROOT, page)))).toEqual([]);
});

test("the walkthrough's programs get what it says", async () => {
  const pages = contributes.walkthroughs.flatMap(({ steps }) => steps.map((step) => read(step.media.markdown)));
  const programs = pages.flatMap((page) => [...page.matchAll(/```obligo\n(.*?)```/gs)].map((fence) => fence[1]));
  expect(programs).not.toEqual([]);
  for (const program of programs) await checkDiagnostics(program);
});

test("the walkthrough's bare lock is its proof less the annotations, and its broken lock hangs", async () => {
  const [, proof] = /```obligo\n(.*?)```/s.exec(read("media/walkthrough/complete.md"));
  const bare = read("media/walkthrough/bare-lock.obl").replace(/^.*\n/, "");
  expect(proof.replace(/^invariant.*\nduty.*\n\n| waits \w+/gm, "")).toBe(bare);
  const broken = loadProgram(read("media/walkthrough/broken-lock.obl"));
  expect((await explore(broken)).verdict).toBe("diverges");
});

test("typed constants are read, or refused as a whole", () => {
  const constants = { n: "-3", größe: "100000000000000000000", fair: "true" };
  expect(parseConstants(printConstants(constants))).toEqual(constants);
  expect(parseConstants(" n=2 , ")).toEqual({ n: "2" });
  expect(parseConstants("")).toEqual({});
  for (const text of ["n", "n =", "n = 1.5", "n = 1 m = 2", "n = 1, 2 = m"])
    expect(parseConstants(text)).toBeUndefined();
});
