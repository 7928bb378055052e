import { type Command, Option } from "commander";

export function defineLsp(obligo: Command): void {
  obligo
    .command("lsp")
    .description("start the language server")
    .option("--stdio", "talk over standard input and output (the default)")
    // VS Code's client adds these two, and the protocol library reads them.
    .addOption(new Option("--node-ipc").hideHelp())
    .addOption(new Option("--clientProcessId <id>").hideHelp())
    .action(async (options: { nodeIpc?: true }) =>
      (await import("../../lsp/server")).serve(options.nodeIpc ? "ipc" : "stdio"),
    );
}
