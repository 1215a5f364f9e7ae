// `pack fetch` from `pack serve`, through a proxy that adds a public endpoint's faults.
import { rejects } from "node:assert/strict";
import { appendFileSync, existsSync, readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { gunzipSync } from "node:zlib";
import { Keypair } from "@solana/web3.js";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { Address } from "#bindings";
import { fetchTraffic } from "../packages/pack/dist/fetch/fetch-traffic.js";
import { pack, packJson, readJsonLines, scratch } from "./support/cli.js";
import { API_KEY, startFaultyEndpoint } from "./support/faulty-endpoint.js";
import { payment, signed, startServer } from "./support/server.js";

const MIXED = fileURLToPath(new URL("../examples/mixed.jsonl.gz", import.meta.url));
const READS = /^get(Slot|Blocks?|Transaction|GenesisHash|FirstAvailableBlock|MultipleAccounts)$/;
const refusal = (code, message) => ({ error: { code, message } });

let server;
let endpoint;
let url;

test.before(async () => {
  server = await startServer([MIXED]);
  endpoint = await startFaultyEndpoint(server.rpc);
  url = endpoint.url;
});
test.before.each(() => void endpoint.reset());
test.after(async () => {
  endpoint.close();
  await server.stop();
});

async function fetched(name, options) {
  const [out, messages] = [scratch(name), []];
  const say = (message) => messages.push(message);
  const report = await fetchTraffic({
    url,
    out,
    votes: true,
    warn: say,
    inform: say,
    onProgress() {},
    ...options,
  });
  return { out, report, messages: messages.join("\n") };
}

const accountsIn = (records) =>
  new Map(records.filter(({ pubkey }) => pubkey).map(({ pubkey, account }) => [pubkey, account]));

test("a block of legacy, v0, v1, nonce and failing transactions runs as recorded, whatever the endpoint's faults", async () => {
  const faults = [429, undefined, 503, undefined, "drop", 429, undefined];
  endpoint.fault = (method) => (/Block$|Accounts$/.test(method) ? faults.shift() : undefined);
  const out = scratch("mixed.jsonl");
  const { status, stdout, stderr } = await pack("fetch", "--url", url, "--slot", 0, "--out", out, "--json");
  assert.is(status, 0, stderr);
  assert.equal(Object.keys(JSON.parse(stdout)), ["transactions", "accounts", "programs", "slots"]);
  assert.match(stdout, '"transactions":400,');
  assert.match(stderr, /HTTP 429; waiting.*All other data, programs too, is today's/s);
  assert.not.match(stderr + readFileSync(out, "utf8"), API_KEY);
  assert.ok(endpoint.calls.every(({ method }) => READS.test(method)));

  // The server started from this file, so it tells what each account was before the block.
  const original = accountsIn(gunzipSync(readFileSync(MIXED)).toString().trim().split("\n").map(JSON.parse));
  let compared = 0;
  for (const [address, { lamports, data, owner }] of accountsIn(readJsonLines(out))) {
    const before = original.get(address);
    if (!before) assert.match(owner, /^BPFLoader/, address);
    else assert.equal([lamports, data, owner], [before.lamports, before.data, before.owner], address);
    compared += before ? 1 : 0;
  }
  assert.ok(compared > 50);
  const report = await packJson("run", out, "--workers", 2, "--out", scratch("produced.jsonl"));
  assert.equal([report.recorded, report.failed, report.policy], [{ same: 400, different: 0 }, 24, "fifo"]);
  assert.is(
    (await packJson("replay", scratch("produced.jsonl"), "--workers", 1)).stateHash,
    report.stateHash,
  );
});

test("closed lookup tables, token accounts and nonce accounts are rebuilt, and a changed outcome is counted", async () => {
  const isGone = ({ owner, space }) =>
    owner === Address.LOOKUP_TABLE_PROGRAM || space === 165 || space === 80;
  endpoint.fault = async (method, _, forward) => {
    if (method === "getBlock") return (await forward()).replace('"err":null', '"err":"AccountInUse"');
    if (method !== "getMultipleAccounts") return undefined;
    const reply = JSON.parse(await forward());
    reply.result.value = reply.result.value.map((account) => (account && isGone(account) ? null : account));
    return reply;
  };
  const { out, messages } = await fetched("closed.jsonl", { slot: [0] });
  assert.match(
    messages,
    /^closed lookup tables were rebuilt from the addresses that the transactions loaded: \w+/,
  );
  const { stdout } = await pack("run", out, "--workers", 1);
  assert.match(stdout, /Outcomes {4}399 as recorded, 1 different.*1 {2}"AccountInUse", now success/s);
});

test("signatures run in the cluster's order, with the balances that transactions between them left", async () => {
  const [payer, shop] = [Keypair.generate(), Keypair.generate().publicKey];
  const airdrop = async (lamports) =>
    server.confirm(await server.call("requestAirdrop", payer.publicKey, lamports));
  const pay = async (lamports) =>
    server.confirm(
      await server.call("sendTransaction", await signed(server, [payment(payer, shop, lamports)], [payer]), {
        encoding: "base64",
      }),
    );
  await airdrop(1e9);
  const first = await pay(9e8);
  await airdrop(2e9);
  const second = await pay(2e9);
  const block = await server.call("getBlock", 0, {
    transactionDetails: "signatures",
    maxSupportedTransactionVersion: 1,
  });
  const [early, late] = [block.signatures[3], block.signatures[390]];
  const { out, report } = await fetched("some.jsonl", { signature: [second, late, first, early, first] });
  assert.equal([report.transactions, report.slots], [4, 3]);
  const { recorded } = await packJson(
    "run",
    out,
    "--workers",
    1,
    "--results",
    scratch("some.results"),
    "--buffer-size",
    1,
  );
  assert.equal(recorded, { same: 4, different: 0 });
  assert.equal(
    readJsonLines(scratch("some.results")).map(({ signature }) => signature),
    [early, late, first, second],
  );
  await rejects(fetched("none.jsonl", { signature: ["1".repeat(64)] }), /was not found .* has been pruned/);
  await rejects(
    fetched("none.jsonl", { signature: [shop.toBase58()] }),
    /--signature: give a transaction's signature/,
  );
});

test("the latest blocks pass over skipped slots, and stop at pruned ones", async () => {
  endpoint.fault = (method, [slot]) => {
    if (method === "getSlot") return { result: 7 };
    if (method !== "getBlock") return undefined;
    if (slot === 6 || slot === 4) return refusal(slot === 6 ? -32007 : -32009, `Slot ${slot} was skipped`);
    return slot < 2 ? refusal(-32001, `Block ${slot} cleaned up`) : undefined;
  };
  const { out, report } = await fetched("raw.jsonl", { blocks: 3, raw: true });
  assert.equal(
    readJsonLines(out).map(({ result }) => result.parentSlot + 1),
    [3, 5, 7],
  );
  assert.equal([report.slots, report.accounts], [3, 0]);
  assert.match((await fetched("all.jsonl", { blocks: 20 })).messages, "has only 4 of the latest 20 blocks");
  assert.match((await fetched("two.jsonl", { slot: [6, 5] })).messages, "slot 6 was skipped");
  await rejects(fetched("none.jsonl", { slot: [5, 1] }), /slot 1 has been pruned .* longer history/);
  await rejects(fetched("none.jsonl", { slot: [9] }), /slot 9 has no block yet/);
  assert.not.ok(existsSync(scratch("none.jsonl")) || existsSync(scratch(".none.jsonl.fetching")));
});

test("an interrupted fetch goes on with the same blocks, and fetches none of them twice", async () => {
  const interrupt = new AbortController();
  endpoint.fault = (method, [addresses]) => {
    if (method === "getSlot") return { result: 2 };
    if (method === "getMultipleAccounts" && addresses.length > 4) interrupt.abort();
  };
  await rejects(fetched("resumed.jsonl", { blocks: 3, signal: interrupt.signal }), /aborted/);
  assert.not.ok(existsSync(scratch("resumed.jsonl")));
  appendFileSync(scratch(".resumed.jsonl.fetching"), 'account cut short\t{"pubk');
  endpoint.reset();
  const { report, messages } = await fetched("resumed.jsonl", { blocks: 3 });
  assert.equal([report.transactions, report.firstSlot, report.lastSlot], [400, 0, 2]);
  assert.match(messages, /^resuming an interrupted fetch/);
  assert.not.ok(
    endpoint.calls.some(({ method }) => method === "getBlock") ||
      existsSync(scratch(".resumed.jsonl.fetching")),
  );
});

test.run();
