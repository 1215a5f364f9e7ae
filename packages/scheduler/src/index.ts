/**
 * Decides which transaction runs when, and on which worker.
 *
 * {@link Pack} is the scheduler's main loop. It reads transactions from a session, has the workers check them, buffers
 * them, and sends batches to the workers within the block's limits. It sees only rings and an arena, so the workers may
 * be Ringpack's or a validator's. A {@link Policy} chooses the order, through a {@link PolicyContext} that enforces
 * account locks and limits; {@link POLICIES} holds the built-in ones. A {@link PackObserver} receives each
 * transaction's outcome.
 *
 * @module ringpack/scheduler
 */

// Inside, `core/` is a policy with its tables and no session. `loop/`, `replay/` and `simulator/` each drive one.

export { Pack, type PackOptions } from "./loop/pack.js";
export type { PackObserver } from "./loop/transaction-buffer.js";
export { DEFAULT_POLICY, POLICIES, type PolicyName } from "./policies/by-name.js";
export {
  type AccountId,
  ANY_WORKER,
  NO_WORKER,
  type Policy,
  type PolicyContext,
  PolicyError,
  type PolicyFactory,
  type TransactionId,
} from "./policy.js";
