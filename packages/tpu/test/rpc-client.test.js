import { deepEqual, rejects } from "node:assert/strict";
import { once } from "node:events";
import { createServer } from "node:http";
import { inspect } from "node:util";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { retryAfterMs } from "../dist/rpc/http-reply.js";
import { resolveMoniker } from "../dist/rpc/rpc-url.js";
import { RpcClient } from "../dist/rpc-client.js";

const anything = () => true;
const OK = '{"jsonrpc":"2.0","id":1,"result":7}';

/** Answers the nth request with `answers[n]`, and later ones with the last. */
async function withServer(answers, use) {
  const requests = [];
  const server = createServer(async (request, response) => {
    const { method } = JSON.parse((await request.toArray()).join(""));
    const answer = answers[Math.min(requests.length, answers.length - 1)];
    requests.push({ method, at: performance.now(), url: request.url, headers: request.headers });
    if (typeof answer === "string") response.end(answer);
    else answer(response, request);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  try {
    await use(`127.0.0.1:${server.address().port}`, requests);
  } finally {
    server.close().closeAllConnections();
  }
}

const limited = (seconds) => (response) => response.writeHead(429, { "retry-after": seconds }).end();

test("monikers and their first letters are the Solana CLI's", () => {
  deepEqual(["m", "devnet", "t", "l", "main"].map(resolveMoniker), [
    "https://api.mainnet-beta.solana.com",
    "https://api.devnet.solana.com",
    "https://api.testnet.solana.com",
    "http://localhost:8899",
    "main",
  ]);
});

test("64-bit integers keep their digits, and strings and fractions are left alone", async () => {
  const result = String.raw`[18446744073709551615,9007199254740991,"a\":18446744073709551615",0.12345678901234568]`;
  await withServer([`{"result":${result}}`], async (host) => {
    deepEqual(await new RpcClient(`http://${host}`).call("m", [], anything), [
      "18446744073709551615",
      9007199254740991,
      'a":18446744073709551615',
      0.12345678901234568,
    ]);
  });
});

test("Retry-After holds back every call of the method", async () => {
  await withServer([limited("0.3"), OK], async (host, requests) => {
    const others = [];
    const rpc = new RpcClient(`http://${host}`, {
      onRetry: () => others.push(rpc.call("a", [], anything), rpc.call("b", [], anything)),
    });
    deepEqual([await rpc.call("a", [], anything), ...(await Promise.all(others))], [7, 7, 7]);
    const later = requests.slice(1).filter(({ method }) => method === "a");
    assert.is(later.filter(({ at }) => at - requests[0].at >= 300).length, 2);
  });
  const date = "Wed, 21 Oct 2015 07:28:00 GMT";
  assert.is(retryAfterMs(new Headers({ date, "retry-after": date.replace(":00 ", ":09 ") })), 9000);
});

test("a wait that is too long is refused at once, and an abort ends a wait", async () => {
  await withServer([limited("3600"), limited("60")], async (host) => {
    await rejects(new RpcClient(`http://${host}`).call("a", [], anything), /HTTP 429; .* wait of 3600 s/);
    const controller = new AbortController();
    const onRetry = () => controller.abort(new Error("stopped"));
    const rpc = new RpcClient(`http://${host}`, { signal: controller.signal, onRetry });
    await rejects(rpc.call("a", [], anything), /stopped/);
  });
});

test("passing faults are tried again, and a refusal is not", async () => {
  const refusal = '{"error":{"code":-32011,"message":"no history"}}';
  const drop = (response) => response.destroy();
  const down = (response) => response.writeHead(503).end();
  await withServer([drop, OK, down, OK, '{"result":[', OK, refusal], async (host, requests) => {
    const rpc = new RpcClient(`http://${host}`);
    for (let call = 0; call < 3; call++) assert.is(await rpc.call("a", [], anything), 7);
    await rejects(rpc.call("a", [], anything), ({ failure }) => failure.rpcCode === -32_011);
    assert.is(requests.length, 7);
  });
});

test("a key in the user name, path or query is sent, and is in no error even if the server quotes it", async () => {
  const quote = (response, { url, headers }) => {
    const message = `bad key ${url} ${headers.authorization} ${atob(headers.authorization.slice(6))}\x1b[2J`;
    response.writeHead(401).end(JSON.stringify({ error: { code: 1, message } }));
  };
  await withServer([quote], async (host, requests) => {
    const rpc = new RpcClient(`http://SECRET1:SECRET%402@${host}/v2/SECRET3?api-key=SECRET4`);
    const error = await rpc.call("a", [], anything).catch((error) => error);
    assert.match(error.message, `a at http://${host}: HTTP 401: bad key`);
    for (const hidden of ["SECRET", "U0VDUkVU", "\x1b"])
      assert.not.ok(inspect([error, rpc]).includes(hidden));
    assert.is(requests[0].url, "/v2/SECRET3?api-key=SECRET4");
    assert.is(requests[0].headers.authorization, `Basic ${btoa("SECRET1:SECRET@2")}`);
  });
});

test.run();
