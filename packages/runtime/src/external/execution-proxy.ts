import { ExecutionResponse, MAX_TRANSACTIONS_PER_MESSAGE, Reason, type Request } from "#bindings";
import { isRetryable } from "./own-transactions.js";
import { type ForwardedRequest, type Member, Source, WorkerProxy } from "./worker-proxy.js";

export class ExecutionProxy extends WorkerProxy {
  protected readonly maxCount = MAX_TRANSACTIONS_PER_MESSAGE;
  protected readonly maxPart = MAX_TRANSACTIONS_PER_MESSAGE;
  protected readonly responseBytes = ExecutionResponse.SIZE;
  private readonly response = new ExecutionResponse(this.context.own.arena.buffer);
  private readonly copy = new ExecutionResponse(this.context.theirs.arena.buffer);

  protected admit({ members, count }: ForwardedRequest, { maxWorkingSlot }: Request): number {
    const { table, chain, hasBank, conduct } = this.context;
    for (let index = 0; index < count; index++) {
      const member = members[index];
      if (member.source === Source.OWN) chain.open(member.offset, member.length);
      if (!hasBank) member.refusal = Reason.BANK_NOT_AVAILABLE;
      else if (member.source === Source.DELIVERED && !table.isOpen(member.offset)) {
        member.refusal = Reason.ALREADY_PROCESSED;
        conduct.faults.sentAgain++;
      }
    }
    return hasBank ? maxWorkingSlot : Infinity;
  }

  protected record({ members, count, answered }: ForwardedRequest): void {
    const { table, ownTransactions } = this.context;
    let mayRetryBatch = false;
    for (let index = 0; index < count; index++) mayRetryBatch ||= isRetryable(this.reasonOf(members[index]));
    for (let index = 0; index < count; index++) {
      const { source, offset, length, refusal, response } = members[index];
      const reason = this.reasonOf(members[index]);
      const costUnits = reason === 0 ? this.response.at(response).costUnits : 0;
      if (source === Source.DELIVERED && refusal === 0 && response >= 0)
        table.executed(offset, reason, costUnits);
      if (source !== Source.OWN) continue;
      // The workers are gone without a reply, though perhaps after the commit.
      if (answered < count) {
        ownTransactions.finish(offset, length, Reason.RUNTIME_CLOSED, 0);
        continue;
      }
      const mayRetry = reason === Reason.ALL_OR_NOTHING_BATCH_FAILURE ? mayRetryBatch : isRetryable(reason);
      if (mayRetry) ownTransactions.defer(offset, length, reason);
      else ownTransactions.finish(offset, length, reason, costUnits);
    }
  }

  protected copyResponses({ members, count }: ForwardedRequest): number {
    const copy = this.context.table.copy(members[0].response, count * ExecutionResponse.SIZE);
    for (let index = 0; index < count; index++) {
      const { refusal } = members[index];
      if (refusal === 0) continue;
      this.copy.at(copy + index * ExecutionResponse.SIZE).notIncludedReason = refusal;
      if (refusal === Reason.BANK_NOT_AVAILABLE) this.copy.executionSlot = 0;
    }
    return copy;
  }

  protected discard(): void {}

  private reasonOf({ refusal, response }: Member): number {
    if (refusal !== 0) return refusal;
    return response < 0 ? Reason.BANK_NOT_AVAILABLE : this.response.at(response).notIncludedReason;
  }
}
