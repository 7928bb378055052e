// Translates programs to Promela, with one statement for each shared access. It shares no code with the explorer.
//
// It covers values that fit in 16 bits, indexes from 0 up to a given size, division of what is not negative by what is
// positive, `choose` between numbers, calls that are not recursive, and assertions without quantifiers or conditions.

import { loadProgram } from "../../server/src/resolve/load";
import { mentionsOf, namesIn, type Update, updateOf } from "../../server/src/resolve/meaning";
import type { Program } from "../../server/src/resolve/program";
import type * as Tree from "../../server/src/syntax/tree";
import { childStatements, isAnnotation, partsOf, unwrapped } from "../../server/src/syntax/walk";

export interface ModelOptions {
  readonly constants?: Readonly<Record<string, number>>;
  /** Of each array and family of mutexes. */
  readonly size?: number;
  /**
   * Makes each access atomic with the local statements after it, as someone who tunes a model for speed would. The
   * program must have no mutex, and no endless loop without an access.
   */
  readonly tuned?: boolean;
}

/**
 * Compiling takes far longer than checking, so one model holds several programs, and `PROGRAM` picks one. No state
 * counts as progress, so every fair cycle is reported, unless `CYCLES` is 0. One program alone has neither switch.
 */
export function promelaOf(texts: readonly string[], options: ModelOptions = {}): string {
  const models = texts.map((text, index) => new Model(text, `p${index}_`, options));
  const start = models.map(({ main }, index) => `:: picked == ${index} -> ${main}`).join("\n");
  const pick = 'c_code { now.picked = atoi(getenv("PROGRAM")); now.cycles = atoi(getenv("CYCLES")); }';
  const idle = "if :: cycles -> goto done :: else fi";
  const several = `atomic { ${pick};\nif\n${start}\nfi;\n${idle}; skip }; progress_idle: false; done: skip`;
  return [
    "bool exited; bool cycles; byte picked;",
    ...models.flatMap(({ declarations }) => declarations),
    `init { ${models.length === 1 ? models[0]?.main : several} }\n`,
  ].join("\n");
}

class Model {
  readonly program: Program;
  readonly declarations: string[] = [];
  readonly main: string;
  readonly size: number;
  private readonly guard: string;
  private readonly processes = new Map<object, string>();

  constructor(
    text: string,
    readonly prefix: string,
    readonly options: ModelOptions,
  ) {
    this.program = loadProgram(text);
    const { problems, globals, main } = this.program;
    if (problems.length > 0) throw new Error(`${problems[0]?.message}\n${text}`);
    this.size = options.size ?? 3;
    this.guard = /\b(exit|assert|mutex)\b/.test(text.replace(/\/\/.*/g, "")) ? " provided (!exited)" : "";
    for (const [name, declaration] of globals) {
      if (declaration.kind === "mutex") this.declarations.push(`byte ${prefix}${name}[${this.size}];`);
      if (declaration.kind !== "shared" || declaration.ghost) continue;
      const cells = declaration.type.type.endsWith("[]") ? `[${this.size}]` : "";
      this.declarations.push(`short ${prefix}${name}${cells} = ${new Process(this).pure(declaration.initial)};`);
    }
    this.main = `run ${this.process(main, [], main.statements)}()`;
  }

  /** Gives the name of the process type for a fork, a forked procedure or the main thread. */
  process(
    key: object,
    parameters: readonly string[],
    body: readonly Tree.Statement[],
    result?: Tree.Parameter,
  ): string {
    const known = this.processes.get(key);
    if (known) return known;
    const name = `${this.prefix}thread${this.processes.size}`;
    this.processes.set(key, name);
    const heading = `proctype ${name}(${parameters.map((local) => `short l_${local}`).join("; ")})${this.guard}`;
    this.declarations.push(`${heading} {\n${new Process(this).translate(parameters, body, result)}\n}`);
    return name;
  }
}

/** Where the code of one thread, or of one call in it, keeps its locals and sends its jumps. */
interface Frame {
  readonly prefix: string;
  readonly result?: string | undefined;
  readonly return: string;
  readonly break?: string;
  readonly continue?: string;
}

// The states of a mutex.
const [FREE, TAKEN, TAKEN_FOR_GOOD] = [0, 1, 2];

/** Spin refuses a loop whose guard is `true` itself. */
const TRUE = "yes";

class Process {
  private readonly lines: string[] = [];
  private readonly locals = new Set<string>();
  private frame: Frame = { prefix: "l_", return: "L0" };
  private labels = 1;
  /** How many temporaries are in use. */
  private temporaries = 0;
  private isAtomic = false;

  constructor(private readonly model: Model) {}

  translate(parameters: readonly string[], body: readonly Tree.Statement[], result?: Tree.Parameter): string {
    if (result && !result.ghost) this.frame = { ...this.frame, result: this.local(result.name.text) };
    this.block(body);
    for (const name of parameters) this.locals.delete(`l_${name}`);
    const locals = [...this.locals].map((local) => `short ${local};`);
    return [`bit ${TRUE} = 1;`, ...locals, ...(this.model.options.tuned ? this.fused() : [...this.lines, "L0: skip"])]
      .join("\n")
      .replace(/:\n/g, ": ");
  }

  /** As one Promela expression, however many loads it makes. */
  pure(expression: Tree.Expression): string {
    const outer = this.isAtomic;
    this.isAtomic = true;
    const text = this.expression(expression, true);
    this.isAtomic = outer;
    return text;
  }

  // Statements

  private block(statements: readonly Tree.Statement[]): void {
    for (const statement of statements) {
      if (isAnnotation(statement) && statement.kind !== "assert") continue;
      const inUse = this.temporaries;
      this.statement(statement);
      // So that no two states differ only in what is left in them.
      while (this.temporaries > inUse) this.emit(`t${--this.temporaries} = 0`);
    }
  }

  private statement(statement: Tree.Statement): void {
    const { kind } = statement;
    if (kind === "skip") this.emit("skip");
    else if (kind === "exit") this.emit("exited = true");
    else if (kind === "spin") this.emit(`do :: ${TRUE} od`);
    else if (kind === "break" || kind === "continue") this.emit(`goto ${this.frame[kind]}`);
    else if (kind === "group") this.block(statement.statements);
    else if (kind === "atomic") this.atomically(() => this.block(statement.body.statements));
    else if (kind === "callStatement") this.source(statement.call, false);
    else if (kind === "var" || kind === "assign") this.assignment(statement);
    else if (kind === "return") this.leave(statement);
    else if (kind === "if") this.conditional(statement);
    else if (kind === "loop") this.whileLoop(statement);
    else if (kind === "for") this.forLoop(statement);
    else if (kind === "await") this.spinUntil(statement);
    else if (kind === "fork" || kind === "forkCall") this.fork(statement);
    else if (kind === "acquire" || kind === "release") this.useMutex(statement);
    else if (kind === "assert") this.assertion(statement);
    else throw new Error(`There is no translation for a ${kind}.`);
  }

  private assignment(statement: Tree.Var | Tree.Assign): void {
    const target = statement.kind === "var" ? statement.name : statement.target;
    const { source } = statement;
    if (statement.ghost) {
      this.source(source, false);
    } else if (statement.kind === "assign" && statement.operator !== "=") {
      const location = this.location(target);
      const old = this.loads(target) ? this.kept(location) : location;
      this.emit(`${location} = ${old} ${statement.operator[0]} ${this.source(source, false)}`);
    } else {
      const value = this.source(source, !this.loads(target));
      this.emit(`${this.location(target)} = ${value}`);
    }
  }

  private leave({ value }: Tree.Return): void {
    const { result } = this.frame;
    if (value && result) this.emit(`${result} = ${this.source(value, true)}`);
    else if (value?.kind === "call") this.source(value, false);
    this.emit(`goto ${this.frame.return}`);
  }

  private conditional({ arms, otherwise }: Tree.If): void {
    const end = this.label();
    for (const { condition, body } of arms) {
      const next = this.label();
      this.unless(condition, next);
      this.block(body.statements);
      this.emit(`goto ${end}`);
      this.place(next);
    }
    this.block(otherwise?.statements ?? []);
    this.place(end);
  }

  private whileLoop({ condition, body }: Tree.Loop): void {
    const [start, end] = [this.place(this.label()), this.label()];
    if (condition) this.unless(condition, end);
    else this.emit(TRUE);
    this.within({ ...this.frame, break: end, continue: start }, body);
    this.emit(`goto ${start}`);
    this.place(end);
  }

  private forLoop({ variable, low, high, body }: Tree.For): void {
    const counter = this.local(variable.text);
    this.emit(`${counter} = ${this.expression(low, true)}`);
    const isFixed = namesIn(high).every(({ text }) => this.model.program.globals.get(text)?.kind === "const");
    const bound = isFixed ? this.pure(high) : this.kept(this.expression(high, true));
    const [start, next, end] = [this.place(this.label()), this.label(), this.label()];
    this.emit(`if :: ${counter} < ${bound} :: else -> goto ${end} fi`);
    this.within({ ...this.frame, break: end, continue: next }, body);
    this.place(next);
    this.emit(`${counter}++; goto ${start}`);
    this.place(end);
    this.emit(`${counter} = 0`);
  }

  /** A guard alone would block, and so be excused from stepping. `await` spins. */
  private spinUntil({ condition, body }: Tree.Await): void {
    const update = condition.kind === "callTest" ? updateOf(condition.call, this.model.program.globals) : undefined;
    const [target, old, fresh] = (update ? [update.target, ...update.operands] : []).map((part) => this.pure(part));
    const guard = condition.kind === "callTest" ? `(${target} == ${old})` : this.pure(condition);
    const start = this.place(this.label());
    this.atomically(() => {
      this.emit(`if :: ${guard} :: else -> goto ${start} fi`);
      if (update) this.emit(`${target} = ${fresh}`);
      this.block(body?.statements ?? []);
    });
  }

  private fork(statement: Tree.Fork | Tree.ForkCall): void {
    if (statement.kind === "fork") {
      const names = mentionsOf(statement).filter((name) => this.locals.has(this.frame.prefix + name));
      const process = this.model.process(statement, names, childStatements(statement));
      this.emit(`run ${process}(${names.map((name) => this.local(name)).join(", ")})`);
      return;
    }
    const { callee, args } = this.callOf(statement.call);
    const process = this.model.process(callee, [...args.keys()], callee.body.statements, callee.result);
    this.emit(`run ${process}(${[...args.values()].map((argument) => this.expression(argument, false)).join(", ")})`);
  }

  /**
   * Spin has only weak fairness, so nobody waits: a thread that finds the mutex taken guesses that it will never be
   * free again, and spins. A release proves the guess wrong, and that run is dropped.
   */
  private useMutex({ kind, mutex, index }: Tree.MutexStatement): void {
    const member = `[${index ? this.expression(index, false) : 0}]`;
    const [state, held] = [this.model.prefix + mutex.text + member, `holds_${mutex.text}${member}`];
    this.locals.add(`holds_${mutex.text}[${this.model.size}]`);
    if (kind === "acquire") {
      const take = `${state} == ${FREE} -> ${state} = ${TAKEN}; ${held} = 1`;
      const giveUp = `${state} != ${FREE} -> ${state} = ${TAKEN_FOR_GOOD}`;
      this.emit(`if :: atomic { ${take} } :: atomic { ${giveUp} }; do :: ${TRUE} od fi`);
      return;
    }
    this.atomically(() => {
      this.require(held);
      this.emit(`exited = (${state} == ${TAKEN_FOR_GOOD}); ${state} = ${FREE}; ${held} = 0`);
    });
  }

  private assertion({ assertion }: Tree.Assert): void {
    const isGhost = (name: Tree.Name): boolean => {
      const binding = this.model.program.bindingOf(name);
      const declared = binding?.kind === "global" ? binding.declaration : binding;
      return declared !== undefined && "ghost" in declared && declared.ghost;
    };
    const facts = partsOf(assertion).flatMap((part) => {
      if (["guarded", "each", "truth"].includes(part.kind))
        throw new Error(`There is no translation for a ${part.kind}.`);
      return part.kind === "fact" && !namesIn(part).some(isGhost) ? this.pure(part.expression) : [];
    });
    if (facts.length > 0) this.atomically(() => this.require(facts.join(" && ")));
  }

  private require(condition: string): void {
    this.emit(`if :: ${condition} :: else -> assert(0); exited = true fi`);
  }

  // Values. Each method emits the accesses that come first, and gives an expression. That makes one more load at most,
  // and only if `mayLoad`.

  private source(source: Tree.Source, mayLoad: boolean): string {
    if (source.kind === "choose") {
      const { low, high } = source;
      if (low.kind !== "number" || high.kind !== "number") throw new Error("`choose` must be between numbers.");
      const chosen = this.temporary();
      const values = Array.from({ length: Number(high.value - low.value) }, (_, offset) => Number(low.value) + offset);
      this.emit(`if ${values.map((value) => `:: ${chosen} = ${value}`).join(" ")} fi`);
      return chosen;
    }
    if (source.kind !== "call") return this.expression(source, mayLoad);
    const update = updateOf(source, this.model.program.globals);
    return update ? this.update(update) : this.call(source);
  }

  private update({ operation, target, operands }: Update): string {
    const location = this.location(target);
    const [first, second] = operands.map((operand) => this.expression(operand, false));
    const [result, stored] = [this.temporary(), operation === "cas" ? second : first];
    this.atomically(() => {
      if (operation === "fetchAdd") this.emit(`${result} = ${location}; ${location} = ${result} + ${stored}`);
      else if (operation === "swap") this.emit(`${result} = ${location}; ${location} = ${stored}`);
      else this.emit(`${result} = (${location} == ${first}); if :: ${result} -> ${location} = ${stored} :: else fi`);
    });
    return result;
  }

  /** The body is copied in. */
  private call(call: Tree.Call): string {
    const { callee, args } = this.callOf(call);
    const prefix = `${this.frame.prefix}${callee.name.text}_`;
    if (this.frame.prefix.includes(`_${callee.name.text}_`)) throw new Error("There is no translation for recursion.");
    for (const [name, argument] of args) this.emit(`${this.local(name, prefix)} = ${this.expression(argument, true)}`);
    const result = callee.result && !callee.result.ghost ? this.local(callee.result.name.text, prefix) : undefined;
    if (result) this.emit(`${result} = 0`);
    const end = this.label();
    this.within({ prefix, result, return: end }, callee.body);
    this.place(end);
    for (const local of this.locals) if (local.startsWith(prefix) && local !== result) this.emit(`${local} = 0`);
    return result ?? "0";
  }

  private expression(expression: Tree.Expression, mayLoad: boolean): string {
    /** Only the last operand that loads may leave its load to the end. */
    const inOrder = (operands: readonly Tree.Expression[]): string[] => {
      const last = operands.findLastIndex((operand) => this.loads(operand));
      return operands.map((operand, position) => this.expression(operand, mayLoad && position === last));
    };
    switch (expression.kind) {
      case "number":
        return String(expression.value);
      case "boolean":
        return expression.value ? "(0 == 0)" : "0";
      case "name":
      case "cell":
        return mayLoad || !this.loads(expression) ? this.location(expression) : this.kept(this.location(expression));
      case "parenthesized":
        return this.expression(expression.inner, mayLoad);
      case "unary":
        return `(${expression.operator}${this.expression(expression.operand, mayLoad)})`;
      case "comparison":
        return `(${inOrder([expression.left, expression.right]).join(` ${expression.operator} `)})`;
      case "arithmetic": {
        const { first, rest } = expression;
        const operands = inOrder([first, ...rest.map(({ operand }) => operand)]);
        return operands.reduce((left, right, position) => `(${left} ${rest[position - 1]?.operator} ${right})`);
      }
      case "logical":
        if (!this.loads(expression)) return `(${inOrder(expression.operands).join(` ${expression.operator} `)})`;
        return this.either(expression, "1", "0");
      case "implication":
        return this.either(expression.premise, expression.conclusion, "1");
      case "conditional":
        return this.either(expression.condition, expression.whenTrue, expression.whenFalse);
      case "quantifier":
        throw new Error("There is no translation for a quantifier.");
    }
  }

  private either(condition: Tree.Expression, ...arms: (Tree.Expression | string)[]): string {
    const textOf = (arm: Tree.Expression | string = ""): string =>
      typeof arm === "string" ? arm : this.expression(arm, true);
    if (this.isAtomic) return `(${textOf(condition)} -> ${textOf(arms[0])} : ${textOf(arms[1])})`;
    const [result, otherwise, end] = [this.temporary(), this.label(), this.label()];
    this.unless(condition, otherwise);
    this.emit(`${result} = ${textOf(arms[0])}; goto ${end}`);
    this.place(otherwise);
    this.emit(`${result} = ${textOf(arms[1])}`);
    this.place(end);
    return result;
  }

  /** Jumps if the test is false, or with `outcome`, if it comes out so. */
  private unless(whole: Tree.Test, label: string, outcome = false): void {
    const test = whole.kind === "callTest" ? whole : unwrapped(whole);
    if (test.kind === "unary") {
      this.unless(test.operand, label, !outcome);
    } else if (test.kind === "logical" && this.loads(test)) {
      const decisive = test.operator === "||";
      const decided = decisive === outcome ? label : this.label();
      for (const operand of test.operands.slice(0, -1)) this.unless(operand, decided, decisive);
      this.unless(test.operands.at(-1) ?? test, label, outcome);
      if (decided !== label) this.place(decided);
    } else {
      const inUse = this.temporaries;
      const isNegated = test.kind === "callTest" && test.negated;
      const value = this.source(test.kind === "callTest" ? test.call : test, true);
      let clear = "";
      while (this.temporaries > inUse) clear += `; t${--this.temporaries} = 0`;
      this.emit(`if :: ${outcome === isNegated ? "!" : ""}(${value})${clear}; goto ${label} :: else${clear} fi`);
    }
  }

  /** With its index worked out. */
  private location(target: Tree.Name | Tree.Cell): string {
    const { program, prefix, options } = this.model;
    if (target.kind === "cell") return `${prefix}${target.array.text}[${this.expression(target.index, false)}]`;
    const declaration = program.globals.get(target.text);
    if (!declaration) return this.local(target.text);
    if (declaration.kind !== "const") return prefix + target.text;
    const value = declaration.value ? this.pure(declaration.value) : options.constants?.[target.text];
    if (value === undefined) throw new Error(`The constant ${target.text} has no value.`);
    return `(${value})`;
  }

  /** Whether it has an access that is a step of its own. */
  private loads(node: Tree.Node): boolean {
    return !this.isAtomic && namesIn(node).some(({ text }) => this.model.program.globals.get(text)?.kind === "shared");
  }

  private callOf(call: Tree.Call): { callee: Tree.Procedure; args: Map<string, Tree.Expression> } {
    const callee = this.model.program.globals.get(call.callee.text);
    if (callee?.kind !== "proc") throw new Error(`${call.callee.text} is no procedure.`);
    const args = call.args.flatMap((argument, position): [string, Tree.Expression][] => {
      const parameter = callee.parameters[position];
      return parameter && !parameter.ghost ? [[parameter.name.text, argument]] : [];
    });
    return { callee, args: new Map(args) };
  }

  // Writing

  private within(frame: Frame, { statements }: Tree.Block): void {
    const outer = this.frame;
    this.frame = frame;
    this.block(statements);
    this.frame = outer;
  }

  /** It becomes one line. */
  private atomically(write: () => void): void {
    const [outer, start] = [this.isAtomic, this.lines.length];
    this.isAtomic = true;
    write();
    this.isAtomic = outer;
    if (!outer) this.emit(`atomic { ${this.lines.splice(start).join(" ")} skip }`);
  }

  /** A jump into the middle of another atomic sequence stays atomic, and one to its start does not. */
  private fused(): string[] {
    const lines = ["atomic { skip;"];
    let labels: string[] = [];
    for (const line of this.lines) {
      if (line.endsWith(":")) labels.push(line);
      else if (!line.includes(this.model.prefix)) lines.push(...labels, line);
      else lines.push("skip };", ...labels, "atomic {", line.replace(/^atomic \{(.*)\};$/, "$1;"));
      if (!line.endsWith(":")) labels = [];
    }
    return [...lines, ...labels, "L0: skip }"];
  }

  private kept(value: string): string {
    const temporary = this.temporary();
    this.emit(`${temporary} = ${value}`);
    return temporary;
  }

  private temporary(): string {
    const name = `t${this.temporaries++}`;
    this.locals.add(name);
    return name;
  }

  private local(name: string, prefix = this.frame.prefix): string {
    this.locals.add(prefix + name);
    return prefix + name;
  }

  private label(): string {
    return `L${this.labels++}`;
  }

  private place(label: string): string {
    this.lines.push(`${label}:`);
    return label;
  }

  private emit(statement: string): void {
    this.lines.push(`${statement};`);
  }
}
