import type { Command } from "commander";
import { TASK_COMMAND } from "../tasks/name";

export function defineTasks(obligo: Command): void {
  obligo.command(TASK_COMMAND, { hidden: true }).action(async () => (await import("../tasks/runner")).serveTasks());
}
