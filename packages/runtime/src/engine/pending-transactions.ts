import { type Allocator, Reason, reasonOfError } from "#bindings";
import type { Recorded } from "#ledger";
import { blockNumber, type CommitLog, type ResultReader, type WorkerHost } from "#worker";
import type { Observer } from "../results/observer.js";
import { Outcome } from "../results/outcome.js";

/** What a submitter attaches to a transaction. One ticket may serve many. */
export interface Ticket {
  /** Keep its logs and return data. */
  readonly logs?: boolean;
  /** Have the worker encode its signature, for `Outcome.copySignatureText`. */
  readonly signatureText?: boolean;
  /** For the recorded executor. */
  readonly recorded?: Recorded;
  /** If it aborts while the transaction waits for room, the transaction is withdrawn and gets no outcome. */
  readonly signal?: AbortSignal;
  /** Called with its outcome, after the observers. */
  settle?(outcome: Outcome): void;
}

/** The transactions that have been accepted and have no outcome yet. Each gets exactly one outcome. */
export class PendingTransactions {
  count = 0;
  /** How many transactions have had their arena memory freed. */
  released = 0;
  readonly observers: Observer[] = [];
  onOpen: ((offset: number) => void) | undefined = undefined;
  /** By block of the arena; undefined once settled. */
  private tickets: (Ticket | undefined)[] = [];
  private readonly lengths: Uint16Array;
  private readonly outcome = new Outcome();
  private readonly arena: Buffer;
  private readonly allocator: Allocator;
  private readonly results: ResultReader;

  constructor(
    private readonly host: WorkerHost,
    private readonly onError: (error: unknown) => void,
  ) {
    const { arena, allocator } = host.session;
    this.arena = Buffer.from(arena.buffer);
    this.allocator = allocator;
    this.results = host.results as ResultReader;
    this.lengths = new Uint16Array(blockNumber(this.arena.length - 1) + 1);
  }

  open(offset: number, length: number, ticket: Ticket): void {
    const block = blockNumber(offset);
    if (block >= this.tickets.length)
      this.tickets = this.tickets.concat(new Array(block + 1).fill(undefined));
    this.tickets[block] = ticket;
    this.lengths[block] = length;
    this.count++;
    this.onOpen?.(offset);
  }

  /** Settles what the workers have included since the last call. Call it before the slot changes. */
  readCommits(): boolean {
    return this.results.readCommits(this.settleCommit);
  }

  /** Pack, or verification, is done with a transaction and about to free it. */
  finished(offset: number, reason: number): void {
    this.released++;
    const block = blockNumber(offset);
    // A worker's reply can overtake our reading of the commit log, and is lost if the pool closes.
    if (this.tickets[block] !== undefined) this.readCommits();
    if (this.tickets[block] === undefined) return;
    const outcome = this.outcome.reset(this.arena, offset, this.lengths[block], reason, this.host.bank.slot);
    if (reason === Reason.ADDRESS_LOOKUP_TABLE_NOT_FOUND)
      outcome.reason = this.results.meta.lookupFault(offset) || reason;
    // Pack rejects some transactions before their signatures are checked. A forgery is still reported as one.
    if (reason !== Reason.RUNTIME_CLOSED && outcome.view && this.results.hasInvalidSignature(outcome.view))
      outcome.reason = Reason.SIGNATURE_FAILURE;
    const details = this.results.takeDetails(offset);
    if (details !== undefined && reasonOfError(details.err) === reason) outcome.describe(details);
    this.close(outcome);
  }

  /** Takes back a transaction that was not included, without an outcome. */
  withdraw(offset: number): void {
    this.results.takeDetails(offset);
    this.tickets[blockNumber(offset)] = undefined;
    this.count--;
    this.released++;
  }

  /** Reports the outcome of a transaction that never entered the arena. */
  refuse(bytes: Uint8Array, reason: number, ticket: Ticket): void {
    const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
    // An observer may submit, so the shared outcome could be in use.
    this.notify(new Outcome().reset(buffer, 0, bytes.length, reason, this.host.bank.slot), ticket);
  }

  private readonly settleCommit = (record: CommitLog): void => {
    const { offset } = record;
    const outcome = this.outcome.reset(this.arena, offset, record.length, 0, this.host.bank.slot);
    outcome.readCommit(record);
    const details = record.hasPostedDetails ? this.results.takeDetails(offset) : record.details;
    if (details !== undefined) outcome.describe(details);
    this.results.forget(offset);
    this.close(outcome);
  };

  private close(outcome: Outcome): void {
    const block = blockNumber(outcome.offset);
    const ticket = this.tickets[block] as Ticket;
    this.tickets[block] = undefined;
    this.count--;
    if (ticket.recorded !== undefined) this.applyRecord(outcome, ticket.recorded);
    this.notify(outcome, ticket);
  }

  private applyRecord(outcome: Outcome, { fee, err, failure }: Recorded): void {
    const lookedUp = this.results.meta.lookedUp(outcome.offset);
    if (lookedUp !== 0) this.allocator.free(lookedUp);
    if (outcome.reason !== 0) return;
    if (fee !== undefined) outcome.fee = fee <= Number.MAX_SAFE_INTEGER ? Number(fee) : fee;
    outcome.err = err;
    outcome.failure = failure;
  }

  private notify(outcome: Outcome, ticket: Ticket): void {
    const { observers } = this;
    // Pack is in the middle of a step, and must get to finish it.
    try {
      for (let index = 0; index < observers.length; index++) observers[index].outcome?.(outcome);
    } catch (error) {
      this.onError(error);
    }
    ticket.settle?.(outcome);
  }
}
