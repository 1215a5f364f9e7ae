import { deepStrictEqual as equal, rejects } from "node:assert/strict";
import { ReplayError, Runtime, SchedulerPool } from "ringpack";
import { test } from "uvu";

/** Requires that `work` throws or rejects with an error of exactly this class and code. */
const fails = (work, className, code) =>
  rejects(
    async () => work(),
    (error) => equal([error.constructor.name, error.code], [className, code], error.message) ?? true,
  );

test("a runtime's errors keep their class, and have a code", async () => {
  await fails(() => Runtime.start({ policy: "none" }), "RangeError", "ERR_INVALID_ARGUMENT");
  await fails(() => Runtime.start({ slotMs: 1 }), "RangeError", "ERR_INVALID_ARGUMENT");
  await fails(() => Runtime.start({ workers: 1, plugins: ["none.js"] }), "InputError", "ERR_INVALID_INPUT");
  const runtime = await Runtime.start({ workers: 1 });
  await fails(() => runtime.submit("text"), "TypeError", "ERR_INVALID_ARGUMENT");
  await fails(() => runtime.submitBundle([]), "RangeError", "ERR_INVALID_ARGUMENT");
  await runtime.close();
  await fails(() => runtime.advanceSlot(), "Error", "ERR_CLOSED");
});

test("so do those of replay", async () => {
  await fails(() => SchedulerPool.start({ idleMs: 0 }), "RangeError", "ERR_INVALID_ARGUMENT");
  const pool = await SchedulerPool.start({ workers: 1 });
  const [fork, discarded] = [await pool.createFork(), await pool.createFork()];
  discarded.discard();
  await fails(() => discarded.slot, "Error", "ERR_CLOSED");
  await fails(() => pool.take({ slot: 0, fork: {} }), "TypeError", "ERR_INVALID_ARGUMENT");
  await fails(() => pool.take({ slot: -1, fork }), "RangeError", "ERR_INVALID_ARGUMENT");
  const scheduler = pool.take({ slot: 0, fork });
  await fails(() => fork.fork(), "Error", "ERR_INVALID_STATE");
  await fails(() => scheduler.recoverErrorAfterAbort(), "Error", "ERR_INVALID_STATE");
  scheduler.scheduleExecution(new Uint8Array(1), 0);
  const { error } = await scheduler.waitForTermination();
  equal([error.constructor, error.code], [ReplayError, "ERR_REPLAY_FAILED"]);
  await fails(() => fork.stateHash(), "Error", "ERR_INVALID_STATE");
  await pool.close();
  await fails(() => pool.take({ slot: 0, fork }), "Error", "ERR_CLOSED");
});

test.run();
