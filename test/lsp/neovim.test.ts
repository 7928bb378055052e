import { readFileSync, symlinkSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import { expect } from "vitest";
import { COMMAND, execute, obligo, ROOT, scratch } from "../support/cli";
import { testWith } from "../support/tools";

const test = testWith("nvim");

/** Does what a user would, with Neovim's own commands, and prints what it saw. */
const SESSION = `
local function await(what, condition) assert(vim.wait(200000, condition, 20), "no " .. what) end
local seen = {}
local ok, problem = pcall(function()
  vim.cmd("edit a.obl")
  await("diagnostics", function() return #vim.diagnostic.get(0) > 0 end)
  seen.diagnostic = vim.diagnostic.get(0)[1]

  vim.api.nvim_win_set_cursor(0, { 2, 0 })
  vim.lsp.buf.hover()
  await("hover", function() return #vim.api.nvim_list_wins() > 1 end)
  local popup = vim.api.nvim_list_wins()[2]
  seen.hover = table.concat(vim.api.nvim_buf_get_lines(vim.api.nvim_win_get_buf(popup), 0, -1, false), "\\n")
  vim.api.nvim_win_close(popup, true)

  vim.ui.select = function(items, _, choose) choose(items[1], 1) end
  vim.lsp.buf.code_action()
  await("fix", function() return vim.bo.modified and #vim.diagnostic.get(0) == 0 end)
  vim.cmd("silent write")
end)
seen.problem = problem
io.stdout:write(vim.fn.json_encode(seen))
vim.cmd("qall!")
`;

test("Neovim, set up as the manual says, gets a diagnostic, a hover and a quick fix", async () => {
  const [, setUp = ""] = /```lua\n(.*?)```/s.exec(readFileSync(join(ROOT, "docs/protocol.md"), "utf8")) ?? [];
  const cwd = scratch({ "init.lua": setUp, "session.lua": SESSION, "a.obl": "fork exit;\nloop skip;\n" });
  symlinkSync(COMMAND, join(cwd, "obligo"));
  const homes = Object.fromEntries(
    ["CONFIG", "DATA", "STATE", "CACHE"].map((kind) => [`XDG_${kind}_HOME`, join(cwd, kind)]),
  );
  const env = { ...homes, PATH: [cwd, dirname(process.execPath), process.env.PATH].join(delimiter) };
  const { stdout, stderr } = await execute(
    "nvim",
    ["--headless", "-n", "-i", "NONE", "-u", "init.lua", "-c", "luafile session.lua"],
    { cwd, env },
  );
  expect(JSON.parse(stdout || "{}"), stderr).toEqual({
    diagnostic: expect.objectContaining({ code: "missing-credit", lnum: 1 }),
    hover: expect.stringMatching(/obs\(0\).*PR-Loop/s),
  });
  expect((await obligo(["check", "a.obl"], { cwd })).stdout).toBe("a.obl: verified\n");
});
