import { createHash } from "node:crypto";
import { readFileSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { PublicKey } from "@solana/web3.js";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { readInputs } from "#ledger";
import { Feed } from "#runtime";
import { replayLedger } from "#runtime/replay";
import {
  alice,
  BLOCKHASH,
  bob,
  carol,
  pay,
  SOL,
  withBadSignature,
} from "../packages/runtime/test/replay/chain.js";
import { pack, packJson, scratch } from "./support/cli.js";
import { u32, u64 } from "./support/wire.js";

const BUNDLED = fileURLToPath(new URL("../examples/mixed.jsonl.gz", import.meta.url));
// Written by the first release. Every later one must replay it, so never produce it again.
const FIXTURE = fileURLToPath(new URL("./fixtures/produced-v1.jsonl", import.meta.url));
const FIXTURE_HASH = "68wdtDGyUHczyYmCeX6f3vS5sDiiEXZnuuzHe56hnCza";

const linesOf = (path) => readFileSync(path, "utf8").trim().split(/\r?\n/);
const lineOf = (bytes) => JSON.stringify({ transaction: bytes.toString("base64") });

function write(lines, name = "changed.jsonl") {
  writeFileSync(scratch(name), `${lines.join("\n")}\n`);
  return scratch(name);
}

/** Replays in this process, and returns the result or the error. */
async function replayLines(lines, options) {
  const feed = new Feed(readInputs([write(lines)]));
  const ending = await replayLedger(feed, { workers: 1, ...options }).catch((error) => error);
  feed.close();
  return ending;
}

const wallet = ({ publicKey }) =>
  JSON.stringify({ pubkey: publicKey, account: { lamports: SOL, owner: PublicKey.default } });
const HEADER = JSON.stringify({ ledger: 1, blockhashes: [BLOCKHASH] });

/** Lines 0-2 are the start; 3-5 the block of slot 0; 6 is slot 7's record, 7-10 its transactions and 11 its end. */
async function produce(last, ...flags) {
  const block = [pay(alice, carol, SOL / 2), pay(carol, bob, SOL / 4), pay(bob, alice, 2), last];
  const input = [
    HEADER,
    wallet(alice),
    wallet(bob),
    lineOf(pay(alice, bob, 1)),
    '{"slot":7}',
    ...block.map(lineOf),
  ];
  const out = scratch("small.jsonl");
  await packJson("run", write(input), "--out", out, "--policy", "fifo", "--workers", 1, ...flags);
  return linesOf(out);
}
const produced = await produce(pay(bob, alice, 3));
const edited = (start, count, ...lines) => produced.toSpliced(start, count, ...lines);

test("a replay reaches the run's state hash on 1 to 4 workers, with blocks packed to their limits", async () => {
  const out = scratch("produced.jsonl.gz");
  const limits = ["--block-cost-limit", 700_000, "--account-cost-limit", 450_000];
  const run = await packJson("run", BUNDLED, "--out", out, "--workers", 3, ...limits);
  assert.ok(run.slots > 1 && run.failed > 0);
  for (const workers of [1, 2, 3, 4]) {
    const compile = workers % 2 === 0 ? "always" : "never";
    const report = await packJson("replay", out, "--workers", workers, "--compile", compile);
    const { transactions, slots, stateHash, seconds, compiled } = report;
    assert.ok(compile === "always" ? compiled.executed > 0.9 * transactions : compiled.executed === 0);
    assert.equal([transactions, slots, stateHash], [run.included, run.slots, run.stateHash]);
    assert.ok(seconds > 0);
  }
});

test("a wrong block end is reported before any fault in the block that follows directly", async () => {
  const first = produced.slice(0, 6);
  const wrongEnd = first[5].replace(/"stateHash":"\w+"/, `"stateHash":"${BLOCKHASH}"`);
  const oversized = lineOf(Buffer.alloc(5000));
  const faults = [
    [lineOf(withBadSignature(pay(bob, alice, 9))), /slot 1: .*SIGNATURE_FAILURE/],
    [oversized, /:8: .*(SANITIZE_FAILURE|bytes)/],
    // Too far to be read with the first block.
    [`${" ".repeat(200_000)}{not json`, /:8: invalid JSON/],
  ];
  for (const [line, message] of faults) {
    const next = ['{"slot":1}', line, first[5].replace('"slot":0', '"slot":1')];
    const verified = [];
    const onBlock = ({ slot }) => verified.push(slot);
    const wrong = await replayLines([...first.with(5, wrongEnd), ...next], { onBlock });
    assert.match(wrong.message, /:6: slot 0: the block is not the one recorded/);
    assert.equal(verified, []);
    assert.match((await replayLines([...first, ...next], { onBlock })).message, message);
    assert.equal(verified, [0]);
  }
});

test("a ledger of the first release replays, and its hashes are as docs/internals/files.md says", async () => {
  const sha256 = (...parts) =>
    createHash("sha256")
      .update(Buffer.concat(parts.map((part) => Buffer.from(part))))
      .digest();
  const base58 = (bytes) => new PublicKey(bytes).toBase58();
  const keyOf = (address) => new PublicKey(address).toBuffer();
  function hashTree(accounts, depth) {
    if (depth === 2) return sha256(...accounts);
    const bytes = [...new Set(accounts.map((account) => account[depth]))];
    const child = (byte) =>
      hashTree(
        accounts.filter((account) => account[depth] === byte),
        depth + 1,
      );
    return sha256(...bytes.flatMap((byte) => [[byte], child(byte)]));
  }
  const encode = ([address, { owner, lamports, rentEpoch, executable, data }]) =>
    Buffer.of(
      ...keyOf(address),
      ...keyOf(owner),
      ...u64(lamports),
      ...u64(rentEpoch),
      executable ? 1 : 0,
      ...u32(data.length),
      ...data,
    );

  const [header, ...records] = linesOf(FIXTURE).map((line) => JSON.parse(line));
  const events = [];
  const { bank, transactions } = await replayLines(linesOf(FIXTURE), {
    workers: 2,
    logs: true,
    onOutcome: ({ logs }) => events.push(logs.length > 0 ? "logs" : "no logs"),
    onAccount: () => events.push("account"),
    onBlock: ({ slot }) => events.push(slot),
  });
  const runOf = (count) => new Array(count).fill("logs");
  assert.equal(events, [...runOf(10), "account", ...runOf(25), 0, ...runOf(15), 5]);
  assert.equal([transactions, bank.slot, bank.stateHash()], [50, 6, FIXTURE_HASH]);
  assert.is(base58(hashTree([...bank.accounts()].map(encode).sort(Buffer.compare), 0)), FIXTURE_HASH);
  const wires = records.slice(-16, -1).map(({ transaction }) => Buffer.from(transaction, "base64"));
  assert.equal(records.at(-1), {
    slot: 5,
    blockhash: base58(sha256(`ringpack blockhash ${header.blockhashes.at(-1)} 5`)),
    stateHash: FIXTURE_HASH,
    transactionsHash: base58(sha256(...wires.flatMap((bytes) => [u32(bytes.length), bytes]))),
  });
});

test("a ledger of the first release replays with compiled code", async () => {
  const { stateHash, compiled } = await packJson("replay", FIXTURE, "--workers", 2, "--compile", "always");
  assert.is(stateHash, FIXTURE_HASH);
  assert.equal(compiled, { executed: 50, declined: {} });
});

test("a mismatch names the line and the slot, and exits with 1", async () => {
  const { status, stdout, stderr } = await pack("replay", write(edited(10, 1)), "--json");
  assert.equal([status, stdout], [1, ""]);
  assert.match(
    stderr,
    /changed\.jsonl:11: slot 7: the block is not the one recorded\n {2}stateHash: recorded/,
  );
});

for (const [change, lines, message] of [
  ["a changed transaction", edited(9, 1, lineOf(pay(bob, alice, 9))), /slot 7: .*\n {2}stateHash/],
  [
    "a changed signature",
    edited(9, 1, lineOf(withBadSignature(pay(bob, alice, 2)))),
    /:10: slot 7: transaction 2 .*SIGNATURE_FAILURE$/,
  ],
  [
    "a spender moved before its funder",
    edited(7, 2, produced[8], produced[7]),
    /:8: slot 7: transaction 0 .*ACCOUNT_NOT_FOUND/,
  ],
  [
    "a swap that leaves the same accounts",
    edited(9, 2, produced[10], produced[9]),
    /slot 7: .*\n {2}transactionsHash: .*$/,
  ],
  [
    "a transaction of an earlier block",
    edited(9, 0, produced[4]),
    /slot 7: transaction 2 .*ALREADY_PROCESSED/,
  ],
  [
    "a changed starting account",
    edited(1, 1, produced[1].replace(SOL, SOL + 1)),
    /slot 0: .*\n {2}stateHash/,
  ],
  ["a dropped block", edited(3, 3), /slot 7: .*\n {2}stateHash/],
  [
    "a moved block",
    edited(6, 1, '{"slot":8}'),
    /slot 8: .*\n {2}slot: recorded 7, replayed 8\n {2}blockhash/,
  ],
  ["a slot that goes back", edited(6, 1, '{"slot":0}'), /:7: slot 0 is out of order/],
  [
    "a block over the header's limit",
    edited(0, 1, produced[0].replace(/"blockCost":\d+/, '"blockCost":2000')),
    /slot 7: .* over the limit of 2,000/,
  ],
  ["a dropped block end", edited(5, 1), /:6: slot 0 has no block end/],
  ["a file cut short", produced.slice(0, 9), /:9: slot 7 has no block end: .* cut short/],
  ["a record after the last block", [...produced, wallet(carol)], /:13: .*outside any block/],
]) {
  test(`${change} is caught`, async () => {
    const error = await replayLines(lines);
    assert.is(error.name, "LedgerMismatch");
    assert.match(error.message, message);
  });
}

test("a header cannot switch signature checks off", async () => {
  const path = write(await produce(withBadSignature(pay(bob, alice, 3)), "--no-sigverify"));
  const refused = await pack("replay", path, "--workers", 1);
  assert.is(refused.status, 1);
  assert.match(refused.stderr, /slot 7: .*SIGNATURE_FAILURE\n.*add --no-sigverify/);
  const accepted = await pack("replay", path, "--workers", 1, "--no-sigverify");
  assert.is(accepted.status, 0);
  assert.match(accepted.stdout, /Signatures +not checked/);
});

test("empty slots, and a ledger with no block, are valid", async () => {
  const served = await replayLines([...edited(6, 0, '{"slot":2}', '{"slot":7}'), '{"slot":30}']);
  assert.equal([served.transactions, served.slots, served.bank.slot], [5, 2, 30]);
  assert.is((await replayLines(produced.slice(0, 3))).slots, 0);
});

test("a ledger that was never produced is bad usage", async () => {
  const { status, stderr } = await pack("replay", BUNDLED, "--workers", 1);
  assert.is(status, 2);
  assert.match(stderr, /not a produced ledger.*pack run/);
  for (const lines of [[HEADER], [wallet(alice)], [HEADER, '{"slot":1}', produced[4]]]) {
    assert.match((await replayLines(lines)).message, "not a produced ledger");
  }
});

test("a signal ends a replay", async () => {
  const controller = new AbortController();
  const onBlock = () => controller.abort("enough");
  assert.is(await replayLines(produced, { signal: controller.signal, onBlock }), "enough");
});

test.run();
