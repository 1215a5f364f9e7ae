// examples/reward-policy.js
import { NO_WORKER } from "ringpack/scheduler";

/** The transaction that pays the leader most goes first, however much room it takes. */
export default function highestReward(context) {
  const waiting = new Set();
  return {
    add: (transaction) => waiting.add(transaction),
    remove: (transaction) => waiting.delete(transaction),
    schedule() {
      for (const transaction of [...waiting].sort((a, b) => context.reward(b) - context.reward(a))) {
        if (!context.canAssign) return;
        const worker = context.pickWorker(transaction);
        if (worker === NO_WORKER) continue; // Locked out, or the workers are full: it waits.
        waiting.delete(transaction);
        if (!context.assign(transaction, worker)) context.defer(transaction); // No room in this block.
      }
    },
  };
}
