import { test } from "uvu";
import * as assert from "uvu/assert";
import { CorruptMemoryError, ProcessedCode, Reason } from "../../bindings/dist/index.js";
import { POLICIES, PolicyError } from "../dist/index.js";
import { each, PackDriver } from "./support/pack-driver.js";

const CLOSED = "RUNTIME_CLOSED";

test("abandon finishes what is in flight, buffered, being checked and unread; a reply that came counts", () => {
  const driver = new PackDriver({ policy: POLICIES.fifo });
  for (const account of [1, 2, 2]) driver.submit({ writes: [account] });
  driver.dispatch();
  driver.submitBundle([{}, { lookedUp: [5] }]);
  driver.step();
  driver.submit();
  driver.answer(0);
  driver.pack.abandon(Reason.RUNTIME_CLOSED);
  driver.checkEmpty();
  assert.equal(each(driver.jobs, "outcome"), ["included", CLOSED, CLOSED, CLOSED, CLOSED, CLOSED]);
  const late = driver.submit();
  driver.pack.step();
  assert.is(late.outcome, CLOSED);
  driver.checkEmpty();
});

test("after stop, replies still count and nothing new is sent", () => {
  const driver = new PackDriver({ policy: POLICIES.fifo });
  const jobs = [driver.submit({ writes: [1] }), driver.submit({ writes: [1] })];
  driver.dispatch();
  driver.pack.stop();
  assert.not.ok(driver.pack.idle);
  driver.settle();
  driver.pack.abandon(Reason.RUNTIME_CLOSED);
  assert.equal(each(jobs, "outcome"), ["included", CLOSED]);
  driver.checkEmpty();
});

test("a batch that the worker calls invalid is left out, and pack goes on", () => {
  const driver = new PackDriver({ workers: 1 });
  driver.submit();
  driver.dispatch();
  driver.answer(0, { processedCode: ProcessedCode.INVALID });
  driver.submit();
  driver.drain();
  assert.equal(each(driver.jobs, "outcome"), ["SANITIZE_FAILURE", "included"]);
});

test("a reason from a newer validator is passed on", () => {
  const driver = new PackDriver({ workers: 1 });
  const job = driver.submit();
  driver.dispatch();
  const responsesOffset = driver.workers[0].replyBlocks.take(0);
  driver.host.arena.bytes[responsesOffset + 8] = 200;
  driver.answer(0, { responsesOffset });
  driver.drain();
  assert.is(job.outcome, "UNKNOWN_200");
});

const GARBAGE = {
  "another batch": { batchOffset: 256 },
  "too few responses": { responsesCount: 0 },
  "too many responses": { responsesCount: 200 },
  "responses in the arena's header": { responsesOffset: 0 },
  "responses beyond the arena": { responsesOffset: 2 ** 40 },
};

function expectCorruption(driver) {
  assert.throws(
    () => driver.pack.step(),
    (error) => error instanceof CorruptMemoryError,
  );
  driver.pack.abandon(Reason.RUNTIME_CLOSED);
  assert.is(driver.pack.buffered, 0);
}

for (const [name, fields] of Object.entries(GARBAGE)) {
  test(`replies that name ${name} stop pack, and abandon still finishes everything`, () => {
    const driver = new PackDriver({ workers: 3, policy: POLICIES.greedy });
    for (let index = 0; index < 3; index++) driver.submit();
    driver.dispatch();
    driver.answer(0, fields);
    driver.answer(1, fields);
    driver.answer(2);
    expectCorruption(driver);
    assert.equal(each(driver.jobs, "outcome"), [CLOSED, CLOSED, "included"]);
  });

  test(`check replies that name ${name} do the same`, () => {
    const driver = new PackDriver();
    for (let index = 0; index < 50; index++) driver.submit();
    driver.step();
    for (const batch of driver.takeChecks()) driver.answerCheck(batch, fields);
    expectCorruption(driver);
    assert.ok(driver.jobs.every((job) => job.outcome === CLOSED));
  });
}

test("looked-up keys outside the arena stop pack", () => {
  const driver = new PackDriver();
  driver.submit({ lookedUp: [1] });
  driver.submit({ lookedUp: [2], resolvedOffset: 2 ** 40 });
  driver.step();
  driver.answerCheck(driver.takeChecks()[0]);
  expectCorruption(driver);
  assert.equal(each(driver.jobs, "outcome"), [CLOSED, CLOSED]);
});

/** Keeps what waits in a list, and leaves the pass to `schedule`. */
const policyWith = (schedule, methods) => (context) => {
  const waiting = [];
  return {
    add: (id) => waiting.push(id),
    remove() {},
    schedule: () => schedule(context, waiting),
    ...methods,
  };
};
const assignAll = (context, waiting) => waiting.splice(0).map((id) => context.assign(id, 0));
const fail = () => {
  throw new Error("oops");
};

for (const [message, policy, outcome = CLOSED] of [
  [/threw in schedule: oops/, policyWith(fail)],
  [/threw in add: oops/, policyWith(assignAll, { add: fail })],
  [/threw in complete: oops/, policyWith(assignAll, { complete: fail }), "included"],
  [/assigned none of its 2 waiting/, policyWith(() => {})],
  [/another worker holds/, policyWith((context, ids) => ids.map((id, worker) => context.assign(id, worker)))],
  [/already assigned/, policyWith((context, [id]) => context.assign(id, 0) && context.assign(id, 0))],
  [/named worker 2; the workers are 0 to 1/, policyWith((context, [id]) => context.assign(id, 2))],
  [/deferred transaction 0, which fits/, policyWith((context, [id]) => context.defer(id))],
]) {
  test(`a faulty policy is named, and nothing is lost: ${message.source}`, () => {
    const driver = new PackDriver({ policy });
    const jobs = [driver.submit({ writes: [1] }), driver.submit({ writes: [1] })];
    assert.throws(
      () => driver.drain(),
      (error) =>
        error instanceof PolicyError && error.code === "ERR_POLICY_FAILED" && message.test(error.message),
    );
    driver.pack.abandon(Reason.RUNTIME_CLOSED);
    assert.equal(each(jobs, "outcome"), [outcome, outcome]);
    driver.checkEmpty();
  });
}

test("bad options are refused by name", () => {
  assert.throws(() => new PackDriver({ capacity: 0 }), /capacity must be/);
  assert.throws(() => new PackDriver({ whenFull: "drop" }), /whenFull must be/);
  assert.throws(() => new PackDriver({ checks: "none" }), /checks must be/);
  assert.throws(() => new PackDriver({ limits: { blockCost: 1 } }), /limits.accountCost must be/);
  assert.throws(() => new PackDriver({ policy: () => ({}) }), /has no add\(\)/);
});

test.run();
