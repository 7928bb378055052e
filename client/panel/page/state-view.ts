// The state at the cursor: the statement as a triple, then what the thread holds, with the changes marked.

import type {
  Entry,
  Ledger,
  Overview,
  PointFocus,
  Range,
  StateModel,
  StatementFocus,
  Wait,
} from "../../../server/src/ide/panel/model";
import { braced, foldButton, folded } from "./assertion";
import { type Child, classes, el, set } from "./dom";
import { list, region } from "./focus";
import { send } from "./host";
import { type IconName, icon } from "./icons";
import { code, prose } from "./text";
import {
  commandButton,
  debtChip,
  emptyState,
  iconButton,
  levelBadge,
  lineNumber,
  link,
  owedText,
  pager,
  problemList,
  ruleBadge,
  section,
} from "./widgets";

const PLACES: Readonly<Record<PointFocus["where"], string>> = {
  start: "At the start",
  between: "Between statements",
  end: "At the end",
};

/** A sign as well as a colour, and a word for those who see neither. */
const CHANGES: Readonly<Record<Entry["change"], { sign: string; word: string }>> = {
  kept: { sign: "", word: "" },
  gained: { sign: "+", word: "new" },
  lost: { sign: "−", word: "gone" },
  changed: { sign: "Δ", word: "changed" },
  met: { sign: "✓", word: "met here" },
};

const INNER_TITLES = {
  child: "The child starts with",
  iteration: "Each iteration starts with",
  block: "The block starts with",
} as const;

const VERDICTS = { checking: "Not checked yet", verified: "Verified", failed: "Not verified" } as const;

const NO_STATE: Readonly<Record<Exclude<Overview["reason"], "empty">, readonly [IconName, string, string]>> = {
  outside: ["cursor", "Put the cursor on a statement", "See what its thread owes, owns and knows."],
  broken: [
    "warning",
    "No state here yet",
    "An error keeps this code from being checked. The rest of the file still has its states.",
  ],
  uncalled: [
    "cursor",
    "No call is checked",
    "An `inline` procedure has no proof of its own. It is checked at each call.",
  ],
};

export function stateView({ focus, problems, elsewhere }: StateModel): Child {
  const here = problemList("Problems here", problems);
  const others = problemList("Other problems", elsewhere.first, elsewhere.count);
  return [
    focus.kind === "overview" ? overview(focus, here) : inCode(focus, here),
    others && section("Elsewhere in this file", others),
  ];
}

function inCode(focus: StatementFocus | PointFocus, problems: Child): Child {
  const atStatement = focus.kind === "statement";
  return [
    toolbar(focus),
    list(
      "Statement",
      el("div", "triple", atStatement ? triple(focus) : link("condition", focus.range, braced(focus.assertion))),
    ),
    atStatement && el("p", "explanation", prose(focus.explanation)),
    problems,
    atStatement &&
      focus.waits.length > 0 &&
      section("Waits for", list("Waits", el("div", "waits", focus.waits.map(waitCard)))),
    ledgerSection(focus.ledger, atStatement),
    atStatement && innerSection(focus),
    otherCalls(focus),
  ];
}

function toolbar(focus: StatementFocus | PointFocus): HTMLElement {
  const atStatement = focus.kind === "statement";
  const goTo = (range: Range | undefined): (() => void) | undefined => range && (() => send({ kind: "reveal", range }));
  const text = atStatement ? focus.after : focus.assertion;
  const bar = el(
    "div",
    "toolbar",
    link("unit", focus.unit.range, focus.unit.text),
    focus.call && [icon("right"), link("unit child", focus.call.range, focus.call.text)],
    focus.child && [icon("right"), link("unit child", focus.child.range, focus.child.text)],
    el("span", "place", atStatement ? `Line ${focus.statement.range.start.line + 1}` : PLACES[focus.where]),
    iconButton("up", "Previous statement", goTo(focus.previous)),
    iconButton("down", "Next statement", goTo(focus.next)),
    foldButton(),
    iconButton("copy", atStatement ? "Copy the state after this statement" : "Copy the state", () =>
      send({ kind: "copy", text }),
    ),
  );
  return region("toolbar", bar);
}

function triple({ statement, before, after, rule }: StatementFocus): Child {
  const { start, end } = statement.range;
  return [
    link("condition before", { start, end: start }, el("span", "unseen", "Before: "), folded(before, after)),
    link("statement", statement.range, code(statement.text), ruleBadge(rule)),
    link("condition after", { start: end, end }, el("span", "unseen", "After: "), folded(after, before)),
  ];
}

function innerSection({ inner, before }: StatementFocus): Child {
  if (!inner) return undefined;
  const title = INNER_TITLES[inner.of];
  return section(
    title,
    list(title, el("div", "triple", link("condition", inner.range, folded(inner.assertion, before)))),
  );
}

function otherCalls(focus: StatementFocus | PointFocus): Child {
  const here = focus.kind === "statement" ? focus.after : focus.assertion;
  const rows = focus.otherCalls?.map(({ text, range, assertion }) =>
    link("condition", range, el("span", "note", text), folded(assertion, here)),
  );
  const title = focus.kind === "statement" ? "After it, at other calls" : "At other calls";
  return rows && section(title, list(title, el("div", "triple", rows)));
}

function waitCard(wait: Wait): HTMLElement {
  const { target, owing, breaksOrder } = wait;
  return el(
    "div",
    classes("wait", breaksOrder && "broken"),
    el(
      "div",
      "chips",
      icon("wait"),
      link("awaited", target.range, code(target.text)),
      levelBadge(target),
      orderFlag(wait),
    ),
    el("div", "chips quiet", owing.length > 0 ? ["while it owes", owing.map(debtChip)] : "while it owes nothing"),
  );
}

export function orderFlag({ breaksOrder }: Wait): Child {
  return breaksOrder && el("span", "flag", icon("warning"), "Breaks the order");
}

function ledgerSection(ledger: Ledger, atStatement: boolean): Child {
  if (ledger.reach === "never") return el("p", "callout", "No run comes here, so there is nothing to prove.");
  const stops = ledger.reach === "stops";
  const groups = [
    group("owed", "Owes", ledger.owes),
    group("credit", "Credits", ledger.credits),
    group("own", "Owns", ledger.permissions),
    group("fact", "Knows", ledger.facts),
  ];
  return section(
    atStatement ? `${stops ? "Before" : "After"} this statement, the thread` : "Here, the thread",
    list("Resources", el("div", "ledger", groups)),
    stops && el("p", "explanation", prose("No run goes on to the next statement, so the state after it is `False`.")),
  );
}

function group(kind: string, title: string, entries: readonly Entry[]): HTMLElement {
  const rows =
    entries.length > 0 ? entries.map(entryRow) : el("span", "nothing", kind === "credit" ? "none" : "nothing");
  return el("div", `group ${kind}`, el("h3", "", title), el("div", "entries", rows));
}

function entryRow(entry: Entry): Child {
  const { sign, word } = CHANGES[entry.change];
  const row = link(
    classes("entry", entry.change, entry.met && "is-met"),
    entry.range,
    set(el("span", "sign", sign), { "aria-hidden": true }),
    el(
      "span",
      "what",
      el("span", "value", entry.kind ? owedText(entry.text, entry.kind) : code(entry.text)),
      entry.was !== undefined && el("span", "was", "was ", el("code", "", entry.was)),
      entry.kind === "rest" && el("span", "was", "what the caller owes"),
      entry.kind === "mutex" && el("span", "was", "to release"),
      el("span", "standing", entry.met && el("span", "met-badge", "met"), levelBadge(entry)),
    ),
    word && el("span", "unseen", `, ${word}`),
  );
  const { since, change } = entry;
  return [
    set(row, { title: entry.met ? "Its signal is set, so it no longer counts." : undefined }),
    since &&
      change !== "gained" &&
      link("since", since.range, el("span", "", "taken on at ", code(since.text)), lineNumber(since.range)),
  ];
}

function overview({ reason, units }: Overview, problems: Child): Child {
  if (reason === "empty") {
    const text = "Write a statement, such as `fork exit; loop skip;`, and its state appears here.";
    return [
      problems,
      emptyState("proof", "Nothing to prove yet", text, commandButton("openExample", "Open an example")),
    ];
  }
  const hint = emptyState(...NO_STATE[reason]);
  const rows = units.rows.map(({ text, range, state }) =>
    link(
      `unit-row ${state}`,
      range,
      icon(state),
      el("span", "name", text),
      el("span", "quiet", VERDICTS[state]),
      lineNumber(range),
    ),
  );
  return [
    hint,
    problems,
    rows.length > 0 && section("In this file", list("Procedures", el("div", "units", rows)), pager(units)),
  ];
}
