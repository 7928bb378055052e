import { Uri } from "vscode";

/** VS Code decodes a link's query, once or twice by where it is clicked. With no `%` in it, the argument stays whole. */
export function commandLink(command: string, argument: string | number): Uri {
  return Uri.from({ scheme: "command", path: command, query: JSON.stringify([argument]).replaceAll("%", "\\u0025") });
}
