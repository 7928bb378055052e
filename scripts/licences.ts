// The licences of all the packages whose code is in dist/.

import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import type { Metafile } from "esbuild";
import { ROOT } from "./shell";

export const LICENCES_FILE = "THIRD-PARTY-LICENSES.txt";

/** No metafile shows these: Z3 is copied and not bundled, and dagre comes with graphlib already inside it. */
const UNLISTED_PACKAGES = ["node_modules/z3-solver", "node_modules/@dagrejs/graphlib"];

const RULE = "=".repeat(80);

export function licencesOf(metafiles: readonly Metafile[]): string {
  const packages = metafiles
    .flatMap((metafile) => Object.keys(metafile.inputs))
    .flatMap((input) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(input) ?? []);
  const folders = new Set([...UNLISTED_PACKAGES, ...packages].map((folder) => join(ROOT, folder)));
  const sections = new Set([...folders].map(noticeOf));
  return ["Obligo includes these packages, each under its own licence.\n", ...[...sections].sort()].join("\n");
}

function noticeOf(folder: string): string {
  const { name, version, license } = JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
  const files = readdirSync(folder).filter((file) => /^(licen[cs]e|copying|legal|notice|third-?party)/i.test(file));
  if (files.length === 0) throw new Error(`The package ${name} is bundled, but has no licence file to ship with it.`);
  const texts = files.sort().map((file) => readFileSync(join(folder, file), "utf8").trim());
  return `${RULE}\n${name} ${version} (${license})\n${RULE}\n\n${texts.join("\n\n").replaceAll("\r\n", "\n")}\n`;
}
