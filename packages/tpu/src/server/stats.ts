/** A {@link TpuServer}'s counters since it started. Only the `...Connections` and `handshaking` can decrease. */
export interface TpuServerStats {
  /** Transactions handed to the callback. */
  transactions: number;
  /** Those of them that came from staked senders. */
  stakedTransactions: number;
  /** Their total length. */
  bytes: number;
  /** Connections of staked senders that are open now. */
  stakedConnections: number;
  /** Connections of other senders that are open now. */
  unstakedConnections: number;
  /** Handshakes under way now. */
  handshaking: number;
  connectionsAdmitted: number;
  /** Attempts rejected by the per-IP or overall rate of new connections. */
  connectionsRateLimited: number;
  /** Closed after the handshake, because a connection limit was reached. */
  connectionsRefused: number;
  /** Closed to make room for another. */
  connectionsEvicted: number;
  handshakesFailed: number;
  handshakesTimedOut: number;
  /** Datagrams that belong to no connection and start none. */
  datagramsIgnored: number;
  /** How often a connection had to wait for its stream rate. Nothing is lost by that. */
  throttled: number;
  /** Streams longer than `maxTransactionBytes`. */
  streamsOversized: number;
  /** Half-sent streams that were silent for `streamTimeoutMs`. */
  streamsTimedOut: number;
  /** Streams that were empty, or reset by their sender. */
  streamsInvalid: number;
  /** Streams that were unread or half sent when their connection closed. */
  streamsDiscarded: number;
}

export function createServerStats(): TpuServerStats {
  return {
    transactions: 0,
    stakedTransactions: 0,
    bytes: 0,
    stakedConnections: 0,
    unstakedConnections: 0,
    handshaking: 0,
    connectionsAdmitted: 0,
    connectionsRateLimited: 0,
    connectionsRefused: 0,
    connectionsEvicted: 0,
    handshakesFailed: 0,
    handshakesTimedOut: 0,
    datagramsIgnored: 0,
    throttled: 0,
    streamsOversized: 0,
    streamsTimedOut: 0,
    streamsInvalid: 0,
    streamsDiscarded: 0,
  };
}
