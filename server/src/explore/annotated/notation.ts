// Resources in the language's own syntax.

import type { Access, Memory } from "../machine/memory";
import type { Resources } from "../results";
import { textOfValue } from "../text";
import { type Assets, type Debts, type Member, type Members, REST } from "./holdings";
import {
  type Bound,
  type Box,
  boxAround,
  boxesOf,
  entry,
  greatestCommonDivisor,
  type Interval,
  type Ledger,
  without,
} from "./ledger";
import { pointsOf, type Signals } from "./signals";

/** Keeps a state readable at a glance. */
const MAX_ITEMS = 8;

/** In a range up to this size, the signals that are set are left out one by one. A table does that at every step. */
const MAX_SIFTED_POINTS = 64;

export class Notation {
  constructor(
    private readonly memory: Memory,
    private readonly signals: Signals,
    private readonly whole: bigint,
  ) {}

  resources(holdings: Debts & Assets): Pick<Resources, "owes" | "credits" | "permissions" | "assertion"> {
    const { credits: count, leave, owns } = holdings;
    const awaitable = this.members(leave);
    const credits = [
      ...(count === 0n ? [] : [count === 1n ? "credit" : `credits(${textOfValue(count)})`]),
      ...(awaitable.length === 0 ? [] : [`credit(${awaitable.join(", ")})`]),
    ];
    const permissions = this.permissions(owns);
    const owes = this.owed(holdings);
    return { owes, credits, permissions, assertion: [textOfObs(owes), ...credits, ...permissions].join(" * ") };
  }

  obs(debts: Debts): string {
    return textOfObs(this.owed(debts));
  }

  permissions(owns: Ledger): string[] {
    const texts = owns.flatMap(([name, amounts]) => {
      const variable = this.memory.variables.get(name);
      return boxesOf(amounts, variable?.isArray ? 1 : 0).map(({ box: [cells], amount }) => {
        const range = cells ? textOfInterval(cells) : "..";
        const subject = range === ".." ? name : `${name}[${range}]`;
        const unit = variable ? this.whole : 1n;
        if (amount === unit) return `own(${subject})`;
        const common = greatestCommonDivisor(amount, unit);
        return `own(${subject}, ${textOfValue(amount / common)}${unit === common ? "" : `/${unit / common}`})`;
      });
    });
    return shortened(texts);
  }

  private owed({ exits, owes }: Debts): string[] {
    const items = this.members(owes);
    return [
      ...items.filter((item) => item === REST),
      ...(exits === 0n ? [] : [textOfValue(exits)]),
      ...items.filter((item) => item !== REST),
    ];
  }

  private members(ledger: Ledger): string[] {
    let unset = ledger;
    for (const { name, box } of this.boxes(ledger)) {
      for (const point of pointsOf(box, MAX_SIFTED_POINTS) ?? []) {
        if (this.signals.isSetIfDefined({ name, point })) unset = without(unset, entry(name, boxAround(point), 1n));
      }
    }
    const texts = this.boxes(unset).flatMap(({ name, box, amount }) => {
      const text = textOfFamily(name, box);
      // Only a duty takes `times`. A mutex comes as often as an assertion names it.
      if (amount === 1n || this.memory.mutexes.has(name)) return Array<string>(Number(amount)).fill(text);
      return `${text} times ${textOfValue(amount)}`;
    });
    return shortened(texts);
  }

  private boxes(ledger: Ledger): (Members & { amount: bigint })[] {
    return ledger.flatMap(([name, amounts]) =>
      boxesOf(amounts, this.signals.dimensionsOf(name)).map((members) => ({ name, ...members })),
    );
  }
}

export function textOfMember({ name, point }: Member): string {
  return textOfFamily(name, boxAround(point));
}

export function textOfAccess({ variable, index }: Access): string {
  const name = variable.declaration.name.text;
  return variable.isArray ? `${name}[${textOfValue(index)}]` : name;
}

/** A level or a measure. */
export function textOfTuple(parts: readonly bigint[]): string {
  const text = parts.map((part) => textOfValue(part)).join(", ");
  return parts.length === 1 ? text : `(${text})`;
}

function textOfObs(items: readonly string[]): string {
  return `obs(${items.join(", ") || "0"})`;
}

function textOfFamily(name: string, box: Box): string {
  return box.length === 0 ? name : `${name}(${box.map(textOfInterval).join(", ")})`;
}

function textOfInterval({ low, high }: Interval): string {
  const end = (bound: Bound): string => (typeof bound === "bigint" ? textOfValue(bound) : "");
  return typeof low === "bigint" && high === low + 1n ? end(low) : `${end(low)}..${end(high)}`;
}

function shortened(items: string[]): string[] {
  return items.length <= MAX_ITEMS ? items : [...items.slice(0, MAX_ITEMS), "…"];
}
