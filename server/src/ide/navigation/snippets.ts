// The text that a completed keyword brings along. `${1:name}` is a place to fill in, and `$0` is where the cursor ends.
// biome-ignore-all lint/suspicious/noTemplateCurlyInString: these are snippets

export interface Snippet {
  /** What the list shows and, without snippets, what is inserted. The key, if missing. */
  readonly label?: string;
  /** The keyword whose help applies. The label's last word, if missing. */
  readonly keyword?: string;
  readonly body?: string;
}

const BLOCK = "{\n\t$0\n}";

const UPDATE_PLACES = { cas: ["x", "old", "next"], swap: ["x", "value"], fetchAdd: ["x", "1"] };

export const SNIPPETS: Readonly<Record<string, Snippet>> = {
  proc: { body: `proc \${1:name}($2) ${BLOCK}` },
  "inline proc": { keyword: "inline", body: `inline proc \${1:name}($2) ${BLOCK}` },
  const: { body: "const ${1:n}: int where ${1:n} >= ${2:0};" },
  shared: { body: "shared ${1:x}: ${2:int} = ${3:0};" },
  "ghost shared": { body: "ghost shared ${1:g}: ${2:int} = ${3:0};" },
  invariant: { body: "invariant own(${1:x})$0;" },
  signal: { body: "signal ${1:name} when ${2:false};" },
  duty: { body: "duty ${1:unlock} while ${2:locked};" },
  settles: { body: "settles ${1:x};" },
  mutex: { body: "mutex ${1:m} invariant own(${2:x});" },
  token: { body: "token ${1:t} supply ${2:1};" },
  returns: { body: "returns (${1:r}: ${2:int})" },

  var: { body: "var ${1:x} = ${2:0};" },
  if: { body: `if \${1:true} ${BLOCK}` },
  else: { body: `else ${BLOCK}` },
  while: { body: `while \${1:true} ${BLOCK}` },
  loop: { body: `loop ${BLOCK}` },
  "loop skip": { keyword: "loop", body: "loop skip;" },
  for: { body: `for \${1:i} in \${2:0}..\${3:n} ${BLOCK}` },
  fork: { body: `fork ${BLOCK}` },
  atomic: { body: `atomic ${BLOCK}` },
  await: { body: "await ${1:true} waits ${2:exit};" },
  // biome-ignore lint/suspicious/noThenProperty: a keyword of the language, and the table is never awaited
  then: { body: `then ${BLOCK}` },
  acquire: { body: "acquire ${1:m};" },
  release: { body: "release ${1:m};" },
  choose: { body: "choose ${1:0}..${2:2}" },
  exit: { body: "exit;" },
  skip: { body: "skip;" },
  break: { body: "break;" },
  continue: { body: "continue;" },
  return: { body: "return;" },
  "return value": { label: "return", body: "return $0;" },
  ...Object.fromEntries(
    Object.entries(UPDATE_PLACES).flatMap(([name, places]) => [
      [name, { body: callSnippet(name, places) }],
      [`${name} statement`, { label: name, body: `${callSnippet(name, places)};` }],
    ]),
  ),

  assert: { body: "assert ${1:True};" },
  intro: { body: "intro$0;" },
  cancel: { body: "cancel;" },
  "ghost intro": { body: "ghost intro$0;" },
  "ghost cancel": { body: "ghost cancel;" },
  "ghost var": { keyword: "ghost", body: "ghost var ${1:g} = ${2:0};" },
  "ghost if": { keyword: "ghost", body: `ghost if \${1:true} ${BLOCK}` },
  "outline step": { label: "{ obs(0) }", keyword: "obs", body: "{ obs(${1:0})$0 }" },

  "invariant clause": { label: "invariant" },
  "exit target": { label: "exit" },
  "if condition": { label: "if" },
  "while condition": { label: "while", keyword: "duty" },
  obs: { body: "obs(${1:0})" },
  own: { body: "own($1)" },
  holds: { body: "holds($1)" },
  credits: { body: "credits(${1:2})" },
  "credit of signals": { label: "credit(…)", keyword: "credit", body: "credit($1)" },
  "credit of signals only": { label: "credit", body: "credit($1)" },
  "rest above": { body: "rest above ${1:0}" },
  forall: { body: "forall ${1:k} in ${2:0}..${3:n}: $0" },
  exists: { body: "exists ${1:k} in ${2:0}..${3:n}: $0" },
};

/** `name(a, b)` with a place for each. Names hold nothing that a snippet would have to escape. */
export function callSnippet(name: string, places: readonly string[]): string {
  return `${name}(${places.map((place, index) => `\${${index + 1}:${place}}`).join(", ")})`;
}
