/**
 * Why a transaction is not in a block; 0 means that it is. These are the scheduler bindings'
 * `not_included_reasons`, except for 58 to 63, which Ringpack adds in a range that the bindings leave unused.
 */
export const Reason = Object.freeze({
  NONE: 0,
  BANK_NOT_AVAILABLE: 1,
  PARTIAL_BATCH_CANCELLED: 2,
  ALL_OR_NOTHING_BATCH_FAILURE: 3,
  /** An account that it uses could not be fetched from the forked cluster. */
  ACCOUNT_FETCH_FAILED: 58,
  /** The scheduler freed the transaction without running it. */
  DROPPED_BY_SCHEDULER: 59,
  /** The runtime closed before the transaction ran. */
  RUNTIME_CLOSED: 60,
  /** Its bundle is malformed, or another member of it is. */
  INVALID_BUNDLE: 61,
  /** Evicted from a full buffer, in which it had the lowest priority. */
  BUFFER_FULL: 62,
  /** It repeatedly killed or stalled the worker that ran it. */
  WORKER_CRASHED: 63,
  ACCOUNT_IN_USE: 64,
  ACCOUNT_LOADED_TWICE: 65,
  ACCOUNT_NOT_FOUND: 66,
  PROGRAM_ACCOUNT_NOT_FOUND: 67,
  INSUFFICIENT_FUNDS_FOR_FEE: 68,
  INVALID_ACCOUNT_FOR_FEE: 69,
  ALREADY_PROCESSED: 70,
  BLOCKHASH_NOT_FOUND: 71,
  INSTRUCTION_ERROR: 72,
  CALL_CHAIN_TOO_DEEP: 73,
  MISSING_SIGNATURE_FOR_FEE: 74,
  INVALID_ACCOUNT_INDEX: 75,
  SIGNATURE_FAILURE: 76,
  INVALID_PROGRAM_FOR_EXECUTION: 77,
  SANITIZE_FAILURE: 78,
  CLUSTER_MAINTENANCE: 79,
  ACCOUNT_BORROW_OUTSTANDING: 80,
  WOULD_EXCEED_MAX_BLOCK_COST_LIMIT: 81,
  UNSUPPORTED_VERSION: 82,
  INVALID_WRITABLE_ACCOUNT: 83,
  WOULD_EXCEED_MAX_ACCOUNT_COST_LIMIT: 84,
  WOULD_EXCEED_ACCOUNT_DATA_BLOCK_LIMIT: 85,
  TOO_MANY_ACCOUNT_LOCKS: 86,
  ADDRESS_LOOKUP_TABLE_NOT_FOUND: 87,
  INVALID_ADDRESS_LOOKUP_TABLE_OWNER: 88,
  INVALID_ADDRESS_LOOKUP_TABLE_DATA: 89,
  INVALID_ADDRESS_LOOKUP_TABLE_INDEX: 90,
  INVALID_RENT_PAYING_ACCOUNT: 91,
  WOULD_EXCEED_MAX_VOTE_COST_LIMIT: 92,
  WOULD_EXCEED_ACCOUNT_DATA_TOTAL_LIMIT: 93,
  DUPLICATE_INSTRUCTION: 94,
  INSUFFICIENT_FUNDS_FOR_RENT: 95,
  MAX_LOADED_ACCOUNTS_DATA_SIZE_EXCEEDED: 96,
  INVALID_LOADED_ACCOUNTS_DATA_SIZE_LIMIT: 97,
  RESANITIZATION_NEEDED: 98,
  PROGRAM_EXECUTION_TEMPORARILY_RESTRICTED: 99,
  UNBALANCED_TRANSACTION: 100,
  PROGRAM_CACHE_HIT_MAX_LIMIT: 101,
});

/** The name of a `Reason`, as results and summaries print it. */
export type ReasonName = keyof typeof Reason;

const NAMES: ReasonName[] = [];
for (const name of Object.keys(Reason) as ReasonName[]) NAMES[Reason[name]] = name;

/**
 * The name of a reason code. A code from a newer validator reads as `UNKNOWN_` and its number.
 *
 * @example
 * reasonName(Reason.BLOCKHASH_NOT_FOUND); // => "BLOCKHASH_NOT_FOUND"
 */
export function reasonName(code: number): ReasonName {
  return NAMES[code] ?? (`UNKNOWN_${code}` as ReasonName);
}
