// How `pack run` handles files as people save them. The readers' own tests hold the many small cases.
import { closeSync, openSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { gunzipSync, gzipSync } from "node:zlib";
import { ComputeBudgetProgram } from "@solana/web3.js";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { packJson, startPack } from "./support/cli.js";
import { corpusPath, withCorpus } from "./support/corpus.js";
import {
  base58,
  base64,
  blockOf,
  folderWith,
  HEADER,
  jsonLines,
  LEDGER,
  META,
  PAYER,
  pay,
  recipient,
  reply,
  SAVED_AS,
  signed,
  TRANSFERS,
  wallet,
} from "./support/input-samples.js";
import { blockEntries } from "./support/transactions.js";

const CLEAN = jsonLines(...LEDGER);
const unix = process.platform === "win32" ? test.skip : test;

const start = (cwd, words, stdin = "pipe") =>
  startPack(["run", "--workers", 1, "--json", ...words], { cwd, stdio: [stdin, "pipe", "pipe"] });

function run(cwd, words, input) {
  const child = start(cwd, words);
  child.stdin.end(input);
  return child.ended;
}

async function summaryOf(running) {
  const { status, stdout, stderr } = await running;
  assert.is(status, 0, stderr);
  const { received, included, fees, stateHash } = JSON.parse(stdout);
  return { received, included, fees, stateHash };
}

async function assertRefused(running, pattern) {
  const { status, stdout, stderr } = await running;
  assert.equal([status, stdout], [2, ""], stderr);
  assert.match(stderr, pattern);
  assert.not.match(stderr, /^\s+at /m);
}

const linesOf = (content) =>
  content
    .toString()
    .trimEnd()
    .split("\n")
    .map((line) => JSON.parse(line));

test("a ledger gives one result as a file, on standard input, and as a list with account dumps", async () => {
  const list = `${base64(TRANSFERS[0])}\r\n${base58(TRANSFERS[1])}\r\n${base64(TRANSFERS[2])}`;
  const dump = JSON.stringify(wallet(PAYER, 1e9), null, 2);
  const folder = folderWith({
    "clean.jsonl": CLEAN,
    "list.txt": list,
    "accounts/payer.json": dump,
    "all/a.txt": list,
    "all/b.json": dump,
    "all/c.jsonl": jsonLines(HEADER),
  });
  const expected = await summaryOf(run(folder, ["clean.jsonl", "--accounts-out", "final.jsonl"]));
  const balances = Object.fromEntries(
    linesOf(readFileSync(join(folder, "final.jsonl"))).map(({ pubkey, account }) => [
      pubkey,
      account.lamports,
    ]),
  );
  assert.equal([expected.included, balances[PAYER], balances[recipient]], [3, 1e9 - 6e7 - 15_000, 6e7]);

  assert.equal(
    await summaryOf(run(folder, ["-"], SAVED_AS["gzipped UTF-16"](JSON.stringify(LEDGER, null, 4)))),
    expected,
  );
  assert.equal(await summaryOf(run(folder, ["all"])), expected);
  assert.equal(
    await summaryOf(run(folder, ["--account", PAYER, "accounts/payer.json", "list.txt", "--any-blockhash"])),
    expected,
  );

  const { stdout, stderr } = await run(folder, ["list.txt", "--account-dir", "accounts"]);
  assert.equal(JSON.parse(stdout).notIncluded, { BLOCKHASH_NOT_FOUND: 3 });
  assert.match(stderr, /add --any-blockhash/);
});

test("a run's outputs are inputs again", async () => {
  const folder = folderWith({ "in.jsonl": CLEAN });
  const first = await summaryOf(
    run(folder, ["in.jsonl", "--out", "out.jsonl.gz", "--accounts-out", "final.jsonl"]),
  );
  assert.is(
    linesOf(gunzipSync(readFileSync(join(folder, "out.jsonl.gz")))).at(-1).stateHash,
    first.stateHash,
  );
  assert.equal(await summaryOf(run(folder, ["out.jsonl.gz"])), first);
  assert.equal(await summaryOf(run(folder, ["final.jsonl"])), {
    received: 0,
    included: 0,
    fees: 0,
    stateHash: first.stateHash,
  });
});

test("replay verifies each ledger of a folder by itself, however it was saved", async () => {
  const folder = folderWith({ "one.jsonl": jsonLines(...LEDGER.slice(0, 3)), "three.jsonl": CLEAN });
  const [one, three] = await Promise.all(
    ["one", "three"].map((name) => summaryOf(run(folder, [`${name}.jsonl`, "--out", `${name}.out`]))),
  );
  const produced = (name) => readFileSync(join(folder, `${name}.out`), "utf8");
  const saved = folderWith({
    "a.jsonl": SAVED_AS.CRLF(produced("one")),
    "b.gz": SAVED_AS["gzipped UTF-16"](produced("three")),
  });
  const { transactions, ledgers } = await packJson("replay", saved, "--workers", 1);
  assert.equal(
    [transactions, ledgers.map(({ stateHash }) => stateHash)],
    [4, [one.stateHash, three.stateHash]],
  );
});

test("a garbage transaction is left out, and the run goes on", async () => {
  const { status, stdout } = await run(
    folderWith(),
    ["-"],
    CLEAN + jsonLines({ transaction: "AAAA" }, { transaction: "" }, { transaction: "A".repeat(40_000) }),
  );
  const { included, notIncluded } = JSON.parse(stdout);
  assert.equal([status, included, notIncluded], [0, 3, { SANITIZE_FAILURE: 3 }]);
});

test("an old block is packed whole, under its own signatures and fees", async () => {
  const old = signed([
    ComputeBudgetProgram.requestUnits({ units: 300_000, additionalFee: 77 }),
    pay(1),
  ]).serialize();
  const block = blockOf();
  block.transactions.push({ meta: { ...META, fee: 5077 }, transaction: [base64(old), "base64"] });
  const folder = folderWith({ "block.json": jsonLines(reply(block)) });
  const { stderr } = await run(folder, ["block.json", "--results", "results.jsonl"]);
  assert.match(stderr, /block.json:1: today's rules refuse/);
  const results = linesOf(readFileSync(join(folder, "results.jsonl")));
  assert.equal(
    results.map(({ signature, included, fee }) => [signature, included, fee]).sort(),
    [...TRANSFERS, old]
      .map((bytes) => [base58(bytes.subarray(1, 65)), true, bytes === old ? 5077 : 5000])
      .sort(),
  );
});

test("a bad file gives status 2, its place and its cause", async () => {
  const folder = folderWith({
    "cut.jsonl": CLEAN.slice(0, -20),
    "cut.gz": gzipSync(CLEAN).subarray(0, 200),
    "newer.jsonl": '{"ledger":2}',
    "error.json": jsonLines({ jsonrpc: "2.0", error: { code: -32007, message: "skipped" }, id: 1 }),
    "deep.json": "[".repeat(1000),
    "block.json": jsonLines(blockOf()),
    "clean.jsonl": CLEAN,
    "broken.so": "\x7fELF and nothing of use",
  });
  for (const [words, pattern] of [
    [["cut.jsonl"], /cut.jsonl:5: the file ends inside the record/],
    [["cut.gz"], /cut.gz: its gzip data is cut short/],
    [["newer.jsonl"], /newer.jsonl:1: this is a version 2 ledger/],
    [["error.json"], /error.json:1: this is a saved RPC error.*getBlock/],
    [["deep.json"], /deep.json:1: JSON nests over 64 deep/],
    [["missing.json"], /missing.json: cannot be read/],
    [["-"], /\(standard input\): is empty/],
    [["block.json", "clean.jsonl"], /run them apart/],
    [["clean.jsonl", "--account", PAYER], /--account takes two values/],
    [["clean.jsonl", "--bpf-program", recipient.toBase58(), "broken.so"], /broken.so: /],
  ]) {
    await assertRefused(run(folder, words), pattern);
  }
});

unix("an output never replaces an input or another output", async () => {
  const folder = folderWith({ "in/ledger.jsonl": CLEAN, "payer.json": jsonLines(wallet(PAYER, 1)) });
  for (const [words, pattern] of [
    [["in", "--out", "in/../in/ledger.jsonl"], /would overwrite the input/],
    [["in", "--account", "-", "payer.json", "--accounts-out", "payer.json"], /would overwrite the input/],
    [["in", "--plugin", "payer.json", "--out", "payer.json"], /would overwrite the input/],
    [["in", "--policy", "./payer.json", "--out", "payer.json"], /would overwrite the input/],
    [["in", "--out", "a", "--results", "./a"], /are the same file/],
    [["in", "--results", "missing/a"], /its folder does not exist/],
  ]) {
    await assertRefused(run(folder, words), pattern);
  }
  const redirected = openSync(join(folder, "in/ledger.jsonl"), "r");
  await assertRefused(
    start(folder, ["-", "--results", "in/ledger.jsonl"], redirected).ended,
    /input on standard input/,
  );
  closeSync(redirected);
  assert.equal(
    [readdirSync(folder), readFileSync(join(folder, "in/ledger.jsonl"), "utf8")],
    [["in", "payer.json"], CLEAN],
  );
});

const EARLIER = { accounts: "earlier", out: "earlier", results: "earlier" };
const OUTPUTS = ["--out", "out", "--results", "results", "--accounts-out", "accounts"];
const contentsOf = (folder) =>
  Object.fromEntries(readdirSync(folder).map((name) => [name, readFileSync(join(folder, name), "utf8")]));

test("a fault late in a file leaves earlier outputs as they were", async () => {
  const folder = folderWith(EARLIER);
  const long = CLEAN + jsonLines(LEDGER.at(-1)).repeat(2000);
  await assertRefused(
    run(folder, ["-", ...OUTPUTS], `${long}{"transaction":"?"}\n`),
    /:2006: "transaction" is not base64/,
  );
  assert.equal(contentsOf(folder), EARLIER);
});

unix("a killed run leaves earlier outputs as they were", async () => {
  const folder = folderWith(EARLIER);
  const child = start(folder, ["-", ...OUTPUTS]);
  child.stdin.write(CLEAN);
  while (readdirSync(folder).length < 6 && child.exitCode === null) await sleep(20);
  child.kill("SIGKILL");
  assert.is((await child.ended).signal, "SIGKILL");
  const { accounts, out, results } = contentsOf(folder);
  assert.equal({ accounts, out, results }, EARLIER);
});

withCorpus(test)("every real block and transaction packs whole", async () => {
  for (const name of readdirSync(corpusPath("blocks"))) {
    const { received, included } = await summaryOf(run(corpusPath("blocks"), [name]));
    assert.equal([received, included], Array(2).fill(blockEntries(name).length), name);
  }
  const singles = readdirSync(corpusPath("txs")).filter((name) => name.endsWith(".json"));
  assert.is((await summaryOf(run(corpusPath("."), ["txs"]))).included, singles.length);
});

test.run();
