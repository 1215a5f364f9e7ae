// The worker's side of the protocol: exactly one reply to each request, in order.
//
// That makes the count of replies the number of the next request. A request is released only after its reply is
// published, so a replacement finds its place from the reply ring alone.

import {
  CheckResponse,
  ExecutionResponse,
  MAX_CHECKS_PER_MESSAGE,
  MAX_TRANSACTIONS_PER_MESSAGE,
  type PackToCheckWorker,
  type PackToWorker,
  ProcessedCode,
  type Producer,
  Reason,
  sleepSync,
  TransactionRegion,
  type WorkerSession,
  type WorkerToPack,
} from "#bindings";
import { type CommitLog, failureTextOf } from "../control/commit-log.js";
import type { Control, WorkerStatus } from "../control/control.js";
import { Checker } from "../execution/checker.js";
import { ExecutionBatch } from "../execution/execution-batch.js";
import type { BatchExecutor, WorkerContext } from "../execution/executor.js";
import type { FromWorker } from "./task.js";

const EXECUTION_FLAGS = 0b11;
const CHECK_FLAGS = 0b1111;

// Reply blocks are tagged with the request that they answer.
const executionTag = (request: number): number => 2 * request;
const checkTag = (request: number): number => 2 * request + 1;

export interface WorkerEnvironment {
  context: WorkerContext;
  session: WorkerSession;
  control: Control;
  status: WorkerStatus;
  commitLog: CommitLog | undefined;
  post(message: FromWorker): void;
}

/** Finishes or undoes whatever the previous thread of this worker was doing with the bank and the rings. */
export function recoverWorker({ context, session, status, commitLog }: WorkerEnvironment): void {
  const { bank, worker } = context;
  const { replies, requests, replyBlocks, checkReplies } = session;
  const next = replies.published;
  requests.resumeAt(next);
  if (!status.active) return;

  if (!bank.heap.recoverLock()) context.lockBank();
  for (const entry of bank.accounts.entries()) bank.accounts.unlock(entry, worker);
  bank.reserve(worker, 0, 0);
  if (commitLog) commitLog.published = bank.commits;
  // Checks are answered under the bank's lock, so no other worker has answered one since.
  if (status.checking === checkReplies.published) replyBlocks.recover(checkTag(status.checking));
  status.checking = undefined;
  const committed = bank.hasCommitted(worker, next);
  bank.heap.unlock();

  replyBlocks.recover(committed ? Number.NaN : executionTag(next));
  if (committed) {
    reply(replies, requests.next() as PackToWorker, ProcessedCode.PROCESSED, status.replyBlock);
    requests.release();
  }
  status.active = false;
}

function reply(
  ring: Producer<WorkerToPack>,
  request: PackToWorker | PackToCheckWorker,
  code: number,
  block = 0,
): void {
  const message = ring.claim() as WorkerToPack;
  message.batchCount = request.batchCount;
  message.batchOffset = request.batchOffset;
  message.processedCode = code;
  message.responsesCount = code === ProcessedCode.PROCESSED ? request.batchCount : 0;
  message.responsesOffset = block;
  ring.publish();
}

/** Serves one bank. Call its methods only while the worker is marked active. */
export class RequestServer {
  readonly batch: ExecutionBatch;
  /** A request waits for pack to free reply blocks, which rings no bell. */
  needsReplyBlocks = false;
  private readonly checker: Checker;
  private readonly region: TransactionRegion;
  private readonly executionResponse: ExecutionResponse;
  private readonly checkResponse: CheckResponse;

  constructor(
    private readonly environment: WorkerEnvironment,
    executor: BatchExecutor,
  ) {
    const { context, session, status } = environment;
    const takeBlock = (): number => session.replyBlocks.take(checkTag(status.checking as number));
    this.batch = new ExecutionBatch(context, executor, status);
    this.checker = new Checker(context, executor.inclusionRules, takeBlock);
    this.region = new TransactionRegion(context.arena.buffer);
    this.executionResponse = new ExecutionResponse(context.arena.buffer);
    this.checkResponse = new CheckResponse(context.arena.buffer);
  }

  /** Answers one execution request, if there is one and room for its reply. */
  execute(): boolean {
    const { context, control, session, status } = this.environment;
    const { requests, replies, replyBlocks } = session;
    if (requests.pending() === 0 || replies.room() === 0 || !this.hasBlocks(1)) return false;
    const number = replies.published;
    const request = requests.next() as PackToWorker;
    const { flags, batchOffset, batchCount } = request;
    const open = control.bankOpen;
    if (!this.isValid(request, EXECUTION_FLAGS, MAX_TRANSACTIONS_PER_MESSAGE)) {
      reply(replies, request, ProcessedCode.INVALID);
    } else if (open && context.bank.slot > request.maxWorkingSlot) {
      reply(replies, request, ProcessedCode.MAX_WORKING_SLOT_EXCEEDED);
    } else {
      status.replyBlock = replyBlocks.take(executionTag(number));
      if (open) {
        status.startRequest(number);
        this.batch.load(this.region, batchOffset, batchCount);
        this.executeBatch(number, flags);
      } else {
        this.batch.rejectAll(batchCount, Reason.BANK_NOT_AVAILABLE);
        this.batch.writeResponses(this.executionResponse, status.replyBlock, 0);
      }
      reply(replies, request, ProcessedCode.PROCESSED, status.replyBlock);
    }
    requests.release();
    return true;
  }

  /** Answers one check request. The bank's lock makes the workers one consumer and one producer of the check rings. */
  check(): boolean {
    const { context, session, status } = this.environment;
    const { checkRequests, checkReplies, replyBlocks } = session;
    if (checkRequests.published === checkReplies.published) return false;
    if (!this.hasBlocks(MAX_CHECKS_PER_MESSAGE + 1)) return false;
    context.lockBank();
    const number = checkReplies.published;
    checkReplies.recover();
    checkRequests.resumeAt(number);
    const request = checkReplies.room() > 0 ? checkRequests.next() : undefined;
    if (request !== undefined) {
      status.checking = number;
      const { flags, batchOffset, batchCount } = request;
      if (flags === 0 || !this.isValid(request, CHECK_FLAGS, MAX_CHECKS_PER_MESSAGE)) {
        reply(checkReplies, request, ProcessedCode.INVALID);
      } else {
        const block = replyBlocks.take(checkTag(number));
        for (let position = 0; position < batchCount; position++) {
          const region = this.region.at(batchOffset + position * TransactionRegion.SIZE);
          this.checker.check(region, flags, this.checkResponse.at(block + position * CheckResponse.SIZE));
        }
        reply(checkReplies, request, ProcessedCode.PROCESSED, block);
      }
      checkRequests.release();
      status.checking = undefined;
    }
    context.bank.heap.unlock();
    return request !== undefined;
  }

  private executeBatch(number: number, flags: number): void {
    const { context, control, status, commitLog } = this.environment;
    const { batch } = this;
    const { bank } = context;
    context.lockBank();
    batch.admit();
    bank.heap.unlock();
    batch.run(flags);
    if (commitLog) this.postDetails();

    const { totals } = batch;
    for (
      context.lockBank();
      commitLog?.hasRoom(bank.commits, totals.transactions) === false;
      context.lockBank()
    ) {
      bank.heap.unlock();
      sleepSync(1);
    }
    const recordable = control.bankOpen && totals.entryBytes <= bank.entryBytesLeft;
    if (!recordable) batch.rejectAll(batch.count, Reason.BANK_NOT_AVAILABLE);
    batch.writeResponses(this.executionResponse, status.replyBlock, bank.slot);
    if (recordable && totals.transactions > 0) batch.commit(commitLog);
    else batch.abandon();
    bank.markCommitted(context.worker, number);
    bank.heap.commit();
    if (commitLog) commitLog.published = bank.commits;
    bank.heap.unlock();
  }

  private postDetails(): void {
    const { transactions, count } = this.batch;
    let message: Extract<FromWorker, { kind: "details" }> | undefined;
    for (let position = 0; position < count; position++) {
      const transaction = transactions[position];
      const { details, view } = transaction;
      if (details === undefined) continue;
      transaction.failureText = transaction.reason === 0 ? failureTextOf(details) : undefined;
      if (transaction.failureText !== undefined) continue;
      message ??= {
        kind: "details",
        sequence: this.environment.control.nextSequence(),
        offsets: [],
        details: [],
      };
      message.offsets.push(view.offset);
      message.details.push(details);
    }
    if (message) this.environment.post(message);
  }

  private hasBlocks(count: number): boolean {
    const enough = this.environment.session.replyBlocks.available() >= count;
    this.needsReplyBlocks ||= !enough;
    return enough;
  }

  private isValid(request: PackToWorker | PackToCheckWorker, knownFlags: number, maxCount: number): boolean {
    const { arena } = this.environment.context;
    const { flags, batchOffset, batchCount } = request;
    if ((flags & ~knownFlags) !== 0 || batchCount === 0 || batchCount > maxCount) return false;
    if (!arena.contains(batchOffset, batchCount * TransactionRegion.SIZE)) return false;
    for (let position = 0; position < batchCount; position++) {
      const region = this.region.at(batchOffset + position * TransactionRegion.SIZE);
      if (!arena.contains(region.transactionOffset, region.transactionLength)) return false;
    }
    return true;
  }
}
