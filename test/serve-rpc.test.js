// What `pack serve` answers to wrong, large and random requests. FUZZ_SECONDS lengthens the last.
import { deepStrictEqual as equal, match, ok } from "node:assert/strict";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import * as token from "@solana/spl-token";
import {
  Authorized,
  ComputeBudgetProgram,
  Keypair,
  Lockup,
  PublicKey,
  StakeProgram,
  SYSVAR_CLOCK_PUBKEY,
  SystemProgram,
} from "@solana/web3.js";
import fc from "fast-check";
import { test } from "uvu";
import { encodeBase58 } from "#bindings";
import { damaged, rightCalls } from "./support/rpc-fuzz.js";
import { openSocket, payment, signed, startServer, until } from "./support/server.js";

const server = await startServer();
const [payer, mint] = [Keypair.generate(), Keypair.generate()];
const address = String(payer.publicKey);
const holding = token.getAssociatedTokenAddressSync(mint.publicKey, payer.publicKey);
const BASE64 = { encoding: "base64" };
let calls;

const errorOf = async (method, ...params) => (await server.request(method, ...params)).error;
const replyTo = async (text) => (await server.post(text)).json();
const land = async (wire) => server.confirm(await server.call("sendTransaction", wire, BASE64));

test.before(async () => {
  await server.confirm(await server.call("requestAirdrop", address, 1e12));
  const [fromPubkey, newAccountPubkey] = [payer.publicKey, mint.publicKey];
  const instructions = [
    SystemProgram.createAccount({
      fromPubkey,
      newAccountPubkey,
      lamports: 1e7,
      space: token.MINT_SIZE,
      programId: token.TOKEN_PROGRAM_ID,
    }),
    token.createInitializeMint2Instruction(newAccountPubkey, 0, fromPubkey, null),
    token.createAssociatedTokenAccountInstruction(fromPubkey, holding, fromPubkey, newAccountPubkey),
  ];
  const wire = await signed(server, instructions, [payer, mint]);
  const signature = await land(wire);
  const { slot } = await server.statusOf(signature);
  const message = Buffer.from(wire, "base64").subarray(129).toString("base64");
  const blockhash = await server.call("getGenesisHash");
  calls = rightCalls({
    address,
    mint: String(newAccountPubkey),
    holding: String(holding),
    signature,
    slot,
    wire,
    message,
    blockhash,
    identity: server.identity,
  });
});

test("every method answers a right call, and is in the manual", async () => {
  const manual = readFileSync(new URL("../docs/serve.md", import.meta.url), "utf8");
  const { request, socket } = await openSocket(server.webSocket);
  for (const [requests, ask] of [
    [calls.http, server.request],
    [calls.webSocket, request],
  ]) {
    for (const { method, params } of requests) {
      equal([method, (await ask(method, ...params)).error], [method, undefined]);
      ok(manual.includes(`\`${method}\``), method);
    }
  }
  socket.close();
});

test("what is no request gets JSON-RPC's own codes", async () => {
  for (const [text, code, id] of [
    ["", -32700, null],
    ["{", -32700, null],
    [`${"[".repeat(100_000)}1234567890123456`, -32700, null],
    ["[]", -32600, null],
    ["null", -32600, null],
    ['{"id":7,"method":"getSlot"}', -32600, 7],
    ['{"jsonrpc":"2.0","id":{},"method":"getSlot"}', -32600, null],
    ['{"jsonrpc":"2.0","id":"a","method":"constructor"}', -32601, "a"],
    ['{"jsonrpc":"2.0","id":1,"method":"slotSubscribe"}', -32601, 1],
    ['{"jsonrpc":"2.0","id":1,"method":"getSlot","params":{}}', -32602, 1],
    ['{"jsonrpc":"2.0","id":1,"method":"getHealth","params":[1]}', -32602, 1],
  ]) {
    const reply = await replyTo(text);
    equal([reply.error.code, reply.id], [code, id], text.slice(0, 80));
  }
});

test("a batch is answered in order, but for its notifications", async () => {
  const health = { jsonrpc: "2.0", method: "getHealth" };
  const replies = await replyTo(JSON.stringify([{ ...health, id: "b" }, health, 5, { ...health, id: 0 }]));
  equal(
    replies.map(({ id, result, error }) => [id, result ?? error.code]),
    [
      ["b", "ok"],
      [null, -32600],
      [0, "ok"],
    ],
  );
  equal(await (await server.post(JSON.stringify(health))).text(), "");
});

test("64-bit numbers pass both ways without loss", async () => {
  const to = Keypair.generate().publicKey;
  const request = (method, params) =>
    `{"jsonrpc":"2.0","id":18446744073709551615,"method":"${method}","params":${params}}`;
  await server.confirm((await replyTo(request("requestAirdrop", `["${to}", 9007199254740993]`))).result);
  const text = await (await server.post(request("getAccountInfo", `["${to}"]`))).text();
  match(
    text,
    /"lamports":9007199254740993,.*"rentEpoch":18446744073709551615,.*"id":18446744073709551615\}$/,
  );
});

test("errors have Solana's codes and shapes", async () => {
  equal(await errorOf("getBalance", "abc"), { code: -32602, message: "Invalid param: WrongSize" });
  equal(await errorOf("getBalance", "0"), { code: -32602, message: "Invalid param: Invalid" });
  equal((await errorOf("getAccountInfo", holding)).code, -32600);
  equal((await errorOf("getTokenAccountBalance", address)).message, "Invalid param: not a Token account");
  equal((await errorOf("getBlock", 1e9)).code, -32004);
  equal((await errorOf("getBlock", 0, { commitment: "processed" })).code, -32602);
  const early = await errorOf("getSlot", { minContextSlot: 1e9 });
  equal([early.code, typeof early.data.contextSlot], [-32016, "number"]);
  equal((await errorOf("sendTransaction", "AAAA", BASE64)).code, -32602);
  const tooSmall = await server.confirm(await server.call("requestAirdrop", Keypair.generate().publicKey, 1));
  equal((await server.statusOf(tooSmall)).err, { InsufficientFundsForRent: { account_index: 1 } });

  const stranger = Keypair.generate();
  const unfunded = await errorOf(
    "sendTransaction",
    await signed(server, [payment(stranger, holding, 1)], [stranger]),
    BASE64,
  );
  equal([unfunded.code, unfunded.data.err, unfunded.data.logs], [-32002, "AccountNotFound", []]);
  const forged = Buffer.from(await signed(server, [payment(payer, holding, 1)], [payer]), "base64");
  forged[1] ^= 1;
  const refusal = await errorOf("sendTransaction", forged.toString("base64"), BASE64);
  equal([refusal.code, refusal.data.err], [-32002, "SignatureFailure"]);
  const signature = await server.call("sendTransaction", forged.toString("base64"), {
    ...BASE64,
    skipPreflight: true,
  });
  await until(() => server.metric('ringpack_transactions_not_included_total{reason="SIGNATURE_FAILURE"}'));
  equal(await server.statusOf(signature), null);
});

test("a slot's prioritization fee is the lowest that its writers of an account paid", async () => {
  const to = Keypair.generate().publicKey;
  const bid = ComputeBudgetProgram.setComputeUnitPrice({ microLamports: 7 });
  const { slot } = await server.statusOf(
    await land(await signed(server, [bid, payment(payer, to, 1e9)], [payer])),
  );
  const fees = await server.call("getRecentPrioritizationFees", [to]);
  equal(
    fees.filter((entry) => entry.prioritizationFee > 0),
    [{ slot, prioritizationFee: 7 }],
  );
});

test("bodies, batches and lists are refused just past their limits", async () => {
  const health = { jsonrpc: "2.0", id: 1, method: "getHealth" };
  equal((await replyTo(JSON.stringify(health).padEnd(2 ** 20))).result, "ok");
  const long = await server.post(JSON.stringify(health).padEnd(2 ** 20 + 1));
  equal([long.status, (await long.json()).error.code], [413, -32600]);
  equal((await replyTo(JSON.stringify(Array(256).fill(health)))).length, 256);
  equal((await replyTo(JSON.stringify(Array(257).fill(health)))).error.code, -32600);
  for (const [method, item, most] of [
    ["getMultipleAccounts", address, 100],
    ["getSignatureStatuses", "1".repeat(64), 256],
  ]) {
    equal((await server.call(method, Array(most).fill(item))).value.length, most);
    equal(
      (await errorOf(method, Array(most + 1).fill(item))).message,
      `Too many inputs provided; max ${most}`,
    );
  }
  const { socket } = await openSocket(server.webSocket);
  socket.send(" ".repeat(2 ** 20 + 1));
  equal((await once(socket, "close"))[0], 1009);
});

test("subscriptions are limited, belong to their connection, and end with it", async () => {
  const [first, second] = [
    await openSocket(server.webSocket),
    await openSocket(server.rpc.replace("http", "ws")),
  ];
  const subscribe = { jsonrpc: "2.0", method: "accountSubscribe", params: [String(mint.publicKey)] };
  const { result: id } = await first.request(subscribe.method, ...subscribe.params);
  for (let batch = 0; batch < 99; batch++) first.socket.send(JSON.stringify(Array(101).fill(subscribe)));
  match((await first.request("slotSubscribe")).error.message, /10000 subscriptions on one connection/);
  equal((await second.request("accountUnsubscribe", id)).error.code, -32602);
  equal((await first.request("slotUnsubscribe", id)).error.code, -32602);
  equal((await first.request("accountUnsubscribe", id)).result, true);
  second.socket.send(JSON.stringify(Array(256).fill({ ...subscribe, method: "programSubscribe" })));
  match(
    (await second.request("logsSubscribe", "all")).error.message,
    /256 subscriptions to programs, logs and blocks/,
  );
  first.socket.close();
  second.socket.terminate();
  await until(async () => (await server.metric("ringpack_rpc_subscriptions")) === 0);
});

test("a signature that has landed already is notified once, after the reply", async () => {
  const signature = await server.confirm(await server.call("requestAirdrop", address, 5));
  const { request, messages, socket } = await openSocket(server.webSocket);
  const { result: subscription } = await request("signatureSubscribe", signature);
  await until(() => messages.length > 1);
  const { slot } = await server.statusOf(signature);
  equal(messages[1].params, { subscription, result: { context: { slot }, value: { err: null } } });
  equal((await request("signatureUnsubscribe", subscription)).error.code, -32602);
  socket.close();
});

test("a signature's receipt is notified before its result, if that is asked for", async () => {
  const wire = await signed(server, [payment(payer, holding, 77)], [payer]);
  const signature = encodeBase58(Buffer.from(wire, "base64"), 1, 64);
  const { request, messages, socket } = await openSocket(server.webSocket);
  await request("signatureSubscribe", signature, { enableReceivedNotification: true });
  await land(wire);
  await until(() => messages.length > 2);
  equal(
    messages.slice(1).map(({ params }) => params.result.value),
    ["receivedSignature", { err: null }],
  );
  socket.close();
});

test("the node has a vote account with stake, and blocks to its name", async () => {
  const { current, delinquent } = await server.call("getVoteAccounts");
  const { totalStake } = await server.call("getBlockCommitment", 0);
  equal(
    [current.map(({ nodePubkey, activatedStake }) => [nodePubkey, activatedStake]), delinquent, totalStake],
    [[[server.identity, 500e9]], [], 500e9],
  );
  ok((await server.call("getBlockTime", 0)) > 1e9);
  const { context, value } = await server.call("getBlockProduction");
  equal(value.byIdentity, { [server.identity]: [context.slot + 1, context.slot + 1] });
});

test("the supply falls by the fees, and locked stake does not circulate", async () => {
  const supply = async () => {
    const text = await (await server.post('{"jsonrpc":"2.0","id":1,"method":"getSupply"}')).text();
    return ["total", "nonCirculating"].map((name) => BigInt(text.match(`"${name}":(\\d+)`)[1]));
  };
  const [total, held] = await supply();
  const [stake, owner] = [Keypair.generate(), payer.publicKey];
  const { instructions } = StakeProgram.createAccount({
    fromPubkey: owner,
    stakePubkey: stake.publicKey,
    authorized: new Authorized(owner, owner),
    lockup: new Lockup(0, 5, owner),
    lamports: 600e9,
  });
  await land(await signed(server, instructions, [payer, stake]));
  equal(await supply(), [total - 10_000n, held + 600_000_000_000n]);

  const largest = async (filter) => (await server.call("getLargestAccounts", { filter })).value;
  const [all, circulating, locked] = await Promise.all(
    [undefined, "circulating", "nonCirculating"].map(largest),
  );
  const entry = { address: String(stake.publicKey), lamports: 600e9 };
  equal([all.length, all[0].address, locked.length, locked[0]], [20, server.faucet, 2, entry]);
  equal(
    all,
    all.toSorted((a, b) => b.lamports - a.lamports),
  );
  equal(
    [all, circulating].map((list) => list.some(({ address }) => address === entry.address)),
    [true, false],
  );
});

test("an owner's built-in accounts are listed among its stored ones, once each and in order", async () => {
  const listed = async (owner) =>
    (await server.call("getProgramAccounts", owner, BASE64)).map(({ pubkey }) => new PublicKey(pubkey));
  const expected = [mint.publicKey, holding, token.NATIVE_MINT].sort((a, b) =>
    a.toBuffer().compare(b.toBuffer()),
  );
  equal((await listed(token.TOKEN_PROGRAM_ID)).map(String), expected.map(String));
  const sysvars = await listed("Sysvar1111111111111111111111111111111111111");
  equal(sysvars.filter((key) => key.equals(SYSVAR_CLOCK_PUBKEY)).length, 1);
});

test("browsers and health checks are answered", async () => {
  equal(await (await fetch(`${server.rpc}/health`)).text(), "ok");
  equal((await fetch(server.rpc)).status, 405);
  equal((await fetch(server.rpc, { method: "OPTIONS" })).headers.get("access-control-allow-origin"), "*");
});

test("damaged requests get JSON-RPC replies, and cause no fault", async () => {
  const check = (reply, text) => {
    for (const { jsonrpc, id, error, ...rest } of [reply].flat()) {
      ok(jsonrpc === "2.0" && id !== undefined && "result" in rest !== (error !== undefined), text);
      ok(error?.code !== -32603, text);
    }
  };
  const end = Date.now() + 1000 * Number(process.env.FUZZ_SECONDS ?? 0);
  for (let seed = 1; seed <= 10 || Date.now() < end; seed++) {
    await Promise.all(
      fc.sample(damaged(calls.http), { seed, numRuns: 100 }).map(async (text) => {
        const reply = await (await server.post(text)).text();
        if (reply !== "") check(JSON.parse(reply), text);
      }),
    );
    const { socket, messages, request } = await openSocket(server.webSocket);
    for (const text of fc.sample(damaged(calls.webSocket), { seed, numRuns: 100 })) socket.send(text);
    socket.send('{"jsonrpc":"2.0","id":"last","method":"slotSubscribe"}');
    const last = await until(() => messages.find(({ id }) => id === "last"));
    await until(() => messages.some(({ params }) => params?.subscription === last.result));
    check([await request("ping"), ...messages.filter(({ method }) => method === undefined)], `seed ${seed}`);
    socket.close();
    await once(socket, "close");
  }
  const { status, stderr } = await server.stop();
  equal([status, stderr], [0, ""]);
});

test.run();
