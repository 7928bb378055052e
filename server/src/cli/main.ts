import { Command, CommanderError } from "commander";
import { description, version } from "../../../package.json";
import { COMMANDS } from "./commands/all";
import { complain, print, printError } from "./output/streams";
import { noteStatus, STATUS, WrongCall } from "./status";

const EXIT_STATUS_HELP = `
Exit status:
  0  success
  1  a negative verdict
  2  a wrong call, or a path that cannot be read or written
  3  no verdict: run or explore reached its bound, or decide found neither proof nor fault`;

async function main(): Promise<void> {
  const obligo = new Command("obligo")
    .description(description)
    .version(version)
    .addHelpText("after", EXIT_STATUS_HELP)
    .showHelpAfterError("Run `obligo --help` for the commands and `obligo help COMMAND` for their options.")
    .configureOutput({ writeOut: print, writeErr: printError })
    .exitOverride();
  for (const define of COMMANDS) define(obligo);
  await obligo.parseAsync();
}

main().catch((error: unknown) => {
  if (error instanceof CommanderError && error.exitCode === 0) return;
  noteStatus(STATUS.wrongCall);
  if (error instanceof WrongCall) complain(error.message);
  else if (!(error instanceof CommanderError)) complain(`internal error: ${String(error)}`);
});
