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
  const text = licenceTextIn(folder)?.replaceAll("\r\n", "\n").trim();
  if (!text) throw new Error(`The package ${name} is bundled, but has no licence text to ship with it.`);
  return `${RULE}\n${name} ${version} (${license})\n${RULE}\n\n${text}\n`;
}

/** Its licence files, or else the end of its README from the heading "License". */
function licenceTextIn(folder: string): string | undefined {
  const read = (pattern: RegExp): string =>
    readdirSync(folder)
      .filter((file) => pattern.test(file))
      .sort()
      .map((file) => readFileSync(join(folder, file), "utf8"))
      .join("\n");
  return (
    read(/^(licen[cs]e|copying|legal|notice|third-?party)/i) ||
    /^#* *licen[cs]e\b.*Copyright.*/ims.exec(read(/^readme/i))?.[0]
  );
}
