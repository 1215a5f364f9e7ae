// The records on a plugin's ring, as byte offsets. All are little-endian. A new field goes at the end of its record
// and raises RECORD_VERSION; none ever moves. Text is a length byte and UTF-8, and is empty for "none".
import { MAX_LABEL_BYTES, SOCKET_NAMES } from "#tpu";

export const RECORD_VERSION = 1;
export const RECORD_BYTES = 512;

/** The kinds that a plugin opts in to. A record's kind is its index here, or one of the two below. */
export const EVENT_KINDS = ["nodeUpdated", "nodeRemoved", "slotCompleted", "transactionResult"] as const;
/**
 * A kind of event, named as the plugin's hook for it is.
 *
 * @useDeclaredType
 */
export type EventKind = (typeof EVENT_KINDS)[number];
export const Kind = {
  NODE_UPDATED: 0,
  NODE_REMOVED: 1,
  SLOT_COMPLETED: 2,
  TRANSACTION_RESULT: 3,
  OVERFLOW: 254,
  END: 255,
} as const;

/** u8, u8. */
export const HEADER = { kind: 0, version: 1, end: 8 } as const;

/** Family (u8: 0 for none, 4 or 6), padding, port (u16), address (16 bytes in network order). */
export const SOCKET = { family: 0, port: 2, address: 4, end: 20 } as const;

/** Numbers are f64, with NaN for null. */
export const NODE_UPDATED = {
  startup: 2,
  identity: 8,
  outset: 40,
  wallclock: 48,
  shredVersion: 56,
  commit: 64,
  featureSet: 72,
  version: 80,
  clientId: 80 + (1 + MAX_LABEL_BYTES),
  sockets: 80 + 2 * (1 + MAX_LABEL_BYTES),
  end: 80 + 2 * (1 + MAX_LABEL_BYTES) + SOCKET_NAMES.length * SOCKET.end,
} as const;

export const REMOVAL_CAUSES = ["timeout", "capacity", "request"] as const;
export const NODE_REMOVED = { cause: 2, identity: 8, end: 40 } as const;

/** Numbers are f64. */
export const SLOT_COMPLETED = { slot: 8, transactions: 16, costUnits: 24, blockhash: 32, end: 64 } as const;

/**
 * `fee` is u64, other numbers are f64 with NaN for null, and `err` is JSON text. `instructionIndex` is null without a
 * failure.
 */
export const TRANSACTION_RESULT = {
  reason: 2,
  hasSignature: 3,
  signature: 8,
  slot: 72,
  fee: 80,
  costUnits: 88,
  instructionIndex: 96,
  innerInstructionIndex: 104,
  programAccountIndex: 112,
  programAddress: 120,
  computeUnits: 168,
  err: 176,
  end: 432,
} as const;

/** An f64 count for each of EVENT_KINDS. */
export const OVERFLOW = { dropped: 8, end: 8 + 8 * EVENT_KINDS.length } as const;
