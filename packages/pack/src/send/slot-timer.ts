import type { RpcClient } from "#tpu";

/** By default, nothing must land for both of these. A leader's turn is four slots, and confirmation takes one more. */
export const QUIET_SLOTS = 5;
export const QUIET_MS = 2000;

const SAMPLE_MS = 20;
/** Until a slot has been timed, one that lasts longer than this is taken for a stalled cluster. */
const UNTIMED_PATIENCE_MS = 15_000;
const SLOTS_OF_PATIENCE = 3;

interface PerformanceSample {
  numSlots: number;
  samplePeriodSecs: number;
}

/** The slot length that the RPC server has measured, if it tells. */
export async function askSlotMs(rpc: RpcClient): Promise<number | undefined> {
  const options = { retries: 0, patienceMs: 0, timeoutMs: 2000 };
  const samples = await rpc.call("getRecentPerformanceSamples", [1], Array.isArray, options).catch(() => []);
  const { numSlots = 0, samplePeriodSecs = 0 }: Partial<PerformanceSample> = samples[0] ?? {};
  return numSlots > 0 && samplePeriodSecs > 0 ? (1000 * samplePeriodSecs) / numSlots : undefined;
}

/** Measures a cluster's slot length by watching its slot. Slots last from 10 ms to a minute, or end only on demand. */
export class SlotTimer {
  slot: number;
  #changedAt = performance.now();
  /** The first change that was seen. The slot before it had begun at an unknown time. */
  #first: { slot: number; at: number } | undefined;
  readonly #timer: NodeJS.Timeout;

  constructor(
    source: { readonly slot: number },
    private readonly reportedMs: number | undefined,
  ) {
    this.slot = source.slot;
    this.#timer = setInterval(() => this.#see(source.slot), SAMPLE_MS).unref();
  }

  get slotMs(): number | undefined {
    const first = this.#first;
    return first && this.slot > first.slot
      ? (this.#changedAt - first.at) / (this.slot - first.slot)
      : this.reportedMs;
  }

  /** Whether the slot has not changed for `leastMs`, and for several times its length. */
  standsStill(leastMs: number): boolean {
    const { slotMs } = this;
    const patienceMs = slotMs === undefined ? UNTIMED_PATIENCE_MS : SLOTS_OF_PATIENCE * slotMs;
    return performance.now() - this.#changedAt > Math.max(leastMs, patienceMs);
  }

  close(): void {
    clearInterval(this.#timer);
  }

  #see(slot: number): void {
    if (slot === this.slot) return;
    this.slot = slot;
    this.#changedAt = performance.now();
    if (!this.#first || slot < this.#first.slot) this.#first = { slot, at: this.#changedAt };
  }
}
