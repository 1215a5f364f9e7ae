// A proxy on loopback that adds a public endpoint's faults to an RPC server.
import { once } from "node:events";
import { createServer } from "node:http";
import { json } from "node:stream/consumers";

export const API_KEY = "secret-api-key";

/**
 * It lists its `calls`. Its `fault(method, params, forward)` answers in the server's place by returning a reply, an
 * HTTP status or "drop"; `forward` asks the server. `reset` undoes both.
 */
export async function startFaultyEndpoint(target) {
  const proxy = createServer(async (request, response) => {
    const { method, params } = await json(request);
    endpoint.calls.push({ method, params });
    const body = JSON.stringify({ jsonrpc: "2.0", id: 1, method, params });
    const forward = async () => (await fetch(target, { method: "POST", body })).text();
    const answer = (await endpoint.fault(method, params, forward)) ?? (await forward());
    if (answer === "drop") response.destroy();
    else if (typeof answer === "number") response.writeHead(answer, { "retry-after": "0.05" }).end();
    else response.end(typeof answer === "string" ? answer : JSON.stringify(answer));
  });
  await once(proxy.listen(0, "127.0.0.1"), "listening");
  const endpoint = {
    url: `http://127.0.0.1:${proxy.address().port}/?api-key=${API_KEY}`,
    reset: () => Object.assign(endpoint, { fault() {}, calls: [] }),
    close: () => proxy.close().closeAllConnections(),
  };
  return endpoint.reset();
}
