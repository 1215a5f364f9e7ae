import { setImmediate } from "node:timers/promises";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { SubmitQueue } from "../../dist/engine/submit-queue.js";

/** A queue in front of a list that takes one item for each turn of the event loop. */
function slowQueue() {
  const accepted = [];
  let room = 0;
  const queue = new SubmitQueue(() => setImmediate().then(() => room++));
  const push = (item) => queue.push(() => room > 0 && room-- > 0 && accepted.push(item) > 0);
  return { queue, accepted, push };
}

test("submissions are accepted in order, and none waits for those that come after its turn has begun", async () => {
  const { queue, accepted, push } = slowQueue();
  const [first] = [push(1), push(2)];
  await setImmediate();
  push(3);
  await first;
  assert.equal([accepted, queue.isEmpty], [[1, 2], false]);
  await queue.flushed;
  assert.equal([accepted, queue.isEmpty], [[1, 2, 3], true]);
});

test("nothing is tried during a pause", async () => {
  const { queue, accepted, push } = slowQueue();
  queue.pauseUntil(
    setImmediate()
      .then(setImmediate)
      .then(() => accepted.push("resumed")),
  );
  assert.not(queue.isEmpty);
  await push(1);
  assert.equal([accepted, queue.isEmpty], [["resumed", 1], true]);
});

test.run();
