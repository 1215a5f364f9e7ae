import { LRUCache } from "lru-cache";
import type { ConnectionErrorKind, TpuError } from "../tpu-error.js";

/**
 * Why transactions were given up: `expired` (older than `maxAgeMs`), `queueFull` (the leader was too far
 * behind the others), `unreachable`, `refused` (the leader called the stream invalid), `evicted` (the
 * connection left the cache) or `closed` (the client was aborted, or gave up while closing).
 */
export type DropReason = "expired" | "queueFull" | "unreachable" | "refused" | "evicted" | "closed";

/** Transactions that one leader will not get or, with no `leader`, that none will. */
export interface Drop {
  /** The leader's address, as `ip:port`. */
  readonly leader: string | undefined;
  readonly reason: DropReason;
  /** How many transactions were dropped. */
  readonly count: number;
}

/** Counters for one leader, or summed. A transaction counts once for each leader that it is meant for. */
export interface LeaderStats {
  /** Transactions that the leader's QUIC stack has acknowledged. That does not mean that they land. */
  sent: number;
  /** Transactions written again, because a connection was lost before they were acknowledged. */
  resent: number;
  /** Handshakes completed. */
  connections: number;
  /** Transactions dropped, by reason. */
  dropped: Partial<Record<DropReason, number>>;
  /** Connection errors, by kind. */
  errors: Partial<Record<ConnectionErrorKind, number>>;
}

/** A {@link TpuClient}'s counters since it was made. */
export interface TpuClientStats extends LeaderStats {
  /** Transactions not yet given to any leader. */
  queued: number;
  /** By address, for the last 4,096 leaders. */
  leaders: Record<string, LeaderStats>;
}

export interface Listeners {
  onDrop?(drop: Drop): void;
  onConnectionError?(error: TpuError, leader: string): void;
}

/** Updates the counters and calls the user's listeners. Listeners run in a microtask, so they may call the client. */
export class StatsRecorder {
  readonly total = createLeaderStats();
  readonly #leaders = new LRUCache<string, LeaderStats>({ max: 4096, memoMethod: createLeaderStats });
  readonly #listeners: Listeners;

  constructor(listeners: Listeners) {
    this.#listeners = listeners;
  }

  add(leader: string, counter: "sent" | "resent" | "connections", count: number): void {
    if (count === 0) return;
    for (const stats of this.#statsOf(leader)) stats[counter] += count;
  }

  drop(leader: string | undefined, reason: DropReason, count: number): void {
    if (count === 0) return;
    for (const { dropped } of this.#statsOf(leader)) dropped[reason] = (dropped[reason] ?? 0) + count;
    queueMicrotask(() => this.#listeners.onDrop?.({ leader, reason, count }));
  }

  error(leader: string, error: TpuError): void {
    const kind = error.kind as ConnectionErrorKind;
    for (const { errors } of this.#statsOf(leader)) errors[kind] = (errors[kind] ?? 0) + 1;
    queueMicrotask(() => this.#listeners.onConnectionError?.(error, leader));
  }

  snapshot(queued: number): TpuClientStats {
    return structuredClone({ ...this.total, queued, leaders: Object.fromEntries(this.#leaders.entries()) });
  }

  #statsOf(leader: string | undefined): LeaderStats[] {
    return leader === undefined ? [this.total] : [this.total, this.#leaders.memo(leader)];
  }
}

function createLeaderStats(): LeaderStats {
  return { sent: 0, resent: 0, connections: 0, dropped: {}, errors: {} };
}
