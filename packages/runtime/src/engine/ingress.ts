import { KEY_SIZE, MAX_ACCOUNT_LOCKS, MAX_TRANSACTION_SIZE, Reason, TpuFlags } from "#bindings";
import type { Recorded } from "#ledger";
import { MAX_BUNDLE_MEMBERS } from "#scheduler";
import { MetaFlags, type ResultReader, type WorkerHost } from "#worker";
import type { PendingTransactions, Ticket } from "./pending-transactions.js";

/** A waiting producer is woken once this many entries are free, not for each one. */
const MIN_ROOM_TO_WAKE = 2048;

const fits = (bytes: Uint8Array): boolean => bytes.length > 0 && bytes.length <= MAX_TRANSACTION_SIZE;

export const flagsOf = ({ logs, signatureText }: Ticket): number =>
  (logs ? MetaFlags.WANTS_LOGS : 0) | (signatureText ? MetaFlags.WANTS_SIGNATURE_TEXT : 0);

/**
 * Copies transactions into the arena. Each method accepts all that it is given, or returns false if the queue or the
 * arena is full.
 */
export class Ingress {
  /** `pending.released` when the arena was last found full; -1 if it never was. */
  private refusedAt = -1;
  private readonly meta: ResultReader["meta"];

  constructor(
    private readonly host: WorkerHost,
    private readonly pending: PendingTransactions,
  ) {
    this.meta = (host.results as ResultReader).meta;
  }

  /** Whether a producer that found no room should try again. */
  get hasRoom(): boolean {
    return this.host.sigverifyStage.room >= MIN_ROOM_TO_WAKE && this.refusedAt !== this.pending.released;
  }

  accept(bytes: Uint8Array, ticket: Ticket, tpuFlags: number, source?: Uint8Array): boolean {
    if (!fits(bytes)) {
      this.pending.refuse(bytes, Reason.SANITIZE_FAILURE, ticket);
      return true;
    }
    const { sigverifyStage, session } = this.host;
    const offset = sigverifyStage.room > 0 ? this.place(bytes) : -1;
    if (offset < 0) return false;
    this.meta.start(offset, flagsOf(ticket));
    if (ticket.recorded !== undefined && !this.storeRecorded(offset, ticket.recorded)) {
      session.allocator.free(offset);
      return false;
    }
    this.pending.open(offset, bytes.length, ticket);
    sigverifyStage.enqueue(offset, bytes.length, tpuFlags, source);
    return true;
  }

  /** @param tickets one for each member */
  acceptBundle(members: readonly Uint8Array[], tickets: readonly Ticket[]): boolean {
    if (members.length > MAX_BUNDLE_MEMBERS || !members.every(fits)) {
      members.forEach((bytes, member) => {
        const otherReason =
          members.length > MAX_BUNDLE_MEMBERS ? "INVALID_BUNDLE" : "ALL_OR_NOTHING_BATCH_FAILURE";
        this.pending.refuse(bytes, Reason[fits(bytes) ? otherReason : "SANITIZE_FAILURE"], tickets[member]);
      });
      return true;
    }
    const { sigverifyStage, session } = this.host;
    if (sigverifyStage.room < members.length) return false;
    const offsets = members.map((bytes) => this.place(bytes));
    if (offsets.includes(-1)) {
      for (const offset of offsets) if (offset >= 0) session.allocator.free(offset);
      return false;
    }
    offsets.forEach((offset, member) => {
      const { length } = members[member];
      this.meta.start(offset, flagsOf(tickets[member]));
      this.pending.open(offset, length, tickets[member]);
      sigverifyStage.enqueue(
        offset,
        length,
        TpuFlags.BUNDLED | (member + 1 < members.length ? TpuFlags.BUNDLE_CONTINUES : 0),
      );
    });
    return true;
  }

  private place(bytes: Uint8Array): number {
    const offset = this.host.sigverifyStage.place(bytes);
    if (offset < 0) this.refusedAt = this.pending.released;
    return offset;
  }

  private storeRecorded(offset: number, recorded: Recorded): boolean {
    const { signed, err, computeUnits = -1, costUnits = -1 } = recorded;
    const keys = recorded.lookedUp.subarray(0, MAX_ACCOUNT_LOCKS * KEY_SIZE);
    const lookedUp = keys.length > 0 ? this.place(keys) : 0;
    if (lookedUp < 0) return false;
    this.meta.start(
      offset,
      (signed ? 0 : MetaFlags.UNSIGNED) | (err === null ? 0 : MetaFlags.RECORDED_FAILURE),
    );
    this.meta.setRecorded(offset, computeUnits, costUnits, lookedUp);
    return true;
  }
}
