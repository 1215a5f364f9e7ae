/** What one client may ask for. docs/serve.md states each. */
export const Limit = {
  /** Of an HTTP body or a WebSocket message. */
  REQUEST_BYTES: 2 ** 20,
  BATCH_REQUESTS: 256,
  /** Of the account data in one result; and of a batch's replies, after which the rest of it is refused. */
  REPLY_BYTES: 64 * 2 ** 20,
  /** On each of the two ports. */
  CONNECTIONS: 4096,
  SUBSCRIPTIONS_PER_CONNECTION: 10_000,
  SUBSCRIPTIONS: 100_000,
  /** Of those, to programs and logs, each of which is matched against a whole block. */
  WIDE_SUBSCRIPTIONS: 256,
  /** A subscriber that is this far behind is disconnected. */
  UNSENT_BYTES: 64 * 2 ** 20,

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
} as const;
