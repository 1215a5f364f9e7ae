import { CheckFlags, type CheckResponse, Reason, TransactionView } from "#bindings";
import { NONE } from "../collections/id-list.js";
import type { SchedulerCore } from "../core/scheduler-core.js";
import type { TransactionId } from "../policy.js";
import { type CheckClient, type CheckRequests, statusReason } from "./check-requests.js";
import type { TransactionBuffer } from "./transaction-buffer.js";

const RECHECK_SLOTS = 16;
/** By this age a blockhash has expired. What is still valid uses a nonce, and is rechecked at doubling intervals. */
const LIFETIME_SLOTS = 151;
/** The minimum entries visited per slot, and the maximum per step. A large table is covered once in RECHECK_SLOTS. */
const SWEEP_SIZE = 4096;
/** Limits the rechecks in flight, so that new transactions' checks do not queue behind a sweep. */
const MAX_RECHECKS = 512;

/** Rechecks long-buffered transactions, and drops those that have expired. They stay schedulable meanwhile. */
export class ExpirySweeper implements CheckClient {
  readonly checkFlags: number = CheckFlags.STATUS_CHECKS;
  private slot = -1;
  private firstSlot = 0;
  /** Per entry, in slots. */
  private readonly arrived: Float64Array;
  private readonly lastChecked: Float64Array;
  private cursor = 0;
  /** How many entries the sweep has yet to look at. */
  private toSweep = 0;
  /** `PendingWrites.time` when the oldest unanswered check may have been sent. */
  private checkTime = 0;
  /** Pairs of an offset and its reason, kept until the current round of replies has been read. */
  private readonly stale: number[] = [];
  private readonly view = new TransactionView();

  constructor(
    private readonly bytes: Uint8Array,
    private readonly core: SchedulerCore,
    private readonly buffer: TransactionBuffer,
    private readonly checks: CheckRequests,
  ) {
    this.arrived = new Float64Array(core.table.capacity);
    this.lastChecked = new Float64Array(core.table.capacity);
  }

  get isSweeping(): boolean {
    return this.toSweep > 0;
  }

  track(transaction: TransactionId): void {
    this.arrived[transaction] = this.lastChecked[transaction] = this.slot;
  }

  advanceTo(slot: number): void {
    if (this.slot < 0) this.firstSlot = slot;
    else if (slot > this.slot && this.buffer.entered > 0) {
      const { idLimit } = this.buffer;
      const perSlot = Math.max(SWEEP_SIZE, Math.ceil(idLimit / RECHECK_SLOTS));
      this.toSweep = Math.min(idLimit, this.toSweep + perSlot * (slot - this.slot));
    }
    this.slot = slot;
  }

  /** Sends the checks that are due. True if the sweep moved. */
  sweep(): boolean {
    const { buffer } = this;
    if (this.toSweep === 0) return false;
    if (buffer.rechecking.size === 0) this.checkTime = buffer.writes.time;
    let swept = 0;
    for (; swept < SWEEP_SIZE && swept < this.toSweep && buffer.rechecking.size < MAX_RECHECKS; swept++) {
      if (this.isDue(this.cursor) && !this.recheck(this.cursor)) break;
      this.cursor = (this.cursor + 1) % buffer.idLimit;
    }
    this.toSweep -= swept;
    this.checks.flush();
    return swept > 0;
  }

  checked(offset: number, response: CheckResponse | undefined): void {
    const reason = response === undefined ? 0 : statusReason(response);
    if (reason === 0) this.buffer.endRecheck(offset);
    else this.stale.push(offset, reason);
  }

  /** Drops what the checks found stale. Call after each round of replies. */
  dropExpired(): void {
    const { buffer, stale } = this;
    while (stale.length > 0) {
      const reason = stale.pop() as number;
      const offset = stale.pop() as number;
      const transaction = buffer.endRecheck(offset);
      // If it is in flight, "already processed" may refer to this very execution.
      if (transaction === NONE || this.core.isInFlight(transaction)) continue;
      let member = 0;
      while (buffer.offset(transaction, member) !== offset) member++;
      if (reason === Reason.BLOCKHASH_NOT_FOUND && this.awaitsNonce(transaction, member)) continue;
      buffer.drop(transaction, reason, member);
    }
  }

  private isDue(transaction: TransactionId): boolean {
    if (this.buffer.memberCount[transaction] === 0 || this.core.isInFlight(transaction)) return false;
    const arrived = Math.max(this.firstSlot, this.arrived[transaction]);
    const checkedAge = Math.max(0, this.lastChecked[transaction] - arrived);
    const dueAge =
      checkedAge < LIFETIME_SLOTS ? Math.min(checkedAge + RECHECK_SLOTS, LIFETIME_SLOTS) : 2 * checkedAge;
    return this.slot - arrived >= dueAge;
  }

  private recheck(transaction: TransactionId): boolean {
    const { buffer } = this;
    for (let member = 0; member < buffer.memberCount[transaction]; member++) {
      const offset = buffer.offset(transaction, member);
      if (buffer.rechecking.has(offset)) continue;
      if (!this.checks.add(this, offset, offset, buffer.length(transaction, member))) return false;
      buffer.rechecking.set(offset, transaction);
    }
    this.lastChecked[transaction] = this.slot;
    return true;
  }

  /** Whether it uses a nonce that another transaction may yet make valid. */
  private awaitsNonce(transaction: TransactionId, member: number): boolean {
    const { view, buffer } = this;
    view.parse(this.bytes, buffer.offset(transaction, member), buffer.length(transaction, member));
    const nonce = view.nonceAccountIndex();
    return (
      nonce >= 0 &&
      (member > 0 || buffer.writes.mayChange(this.bytes, view.keyOffset(nonce), this.checkTime, 1))
    );
  }
}
