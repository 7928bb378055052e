// When a thread may wait, and for what.

import type { ExitTarget, SignalRef } from "../../syntax/tree";
import { FaultError, stuck } from "../machine/halts";
import type { Account } from "./account";
import type { Site } from "./claims";
import { type Complaint, creditsInReach, type Member, type Members, NO_HOLDINGS, REST, type Watch } from "./holdings";
import { amountAt, boxesOf, entry, keyOf, type Ledger, union, without } from "./ledger";
import { textOfMember, textOfTuple } from "./notation";
import { compareLevels, type Level, MAX_POINTS, pointsOf } from "./signals";

export type Target = SignalRef | ExitTarget;

/** The claims that make a wait valid, in the order in which they are made. */
const CLAIMS: readonly Complaint["code"][] = ["no-progress", "waits-with-obligation", "missing-credit"];

export function watch(account: Account, targets: readonly Target[], site: Site): Watch {
  const families = signalsIn(account, targets, site);
  const [bounds, duties] = [keyOf(families), dutiesIn(account, targets, site)];
  const unset: Member[] = [];
  for (const { name, box } of families) {
    const points = pointsOf(box, MAX_POINTS);
    if (!points) return { bounds, unset: "too many", duties };
    for (const point of points) if (!account.signals.isSet({ name, point })) unset.push({ name, point });
  }
  return { bounds, unset, duties };
}

export function signalBoundsOf(account: Account, targets: readonly Target[], site: Site): string {
  return keyOf(signalsIn(account, targets, site));
}

/**
 * Why no member of `waits` justifies the iteration that ends now, told of the member that comes closest.
 * Nothing that settles has changed since its start, so the amounts and levels of duties are as they were.
 */
export function complaintAboutWait(
  account: Account,
  targets: readonly Target[],
  { unset, duties, bounds }: Watch,
  boundsNow = bounds,
): Complaint | undefined {
  const complaints = duties.flatMap((members) => complaintsAboutDuty(account, members));
  if (boundsNow !== bounds) {
    complaints.push({
      code: "no-progress",
      message: "The last iteration made no progress, and changed what `waits` names.",
    });
  } else {
    if (unset === "too many") return undefined;
    if (unset.length > 0) complaints.push(...complaintsAboutSignals(account, unset));
    if (targets.some(({ kind }) => kind === "exitTarget")) complaints.push(complaintAboutExit(account));
  }
  const inVain =
    duties.length > 0
      ? "nothing that its `waits` names is still to come"
      : "all that its `waits` names was already set";
  const cause = targets.length === 0 ? "no `waits` says what for" : inVain;
  let closest: Complaint | undefined;
  for (const complaint of complaints) {
    if (!complaint) return undefined;
    if (!closest || CLAIMS.indexOf(complaint.code) > CLAIMS.indexOf(closest.code)) closest = complaint;
  }
  return closest ?? { code: "no-progress", message: `The thread goes round again with no progress, and ${cause}.` };
}

export function complaintAboutExit(account: Account): Complaint | undefined {
  const { holdings, notation } = account;
  if (account.exceeds(holdings, NO_HOLDINGS)) {
    const message = `The thread waits for the program to exit while it holds \`${notation.obs(holdings)}\`; it must owe nothing.`;
    return { code: "waits-with-obligation", message };
  }
  if (creditsInReach(holdings) > 0n) return undefined;
  return { code: "missing-credit", message: "The thread waits for the program to exit, and holds no credit." };
}

/** Of waiting at the level of a signal, a duty or a mutex. */
export function complaintAboutLevel(
  account: Account,
  awaited: Member,
  lowest = lowestDebt(account),
): Complaint | undefined {
  const level = account.signals.levelOf(awaited);
  const { restAbove } = account.holdings;
  const complain = (code: Complaint["code"], why: string): Complaint => ({
    code,
    message: `The thread waits for \`${textOfMember(awaited)}\` at level ${textOfTuple(level)}${why}.`,
  });
  if (level.some((part) => part < 0n)) return complain("no-progress", ", and no part of a level may be negative");
  if (lowest && compareLevels(level, lowest.level) >= 0) {
    const debt = `\`${textOfMember(lowest.member)}\` at level ${textOfTuple(lowest.level)}`;
    return complain("waits-with-obligation", ` while it owes ${debt}`);
  }
  const [first = 0n] = level;
  if (account.holdsRest && (restAbove === undefined || restAbove < first)) {
    return complain(
      "waits-with-obligation",
      ` while it holds \`rest\`, which needs \`rest above ${first}\` in the contract`,
    );
  }
  return undefined;
}

/** The signal, duty or mutex of least level that the thread still owes; `null` if there is none. */
export function lowestDebt({ signals, holdings }: Account): { member: Member; level: Level } | null {
  let lowest = null;
  for (const member of signals.unsetIn(holdings.owes)) {
    if (member.name === REST) continue;
    const level = signals.levelOf(member);
    if (!lowest || compareLevels(level, lowest.level) < 0) lowest = { member, level };
  }
  return lowest;
}

function complaintsAboutSignals(account: Account, members: readonly Member[]): (Complaint | undefined)[] {
  const lowest = lowestDebt(account);
  return members.map((member) => {
    const complaint = complaintAboutLevel(account, member, lowest);
    const hasCredit = amountAt(account.holdings.leave, member.name, member.point) > 0n || account.signals.isSet(member);
    if (complaint || hasCredit) return complaint;
    const signal = textOfMember(member);
    return { code: "missing-credit", message: `The thread waits for \`${signal}\` without \`credit(${signal})\`.` };
  });
}

/** One for each member with a positive amount. Where those are too many to look at, one may always be right. */
function complaintsAboutDuty(account: Account, { name, box }: Members): (Complaint | undefined)[] {
  const { signals } = account;
  const named = entry(name, box, 1n);
  const due = without(named, without(named, account.duties.amountsOf(name)));
  const boxes = due.flatMap(([, amounts]) => boxesOf(amounts, box.length));
  if (!boxes.every((members) => signals.showsAllLevels({ name, ...members }))) return [undefined];
  const lowest = lowestDebt(account);
  return [...signals.unsetIn(due)].map((member) => complaintAboutLevel(account, member, lowest));
}

/** Their indexes read what settles with no permission. */
function dutiesIn({ claims, duties, settling }: Account, targets: readonly Target[], site: Site): Members[] {
  return targets.flatMap((target) => {
    if (target.kind === "exitTarget" || !duties.has(target.name.text)) return [];
    const readable = settling.names.reduce<Ledger>((all, name) => union(all, entry(name, [], 1n)), []);
    return { name: target.name.text, box: claims.box(target, site, readable) };
  });
}

function signalsIn({ claims, duties }: Account, targets: readonly Target[], site: Site): Members[] {
  return targets.flatMap((target) => {
    if (target.kind === "exitTarget" || duties.has(target.name.text)) return [];
    const unbounded = (): Error =>
      stuck("unbounded-wait", "`waits` must name finitely many signals, over constants and locals.", target);
    if (target.indexes.some((index) => index.kind === "range" && !(index.low && index.high))) throw unbounded();
    try {
      return { name: target.name.text, box: claims.box(target, site, []) };
    } catch (error) {
      throw error instanceof FaultError && error.code === "unframed-fact" ? unbounded() : error;
    }
  });
}
