import { MAX_TRANSACTION_SIZE } from "#bindings";

/** What a {@link TpuServer} allows. The defaults are those of Agave 4.3. */
export interface TpuServerLimits {
  /** Connections of staked senders. Default: 2,000. */
  readonly stakedConnections: number;
  /** Connections of all other senders. With 0, only staked senders are admitted. Default: 2,000. */
  readonly unstakedConnections: number;
  /** Connections of one staked identity. Default: 16. */
  readonly connectionsPerStakedPeer: number;
  /** Unstaked connections of one IP address. Default: 8. */
  readonly connectionsPerUnstakedPeer: number;
  /** New connections from one IP address, with bursts of ten times this. Default: 8. */
  readonly connectionsPerMinutePerIp: number;
  /** New connections from all addresses, with bursts of two fifths of this. Default: 2,500. */
  readonly connectionsPerSecond: number;
  /** Transactions from all senders. Four fifths are divided by stake. Default: 500,000. */
  readonly streamsPerSecond: number;
  /** Unstaked transactions from one IP address. Default: 200, applied only while some identity has stake. */
  readonly unstakedStreamsPerSecond: number;
  /** A longer stream closes its connection. Default: 4,096. */
  readonly maxTransactionBytes: number;
  /** How long a handshake may take. Default: 2,000. */
  readonly handshakeTimeoutMs: number;
  /** How long a half-sent stream may be silent. Default: 2,000. */
  readonly streamTimeoutMs: number;
  /** How long a connection may be silent. Default: 30,000. */
  readonly idleTimeoutMs: number;
}

export const DEFAULT_LIMITS: TpuServerLimits = Object.freeze({
  stakedConnections: 2000,
  unstakedConnections: 2000,
  connectionsPerStakedPeer: 16,
  connectionsPerUnstakedPeer: 8,
  connectionsPerMinutePerIp: 8,
  connectionsPerSecond: 2500,
  streamsPerSecond: 500_000,
  unstakedStreamsPerSecond: 200,
  maxTransactionBytes: MAX_TRANSACTION_SIZE,
  handshakeTimeoutMs: 2000,
  streamTimeoutMs: 2000,
  idleTimeoutMs: 30_000,
});

/** Streams that a connection may have open. The library fixes this before the sender's identity is known. */
export const OPEN_STREAMS = 512;

/** The share of the stream rate, and of the reads under back pressure, that is reserved for unstaked senders. */
export const UNSTAKED_SHARE = 0.2;

/** Timeouts count sweeps, not time, so that a stall of our own thread does not time a sender out. */
export const SWEEP_MS = 100;
