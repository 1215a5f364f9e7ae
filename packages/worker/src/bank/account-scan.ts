import type { AccountEntry, AccountStore } from "./account-store.js";

/** About a thousand accounts, or fewer. */
const BUCKETS_PER_STEP = 1024;

/**
 * Visits each account of a store once, as it was when the scan began, while the store goes on changing. An account
 * that is about to change is visited at that moment, ahead of its turn.
 */
export class AccountScan {
  private nextBucket = 0;
  private readonly bucketCount: number;
  private readonly visitedEarly = new Set<AccountEntry>();
  private failure: { error: unknown } | undefined = undefined;

  constructor(
    private readonly store: AccountStore,
    private readonly visit: (entry: AccountEntry) => void,
  ) {
    this.bucketCount = store.tableWords;
  }

  /** Returns whether more is left. Throws what `visit` has thrown, here or in another method. */
  step(): boolean {
    this.advance(BUCKETS_PER_STEP);
    if (this.failure) throw this.failure.error;
    return this.nextBucket < this.bucketCount;
  }

  beforeChange(entry: AccountEntry): void {
    if (this.nextBucket === this.bucketCount || this.store.bucketIndex(entry) < this.nextBucket) return;
    this.visitOnce(entry);
    this.visitedEarly.add(entry);
  }

  /** Call it before the table is rebuilt, or entries move. */
  finish(): void {
    this.advance(this.bucketCount);
  }

  private advance(buckets: number): void {
    const end = Math.min(this.nextBucket + buckets, this.bucketCount);
    for (const entry of this.store.entries(this.nextBucket, end)) this.visitOnce(entry);
    this.nextBucket = end;
  }

  private visitOnce(entry: AccountEntry): void {
    if (this.failure || !this.store.exists(entry) || this.visitedEarly.has(entry)) return;
    try {
      this.visit(entry);
    } catch (error) {
      this.failure = { error };
    }
  }
}
