// The fork tree, drawn as rails that branch, and below it who waits for whom.

import type { Bundle, Dependency, ThreadRef, ThreadRow, ThreadsModel, Wait } from "../../../server/src/ide/panel/model";
import { type Child, classes, el, set } from "./dom";
import { list } from "./focus";
import { icon } from "./icons";
import { orderFlag } from "./state-view";
import { code, prose } from "./text";
import {
  debtChip,
  emptyState,
  inThreadColour,
  levelBadge,
  lineNumber,
  link,
  markCurrent,
  pager,
  section,
} from "./widgets";

/** Deeper threads are drawn at this depth, so that their text keeps some room. */
const MAX_RAILS = 8;

const NOTES: Readonly<Record<ThreadRow["notes"][number], string>> = {
  many: "one for each iteration",
  recursive: "goes on as above",
  unchecked: "has an error, so it is not shown",
  unreachable: "never runs",
};

export function threadsView({ tree, waits, truncated }: ThreadsModel): Child {
  if (tree.rows.length === 0) {
    return emptyState("fork", "No threads yet", "Write a `fork`, and the tree of threads grows here.");
  }
  const rows = tree.rows.map((row, index) => treeRow(row, index === tree.current));
  return [
    section(
      "Fork tree",
      list("Fork tree", el("div", "tree", rows)),
      truncated &&
        el(
          "p",
          "callout",
          "The tree is too large to follow to its end. Put the cursor in a procedure that is left out to see its part.",
        ),
    ),
    section(
      "Who waits for whom",
      waits.length > 0
        ? ladder(waits)
        : el("p", "quiet", tree.count > 1 ? "No thread waits on this page." : "No thread waits."),
    ),
    pager(tree),
  ];
}

function treeRow(row: ThreadRow, current: boolean): Child {
  const main = railed(row, row.kind, contentOf(row, current), problemsOf(row));
  main.classList.toggle("current", current);
  const forked = row.kind === "start" && row.ancestors.length > 0;
  return forked ? [railed(row, "edge", holdings("is given", row.holds)), main] : main;
}

function railed(row: ThreadRow, kind: string, ...content: readonly Child[]): HTMLElement {
  const ancestors = row.ancestors.slice(-MAX_RAILS);
  const rails = ancestors.map((id) => inThreadColour(el("span", "rail"), id));
  const className = classes(
    `tree-row row-${kind}`,
    row.ancestors.length === 0 && "root",
    row.notes.includes("unreachable") && "unreachable",
    kind !== "edge" && row.problems.some((problem) => problem.severity === "error") && "broken",
  );
  const marker = el("span", "node", kind === "wait" && icon("wait"), kind === "exit" && icon("exit"));
  const element = el("div", className, rails, el("span", "rail self", marker), el("div", "tree-content", content));
  return inThreadColour(element, row.thread.id);
}

function contentOf(row: ThreadRow, current: boolean): Child {
  const { statement, holds } = row;
  const notes = row.notes.map((note) => el("span", "note", NOTES[note]));
  const heading = (...title: readonly Child[]): HTMLElement =>
    markCurrent(
      link("tree-title", statement.range, el("span", "chips", title, notes), lineNumber(statement.range)),
      current,
    );
  switch (row.kind) {
    case "start":
      return [
        heading(el("span", "thread", row.thread.text)),
        row.ancestors.length === 0 && !isEmpty(holds) && holdings("starts with", holds),
      ];
    case "keep":
      return holdings("keeps", holds);
    case "end":
      return holds && (holds.owes.length > 0 ? holdings("ends with", holds) : el("div", "chips quiet", "ends"));
    default:
      return [
        heading(code(statement.text), row.procedure !== undefined && el("span", "note", `in ${row.procedure}`)),
        row.waits?.map(waitLine),
        holds && holdings("now holds", holds),
      ];
  }
}

function problemsOf({ problems }: ThreadRow): Child {
  return problems.map((problem) => link(`tree-problem ${problem.severity}`, problem.range, prose(problem.message)));
}

function isEmpty(bundle: Bundle | undefined): boolean {
  return !bundle || bundle.owes.length + bundle.credits.length === 0;
}

function holdings(verb: string, bundle: Bundle | undefined): Child {
  if (!bundle) return undefined;
  const { owes, credits } = bundle;
  const items = owes.map(({ text, range }, index) => [index > 0 && ", ", link("", range, code(text))]);
  const chunk = el("span", "chip owed", el("code", "", code("obs("), items.length > 0 ? items : code("0"), ")"));
  return el(
    "div",
    "chips quiet",
    verb,
    chunk,
    credits.map(({ text, range }) => link("chip credit", range, code(text))),
  );
}

function waitLine(wait: Wait): HTMLElement {
  const { target } = wait;
  return el(
    "div",
    "chips quiet",
    "waits for",
    link("awaited", target.range, code(target.text)),
    levelBadge(target),
    orderFlag(wait),
  );
}

function ladder(waits: readonly Dependency[]): Child {
  const head = el(
    "div",
    "ladder-head",
    el("span", "", "Waiter"),
    el("span", "", "Waits for"),
    el("span", "", "Owed by"),
  );
  const debts = waits.flatMap(({ target, owing }) => [target, ...owing]);
  const read = [...new Set(debts.flatMap(({ levelReads }) => levelReads ?? []))].map((name) => `\`${name}\``);
  const moving = `The levels with a dashed border move with ${read.join(", ")}. They are compared in a state where nothing that settles changes.`;
  return [
    list("Who waits for whom", el("div", "ladder", set(head, { "aria-hidden": true }), waits.map(rung))),
    el(
      "p",
      "explanation",
      "A thread may wait only at a level below all that it owes, and for exit only if it owes nothing. So the waits can form no cycle.",
    ),
    read.length > 0 && el("p", "explanation", prose(moving)),
  ];
}

function rung(wait: Dependency): HTMLElement {
  const { waiter, statement, target, owers, owerCount, owing, breaksOrder } = wait;
  const more = owerCount - owers.length;
  const arrow = el(
    "div",
    "arrow",
    link("awaited", statement.range, el("span", "unseen", "waits for "), code(target.text)),
    el("span", "shaft"),
    levelBadge(target) || el("span", "level", "above all levels"),
  );
  return el(
    "div",
    classes("rung", breaksOrder && "broken"),
    el("div", "waiter", threadPill(waiter)),
    arrow,
    el(
      "div",
      "owers",
      el("span", "unseen", "owed by "),
      owers.map(threadPill),
      more > 0 && `and ${more} more`,
      owerCount === 0 && "no thread",
    ),
    owing.length > 0 && el("div", "chips quiet meanwhile", orderFlag(wait), "while it owes", owing.map(debtChip)),
  );
}

function threadPill(thread: ThreadRef): HTMLElement {
  return inThreadColour(link("thread", thread.range, thread.text), thread.id);
}
