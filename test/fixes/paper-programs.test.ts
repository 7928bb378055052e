import { expect, test } from "vitest";
import { Verifier } from "../../server/src/explain/verifier";
import { completeProof } from "../../server/src/infer/complete";
import { derive } from "../../server/src/proof/derive";
import { recheck } from "../../server/src/proof/recheck";
import { erasedText } from "../../server/src/resolve/erase";
import { loadProgram } from "../../server/src/resolve/load";
import { letTheRunnerIn } from "../support/breathe";
import { programsOfSize, terminates, textOfPaperProgram } from "../support/paper-programs";

const verifier = new Verifier({ run: () => Promise.reject(new Error("The paper's logic needs no solver.")) });

/** Made from the enumeration, so the kernel's theorem is about that, whatever the parser has read. */
function termOf([first, ...rest]) {
  const term =
    first.kind === "fork"
      ? { kind: "fork", body: termOf(first.body) }
      : { kind: first.kind === "spin" ? "loop" : "exit" };
  return rest.length > 0 ? { kind: "seq", first: term, second: termOf(rest) } : term;
}

/** What is wrong with the outcome for one program, if anything. */
async function faultOf(commands) {
  const program = loadProgram(textOfPaperProgram(commands));
  const completion = await completeProof(program, verifier);
  if (completion.kind === "stuck") {
    return terminates(commands) || !completion.reason.includes("never ends") ? completion.reason : undefined;
  }
  if (!terminates(commands)) return "It diverges, and was proved.";
  const proved = completion.report.program;
  if (erasedText(proved) !== erasedText(program)) return "What runs was changed.";
  const { derivation } = derive(proved);
  if (!derivation) return "It has no derivation.";
  recheck(derivation, termOf(commands));
  return undefined;
}

const SIZES = [1, 2, 3, 4, 5, 6, 7, 8];
const BATCH = 2_000;

const all = SIZES.flatMap(programsOfSize);
const starts = Array.from({ length: Math.ceil(all.length / BATCH) }, (_, index) => index * BATCH);

test("there are 52,464 programs of up to 8 commands", () => expect(all).toHaveLength(52_464));

test.each(starts)(
  "from program %i on, `fix` yields a proof that the kernel accepts exactly if it terminates",
  async (start) => {
    await letTheRunnerIn();
    const faults = [];
    for (const commands of all.slice(start, start + BATCH)) {
      const fault = await faultOf(commands);
      if (fault) faults.push(`${textOfPaperProgram(commands)}: ${fault}`);
    }
    expect(faults).toEqual([]);
  },
);
