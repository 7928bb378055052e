// The syntax tree. Nodes are immutable, and no node stands twice in one file, so they serve as map keys.
// Whatever has no limit in the language (statements, `else if` arms, terms of a sum) is a list, never a nesting.

/** A top-level declaration or statement. It keeps its identity, and its nodes, for as long as its text is unchanged. */
export interface Item {
  readonly text: string;
}

/** A stretch of an item's text, counted from the item's start, so that it stays right when the item moves. */
export interface Place {
  readonly item: Item;
  readonly from: number;
  readonly to: number;
}

interface NodeOf<Kind extends string> extends Place {
  readonly kind: Kind;
}

export type Node = Declaration | Statement | Expression | Part | Clause | Fragment;

type Fragment =
  | Assertion
  | Block
  | Arm
  | Call
  | CallTest
  | Choose
  | Range
  | SignalRef
  | Owed
  | Rest
  | ExitTarget
  | Level
  | Parameter
  | TypeName;

// Expressions

export type Expression =
  | NumberLiteral
  | BooleanLiteral
  | Name
  | Cell
  | Parenthesized
  | Unary
  | Arithmetic
  | Comparison
  | Logical
  | Implication
  | Conditional
  | Quantifier;

export type ArithmeticOperator = "+" | "-" | "*" | "/" | "%";
export type ComparisonOperator = "==" | "!=" | "<" | "<=" | ">" | ">=";

export interface NumberLiteral extends NodeOf<"number"> {
  readonly value: bigint;
}

export interface BooleanLiteral extends NodeOf<"boolean"> {
  readonly value: boolean;
}

/** A name, where it is declared or where it is used. */
export interface Name extends NodeOf<"name"> {
  readonly text: string;
}

export interface Cell extends NodeOf<"cell"> {
  readonly array: Name;
  readonly index: Expression;
}

export interface Parenthesized extends NodeOf<"parenthesized"> {
  readonly inner: Expression;
}

export interface Unary extends NodeOf<"unary"> {
  readonly operator: "!" | "-";
  readonly operand: Expression;
}

/** A sum or a product, read from the left. */
export interface Arithmetic extends NodeOf<"arithmetic"> {
  readonly first: Expression;
  readonly rest: readonly { readonly operator: ArithmeticOperator; readonly operand: Expression }[];
}

export interface Comparison extends NodeOf<"comparison"> {
  readonly operator: ComparisonOperator;
  readonly left: Expression;
  readonly right: Expression;
}

export interface Logical extends NodeOf<"logical"> {
  readonly operator: "&&" | "||";
  readonly operands: readonly Expression[];
}

export interface Implication extends NodeOf<"implication"> {
  readonly premise: Expression;
  readonly conclusion: Expression;
}

export interface Conditional extends NodeOf<"conditional"> {
  readonly condition: Expression;
  readonly whenTrue: Expression;
  readonly whenFalse: Expression;
}

export interface Quantifier extends NodeOf<"quantifier"> {
  readonly quantifier: "forall" | "exists";
  readonly variable: Name;
  readonly low: Expression;
  readonly high: Expression;
  readonly body: Expression;
}

/** `low..high` as the index of a signal or an owned cell, where either end may be open. */
export interface Range extends NodeOf<"range"> {
  readonly low: Expression | undefined;
  readonly high: Expression | undefined;
}

export type Index = Expression | Range;

/** Members of a signal, a duty or a family of mutexes. */
export interface SignalRef extends NodeOf<"signalRef"> {
  readonly name: Name;
  readonly indexes: readonly Index[];
}

// Assertions

/** One or more parts, joined by `*`. */
export interface Assertion extends NodeOf<"assertion"> {
  readonly parts: readonly Part[];
}

export type Part = Truth | Obs | ExitCredits | SignalCredit | Holds | Own | RestAbove | Fact | Guarded | Nested | Each;

/** `True` or `False`. */
export interface Truth extends NodeOf<"truth"> {
  readonly value: boolean;
}

export interface Obs extends NodeOf<"obs"> {
  readonly items: readonly (Owed | Rest)[];
}

/** An item of `obs`. A bare name is parsed as an expression: only its declaration tells a number from the rest. */
export interface Owed extends NodeOf<"owed"> {
  readonly subject: Expression | SignalRef;
  /** How many are owed of each member of a duty, if not one. */
  readonly times: Expression | undefined;
  readonly condition: Expression | undefined;
}

export type Rest = NodeOf<"rest">;

/** `credits(count)`, or `credit` when there is no count. */
export interface ExitCredits extends NodeOf<"exitCredits"> {
  readonly count: Expression | undefined;
}

export interface SignalCredit extends NodeOf<"signalCredit"> {
  readonly signals: readonly SignalRef[];
}

export interface Holds extends NodeOf<"holds"> {
  readonly signals: readonly SignalRef[];
}

/** `own(name[index], amount)`. The amount is a share, such as the expression `1/2`, or a number of token units. */
export interface Own extends NodeOf<"own"> {
  readonly name: Name;
  readonly index: Index | undefined;
  readonly amount: Expression | undefined;
}

export interface RestAbove extends NodeOf<"restAbove"> {
  readonly bound: Expression;
}

export interface Fact extends NodeOf<"fact"> {
  readonly expression: Expression;
}

/** `(condition ==> whenTrue)` or `(condition ? whenTrue : whenFalse)` around a resource. With none inside, it is a fact. */
export interface Guarded extends NodeOf<"guarded"> {
  readonly condition: Expression;
  readonly whenTrue: Assertion;
  readonly whenFalse: Assertion | undefined;
}

/** `(A)` around a resource. */
export interface Nested extends NodeOf<"nested"> {
  readonly inner: Assertion;
}

/** `forall variable in low..high: (A)` around a resource. With none inside, it is a fact. */
export interface Each extends NodeOf<"each"> {
  readonly variable: Name;
  readonly low: Expression;
  readonly high: Expression;
  readonly body: Guarded | Nested;
}

// Clauses. Each starts at its keyword.

export type Clause = AssertionClause | Decreases | Waits;

export interface AssertionClause extends NodeOf<"requires" | "ensures" | "loopInvariant"> {
  readonly assertion: Assertion;
}

export interface Decreases extends NodeOf<"decreases"> {
  readonly measure: readonly Expression[];
}

export interface Waits extends NodeOf<"waits"> {
  readonly targets: readonly (SignalRef | ExitTarget)[];
}

export type ExitTarget = NodeOf<"exitTarget">;

// Statements. None includes the `;` that ends it.

export type Statement =
  | Simple
  | Return
  | Fork
  | ForkCall
  | Group
  | Var
  | Assign
  | CallStatement
  | If
  | Loop
  | For
  | Atomic
  | Await
  | MutexStatement
  | Outline
  | Assert
  | Intro
  | Broken;

/** A statement with no parts. `spin` is `loop skip`, and `cancel` is `ghost cancel`. */
export type Simple = NodeOf<"exit" | "spin" | "skip" | "break" | "continue" | "cancel">;

export interface Return extends NodeOf<"return"> {
  readonly value: Source | undefined;
}

/** Statements in braces, which the place includes. A block is a scope. */
export interface Block extends NodeOf<"block"> {
  readonly statements: readonly Statement[];
}

/** Statements in parentheses. A group is no scope. */
export interface Group extends NodeOf<"group"> {
  readonly statements: readonly Statement[];
}

/** Every fork but `fork f(…)`. `handover` is the outline step of `fork { A } c`, which stands outside the body. */
export interface Fork extends NodeOf<"fork"> {
  readonly handover: Outline | undefined;
  readonly body: Statement | Block;
}

export interface ForkCall extends NodeOf<"forkCall"> {
  readonly call: Call;
}

/** Of a procedure, or one of the updates `cas`, `swap` and `fetchAdd`. */
export interface Call extends NodeOf<"call"> {
  readonly callee: Name;
  readonly args: readonly Expression[];
}

export interface CallStatement extends NodeOf<"callStatement"> {
  readonly call: Call;
}

export type Test = Expression | CallTest;

/** A call as the whole test of `if`, `while` or `await`. The place includes any `!` and parentheses. */
export interface CallTest extends NodeOf<"callTest"> {
  readonly negated: boolean;
  readonly call: Call;
}

export interface Choose extends NodeOf<"choose"> {
  readonly low: Expression;
  readonly high: Expression;
}

export type Source = Expression | Call | Choose;

/** On `Var`, `Assign` and `If`, `ghost` is also true inside a `ghost if`, where the word may be left out. */
export interface Var extends NodeOf<"var"> {
  readonly ghost: boolean;
  readonly name: Name;
  readonly type: TypeName | undefined;
  readonly source: Source;
}

export interface Assign extends NodeOf<"assign"> {
  readonly ghost: boolean;
  readonly target: Name | Cell;
  /** With `+=` and `-=`, the source is an expression. */
  readonly operator: "=" | "+=" | "-=";
  readonly source: Source;
}

export interface If extends NodeOf<"if"> {
  readonly ghost: boolean;
  readonly arms: readonly Arm[];
  readonly otherwise: Block | undefined;
}

/** From the `if` keyword to the end of its block. */
export interface Arm extends NodeOf<"arm"> {
  readonly condition: Test;
  readonly body: Block;
}

/** `while`, or `loop` when there is no condition. */
export interface Loop extends NodeOf<"loop"> {
  readonly condition: Test | undefined;
  readonly clauses: readonly Clause[];
  readonly body: Block;
}

export interface For extends NodeOf<"for"> {
  readonly variable: Name;
  readonly low: Expression;
  readonly high: Expression;
  readonly clauses: readonly Clause[];
  readonly body: Block;
}

export interface Atomic extends NodeOf<"atomic"> {
  readonly body: Block;
}

export interface Await extends NodeOf<"await"> {
  readonly condition: Test;
  readonly waits: Waits | undefined;
  readonly body: Block | undefined;
}

export interface MutexStatement extends NodeOf<"acquire" | "release"> {
  readonly mutex: Name;
  readonly index: Expression | undefined;
}

export interface Outline extends NodeOf<"outline"> {
  readonly assertion: Assertion;
}

export interface Assert extends NodeOf<"assert"> {
  readonly assertion: Assertion;
}

/** `ghost intro`. With no signals it makes an exit obligation and a credit. */
export interface Intro extends NodeOf<"intro"> {
  readonly signals: readonly SignalRef[];
}

/** Text that did not parse. `declares` is the variable that it seems to introduce, so that later uses are no errors. */
export interface Broken extends NodeOf<"broken"> {
  readonly declares: Name | undefined;
}

// Declarations. None includes the `;` that ends it.

export type Declaration = NamedDeclaration | InvariantDeclaration | Settles | BrokenDeclaration;
export type NamedDeclaration = Constant | Shared | Token | Mutex | Signal | Duty | Procedure;

export type Type = "int" | "bool" | "int[]" | "bool[]";

export interface TypeName extends NodeOf<"typeName"> {
  readonly type: Type;
}

/** Fixed if it has a value, else open. */
export interface Constant extends NodeOf<"const"> {
  readonly name: Name;
  readonly type: TypeName | undefined;
  readonly value: Expression | undefined;
  readonly where: Expression | undefined;
}

export interface Shared extends NodeOf<"shared"> {
  readonly ghost: boolean;
  readonly name: Name;
  readonly type: TypeName;
  readonly initial: Expression;
}

export interface Token extends NodeOf<"token"> {
  readonly name: Name;
  readonly supply: Expression;
}

export interface InvariantDeclaration extends NodeOf<"invariant"> {
  readonly assertion: Assertion;
}

/** What follows the word `level`: one expression, or a tuple with its parentheses. */
export interface Level extends NodeOf<"level"> {
  readonly parts: readonly Expression[];
}

export interface Mutex extends NodeOf<"mutex"> {
  readonly name: Name;
  /** None, or one for a family. */
  readonly indexes: readonly Name[];
  readonly level: Level | undefined;
  readonly invariant: Assertion | undefined;
}

export interface Signal extends NodeOf<"signal"> {
  readonly name: Name;
  readonly indexes: readonly Name[];
  readonly level: Level | undefined;
  readonly when: Expression;
}

export interface Duty extends NodeOf<"duty"> {
  readonly name: Name;
  readonly indexes: readonly Name[];
  readonly level: Level | undefined;
  /** After `while` the amount is a condition, and after `times` a number. */
  readonly form: "while" | "times";
  readonly amount: Expression;
}

export interface Settles extends NodeOf<"settles"> {
  readonly variables: readonly Name[];
}

export interface Parameter extends NodeOf<"parameter"> {
  readonly ghost: boolean;
  readonly name: Name;
  readonly type: TypeName;
}

export interface Procedure extends NodeOf<"proc"> {
  readonly inline: boolean;
  readonly name: Name;
  readonly parameters: readonly Parameter[];
  readonly result: Parameter | undefined;
  readonly clauses: readonly Clause[];
  readonly body: Block;
}

/** A declaration that did not parse. A procedure whose heading is whole stays a `Procedure`, with broken statements. */
export interface BrokenDeclaration extends NodeOf<"brokenDeclaration"> {
  readonly keyword: NamedDeclaration["kind"] | "invariant" | "settles";
  readonly name: Name | undefined;
}
