// `npm run package`: builds, and writes obligo-VERSION.vsix in the project's folder.

import { join } from "node:path";
import { name, version } from "../package.json";
import { build } from "./build";
import { ROOT, runScript } from "./shell";
import { writeVsix } from "./vscode/vsix";

runScript(async () => {
  await build();
  console.log(await writeVsix(join(ROOT, `${name}-${version}.vsix`)));
});
