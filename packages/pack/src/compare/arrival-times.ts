import type { InputRecord } from "#ledger";

/** The slot length of `pack serve`, for input that has times when `--slot-ms` is not given. */
export const DEFAULT_SLOT_MS = 200;

export const hasTime = (record: InputRecord): boolean => "atMs" in record && record.atMs !== undefined;

/** Follows a file's records in order, and tells when each arrives. */
export class ArrivalTimes {
  private firstSlot = 0;
  private earliestMs = 0;
  private latestMs = 0;

  /** Without `slotMs`, everything has arrived at the start. */
  constructor(private readonly slotMs: number | undefined) {}

  /** Microseconds from the start of the first slot. */
  next(record: InputRecord): number {
    if (this.slotMs === undefined) return 0;
    if (record.kind === "header") this.firstSlot = record.slot;
    if (record.kind === "slot")
      this.earliestMs = Math.max(this.earliestMs, (record.slot - this.firstSlot) * this.slotMs);
    if (record.kind === "transaction" || record.kind === "bundle")
      this.latestMs = record.atMs ?? this.latestMs;
    return Math.round(1000 * Math.max(this.earliestMs, this.latestMs));
  }
}
