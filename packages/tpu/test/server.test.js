import { networkInterfaces } from "node:os";
import { Worker } from "node:worker_threads";
import fc from "fast-check";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { TpuServer } from "../dist/index.js";
import { addressBytes } from "../dist/server/sender.js";
import {
  addressOf,
  bindSocket,
  closeAll,
  keypair,
  payload,
  payloads,
  range,
  rejection,
  startClient,
  startRelay,
  startServer,
  until,
} from "./support/network.js";
import { openRaw } from "./support/raw-sender.js";

test.after.each(closeAll);

test("transactions of every size arrive whole and once, with their sender", async () => {
  const server = await startServer({ stakes: { [addressOf(1)]: 3n, [addressOf(2)]: 1n } });
  const client = startClient([server], { identity: keypair(1) });
  const sizes = [4, 215, 1232, 1233, 1350, 4095, 4096];
  await client.send(range(1400).map((number) => payload(number, sizes[number % sizes.length])));
  await client.close();
  assert.equal(server.sorted(), range(1400));
  const { host, identity, staked, share } = server.senders[0];
  assert.equal(
    { host, identity, staked, share },
    { host: "127.0.0.1", identity: addressOf(1), staked: true, share: 0.75 },
  );
  assert.is(server.stats().stakedTransactions, 1400);
  assert.match(server.address, /^127\.0\.0\.1:\d+$/);
});

const hasIpv6 = Object.values(networkInterfaces()).some((all) =>
  all.some(({ address }) => address === "::1"),
);
(hasIpv6 ? test : test.skip)("both ends work over IPv6", async () => {
  const server = await startServer({ host: "::1" });
  const client = startClient([server]);
  await client.send(payloads(10));
  await client.close();
  assert.equal([server.address, server.senders[0].host], [`[::1]:${server.port}`, "::1"]);
  assert.equal(server.sorted(), range(10));
});

test("a source address has the form that TpuToPack carries", () => {
  const hex = (host) => Buffer.from(addressBytes(host)).toString("hex");
  assert.is(hex("192.0.2.7"), "00000000000000000000ffffc0000207");
  assert.is(hex("::ffff:192.0.2.7"), "00000000000000000000ffffc0000207");
  assert.is(hex("::1"), "00000000000000000000000000000001");
  assert.is(hex("2001:db8::7:0"), "20010db8000000000000000000070000");
  assert.is(hex("fe80::%eth0"), "fe800000000000000000000000000000");
  assert.is(hex("1:2:3:4:5:6:7:8"), "00010002000300040005000600070008");
});

test("a consumer that keeps pausing gets each transaction once, and none while paused", async () => {
  let paused = false;
  let whilePaused = 0;
  const server = await startServer({
    onTransaction() {
      if (paused) whilePaused++;
      if (server.numbers.length % 97 !== 0) return;
      paused = true;
      server.pause();
      setTimeout(() => {
        paused = false;
        server.resume();
      }, 1);
    },
  });
  const client = startClient([server]);
  await client.send(payloads(8000));
  await client.close();
  await until(() => server.numbers.length >= 8000);
  assert.equal(server.sorted(), range(8000));
  assert.is(whilePaused, 0);
  assert.equal(client.drops, []);
});

test("what was acknowledged during a pause is delivered though its sender has left", async () => {
  const server = await startServer();
  server.pause();
  const client = startClient([server]);
  await client.send(payloads(300));
  await client.close();
  assert.is(server.numbers.length, 0);
  server.resume();
  await until(() => server.stats().unstakedConnections === 0);
  assert.equal(server.sorted(), range(300));
});

test("a sender that has used all its credit goes on when the grant of more is lost", async () => {
  const server = await startServer({ stakes: { [addressOf(1)]: 1 } });
  const relay = await startRelay(server);
  server.pause();
  const client = startClient([relay], { identity: keypair(1) });
  await client.send(payloads(600));
  await until(() => client.stats().sent === 512);
  relay.loses = (toServer) => !toServer && relay.lost === 0 && server.numbers.length > 0;
  server.resume();
  await client.close();
  assert.is(relay.lost, 1);
  assert.equal(server.sorted(), range(600));
});

test("with one datagram in twenty lost each way, every transaction arrives once", async () => {
  const server = await startServer();
  const relay = await startRelay(server);
  const client = startClient([relay]);
  await until(() => server.stats().connectionsAdmitted === 1);
  const dice = fc.sample(fc.noBias(fc.nat(19)), { seed: 1, numRuns: 1009 });
  let throws = 0;
  relay.loses = () => dice[throws++ % dice.length] === 0;
  await client.send(range(1500).map((number) => payload(number, number % 5 === 0 ? 3000 : 215)));
  await client.close();
  assert.ok(relay.lost > 50);
  assert.equal(server.sorted(), range(1500));
});

test("garbage datagrams get no answer, use up no limit and disturb no connection", async () => {
  const server = await startServer({ limits: { connectionsPerMinutePerIp: 1, connectionsPerSecond: 5 } });
  const relay = await startRelay(server);
  const genuine = [];
  relay.loses = (toServer, datagram) => toServer && genuine.push(datagram) < 0;
  const client = startClient([relay]);
  await client.send(payloads(100));
  await client.flush();

  const noise = fc.uint8Array({ maxLength: 1400, size: "max" });
  const likeInitial = fc
    .uint8Array({ minLength: 1200, maxLength: 1200 })
    .map((bytes) =>
      Buffer.concat([
        Buffer.from("c00000000108", "hex"),
        bytes.subarray(0, 8),
        Buffer.from("00004490", "hex"),
        bytes,
      ]),
    );
  const misfit = fc
    .uint8Array({ minLength: 1200, maxLength: 1200 })
    .map((bytes) => Buffer.concat([Buffer.from("c00000000110", "hex"), bytes]));
  const garbage = [
    new Uint8Array(0),
    ...fc.sample(fc.oneof(noise, likeInitial, misfit), { seed: 2, numRuns: 300 }),
    ...genuine.slice(0, 50),
  ];
  const socket = await bindSocket();
  let answers = 0;
  socket.on("message", () => answers++);
  for (const [index, datagram] of garbage.entries()) {
    socket.send(datagram, server.port, "127.0.0.1");
    if (index % 50 === 0) await until(() => server.stats().datagramsIgnored === index + 1);
  }
  await until(() => server.stats().datagramsIgnored === garbage.length);

  const newcomer = startClient([server]);
  await Promise.all([client.send(payloads(100, 100)), newcomer.send(payloads(100, 200))]);
  await Promise.all([client.close(), newcomer.close()]);
  assert.equal(server.sorted(), range(300));
  assert.equal(
    [answers, server.stats().connectionsRateLimited, client.errors, newcomer.errors],
    [0, 0, [], []],
  );
});

test("half-sent, reset and empty streams deliver nothing and do not disturb whole ones", async () => {
  const server = await startServer({ limits: { streamTimeoutMs: 100 } });
  const raw = await openRaw(server);
  await raw.established();
  await raw.write(0, payload(0).subarray(0, 100), false);
  await until(() => server.stats().streamsTimedOut === 1);
  await raw.write(0, payload(0).subarray(100), true);
  await raw.write(1, new Uint8Array(0), true);
  await raw.write(2, payload(2).subarray(0, 100), false);
  raw.reset(2);
  await raw.write(3, payload(3), true);
  await until(() => server.numbers.length > 0 && server.stats().streamsInvalid === 2);
  assert.equal(server.numbers, [3]);
});

test("streams that arrive in interleaved pieces are put together, even when the end comes alone", async () => {
  const server = await startServer({ limits: { streamTimeoutMs: 60_000 } });
  const raw = await openRaw(server);
  await raw.established();
  for (const [start, end] of [
    [0, 1],
    [1, 700],
    [700, 2000],
  ]) {
    for (const number of range(3)) await raw.write(number, payload(number, 2000).subarray(start, end), false);
    await new Promise((resolve) => setTimeout(resolve, 5));
  }
  assert.equal(server.numbers, []);
  for (const number of [2, 0, 1]) await raw.write(number, new Uint8Array(0), true);
  await until(() => server.numbers.length === 3);
  assert.equal([server.sorted(), server.stats().bytes], [range(3), 6000]);
});

test("a sender that leaves most of its streams half sent is disconnected", async () => {
  const server = await startServer({ limits: { streamTimeoutMs: 100 } });
  const raw = await openRaw(server);
  await raw.established();
  for (const index of range(300)) await raw.write(index, Uint8Array.of(1), false);
  assert.is(await raw.closeCode(), 5);
  const { streamsTimedOut, streamsDiscarded } = server.stats();
  assert.ok(streamsTimedOut > 256 && streamsTimedOut + streamsDiscarded <= 300);
  assert.equal(server.numbers, []);
});

test("a stream one byte too long closes its connection with invalid_stream", async () => {
  const server = await startServer();
  const raw = await openRaw(server);
  await raw.established();
  await raw.write(0, payload(0, 4097), true);
  assert.is(await raw.closeCode(), 5);
  assert.equal([server.numbers, server.stats().streamsOversized], [[], 1]);
});

test("a handshake that stalls is timed out", async () => {
  const server = await startServer({ limits: { handshakeTimeoutMs: 100 } });
  await openRaw(server, { deaf: true });
  await until(() => server.stats().handshakesTimedOut > 0 && server.stats().handshaking === 0);
  assert.is(server.stats().connectionsAdmitted, 0);
});

test("a client of another protocol is told so", async () => {
  const server = await startServer();
  const raw = await openRaw(server, { configure: (config) => config.setApplicationProtos(["h3"]) });
  assert.is(await raw.closeCode(), 376);
  await until(() => server.stats().handshakesFailed > 0);
});

test("a port in use and invalid options give clear errors", async () => {
  const { port } = await startServer();
  const listen = (options) => rejection(TpuServer.listen({ onTransaction() {}, ...options }));
  assert.match((await listen({ port })).message, `UDP port ${port} of 127.0.0.1: it is in use`);
  assert.is((await listen({ port })).code, "ERR_LISTEN_FAILED");
  assert.is((await listen({ port: -1 })).code, "ERR_INVALID_ARGUMENT");
  assert.match((await listen({ host: "localhost" })).message, "must be an IP address");
  assert.match((await listen({ port: 70_000 })).message, "0 to 65535");
  assert.match((await listen({ onTransaction: 1 })).message, "must be a function");
  assert.match((await listen({ limits: { streamsPerSecond: 0 } })).message, "streamsPerSecond must be");
  assert.match((await listen({ stakes: { nobody: 1 } })).message, '"nobody" is not a base58 public key');
  assert.match((await listen({ stakes: { [addressOf(1)]: -1 } })).message, "at least 0");
  assert.match((await listen({ identity: new Uint8Array(64) })).message, "damaged");
});

test("the consumer may close the server from its callback", async () => {
  const server = await startServer({ onTransaction: () => server.close() });
  const client = startClient([server]);
  await client.send(payloads(100));
  await until(() => client.errors.length > 0);
  assert.equal(server.numbers, [0]);
});

test("three threads and the main one use QUIC at once", async () => {
  const server = await startServer();
  const source = `
    const { workerData: { support, address, first } } = require("node:worker_threads");
    import(support).then(async ({ startClient, payloads }) => {
      const client = startClient([address]);
      await client.send(payloads(3000, first));
      await client.close();
    });`;
  const support = new URL("./support/network.js", import.meta.url).href;
  const exits = range(3).map((index) => {
    const worker = new Worker(source, {
      eval: true,
      workerData: { support, address: server.address, first: 3000 * index },
    });
    return new Promise((resolve, reject) => worker.on("exit", resolve).on("error", reject));
  });
  assert.equal(await Promise.all(exits), [0, 0, 0]);
  await until(() => server.numbers.length >= 9000);
  assert.equal(server.sorted(), range(9000));
});

test.run();
