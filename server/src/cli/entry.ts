import { runCommand } from "./code-cache";

runCommand(__dirname, process.argv[2] === "check" ? "cli" : "commands");
