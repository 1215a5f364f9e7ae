// A `Runtime` as a test runner uses it: helpers, snapshots, and the RPC server on the same chain.
import { deepStrictEqual as equal, ok, rejects } from "node:assert/strict";
import { execFile } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:net";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import * as token from "@solana/spl-token";
import {
  Connection,
  Keypair,
  SYSVAR_CLOCK_PUBKEY,
  sendAndConfirmTransaction,
  Transaction,
} from "@solana/web3.js";
import { Runtime } from "ringpack";
import { test } from "uvu";
import { alice, bob, pay, SOL, transfer } from "../packages/runtime/test/replay/chain.js";
import { readJsonLines, scratch } from "./support/cli.js";
import { until } from "./support/server.js";

const runtime = await Runtime.start({ workers: 1 });
const someone = () => Keypair.generate();
const submit = (to, lamports, options) =>
  runtime.submit(pay(alice, to, lamports, runtime.blockhash), options);
const timeOf = ({ data }) => Number(Buffer.from(data).readBigInt64LE(32));
let beforeListening;
let expired;
let connection;

test("airdrops add up, and leave the rest of an account as it is", async () => {
  equal(await runtime.getBalance(alice.publicKey), 0n);
  await Promise.all([
    runtime.airdrop(alice.publicKey, 50 * SOL),
    runtime.airdrop(alice.publicKey, 50n * 10n ** 9n),
  ]);
  equal(await runtime.getBalance(alice.publicKey), 100n * 10n ** 9n);

  const { publicKey } = someone();
  await runtime.setAccount(publicKey, { lamports: 1, data: Uint8Array.of(7), owner: bob.publicKey });
  const account = await runtime.getAccount(publicKey);
  await runtime.airdrop(publicKey, 2);
  equal(await runtime.getAccount(publicKey), { ...account, lamports: 3n });
  await rejects(runtime.airdrop(publicKey, 2n ** 64n - 1n), /balance afterwards/);
  await rejects(runtime.airdrop(publicKey, -1), /lamports must be/);
});

test("the rent minimum is the least that a transfer may leave", async () => {
  const minimum = await runtime.getMinimumBalanceForRentExemption(0);
  ok((await submit(someone(), minimum - 1n)).err.InsufficientFundsForRent);
  equal((await submit(someone(), minimum)).err, null);
});

test("a restore takes accounts, slot, Clock and seen signatures back, many times", async () => {
  const [seen, fresh] = [1, 2].map((count) => pay(alice, bob, count * SOL, runtime.blockhash));
  const state = async () => [
    runtime.slot,
    runtime.blockhash,
    await runtime.stateHash(),
    await runtime.getAccount(SYSVAR_CLOCK_PUBKEY),
  ];
  void runtime.submit(seen);
  beforeListening = await runtime.snapshot();
  const expected = await state();
  for (let round = 0; round < 3; round++) {
    equal((await runtime.submit(seen)).reason, "ALREADY_PROCESSED");
    equal((await runtime.submit(fresh)).slot, beforeListening.slot);
    await runtime.advanceSlot(1000);
    await runtime.restore(beforeListening);
    equal(await state(), expected);
  }
  await rejects(runtime.restore({ slot: 0 }), /one that this runtime took/);
});

test("a port that is taken is an error, after which the runtime can still listen", async () => {
  expired = pay(alice, bob, 3 * SOL, runtime.blockhash);
  await runtime.advanceSlot(200);
  const taken = createServer().listen(0, "127.0.0.1");
  await once(taken, "listening");
  await rejects(runtime.listen({ rpcPort: taken.address().port }), { code: "ERR_LISTEN_FAILED" });
  taken.close();
  const { rpc, webSocket } = await runtime.listen({ rpcPort: 0 });
  connection = new Connection(rpc, { wsEndpoint: webSocket });
  await rejects(runtime.listen(), /listening already/);
});

test("what the runtime does shows in RPC at once, and the other way round", async () => {
  const to = someone();
  await runtime.airdrop(to.publicKey, SOL);
  equal(await connection.getBalance(to.publicKey), SOL);
  const { signature, slot, logs } = await submit(to, SOL);
  equal(logs, undefined);
  const read = await connection.getTransaction(signature);
  equal([read.slot, read.meta.postBalances[1], read.meta.logMessages.length], [slot, 2 * SOL, 2]);
  ok(Math.abs(read.blockTime - Date.now() / 1000) < 600);

  await connection.confirmTransaction(await connection.requestAirdrop(to.publicKey, SOL));
  equal(await runtime.getBalance(to.publicKey), 3n * 10n ** 9n);
  const mint = await token.createMint(connection, alice, alice.publicKey, null, 0);
  const { address } = await token.getOrCreateAssociatedTokenAccount(connection, alice, mint, to.publicKey);
  equal((await runtime.getAccount(address)).owner, String(token.TOKEN_PROGRAM_ID));
  await rejects(connection.getBlock(0), /cleaned up/);
});

const send = (to, lamports) =>
  sendAndConfirmTransaction(connection, new Transaction().add(transfer(alice, to, lamports)), [alice]);

test("a blockhash outlasts hundreds of instant slots, which do not hurry the Clock", async () => {
  const signed = pay(alice, bob, 4 * SOL, runtime.blockhash);
  const { lastValidBlockHeight } = await connection.getLatestBlockhash();
  for (let count = 0; count < 400; count++) await runtime.advanceSlot();
  ok(timeOf(await runtime.getAccount(SYSVAR_CLOCK_PUBKEY)) <= Date.now() / 1000 + 1);
  equal((await runtime.submit(signed)).err, null);
  equal((await runtime.submit(expired)).reason, "BLOCKHASH_NOT_FOUND");

  const snapshot = await runtime.snapshot();
  const late = pay(alice, bob, 5 * SOL, (await connection.getLatestBlockhash()).blockhash);
  await runtime.advanceSlot(lastValidBlockHeight + 1000);
  equal((await runtime.submit(late)).reason, "BLOCKHASH_NOT_FOUND");
  ok((await connection.isBlockhashValid((await connection.getLatestBlockhash()).blockhash)).value);
  await runtime.restore(snapshot);
});

test("after a restore, RPC tells of the restored chain alone, and a client's blockhash still serves", async () => {
  const to = someone();
  const statuses = async (...signatures) =>
    (await connection.getSignatureStatuses(signatures)).value.map((status) => status !== null);
  const notified = [];
  const subscription = connection.onAccountChange(to.publicKey, ({ lamports }) => notified.push(lamports));
  const kept = await send(to, SOL);
  const [first, count] = [await runtime.snapshot(), await connection.getTransactionCount()];
  const undone = await send(to, 2 * SOL);
  const second = await runtime.snapshot();
  const signedLater = pay(alice, to, 4 * SOL, runtime.blockhash);

  await runtime.restore(first);
  equal([await connection.getBalance(to.publicKey), await connection.getTransactionCount()], [SOL, count]);
  equal(await statuses(kept, undone), [true, false]);
  const other = await connection.sendRawTransaction(signedLater);
  await connection.confirmTransaction(other);
  const listed = await connection.getSignaturesForAddress(to.publicKey);
  equal(
    listed.map(({ signature }) => signature),
    [other, kept],
  );
  await until(() => notified.at(-1) === 5 * SOL);
  equal(notified.slice(-3), [3 * SOL, SOL, 5 * SOL]);
  await connection.removeAccountChangeListener(subscription);

  // The history of the other branch is gone, and RPC says so.
  await runtime.restore(second);
  equal([await connection.getBalance(to.publicKey), await statuses(other)], [3 * SOL, [false]]);
  equal(await connection.getFirstAvailableBlock(), second.slot);
  const { signature } = await submit(to, 6 * SOL);
  equal(await statuses(signature), [true]);
});

test("a snapshot from before listening can be restored too", async () => {
  await runtime.restore(beforeListening);
  const to = someone();
  await connection.confirmTransaction(await connection.requestAirdrop(to.publicKey, SOL));
  equal([await connection.getBalance(to.publicKey), await connection.getBalance(bob.publicKey)], [SOL, SOL]);
});

test("disposing of a runtime closes it and its ports", async () => {
  await runtime[Symbol.asyncDispose]();
  await rejects(runtime.snapshot(), { code: "ERR_CLOSED" });
  await rejects(connection.getSlot(), /fetch failed|ECONN|socket/i);
});

test("a runtime that was never closed finishes its work, and then lets the process exit", async () => {
  const plugin = { module: "json-lines", config: { path: scratch("events.jsonl") } };
  const script = `
    import { Runtime } from "ringpack";
    import { alice, bob, pay, START } from "./packages/runtime/test/replay/chain.js";
    const runtime = await Runtime.start({ ...START, workers: 1, plugins: [${JSON.stringify(plugin)}] });
    await new Promise((resolve) => setTimeout(resolve, 20));
    console.log((await runtime.simulate(pay(alice, bob, 1))).err);
    await runtime.stream([pay(alice, bob, 2)]).next();
    runtime.submit(pay(alice, bob, 3)).then(({ included }) => console.log(included));`;
  const options = { cwd: fileURLToPath(new URL("..", import.meta.url)), timeout: 120_000 };
  const { stdout } = await promisify(execFile)(
    process.execPath,
    ["--input-type=module", "-e", script],
    options,
  );
  equal(stdout, "null\ntrue\n");
  equal(readJsonLines(plugin.config.path).filter(({ signature }) => signature).length, 2);
});

test.run();
