// --url, --clone and --fork. The cluster is a runtime's RPC server, behind a proxy that adds faults.
import { rejects } from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import {
  AddressLookupTableAccount,
  AddressLookupTableProgram,
  Keypair,
  PublicKey,
  TransactionMessage,
  VersionedTransaction,
} from "@solana/web3.js";
import { Runtime } from "ringpack";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { Address } from "#bindings";
import { pack, packJson, readJsonLines, scratch } from "./support/cli.js";
import { API_KEY, startFaultyEndpoint } from "./support/faulty-endpoint.js";
import { openGenerated } from "./support/generated.js";
import { payment, signed, startServer, until } from "./support/server.js";

const [SLOT, TIME, SOL] = [5000, 1_700_000_000, 1_000_000_000n];
const [alice, bob, carol] = [1, 2, 3].map((byte) => Keypair.fromSeed(new Uint8Array(32).fill(byte)));
const addressOf = (byte) => new PublicKey(new Uint8Array(32).fill(byte));
const [ABSENT, TABLE, NAMED] = [10, 11, 12].map(addressOf);
const base64 = (bytes) => Buffer.from(bytes).toString("base64");

/** A table of one address, last extended in a slot that no fork here reaches. */
function tableAccount() {
  const data = Buffer.alloc(56 + 32);
  data.writeUInt32LE(1, 0);
  data.writeBigUInt64LE(2n ** 64n - 1n, 4);
  data.writeBigUInt64LE(BigInt(SLOT) * 1000n, 12);
  data.set(NAMED.toBytes(), 56);
  return { lamports: SOL, data, owner: Address.LOOKUP_TABLE_PROGRAM };
}

function transactionOf(recentBlockhash, payer, instructions, tables = {}) {
  const lookups = Object.entries(tables).map(
    ([key, addresses]) => new AddressLookupTableAccount({ key: new PublicKey(key), state: { addresses } }),
  );
  const message = new TransactionMessage({ payerKey: payer.publicKey, recentBlockhash, instructions });
  const transaction = new VersionedTransaction(message.compileToV0Message(lookups));
  transaction.sign([payer]);
  return transaction;
}

const pay = (chain, from, to, lamports, tables) =>
  transactionOf(chain.blockhash, from, [payment(from, to, lamports)], tables);

let cluster;
let endpoint;
let generated;
let fork;
const asked = () =>
  endpoint.calls.flatMap(({ method, params }) => (method === "getMultipleAccounts" ? params[0] : []));
const asks = (params, key) => Array.isArray(params[0]) && params[0].includes(key.toBase58());

test.before(async () => {
  const [mixed, swaps] = await Promise.all(
    ["mixed", "swaps"].map((workload) =>
      openGenerated({
        workload,
        transactions: 60,
        accounts: 100,
        seed: workload.length + workload.charCodeAt(0),
      }),
    ),
  );
  generated = {
    blockhashes: [...mixed.blockhashes, ...swaps.blockhashes],
    accounts: { ...mixed.accounts, ...swaps.accounts },
    programs: { ...mixed.programs, ...swaps.programs },
    transactions: [...mixed.transactions, ...swaps.transactions],
  };
  const wallets = [alice.publicKey, bob.publicKey, carol.publicKey, NAMED].map((key) => [
    key,
    { lamports: SOL },
  ]);
  const accounts = [...Object.entries(generated.accounts), ...wallets, [TABLE, tableAccount()]];
  cluster = await Runtime.start({
    workers: 1,
    slot: SLOT,
    unixTime: TIME,
    accounts,
    programs: generated.programs,
  });
  endpoint = await startFaultyEndpoint((await cluster.listen({ rpcPort: 0 })).rpc);
  fork = await Runtime.start({ workers: 1, url: endpoint.url, fork: true });
  fork.start = await fork.snapshot();
});
test.before.each(() => void endpoint.reset());
test.after.each(() => assert.ok(endpoint.calls.every(({ method }) => /^get/.test(method))));
test.after(async () => {
  await Promise.all([fork.close(), cluster.close()]);
  endpoint.close();
});

test("a fork starts at the cluster's slot and time, with a blockhash that the cluster does not accept", async () => {
  const clock = Buffer.from((await fork.getAccount(Address.CLOCK_SYSVAR)).data);
  assert.ok(fork.slot > SLOT && fork.slot <= cluster.slot);
  assert.ok(Math.abs(Number(clock.readBigInt64LE(32)) - TIME) < 600);
  assert.is((await cluster.simulate(pay(fork, carol, NAMED, 1))).err, "BlockhashNotFound");
});

test("a failed or malformed fetch is not taken for an absent account, and is made again", async () => {
  const replies = [
    401,
    { result: { context: { slot: SLOT }, value: [] } },
    { result: { context: { slot: SLOT }, value: [{ lamports: 1 }] } },
  ];
  for (const reply of replies) {
    endpoint.fault = () => reply;
    await rejects(
      fork.getBalance(carol.publicKey),
      ({ code, message }) => code === "ERR_RPC_FAILED" && !message.includes(API_KEY),
    );
  }
  const transfer = pay(fork, carol, carol.publicKey, 1);
  assert.is((await fork.submit(transfer)).reason, "ACCOUNT_FETCH_FAILED");
  const faults = [429, 503, "drop"];
  endpoint.fault = () => faults.shift();
  assert.is((await fork.submit(transfer)).err, null);
});

test("other transactions run while one waits for its accounts, and what is set meanwhile is kept", async () => {
  await fork.getBalance(carol.publicKey);
  const [slow, kept] = [20, 21].map(addressOf);
  let answer;
  const answered = new Promise((resolve) => (answer = resolve));
  endpoint.fault = (_, params) => (asks(params, slow) ? answered : undefined);
  const waiting = Promise.all([slow, kept].map((to) => fork.submit(pay(fork, carol, to, SOL / 10n))));
  await until(() => asked().length === 2);
  assert.is((await fork.submit(pay(fork, carol, carol.publicKey, 2))).err, null);
  await fork.setAccount(kept, { lamports: SOL });
  answer();
  await waiting;
  assert.equal([await fork.getBalance(slow), await fork.getBalance(kept)], [SOL / 10n, SOL + SOL / 10n]);
});

test("an absent or closed account is not fetched again, and a restore undoes only what was done here", async () => {
  assert.is(await fork.getAccount(ABSENT), null);
  await fork.airdrop(bob.publicKey, 7);
  assert.is((await fork.submit(pay(fork, alice, bob.publicKey, SOL - 5000n))).err, null);
  await fork.advanceSlot();
  const balances = () =>
    Promise.all([ABSENT, alice.publicKey, bob.publicKey].map((key) => fork.getBalance(key)));
  assert.equal(await balances(), [0n, 0n, 2n * SOL - 4993n]);
  await fork.restore(fork.start);
  assert.equal(await balances(), [0n, SOL, SOL]);
  assert.is(asked().length, 3);
});

test("a lookup table is fetched with what it names, even if it was extended after the fork began", async () => {
  const transfer = pay(fork, bob, NAMED, 5, { [TABLE]: [NAMED] });
  assert.is((await fork.simulate(transfer)).err, null);
  assert.is((await fork.submit(transfer)).err, null);
  assert.is(await fork.getBalance(NAMED), SOL + 5n);
  const missing = await fork.submit(pay(fork, bob, NAMED, 5, { [addressOf(13)]: [NAMED] }));
  assert.is(missing.reason, "ADDRESS_LOOKUP_TABLE_NOT_FOUND");
});

test("pack run --fork ends as a run with all the accounts does, fetches in batches, and replays without the cluster", async () => {
  const { transactions, ...state } = generated;
  const local = await Runtime.start({ ...state, workers: 1, policy: "fifo", slot: SLOT });
  const expected = [];
  for await (const { signature, err, fee } of local.stream(transactions))
    expected.push({ signature, err, fee });
  await local.close();

  const [input, results, out] = ["list.txt", "results.jsonl", "forked.jsonl"].map(scratch);
  writeFileSync(input, transactions.map(base64).join("\n"));
  const faults = [undefined, 429, 503, 413, "drop"];
  endpoint.fault = () => faults.shift();
  const flags = ["--policy", "fifo", "--workers", 2, "--results", results, "--out", out];
  const report = await packJson("run", input, "--url", endpoint.url, "--fork", ...flags);
  const bySignature = (list) =>
    Object.fromEntries(list.map(({ signature, err, fee }) => [signature, { err, fee }]));
  assert.equal(bySignature(readJsonLines(results)), bySignature(expected));
  assert.ok(report.included === 120 && report.failed < 20);
  assert.ok(endpoint.calls.length < 20 && asked().length > 100);
  assert.not.match(readFileSync(out, "utf8"), API_KEY);
  assert.is((await packJson("replay", out, "--workers", 1)).stateHash, report.stateHash);
});

test("a ledger's slots keep their distances, and a table that it creates leads to the cluster's accounts", async () => {
  const { blockhash } = cluster;
  const authority = alice.publicKey;
  const [create, table] = AddressLookupTableProgram.createLookupTable({
    authority,
    payer: authority,
    recentSlot: SLOT,
  });
  const extend = AddressLookupTableProgram.extendLookupTable({
    lookupTable: table,
    authority,
    payer: authority,
    addresses: [NAMED],
  });
  const record = (transaction) => ({ transaction: base64(transaction.serialize()) });
  const records = [
    { ledger: 1 },
    record(transactionOf(blockhash, alice, [create, extend])),
    { slot: 3 },
    record(pay(cluster, alice, NAMED, 9, { [table]: [NAMED] })),
  ];
  const [input, results, accounts] = ["table.jsonl", "table-results.jsonl", "accounts.jsonl"].map(scratch);
  writeFileSync(input, records.map((each) => JSON.stringify(each)).join("\n"));
  await packJson(
    "run",
    input,
    "-u",
    endpoint.url,
    "--fork",
    "--workers",
    1,
    "--results",
    results,
    "--accounts-out",
    accounts,
  );
  const [first, second] = readJsonLines(results);
  assert.equal([first.err, second.err, second.slot - first.slot], [null, null, 3]);
  assert.is(
    readJsonLines(accounts).find(({ pubkey }) => NAMED.equals(new PublicKey(pubkey))).account.lamports,
    1e9 + 9,
  );
});

test("cloning takes the listed accounts and no others, and names one that it cannot take", async () => {
  const { url } = endpoint;
  const [program] = Object.keys(generated.programs);
  const lists = {
    clone: [alice.publicKey],
    maybeClone: [ABSENT],
    cloneUpgradeableProgram: [program],
    deepCloneAddressLookupTable: [TABLE],
  };
  const clone = await Runtime.start({
    workers: 1,
    url,
    ...lists,
    accounts: [[alice.publicKey, { lamports: 2n * SOL }]],
  });
  const programData = new PublicKey((await clone.getAccount(program)).data.subarray(4));
  assert.equal(await clone.getAccount(programData), await cluster.getAccount(programData));
  assert.is((await clone.submit(pay(clone, alice, NAMED, 5, { [TABLE]: [NAMED] }))).err, null);
  const balances = await Promise.all(
    [alice.publicKey, bob.publicKey, NAMED].map((key) => clone.getBalance(key)),
  );
  assert.equal(balances, [2n * SOL - 5005n, 0n, SOL + 5n]);
  await clone.close();

  await rejects(Runtime.start({ url, cloneUpgradeableProgram: [TABLE] }), /is not an upgradeable program/);
  await rejects(Runtime.start({ fork: true }), /give url/);
  const { status, stderr } = await pack(
    "serve",
    "--rpc-port",
    0,
    "--url",
    url,
    "--clone",
    bob.publicKey,
    ABSENT,
  );
  assert.is(status, 2);
  assert.match(
    stderr,
    new RegExp(`cannot clone ${ABSENT} from http://127.0.0.1:\\d+: there is no such account`),
  );
});

test("pack serve --fork fetches for reads and searches, and restarts without the cluster", async () => {
  const words = ["--url", endpoint.url, "--fork", "--out", scratch("served.jsonl")];
  const [holding, { data }] = Object.entries(generated.accounts).find(
    ([, { owner, data }]) => owner === Address.TOKEN_PROGRAM && data.length === 165,
  );
  const owner = new PublicKey(data.subarray(32, 64)).toBase58();
  const balances = (server) =>
    Promise.all(
      [ABSENT, alice.publicKey, bob.publicKey].map(
        async (key) => (await server.call("getBalance", key)).value,
      ),
    );

  const first = await startServer(words);
  assert.equal(await balances(first), [0, 1e9, 1e9]);
  const { value } = await first.call(
    "getTokenAccountsByOwner",
    owner,
    { programId: Address.TOKEN_PROGRAM },
    { encoding: "jsonParsed" },
  );
  assert.is(value.find(({ pubkey }) => pubkey === holding).account.data.parsed.info.owner, owner);
  const closing = await signed(first, [payment(alice, bob.publicKey, 1e9 - 5000)], [alice]);
  await first.confirm(await first.call("sendTransaction", closing, { encoding: "base64" }));
  await first.stop();

  endpoint.reset().fault = () => 401;
  const second = await startServer(words);
  assert.equal(await balances(second), [0, 0, 2e9 - 5000]);
  assert.is(endpoint.calls.length, 0);
  assert.match(
    (await second.request("getBalance", carol.publicKey)).error.message,
    /getMultipleAccounts at .*HTTP 401/,
  );
  assert.not.match((await second.stop()).stderr, API_KEY);
});

test.run();
