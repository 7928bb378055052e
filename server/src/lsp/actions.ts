// Code actions as the protocol thread sees them: the answer's own, how long the others are waited for, and their form.

import {
  type CodeAction,
  CodeActionKind,
  type CodeActionParams,
  CodeActionTriggerKind,
  type Command,
  type Position,
} from "vscode-languageserver";
import type { Answers } from "./answers";
import { isWanted } from "./features/action-kinds";
import { FIX_ALL_KIND, SERVER_COMMANDS } from "./protocol";
import { isLeading } from "./settings";
import type { Session } from "./workers/messages";

/** A save waits for the whole proof, and nobody asked for it. */
const SAVE_PATIENCE_MS = 750;
/** A menu that has the answer's button to offer waits only so long for more. */
const MENU_PATIENCE_MS = 3_000;

/** Gives the actions that a worker finds, or none once that takes longer than `patienceMs`. */
type Search = (patienceMs?: number) => Promise<CodeAction[] | null>;

export async function actionsFor(
  params: CodeActionParams,
  session: Session,
  answers: Answers,
  search: Search,
): Promise<(CodeAction | Command)[] | null> {
  const actions = await literalsFor(params, session, answers, search);
  const supported = session.client.textDocument?.codeAction;
  if (!actions) return null;
  if (!supported?.codeActionLiteralSupport) return actions.flatMap(commandOf);
  return supported.isPreferredSupport ? actions : actions.map(({ isPreferred: _, ...action }) => action);
}

async function literalsFor(
  { textDocument: { uri }, range, context }: CodeActionParams,
  session: Session,
  answers: Answers,
  search: Search,
): Promise<CodeAction[] | null> {
  const { headline, diagnostic, followUp } = answers.foundFor(uri) ?? {};
  const proof = headline?.answer === "proved" ? followUp?.edit : undefined;
  if (!isWanted(CodeActionKind.QuickFix, context)) {
    if (!isWanted(FIX_ALL_KIND, context) || isWanted(CodeActionKind.RefactorRewrite, context)) return search();
    if (proof) return [{ title: "Complete the proof", kind: FIX_ALL_KIND, edit: proof }];
    if (context.triggerKind !== CodeActionTriggerKind.Automatic) return search();
    return headline ? [] : search(SAVE_PATIENCE_MS);
  }

  const title = headline?.button;
  const isHere =
    diagnostic && !isBefore(range.end, diagnostic.range.start) && !isBefore(diagnostic.range.end, range.start);
  if (!title || !isHere || !isLeading(session)) return search();
  const effect = proof
    ? { edit: proof, isPreferred: true }
    : { command: { title, command: answers.command, arguments: [uri] } };
  const own = { title, kind: CodeActionKind.QuickFix, diagnostics: [diagnostic], ...effect };
  return [own, ...((await search(MENU_PATIENCE_MS)) ?? []).filter(({ disabled }) => !disabled)];
}

function isBefore(a: Position, b: Position): boolean {
  return a.line < b.line || (a.line === b.line && a.character < b.character);
}

/** For a client that knows only commands. */
function commandOf({ title, edit, command }: CodeAction): Command | [] {
  return edit ? { title, command: SERVER_COMMANDS.applyEdit, arguments: [{ label: title, edit }] } : (command ?? []);
}
