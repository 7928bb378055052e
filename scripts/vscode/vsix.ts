import { createVSIX } from "@vscode/vsce";
import { ROOT } from "../shell";

/** Packs the last build, and the other `files` of package.json, as a VS Code extension. */
export async function writeVsix(packagePath: string): Promise<void> {
  await createVSIX({
    cwd: ROOT,
    packagePath,
    // Everything that runs is bundled.
    dependencies: false,
    // With no public repository, the README's links have nowhere to be rewritten to.
    allowMissingRepository: true,
    rewriteRelativeLinks: false,
  });
}
