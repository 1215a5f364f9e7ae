import { test } from "uvu";
import * as assert from "uvu/assert";
import { wire } from "../../../test/support/wire.js";
import { CheckFlags, LeaderState, ProcessedCode, StatusCheckFlags } from "../../bindings/dist/index.js";
import { POLICIES } from "../dist/index.js";
import { each, PackDriver } from "./support/pack-driver.js";

const { TOO_OLD, ALREADY_PROCESSED } = StatusCheckFlags;
const NOT_LEADER = { leaderState: LeaderState.NOT_LEADER };

test("checks drop stale, repeated, unfunded and malformed transactions before any runs", () => {
  const driver = new PackDriver();
  const cases = [
    [{ status: TOO_OLD }, "BLOCKHASH_NOT_FOUND"],
    [{ status: ALREADY_PROCESSED }, "ALREADY_PROCESSED"],
    [{ balance: 0 }, "ACCOUNT_NOT_FOUND"],
    [{ fee: 100, balance: 5099 }, "INSUFFICIENT_FUNDS_FOR_FEE"],
    [{ lookedUp: [5], unresolvable: true }, "ADDRESS_LOOKUP_TABLE_NOT_FOUND"],
    [{ writes: [5], lookedUp: [5] }, "ACCOUNT_LOADED_TWICE"],
    [{ lookedUp: Array.from({ length: 64 }, (_, index) => index) }, "TOO_MANY_ACCOUNT_LOCKS"],
    [{ wire: wire({ keys: [1] }).subarray(0, 90) }, "SANITIZE_FAILURE"],
    [{ fee: 100, balance: 5100 }, "included"],
  ];
  for (const [fields] of cases) driver.submit(fields);
  driver.drain();
  assert.equal(
    each(driver.jobs, "outcome"),
    cases.map(([, outcome]) => outcome),
  );
  assert.is(each(driver.sent, "jobs").flat().length, 1);
});

test("looked-up accounts are locked", () => {
  const driver = new PackDriver({ policy: POLICIES.greedy });
  const jobs = [{ writes: [8], fee: 1e6 }, { lookedUp: [7, 8] }, { reads: [7], cost: 100_000 }].map((job) =>
    driver.submit(job),
  );
  driver.dispatch();
  assert.equal(each(driver.sent, "jobs"), [jobs]);
  driver.drain();
});

test('with checks: "lookups", only transactions that have lookups are checked', () => {
  const driver = new PackDriver({ checks: "lookups", policy: POLICIES.fifo, workers: 1 });
  const jobs = [{ status: TOO_OLD }, { lookedUp: [7] }, { balance: 0 }].map((job) => driver.submit(job));
  driver.step();
  const [batch, ...others] = driver.takeChecks();
  assert.equal([batch.flags, batch.jobs, others], [CheckFlags.LOAD_ADDRESS_LOOKUP_TABLES, [jobs[1]], []]);
  driver.answerCheck(batch);
  driver.drain();
  assert.equal(driver.included, jobs);
});

test("arrival order holds when checks are answered out of order", () => {
  const driver = new PackDriver({ policy: POLICIES.fifo });
  for (let index = 0; index < 100; index++) driver.submit({ writes: [1] });
  driver.step();
  for (const batch of driver.takeChecks().reverse()) {
    driver.answerCheck(batch);
    driver.step();
  }
  driver.drain();
  assert.ok(driver.jobs.every((job, index) => driver.included[index] === job));
});

test("a refused check lets the worker decide, unless lookups were needed", () => {
  const driver = new PackDriver();
  const jobs = [driver.submit(), driver.submit({ lookedUp: [7] })];
  driver.step();
  driver.answerCheck(driver.takeChecks()[0], { processedCode: ProcessedCode.INVALID });
  driver.drain();
  assert.equal(each(jobs, "outcome"), ["included", "ADDRESS_LOOKUP_TABLE_NOT_FOUND"]);
});

test("a payer that an earlier transaction funds is not dropped, and waits if it overtakes that one", () => {
  const driver = new PackDriver({ policy: POLICIES.greedy });
  const funder = driver.submit({ writes: [1, 2] });
  const funded = driver.submit({ writes: [2], fee: 1e6, balance: 0, refusals: ["ACCOUNT_NOT_FOUND"] });
  driver.drain(0);
  assert.equal(driver.included, [funder, funded]);
});

test("a check is not trusted for a payer or a nonce that was written since it was sent", () => {
  const driver = new PackDriver();
  driver.submit({ writes: [1, 2, 3] });
  driver.dispatch();
  driver.submit({ writes: [2], balance: 0 });
  driver.submit({ writes: [4, 3], nonce: 3, status: TOO_OLD });
  driver.step();
  const [check] = driver.takeChecks();
  driver.answer(0);
  driver.step();
  driver.answerCheck(check);
  driver.drain();
  assert.is(driver.included.length, 3);
});

test("a check is not trusted if the account table has since dropped the written address", () => {
  const driver = new PackDriver({ capacity: 20 });
  const keys = (first) => Array.from({ length: 60 }, (_, index) => first + index);
  driver.submit({ writes: [1, 2] });
  driver.dispatch();
  // More addresses than the table holds pass through it ahead of the payer.
  for (let index = 0; index < 18; index++) driver.submit({ writes: keys(5000 + 60 * index), cost: 20_000 });
  const funded = driver.submit({ writes: [2], balance: 0 });
  driver.step();
  const [check] = driver.takeChecks();
  driver.answer(0);
  driver.step();
  driver.answerCheck(check);
  driver.drain();
  assert.is(funded.outcome, "included");
});

test("what expires in the buffer is dropped, and the rest runs when pack leads", () => {
  const driver = new PackDriver({ leader: false });
  driver.progress(NOT_LEADER);
  const [stale, fresh] = [driver.submit(), driver.submit()];
  const bundle = driver.submitBundle([{}, {}]);
  driver.settle();
  stale.status = bundle[1].status = TOO_OLD;
  driver.nextSlot(NOT_LEADER, 151);
  driver.settle();
  assert.equal(each([stale, fresh, ...bundle], "outcome"), [
    "BLOCKHASH_NOT_FOUND",
    undefined,
    "ALL_OR_NOTHING_BATCH_FAILURE",
    "BLOCKHASH_NOT_FOUND",
  ]);
  driver.drain();
  assert.is(fresh.outcome, "included");
});

test("bytes that a recheck is reading stay allocated, though their transaction has run", () => {
  const driver = new PackDriver({ leader: false });
  driver.progress(NOT_LEADER);
  const job = driver.submit();
  driver.settle();
  driver.nextSlot({}, 20);
  driver.step();
  const [check] = driver.takeChecks();
  driver.answer(0);
  driver.step();
  assert.is(job.outcome, "included");
  assert.is(driver.host.arena.outstandingBytes(), 256 + 1024, "the transaction and the check's array");
  job.status = ALREADY_PROCESSED;
  driver.answerCheck(check);
  driver.drain();
  assert.is(job.outcome, "included");
});

test("a full buffer leaves the ring unread, and loses nothing", () => {
  const driver = new PackDriver({ capacity: 3, leader: false });
  for (let index = 0; index < 20; index++) driver.submit();
  driver.settle();
  assert.is(driver.pack.buffered, 3);
  driver.drain();
  assert.is(driver.included.length, 20);
});

test("when evicting, the lowest priority is dropped, even if it has just arrived", () => {
  const driver = new PackDriver({ capacity: 3, whenFull: "evict", leader: false });
  for (const fee of [300, 100, 500, 400, 200, 300]) driver.submit({ fee });
  driver.drain();
  const [kept, evicted] = ["included", "BUFFER_FULL"];
  assert.equal(each(driver.jobs, "outcome"), [kept, evicted, kept, kept, evicted, evicted]);
});

test("what is in flight is never evicted", () => {
  const driver = new PackDriver({ capacity: 1, whenFull: "evict" });
  driver.submit();
  driver.dispatch();
  driver.submit({ fee: 1e6 });
  driver.drain();
  assert.equal(each(driver.jobs, "outcome"), ["included", "BUFFER_FULL"]);
});

test("an arena full of transactions still drains", () => {
  const driver = new PackDriver({ session: { arenaBytes: 4 << 20 } });
  while (driver.submit({ blockBytes: 4096 }));
  driver.checker.sent = () => {};
  driver.drain();
  assert.ok(driver.included.length > 800);
  assert.is(driver.included.length, driver.jobs.length);
});

test.run();
