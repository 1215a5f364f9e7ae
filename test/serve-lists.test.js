import { deepEqual as equal, match, ok } from "node:assert/strict";
import { test } from "uvu";
import { decodeBase58 } from "#bindings";
import { Runtime } from "../packages/pack/dist/index.js";
import { address, range } from "../packages/worker/test/support/chain.js";

const OWNER = address(1000);
const MIB = 2 ** 20;
/** Together more than a batch may hold, once in base64. */
const accounts = range(100, (index) => [
  address(index),
  { lamports: 1 + index, owner: OWNER, data: Buffer.alloc(MIB / 2, index) },
]);
const list = (config) => ({ jsonrpc: "2.0", id: 7, method: "getProgramAccounts", params: [OWNER, config] });
let [runtime, post] = [];

test.before(async () => {
  runtime = await Runtime.start({ accounts, workers: 1 });
  const { rpc } = await runtime.listen({ rpcPort: 0 });
  post = (body, signal) => fetch(rpc, { method: "POST", body: JSON.stringify(body), signal });
});
test.after(() => runtime.close());

test("a long list is sent as it is encoded, and shows one slot while later ones end", async () => {
  const response = await post(list({ encoding: "base64", withContext: true }));
  equal(response.headers.get("transfer-encoding"), "chunked");
  const { slot } = runtime;
  for (const [each, account] of accounts) await runtime.setAccount(each, { ...account, lamports: 500 });
  await runtime.advanceSlot();
  const { id, result } = await response.json();
  equal([id, result.context.slot < slot], [7, true]);
  const expected = accounts.toSorted(([a], [b]) => Buffer.compare(decodeBase58(a), decodeBase58(b)));
  equal(
    result.value.map(({ pubkey, account }) => [pubkey, account.lamports]),
    expected.map(([pubkey, { lamports }]) => [pubkey, lamports]),
  );
  ok(result.value.every(({ account }, at) => account.data[0] === expected[at][1].data.toString("base64")));
});

test("clients that leave, and lists that are refused, hold up no later list", async () => {
  for (const _ of range(5)) {
    const leaving = new AbortController();
    await post(list({ encoding: "base64" }), leaving.signal);
    leaving.abort();
    match((await (await post(list({}))).json()).error.message, /base 58/);
  }
  const short = list({ dataSlice: { offset: 0, length: 1 } });
  const [tooLong, fits] = await (await post([list({ encoding: "base64" }), short])).json();
  match(tooLong.error.message, /outside a batch/);
  equal(fits.result.length, accounts.length);
});

test.run();
