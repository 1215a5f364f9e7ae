/** What one client may ask for. docs/internals/server.md states each. */
export const Limit = {
  /** The size of an HTTP body or a WebSocket message. */
  REQUEST_BYTES: 2 ** 20,
  BATCH_REQUESTS: 256,
  /**
   * The data of the accounts that a request names. Also a batch's replies together: past it, the batch's other requests are refused.
   */
  REPLY_BYTES: 64 * 2 ** 20,
  /** The data of the accounts in a list by owner, which is sent as it is encoded. */
  LIST_BYTES: 2 ** 30,
  /** Further lists wait. */
  LISTS_AT_ONCE: 4,
  /** How long a client may take no bytes of a list that holds up others. */
  LIST_PATIENCE_MS: 10_000,
  /** On each of the two ports. */
  CONNECTIONS: 4096,
  SUBSCRIPTIONS_PER_CONNECTION: 10_000,
  SUBSCRIPTIONS: 100_000,
  /** Subscriptions to programs, logs and blocks, each of which is matched against a whole block. */
  WIDE_SUBSCRIPTIONS: 256,
  /** What all WebSockets together have not read yet. */
  UNREAD_NOTIFICATION_BYTES: 128 * 2 ** 20,
  /** What all HTTP connections together have not read yet. */
  UNREAD_REPLY_BYTES: 256 * 2 ** 20,

  // The rest are Agave's.
  SIGNATURE_STATUSES: 256,
  MULTIPLE_ACCOUNTS: 100,
  FILTERS: 4,
  FILTER_BYTES: 128,
  BASE58_DATA_BYTES: 128,
  SLOT_LEADERS: 5000,
  SIGNATURES_FOR_ADDRESS: 1000,
  BLOCK_RANGE: 500_000,
  LOCKED_ACCOUNTS: 128,
  LARGEST_ACCOUNTS: 20,
  REWARD_ADDRESSES: 32,
  PERFORMANCE_SAMPLES: 720,
} as const;
