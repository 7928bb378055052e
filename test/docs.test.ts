import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { describe, expect, test } from "vitest";
import { ROOT } from "../scripts/shell";
import { ERROR_CODES, WARNING_CODES } from "../server/src/syntax/problem";
import { checkDiagnostics } from "./support/check";

const markdownIn = (folder) =>
  readdirSync(join(ROOT, folder), { recursive: true })
    .filter((name) => name.endsWith(".md"))
    .map((name) => join(folder, name));
const read = (path) => readFileSync(join(ROOT, path), "utf8");
const pages = ["README.md", ...markdownIn("docs"), ...markdownIn("media")];

const anchorsIn = (path) =>
  [...read(path).matchAll(/^#+ (.*)$/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\w\- ]/g, "")
      .replaceAll(" ", "-"),
  );

describe.each(pages)("%s", (page) => {
  const text = read(page);
  const programs = [...text.matchAll(/^```obligo\n(.*?)^```/gms)].map((match) => ({
    line: text.slice(0, match.index).split("\n").length,
    program: match[1],
  }));
  if (programs.length > 0) {
    test.each(programs)("the program at line $line gets exactly its marked problems", ({ program }) =>
      checkDiagnostics(program),
    );
  }

  test("its links lead somewhere", () => {
    const links = [...text.replace(/```.*?```|`[^`\n]*`/gs, "").matchAll(/\]\((?![a-z]+:)([^)#]*)(?:#([^)]*))?\)/g)];
    const broken = links.filter(([, file, anchor]) => {
      const target = file ? join(dirname(page), file) : page;
      return !existsSync(join(ROOT, target)) || (anchor && !anchorsIn(target).includes(anchor));
    });
    expect(broken.map(([link]) => link)).toEqual([]);
  });
});

test("the README lists every page of the manual", () => {
  expect(markdownIn("docs").filter((page) => !read("README.md").includes(`(${page})`))).toEqual([]);
});

test("every diagnostic code has a section", () => {
  expect(anchorsIn("docs/diagnostics.md")).toEqual(expect.arrayContaining([...ERROR_CODES, ...WARNING_CODES]));
});
