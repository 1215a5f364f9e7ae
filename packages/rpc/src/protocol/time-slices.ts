// The server and pack share one event loop. Long work runs in slices, and all such work together gets one slice for
// each turn
// of the event loop, so pack and the slot's timer wait for one slice at most, however many clients ask.

import { setImmediate } from "node:timers/promises";

const SLICE_MS = 2;
let lastTurn: Promise<void> = Promise.resolve();

/** Waits for a slice, first come first served. Resolves to a function that says whether it is used up. */
export async function nextSlice(): Promise<() => boolean> {
  lastTurn = lastTurn.then(() => setImmediate());
  await lastTurn;
  const end = performance.now() + SLICE_MS;
  return () => performance.now() >= end;
}

/** Runs short steps to their end. */
export async function inSlices<T>(steps: Iterator<void, T>): Promise<T> {
  for (;;) {
    const isUsedUp = await nextSlice();
    do {
      const { done, value } = steps.next();
      if (done) return value;
    } while (!isUsedUp());
  }
}
