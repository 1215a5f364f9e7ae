import type { LeaderUpdater } from "../leaders/leader-updater.js";
import type { Identity } from "../quic/identity.js";
import type { TpuError } from "../tpu-error.js";
import type { Drop } from "./stats.js";

/** The numeric settings of {@link TpuClientOptions}. */
export interface TpuClientSettings {
  /** How many of the next leaders get each transaction. Default: 2, or all of a fixed list. */
  readonly fanout: number;
  /** How many leaders after those to connect to ahead of time. Default: 1. */
  readonly lookahead: number;
  /** How many connections to keep; the least recently used is evicted first. Default: 64. */
  readonly maxConnections: number;
  /** How many transactions may wait for a leader before `send` waits too. Default: 4,096. */
  readonly queueSize: number;
  /** How far one leader may fall behind the fastest before it misses transactions. Default: 32,768. */
  readonly leaderQueueSize: number;
  /** Drop transactions that have waited this long since `send`. Default: no limit. */
  readonly maxAgeMs: number;
  /** How many times to reconnect before dropping a leader's queue. Default: 2. */
  readonly reconnectAttempts: number;
  /** The delay before the first reconnection. It doubles, up to eight times this. Default: 400. */
  readonly reconnectDelayMs: number;
  /** How long a handshake may take. Default: 2,000. */
  readonly handshakeTimeoutMs: number;
  /** How long a leader may be silent before its connection counts as lost. Default: 10,000. */
  readonly idleTimeoutMs: number;
  /** How long `send` waits while no leader is connected, and `close` while nothing is acknowledged. Default: 10,000. */
  readonly giveUpAfterMs: number;
}

/** How to set up a {@link TpuClient}. */
export interface TpuClientOptions extends Partial<TpuClientSettings> {
  /** Fixed addresses (`ip:port`), or something that names the next leaders, such as `LiveLeaders`. */
  readonly leaders: readonly string[] | LeaderUpdater;
  /** The keypair whose stake the connections use. Default: a random one, with no stake. */
  readonly identity?: Identity;
  /** The IP address to send from. By default the system chooses. */
  readonly localAddress?: string;
  /** Called for every drop. */
  onDrop?(drop: Drop): void;
  /** Called for every connection that fails or is lost. The client continues. */
  onConnectionError?(error: TpuError, leader: string): void;
}

export const DEFAULT_SETTINGS: TpuClientSettings = Object.freeze({
  fanout: 2,
  lookahead: 1,
  maxConnections: 64,
  queueSize: 4096,
  leaderQueueSize: 32_768,
  maxAgeMs: Number.POSITIVE_INFINITY,
  reconnectAttempts: 2,
  reconnectDelayMs: 400,
  handshakeTimeoutMs: 2000,
  idleTimeoutMs: 10_000,
  giveUpAfterMs: 10_000,
});

/** Timeouts count ticks, not time, so that a stall of our own thread does not time a leader out. */
export const TICK_MS = 50;
