// The table of duties to try. Most are wrong, and the ledger says so at once.

import { nodesIn } from "../../fixes/footprint";
import type { Duty, Expression, Mutex, Node, Shared } from "../../syntax/tree";
import {
  all,
  among,
  any,
  arithmetic,
  bit,
  cell,
  choice,
  compare,
  distinct,
  literalOf,
  minus,
  name,
  namesOf,
  not,
  plus,
  TRUE,
  textOf,
  within,
  ZERO,
} from "../formula";
import { valueIn } from "../run/store";
import { withCallees } from "../watch/progress";
import { ownerOf } from "../watch/sorts";
import { cellsWritten, finalValues, numericConstants } from "../watch/totals";
import type { Watch } from "../watch/watch";

export interface Guess {
  /** What its name is made of. */
  readonly words: readonly string[];
  readonly index: string | undefined;
  readonly form: Duty["form"];
  readonly amount: Expression;
  /** The user's own. A mutex is owed like a duty whose amount is 1 while it is held. */
  readonly declared?: Duty | Mutex;
  /** For the duty of each thread of a team to finish. */
  readonly team?: number;
  /** That team has any number of threads. */
  readonly isOfMany?: boolean;
  /** For the duty to leave a place of a census. */
  readonly isPlace?: true;
  /** For the duty to leave one in turn. */
  readonly isQueue?: true;
  /** For the duty that keeps a variable as a thread saw it. */
  readonly isKeeping?: true;
}

export function declaredDuties({ program }: Watch): Guess[] {
  return [...program.globals.values()].flatMap((declared) => {
    if (declared.kind !== "duty" && declared.kind !== "mutex") return [];
    const [index] = declared.indexes;
    const amount = declared.kind === "duty" ? declared.amount : cell(declared.name.text, index);
    return {
      words: [],
      index: index?.text,
      form: declared.kind === "duty" ? declared.form : "while",
      amount,
      declared,
    };
  });
}

/** The plainest first. */
export function guessDuties(watch: Watch): Guess[] {
  const { ghosts, settling, program, awaited } = watch;
  const waitedFor = [...awaited.values()].flatMap(namesOf);
  const variables = watch.variables
    .filter(
      ({ name }) =>
        settling.includes(name.text) &&
        watch.influential.has(name.text) &&
        !ghosts.showsThreads(name.text) &&
        !ghosts.counters.get(name.text),
    )
    .toSorted((a, b) => +waitedFor.includes(b.name.text) - +waitedFor.includes(a.name.text));
  const counters = variables
    .filter(({ name, type }) => type.type === "int" && watch.sorts.of(name)?.counts)
    .map(({ name }) => name);
  const guesses: Guess[] = [
    ...[...ghosts.places].map(
      (place) =>
        ({ words: ["leave", place], index: undefined, form: "times", amount: name(place), isPlace: true }) as const,
    ),
    ...[...ghosts.places].flatMap((place) => counters.map((counter) => ofQueue(watch, place, counter))),
    ...variables.flatMap((variable) => ofKeeping(watch, variable)),
    ...variables.flatMap((variable) => ofOneVariable(watch, variable)),
    ...ofConditions(watch),
    ...counters.flatMap((a) => counters.flatMap((b) => (a === b ? [] : ofTwoCounters(watch, a, b)))),
    ...counters.flatMap((count) => ofRounds(watch, count, counters)),
    ...ofThreads(watch),
  ];
  const settles = (it: string): boolean => program.globals.get(it)?.kind !== "shared" || settling.includes(it);
  const found = new Map<string, Guess>();
  for (const guess of guesses) {
    const key = `${guess.form} ${textOf(guess.amount)}`;
    if (!found.has(key) && guess.amount.kind !== "boolean" && namesOf(guess.amount).every(settles))
      found.set(key, guess);
  }
  return [...found.values()];
}

function ofOneVariable(watch: Watch, variable: Shared): Guess[] {
  const { text } = variable.name;
  const [binder] = watch.ghosts.binders;
  const isArray = variable.type.type.endsWith("[]");
  const index = isArray ? binder : undefined;
  const value = cell(text, isArray ? name(binder) : undefined);
  const domains = watch.domains.filter(({ arrays }) => arrays.includes(variable));
  const written = isArray ? cellsWritten(watch.program, watch.trace, text) : undefined;
  const constantIndexes = watch
    .indexes(undefined)
    .filter((it) => namesOf(it).every((each) => !watch.settling.includes(each)));
  const sortOfIndex = watch.sorts.ofIndex(text);
  const cursors = watch.variables.filter(
    ({ name, type }) =>
      type.type === "int" &&
      !watch.ghosts.showsThreads(name.text) &&
      sortOfIndex.counts &&
      watch.sorts.of(name) === sortOfIndex,
  );
  const claimed = cursors.flatMap((cursor) => [
    within(name(binder), { low: cursor.initial, high: cursor.name }),
    ...domains.map((it) => all([within(name(binder), it), compare(name(binder), "<", cursor.name)])),
  ]);
  const ranges = !isArray
    ? [TRUE]
    : [
        TRUE,
        ...domains.map((domain) => within(name(binder), domain)),
        ...(written ? [within(name(binder), written)] : []),
        ...claimed,
        ...constantIndexes.map((it) => compare(name(binder), "==", it)),
      ];
  const lasting = (verb: string, condition: Expression): Guess[] =>
    ranges.map((range) => ({ words: [verb, text], index, form: "while", amount: all([range, condition]) }));
  const counted = (verb: string, amount: Expression): Guess[] =>
    ranges.map((range) => ({ words: [verb, text], index, form: "times", amount: choice(range, amount, ZERO) }));
  if (variable.type.type.startsWith("bool")) return [...lasting("clear", value), ...lasting("set", not(value))];

  const sort = watch.sorts.of(variable.name);
  const landmarks = watch.sorts.landmarksOf(sort);
  const ends = distinct([...landmarks, ...(sort?.counts ? finalValues(watch, cell(text, written?.low)) : [])]);
  const isInitial = (it: Expression): boolean => textOf(it) === textOf(variable.initial);
  const turns = (end: Expression): Guess[] =>
    isArray
      ? []
      : [
          {
            words: ["pass", text],
            index: binder,
            form: "while",
            amount: within(name(binder), { low: value, high: end }),
          },
        ];
  return [
    ...landmarks.flatMap((it) => (isInitial(it) ? lasting("reset", compare(value, "!=", it)) : [])),
    ...landmarks.flatMap((it) => lasting("change", compare(value, "==", it))),
    ...ends.flatMap((it) => [
      ...lasting("raise", compare(value, "<", it)),
      ...lasting("lower", compare(value, ">", it)),
    ]),
    ...landmarks.flatMap((it) => lasting("set", compare(value, "!=", it))),
    ...(sort?.counts ? ends : []).flatMap((it) => [
      ...counted("lower", minus(value, it)),
      ...counted("raise", minus(it, value)),
      ...turns(it),
    ]),
  ];
}

/** What the code tests, either way. */
function ofConditions(watch: Watch): Guess[] {
  const [binder] = watch.ghosts.binders;
  const ofTeams = [undefined, ...watch.ghosts.teams.keys()].flatMap((team) => watch.conditions(team));
  const conditions = [...ofTeams, ...watch.conditionsOfCells()];
  return conditions.flatMap((condition) => {
    const names = namesOf(condition);
    const variable = names.find((it) => watch.settling.includes(it));
    if (variable === undefined || names.some((it) => watch.ghosts.perThread.has(it))) return [];
    const index = names.includes(binder) ? binder : undefined;
    return [condition, not(condition)].map((amount) => ({
      words: ["change", variable],
      index,
      form: "while" as const,
      amount,
    }));
  });
}

/** A window of tickets, the threads between two writes, and the writes that a thread has made of its fixed share. */
function ofTwoCounters(watch: Watch, behind: Expression, ahead: Expression): Guess[] {
  const [index] = watch.ghosts.binders;
  const words = ["advance", textOf(behind)];
  const caps = watch.sorts.landmarksOf(watch.sorts.of(ahead)).filter((it) => literalOf(it) !== 0);
  const capped = caps.map((cap) => minus(choice(compare(ahead, "<", cap), ahead, cap), behind));
  const endsAtZero = (amount: Expression): boolean => watch.trace.runs.every(({ end }) => valueIn(amount, end) === 0);
  const areReal = [behind, ahead].every((it) => !watch.ghosts.isNew(textOf(it)));
  const shares = (areReal ? numericConstants(watch.program) : []).map((share) =>
    minus(ahead, arithmetic(behind, "*", share)),
  );
  return [
    { words, index, form: "while", amount: within(name(index), { low: behind, high: ahead }) },
    ...[minus(ahead, behind), ...capped, ...shares.filter(endsAtZero)].map((amount) => ({
      words,
      index: undefined,
      form: "times" as const,
      amount,
    })),
  ];
}

/** The threads at a place hold the latest tickets of a counter, and leave in their order. */
function ofQueue(watch: Watch, place: string, counter: Expression): Guess {
  const [index] = watch.ghosts.binders;
  const amount = within(name(index), { low: minus(counter, name(place)), high: counter });
  return { words: ["turn", place], index, form: "while", amount, isQueue: true };
}

/** While a thread is at a place where it reads a variable, that keeps the value that it saw. That value is the index. */
function ofKeeping({ ghosts, trace }: Watch, { name: variable, type }: Shared): Guess[] {
  const [index] = ghosts.binders;
  const changes = (trace.writers.get(variable.text) ?? []).filter(
    ({ before, after }) => before.get(variable.text) !== after.get(variable.text),
  );
  const seenAt = (place: string): number =>
    new Set(
      (trace.writers.get(place) ?? []).flatMap(({ after }) => (after.get(place) > 0 ? after.get(variable.text) : [])),
    ).size;
  const keeping = [...new Set(ghosts.reading.get(variable.text))].filter(
    (it) => changes.every(({ before }) => before.get(it) === 0) && seenAt(it) > 1,
  );
  const count = keeping.reduce((sum, it) => arithmetic(sum, "+", name(it)), ZERO);
  if (type.type.endsWith("[]") || count === ZERO) return [];
  const amount = choice(compare(type.type === "bool" ? bit(variable) : variable, "==", name(index)), count, ZERO);
  return [{ words: ["keep", variable.text], index, form: "times", amount, isKeeping: true }];
}

/** A count that each of some threads adds to once in each round. It starts anew when `round` rises, or else just goes on. */
function ofRounds(watch: Watch, count: Expression, counters: readonly Expression[]): Guess[] {
  const [index] = watch.ghosts.binders;
  const r = name(index);
  const teams = new Set(
    watch.trace.writers.get(textOf(count))?.map(({ frame }) => watch.ghosts.teamOf(ownerOf(frame.at))),
  );
  const sizes = distinct(
    watch.domains.flatMap(({ low, high, team }) => (teams.has(team ?? Number.NaN) ? minus(high, low) : [])),
  );
  const waits = (loop: Node): boolean =>
    nodesIn([loop], "fork", "forkCall").length === 0 &&
    nodesIn(withCallees(watch.program, loop), "loop", "await").length > 0;
  const lasts = distinct(watch.code.sites.flatMap(({ node }) => (node.kind === "for" && waits(node) ? node.high : [])));
  const amounts = sizes.flatMap((size) =>
    lasts.flatMap((last) => {
      const outside = (first: Expression): Expression => any([compare(r, "<", first), compare(r, ">=", last)]);
      const anew = counters
        .filter((it) => it !== count)
        .flatMap((it) => [
          { round: it, isOutside: outside(it) },
          { round: plus(it, -1), isOutside: any([compare(r, "<", ZERO), outside(plus(it, -1))]) },
        ])
        .flatMap(({ round, isOutside }) =>
          [minus(size, count), count].map((left) =>
            choice(isOutside, ZERO, choice(compare(r, "==", round), left, size)),
          ),
        );
      const left = minus(arithmetic(plus(r, 1), "*", size), count);
      return [...anew, choice(outside(ZERO), ZERO, choice(compare(left, "<", size), left, size))];
    }),
  );
  const isGlobal = (amount: Expression): boolean =>
    namesOf(amount).every((it) => it === index || watch.program.globals.has(it));
  return amounts.filter(isGlobal).map((amount) => ({ words: ["arrive"], index, form: "times", amount }));
}

function ofThreads(watch: Watch): Guess[] {
  const { ghosts, settling } = watch;
  const [binder] = ghosts.binders;
  return ghosts.teams.flatMap(({ range, finished, position = "", last }, team) => {
    if (finished === undefined) return [];
    // A position that may change while the thread spins is not for a duty to read.
    const values = settling.includes(position)
      ? watch.positionsOf(position)?.map((it) => !last.includes(it))
      : undefined;
    const self = range && name(binder);
    const running = values ? among({ position: cell(position, self), values }) : not(cell(finished, self));
    const amount = range ? all([within(name(binder), range), running]) : running;
    const words = ["finish", ...(/^(.+?)_?finished$/i.exec(finished)?.slice(1) ?? [])];
    const isOfMany = range !== undefined && literalOf(minus(range.high, range.low)) === undefined;
    return { words, index: range && binder, form: "while", amount, team, isOfMany };
  });
}
