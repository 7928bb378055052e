import { readdirSync, readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { completeProof } from "../../server/src/infer/complete";
import { erasedText } from "../../server/src/resolve/erase";
import { loadProgram } from "../../server/src/resolve/load";
import { verifier } from "../support/check";

const FOLDER = new URL("programs/", import.meta.url);

// Each needs a row of the tables of guesses that no classic algorithm does.
it.each(readdirSync(FOLDER))(
  "proves %s from bare code",
  async (name) => {
    const program = loadProgram(readFileSync(new URL(name, FOLDER), "utf8"));
    const completion = await completeProof(program, verifier);
    if (completion.kind === "stuck") expect.fail(completion.reason);
    expect(completion.report.verified).toBe(true);
    expect(erasedText(completion.report.program)).toBe(erasedText(program));
  },
  600_000,
);
