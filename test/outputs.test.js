// No command loses an output, harms another command's file, or leaves one half made.
import { once } from "node:events";
import { existsSync, linkSync, mkdirSync, openSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { pack, scratch, startPack } from "./support/cli.js";
import { startServer, until } from "./support/server.js";

const onLinux = process.platform === "linux" ? test : test.skip;
const LEDGER = scratch("ledger.jsonl");
const RUN = ["run", "--workers", 1];

let folders = 0;
function newFolder(files = {}) {
  const cwd = scratch(`folder-${folders++}`);
  mkdirSync(cwd);
  for (const [name, text] of Object.entries(files)) writeFileSync(join(cwd, name), text);
  return { cwd, list: () => readdirSync(cwd).sort(), read: (name) => readFileSync(join(cwd, name), "utf8") };
}
const logTo = (path) => JSON.stringify({ module: "json-lines", config: { path } });

async function refused(words, options, pattern) {
  const { status, stderr } = await startPack(words, options).ended;
  assert.match(stderr, pattern);
  assert.is(status, 2);
}

test.before(async () => {
  await pack("generate", "transfers", "--transactions", 40, "--out", LEDGER);
  writeFileSync(LEDGER, readFileSync(LEDGER, "utf8").replace('{"ledger":1', '{"note":"warns","ledger":1'));
});

onLinux("a server's ledger and its plugin's file are refused as outputs, under any name", async () => {
  const { cwd, read } = newFolder({ "log.json": logTo("link.jsonl") });
  const server = await startServer(["--out", "chain.jsonl", "--plugin", "json-lines"], { cwd });
  linkSync(join(cwd, "chain.jsonl"), join(cwd, "link.jsonl"));
  const serving = /a running `pack serve` is writing this ledger/;
  await refused([...RUN, LEDGER, "--out", "chain.jsonl"], { cwd }, serving);
  await refused(["generate", "transfers", "--out", "link.jsonl"], { cwd }, serving);
  await refused([...RUN, LEDGER, "--plugin", "log.json"], { cwd }, serving);
  await refused(["compare", LEDGER, "--html", "events.jsonl"], { cwd }, /is appending to this file/);
  assert.is((await server.stop("SIGHUP")).status, 0);
  assert.match(read("chain.jsonl"), '"served":true');
});

test("a plugin's file may be neither an input nor another output, and its module is an input", async () => {
  const files = { "log.json": logTo(LEDGER), "mine.json": '{"module":"mine.mjs"}', "mine.mjs": "" };
  const { cwd, list } = newFolder(files);
  const run = [...RUN, LEDGER, "--plugin"];
  await refused([...run, "log.json"], { cwd }, /plugin's output .* would overwrite the input/);
  await refused([...run, "mine.json", "--results", "mine.mjs"], { cwd }, /would overwrite the input/);
  await refused(["serve", "--plugin", "json-lines", "--out", "events.jsonl"], { cwd }, /are the same file/);
  assert.equal(list(), Object.keys(files));
});

onLinux(
  "an unfinished output is in use, a signal removes it, and so does the next run after a kill",
  async () => {
    const { cwd, list, read } = newFolder({ "out.jsonl": "earlier" });
    for (const signal of ["SIGKILL", "SIGHUP", "SIGQUIT"]) {
      const before = list().join();
      const child = startPack([...RUN, "-", "--out", "out.jsonl"], { cwd });
      await until(() => list().length === 2 && list().join() !== before);
      if (signal === "SIGHUP")
        await refused(["generate", "transfers", "--out", "out.jsonl"], { cwd }, /is writing this file/);
      child.kill(signal);
      await child.ended;
      assert.is(list().length, signal === "SIGKILL" ? 2 : 1);
      assert.is(read("out.jsonl"), "earlier");
    }
  },
);

test("a server that fails to start leaves no ledger for the next start to resume", async () => {
  const taken = createServer().listen(0, "127.0.0.1");
  await once(taken, "listening");
  const { cwd, list } = newFolder();
  const words = ["serve", "--workers", 1, "--rpc-port", taken.address().port, "--out", "chain.jsonl"];
  const { stderr } = await startPack(words, { cwd }).ended;
  taken.close();
  assert.match(stderr, "it is in use");
  assert.equal(list(), []);
});

onLinux("a closed or full standard stream costs no output, and prints no stack trace", async () => {
  const { cwd, read } = newFolder({ "p.mjs": "export const transactionResult = () => console.log(1);" });
  const closed = startPack([...RUN, LEDGER, "--out", "a.jsonl", "--plugin", "./p.mjs"], { cwd });
  closed.stdout.destroy();
  closed.stderr.destroy();
  assert.is((await closed.ended).status, 0);
  for (const more of [[], ["--results", "-"]]) {
    const stdio = ["ignore", openSync("/dev/full", "w"), "pipe"];
    const out = `b${more.length}.jsonl`;
    const { status, stderr } = await startPack([...RUN, LEDGER, "--out", out, ...more], { cwd, stdio }).ended;
    assert.match(stderr, /standard output: cannot be written: no space left on device\n$/);
    assert.is(status, 1);
    assert.is(read(out).length, read("a.jsonl").length);
  }
});

test("outputs are in place before a slow plugin is waited for, and Ctrl-C says what it waits for", async () => {
  const { cwd } = newFolder({
    "slow.mjs": "export const transactionResult = () => new Promise((done) => setTimeout(done, 5000));",
    "slow.json": '{"module":"slow.mjs","queueSize":64,"timeoutMs":60000}',
  });
  const child = startPack([...RUN, LEDGER, "--out", "out.jsonl", "--plugin", "slow.json"], { cwd });
  await until(() => existsSync(join(cwd, "out.jsonl")));
  child.kill("SIGINT");
  await until(() => child.output.stderr.includes("plugin slow.mjs still has events to handle"));
  child.kill("SIGINT");
  assert.is((await child.ended).status, 130);
});

test("escape codes in names and values reach the terminal as text", async () => {
  const name = "a\x1b[2J\x9b.jsonl";
  const { cwd } = newFolder();
  for (const words of [
    ["generate", "transfers", "--transactions", 1, "--out", name],
    ["replay", name],
    ["run", name, "--workers", name],
  ]) {
    const { stdout, stderr } = await startPack(words, { cwd }).ended;
    assert.match(stdout + stderr, "a\\u001b[2J\\u009b.jsonl");
    assert.not.ok((stdout + stderr).includes("\x1b"));
  }
});

test("a URL in the wrong place is quoted without its key", async () => {
  const url = "http://me:SECRET@127.0.0.1:1/SECRET?key=SECRET";
  await refused(["replay", LEDGER, `--url=${url}`], {}, "unknown option '--url=http://127.0.0.1:1/...'");
  await refused(["run", url], {}, /^http:\/\/127.0.0.1:1\/\.\.\.: cannot be read/);
});

test.run();
