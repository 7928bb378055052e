import type { ReportingDescriptor } from "sarif";
import type { AnswerDiagnostic } from "../../../ide/answer";
import { sectionOf } from "../../../ide/outcome";
import { ERROR_CODES } from "../../../syntax/problem";

type RuleId = AnswerDiagnostic["code"];

/** What each code means, and what to do about it. */
const RULES: Readonly<Record<RuleId, readonly [meaning: string, advice: string]>> = {
  "syntax-error": ["The text is not a program.", "The message says what was expected at that place."],
  "unknown-name": ["A name is not declared.", "Declare it, or mend its spelling."],
  "duplicate-name": ["A name is declared twice.", "Rename one of the two."],
  "type-error": ["A value has the wrong type.", "Integers and booleans are not converted into each other."],
  "ghost-leak": [
    "Real code depends on ghost state, or ghost code changes real state.",
    "A program must run the same once its ghost code is erased.",
  ],
  "misplaced-statement": ["A statement stands where the language forbids it.", "The message says where it may stand."],
  "misplaced-resource": [
    "A resource stands where the logic forbids it.",
    "The message says which assertions may hold it.",
  ],
  "missing-credit": [
    "A credit is needed but not held.",
    "A thread may wait only with a credit, which shows that another thread owes what it waits for.",
  ],
  "missing-obligation": [
    "An obligation is handed over, cancelled or claimed, but not held.",
    "Make it with `ghost intro`, or pass it to this thread.",
  ],
  "waits-with-obligation": [
    "A thread waits while it owes something that forbids it.",
    "Meet the obligation first, hand it to another thread, or give it a higher level.",
  ],
  "leaked-obligation": [
    "A thread, procedure or iteration ends owing more than it may.",
    "Meet the obligation or hand it on, as another thread may be waiting for it.",
  ],
  "invalid-view-shift": [
    "An outline step does not follow from the state before it.",
    "Compare the step with what the thread holds there.",
  ],
  "no-progress": [
    "An iteration or a recursive call is not justified.",
    "Give a measure that falls with `decreases`, or say what the loop waits for with `waits`.",
  ],
  "unbounded-wait": [
    "A loop does not wait for a fixed, finite set of signals.",
    "Name the signals in `waits`, with bounds that the loop leaves unchanged.",
  ],
  "unstable-signal": ["A write can unset a signal.", "Once a signal is set, its condition must stay true."],
  unsettled: [
    "A loop may change a variable that settles for ever.",
    "A loop may change such a variable only after an earlier one has changed, or while its measure falls.",
  ],
  "missing-permission": [
    "A permission is needed but not held.",
    "Pass `own(…)` to the thread, or keep the variable in an invariant.",
  ],
  "unframed-fact": [
    "An assertion reads a variable that it does not own.",
    "Put `own(…)` for that variable before the fact.",
  ],
  "data-race": [
    "A statement loads and then stores a cell of which the thread has no share.",
    "Another thread may write in between. Use `atomic`, a lock, or an update such as `fetchAdd`.",
  ],
  "assertion-failed": ["An assertion may be false.", "The message gives values for which it fails."],
  "precondition-failed": [
    "A call may not meet the procedure's precondition.",
    "Establish it before the call, or weaken the `requires`.",
  ],
  "postcondition-failed": [
    "A procedure may not meet its postcondition.",
    "Establish it before each return, or weaken the `ensures`.",
  ],
  "invariant-broken": [
    "An invariant may not hold.",
    "It must hold at the start, and again after each step or iteration.",
  ],
  "division-by-zero": ["A divisor may be zero.", "Test the divisor first, or require that it is not zero."],
  "solver-gave-up": [
    "A goal was neither proved nor refuted within the solver's budget.",
    "Split the goal with an `assert`, or raise `--budget`.",
  ],
  "limit-exceeded": ["The file is too large, or nested too deeply.", "Split the program."],
  "unreadable-file": ["The file cannot be read as text.", "The message names the cause."],
  "internal-error": [
    "Obligo itself failed, so the file is not verified.",
    "The message names the cause. It says nothing about the program.",
  ],
  "unsatisfiable-assumption": [
    "Nothing can meet an assumption, so what is proved under it says nothing.",
    "Look for a contradiction in it.",
  ],
  diverges: [
    "The program can run for ever under a fair schedule.",
    "The related places are the steps of that schedule.",
  ],
  proved: ["A proof was found that is not in the text.", "`obligo decide --write` writes it into the file."],
  bounded: [
    "The program terminates at the constants that were tried, and no proof was found.",
    "That is no proof: other values may behave otherwise.",
  ],
  unknown: ["Neither a proof nor a run that goes wrong was found.", "The message says which bound was reached."],
};

export function ruleOf(id: RuleId): ReportingDescriptor {
  const [meaning, advice] = RULES[id];
  const isError = id === "diverges" || ERROR_CODES.some((code) => code === id);
  return {
    id,
    shortDescription: { text: meaning },
    fullDescription: { text: `${meaning} ${advice}` },
    help: { text: `${meaning} ${advice} See docs/${sectionOf(id)} in the obligo package.` },
    defaultConfiguration: { level: isError ? "error" : "warning" },
  };
}
