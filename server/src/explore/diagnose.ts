// After a failed proof: is the program wrong, or the proof?

import type { Program } from "../resolve/program";
import { explore } from "./explore";
import { DEFAULT_DIAGNOSIS_STATES } from "./limits";
import type { DiagnoseOptions, Diagnosis, Exploration, Step } from "./results";
import { counted } from "./text";
import { summaryOfExploration, textOfChoices, textOfConstants } from "./wording";

type Entry = Diagnosis["schedule"][number];

/** Of the stem, and again of the cycle. An editor lists them all under the error. */
const MAX_SHOWN_STEPS = 12;

export async function diagnose(program: Program, options: DiagnoseOptions = {}): Promise<Diagnosis> {
  const exploration = await explore(program, { ...options, maxStates: options.maxStates ?? DEFAULT_DIAGNOSIS_STATES });
  const { verdict, terminatesFor, constants } = exploration;
  if (verdict === "diverges" || verdict === "fails") {
    return { verdict, message: summaryOfExploration(exploration), schedule: scheduleOf(exploration), exploration };
  }
  if (terminatesFor.length === 0) return { verdict: "unknown", schedule: [], exploration };
  const choices = textOfChoices(terminatesFor);
  const message =
    verdict === "terminates"
      ? `It terminates ${choices ? `for ${choices}` : "under every fair schedule"}, so look at the proof.`
      : `It terminates for ${choices}; for ${textOfConstants(constants)} a small search could not tell.`;
  return { verdict: "terminates", message, schedule: [], exploration };
}

export function scheduleOf({ trace, fault }: Exploration): Entry[] {
  if (!trace) return [];
  const { kind, stem, cycle } = trace;
  const blocked = kind === "deadlock" ? (stem.at(-1)?.after?.threads ?? []).slice(0, MAX_SHOWN_STEPS) : [];
  return [
    ...entriesOf(stem, 1, "Step"),
    ...entriesOf(cycle, stem.length + 1, "For ever, step"),
    ...blocked.map(({ id, span, blockedAt }) => ({
      span,
      message: `Thread ${id} waits for \`${blockedAt}\` for ever.`,
    })),
    ...(fault ? [{ span: fault.span, message: fault.message }] : []),
  ];
}

/** The middle of a long list is left out. */
function entriesOf(steps: readonly Step[], firstNumber: number, heading: string): Entry[] {
  const skipped = Math.max(0, steps.length - MAX_SHOWN_STEPS);
  const gap = MAX_SHOWN_STEPS / 2;
  return steps.flatMap(({ span, thread, text, note, forked }, position) => {
    if (position >= gap && position < gap + skipped) return [];
    const after = skipped > 0 && position === gap + skipped ? `, after ${counted(skipped, "more step")}` : "";
    const action = text === "done" ? "comes to its end" : `runs \`${text}\``;
    const outcome = forked ? `, starting thread ${forked.thread}` : note ? ` (${note})` : "";
    return { span, message: `${heading} ${firstNumber + position}${after}: thread ${thread} ${action}${outcome}.` };
  });
}
