import { type CheckResponse, FeePayerBalanceFlags, MAX_ACCOUNT_LOCKS, ResolveFlags } from "#bindings";
import type { AccountTable } from "../core/account-table.js";
import { resolvedCount, statusReason } from "./check-requests.js";

/** How many transactions can be between the ring and the policy. A power of two. */
export const WINDOW = 2048;

export const CheckState = { UNSENT: 0, SENT: 1, DONE: 2 } as const;

/** A transaction that has been received and not yet buffered, with the results of its check. Reused. */
export class IncomingTransaction {
  offset = 0;
  length = 0;
  /** At a bundle's first member: how many it has. Otherwise 0. */
  bundleSize = 0;
  state: number = CheckState.DONE;
  /** The reason that the status check gave, or 0. */
  status = 0;
  /** `PendingWrites.time` when the check was sent. */
  checkTime = 0;
  /** How many looked-up accounts it has in `IncomingQueue.lookedUp`, and from where. */
  keyCount = 0;
  readonly lookedUpStart: number;

  constructor(readonly position: number) {
    this.lookedUpStart = position * MAX_ACCOUNT_LOCKS;
  }
}

/** A ring of incoming transactions in order of arrival. Positions are modulo WINDOW. */
export class IncomingQueue {
  size = 0;
  /** Per position: the payer's lamports; `Infinity` if unknown. */
  readonly balances = new Float64Array(WINDOW);
  /** Entered in the account table at once, since workers have few reply blocks. Each holds a reference. */
  readonly lookedUp = new Int32Array(WINDOW * MAX_ACCOUNT_LOCKS);
  private readonly items = Array.from({ length: WINDOW }, (_, position) => new IncomingTransaction(position));
  private head = 0;

  constructor(
    private readonly arena: Uint8Array,
    private readonly accounts: AccountTable,
  ) {}

  push(offset: number, length: number, state: number): IncomingTransaction {
    const arrival = this.at(this.size++);
    arrival.offset = offset;
    arrival.length = length;
    arrival.state = state;
    arrival.bundleSize = arrival.status = arrival.keyCount = 0;
    this.balances[arrival.position] = Infinity;
    return arrival;
  }

  /** The `index`th oldest. */
  at(index: number): IncomingTransaction {
    return this.items[(this.head + index) & (WINDOW - 1)];
  }

  shift(): void {
    const { keyCount, lookedUpStart } = this.items[this.head];
    for (let key = 0; key < keyCount; key++) this.accounts.release(this.lookedUp[lookedUpStart + key]);
    // Resetting the head keeps a short queue in the same cache lines.
    this.head = --this.size === 0 ? 0 : (this.head + 1) & (WINDOW - 1);
  }

  /** `response` is undefined if the check was refused. */
  record(position: number, response: CheckResponse | undefined): void {
    const arrival = this.items[position];
    arrival.state = CheckState.DONE;
    if (response === undefined) return;
    arrival.status = statusReason(response);
    if (response.feePayerBalanceFlags & FeePayerBalanceFlags.PERFORMED) {
      this.balances[position] = response.feePayerBalanceApprox;
    }
    const count = resolvedCount(response);
    if (count === 0 || count > MAX_ACCOUNT_LOCKS || response.resolveFlags & ResolveFlags.FAILED) return;
    this.accounts.acquireAll(
      this.arena,
      response.resolvedOffset,
      count,
      this.lookedUp,
      arrival.lookedUpStart,
    );
    arrival.keyCount = count;
  }
}
