import { deepEqual, rejects, throws } from "node:assert/strict";
import { once } from "node:events";
import { createServer } from "node:http";
import { setTimeout as sleep } from "node:timers/promises";
import { Connection, PublicKey } from "@solana/web3.js";
import fc from "fast-check";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { ClusterFeed, ClusterTable } from "../dist/index.js";

const identities = Array.from({ length: 8 }, (_, index) => new PublicKey(index + 1).toBase58());
const [A, B, C] = identities;
const at = (port) => ({ tpuQuic: `192.0.2.7:${port}` });

function watchedTable(options) {
  const time = { now: 0 };
  const table = new ClusterTable({ clock: () => time.now, ...options });
  const changes = [];
  table.subscribe((change) => changes.push(change.node?.identity ?? `${change.identity} ${change.cause}`));
  return { time, table, changes };
}

async function withServer(answer, use) {
  const server = createServer(async (request, response) => {
    const { id } = JSON.parse((await request.toArray()).join(""));
    const body = answer(response);
    if (body !== undefined)
      response.end(typeof body === "string" ? body : JSON.stringify({ jsonrpc: "2.0", id, ...body }));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  try {
    await use(`http://127.0.0.1:${server.address().port}`);
  } finally {
    server.close().closeAllConnections();
  }
}

async function until(condition) {
  while (!condition()) await sleep(2);
}

test("the later start wins, then the later wallclock, and a record with neither is the newest", () => {
  const { table } = watchedTable();
  const offer = (port, outset, wallclock) =>
    table.upsert({ identity: A, sockets: at(port), outset, wallclock });
  const outcomes = [offer(1, 5, 100), offer(2, 5, 99), offer(3, 5, 100), offer(4, 4, 999), offer(5, 6, 1)];
  deepEqual(outcomes, ["updated", "ignored", "ignored", "ignored", "updated"]);
  deepEqual(
    [offer(5, 6, 9e12), offer(6, 6, 8e12), offer(7), offer(8)],
    ["unchanged", "ignored", "updated", "updated"],
  );
  deepEqual(table.get(A).sockets, at(8));
});

test("a repeated record keeps a node alive without an event, and a stale one does not", () => {
  const { time, table, changes } = watchedTable({ timeoutMs: 100 });
  for (const identity of [A, B]) table.upsert({ identity, wallclock: 10 });
  time.now = 60;
  table.upsert({ identity: A, wallclock: 11 });
  table.upsert({ identity: B, wallclock: 10 });
  time.now = 100;
  deepEqual([table.get(B), table.size, changes], [undefined, 1, [A, B, `${B} timeout`]]);
});

test("silent nodes time out without any call to the table", async () => {
  const { table, changes } = watchedTable({ timeoutMs: 10, clock: undefined });
  table.upsert({ identity: A });
  await until(() => changes.length === 2);
  deepEqual(changes, [A, `${A} timeout`]);
});

test("a full table drops the node silent for longest, and a pinned node survives all but remove", () => {
  const { time, table, changes } = watchedTable({ capacity: 2, timeoutMs: 100 });
  table.upsert({ identity: A, sockets: at(1) }, { pinned: true });
  for (const identity of [A, B, C]) table.upsert({ identity, sockets: at(2) });
  time.now = 1e9;
  deepEqual(table.get(A).sockets, at(1));
  deepEqual([table.remove(A), table.remove(A)], [true, false]);
  deepEqual(changes, [A, B, `${B} capacity`, C, `${C} timeout`, `${A} request`]);
});

test("a subscriber's copy equals the table, even behind a listener that changes it", () => {
  const step = fc.tuple(fc.nat(40), fc.constantFrom(...identities), fc.nat(3), fc.nat(20));
  const property = fc.property(fc.array(step, { maxLength: 80, size: "max" }), (steps) => {
    const { time, table } = watchedTable({ capacity: 5, timeoutMs: 100 });
    const copy = new Map();
    table.subscribe(({ node }) => node?.sockets.tpuQuic.endsWith(":3") && table.remove(node.identity));
    table.subscribe(({ node, identity }) =>
      node ? copy.set(node.identity, node) : assert.ok(copy.delete(identity)),
    );
    for (const [pause, identity, port, wallclock] of steps) {
      time.now += pause;
      if (port === 0) table.remove(identity);
      else table.upsert({ identity, sockets: at(port), wallclock });
      deepEqual(new Map(table.snapshot().map((node) => [node.identity, node])), copy);
      assert.ok(table.size <= 5);
    }
  });
  fc.assert(property, { seed: 1, numRuns: 200 });
});

test("an IPv6 socket has one spelling", () => {
  const { table } = watchedTable();
  table.upsert({ identity: A, sockets: { rpc: "[2001:0DB8:0:0::07]:8899", tvu: null } });
  deepEqual(table.get(A).sockets, { rpc: "[2001:db8::7]:8899" });
  assert.is(table.upsert({ identity: A, sockets: { rpc: "[2001:db8::7]:8899" } }), "unchanged");
});

test("a bad record is refused with its fault, and changes nothing", () => {
  const { table, changes } = watchedTable({ capacity: 1 });
  table.upsert({ identity: A });
  for (const rpc of [
    "example.org:80",
    "1.2.3.4",
    "1.2.3.4:0",
    "1.2.3.256:1",
    "::1:80",
    "[fe80::1%2]:1",
    80,
  ]) {
    throws(() => table.upsert({ identity: B, sockets: { rpc } }), /is not an IP address and port/);
  }
  for (const input of [undefined, {}, { identity: "0" }, { identity: "abc" }]) {
    throws(() => table.upsert(input), /identity must be a public key/);
  }
  throws(() => table.upsert({ identity: B, sockets: { tpu_quic: "1.2.3.4:1" } }), /no socket "tpu_quic"/);
  throws(() => table.upsert({ identity: B, ...at(1) }), /tpuQuic belongs inside/);
  throws(() => table.upsert({ identity: B, shredVersion: 65_536 }), /shredVersion must be/);
  throws(() => table.upsert({ identity: B, version: "é".repeat(32) }), /version must be text of at most 63/);
  throws(() => new ClusterTable({ capacity: 0 }), /capacity must be/);
  throws(() => new ClusterTable({ timeoutMs: Number.NaN }), /timeoutMs must be/);
  throws(() => new ClusterFeed(table, "localhost:8899"), /must be like http/);
  deepEqual(changes, [A]);
});

test("web3.js and a feed both read the table's getClusterNodes", async () => {
  const { table: source } = watchedTable();
  const sockets = { gossip: "192.0.2.1:8001", tpuQuic: "[2001:db8::7]:8009", pubsub: "192.0.2.1:8900" };
  source.upsert({
    identity: A,
    sockets,
    version: "4.3.0",
    clientId: "Agave",
    featureSet: 7,
    shredVersion: 50_093,
  });
  source.upsert({ identity: B });
  await withServer(
    () => ({ result: source.toClusterNodes() }),
    async (url) => {
      const [first, second] = await new Connection(url).getClusterNodes();
      deepEqual([first.pubkey, first.gossip, first.version, second.rpc], [A, sockets.gossip, "4.3.0", null]);
      const { table, changes } = watchedTable();
      const feed = new ClusterFeed(table, url, { intervalMs: 5 });
      await feed.refresh();
      deepEqual({ ...table.get(A), wallclock: 0 }, { ...source.get(A), wallclock: 0 });
      source.upsert({ identity: C });
      await until(() => table.get(C));
      feed.close();
      deepEqual(changes, [A, B, C]);
      await rejects(feed.refresh(), /closed/);
    },
  );
});

test("a feed reports each kind of bad answer without its API key, and carries on", async () => {
  const answers = [
    [(response) => response.writeHead(429) && "", /HTTP 429/],
    [() => "<html>", /not a Solana RPC server/],
    [() => ({ error: { code: -32_601, message: "Method not found" } }), /Method not found/],
    [() => "null", /not a Solana RPC server/],
    [() => " ".repeat(2 ** 26 + 1), /over 67108864 bytes/],
    [(response) => void response.destroy(), /closed|ECONNRESET/],
    [
      () => ({ result: [null, { pubkey: A, tvu: "0.0.0.0:0" }, { pubkey: B, rpc: "x" }] }),
      /left out 2 malformed/,
    ],
  ];
  const errors = [];
  await withServer(
    (response) => answers[errors.length]?.[0](response),
    async (url) => {
      const { table, changes } = watchedTable();
      const feed = new ClusterFeed(table, `${url}/?key=secret`, {
        intervalMs: 1,
        onError: (error) => errors.push(error),
      });
      await until(() => errors.length === answers.length);
      feed.close();
      for (const [index, { message }] of errors.entries()) {
        assert.match(message, answers[index][1]);
        assert.ok(message.startsWith(`getClusterNodes at ${url}: `));
      }
      deepEqual(changes, [A]);
      const unanswered = new ClusterFeed(table, url, { requestTimeoutMs: 20 });
      await rejects(unanswered.refresh(), /no answer in 20 ms/);
      unanswered.close();
    },
  );
});

test.run();
