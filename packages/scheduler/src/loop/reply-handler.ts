import {
  CorruptMemoryError,
  ExecutionResponse,
  MAX_TRANSACTIONS_PER_MESSAGE,
  type PackSession,
  ProcessedCode,
  Reason,
  type WorkerToPack,
} from "#bindings";
import { NONE } from "../collections/id-list.js";
import type { SchedulerCore } from "../core/scheduler-core.js";
import type { TransactionId } from "../policy.js";
import type { ProgressTracker } from "./progress-tracker.js";
import { responsesOf } from "./responses.js";
import type { TransactionBuffer } from "./transaction-buffer.js";
import type { AssignedBatch } from "./worker-channel.js";

/** After this many retries a transaction is finished with the last reason. */
const MAX_RETRIES = 64;
/** After this many immediate retries, a transaction waits for the next slot or progress message. */
const RETRIES_IN_A_ROW = 4;
/** Far above any real cost, and low enough for the sum over a bundle to be a 32-bit integer. */
const MAX_COST = 2 ** 28;

// What to do with a transaction after its reply.
const FINISHED = 0;
const RETRY_NOW = 1;
const RETRY_NEXT_SLOT = 2;
const AWAITS_FUNDER = 3;

const ACTION_BY_REASON = new Uint8Array(256);
for (const [action, names] of [
  [
    RETRY_NOW,
    ["BANK_NOT_AVAILABLE", "PARTIAL_BATCH_CANCELLED", "ALL_OR_NOTHING_BATCH_FAILURE", "ACCOUNT_IN_USE"],
  ],
  [
    RETRY_NEXT_SLOT,
    [
      "WOULD_EXCEED_MAX_BLOCK_COST_LIMIT",
      "WOULD_EXCEED_MAX_ACCOUNT_COST_LIMIT",
      "WOULD_EXCEED_ACCOUNT_DATA_BLOCK_LIMIT",
      "WOULD_EXCEED_MAX_VOTE_COST_LIMIT",
    ],
  ],
  [AWAITS_FUNDER, ["ACCOUNT_NOT_FOUND", "INSUFFICIENT_FUNDS_FOR_FEE", "INSUFFICIENT_FUNDS_FOR_RENT"]],
] as const) {
  for (const name of names) ACTION_BY_REASON[Reason[name]] = action;
}

/**
 * Acts on a worker's reply in two stages: `record` reports what is final, and `updateCore` updates the core.
 * So a policy that throws cannot lose the outcome of what has run.
 */
export class ReplyHandler {
  /** Per region of the batch. */
  private readonly reasons = new Uint8Array(MAX_TRANSACTIONS_PER_MESSAGE);
  private readonly costs = new Int32Array(MAX_TRANSACTIONS_PER_MESSAGE);
  /** Per entry of the batch. */
  private readonly actions = new Uint8Array(MAX_TRANSACTIONS_PER_MESSAGE);
  private readonly response: ExecutionResponse;

  constructor(
    private readonly session: PackSession,
    private readonly core: SchedulerCore,
    private readonly buffer: TransactionBuffer,
    private readonly tracker: ProgressTracker,
  ) {
    this.response = new ExecutionResponse(session.arena.buffer);
  }

  record(batch: AssignedBatch, reply: WorkerToPack): void {
    const { buffer, reasons, costs } = this;
    this.core.table.prefetch(batch.transactions, batch.count);
    this.read(batch, reply);
    if (batch.isBundle) {
      this.recordBundle(batch);
      return;
    }
    for (let index = 0; index < batch.count; index++) {
      const transaction = batch.transactions[index];
      const reason = reasons[index];
      const action = reason === 0 ? FINISHED : this.actionFor(transaction, reason, batch.slot);
      this.actions[index] = action;
      if (action !== FINISHED) continue;
      buffer.finish(buffer.offset(transaction, 0), reason, costs[index]);
      buffer.close(transaction, reason === 0);
    }
  }

  updateCore(batch: AssignedBatch): void {
    const { core } = this;
    for (let index = 0; index < batch.count; index++) {
      const transaction = batch.transactions[index];
      const action = this.actions[index];
      if (action === FINISHED) {
        core.complete(transaction, this.costs[index]);
        continue;
      }
      this.buffer.noteReturned(transaction);
      if (action === AWAITS_FUNDER) core.withdraw(transaction, 0);
      else core.retry(transaction, action === RETRY_NEXT_SLOT);
    }
  }

  private read(batch: AssignedBatch, reply: WorkerToPack): void {
    const { reasons, costs } = this;
    if (reply.batchOffset !== batch.array) {
      throw new CorruptMemoryError(
        `a worker's reply names a batch at offset ${reply.batchOffset}, which is not its oldest request`,
      );
    }
    const responses = responsesOf(this.session.arena, reply, batch.regionCount, ExecutionResponse.SIZE);
    if (responses === NONE) {
      const isLate = reply.processedCode === ProcessedCode.MAX_WORKING_SLOT_EXCEEDED;
      if (isLate) this.tracker.end(batch.slot);
      reasons.fill(isLate ? Reason.BANK_NOT_AVAILABLE : Reason.SANITIZE_FAILURE);
      costs.fill(0);
      return;
    }
    for (let index = 0; index < batch.regionCount; index++) {
      const response = this.response.at(responses + index * ExecutionResponse.SIZE);
      reasons[index] = response.notIncludedReason;
      costs[index] = reasons[index] === 0 ? Math.min(response.costUnits, MAX_COST) : 0;
    }
    this.session.allocator.free(responses);
  }

  private recordBundle(batch: AssignedBatch): void {
    const { buffer, reasons, costs } = this;
    const transaction = batch.transactions[0];
    let failedMember = 0;
    while (
      failedMember < batch.regionCount - 1 &&
      reasons[failedMember] === Reason.ALL_OR_NOTHING_BATCH_FAILURE
    )
      failedMember++;
    const reason = reasons[failedMember];
    // Only the first member's payer can wait for a funder.
    const isFinal = reason === 0 || (failedMember > 0 && ACTION_BY_REASON[reason] === AWAITS_FUNDER);
    this.actions[0] = isFinal ? FINISHED : this.actionFor(transaction, reason, batch.slot);
    if (this.actions[0] !== FINISHED) return;
    let total = 0;
    for (let member = 0; member < batch.regionCount; member++) {
      buffer.finish(buffer.offset(transaction, member), reasons[member], costs[member]);
      total += costs[member];
    }
    costs[0] = total;
    buffer.close(transaction, reason === 0);
  }

  private actionFor(transaction: TransactionId, reason: number, slot: number): number {
    const { buffer } = this;
    const action = ACTION_BY_REASON[reason];
    if (action === AWAITS_FUNDER) return buffer.writes.awaitFunder(transaction) ? action : FINISHED;
    if (action === FINISHED || ++buffer.retries[transaction] >= MAX_RETRIES) return FINISHED;
    if (action === RETRY_NEXT_SLOT || buffer.retries[transaction] % RETRIES_IN_A_ROW !== 0) return action;
    if (reason !== Reason.BANK_NOT_AVAILABLE) return RETRY_NEXT_SLOT;
    this.tracker.suspend(slot);
    return RETRY_NOW;
  }
}
