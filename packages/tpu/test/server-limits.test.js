import { test } from "uvu";
import * as assert from "uvu/assert";
import { ConnectionTable } from "../dist/server/connection-table.js";
import { DEFAULT_LIMITS } from "../dist/server/limits.js";
import { ReadQueue } from "../dist/server/read-queue.js";
import { sharesOf } from "../dist/server/sender.js";
import { StreamRates } from "../dist/server/stream-rates.js";
import {
  addressOf,
  closeAll,
  keypair,
  payloads,
  range,
  startClient,
  startServer,
  until,
} from "./support/network.js";
import { openRaw } from "./support/raw-sender.js";

test.after.each(closeAll);

const staked = (identity, share) => ({ host: "127.0.0.1", identity, staked: true, share });
const unstaked = (host) => ({ host, identity: undefined, staked: false, share: 0 });

/** What each greedy sender gets read in ten simulated seconds. */
function simulateRates(limits, senders) {
  let now = 0;
  const rates = new StreamRates({ ...DEFAULT_LIMITS, ...limits }, () => now);
  const totals = senders.map(() => 0);
  for (; now < 10_000; now += 5) {
    for (const [index, sender] of senders.entries()) {
      const count = rates.available(sender);
      rates.charge(sender, count);
      totals[index] += count;
    }
  }
  return totals;
}

function assertNear(actual, expected) {
  assert.ok(Math.abs(actual - expected) <= 0.05 * expected, `${actual} is not within 5% of ${expected}`);
}

async function admitted(server, options) {
  const before = server.stats().connectionsAdmitted;
  const raw = await openRaw(server, options);
  await until(() => server.stats().connectionsAdmitted > before);
  return raw;
}

test("a small stake has the whole staked rate alone, and its share beside a large one", () => {
  const limits = { streamsPerSecond: 10_000 };
  assertNear(simulateRates(limits, [staked("a", 0.1)])[0], 80_000);
  const [small, large] = simulateRates(limits, [staked("a", 0.1), staked("b", 0.9)]);
  // The first to ask also gets the burst that is spare at the start.
  assertNear(small, 8000 + 800);
  assertNear(large, 72_000);
});

test("an unstaked address gets 200 a second over all its connections, and all of them a fifth of the rate", () => {
  const [first, second, other] = simulateRates({}, [
    unstaked("127.0.0.1"),
    unstaked("127.0.0.1"),
    unstaked("127.0.0.2"),
  ]);
  assertNear(first + second, 2000);
  assertNear(other, 2000);
  const crowd = simulateRates(
    { streamsPerSecond: 10_000 },
    range(100).map((host) => unstaked(`127.0.1.${host}`)),
  );
  assertNear(
    crowd.reduce((sum, count) => sum + count),
    20_000,
  );
});

test("a consumer that takes one at a time serves senders by stake, and gives all unstaked senders a fifth", () => {
  const queue = new ReadQueue();
  const senders = [staked("a", 0.75), staked("b", 0.25), ...range(500).map(unstaked)];
  const connections = senders.map((sender) => ({ sender, served: 0 }));
  for (const connection of connections) queue.add(connection);
  for (let read = 0; read < 50_000; read++) {
    const [connection] = queue.peek();
    connection.served++;
    queue.served(connection, 1);
  }
  assertNear(connections[0].served, 30_000);
  assertNear(connections[1].served, 10_000);
  assert.ok(connections.every(({ served }) => served > 0));
});

test("less than 1/50,000 of all stake counts as none", () => {
  const shares = sharesOf(
    new Map([
      [addressOf(1), 99_997n],
      [addressOf(2), 2n],
      [addressOf(3), 1n],
    ]),
  );
  assert.equal([...shares.keys()], [addressOf(1), addressOf(2)]);
  assert.is(sharesOf({ [addressOf(1)]: 0 }).size, 0);
});

test("a full unstaked table is cut to nine tenths, the idlest first", () => {
  const evicted = [];
  const table = new ConnectionTable({ ...DEFAULT_LIMITS, unstakedConnections: 20 }, ({ activeAt }) =>
    evicted.push(activeAt),
  );
  for (const index of range(21))
    assert.is(table.add({ sender: unstaked(`host ${index}`), activeAt: 100 - index }), undefined);
  assert.equal(evicted, [81, 82]);
});

test("a new staked connection evicts only one with less stake, and otherwise joins the unstaked", async () => {
  const stakes = { [addressOf(1)]: 1, [addressOf(2)]: 2 };
  const server = await startServer({ stakes, limits: { stakedConnections: 1, unstakedConnections: 1 } });
  const lessStaked = await admitted(server, { identity: keypair(1) });
  const greater = await admitted(server, { identity: keypair(2) });
  assert.is(await lessStaked.closeCode(), 1);
  const nobody = await admitted(server);
  await admitted(server, { identity: keypair(1) });
  assert.is(await nobody.closeCode(), 1);
  assert.not(greater.driver.ended);
  assert.is(server.stats().connectionsEvicted, 2);
});

test("connections beyond a peer's limit are closed with too_many, until one leaves", async () => {
  const limits = { connectionsPerUnstakedPeer: 1, connectionsPerStakedPeer: 2 };
  const server = await startServer({ stakes: { [addressOf(1)]: 1 }, limits });
  const first = await admitted(server);
  assert.is(await (await openRaw(server)).closeCode(), 4);
  for (const _ of range(2)) await admitted(server, { identity: keypair(1) });
  assert.is(await (await openRaw(server, { identity: keypair(1) })).closeCode(), 4);
  first.driver.close("done");
  await until(() => server.stats().unstakedConnections === 0);
  await admitted(server);
  assert.is(server.stats().connectionsRefused, 2);
});

test("an address that has used its burst of new connections is ignored", async () => {
  const server = await startServer({
    limits: { connectionsPerMinutePerIp: 1, connectionsPerUnstakedPeer: 99 },
  });
  for (const _ of range(10)) await admitted(server);
  await openRaw(server);
  await until(() => server.stats().connectionsRateLimited > 0);
  assert.is(server.stats().connectionsAdmitted, 10);
});

test("new connections beyond the overall rate are ignored at first, and get in later", async () => {
  const server = await startServer({ limits: { connectionsPerSecond: 2 } });
  await Promise.all(range(2).map(() => openRaw(server)));
  await until(() => server.stats().connectionsAdmitted === 2);
  assert.ok(server.stats().connectionsRateLimited > 0);
});

test("an unstaked flood is delayed to its rate, loses nothing, and does not delay a staked sender", async () => {
  const server = await startServer({ stakes: { [addressOf(1)]: 1 } });
  const start = performance.now();
  const flood = startClient([server]);
  const flooded = flood.send(payloads(4000, 10_000));
  await until(() => server.stats().throttled > 0);
  const friend = startClient([server], { identity: keypair(1) });
  await friend.send(payloads(4000));
  await friend.close();
  const { transactions, stakedTransactions } = server.stats();
  assert.is(stakedTransactions, 4000);
  assert.ok(transactions - stakedTransactions <= 20 + 0.2 * (performance.now() - start));

  server.setStakes({ [flood.identity]: 1 });
  await flooded;
  await flood.close();
  await until(() => server.numbers.length >= 8000);
  assert.equal(server.sorted(), [...range(4000), ...range(4000, 10_000)]);
  assert.is(server.senders.at(-1).staked, true);
  assert.is(flood.stats().connections, 1);
});

test("losing its stake closes a connection where only the staked are admitted", async () => {
  const server = await startServer({ stakes: { [addressOf(1)]: 1 }, limits: { unstakedConnections: 0 } });
  const raw = await admitted(server, { identity: keypair(1) });
  server.setStakes({ [addressOf(2)]: 1 });
  assert.is(await raw.closeCode(), 2);
});

test.run();
