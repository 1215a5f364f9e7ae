import { rangeError, typeError, warnOfUnknownOptions } from "#bindings";
import { type ClusterNode, fromClusterNode, toClusterNode } from "./cluster-nodes.js";
import {
  type ContactInfo,
  type ContactInfoInput,
  normalizeContactInfo,
  sameContent,
} from "./contact-info.js";

export const MAX_TIMER_MS = 2 ** 31 - 1;

/** The size of a {@link ClusterTable}, and how long it keeps a node. */
export interface ClusterTableOptions {
  /** The most nodes held, 16,384 unless given. When it is full, the least recently updated node is evicted. */
  readonly capacity?: number;
  /** A node is removed after this long without a newer record: 10 minutes unless given, or `Infinity`. */
  readonly timeoutMs?: number;
  /** Milliseconds, for timeouts. A monotonic clock unless given. */
  readonly clock?: () => number;
}

/** Why a node left the table: it timed out, it was evicted from a full table, or `remove` was called. */
export type RemovalCause = "timeout" | "capacity" | "request";

/** What a listener of {@link ClusterTable.subscribe} receives: a node was added or changed, or it was removed. */
export type ClusterChange =
  | { readonly kind: "updated"; readonly node: ContactInfo }
  | { readonly kind: "removed"; readonly identity: string; readonly cause: RemovalCause };

interface NodeEntry {
  readonly node: ContactInfo;
  /** The wallclock of the newest record, which may have changed nothing else. */
  readonly wallclock: number;
}

/**
 * Contact info by identity. It is fed by the caller or by a `ClusterFeed`, and does not speak gossip.
 *
 * @example
 * const table = new ClusterTable();
 * table.upsert({ identity, sockets: { tpuQuic: "192.0.2.7:8009" } });
 * table.get(identity)?.sockets.tpuQuic; // => "192.0.2.7:8009"
 */
export class ClusterTable {
  readonly #capacity: number;
  readonly #timeoutMs: number;
  readonly #clock: () => number;
  readonly #entries = new Map<string, NodeEntry>();
  /** When each node that is not pinned times out, soonest first. */
  readonly #deadlines = new Map<string, number>();
  /** No node times out before this. */
  #nextDeadline = Number.POSITIVE_INFINITY;
  #timer: NodeJS.Timeout | undefined;
  readonly #listeners = new Set<(change: ClusterChange) => void>();
  readonly #unannounced: ClusterChange[] = [];
  #announcing = false;

  constructor(options: ClusterTableOptions = {}) {
    warnOfUnknownOptions("ClusterTable", options, ["capacity", "timeoutMs", "clock"]);
    const { capacity = 16_384, timeoutMs = 600_000, clock = () => performance.now() } = options;
    if (!Number.isInteger(capacity) || capacity < 1) {
      throw rangeError(`ClusterTable: capacity must be a whole number above 0, not ${capacity}`);
    }
    if (typeof timeoutMs !== "number" || !(timeoutMs > 0)) {
      throw rangeError(`ClusterTable: timeoutMs must be a number above 0, not ${timeoutMs}`);
    }
    if (typeof clock !== "function") throw typeError("ClusterTable: clock must be a function");
    this.#capacity = capacity;
    this.#timeoutMs = timeoutMs;
    this.#clock = clock;
  }

  /** How many nodes it holds. */
  get size(): number {
    this.#expire();
    return this.#entries.size;
  }

  /** The record of the node with this public key (base58), if there is one. */
  get(identity: string): ContactInfo | undefined {
    this.#expire();
    return this.#entries.get(identity)?.node;
  }

  /** Every node, in no promised order. Records are frozen, so the list stays as it is. */
  snapshot(): ContactInfo[] {
    this.#expire();
    return Array.from(this.#entries.values(), (entry) => entry.node);
  }

  /**
   * Stores a record, unless the table has one as new: that with the greater `outset`, then `wallclock`, wins. A record
   * without these counts as the newest. One that brings only a later `wallclock` just keeps the node alive. A pinned
   * node never times out and is never evicted, and only another pinned record replaces it.
   */
  upsert(
    input: ContactInfoInput,
    options: { readonly pinned?: boolean } = {},
  ): "updated" | "unchanged" | "ignored" {
    this.#expire();
    const held = this.#entries.get(input?.identity);
    const node = normalizeContactInfo(
      input,
      held?.node.outset ?? 0,
      Math.max(Date.now(), held?.wallclock ?? 0),
    );
    const { identity, wallclock } = node;
    if (held) {
      const stamped = typeof input.wallclock === "number";
      const lead = node.outset - held.node.outset || (stamped ? wallclock - held.wallclock : 1);
      if (lead <= 0 || (!options.pinned && !this.#deadlines.has(identity))) return "ignored";
    } else if (this.#entries.size === this.#capacity) {
      const [oldest] = this.#deadlines.keys();
      if (oldest === undefined) return "ignored";
      this.#delete(oldest, "capacity");
    }

    const unchanged = held !== undefined && sameContent(held.node, node);
    this.#entries.set(identity, { node: unchanged ? held.node : node, wallclock });
    this.#deadlines.delete(identity);
    if (!options.pinned) {
      const deadline = this.#clock() + this.#timeoutMs;
      this.#deadlines.set(identity, deadline);
      if (deadline < this.#nextDeadline) this.#wakeAt(deadline);
    }
    if (unchanged) return "unchanged";
    this.#unannounced.push({ kind: "updated", node });
    this.#announce();
    return "updated";
  }

  /** Removes a node, and returns whether it was there. */
  remove(identity: string): boolean {
    if (!this.get(identity)) return false;
    this.#delete(identity, "request");
    this.#announce();
    return true;
  }

  /** Calls `listener` with each change, in order, until the returned function is called. */
  subscribe(listener: (change: ClusterChange) => void): () => void {
    if (typeof listener !== "function") throw typeError("ClusterTable.subscribe: pass a function");
    this.#listeners.add(listener);
    return () => void this.#listeners.delete(listener);
  }

  /** Stores the result of `getClusterNodes`. Malformed nodes are left out; returns what was wrong with each. */
  upsertClusterNodes(result: readonly unknown[]): string[] {
    if (!Array.isArray(result)) {
      throw typeError("ClusterTable.upsertClusterNodes: pass the `result` of getClusterNodes, an array");
    }
    const problems: string[] = [];
    for (const [index, node] of result.entries()) {
      try {
        this.upsert(fromClusterNode(node));
      } catch (error) {
        problems.push(`node ${index}: ${(error as Error).message}`);
      }
    }
    return problems;
  }

  /** The table as a result of `getClusterNodes`. */
  toClusterNodes(): ClusterNode[] {
    return this.snapshot().map(toClusterNode);
  }

  #delete(identity: string, cause: RemovalCause): void {
    this.#entries.delete(identity);
    this.#deadlines.delete(identity);
    this.#unannounced.push({ kind: "removed", identity, cause });
  }

  #expire(): void {
    const now = this.#clock();
    if (now < this.#nextDeadline) return;
    let next = Number.POSITIVE_INFINITY;
    for (const [identity, deadline] of this.#deadlines) {
      if (deadline > now) {
        next = deadline;
        break;
      }
      this.#delete(identity, "timeout");
    }
    this.#wakeAt(next);
    this.#announce();
  }

  #wakeAt(deadline: number): void {
    clearTimeout(this.#timer);
    this.#nextDeadline = deadline;
    if (deadline === Number.POSITIVE_INFINITY) return;
    const wake = (): void => {
      this.#expire();
      // A timer can fire early, and an injected clock need not keep pace with it.
      this.#wakeAt(this.#nextDeadline);
    };
    const delay = Math.min(Math.max(1, deadline - this.#clock()), MAX_TIMER_MS);
    this.#timer = setTimeout(wake, delay).unref();
  }

  /** Changes queue up, so that all listeners see one order even when one of them changes the table. */
  #announce(): void {
    if (this.#announcing) return;
    this.#announcing = true;
    for (const change of this.#unannounced) {
      for (const listener of this.#listeners) {
        try {
          listener(change);
        } catch (error) {
          // As with an EventTarget: the error is uncaught, but the table and the other listeners are unaffected.
          queueMicrotask(() => {
            throw error;
          });
        }
      }
    }
    this.#unannounced.length = 0;
    this.#announcing = false;
  }
}
