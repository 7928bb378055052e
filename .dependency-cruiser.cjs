// The layering of docs/architecture.md, held by `npm run lint`.

/** Each may import only those before it. */
const LAYERS = ["syntax", "resolve", "logic", "solver", "explain", "proof", "explore", "edit", "fixes", "infer", "ide"];

const inServer = (...folders) => `^server/src/(${folders.join("|")})/`;
const EDGES = inServer("files", "lsp", "cli");
const SHARED_WITH_CLIENT = "^server/src/(lsp/protocol|ide/panel/model)\\.ts$";

const rule = (name, comment, from, to) => ({ name, comment, severity: "error", from, to });

module.exports = {
  forbidden: [
    ...LAYERS.map((layer, index) =>
      rule(
        `${layer}-imports-only-earlier-layers`,
        "Text flows down the layers and never back.",
        { path: inServer(layer) },
        { path: "^(server|client)/", pathNot: inServer(...LAYERS.slice(0, index + 1)) },
      ),
    ),
    rule(
      "edges-import-downward",
      "Both edges use files/, and the command starts the language server.",
      { path: inServer("files", "lsp") },
      { path: inServer("lsp", "cli"), pathNot: "^server/src/$1/" },
    ),
    rule(
      "no-circles",
      "Files that import each other, if only for types, cannot be read in any order.",
      {},
      { circular: true },
    ),
    rule(
      "explore-is-independent",
      "The explorer shares only syntax and names with the checker, so that each can test the other.",
      { path: inServer("explore") },
      { path: "^server/", pathNot: inServer("syntax", "resolve", "explore") },
    ),
    rule(
      "every-folder-is-a-layer",
      "A new folder needs its place in this file.",
      { path: "^server/src/", pathNot: [inServer(...LAYERS), EDGES] },
      {},
    ),
    rule(
      "only-edges-use-node",
      "The checker and the panel's page must be able to run in a browser.",
      { path: [inServer(...LAYERS), "^client/panel/page/"] },
      { dependencyTypes: ["core"] },
    ),
    rule(
      "only-lsp-knows-lsp",
      "The other layers work in offsets and plain types.",
      { path: "^server/", pathNot: inServer("lsp") },
      { path: "(^|node_modules/)vscode-(languageserver|languageclient|jsonrpc)" },
    ),
    rule(
      "only-client-knows-vscode",
      "The server works with any editor.",
      { path: ["^server/", "^client/panel/page/"] },
      { path: "^vscode$|node_modules/@types/vscode/" },
    ),
    rule(
      "server-is-apart-from-client",
      "The server works with any editor.",
      { path: "^server/" },
      { path: "^client/" },
    ),
    rule(
      "client-is-thin",
      "The client knows the protocol, and nothing else of the server.",
      { path: "^client/" },
      { path: "^server/", pathNot: SHARED_WITH_CLIENT },
    ),
    rule(
      "protocol-brings-no-code",
      "What the client imports must not pull the server into its bundle.",
      { path: SHARED_WITH_CLIENT },
      { pathNot: SHARED_WITH_CLIENT, dependencyTypesNot: ["type-only"] },
    ),
    rule(
      "product-is-apart-from-tooling",
      "Nothing that ships depends on tests, scripts or benchmarks.",
      {},
      { path: "^(test|scripts|bench)/" },
    ),
    rule(
      "imports-resolve",
      "An import that leads nowhere escapes every other rule.",
      {},
      { couldNotResolve: true, pathNot: "^vscode$" },
    ),
  ],
  options: {
    doNotFollow: { path: "node_modules" },
    tsPreCompilationDeps: true,
    tsConfig: { fileName: "tsconfig.json" },
    enhancedResolveOptions: { exportsFields: ["exports"], conditionNames: ["node", "import", "require", "default"] },
  },
};
