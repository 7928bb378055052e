import {
  chmodSync,
  chownSync,
  cpSync,
  linkSync,
  lstatSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  symlinkSync,
  truncateSync,
} from "node:fs";
import { join } from "node:path";
import iconv from "iconv-lite";
import { describe, expect, test } from "vitest";
import { decode, encode } from "../../server/src/files/encoding";
import { COMMAND, execute, obligo, ROOT, scratch } from "../support/cli";
import { BEYOND_SOLVER, givenProgram } from "../support/editors";

async function checkJson(paths: string[], cwd: string) {
  const { status, stdout, stderr } = await obligo(["check", "--format", "json", ...paths], { cwd });
  expect(stderr).toBe("");
  return { status, files: JSON.parse(stdout).files };
}

const shell = (script: string, cwd: string) => execute("bash", ["-c", script, process.execPath, COMMAND], { cwd });

describe("encodings and line ends", () => {
  const ENCODINGS = [
    ["utf8", false],
    ["utf8", true],
    ["utf16le", true],
    ["utf16be", true],
    ["windows1252", false],
  ] as const;
  const inEveryForm = (text: string) =>
    Object.fromEntries(
      ENCODINGS.flatMap(([encoding, addBOM]) =>
        ["\n", "\r\n", "\r"].map((end, index) => [
          `${encoding}-${addBOM}-${index}.obl`,
          iconv.encode(text.replaceAll("\n", end), encoding, { addBOM }),
        ]),
      ),
    );

  test("all give the same diagnostics", async () => {
    const { files } = await checkJson(
      ["."],
      scratch(inEveryForm("// “5 €”\nvar größe = 1;\n/* œ */ assert größe == 2;\n")),
    );
    expect(files).toHaveLength(15);
    expect(files[0].diagnostics).toMatchObject([{ code: "assertion-failed", range: { start: { line: 2 } } }]);
    for (const { diagnostics } of files) expect(diagnostics).toEqual(files[0].diagnostics);
  });

  test("--write gives each back in its own form", async () => {
    const cwd = scratch(inEveryForm("// “5 €”\nvar   größe=1 ;\n"));
    expect(await obligo(["fmt", "--write", "."], { cwd })).toEqual({ status: 0, stdout: "", stderr: "" });
    const written = Object.fromEntries(readdirSync(cwd).map((name) => [name, readFileSync(join(cwd, name))]));
    expect(written).toEqual(inEveryForm("// “5 €”\nvar größe = 1;\n"));
  });

  test("printing gives the bytes that --write gives", async () => {
    const cwd = scratch(inEveryForm("// “5 €”\nvar   größe=1 ;\n"));
    const expected = inEveryForm("// “5 €”\nvar größe = 1;\n");
    for (const name of ["utf8-true-1.obl", "utf16be-true-0.obl", "windows1252-false-2.obl"]) {
      await shell(`"$0" "$1" fmt ${name} > named; "$0" "$1" fmt - < ${name} > piped`, cwd);
      for (const output of ["named", "piped"]) expect(readFileSync(join(cwd, output))).toEqual(expected[name]);
    }
  });

  test("every byte of Windows-1252 is read as others read it, and written back", () => {
    const bytes = Buffer.from(Array.from({ length: 255 }, (_, index) => index + 1));
    const { text } = decode(bytes) as { text: string };
    expect(text.replace(/[\x80-\x9f]/g, "\ufffd")).toBe(iconv.decode(bytes, "windows1252"));
    expect(encode(text, "Windows-1252")).toEqual(bytes);
    expect(() => encode("a ∗ b", "Windows-1252")).toThrow("∗");
  });

  test.each([
    ["a binary file", readFileSync(join(ROOT, "dist/z3-built.wasm")).subarray(0, 5000), /binary/],
    ["UTF-16 without a mark", Buffer.from("exit;", "utf16le"), /byte-order mark/],
    ["UTF-32", iconv.encode("exit;", "utf32le", { addBOM: true }), /UTF-32/],
    ["UTF-16 that is cut short", Buffer.from("\ufeffexit;", "utf16le").subarray(0, -1), /UTF-16LE/],
    ["UTF-8 that belies its mark", Buffer.from([0xef, 0xbb, 0xbf, 0x2f, 0x2f, 0xe9]), /UTF-8/],
  ])("%s is refused with the cause", async (_, bytes, cause) => {
    expect(await checkJson(["a.obl"], scratch({ "a.obl": bytes }))).toMatchObject({
      status: 2,
      files: [{ verified: false, diagnostics: [{ code: "unreadable-file", message: expect.stringMatching(cause) }] }],
    });
  });
});

describe("paths", () => {
  test("a folder is searched in order of name, but for hidden entries and node_modules", async () => {
    const names = ["b.obl", "a/z.obl", "c é #1.OBL", "notes.txt", ".git/x.obl", "node_modules/x.obl", "-.obl"];
    const { status, files } = await checkJson(
      [".", "notes.txt"],
      scratch(Object.fromEntries(names.map((name) => [name, ""]))),
    );
    expect([status, ...files.map(({ path }) => path)]).toEqual([
      0,
      "-.obl",
      "a/z.obl",
      "b.obl",
      "c é #1.OBL",
      "notes.txt",
    ]);
  });

  test("what cannot be read is named with its cause, and the other files are still checked", async () => {
    const cwd = scratch({ "good.obl": "exit;" });
    mkdirSync(join(cwd, "empty"));
    mkdirSync(join(cwd, "pipes"));
    await execute("mkfifo", ["pipes/a.obl"], { cwd });
    symlinkSync("loop.obl", join(cwd, "loop.obl"));
    const { status, files } = await checkJson(["missing.obl", "empty", "loop.obl", "pipes", "good.obl"], cwd);
    expect(files.map(({ diagnostics }) => diagnostics[0]?.message)).toEqual([
      "The file cannot be read: no such file or directory.",
      "The folder holds no .obl files.",
      "The file cannot be read: too many symbolic links encountered.",
      "It is not a regular file.",
      undefined,
    ]);
    expect([status, files.at(-1).verified]).toEqual([2, true]);
  });

  test("a link loop among folders is entered once", async () => {
    const cwd = scratch({ "a/one.obl": "exit;" });
    symlinkSync("..", join(cwd, "a/up"));
    expect(await checkJson(["."], cwd)).toMatchObject({ status: 0, files: [{ path: "a/one.obl" }] });
  });

  test("a closed pipe gives no stack trace, and the exit status stays true", async () => {
    const cwd = scratch({
      "a.obl": Array.from({ length: 1000 }, (_, index) => `proc p${index}() { nobody(); }`).join("\n"),
    });
    const { stdout, stderr } = await shell('"$0" "$1" check a.obl | head -c 5; echo " $PIPESTATUS"', cwd);
    expect([stdout, stderr]).toEqual(["a.obl 1\n", ""]);
  });

  test("a slow reader gets all of a long output", async () => {
    const text = `// ${"long ".repeat(100_000)}end\n`;
    expect((await obligo(["fmt", "-"], { stdin: text })).stdout).toBe(text);
  });
});

describe("writing", () => {
  const UNTIDY = "exit   ;";

  test("keeps the mode and a link, replaces the file as a whole, and leaves nothing beside it", async () => {
    const cwd = scratch({ "real.txt": UNTIDY });
    const real = join(cwd, "real.txt");
    chmodSync(real, 0o640);
    symlinkSync("real.txt", join(cwd, "link.obl"));
    const before = statSync(real).ino;
    expect((await obligo(["fmt", "--write", "link.obl"], { cwd })).status).toBe(0);
    expect([readFileSync(real, "utf8"), statSync(real).mode & 0o777]).toEqual(["exit;\n", 0o640]);
    expect(statSync(real).ino).not.toBe(before);
    expect(lstatSync(join(cwd, "link.obl")).isSymbolicLink()).toBe(true);
    expect(readdirSync(cwd).sort()).toEqual(["link.obl", "real.txt"]);
  });

  test("leaves a read-only file and one with a syntax error as they are, and does the others", async () => {
    const cwd = scratch({ "a.obl": UNTIDY, "b.obl": "fork (", "c.obl": UNTIDY });
    chmodSync(join(cwd, "a.obl"), 0o444);
    const { status, stderr } = await obligo(["fmt", "--write", "."], { cwd });
    expect(stderr).toMatch(/^obligo: a\.obl was not written: it is read-only\.\nb\.obl:1:\d+: error\[syntax-error\]/);
    expect([status, ...readdirSync(cwd).map((name) => readFileSync(join(cwd, name), "utf8"))]).toEqual([
      2,
      UNTIDY,
      "fork (",
      "exit;\n",
    ]);
  });

  test("leaves a file with a hard link as it is, and says why", async () => {
    const cwd = scratch({ "a.obl": UNTIDY });
    linkSync(join(cwd, "a.obl"), join(cwd, "twin.txt"));
    const refused = { status: 2, stderr: expect.stringContaining("hard links") };
    expect(await obligo(["fmt", "--write", "a.obl"], { cwd })).toMatchObject(refused);
    expect(readFileSync(join(cwd, "a.obl"), "utf8")).toBe(UNTIDY);
  });

  test("keeps the owner and the group, or else leaves the file as it is", async () => {
    // Only root can make a file of another owner, or become one of its group. For others, the file only seems so.
    const isRoot = process.getuid?.() === 0;
    const member = isRoot
      ? "process.setgroups([4000]); process.setgid(4002); process.setuid(4002);"
      : 'const fs = require("fs"), { statSync } = fs; fs.statSync = (path) => Object.assign(statSync(path), { uid: 4001 });';
    const cwd = scratch({ "a.obl": UNTIDY, "member.cjs": member });
    const path = join(cwd, "a.obl");
    cpSync(join(ROOT, "dist"), cwd, {
      recursive: true,
      filter: (name) => /(dist|obligo\.js|commands\.js)$/.test(name),
    });
    chmodSync(cwd, 0o777);
    chmodSync(path, 0o664);
    if (isRoot) chownSync(path, 4001, 4000);
    const { uid, gid } = statSync(path);
    const write = ["obligo.js", "fmt", "--write", "a.obl"];
    const asMember = await execute(process.execPath, ["--require", "./member.cjs", ...write], { cwd });
    expect(asMember).toMatchObject({ status: 2, stderr: expect.stringContaining("its owner and its group") });
    expect(readFileSync(path, "utf8")).toBe(UNTIDY);
    expect((await execute(process.execPath, write, { cwd })).status).toBe(0);
    expect([readFileSync(path, "utf8"), statSync(path).uid, statSync(path).gid]).toEqual(["exit;\n", uid, gid]);
  });

  test("a disk that fills up midway costs no text", async () => {
    const text = `${UNTIDY}// ${"long ".repeat(1000)}`;
    const cwd = scratch({ "a.obl": text });
    expect((await shell('ulimit -f 1; "$0" "$1" fmt --write a.obl', cwd)).status).toBe(2);
    expect(readdirSync(cwd).map((name) => readFileSync(join(cwd, name), "utf8"))).toEqual([text]);
  });

  test("fmt --check names what would change, and changes nothing", async () => {
    const cwd = scratch({ "a.obl": UNTIDY, "b.obl": "exit;\n" });
    expect(await obligo(["fmt", "--check", "."], { cwd })).toEqual({
      status: 1,
      stdout: "a.obl: not formatted\n",
      stderr: "",
    });
    expect(await obligo(["fmt", "--check", "b.obl"], { cwd })).toEqual({ status: 0, stdout: "", stderr: "" });
    expect((await obligo(["fmt", "a.obl"], { cwd })).stdout).toBe("exit;\n");
    expect(readFileSync(join(cwd, "a.obl"), "utf8")).toBe(UNTIDY);
  });
});

describe("limits, with 20 s of CPU and a heap of 128 MB", () => {
  const capped = (input: string, cwd: string) =>
    shell(`ulimit -t 20; ${input.replace("OBLIGO", '"$0" --max-old-space-size=128 "$1"')}`, cwd);
  const REFUSED = { status: 1, stdout: expect.stringContaining("error[limit-exceeded]"), stderr: "" };

  test("a huge file and endless input are refused before they are read to the end", async () => {
    const cwd = scratch({ "huge.obl": "" });
    truncateSync(join(cwd, "huge.obl"), 50 * 1024 ** 3);
    expect(await capped("OBLIGO check huge.obl", cwd)).toEqual(REFUSED);
    expect(await capped("yes 'skip;' 2>&- | OBLIGO check -", cwd)).toEqual(REFUSED);
  });

  test("the limit is exactly 8 MB", async () => {
    const cwd = scratch({ "a.obl": "//".padEnd(8 * 1024 ** 2), "b.obl": "//".padEnd(8 * 1024 ** 2 + 1) });
    expect((await capped("OBLIGO check a.obl", cwd)).status).toBe(0);
    expect(await capped("OBLIGO check b.obl", cwd)).toEqual(REFUSED);
  });

  test.each([
    ["", "("],
    ["", "fork "],
    ["", "if true { "],
    ["assert ", "!"],
    ["assert ", "true ==> "],
  ])("a megabyte of %s%s… is refused", async (start, nested) => {
    expect(
      await capped("OBLIGO check a.obl", scratch({ "a.obl": start + nested.repeat(1024 ** 2 / nested.length) })),
    ).toEqual(REFUSED);
  });
});

test.each([
  ["check", 1, /a\.obl: verified.*b\.obl.*ran out of memory.*c\.obl: verified/s],
  ["decide", 3, /a\.obl: proved.*b\.obl.*ran out of memory.*c\.obl: proved/s],
  ["explore", 3, /a\.obl: terminates.*b\.obl.*ran out of memory.*c\.obl: terminates/s],
  ["fix --write", 1, /a\.obl: already verified.*b\.obl.*ran out of memory.*c\.obl: already verified/s],
  ["fmt --check", 1, /a\.obl: not formatted.*b\.obl.*ran out of memory.*c\.obl: not formatted/s],
])("%s reports a file that exhausts the heap, and handles the others", async (command, status, output) => {
  const long = `// ${"long ".repeat(300)}\nexit ;`;
  const hog = Array.from({ length: 150_000 }, (_, index) => `proc p${index}(a: int) { var b = a + 1; }`).join("\n");
  const cwd = scratch({ "a.obl": long, "b.obl": hog, "c.obl": long });
  expect(await shell(`"$0" --max-old-space-size=32 "$1" ${command} . 2>&1`, cwd)).toMatchObject({
    status,
    stdout: expect.stringMatching(output),
  });
});

test.runIf(process.platform === "linux")(
  "under `ulimit -v` the solver names the cause, and its cure works",
  async () => {
    const check = '"$0" "$1" check --budget 1000 a.obl';
    const cwd = scratch({ "a.obl": BEYOND_SOLVER });
    const { stdout } = await shell(`ulimit -v 8000000; ${check}`, cwd);
    const [cure] = /(?<=`ulimit -v`.*)NODE_OPTIONS=[\w-]+/.exec(stdout) ?? [];
    expect(cure).toBeDefined();
    expect((await shell(`ulimit -v 8000000; ${cure} ${check}`, cwd)).stdout).toContain("solver-gave-up");
  },
);

test("the problems of a file are capped, with a note", async () => {
  const text = Array.from({ length: 1500 }, (_, index) => `proc p${index}() { nobody(); }`).join("\n");
  const [{ diagnostics }] = (await checkJson(["a.obl"], scratch({ "a.obl": text }))).files;
  expect([diagnostics.length, diagnostics.at(-1).message]).toEqual([1000, expect.stringMatching(/^501 more problems/)]);
});

test("dist/ proves a program with the solver, far from any node_modules", async () => {
  const cwd = scratch({ "a.obl": givenProgram("signals/ring-buffer.obl") });
  cpSync(join(ROOT, "dist"), join(cwd, "dist"), { recursive: true, filter: (path) => !/\.\d+$/.test(path) });
  expect(await execute(process.execPath, ["dist/obligo.js", "check", "a.obl"], { cwd })).toEqual({
    status: 0,
    stdout: "a.obl: verified\n",
    stderr: "",
  });
});

test("compiled code that is missing, or belongs to another build, is not used", async () => {
  const source = readFileSync(join(ROOT, "dist/cli.js"), "latin1");
  const cwd = scratch({
    "obligo.js": readFileSync(COMMAND),
    "cli.cache": readFileSync(join(ROOT, "dist/cli.cache")),
    // The same length, which is all that V8 compares.
    "cli.js": `//z${source.slice(3).replace('"not verified"', '"NOT VERIFIED"')}`,
  });
  const check = () => execute(process.execPath, ["obligo.js", "check", "-"], { cwd, stdin: "loop skip;" });
  expect((await check()).stdout).toContain("NOT VERIFIED");
  rmSync(join(cwd, "cli.cache"));
  expect((await check()).stdout).toContain("NOT VERIFIED");
});
