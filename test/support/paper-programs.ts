// Every small program in the paper's own language, and the exact answer to whether it terminates.

export type Command = { kind: "exit" } | { kind: "spin" } | { kind: "fork"; body: Command[] };

const bySize = new Map<number, Command[][]>([[0, [[]]]]);

/** All sequences of exactly `size` commands, counting a fork and each command in its body, which is never empty. */
export function programsOfSize(size: number): Command[][] {
  const known = bySize.get(size);
  if (known) return known;
  const programs: Command[][] = [];
  for (let firstSize = 1; firstSize <= size; firstSize++) {
    for (const first of commandsOfSize(firstSize)) {
      for (const rest of programsOfSize(size - firstSize)) programs.push([first, ...rest]);
    }
  }
  bySize.set(size, programs);
  return programs;
}

function commandsOfSize(size: number): Command[] {
  if (size === 1) return [{ kind: "exit" }, { kind: "spin" }];
  return programsOfSize(size - 1).map((body) => ({ kind: "fork", body }));
}

/** Smallest first. There are 52,464 of up to 8 commands. */
export function paperPrograms(maxSize = 8): Command[][] {
  return Array.from({ length: maxSize }, (_, index) => programsOfSize(index + 1)).flat();
}

/** Such as `fork (fork (loop skip); exit); loop skip`. */
export function textOfPaperProgram(program: Command[]): string {
  return program
    .map((command) => {
      if (command.kind === "fork") return `fork (${textOfPaperProgram(command.body)})`;
      return command.kind === "exit" ? "exit" : "loop skip";
    })
    .join("; ");
}

/** The oracle: a program terminates exactly if no `loop skip` is reachable or some `exit` is. */
export function terminates(program: Command[]): boolean {
  return !reaches(program, "spin") || reaches(program, "exit");
}

function reaches(program: Command[], kind: "exit" | "spin"): boolean {
  for (const command of program) {
    if (command.kind !== "fork") return command.kind === kind;
    if (reaches(command.body, kind)) return true;
  }
  return false;
}
