import { type Command, Option } from "commander";

export function defineLsp(obligo: Command): void {
  obligo
    .command("lsp")
    .description("start the language server")
    .option("--stdio", "talk over standard input and output (the default)")
    // VS Code's client adds these two.
    .addOption(new Option("--node-ipc").hideHelp())
    .addOption(new Option("--clientProcessId <id>").hideHelp())
    .action(async ({ nodeIpc, clientProcessId }: { nodeIpc?: true; clientProcessId?: string }) => {
      // The protocol library would read them as it loads, and watch the client's process in its own, silent way.
      process.argv.length = 2;
      (await import("../../lsp/server")).serve(nodeIpc ? "ipc" : "stdio", Number(clientProcessId));
    });
}
