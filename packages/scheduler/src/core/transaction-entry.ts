import { NONE } from "../collections/id-list.js";
import type { TransactionId } from "../policy.js";

/** Where a transaction is. INACTIVE: not added yet, deleted, or withdrawn by the core's owner. */
export const Stage = { INACTIVE: 0, WAITING: 1, DEFERRED: 2, IN_FLIGHT: 3 } as const;

/**
 * What the core knows of one transaction or bundle. Entries are reused, and every number in them is a 32-bit
 * integer: V8 reads such a field in one instruction, and an element of a typed array in eight.
 */
export class TransactionEntry {
  cost = 0;
  fixedCost = 0;
  allocatedBytes = 0;
  wireBytes = 0;
  programsHash = 0;
  /** A bundle is sent in a batch of its own. */
  isBundle = false;
  /** Its accounts in the table's `lists`: the writable ones up to `readsStart`, then the others. */
  listStart = 0;
  readsStart = 0;
  listEnd = 0;
  /** The size of that list's allocation, which a free entry keeps for its next use. */
  listGranules = 0;
  stage: number = Stage.INACTIVE;
  /** While in flight: its worker, and whether its answer is the last of a batch. */
  worker = 0;
  endsBatch = false;
  /** The last block that it was charged to, and the last that a worker rejected it for. */
  chargedBlock = 0;
  rejectedBlock = 0;
  /** The account on which its cost was reserved when it was requeued after being deferred. */
  reservedAccount = NONE;

  constructor(readonly id: TransactionId) {}
}
