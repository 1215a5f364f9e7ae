import {
  AddressLookupTableAccount,
  AddressLookupTableProgram,
  SystemProgram,
  TransactionMessage,
  VersionedTransaction,
} from "@solana/web3.js";
import { FailedTransactionMetadata, LiteSvm } from "litesvm/dist/internal.js";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { u32, u64 } from "../../../../test/support/wire.js";
import { ReplayError, SchedulerPool } from "../../dist/api/index.js";
import {
  alice,
  BLOCKHASH,
  balance,
  bob,
  carol,
  dave,
  leader,
  pay,
  replay,
  SOL,
  START,
  signed,
  transfer,
  unfunded,
  wallets,
  withBadSignature,
} from "./chain.js";

const pool = await SchedulerPool.start({ workers: 2 });
test.after(() => pool.close());

async function take(state = {}, options = {}) {
  const fork = await pool.createFork({ ...START, ...state });
  return { fork, scheduler: pool.take({ slot: 0, fork }, options) };
}

test("a block whose outcome depends on its order equals a serial run in LiteSVM", async () => {
  let state = 7;
  const below = (bound) => {
    state = (state * 48_271) % 0x7fffffff;
    return state % bound;
  };
  const svm = new LiteSvm();
  svm.setBlockhashCheck(false);
  for (const { publicKey } of wallets) svm.airdrop(publicKey.toBytes(), BigInt(SOL + SOL / 20));
  // Whole tenths move, so the odd twentieth always covers the fees.
  const block = Array.from({ length: 300 }, (_, index) => {
    const from = below(10);
    return pay(wallets[from], wallets[(from + 1 + below(2)) % 10], (SOL / 10) * (1 + below(9)) + index);
  });
  const failures = block.map(
    (bytes) => svm.sendLegacyTransaction(bytes) instanceof FailedTransactionMetadata,
  );
  const accounts = wallets.map(({ publicKey }) => [publicKey, { lamports: SOL + SOL / 20 }]);
  const seen = [];
  const { fork, scheduler } = await take(
    { accounts, leader: undefined },
    { onResult: ({ err }, index) => (seen[index] = err !== null) },
  );
  const { error, transactions, failed, timings } = await replay(scheduler, block);
  assert.equal([error, transactions, failed], [null, 300, failures.filter(Boolean).length]);
  assert.ok(failed > 30 && failed < 270);
  assert.equal(seen, failures);
  for (const wallet of wallets)
    assert.is(balance(fork, wallet), Number(svm.getBalance(wallet.publicKey.toBytes())));
  assert.ok(timings.elapsedMs > 0 && timings.workerMs > 0);
});

test("with nothing scheduled, termination gives success and zeros, and the scheduler cannot be used again", async () => {
  const { fork, scheduler } = await take();
  assert.is(scheduler.context.fork, fork);
  assert.throws(() => scheduler.recoverErrorAfterAbort(), /no abort/);
  assert.throws(() => scheduler.scheduleExecution(pay(alice, bob, 1)), /index/);
  assert.throws(() => scheduler.scheduleExecution("AQID", 0), TypeError);
  const zeros = { transactions: 0, failed: 0, costUnits: 0, timings: { elapsedMs: 0, workerMs: 0 } };
  assert.equal(await scheduler.waitForTermination(), { error: null, ...zeros });
  assert.throws(() => scheduler.scheduleExecution(pay(alice, bob, 1), 0), /terminated/);
  assert.throws(() => pool.take({ slot: 0, fork }), /1 or more/);
  assert.throws(() => pool.take({ slot: 1, fork: {} }), /createFork/);
});

test("a pause waits, keeps the result, and lets the block go on", async () => {
  const logs = [];
  const { fork, scheduler } = await take({}, { logs: true, onResult: (result) => logs.push(result.logs) });
  const reused = pay(alice, bob, 10);
  assert.equal(scheduler.scheduleExecution(reused, 0), { aborted: false });
  reused.fill(0);
  assert.throws(() => fork.stateHash(), /pauseForRecentBlockhash/);
  assert.equal(await scheduler.pauseForRecentBlockhash(), { aborted: false });
  assert.is(balance(fork, bob), SOL + 10);
  assert.throws(() => fork.fork(), /still open/);
  assert.throws(() => pool.take({ slot: 1, fork }), /still open/);
  fork.setAccount(unfunded.publicKey, { lamports: SOL });
  fork.setAccount(leader.publicKey, { lamports: 1 });
  scheduler.scheduleExecution(pay(unfunded, bob, 5), 1);
  const { error, transactions } = await scheduler.waitForTermination();
  assert.equal([error, transactions, balance(fork, bob), balance(fork, leader)], [null, 2, SOL + 15, 5001]);
  assert.match(logs[1].at(-1), "success");
});

test("the error is the first bad transaction's, though a later one is found sooner", async () => {
  const { fork, scheduler } = await take();
  const block = Array.from({ length: 20 }, (_, index) => pay(alice, bob, index + 1));
  block.push(block[3], withBadSignature(pay(carol, dave, 1)), new Uint8Array(0));
  for (const [index, bytes] of block.entries()) scheduler.scheduleExecution(bytes, 100 + index);
  assert.equal(await scheduler.pauseForRecentBlockhash(), { aborted: true });
  assert.equal(scheduler.scheduleExecution(pay(carol, dave, 2), 200), { aborted: true });
  const error = scheduler.recoverErrorAfterAbort();
  assert.instance(error, ReplayError);
  assert.equal([error.slot, error.index, error.reason], [0, 120, "ALREADY_PROCESSED"]);
  assert.is(scheduler.recoverErrorAfterAbort(), error);
  const result = await scheduler.waitForTermination();
  assert.is(result.error, error);
  assert.is(result.transactions, 20);
  assert.throws(() => fork.stateHash(), /after an abort/);
});

test("a payer that is funded only later in the block is not tried again", async () => {
  const { scheduler } = await take();
  const { error } = await replay(scheduler, [pay(unfunded, bob, 1), pay(alice, unfunded, SOL / 2)]);
  assert.equal([error.index, error.reason], [0, "ACCOUNT_NOT_FOUND"]);
});

test("limits are checked on actual cost, to the unit", async () => {
  const allocate = SystemProgram.allocate({ accountPubkey: dave.publicKey, space: 100 });
  const block = [pay(alice, carol, 1), pay(bob, carol, 2), signed(dave, [allocate])];
  const results = [];
  const onResult = (result, index) => (results[index] = result);
  const { costUnits } = await replay((await take({}, { onResult })).scheduler, block);
  const exact = { blockCost: costUnits, accountCost: 2 * results[0].costUnits, allocatedBytes: 100 };
  assert.ok(results[0].estimate.costUnits > exact.blockCost);
  assert.is((await replay((await take({ limits: exact })).scheduler, block)).error, null);
  for (const [limit, reason] of [
    ["blockCost", "WOULD_EXCEED_MAX_BLOCK_COST_LIMIT"],
    ["accountCost", "WOULD_EXCEED_MAX_ACCOUNT_COST_LIMIT"],
    ["allocatedBytes", "WOULD_EXCEED_ACCOUNT_DATA_BLOCK_LIMIT"],
  ]) {
    const { scheduler } = await take({ limits: { ...exact, [limit]: exact[limit] - 1 } });
    const { error } = await replay(scheduler, block);
    assert.equal([error.reason, error.index], [reason, null]);
  }
});

test("a lookup sees its table as the transactions before it leave it", async () => {
  // As in a dump from a chain that is far ahead: its address stays hidden until the table is next extended.
  const key = wallets[9].publicKey;
  const data = Uint8Array.of(
    ...u32(1),
    ...u64(-1),
    ...u64(1000),
    0,
    1,
    ...alice.publicKey.toBytes(),
    0,
    0,
    ...carol.publicKey.toBytes(),
  );
  const accounts = [
    ...START.accounts,
    [key, { lamports: SOL, owner: AddressLookupTableProgram.programId.toBase58(), data }],
  ];
  const extend = signed(alice, [
    AddressLookupTableProgram.extendLookupTable({
      lookupTable: key,
      authority: alice.publicKey,
      addresses: [dave.publicKey],
    }),
  ]);
  const message = new TransactionMessage({
    payerKey: bob.publicKey,
    recentBlockhash: BLOCKHASH,
    instructions: [transfer(bob, carol, 7)],
  });
  const table = new AddressLookupTableAccount({ key, state: { addresses: [carol.publicKey] } });
  const lookUp = new VersionedTransaction(message.compileToV0Message([table]));
  lookUp.sign([bob]);

  const { fork, scheduler } = await take({ accounts });
  const { error, failed } = await replay(scheduler, [extend, lookUp]);
  assert.equal([error, failed, balance(fork, carol)], [null, 0, SOL + 7]);
  const early = await replay((await take({ accounts })).scheduler, [lookUp, extend]);
  assert.equal([early.error.index, early.error.reason], [0, "INVALID_ADDRESS_LOOKUP_TABLE_INDEX"]);
});

test("a callback that throws cancels the replay", async () => {
  const cause = new Error("no room");
  const onResult = () => {
    throw cause;
  };
  const { error } = await replay((await take({}, { onResult })).scheduler, [pay(alice, bob, 1)]);
  assert.equal([error.reason, error.cause], ["RUNTIME_CLOSED", cause]);
});

test.run();
