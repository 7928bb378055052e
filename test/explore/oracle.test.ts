import { describe, expect, test } from "vitest";
import { explore } from "../../server/src/explore/explore";
import { loadProgram } from "../../server/src/resolve/load";
import type { Program } from "../../server/src/resolve/program";
import { paperPrograms, terminates, textOfPaperProgram } from "../support/paper-programs";
import { exploreText, givenProgram, givenPrograms, lineAt, verdictOf } from "./support";

test("the verdict is the oracle's for every program of up to 8 commands in the paper's language", async () => {
  const programs = paperPrograms(8);
  expect(programs).toHaveLength(52_464);
  const wrong = [];
  let previous: Program | undefined;
  for (const program of programs) {
    previous = loadProgram(textOfPaperProgram(program), previous);
    const { verdict } = await explore(previous);
    if (verdict !== (terminates(program) ? "terminates" : "diverges")) wrong.push(previous.file.text);
  }
  expect(wrong).toEqual([]);
});

const ENDLESS_STATES = ["levels-without-bottom.obl", "server.obl"];
const maxStates = 10_000;

describe.each([...givenPrograms("rejected"), ...givenPrograms("explore")])("$name", ({ name, text }) => {
  const claim = /^\/\/ (\w+)/.exec(text)?.[1].toLowerCase();

  test("does what its first comment says", async () => {
    const { verdict } = await exploreText(text, { maxStates });
    expect(verdict).toBe(ENDLESS_STATES.includes(name) ? "unknown" : claim);
  });

  if (claim === "diverges" && text.includes("// error:")) {
    test("gets stuck at a line that is marked, for the reason that is marked", async () => {
      const { fault } = await exploreText(text, { maxStates, ghost: true });
      expect(fault?.kind).toBe("stuck");
      expect(text.split("\n")[lineAt(text, fault.span.start)]).toContain(`// error: ${fault.code}`);
    });
  }
});

test("the starving server terminates with one receiver", async () => {
  expect(await verdictOf(givenProgram("explore/starving-server"), { constants: { receivers: 1 } })).toBe("terminates");
});

describe.each([...givenPrograms("core"), ...givenPrograms("signals")])("$name", ({ name, text }) => {
  test.each([false, true])("neither diverges, fails nor gets stuck (ghost: %s)", async (ghost) => {
    expect(await verdictOf(text, { maxStates, ghost })).toBe(ENDLESS_STATES.includes(name) ? "unknown" : "terminates");
  });
});
