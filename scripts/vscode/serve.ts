// Serves a clean browser edition of VS Code with the packaged extension, on loopback behind a random token.

import { type ChildProcess, execFile, spawn } from "node:child_process";
import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { mkdir, mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { promisify } from "node:util";
import { browserEdition } from "./download";
import { writeVsix } from "./vsix";

export const LOOPBACK = "127.0.0.1";

export type Settings = Readonly<Record<string, unknown>>;

/** Keeps VS Code from asking questions at the start, and from using the network. */
const QUIET_SETTINGS: Settings = {
  "workbench.startupEditor": "none",
  "telemetry.telemetryLevel": "off",
  "extensions.autoCheckUpdates": false,
  "extensions.ignoreRecommendations": true,
  "git.enabled": false,
  "chat.commandCenter.enabled": false,
};

export interface VsCodeServer {
  /** A temporary folder, with the settings and the installed extension. */
  readonly home: string;
  /** The address, token included, of a window on `folder`. Each entry of `payload` is an option that names a path. */
  addressOf(folder: string, payload?: Readonly<Record<string, string>>): string;
  /** Sets the settings that go before those of the start. Open windows follow. */
  override(settings: Settings): Promise<void>;
  /** Resolves, with the server's output, when it has ended for any reason. */
  readonly ended: Promise<string>;
  stop(): Promise<void>;
}

export async function serveVsCode(settings: Settings = {}): Promise<VsCodeServer> {
  const home = await mkdtemp(join(tmpdir(), "obligo-vscode-"));
  const removeHome = (): Promise<void> => rm(home, { recursive: true, force: true, maxRetries: 5 });
  try {
    return await serveFrom(home, settings, removeHome);
  } catch (error) {
    await removeHome();
    throw error;
  }
}

async function serveFrom(home: string, settings: Settings, removeHome: () => Promise<void>): Promise<VsCodeServer> {
  const vscode = [browserEdition(), "--server-data-dir", home, "--telemetry-level", "off"];
  // With no gallery, VS Code has no host to ask about extensions.
  const env = { ...process.env, EXTENSIONS_GALLERY: "{}" };

  const vsix = join(home, "obligo.vsix");
  await writeVsix(vsix);
  await promisify(execFile)(process.execPath, [...vscode, "--install-extension", vsix], { env });

  const writeSettings = async (scope: "User" | "Machine", values: Settings): Promise<void> => {
    await mkdir(join(home, "data", scope), { recursive: true });
    await writeFile(join(home, "data", scope, "settings.json"), JSON.stringify(values, undefined, 2));
  };
  await writeSettings("User", { ...QUIET_SETTINGS, ...settings });
  await writeSettings("Machine", {});

  // In a file, since any user of the machine can read a command line.
  const token = randomUUID();
  const tokenFile = join(home, "token");
  await writeFile(tokenFile, token, { mode: 0o600 });

  const listen = ["--host", LOOPBACK, "--port", "0", "--connection-token-file", tokenFile];
  const server = spawn(process.execPath, [...vscode, ...listen, "--disable-workspace-trust"], {
    env,
    stdio: ["ignore", "pipe", "pipe"],
    // A process group of its own, so that its extension hosts can be ended with it.
    detached: process.platform !== "win32",
  });
  const kill = (): void => killGroup(server);
  process.once("exit", kill);
  const { port, ended } = await watch(server);
  const authority = `${LOOPBACK}:${port}`;

  return {
    home,
    addressOf(folder, payload = {}) {
      const options = Object.entries(payload).map(([name, path]) => [
        name,
        `vscode-remote://${authority}${pathToFileURL(path).pathname}`,
      ]);
      const query = new URLSearchParams({
        tkn: token,
        folder: decodeURIComponent(pathToFileURL(folder).pathname),
        payload: JSON.stringify(options),
      });
      return `http://${authority}/?${query}`;
    },
    // Windows watch the machine's settings, but not the user's.
    override: (values) => writeSettings("Machine", values),
    ended,
    async stop() {
      process.off("exit", kill);
      kill();
      await ended;
      await removeHome();
    },
  };
}

/** Waits for the server to say which port the system gave it. */
function watch(server: ChildProcess): Promise<{ port: number; ended: Promise<string> }> {
  let output = "";
  const ended = once(server, "exit").then(() => output);
  return new Promise((resolve, reject) => {
    const read = (chunk: Buffer): void => {
      output += chunk;
      const port = /Web UI available at http:\/\/localhost:(\d+)\D/.exec(output)?.[1];
      if (port !== undefined) resolve({ port: Number(port), ended });
    };
    server.stdout?.on("data", read);
    server.stderr?.on("data", read);
    ended.then(() => reject(new Error(`VS Code's server ended before it was ready:\n${output}`)), reject);
  });
}

function killGroup(server: ChildProcess): void {
  if (server.pid === undefined) return;
  try {
    process.kill(process.platform === "win32" ? server.pid : -server.pid, "SIGKILL");
  } catch {
    // It has already ended.
  }
}
