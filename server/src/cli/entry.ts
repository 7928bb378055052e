import { runCommand } from "./code-cache";

runCommand(__dirname);
