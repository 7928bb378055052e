import { join } from "node:path";
import { build } from "esbuild";
import { ROOT } from "../shell";

/** Bundles the suite that runs inside VS Code, and gives the options that make a window run it. */
export async function prepareSuite(): Promise<{ extensionDevelopmentPath: string; extensionTestsPath: string }> {
  const outfile = join(ROOT, ".vscode-test/suite.js");
  const entryPoints = [join(ROOT, "test/editor/suite/index.ts")];
  await build({ entryPoints, outfile, bundle: true, platform: "node", external: ["vscode"] });
  return { extensionDevelopmentPath: ROOT, extensionTestsPath: outfile };
}
