// The real `pack send` and other senders against the TPU port of the real `pack serve`, on loopback.
import { writeFileSync } from "node:fs";
import fc from "fast-check";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { encodeBase58 } from "#bindings";
import { startMockCluster } from "../packages/tpu/test/support/mock-cluster.js";
import {
  addressOf,
  bindSocket,
  closeAll,
  keypair,
  onClose,
  range,
  startClient,
} from "../packages/tpu/test/support/network.js";
import { openRaw } from "../packages/tpu/test/support/raw-sender.js";
import { pack, packJson, readJsonLines, scratch } from "./support/cli.js";
import { startServer, until } from "./support/server.js";

test.after.each(closeAll);

const COUNT = 3000;
const LEDGER = scratch("transfers.jsonl");
await packJson("generate", "transfers", "--transactions", COUNT, "--accounts", 200, "--out", LEDGER);
const transactionsOf = (path) => readJsonLines(path).flatMap(({ transaction }) => transaction ?? []);
const TEXTS = transactionsOf(LEDGER);
const TRANSFERS = TEXTS.map((text) => Buffer.from(text, "base64"));

function write(name, ...values) {
  writeFileSync(scratch(name), values.map((value) => `${JSON.stringify(value)}\n`).join(""));
  return scratch(name);
}

const IDENTITY = write("identity.json", [...keypair(1).secretKey]);
const STAKES = write("stakes.json", { [addressOf(1)]: 1000 });

/** A leader with the ledger's accounts. Long slots keep its blockhash valid on a slow machine. */
async function startLeader(...words) {
  const server = await startServer([LEDGER, "--accounts-only", "--slot-ms", 500, ...words]);
  onClose(() => server.stop("SIGKILL"));
  const metric = (name) => server.metric(`ringpack_${name}_total`);
  return {
    ...server,
    address: server.tpu,
    port: Number(server.tpu.split(":")[1]),
    metric,
    statuses: (signatures) => server.call("getSignatureStatuses", signatures),
    reach: (name, count) => until(async () => (await metric(name)) >= count),
  };
}

test("a staked sender's transactions each land once under an unstaked flood, even when sent twice", async () => {
  const out = scratch("served.jsonl");
  const leader = await startLeader("--stakes", STAKES, "--out", out);
  const floodStart = performance.now();
  const forged = Buffer.from(TRANSFERS[0]).fill(9, 1, 65);
  for (const _ of range(4)) {
    startClient([leader])
      .send(new Array(50_000).fill(forged))
      .catch(() => {});
  }
  await leader.reach("tpu_throttled", 1);

  const words = [LEDGER, "--url", leader.rpc, "--identity", IDENTITY, "--wait-ms", 30_000];
  const { sent, landed, failed, resent, leaders } = await packJson("send", ...words);
  assert.equal({ sent, landed, failed, resent }, { sent: COUNT, landed: COUNT, failed: 0, resent: 0 });
  assert.equal(Object.keys(leaders), [leader.address]);
  assert.is(await leader.metric("tpu_staked_transactions"), COUNT);
  const unstaked = (await leader.metric("tpu_transactions")) - COUNT;
  assert.ok(
    unstaked <= 20 + (200 * (performance.now() - floodStart)) / 1000,
    `${unstaked} unstaked were read`,
  );

  const again = await pack("send", ...words);
  assert.match(again.stdout, /^3,000 of 3,000 transactions landed in/);
  await leader.stop("SIGTERM");
  assert.equal(transactionsOf(out).sort(), TEXTS.toSorted());
  assert.is((await packJson("replay", out, "--workers", 1)).transactions, COUNT);
});

test("garbage and half-sent streams change nothing, and what cannot land is explained", async () => {
  const leader = await startLeader();
  const socket = await bindSocket();
  const noise = fc.sample(fc.uint8Array({ minLength: 1, maxLength: 1400, size: "max" }), {
    seed: 6,
    numRuns: 50,
  });
  for (const datagram of noise) socket.send(datagram, leader.port, "127.0.0.1");
  await startClient([leader]).send([...noise, TRANSFERS[1].subarray(0, 200)]);
  const raw = await openRaw(leader);
  await raw.established();
  await raw.write(0, TRANSFERS[2], false);
  await raw.write(1, TRANSFERS[3].subarray(0, 100), false);
  await leader.reach("tpu_streams_timed_out", 2);
  await raw.write(1, TRANSFERS[3].subarray(100), true);
  await leader.reach("tpu_transactions", noise.length + 1);
  assert.ok((await leader.metric("tpu_datagrams_ignored")) > 0);

  const forged = Buffer.from(TRANSFERS[4]).fill(9, 1, 65).toString("base64");
  const file = write("two.jsonl", { transaction: TEXTS[0] }, { transaction: forged });
  const { status, stdout, stderr } = await pack(
    "send",
    file,
    "--url",
    leader.rpc,
    "--resends",
    1,
    "--wait-ms",
    1000,
  );
  assert.is(status, 0);
  const strict = await pack("send", file, "--url", leader.rpc, "--resends", 0, "--wait-ms", 1, "--strict");
  assert.match(strict.stdout, "did not land");
  assert.is(strict.status, 1);
  assert.match(stdout, /^[01] of 2 transactions landed .*\n {2}[12] did not land\n/);
  assert.match(stderr, /two\.jsonl:2: did not land; .*signature/i);
  await leader.reach("transactions_included", 1);
  const { value } = await leader.statuses(TRANSFERS.slice(0, 5).map((bytes) => encodeBase58(bytes, 1, 64)));
  assert.equal(value.map(Boolean), [true, false, false, false, false]);
  assert.is(await leader.metric("transactions_included"), 1);
});

test("three leaders take turns, one is killed, and the others land their whole share", async () => {
  const [TURNS, EACH] = [9, 100];
  const leaders = await Promise.all(range(3).map(() => startLeader()));
  const [first, killed, third] = leaders;
  // The leaders share no blocks, so a simulated RPC server keeps the schedule and gathers their statuses.
  const cluster = await startMockCluster(leaders);
  cluster.methods.getSignatureStatuses = async (signatures) => {
    const [one, other] = await Promise.all([first, third].map((leader) => leader.statuses(signatures)));
    return { value: one.value.map((status, index) => status ?? other.value[index]) };
  };
  const records = range(TURNS).flatMap((turn) => [
    { slot: 4 * turn },
    ...TEXTS.slice(EACH * turn, EACH * (turn + 1)).map((transaction) => ({ transaction })),
  ]);
  const addresses = ["--url", cluster.url, "--ws-url", cluster.webSocketUrl];
  const sending = packJson("send", write("turns.jsonl", ...records), ...addresses, "--wait-ms", 30_000);

  const shares = new Map(leaders.map((leader) => [leader, 0]));
  for (const turn of range(TURNS)) {
    if (turn === 3) await killed.stop("SIGKILL");
    cluster.announce(4 * turn);
    for (const leader of [leaders[turn % 3], leaders[(turn + 1) % 3]]) {
      if (turn >= 3 && leader === killed) continue;
      shares.set(leader, shares.get(leader) + EACH);
      await leader.reach("transactions_included", shares.get(leader));
    }
  }
  const report = await sending;
  assert.equal([report.landed, report.resent], [TURNS * EACH, 0]);
  const { sent, dropped } = report.leaders[killed.address];
  assert.is(
    Object.values(dropped).reduce((sum, count) => sum + count, sent),
    6 * EACH,
  );
  assert.ok(sent <= 2 * EACH);
  for (const leader of [first, third]) assert.is(await leader.metric("transactions_included"), 6 * EACH);
});

test.run();
