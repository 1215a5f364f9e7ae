import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { setTimeout } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { ComputeBudgetProgram, Keypair, SystemProgram, Transaction } from "@solana/web3.js";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { progressLine } from "../packages/pack/dist/terminal/progress-bar.js";
import { pack, packJson, readJsonLines, scratch, startPack } from "./support/cli.js";
import { corpusPath, withCorpus } from "./support/corpus.js";
import { blockEntries, MAINNET_BLOCKS } from "./support/transactions.js";

const BUNDLED = fileURLToPath(new URL("../examples/mixed.jsonl.gz", import.meta.url));
const [alice, bob, carol, leader] = [1, 2, 3, 4].map((seed) =>
  Keypair.fromSeed(new Uint8Array(32).fill(seed)),
);
const blockhash = leader.publicKey.toBase58();
const header = { ledger: 1, blockhashes: [blockhash] };
const [results, out, accountsOut] = ["results.jsonl", "out.jsonl", "accounts.jsonl"].map(scratch);
const OUTPUTS = ["--results", results, "--out", out, "--accounts-out", accountsOut];

const wallet = ({ publicKey }, lamports) => ({
  pubkey: publicKey,
  account: { lamports, owner: SystemProgram.programId },
});
const lines = (records) =>
  records.map((record) => `${typeof record === "string" ? record : JSON.stringify(record)}\n`).join("");

function pay(from, to, lamports, ...budget) {
  const transaction = new Transaction({ recentBlockhash: blockhash });
  transaction.add(
    ...budget,
    SystemProgram.transfer({ fromPubkey: from.publicKey, toPubkey: to.publicKey, lamports }),
  );
  transaction.sign(from);
  return { transaction: transaction.serialize().toString("base64") };
}

function ledger(...records) {
  writeFileSync(scratch("ledger.jsonl"), lines(records));
  return scratch("ledger.jsonl");
}

const balances = () =>
  Object.fromEntries(readJsonLines(accountsOut).map(({ pubkey, account }) => [pubkey, account.lamports]));

test("the bundled ledger runs, and its summary, results and outputs agree", async () => {
  const summary = await packJson("run", BUNDLED, ...OUTPUTS);
  const answers = readJsonLines(results);
  const sum = (field) => answers.reduce((total, answer) => total + answer[field], 0);
  assert.equal([summary.received, summary.included, summary.failed, summary.notIncluded], [400, 400, 24, {}]);
  assert.equal([summary.fees, summary.costUnits], [sum("fee"), sum("costUnits")]);
  assert.ok(
    answers.every(({ fee, costUnits, estimate }) => fee === estimate.fee && costUnits <= estimate.costUnits),
  );
  assert.ok(answers.every(({ err, failure }) => (err === null) === (failure === undefined)));
  assert.is(readJsonLines(out).at(-1).stateHash, summary.stateHash);
  assert.is((await packJson("run", accountsOut)).stateHash, summary.stateHash);
  assert.is((await packJson("run", out, "--workers", 1)).stateHash, summary.stateHash);

  const { stdout, stderr } = await pack("run", BUNDLED, "--workers", 3);
  for (const text of [
    "400, of which 24 failed",
    "tx/s",
    "3 threads",
    summary.stateHash,
    "Hottest accounts",
  ]) {
    assert.match(stdout, text);
  }
  assert.match(stdout, /Failures, by program\n +16 {2}1{32}\n +8 {2}Tokenkeg/);
  assert.is(stderr, "");
});

test("a bad transaction gets its reason, and the run goes on", async () => {
  const good = pay(alice, bob, 1e6);
  const forged = Buffer.from(pay(alice, bob, 2e6).transaction, "base64")
    .fill(1, 5, 9)
    .toString("base64");
  const tooDear = pay(alice, bob, 3e6, ComputeBudgetProgram.setComputeUnitLimit({ units: 1e6 }));
  const sixfold = { bundle: [1, 2, 3, 4, 5, 6].map((extra) => pay(alice, bob, 4e6 + extra).transaction) };
  const garbage = [3, 5000].map((length) => ({ transaction: Buffer.alloc(length, 200).toString("base64") }));
  const path = ledger(
    header,
    wallet(alice, 1e9),
    good,
    good,
    { transaction: forged },
    tooDear,
    sixfold,
    ...garbage,
    pay(carol, bob, 1e6),
  );
  const summary = await packJson("run", path, "--block-cost-limit", 500_000, ...OUTPUTS);
  assert.equal(summary.notIncluded, {
    INVALID_BUNDLE: 6,
    SANITIZE_FAILURE: 2,
    ACCOUNT_NOT_FOUND: 1,
    ALREADY_PROCESSED: 1,
    SIGNATURE_FAILURE: 1,
    WOULD_EXCEED_MAX_BLOCK_COST_LIMIT: 1,
  });
  assert.is(readJsonLines(results).length, 13);
  assert.equal(balances(), { [alice.publicKey]: 1e9 - 1e6 - 5000, [bob.publicKey]: 1e6 });
  assert.is((await packJson("run", path, "--no-sigverify")).included, 3);
});

test("when blocks are small the highest priorities come first, wherever they stand in the file", async () => {
  const prices = [3, 9, 1, 7, 5, 8, 2, 6, 4];
  const priced = (price) =>
    pay(alice, bob, 1e6, ComputeBudgetProgram.setComputeUnitPrice({ microLamports: price * 1e6 }));
  const path = ledger(header, wallet(alice, 1e9), ...prices.map(priced));
  const summary = await packJson(
    "run",
    path,
    "--policy",
    "greedy",
    "--account-cost-limit",
    26_000,
    "--results",
    results,
  );
  assert.equal(
    readJsonLines(results).map(({ fee, slot }) => [(fee - 5000) / 6000, slot]),
    [9, 8, 7, 6, 5, 4, 3, 2, 1].map((price, place) => [price, Math.floor(place / 2)]),
  );
  assert.is(summary.slots, 5);
});

test("slot and account records take effect at their place, and the leader is paid", async () => {
  const path = ledger(
    { ...header, slot: 10, leader: leader.publicKey },
    wallet(leader, 1),
    wallet(alice, 1e9),
    pay(alice, bob, 1e6),
    wallet(alice, 5e6),
    pay(alice, bob, 2e6),
    { slot: 13 },
    { bundle: [pay(bob, carol, 1e6).transaction, pay(alice, carol, 1e6).transaction] },
    { slot: 161 },
    pay(alice, bob, 1),
  );
  const summary = await packJson("run", path, ...OUTPUTS);
  assert.equal(
    readJsonLines(results).map(({ slot, reason }) => slot ?? reason),
    [10, 10, 13, 13, "BLOCKHASH_NOT_FOUND"],
  );
  assert.equal(balances(), {
    [alice.publicKey]: 2e6 - 10_000,
    [bob.publicKey]: 2e6 - 5000,
    [carol.publicKey]: 2e6,
    [leader.publicKey]: 10_001,
  });
  assert.equal([summary.slots, (await packJson("run", out)).stateHash], [2, summary.stateHash]);
});

test("fees above 2^53 keep all their digits", async () => {
  const rich = `{"pubkey":"${alice.publicKey}","account":{"lamports":${2n ** 63n},"owner":"${SystemProgram.programId}"}}`;
  const price = ComputeBudgetProgram.setComputeUnitPrice({ microLamports: 2n ** 63n + 1234567n });
  const fee = 5000n + (2n ** 63n + 1234567n + 9n) / 10n;
  const path = ledger(
    header,
    rich,
    pay(alice, bob, 1e6, price, ComputeBudgetProgram.setComputeUnitLimit({ units: 100_000 })),
  );
  assert.match((await pack("run", path, "--json", ...OUTPUTS)).stdout, `"fees":${fee}}`);
  assert.is(readFileSync(results, "utf8").split(`"fee":${fee},`).length, 3);
  assert.match(readFileSync(accountsOut, "utf8"), `"lamports":${2n ** 63n - fee - 1_000_000n},`);
});

test("a file longer than every queue loses nothing", async () => {
  await packJson("generate", "hot", "--transactions", 40_000, "--out", scratch("hot.jsonl"));
  const summary = await packJson(
    "run",
    scratch("hot.jsonl"),
    "--no-sigverify",
    "--buffer-size",
    50,
    "--results",
    results,
  );
  assert.equal([summary.received, summary.included], [40_000, 40_000]);
  assert.is(new Set(readJsonLines(results).map(({ signature }) => signature)).size, 40_000);
});

test("a bad file or bad usage exits with 2, and leaves earlier outputs alone", async () => {
  writeFileSync(results, "earlier");
  const path = ledger(header, wallet(alice, 1e9), pay(alice, bob, 1e6), { slot: 1 }, { transaction: "%%%" });
  const { status, stdout, stderr } = await pack("run", path, "--results", results);
  assert.equal([status, stdout, readFileSync(results, "utf8")], [2, "", "earlier"]);
  assert.ok(stderr.startsWith(`${path}:5: `), stderr);
  assert.not(readdirSync(scratch(".")).some((name) => name.endsWith(".part")));
  const badUsages = [
    [],
    ["run"],
    ["walk"],
    ["run", BUNDLED, "--workers", 0],
    ["run", BUNDLED, "--policy", "best"],
  ];
  for (const words of badUsages) assert.is((await pack(...words)).status, 2, words.join(" "));
  for (const words of [["--help"], ["--version"], ["run", "--help"]])
    assert.is((await pack(...words)).status, 0);
});

test("with results on standard output, the summary goes to standard error", async () => {
  const { stdout, stderr } = await pack(
    "run",
    ledger(header, wallet(alice, 1e9), pay(alice, bob, 1e6)),
    "--results",
    "-",
  );
  assert.ok(JSON.parse(stdout).included);
  assert.match(stderr, /Included +1\n/);
});

test("Ctrl-C finishes the slot and leaves whole outputs, even while the input is silent", async () => {
  const produced = scratch("interrupted.jsonl");
  const child = startPack([
    "run",
    "-",
    "--json",
    "--no-sigverify",
    "--results",
    "-",
    "--out",
    produced,
    "--block-cost-limit",
    200_000,
  ]);
  const template = Buffer.from(pay(alice, bob, 1e6).transaction, "base64");
  const transfers = (first, count) =>
    Array.from({ length: count }, (_, index) => {
      template.writeUInt32LE(1e6 + first + index, template.length - 8);
      return { transaction: template.toString("base64") };
    });
  // The first part fills the output's buffer; the second waits for more input, which never comes.
  child.stdin.write(
    lines([header, wallet(alice, 1e15), ...transfers(0, 1000), { slot: 20 }, ...transfers(1000, 1000)]),
  );
  while (child.output.stdout === "") await setTimeout(10);
  child.kill("SIGINT");
  const { status, stdout, stderr } = await child.ended;
  const summary = JSON.parse(stderr);
  const answers = stdout
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));
  assert.equal([status, summary.interrupted, answers.length], [130, true, summary.received]);
  assert.ok(answers.every(({ included, reason }) => included || reason === "RUNTIME_CLOSED"));
  assert.ok(existsSync(produced));
  const records = readJsonLines(produced);
  assert.is(records.filter(({ transaction }) => transaction).length, summary.included);
  assert.is(records.at(-1).stateHash, summary.stateHash);
});

test("the progress bar shows how much of what was read is done", () => {
  const line = progressLine({ done: 2500, read: 10_000, allRead: false, slot: 3 }, 2);
  assert.is(line, "[######------------------] 2,500 of 10,000+, slot 3, 1,250 tx/s");
});

for (const name of MAINNET_BLOCKS) {
  withCorpus(test)(
    `${name} packs whole, with the recorded outcomes, and says that it is a simulation`,
    async () => {
      const { stdout } = await pack(
        "run",
        corpusPath(`blocks/${name}`),
        "--nanoseconds-per-unit",
        1,
        "--results",
        results,
      );
      assert.match(stdout, /simulation/);
      const key = ({ fee, err }) => JSON.stringify([fee, err]);
      const answers = readJsonLines(results);
      const entries = blockEntries(name);
      assert.equal(answers.map(key).sort(), entries.map(({ meta }) => key(meta)).sort());
      assert.ok(answers.every(({ err, failure }) => !err?.InstructionError || failure.programAddress));
      if (!name.includes("432104870")) return;
      const estimates = new Map(answers.map(({ signature, estimate }) => [signature, estimate.fee]));
      assert.equal(
        entries.map(({ transaction }) => estimates.get(transaction.signatures[0])),
        entries.map(({ meta }) => meta.fee),
      );
      assert.is(estimates.size, 1194);
    },
  );
}

withCorpus(test)("recorded blocks have no ledger to write", async () => {
  const { status, stderr } = await pack("run", corpusPath(`blocks/${MAINNET_BLOCKS[0]}`), "--out", out);
  assert.equal([status, /no accounts.*--out/.test(stderr)], [2, true]);
});

test.run();
