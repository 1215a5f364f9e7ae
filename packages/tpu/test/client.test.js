import fc from "fast-check";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { Backlog } from "../dist/client/backlog.js";
import { failureOfCode } from "../dist/client/connection-errors.js";
import { TpuClient, TpuError } from "../dist/index.js";
import {
  addressOf,
  closeAll,
  keypair,
  payload,
  payloads,
  range,
  rejection,
  silentLeader,
  startClient,
  startRelay,
  startServer,
  stoppedLeader,
  until,
} from "./support/network.js";

test.after.each(closeAll);

const total = (drops) => drops.reduce((sum, { count }) => sum + count, 0);
const updaterOf = (schedule) => ({
  nextLeaders: (count) => schedule.slice(0, count).map((leader) => leader.address ?? leader),
});

test("it takes single transactions, batches, and streams of both", async () => {
  const server = await startServer();
  const client = startClient([server], { queueSize: 3 });
  await client.send(payload(0));
  await client.send(payloads(9, 1));
  await client.send(new Set(payloads(5, 10)));
  await client.send(
    (async function* () {
      yield payload(15);
      yield payloads(4, 16);
    })(),
  );
  await client.send([]);
  await client.close();
  assert.equal(server.sorted(), range(20));
  assert.equal(client.stats().leaders[server.address], {
    sent: 20,
    resent: 0,
    connections: 1,
    dropped: {},
    errors: {},
  });
});

test("it sends to the first leaders, once to one named twice, and only connects to those after", async () => {
  const [first, second, third, fourth] = await Promise.all(range(4).map(() => startServer()));
  const client = startClient(updaterOf([first, first, second, third, fourth]), { fanout: 3 });
  await client.send(payloads(1000));
  await until(() => third.stats().connectionsAdmitted === 1);
  await client.close();
  assert.equal([first.sorted(), second.sorted(), third.numbers], [range(1000), range(1000), []]);
  assert.is(fourth.stats().connectionsAdmitted, 0);
});

test("a leader that takes nothing makes send wait, and a stream is read no further ahead", async () => {
  const server = await startServer();
  server.pause();
  const client = startClient([server], { queueSize: 100 });
  let read = 0;
  const sending = client.send(
    (function* () {
      while (read < 3000) yield payload(read++);
    })(),
  );
  await until(() => client.stats().sent === 512 && read >= 512 + 512 + 100 + 1);
  assert.is(client.trySend(payload(9999)), false);
  assert.equal([read, client.stats().queued], [512 + 512 + 100 + 1, 100]);
  server.resume();
  await sending;
  assert.is(await client.flush().then(() => client.trySend(payload(3000))), true);
  await client.close();
  assert.equal(server.sorted(), range(3001));
});

test("dead, silent and stuck leaders do not delay the others, and all that they miss is counted", async () => {
  const [good, stuck, dead, silent] = await Promise.all([
    startServer(),
    startServer(),
    stoppedLeader(),
    silentLeader(),
  ]);
  stuck.pause();
  const client = startClient([dead, silent, stuck, good], {
    leaderQueueSize: 1000,
    handshakeTimeoutMs: 120_000,
  });
  await client.send(payloads(5000));
  await until(() => client.stats().leaders[good.address].sent === 5000);
  assert.equal(good.sorted(), range(5000));
  client.abort();
  await null;
  const { leaders, dropped } = client.stats();
  for (const address of [dead, silent, stuck.address]) {
    const missed = total(client.drops.filter(({ leader }) => leader === address));
    assert.is(leaders[address].sent + missed, 5000);
    assert.is(
      Object.values(leaders[address].dropped).reduce((sum, count) => sum + count),
      missed,
    );
  }
  assert.equal(leaders[silent].dropped, { queueFull: 4000, closed: 1000 });
  assert.ok(leaders[dead].errors.unreachable > 0);
  assert.is(
    Object.values(dropped).reduce((sum, count) => sum + count),
    total(client.drops),
  );
});

test("closing waits a limited time for a slow leader, and does not fail for it", async () => {
  const [good, stuck] = await Promise.all([startServer(), startServer()]);
  stuck.pause();
  const client = startClient([good, stuck], { giveUpAfterMs: 500 });
  await until(() => client.stats().connections === 2);
  await client.send(payloads(600));
  await until(() => client.stats().sent === 1112);
  await client.close();
  assert.equal(client.stats().leaders[stuck.address].dropped, { closed: 88 });
});

test("closing rejects when the only leader takes no more", async () => {
  const server = await startServer();
  server.pause();
  const client = startClient([server], { giveUpAfterMs: 500 });
  await until(() => client.stats().connections === 1);
  await client.send(payloads(2000));
  await until(() => client.stats().sent === 512);
  assert.match((await rejection(client.close())).message, "no leader has taken a transaction for 500 ms");
  assert.equal(client.stats().dropped, { closed: 1488 });
});

test("it reconnects to a restarted leader and sends again what was not acknowledged", async () => {
  const before = await startServer();
  const relay = await startRelay(before);
  const client = startClient([relay], { reconnectAttempts: 100 });
  await client.send(payloads(10));
  await client.flush();
  relay.loses = (toServer) => toServer;
  await client.send(payloads(5, 10));
  await until(() => relay.lost >= 5);
  await before.close();
  const after = await startServer({ port: before.port });
  relay.loses = () => false;
  await client.close();
  assert.equal([before.sorted(), after.sorted()], [range(10), range(5, 10)]);
  assert.equal(
    [client.stats().sent, client.stats().resent, client.errors[0].kind],
    [15, 5, "closedByLeader"],
  );
});

test("attempts to reconnect come further and further apart", async () => {
  const times = [];
  startClient([await stoppedLeader()], {
    reconnectDelayMs: 60,
    onConnectionError: () => times.push(performance.now()),
  });
  await until(() => times.length >= 4);
  for (const [index, delay] of [60, 120, 240].entries())
    assert.ok(times[index + 1] - times[index] > delay / 2);
});

test("a leader that falls silent is noticed", async () => {
  const relay = await startRelay(await startServer());
  const client = startClient([relay], { idleTimeoutMs: 200 });
  await until(() => client.stats().connections > 0);
  relay.loses = () => true;
  await until(() => client.errors.length > 0);
  assert.is(client.errors[0].message, `the leader at ${relay.address} stopped answering`);
});

test("the least recently used connection leaves a full cache", async () => {
  const servers = await Promise.all(range(3).map(() => startServer()));
  const schedule = [];
  const client = startClient(updaterOf(schedule), { fanout: 1, lookahead: 0, maxConnections: 2 });
  for (const index of [0, 1, 0, 2]) {
    schedule[0] = servers[index];
    await client.send(payload(index));
    await client.flush();
  }
  await until(() => servers[1].stats().unstakedConnections === 0);
  const counts = servers.map((server) => [
    server.stats().connectionsAdmitted,
    server.stats().unstakedConnections,
  ]);
  assert.equal(counts, [
    [1, 1],
    [1, 0],
    [1, 1],
  ]);
});

test("a new identity takes over in mid-stream, with nothing lost or sent twice", async () => {
  const server = await startServer({
    onTransaction: () => server.numbers.length === 1000 && client.setIdentity(keypair(2).secretKey),
  });
  const client = startClient([server], { identity: keypair(1) });
  await client.send(payloads(4000));
  await client.close();
  assert.equal(server.sorted(), range(4000));
  assert.equal([...new Set(server.senders.map(({ identity }) => identity))], [addressOf(1), addressOf(2)]);
  assert.equal([client.identity, client.errors], [addressOf(2), []]);
});

test("transactions older than the age limit are dropped, wherever they wait", async () => {
  const server = await startServer();
  server.pause();
  const client = startClient([server], { maxAgeMs: 300, queueSize: 100 });
  await until(() => client.stats().connections === 1);
  await client.send(payloads(2000));
  await client.flush();
  const { sent, dropped } = client.stats();
  assert.ok(sent <= 512);
  assert.equal(dropped, { expired: 2000 - sent });
  server.resume();
  await until(() => server.numbers.length === sent);
  assert.equal(server.sorted(), range(sent));
});

test("aborting sends no more, counts what is left and rejects those who wait", async () => {
  const server = await startServer();
  const client = startClient([server], { queueSize: 10 });
  const waiting = [client.send(payloads(50)), client.flush()].map(rejection);
  client.abort();
  for (const error of await Promise.all(waiting)) assert.is(error.kind, "closed");
  assert.equal(client.drops, [{ leader: undefined, reason: "closed", count: 50 }]);
  assert.match((await rejection(client.send(payload(0)))).message, "is closed");
  await client.close();
  assert.equal(server.numbers, []);
});

test("when no leader can be reached the caller gets the reason, and may carry on later", async () => {
  const address = await stoppedLeader();
  const client = startClient([address]);
  await client.send(payloads(3));
  const error = await rejection(client.flush());
  assert.instance(error, TpuError);
  assert.equal([error.code, error.kind], ["ERR_CONNECTION_FAILED", "unreachable"]);
  assert.is(error.message, `could not send: the leader at ${address} has nothing listening on that port`);
  assert.equal(client.stats().dropped, { unreachable: 3 });
  await client.send(payload(3));
  await until(() => client.stats().dropped.unreachable === 4);
  assert.is((await rejection(client.send(payload(4)))).kind, "unreachable");

  const server = await startServer({ port: Number(address.split(":")[1]) });
  await until(() => client.stats().connections === 1);
  await client.send(payload(5));
  await client.close();
  assert.equal(server.numbers, [5]);
});

test("each kind of failure has its own message", async () => {
  const stakedOnly = await startServer({ limits: { unstakedConnections: 0 } });
  const broken = {
    nextLeaders() {
      throw new Error("no schedule");
    },
  };
  const cases = [
    [[stakedOnly], {}, "disallowed", "takes only staked identities"],
    [[await silentLeader()], { handshakeTimeoutMs: 50 }, "handshakeTimeout", "did not answer"],
    [updaterOf(["leader.invalid:1"]), {}, "invalidAddress", "not an IP address"],
    [updaterOf([]), { giveUpAfterMs: 50 }, "noLeader", "no leader's TPU address is known"],
    [broken, {}, undefined, "no schedule"],
  ];
  for (const [leaders, options, kind, message] of cases) {
    const client = startClient(leaders, options);
    await client.send(payload(0));
    const error = await rejection(client.close());
    assert.is(error.kind, kind);
    assert.match(error.message, message);
    assert.equal([client.stats().sent, client.stats().dropped], [0, { unreachable: 1 }]);
  }
});

test("no TLS alert reaches the caller as a number", () => {
  for (const errorCode of range(256, 256))
    assert.not.match(failureOfCode({ isApp: false, errorCode })[1], String(errorCode));
  assert.is(failureOfCode({ isApp: false, errorCode: 376 })[0], "notATpu");
  assert.match(failureOfCode({ isApp: false, errorCode: 372 })[1], "certificates");
});

test("a transaction too long for the leader is dropped, and those around it arrive", async () => {
  const server = await startServer({ limits: { maxTransactionBytes: 1232 } });
  const client = startClient([server]);
  await client.send([payload(0), payload(99, 2000), payload(1)]);
  await client.close();
  assert.equal([...new Set(server.sorted())], [0, 1]);
  assert.equal([client.stats().dropped, client.stats().errors], [{ refused: 1 }, { invalidStream: 1 }]);
});

test("bad transactions and options are refused before anything is queued", async () => {
  const client = startClient([await startServer()]);
  for (const bad of ["AQID", null, 7, {}, [payload(0), "AQID"]])
    assert.match((await rejection(client.send(bad))).message, "must be a Uint8Array");
  for (const length of [0, 4097])
    assert.match((await rejection(client.send(new Uint8Array(length)))).message, `this one has ${length}`);
  assert.is(client.stats().queued, 0);
  const leaders = [await silentLeader()];
  assert.throws(() => new TpuClient({ leaders: [] }), /list of addresses/);
  assert.throws(() => new TpuClient({ leaders: ["localhost"] }), /not an IP address/);
  assert.throws(() => new TpuClient({ leaders, fanout: 0 }), /fanout must be/);
  assert.throws(() => new TpuClient({ leaders, identity: new Uint8Array(5) }), /64-byte secret key/);
  assert.throws(() => new TpuClient({ leaders, localAddress: "here" }), /localAddress/);
});

test("a backlog behaves as an array does", () => {
  fc.assert(
    fc.property(fc.array(fc.nat(4), { maxLength: 300, size: "max" }), (steps) => {
      const backlog = new Backlog();
      const model = [];
      for (const [time, step] of steps.entries()) {
        if (step === 0) model.splice(0, backlog.remove(Math.min(2, model.length)));
        else
          for (const list of [backlog, model])
            list[step === 1 ? "unshift" : "push"](...(list === model ? [time] : [time, time]));
      }
      assert.equal(
        range(backlog.length).map((index) => [backlog.at(index), backlog.timeAt(index)]),
        model.map((time) => [time, time]),
      );
    }),
    { seed: 3 },
  );
});

test.run();
