import { fork } from "node:child_process";
import { once } from "node:events";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { ClusterTable, LiveLeaders } from "../dist/index.js";
import { webSocketUrlOf } from "../dist/leaders/slot-feed.js";
import { startMockCluster } from "./support/mock-cluster.js";
import {
  addressOf,
  closeAll,
  onClose,
  payloads,
  range,
  rejection,
  startClient,
  until,
} from "./support/network.js";

test.after.each(closeAll);

/** Nothing is sent to these. */
const NODES = range(3).map((index) => ({ identity: addressOf(index), address: `127.0.0.1:${index + 1}` }));
const [A, B, C] = NODES.map(({ address }) => address);

async function follow(cluster, options) {
  const leaders = await LiveLeaders.connect(cluster.url, { webSocketUrl: cluster.webSocketUrl, ...options });
  onClose(() => leaders.close());
  await until(() => cluster.subscribers.size === 1);
  return leaders;
}

async function startServerProcess() {
  const child = fork(new URL("./support/server-process.js", import.meta.url));
  onClose(() => child.kill());
  const [node] = await once(child, "message");
  const numbers = [];
  child.on("message", (number) => numbers.push(number));
  return { ...node, child, numbers };
}

test("it names one leader for each turn, and follows notifications", async () => {
  const cluster = await startMockCluster(NODES);
  cluster.slot = 7;
  const leaders = await follow(cluster);
  assert.equal(leaders.nextLeaders(4), [B, C, A, B]);
  cluster.methods.getSlot = () => assert.unreachable();
  cluster.notify(8);
  await until(() => leaders.slot === 8);
  assert.equal(leaders.nextLeaders(2), [C, A]);
});

test("it ignores an implausible slot notification, but follows a real jump and fetches the schedule for it", async () => {
  const cluster = await startMockCluster(NODES);
  const leaders = await follow(cluster);
  cluster.notify(1_000_000);
  cluster.announce(1);
  await until(() => leaders.slot === 1);
  for (const [slot, leader] of [
    [12_004, B],
    [8, C],
  ]) {
    cluster.announce(slot);
    await until(() => leaders.slot === slot && leaders.nextLeaders(1).length > 0);
    assert.equal(leaders.nextLeaders(1), [leader]);
  }
});

test("it polls while the WebSocket is down, and subscribes again", async () => {
  const cluster = await startMockCluster(NODES);
  const leaders = await follow(cluster);
  const [first] = cluster.subscribers;
  first.terminate();
  cluster.slot = 4;
  await until(() => leaders.slot === 4);
  await until(() => cluster.subscribers.size === 1 && !cluster.subscribers.has(first));
  assert.equal(leaders.nextLeaders(1), [B]);
});

test("it looks leaders up in the caller's table, and leaves out those that are not there", async () => {
  const cluster = await startMockCluster(NODES);
  const table = new ClusterTable();
  table.upsert({ identity: NODES[1].identity, sockets: { tpuQuic: C } });
  const leaders = await follow(cluster, { table });
  assert.equal(leaders.nextLeaders(3), [C]);
  assert.not(cluster.calls.includes("getClusterNodes"));
});

test("an RPC server that fails is named in the error, without the key in its address", async () => {
  const cluster = await startMockCluster(NODES);
  const connect = () => rejection(LiveLeaders.connect(`${cluster.url}/?key=secret`));
  cluster.methods.getSlotLeaders = () => "none";
  assert.is(
    (await connect()).message,
    `getSlotLeaders at ${cluster.url}: the answer is not a Solana RPC server's`,
  );
  cluster.methods.getSlot = () => assert.unreachable("Node is behind");
  const error = await connect();
  assert.equal([error.kind, error.message], ["rpc", `getSlot at ${cluster.url}: Node is behind`]);
  assert.match((await rejection(LiveLeaders.connect("127.0.0.1:8899"))).message, "must be like http://");
});

test("the WebSocket is on the next port, or on the same when none is named", () => {
  assert.is(webSocketUrlOf(new URL("http://127.0.0.1:8899")), "ws://127.0.0.1:8900/");
  assert.is(webSocketUrlOf(new URL("https://localhost/key")), "wss://localhost/key");
});

test("three servers take turns as leader, one is killed, and the others still get their whole share", async () => {
  const servers = await Promise.all(range(3).map(startServerProcess));
  const cluster = await startMockCluster(servers);
  const leaders = await follow(cluster);
  const client = startClient(leaders);
  const killed = servers[1];
  const shares = servers.map(() => []);
  let missed = 0;
  for (const turn of range(9)) {
    if (turn === 3) await Promise.all([once(killed.child, "exit"), killed.child.kill("SIGKILL")]);
    cluster.announce(4 * turn);
    await until(() => leaders.slot === 4 * turn);
    await client.send(payloads(1000, 1000 * turn));
    await client.flush();
    for (const index of [turn % 3, (turn + 1) % 3]) {
      if (turn >= 3 && servers[index] === killed) missed += 1000;
      else shares[index].push(...range(1000, 1000 * turn));
      await until(() => servers[index].numbers.length >= shares[index].length);
    }
  }
  await client.close();
  for (const [index, { numbers }] of servers.entries())
    assert.equal(
      numbers.toSorted((a, b) => a - b),
      shares[index],
    );
  assert.equal(client.stats().leaders[killed.address].dropped, { unreachable: missed });
  assert.equal(client.stats().dropped, { unreachable: 4000 });
});

test.run();
