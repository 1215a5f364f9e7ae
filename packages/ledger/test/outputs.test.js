import { execFileSync, spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import {
  chmodSync,
  closeSync,
  linkSync,
  lstatSync,
  mkdirSync,
  mkdtempSync,
  openSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { devNull, tmpdir } from "node:os";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { gunzipSync } from "node:zlib";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { fileWith, folderWith, PAYER } from "../../../test/support/input-samples.js";
import { checkOutputs, InputError, OutputFile } from "../dist/internal.js";
import { MAX_UNPACK_RATIO } from "../dist/text/input-limits.js";

const unix = process.platform === "win32" ? test.skip : test;
const LINES = Array.from({ length: 60_000 }, (_, index) => `line ${index} é\n`);
const refused = (pattern) => (error) => error instanceof InputError && pattern.test(error.message);

function writeAll(path, lines = LINES) {
  const output = new OutputFile(path);
  for (const line of lines) output.write(line);
  output.commit();
}

/** Node's arguments for a process in which `output` is an `OutputFile` at `path`. */
function script(path, body) {
  const module = new URL("../dist/output/output-file.js", import.meta.url);
  return [
    "--input-type=module",
    "-e",
    `import { OutputFile } from "${module}"; const output = new OutputFile(${JSON.stringify(path)}); ${body}`,
  ];
}
// Touching process.stdout makes a pipe non-blocking.
const WRITE_LINES =
  'process.stdout; for (let i = 0; i < 60000; i++) output.write("line " + i + " é\\n"); output.commit();';

test("an earlier output stays until the commit, and after a discard", () => {
  const folder = folderWith({ out: "earlier" });
  const path = join(folder, "out");
  const output = new OutputFile(path);
  for (const line of LINES) output.write(line);
  assert.is(readFileSync(path, "utf8"), "earlier");
  output.discard();
  assert.equal([readdirSync(folder), readFileSync(path, "utf8")], [["out"], "earlier"]);
  writeAll(path);
  assert.equal([readdirSync(folder), readFileSync(path, "utf8")], [["out"], LINES.join("")]);
});

test("a process that crashes leaves the earlier output and nothing else", () => {
  const folder = folderWith({ out: "earlier" });
  assert.is(
    spawnSync(
      process.execPath,
      script(join(folder, "out"), 'output.write("x"); output.flush(); throw new Error()'),
    ).status,
    1,
  );
  assert.equal([readdirSync(folder), readFileSync(join(folder, "out"), "utf8")], [["out"], "earlier"]);
});

test("a .gz name gives gzip, which is never so dense that the reader would refuse it", () => {
  const path = join(folderWith(), "out.gz");
  for (const lines of [LINES, [], ["A".repeat(4e6)]]) {
    writeAll(path, lines);
    assert.ok(gunzipSync(readFileSync(path)).toString() === lines.join(""));
    assert.ok(statSync(path).size * MAX_UNPACK_RATIO > lines.join("").length);
  }
});

unix("a link is written through, even if it dangles, and a private file stays private", () => {
  const folder = folderWith({ "real/old": "earlier" });
  chmodSync(join(folder, "real/old"), 0o600);
  for (const name of ["old", "new"]) {
    symlinkSync(`real/${name}`, join(folder, name));
    writeAll(join(folder, name), ["text"]);
    assert.ok(lstatSync(join(folder, name)).isSymbolicLink());
    assert.is(readFileSync(join(folder, "real", name), "utf8"), "text");
  }
  assert.is(statSync(join(folder, "real/old")).mode & 0o777, 0o600);
});

unix("standard output gets every byte, be it a pipe or a file that is appended to", () => {
  for (const name of ["-", "/dev/stdout"]) {
    assert.ok(
      execFileSync(process.execPath, script(name, WRITE_LINES), { encoding: "utf8" }) === LINES.join(""),
    );
    const path = fileWith("before\n");
    const descriptor = openSync(path, "a");
    execFileSync(process.execPath, script(name, WRITE_LINES), { stdio: ["ignore", descriptor, "inherit"] });
    closeSync(descriptor);
    assert.ok(readFileSync(path, "utf8") === `before\n${LINES.join("")}`);
  }
});

unix("a reader that leaves early is no fault", async () => {
  const child = spawn(process.execPath, script("-", WRITE_LINES));
  child.stdout.destroy();
  assert.equal(await once(child, "exit"), [0, null]);
});

unix("a named pipe is written in place", async () => {
  const path = join(folderWith(), "pipe");
  execFileSync("mkfifo", [path]);
  const received = text(spawn("cat", [path]).stdout);
  writeAll(path, ["text"]);
  assert.is(await received, "text");
  assert.ok(statSync(path).isFIFO());
});

unix("an output never replaces an input, by any name", () => {
  const folder = folderWith({
    "in/a.json": "{}",
    "accounts/b.json": "{}",
    "dump.json": "{}",
    "counter.so": "\x7fELF",
    other: "",
  });
  const at = (name) => `${folder}/${name}`;
  symlinkSync(at("in/a.json"), at("soft"));
  symlinkSync(at("in"), at("through"));
  linkSync(at("in/a.json"), at("hard"));
  const options = { accountDir: [at("accounts")], account: [{ address: PAYER, file: at("dump.json") }] };
  for (const input of ["in", "in/a.json", "soft"]) {
    for (const name of [
      "in/a.json",
      "in/../in/a.json",
      "soft",
      "hard",
      "through/a.json",
      "accounts/b.json",
      "dump.json",
    ]) {
      assert.throws(
        () => checkOutputs({ "--out": at(name) }, [at(input)], options),
        refused(/^--out .* would overwrite the input/),
      );
    }
  }
  assert.throws(() => checkOutputs([at("counter.so")], []), refused(/would overwrite a program/));
  checkOutputs([at("other"), at("in/new.json"), undefined, devNull, devNull], [at("in")], options);
});

unix("two outputs are never one file, even before it exists", () => {
  const folder = folderWith();
  symlinkSync("new", join(folder, "link"));
  for (const other of [`${folder}/./new`, join(folder, "link")]) {
    assert.throws(
      () => checkOutputs({ "--out": join(folder, "new"), "--results": other }, []),
      refused(/--out .* and --results .* are the same file/),
    );
  }
});

test("an output that cannot be written is found before the run", () => {
  const folder = folderWith({ file: "" });
  for (const [path, pattern] of [
    [join(folder, "missing/out"), /its folder does not exist/],
    [join(folder, "file/out"), /cannot be written/],
    [folder, /is a folder/],
    [`${folder}/new/`, /is a folder/],
    ["", /name is empty/],
  ]) {
    assert.throws(() => checkOutputs([path], []), refused(pattern));
    assert.throws(() => new OutputFile(path), refused(pattern));
  }
});

unix("a read-only folder or file is found before the run", () => {
  const folder = mkdtempSync(join(tmpdir(), "ringpack-read-only-"));
  const at = (name) => JSON.stringify(join(folder, name));
  mkdirSync(join(folder, "closed"), 0o555);
  writeFileSync(join(folder, "kept"), "", { mode: 0o444 });
  chmodSync(folder, 0o777);
  // Root may write anywhere, so the child becomes nobody.
  const body = `if (process.getuid() === 0) process.setuid(65534);
    for (const path of [${at("new")}, ${at("kept")}, ${at("closed/new")}]) {
      try { new OutputFile(path).discard(); console.log("writable"); } catch (error) { console.log(error.message); }
    }`;
  const { stdout } = spawnSync(process.execPath, script("-", body), { encoding: "utf8" });
  rmSync(folder, { recursive: true });
  assert.match(
    stdout,
    /^writable\n.*kept: cannot be written: permission denied\n.*new: cannot be written: permission denied\n$/,
  );
});

test.run();
