// Where `pack serve` starts from, and what its ledger survives. KILLS sets how often it is killed.
import { deepStrictEqual as equal, match, ok, rejects } from "node:assert/strict";
import { appendFileSync, existsSync, linkSync, readFileSync, writeFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { Keypair } from "@solana/web3.js";
import fc from "fast-check";
import { test } from "uvu";
import { pack, packJson, readJsonLines, scratch } from "./support/cli.js";
import { openSocket, payment, signed, startServer, until } from "./support/server.js";

const SOL = 1e9;
const KILLS = Number(process.env.KILLS ?? 2);
const someone = () => String(Keypair.generate().publicKey);
const refusal = (...words) => pack("serve", "--rpc-port", 0, "--workers", 1, ...words);
const balanceOf = async (server, address, commitment) =>
  (await server.call("getBalance", address, { commitment })).value;

/** A stopped server's ledger, with one airdrop. */
const served = scratch("served.jsonl");
const recipient = someone();
let servedText;

test.before(async () => {
  const server = await startServer(["--out", served]);
  await server.confirm(await server.call("requestAirdrop", recipient, SOL));
  await server.stop();
  servedText = readFileSync(served, "utf8");
});

test("after kill -9 at random moments, all that was confirmed or handed out still holds", async () => {
  const ledger = scratch("killed.jsonl");
  const wallet = someone();
  const told = { slot: 0, balance: 0, signatures: new Map(), hashes: new Map(), blocks: new Map() };
  async function check(server) {
    ok(server.slot >= told.slot);
    const balance = await balanceOf(server, wallet);
    ok(balance >= told.balance);
    equal(balance, SOL * (await server.call("getTransactionCount")));
    for (const [signature, slot] of told.signatures) equal((await server.statusOf(signature))?.slot, slot);
    for (const [slot, hash] of told.hashes)
      equal((await server.call("getBlock", slot, { transactionDetails: "none" })).blockhash, hash);
    for (const [slot, block] of told.blocks) equal(await server.call("getBlock", slot), block);
  }
  async function pay(server) {
    const signature = await server.confirm(await server.call("requestAirdrop", wallet, SOL));
    told.signatures.set(signature, (await server.statusOf(signature)).slot);
  }
  async function watch(server) {
    const { context, value } = await server.call("getLatestBlockhash");
    told.hashes.set(context.slot, value.blockhash);
    told.slot = await server.call("getSlot", { commitment: "processed" });
    told.balance = await balanceOf(server, wallet, "confirmed");
    told.blocks.set(context.slot, await server.call("getBlock", context.slot));
  }
  // Only a request that the kill cut off may fail.
  async function repeat(step, server) {
    try {
      for (;;) await step(server);
    } catch (error) {
      ok(error instanceof TypeError && server.child.killed, error);
    }
  }

  const words = ["--out", ledger, "--slot-ms", 20];
  for (const [round, delay] of fc.sample(fc.nat(150), { seed: 6, numRuns: KILLS }).entries()) {
    const server = await startServer(words);
    await check(server);
    await pay(server);
    // Some rounds end in empty slots, of which only `watch` is told.
    const payers = Array(round % 3 === 1 ? 0 : 12).fill(pay);
    const clients = Promise.all([watch, ...payers].map((step) => repeat(step, server)));
    await sleep(100 + delay);
    await server.stop("SIGKILL");
    await clients;
  }
  const server = await startServer(words);
  await check(server);
  const transactions = await server.call("getTransactionCount");
  await server.stop("SIGKILL");
  equal((await packJson("replay", ledger)).transactions, transactions);
});

test("no client sees the open slot, and Ctrl-C ends it", async () => {
  const words = ["--out", scratch("open.jsonl"), "--slot-ms", 60_000];
  const first = await startServer(words);
  const payer = Keypair.generate();
  const signature = await first.call("requestAirdrop", payer.publicKey, SOL);
  const included = (count) =>
    until(async () => (await first.metric("ringpack_transactions_included_total")) === count);
  await included(1);
  equal(await first.metric("ringpack_wait_seconds_count"), 1);
  equal(await first.metric('ringpack_deferrals_total{cause="overtaken"}'), 0);
  equal([await first.statusOf(signature), await balanceOf(first, payer.publicKey, "processed")], [null, 0]);
  equal(await first.call("getSlot", { commitment: "processed" }), first.slot - 1);
  equal(
    [
      await first.call("getTransaction", signature),
      await first.call("getSignaturesForAddress", payer.publicKey),
    ],
    [null, []],
  );
  const wire = await signed(first, [payment(payer, payer.publicKey, 1)], [payer]);
  const sent = await first.call("sendTransaction", wire, { encoding: "base64" });
  await included(2);
  equal(await first.call("sendTransaction", wire, { encoding: "base64" }), sent);
  equal((await first.stop()).status, 0);

  const second = await startServer(words);
  equal(await balanceOf(second, payer.publicKey), SOL - 5000);
  await rejects(second.call("sendTransaction", wire, { encoding: "base64" }), /already been processed/);
  await second.stop();
});

test("a torn last block is cut off, and the chain goes on", async () => {
  const ledger = scratch("torn.jsonl");
  writeFileSync(ledger, servedText.slice(0, servedText.lastIndexOf('"stateHash"')));
  const server = await startServer(["--out", ledger]);
  equal(await balanceOf(server, recipient), 0);
  await server.confirm(await server.call("requestAirdrop", recipient, SOL));
  match((await server.stop()).stderr, /cut off an unfinished block/);
  equal(readJsonLines(ledger).filter((record) => record.transaction).length, 1);
});

test("a file that is not ours, or not as we left it, is refused and untouched", async () => {
  const cases = [
    [servedText.replace(',"served":true', ""), 2, /not a ledger as `pack serve` writes it/],
    [servedText.replace(/"lamports":\d+/, '"lamports":1'), 1, /not the one recorded/],
    [servedText, 2, /--no-sigverify differs/, "--no-sigverify"],
  ];
  for (const [text, status, message, ...words] of cases) {
    const ledger = scratch("refused.jsonl");
    writeFileSync(ledger, text);
    const ended = await refusal("--out", ledger, ...words);
    match(ended.stderr, message);
    equal([ended.status, readFileSync(ledger, "utf8")], [status, text]);
  }
  for (const words of [
    ["--out", scratch("new.gz")],
    [scratch("missing"), "--out", scratch("new.jsonl")],
  ]) {
    equal([(await refusal(...words)).status, existsSync(words.at(-1))], [2, false]);
  }
});

test("two servers cannot share a file, and one stops rather than confirm into a file that was changed", async () => {
  const ledger = scratch("shared.jsonl");
  const server = await startServer(["--out", ledger]);
  linkSync(ledger, scratch("alias.jsonl"));
  const second = await refusal("--out", scratch("alias.jsonl"));
  match(second.stderr, /another `pack serve` is writing this ledger/);
  equal(second.status, 2);

  appendFileSync(ledger, "\n");
  await rejects(
    async () => server.confirm(await server.call("requestAirdrop", recipient, SOL)),
    /fetch failed/,
  );
  const { status, stderr } = await server.child.ended;
  match(stderr, /shared.jsonl: cannot be written: another program has changed it/);
  equal(status, 1);
});

test("nothing is confirmed while its block is being synced, or once that has failed", async () => {
  const [ledger, badDisk] = [scratch("unsynced.jsonl"), scratch("bad-disk.cjs")];
  writeFileSync(
    badDisk,
    `const fs = require("node:fs");
     fs.promises.open(__filename).then((handle) => {
       handle.constructor.prototype.datasync = async () => {
         if (!fs.readFileSync(${JSON.stringify(ledger)}, "utf8").includes('"transaction"')) return;
         await new Promise((resolve) => setTimeout(resolve, 300));
         throw new Error("the disk is bad");
       };
       return handle.close();
     });`,
  );
  const env = { ...process.env, NODE_OPTIONS: `--require ${JSON.stringify(badDisk)}` };
  const server = await startServer(["--out", ledger], { env });
  const { request, messages } = await openSocket(server.webSocket);
  await request("accountSubscribe", recipient);
  await Promise.all([
    rejects(
      until(() => balanceOf(server, recipient)),
      /fetch failed/,
    ),
    rejects(async () => server.confirm(await server.call("requestAirdrop", recipient, SOL)), /fetch failed/),
  ]);
  const { status, stderr } = await server.child.ended;
  match(stderr, /cannot be written: the disk is bad/);
  equal([status, messages.length], [1, 1]);
});

test("an input ledger is run first, a produced one is replayed, and --accounts-only does neither", async () => {
  const [input, produced, final] = ["input.jsonl", "produced.jsonl", "final.jsonl"].map(scratch);
  await pack("generate", "mixed", "--transactions", 200, "--accounts", 20, "--seed", 1, "--out", input);
  const { included } = await packJson(
    "run",
    input,
    "--out",
    produced,
    "--accounts-out",
    final,
    "--workers",
    1,
  );
  const accountsIn = (file) =>
    readJsonLines(file)
      .filter((record) => record.pubkey)
      .slice(0, 100);

  for (const [words, count, expected] of [
    [[input], included],
    [[produced], included, final],
    [[input, "--accounts-only"], 0, input],
  ]) {
    const out = scratch(`from-${words.length}-${Boolean(expected)}.jsonl`);
    const server = await startServer([...words, "--out", out]);
    equal(await server.call("getTransactionCount"), count);
    if (expected) {
      const records = accountsIn(expected);
      const { value } = await server.call(
        "getMultipleAccounts",
        records.map(({ pubkey }) => pubkey),
      );
      equal(
        value,
        records.map(({ account }) => account),
      );
    }
    await server.confirm(await server.call("requestAirdrop", recipient, SOL));
    await server.stop();
    if (count > 0) equal((await packJson("replay", out, "--workers", 1)).transactions, count + 1);
  }
});

test.run();
