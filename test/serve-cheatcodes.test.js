// The methods that change a served chain without a transaction.
import { deepStrictEqual as equal, match, ok, rejects } from "node:assert/strict";
import * as token from "@solana/spl-token";
import { Connection, Keypair, SYSVAR_CLOCK_PUBKEY, SYSVAR_RENT_PUBKEY } from "@solana/web3.js";
import { test } from "uvu";
import { packJson, scratch } from "./support/cli.js";
import { startServer } from "./support/server.js";

const SOL = 1e9;
const YEAR_2040 = Date.UTC(2040, 0);
const ledger = scratch("chain.jsonl");
const [payer, address] = [Keypair.generate(), Keypair.generate().publicKey];
let server;
let connection;

async function restart(...words) {
  connection?._rpcWebSocket.setAutoReconnect(false);
  await server?.stop("SIGKILL");
  if (words.length === 0) return;
  server = await startServer(["--instant", "--slot-ms", 60_000, ...words]);
  connection = new Connection(server.rpc);
}
const refusal = async (...request) => {
  const { error } = await server.request(...request);
  equal(error?.code, -32602);
  return error.message;
};
const timeNow = async () =>
  Number((await connection.getAccountInfo(SYSVAR_CLOCK_PUBKEY)).data.readBigInt64LE(32));

test.before(() => restart("--cheatcodes", "--out", ledger, "--slots-per-epoch", 1000));
test.after(() => restart());

test("an account is made or changed field by field, and reads show it at once", async () => {
  const { context, value } = await server.call("surfnet_setAccount", payer.publicKey, { lamports: 9 * SOL });
  equal([value, context.slot], [null, await connection.getSlot()]);
  equal(await connection.getBalance(payer.publicKey), 9 * SOL);
  await server.call("surfnet_setAccount", address, { data: "0aFF" });
  await server.call("surfnet_setAccount", address, { owner: payer.publicKey });
  const { lamports, data, owner } = await connection.getAccountInfo(address);
  equal(
    [lamports, [...data], owner],
    [await connection.getMinimumBalanceForRentExemption(2), [10, 255], payer.publicKey],
  );

  match(await refusal("surfnet_setAccount", address, { lamport: 1 }), /unknown field "lamport"/);
  match(await refusal("surfnet_setAccount", address, { data: "0x0a" }), /data must be .* hexadecimal/);
  match(await refusal("surfnet_setAccount", SYSVAR_RENT_PUBKEY, { lamports: 1 }), /it is a sysvar/);
});

for (const program of [token.TOKEN_PROGRAM_ID, token.TOKEN_2022_PROGRAM_ID]) {
  test(`a balance that is set under ${program} can be burnt`, async () => {
    const owner = payer.publicKey;
    const mint = await token.createMint(connection, payer, owner, owner, 0, undefined, undefined, program);
    const holding = token.getAssociatedTokenAddressSync(mint, owner, false, program);
    const read = () => token.getAccount(connection, holding, undefined, program);
    await server.call("surfnet_setTokenAccount", owner, mint, { amount: 70, delegate: address }, program);
    await token.burn(connection, payer, holding, mint, payer, 30, [], undefined, program);
    equal([(await read()).amount, (await read()).delegate], [40n, address]);
    equal((await token.getMint(connection, mint, undefined, program)).supply, 40n);
    await server.call("surfnet_setTokenAccount", owner, mint, { state: "frozen", delegate: "null" });
    const { amount, delegate, isFrozen } = await read();
    equal([amount, delegate, isFrozen], [40n, null, true]);
    match(await refusal("surfnet_setTokenAccount", owner, mint, {}, address), /the mint's program/);
  });
}

test("wrapped SOL gets the lamports behind its amount", async () => {
  await server.call("surfnet_setTokenAccount", address, token.NATIVE_MINT, { amount: 2 * SOL });
  const holding = token.getAssociatedTokenAddressSync(token.NATIVE_MINT, address);
  const { amount, rentExemptReserve } = await token.getAccount(connection, holding);
  equal([amount, BigInt(await connection.getBalance(holding)) - rentExemptReserve], [2n * 10n ** 9n, amount]);
  match(await refusal("surfnet_setTokenAccount", address, address, { amount: 1 }), /is not a mint/);
});

test("time travels to a slot, an epoch or a timestamp, and only forward", async () => {
  equal((await server.call("surfnet_timeTravel", { absoluteSlot: 20_500 })).absoluteSlot, 20_500);
  const { epoch, slotIndex } = await server.call("surfnet_timeTravel", { absoluteEpoch: 50 });
  equal([epoch, slotIndex], [50, 0]);
  await server.confirm(await connection.requestAirdrop(address, SOL));
  await server.call("surfnet_timeTravel", { absoluteTimestamp: YEAR_2040 });
  ok(Math.abs((await timeNow()) - YEAR_2040 / 1000) < 600);
  match(await refusal("surfnet_timeTravel", { absoluteSlot: 5 }), /past slot/);
  match(await refusal("surfnet_timeTravel", { absoluteTimestamp: Date.now() }), /past timestamp/);
  match(await refusal("surfnet_timeTravel", { absoluteSlot: 1e6, absoluteEpoch: 99 }), /one of/);
  await server.call("surfnet_timeTravel", { absoluteSlot: 51_000 });
});

test("a ledger refuses snapshots, and keeps the rest through a crash and a replay", async () => {
  match(await refusal("ringpack_snapshot"), /never takes back a block/);
  const [account, time] = [await connection.getAccountInfo(address), await timeNow()];
  await restart("--out", ledger);
  equal(await connection.getAccountInfo(address), account);
  ok((await connection.getSlot()) >= 51_000 && (await timeNow()) >= time - 1);
  equal((await packJson("replay", ledger, "--workers", 1)).transactions, 5);
  await rejects(server.call("surfnet_setAccount", address, {}), /-32601.*--cheatcodes/);
});

test("without a ledger, a snapshot can be restored many times", async () => {
  await restart("--cheatcodes");
  const id = await server.call("ringpack_snapshot");
  const slot = await connection.getSlot();
  for (let round = 0; round < 2; round++) {
    const signature = await server.confirm(await connection.requestAirdrop(address, SOL));
    await server.call("surfnet_timeTravel", { absoluteTimestamp: YEAR_2040 });
    await server.call("ringpack_restore", id);
    equal([await connection.getSlot(), await connection.getBalance(address)], [slot, 0]);
    equal(await server.statusOf(signature), null);
    ok((await timeNow()) < YEAR_2040 / 1000);
  }
  match(await refusal("ringpack_restore", id + 1), /no snapshot/);
});

test.run();
