// Clients that do not read share one bound on memory. The chain here is a stand-in with one large account.
import { deepStrictEqual as equal, ok } from "node:assert/strict";
import { once } from "node:events";
import { connect } from "node:net";
import { test } from "uvu";
import { Address } from "#bindings";
import { openSocket, until } from "../../../test/support/server.js";
import { RpcServer } from "../dist/internal.js";
import { Backlog } from "../dist/protocol/backlog.js";

const MIB = 2 ** 20;
const ADDRESS = Address.MEMO_PROGRAM;

async function start(dataBytes) {
  const data = Buffer.alloc(dataBytes, 7);
  const account = { lamports: 1n, data, owner: Address.SYSTEM_PROGRAM, executable: false, rentEpoch: 0n };
  const counts = { reads: 0 };
  const confirmed = { slot: 0, account: () => ++counts.reads && account };
  const observers = [];
  const chain = {
    confirmed,
    history: { firstComplete: 0, firstFrom: () => 0 },
    read: async (_commitment, work) => work(confirmed),
    hasChanged: () => true,
    observe: (observer) => observers.push(observer),
    durable: async () => {},
  };
  const server = new RpcServer({ chain, cluster: {}, onFault: (_method, error) => console.error(error) });
  const port = await server.listen("127.0.0.1", 0);
  async function subscribe(config) {
    const client = await openSocket(`ws://127.0.0.1:${port}`);
    const { result } = await client.request("accountSubscribe", ADDRESS, { encoding: "base64", ...config });
    return { ...client, id: result };
  }
  function endSlot() {
    confirmed.slot++;
    for (const observer of observers) observer.block();
  }
  return { server, port, counts, data, subscribe, endSlot };
}

test("the reader that has waited longest goes first, and shared bytes count once", () => {
  const backlog = new Backlog(10 * MIB);
  const gone = [];
  const [a, b, c] = ["a", "b", "c"].map((name) => ({ disconnect: () => gone.push(name) }));
  const shared = Buffer.alloc(6 * MIB);
  const [first] = [a, b, c].map((reader) => backlog.add(reader, 0, shared));
  const second = backlog.add(a, 3 * MIB);
  first();
  equal(gone, []);
  const third = backlog.add(a, 3 * MIB);
  equal(gone, ["b", "c"]);
  for (const sent of [first, second, third, third]) sent();
  backlog.add(a, 11 * MIB);
  equal(gone, ["b", "c"]);
  backlog.add(a, 1);
  equal(gone, ["b", "c", "a"]);
});

test("subscribers that never read are disconnected together, and one that reads misses nothing", async () => {
  const { server, subscribe, endSlot } = await start(6 * MIB);
  const reader = await subscribe({ dataSlice: { offset: 0, length: 1 } });
  const stuck = [];
  for (let offset = 0; offset < 12; offset++)
    stuck.push(await subscribe({ dataSlice: { offset, length: 6 * MIB } }));
  for (const { socket } of stuck) socket.pause();
  // Each is 24 MiB behind after three slots, less what the kernel buffers.
  for (let slot = 1; slot <= 3; slot++) {
    endSlot();
    await until(() => reader.messages.length === 1 + slot);
  }
  ok(server.subscriptionCount < 12, `${server.subscriptionCount} are left`);
  equal((await reader.request("accountUnsubscribe", reader.id)).result, true);
  for (const { socket } of stuck) socket.terminate();
  await server.close();
});

test("equal subscriptions are encoded once, and each hears under its own id", async () => {
  const { server, counts, data, subscribe, endSlot } = await start(MIB / 8);
  const clients = [await subscribe(), await subscribe(), await subscribe()];
  endSlot();
  for (const { messages, id } of clients) {
    const { params } = await until(() => messages[1]);
    equal([params.subscription, params.result.value.data[0]], [id, data.toString("base64")]);
  }
  equal(counts.reads, 1);
  await server.close();
});

test("a client that never reads its HTTP replies is disconnected", async () => {
  const { server, port, counts } = await start(9 * MIB);
  const params = [ADDRESS, { encoding: "base64" }];
  const body = JSON.stringify({ jsonrpc: "2.0", id: 1, method: "getAccountInfo", params });
  const socket = connect(port, "127.0.0.1").on("error", () => {});
  socket.write(`POST / HTTP/1.1\r\nhost: x\r\ncontent-length: ${body.length}\r\n\r\n${body}`.repeat(23));
  await until(() => counts.reads === 23);
  await once(socket.resume(), "close");
  ok(socket.bytesRead < 64 * MIB);
  await server.close();
});

test.run();
