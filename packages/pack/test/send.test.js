// `pack send` against real QUIC servers and a simulated RPC server, which can misbehave in ways that ours does not.
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { encodeBase58 } from "#bindings";
import { startMockCluster } from "../../tpu/test/support/mock-cluster.js";
import {
  addressOf,
  closeAll,
  keypair,
  rejection,
  startServer,
  stoppedLeader,
  until,
} from "../../tpu/test/support/network.js";
import { generateLedger } from "../dist/generate/generate.js";
import { sendFiles } from "../dist/send/send-files.js";

const folder = mkdtempSync(join(tmpdir(), "ringpack-send-"));
test.after(() => rmSync(folder, { recursive: true }));
test.after.each(closeAll);

const records = [...(await generateLedger({ workload: "transfers", transactions: 600, accounts: 16 }))];
const TRANSFERS = records.flatMap(({ bytes }) => (bytes ? [bytes] : []));
const signatureOf = (bytes) => encodeBase58(bytes.subarray(1, 65));
const base64 = (bytes) => Buffer.from(bytes).toString("base64");

function write(name, text) {
  writeFileSync(join(folder, name), text);
  return join(folder, name);
}

/** Each item is a transaction's bytes, or a record. */
function ledger(items) {
  const lines = items.map((item) => (item instanceof Uint8Array ? { transaction: base64(item) } : item));
  return write("input.jsonl", lines.map((line) => `${JSON.stringify(line)}\n`).join(""));
}

/** `statusOf(index, arrivals)` says what the RPC server reports of a transfer that has come so often. */
async function startLeader(statusOf = () => ({ err: null, confirmationStatus: "confirmed" })) {
  const indices = new Map(TRANSFERS.map((bytes, index) => [signatureOf(bytes), index]));
  const arrivals = TRANSFERS.map(() => 0);
  const server = await startServer({
    onTransaction: (bytes) => arrivals[indices.get(signatureOf(bytes))]++,
  });
  const cluster = await startMockCluster([server]);
  cluster.methods.getSignatureStatuses = (signatures) => {
    assert.ok(signatures.length <= 256);
    const asked = signatures.map((signature) => indices.get(signature));
    return { value: asked.map((index) => (arrivals[index] > 0 ? statusOf(index, arrivals[index]) : null)) };
  };
  return { server, cluster, arrivals };
}

async function send(file, cluster, options) {
  const warnings = [];
  const { leaders, seconds, ...counts } = await sendFiles([file], {
    url: cluster.url,
    wsUrl: cluster.webSocketUrl,
    fanout: 2,
    resends: 0,
    waitMs: 30_000,
    onWarning: (message) => warnings.push(message.replace(file, "FILE")),
    ...options,
  });
  return { counts, warnings };
}

const NONE = { sent: 0, landed: 0, failed: 0, notLanded: 0, resent: 0, duplicates: 0, skipped: 0 };

test("each transaction is sent once, under the identity, and those that failed are counted", async () => {
  const { server, cluster, arrivals } = await startLeader((index) => ({ err: index < 7 ? "Oops" : null }));
  const identity = write("identity.json", JSON.stringify([...keypair(1).secretKey]));
  const { counts, warnings } = await send(ledger([...TRANSFERS, TRANSFERS[599]]), cluster, { identity });
  assert.equal(counts, { ...NONE, sent: 600, landed: 600, failed: 7, duplicates: 1 });
  assert.equal(warnings, []);
  assert.equal(new Set(arrivals), new Set([1]));
  assert.is(server.senders[0].identity, addressOf(1));
});

test("only what has not been confirmed is sent again, and what never lands is explained", async () => {
  const { cluster, arrivals } = await startLeader((index, count) => {
    if (index === 1) return { err: null, confirmationStatus: "processed" };
    return index === 2 || (index === 3 && count < 2) ? null : { err: null };
  });
  cluster.methods.simulateTransaction = (text) => ({
    value: { err: text === base64(TRANSFERS[2]) ? "BlockhashNotFound" : null },
  });
  const { counts, warnings } = await send(ledger(TRANSFERS.slice(0, 5)), cluster, {
    resends: 2,
    waitMs: 300,
  });
  assert.equal(counts, { ...NONE, sent: 5, landed: 3, notLanded: 2, resent: 5 });
  assert.equal(arrivals.slice(0, 5), [1, 3, 3, 2, 1]);
  assert.match(warnings[0], "FILE:2: did not land; it simulates well");
  assert.equal(warnings.slice(1), ['FILE:3: did not land; simulating it gives "BlockhashNotFound"']);
});

test("bundles and broken transactions are skipped with a warning, and the rest go", async () => {
  const { cluster } = await startLeader();
  const bundle = { bundle: TRANSFERS.slice(1, 3).map(base64) };
  const { counts, warnings } = await send(ledger([bundle, TRANSFERS[3].slice(0, 99), TRANSFERS[0]]), cluster);
  assert.equal(counts, { ...NONE, sent: 1, landed: 1, skipped: 3 });
  assert.match(warnings[0], /^FILE:1: skipped.*bundle/);
  assert.match(warnings[1], /^FILE:2: skipped.*not a valid transaction/);
});

test("what follows a slot record waits for that slot", async () => {
  const { cluster, arrivals } = await startLeader();
  const sending = send(ledger([TRANSFERS[0], { slot: 3 }, TRANSFERS[1]]), cluster);
  await until(() => arrivals[0] === 1 && cluster.calls.filter((method) => method === "getSlot").length > 2);
  assert.is(arrivals[1], 0);
  cluster.announce(3);
  assert.equal((await sending).counts, { ...NONE, sent: 2, landed: 2 });
});

test("a long wait for a slot is explained", async () => {
  const { cluster, arrivals } = await startLeader();
  const sending = send(ledger([TRANSFERS[0], { slot: 40 }, TRANSFERS[1]]), cluster);
  await until(() => arrivals[0] === 1 && cluster.calls.includes("getSignatureStatuses"));
  cluster.announce(40);
  const { counts, warnings } = await sending;
  assert.equal(counts, { ...NONE, sent: 2, landed: 2 });
  assert.equal(warnings, ["the rest of the input is for slot 40; waiting for the cluster to reach it"]);
});

test("a status request that fails once is made again", async () => {
  const { cluster } = await startLeader();
  const { getSignatureStatuses } = cluster.methods;
  cluster.methods.getSignatureStatuses = () => {
    cluster.methods.getSignatureStatuses = getSignatureStatuses;
    throw new Error("Too many requests");
  };
  assert.is((await send(ledger([TRANSFERS[0]]), cluster)).counts.landed, 1);
});

test("a node with no history, a rate limit, a small batch limit and short epochs still gives a true report", async () => {
  const { cluster } = await startLeader((index) => (index === 0 ? null : { err: null }));
  const { getSignatureStatuses, getSlotLeaders } = cluster.methods;
  const refuse = (message, fields) => {
    throw Object.assign(new Error(message), fields);
  };
  let calls = 0;
  cluster.methods.getSlotLeaders = (start, limit) =>
    limit > 64 ? refuse("Invalid slot range", { rpcCode: -32602 }) : getSlotLeaders(start, limit);
  cluster.methods.getSignatureStatuses = (signatures, { searchTransactionHistory }) => {
    if (calls++ < 8) refuse("Too many requests", { retryAfter: "0.1" });
    if (signatures.length > 100) refuse("Too many inputs provided; max 100", { rpcCode: -32602 });
    if (searchTransactionHistory) refuse("Transaction history is not available", { rpcCode: -32011 });
    return getSignatureStatuses(signatures);
  };
  cluster.methods.simulateTransaction = () => ({ value: { err: null } });
  const { counts, warnings } = await send(ledger(TRANSFERS), cluster, { waitMs: 300 });
  assert.equal(counts, { ...NONE, sent: 600, landed: 599, notLanded: 1 });
  assert.match(warnings.join("\n"), /HTTP 429.*\n.*history is not available; going on without it/);
});

test("by default, a transaction is given five slots to land, however long they take", async () => {
  const { cluster, arrivals } = await startLeader(() => (cluster.slot >= 4 ? { err: null } : null));
  cluster.methods.getRecentPerformanceSamples = () => [{ numSlots: 1, samplePeriodSecs: 60 }];
  const sending = send(ledger([TRANSFERS[0]]), cluster, { waitMs: undefined });
  // Polls are 200 ms apart, so this outlasts the 2 s that five slots take on mainnet.
  await until(() => cluster.calls.filter((method) => method === "getSignatureStatuses").length > 13);
  cluster.announce(4);
  assert.equal([(await sending).counts, arrivals[0]], [{ ...NONE, sent: 1, landed: 1 }, 1]);
});

test("a leader that is down gives a clear error", async () => {
  const cluster = await startMockCluster([{ identity: addressOf(1), address: await stoppedLeader() }]);
  cluster.methods.getSignatureStatuses = (signatures) => ({ value: signatures.map(() => null) });
  const error = await rejection(send(ledger([TRANSFERS[0]]), cluster));
  assert.match(error.message, /^could not send: the leader at 127.0.0.1:\d+ has nothing listening/);
});

test("bad addresses, files and identities are input errors, and no key is quoted", async () => {
  const { cluster } = await startLeader();
  const file = ledger([TRANSFERS[0]]);
  const damaged = JSON.stringify([...keypair(1).secretKey].fill(231, 32));
  for (const [input, options, words] of [
    [file, { url: "127.0.0.1:8899" }, "--url: the RPC address must be like"],
    [file, { wsUrl: cluster.url }, "--ws-url: the WebSocket address must be like"],
    [join(folder, "absent"), {}, "absent"],
    [file, { identity: join(folder, "absent") }, "absent: cannot be read"],
    [file, { identity: write("short.json", "[231,231]") }, "a JSON array of 64 bytes"],
    [file, { identity: write("damaged.json", damaged) }, "the identity is damaged"],
  ]) {
    const { name, message } = await rejection(send(input, cluster, options));
    assert.is(name, "InputError");
    assert.match(message, words);
    assert.not.match(message, "231,");
  }
  assert.equal(cluster.calls, []);
});

test.run();
