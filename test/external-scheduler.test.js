// `pack attach` and `--scheduler-socket`, each in a process of its own.
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { existsSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { connect, createServer } from "node:net";
import { buffer as readAll } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import { Keypair } from "@solana/web3.js";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { encodeBase58, LeaderState, logOn, TransactionRegion } from "#bindings";
import { writeGeneratedLedger } from "#pack";
import { pack, packJson, readJsonLines, scratch, startPack } from "./support/cli.js";
import { payment, signed, startServer, until } from "./support/server.js";

const onLinux = process.platform === "linux" ? test : test.skip;
const COUNT = 1500;
const PATIENT = ["--scheduler-timeout-ms", 60_000];
/** Several blocks, and a buffer that is filled several times. */
const LIMITS = ["--block-cost-limit", 600_000, "--account-cost-limit", 300_000];
const RUN = ["--workers", 2, "--buffer-size", 500, ...LIMITS, ...PATIENT];
const ledger = scratch("hot.jsonl");
let alone;
let sockets = 0;

test.before(async () => {
  await writeGeneratedLedger(ledger, { workload: "hot", transactions: COUNT, accounts: 100 });
  alone = await packJson("run", ledger, ...RUN);
});

const newSocket = () => scratch(`socket-${sockets++}`);
const startRun = (socket, ...words) =>
  startPack(["run", ledger, "--json", "--scheduler-socket", socket, ...RUN, ...words]);
const startAttach = (socket, ...words) => startPack(["attach", socket, "--json", ...LIMITS, ...words]);

async function said(child, text, times = 1) {
  while (child.output.stderr.split(text).length <= times) {
    assert.is(child.exitCode, null, `it ended without saying "${text}": ${child.output.stderr}`);
    await sleep(10);
  }
}

async function summaryOf(child) {
  const { status, stdout, stderr } = await child.ended;
  assert.is(status, 0, stderr);
  return JSON.parse(stdout);
}

/** Transfers commute, so any order that runs each once ends in the same state. */
async function assertSameAsAlone(run) {
  const { received, included, fees, stateHash } = await summaryOf(run);
  assert.equal([received, included, fees, stateHash], [COUNT, COUNT, alone.fees, alone.stateHash]);
}

/** A policy module that sends its own process a signal, in the middle of its work and with batches in flight. */
function policyThatSignals(signal) {
  const path = scratch(`${signal}.mjs`);
  writeFileSync(
    path,
    `import { POLICIES } from "${new URL("../packages/scheduler/dist/index.js", import.meta.url)}";
    export default (context) => {
      const policy = POLICIES.greedy(context);
      const add = policy.add.bind(policy);
      let added = 0;
      policy.add = (...values) => {
        if (++added === 700) process.kill(process.pid, "${signal}");
        return add(...values);
      };
      return policy;
    };`,
  );
  return path;
}

onLinux("attach waits for a validator, drives its workers, and comes back after its restart", async () => {
  const socket = newSocket();
  const attach = startAttach(socket, "--policy", "fifo");
  await said(attach, "Waiting for a validator");
  for (const round of [1, 2]) {
    const run = startRun(socket);
    await assertSameAsAlone(run);
    const { hosted } = await summaryOf(run);
    assert.equal([hosted.release, hosted.leftToBuiltIn, hosted.losses], ["Agave 4.4", 0, []]);
    assert.not(Object.values(hosted.faults).some(Boolean), JSON.stringify(hosted.faults));
    for (const { included, fees, slots, waitP50Ms, waitMaxMs } of [hosted.scheduler, hosted.builtIn]) {
      assert.equal([included, fees], [COUNT, alone.fees]);
      assert.ok(slots > 1 && waitP50Ms > 0 && waitMaxMs >= waitP50Ms);
    }
    assert.not.match(run.output.stderr, "warning");
    assert.not(existsSync(socket));
    await said(attach, "The validator has ended", round);
  }
  attach.kill("SIGINT");
  const { logons, received, included, costUnits } = await summaryOf(attach);
  assert.equal([logons, received, included, costUnits], [2, 2 * COUNT, 2 * COUNT, 2 * alone.costUnits]);
});

for (const [signal, cause] of [
  ["SIGKILL", "its process has ended"],
  ["SIGSTOP", "it has not read its"],
  ["SIGTERM", "its process has ended"],
]) {
  onLinux(`after ${signal} of the scheduler, the built-in pack runs the rest, each once`, async () => {
    const [socket, results] = [newSocket(), scratch(`${signal}.jsonl`)];
    const timeout = signal === "SIGSTOP" ? ["--scheduler-timeout-ms", 2000] : [];
    const attach = startAttach(socket, "--policy", policyThatSignals(signal));
    const run = startRun(socket, "--results", results, ...timeout);
    await assertSameAsAlone(run);
    assert.is(new Set(readJsonLines(results).map(({ signature }) => signature)).size, COUNT);
    // One that exits cleanly may have finished everything first.
    if (signal === "SIGTERM") await summaryOf(attach);
    else
      assert.match(run.output.stderr, new RegExp(`lost the scheduler: ${cause}.*built-in pack takes over`));
    attach.kill("SIGKILL");
  });
}

onLinux("lookups, nonces, failures, bundles and duplicates end as they do in one process", async () => {
  const [path, socket] = [scratch("mixed.jsonl"), newSocket()];
  await writeGeneratedLedger(path, { workload: "mixed", transactions: 150, accounts: 30 });
  const lines = readFileSync(path, "utf8").trim().split("\n");
  const bundle = lines.splice(-2).map((line) => JSON.parse(line).transaction);
  const rest = [JSON.stringify({ bundle }), '{"slot":5}', lines.at(-1)];
  writeFileSync(path, `${[...lines, ...rest].join("\n")}\n`);
  const ends = async (...words) => {
    const results = scratch("mixed-results.jsonl");
    await packJson("run", path, "--workers", 1, "--policy", "fifo", "--results", results, ...words);
    return readJsonLines(results).map(({ signature, reason, fee, err }) => [signature, reason, fee, err]);
  };
  const expected = await ends();
  const attach = startPack(["attach", socket, "--once", "--json", "--policy", "fifo"]);
  assert.equal((await ends("--scheduler-socket", socket, ...PATIENT)).sort(), expected.sort());
  const { received, notIncluded } = await summaryOf(attach);
  assert.equal([received, notIncluded.ALREADY_PROCESSED], [149, 1]);
});

onLinux("a hosted run of a pipe prints the scheduler beside the built-in policy", async () => {
  const socket = newSocket();
  const run = startPack(["run", "-", "--scheduler-socket", socket, "--workers", 1, ...PATIENT]);
  run.stdin.end(readFileSync(ledger));
  await summaryOf(startAttach(socket, "--once"));
  const { stdout } = await run.ended;
  assert.match(stdout, /hosted +critical-path\n +Included +1,500 +1,500\n/);
  assert.match(stdout, /Lock conflicts +0 +0\n.*Protocol faults: none seen/s);
});

onLinux("serve runs alone, hands over at each logon, and takes over at each death", async () => {
  const socket = newSocket();
  const server = await startServer(["--scheduler-socket", socket, ...PATIENT]);
  const address = encodeBase58(randomBytes(32));
  const sendFive = () =>
    Promise.all(Array.from({ length: 5 }, () => server.call("requestAirdrop", address, 1e9)));
  const confirm = async (sending) => Promise.all((await sending).map(server.confirm));
  await confirm(sendFive());

  const killed = startAttach(socket);
  await said(server.child, "A scheduler has logged on");
  await confirm(sendFive());
  killed.kill("SIGSTOP");
  const held = await sendFive();
  killed.kill("SIGKILL");
  await confirm(held);
  await said(server.child, "the built-in pack takes over");

  const next = startAttach(socket, "--once");
  await said(server.child, "A scheduler has logged on", 2);
  await confirm(sendFive());
  assert.is((await server.call("getBalance", address)).value, 20e9);
  await server.stop();
  assert.equal([(await summaryOf(next)).included, existsSync(socket)], [5, false]);
});

onLinux(
  "an idle server ticks through its turns and others', and RPC shows what a scheduler brings",
  async () => {
    const [socket, identity, keypair] = [newSocket(), scratch("identity.json"), Keypair.generate()];
    writeFileSync(identity, JSON.stringify([...keypair.secretKey]));
    const leaders = `${keypair.publicKey},${Keypair.generate().publicKey}`;
    const server = await startServer([
      "--scheduler-socket",
      socket,
      "--identity",
      identity,
      "--leaders",
      leaders,
      ...PATIENT,
    ]);
    await server.confirm(await server.call("requestAirdrop", keypair.publicKey, 1e9));
    const { arena, allocator, progress, workers, close } = await logOn(socket, {
      workers: 1,
      arenaBytes: 2 ** 26,
    });
    const seen = new Set();
    await until(() => {
      for (; progress.pending() > 0; progress.release()) {
        const { currentSlot, currentSlotProgress, leaderState } = progress.next();
        assert.is(leaderState, currentSlot % 8 < 4 ? LeaderState.LEADER_READY : LeaderState.NOT_LEADER);
        if (currentSlotProgress > 0) seen.add(leaderState);
      }
      return seen.size === 2;
    });

    const bytes = Buffer.from(
      await signed(server, [payment(keypair, keypair.publicKey, 1)], [keypair]),
      "base64",
    );
    const [transactionOffset, batchOffset] = [allocator.allocate(bytes.length), allocator.allocate(16)];
    arena.bytes.set(bytes, transactionOffset);
    Object.assign(new TransactionRegion(arena.buffer).at(batchOffset), {
      transactionOffset,
      transactionLength: bytes.length,
    });
    const [{ requests, replies }] = workers;
    const { meta } = await until(async () => {
      Object.assign(requests.claim(), { flags: 0, maxWorkingSlot: Infinity, batchCount: 1, batchOffset });
      requests.publish();
      await until(() => replies.next());
      replies.release();
      return server.call("getTransaction", encodeBase58(bytes.subarray(1, 65)));
    });
    assert.equal([meta.err, meta.logMessages.length], [null, 2]);
    await server.stop();
    close();
  },
);

onLinux("run waits on a socket that is its owner's alone, and refuses another version", async () => {
  const socket = newSocket();
  const run = startRun(socket);
  await said(run, "Listening for a scheduler");
  assert.is(statSync(socket).mode & 0o777, 0o600);
  const logon = new BigUint64Array(128);
  logon.set([8n, 7n, 1n, 1n]);
  const client = connect(socket);
  client.write(new Uint8Array(logon.buffer));
  assert.match((await readAll(client)).toString(), /server=\(handshake=7.*client=\(handshake=8/);
  await said(run, "refused a scheduler's logon: Version");
  run.kill("SIGINT");
  const { status, stdout } = await run.ended;
  assert.equal([status, JSON.parse(stdout).received, existsSync(socket)], [130, 0, false]);
});

onLinux("attach names both sides' versions when it is refused, and does not try again", async () => {
  const socket = newSocket();
  const refusal = Buffer.from("Version; server=4; client=7");
  const server = createServer((client) => client.resume().end(Uint8Array.of(2, refusal.length, ...refusal)));
  await once(server.listen(socket), "listening");
  const { status, stderr } = await pack("attach", socket);
  server.close();
  assert.is(status, 1);
  assert.match(stderr, /server=4; client=7\nRingpack speaks handshake=7/);
});

onLinux("a path that cannot be a socket is bad usage, and a file there is left alone", async () => {
  const size = statSync(ledger).size;
  for (const [words, message] of [
    [["run", ledger, "--scheduler-socket", ledger], "is not a socket"],
    [["attach", "x".repeat(200)], "1 to 107 bytes"],
  ]) {
    const { status, stderr } = await pack(...words);
    assert.is(status, 2);
    assert.match(stderr, message);
  }
  assert.is(statSync(ledger).size, size);
});

test.run();
