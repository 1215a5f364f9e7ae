import { once } from "node:events";
import { createServer } from "node:http";
import { json } from "node:stream/consumers";
import { WebSocketServer } from "ws";
import { onClose } from "./network.js";

/**
 * The RPC and WebSocket server of a simulated cluster whose `nodes` ({identity, address}) lead four slots each,
 * in turn. The slot moves only through `announce`. `methods` may be changed, and may throw an error with an
 * `rpcCode`, or with a `retryAfter` for HTTP 429.
 */
export async function startMockCluster(nodes) {
  const methods = {
    getSlot: () => cluster.slot,
    getSlotLeaders: (start, limit) =>
      Array.from({ length: limit }, (_, index) => nodes[((start + index) >> 2) % nodes.length].identity),
    getClusterNodes: () => nodes.map(({ identity, address }) => ({ pubkey: identity, tpuQuic: address })),
  };
  const http = createServer(async (request, response) => {
    const { id, method, params = [] } = await json(request);
    cluster.calls.push(method);
    let outcome;
    try {
      outcome = { result: await methods[method](...params) };
    } catch (error) {
      outcome = { error: { code: error.rpcCode ?? -32603, message: error.message } };
      if (error.retryAfter) response.writeHead(429, { "retry-after": error.retryAfter });
    }
    response.end(JSON.stringify({ jsonrpc: "2.0", id, ...outcome }));
  });
  const subscribers = new Set();
  const sockets = new WebSocketServer({ server: http }).on("connection", (socket) => {
    socket.on("close", () => subscribers.delete(socket));
    socket.on("message", (message) => {
      const { id, method } = JSON.parse(message);
      if (method === "slotSubscribe") subscribers.add(socket);
      socket.send(JSON.stringify({ jsonrpc: "2.0", id, result: 0 }));
    });
  });
  await once(http.listen(0, "127.0.0.1"), "listening");
  const cluster = {
    slot: 0,
    calls: [],
    methods,
    subscribers,
    url: `http://127.0.0.1:${http.address().port}`,
    webSocketUrl: `ws://127.0.0.1:${http.address().port}`,
    notify(slot) {
      const params = { subscription: 0, result: { slot, parent: slot - 1, root: 0 } };
      for (const socket of subscribers)
        socket.send(JSON.stringify({ jsonrpc: "2.0", method: "slotNotification", params }));
    },
    announce(slot) {
      cluster.slot = slot;
      cluster.notify(slot);
    },
    close() {
      for (const socket of sockets.clients) socket.terminate();
      http.close().closeAllConnections();
    },
  };
  onClose(cluster.close);
  return cluster;
}
