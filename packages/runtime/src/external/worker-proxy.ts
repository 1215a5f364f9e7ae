import {
  CheckResponse,
  type Consumer,
  CorruptMemoryError,
  ExecutionResponse,
  KEY_SIZE,
  MAX_CHECKS_PER_MESSAGE,
  MAX_TRANSACTIONS_PER_MESSAGE,
  type PackSession,
  type PackToCheckWorker,
  PackToWorker,
  ProcessedCode,
  type Producer,
  Reason,
  TransactionRegion,
  type ValidatorSession,
  type WorkerToPack,
} from "#bindings";
import { type BatchArrays, resolvedCount } from "#scheduler";
import { type ExternalTransactionTable, NO_ORIGINAL } from "./transaction-table.js";

type Request = PackToWorker | PackToCheckWorker;

/** One of the external scheduler's pairs of rings. */
export interface RingPair {
  readonly requests: Consumer<Request>;
  readonly replies: Producer<WorkerToPack>;
  /** Requests read and not answered. The reply ring has room for them all. */
  unanswered: number;
}

/** A request that has been message to a worker, and not yet answered. */
class ForwardedRequest {
  /** As the scheduler gave them, for the reply to echo. */
  batchOffset = 0;
  batchCount = 0;
  /** Of our own batch: 0 for a request of a length that workers refuse, so that the refusal comes back in order. */
  count = 0;
  readonly originals = new Uint32Array(MAX_TRANSACTIONS_PER_MESSAGE);

  constructor(
    public rings: RingPair,
    /** Our own batch, in our own arena. */
    readonly array: number,
  ) {}
}

/** What the proxies of one external session share. */
export interface ProxyContext {
  readonly own: PackSession;
  readonly theirs: ValidatorSession;
  readonly table: ExternalTransactionTable;
  readonly arrays: BatchArrays;
  /** False once the scheduler's memory must be left alone. */
  readonly isLive: boolean;
  /** Ends the session if the scheduler caused the error, and rethrows it otherwise. */
  handleError(error: unknown): void;
  /** A batch named a transaction that did not come from us. */
  reportUnknownTransaction(): void;
}

/**
 * Forwards an external scheduler's requests to one of our pairs of rings, which answers in order, and copies the
 * replies back.
 */
export abstract class WorkerProxy {
  private readonly inFlightRequests: ForwardedRequest[] = [];
  private readonly spare: ForwardedRequest[] = [];
  private readonly region: TransactionRegion;
  private turn = 0;
  protected abstract readonly maxCount: number;
  protected abstract readonly responseBytes: number;

  constructor(
    protected readonly context: ProxyContext,
    private readonly requests: Producer<Request>,
    private readonly replies: Consumer<WorkerToPack>,
    private readonly ringPairs: readonly RingPair[],
  ) {
    this.region = new TransactionRegion(context.theirs.arena.buffer);
  }

  get inFlight(): number {
    return this.inFlightRequests.length;
  }

  /** Whether a worker may be given the transaction. Any other is replaced by an empty one, which it refuses. */
  protected abstract admits(original: number): boolean;
  /** Records one response, touching only our own memory. */
  protected abstract record(original: number, responseOffset: number): void;
  /** Corrects the scheduler's copy of one response. */
  protected abstract translate(original: number, responseOffset: number, copyOffset: number): void;
  /** Frees what one response points at. */
  protected abstract discard(responseOffset: number): void;

  /** Passes on the requests that there is room for. True if there were any. */
  takeRequests(): boolean {
    const { ringPairs, inFlightRequests } = this;
    const before = inFlightRequests.length;
    try {
      for (let idle = 0; idle < ringPairs.length; this.turn = (this.turn + 1) % ringPairs.length) {
        idle = this.take(ringPairs[this.turn]) ? 0 : idle + 1;
      }
    } finally {
      this.requests.publish();
    }
    return inFlightRequests.length > before;
  }

  /** True if there was a reply. */
  readReplies(): boolean {
    const { inFlightRequests, replies, context } = this;
    const count = inFlightRequests.length === 0 ? 0 : replies.pending();
    if (count === 0) return false;
    for (let index = 0; index < count; index++)
      this.complete(inFlightRequests.shift() as ForwardedRequest, replies.next());
    replies.release();
    try {
      if (context.isLive) for (const rings of this.ringPairs) rings.replies.publish();
    } catch (error) {
      context.handleError(error);
    }
    return true;
  }

  /** Frees the proxy's memory. If anything is in flight, the workers must be gone. */
  close(): void {
    for (const forwarded of this.inFlightRequests.splice(0)) this.complete(forwarded, undefined);
    for (const forwarded of this.spare.splice(0)) this.context.arrays.free(forwarded.array);
  }

  private take(rings: RingPair): boolean {
    const { arrays, table } = this.context;
    if (rings.requests.pending() === 0 || rings.replies.room() <= rings.unanswered) return false;
    if (this.inFlightRequests.length === this.replies.capacity || this.requests.room() === 0) return false;
    if (this.spare.length === 0) {
      const array = arrays.allocate();
      if (array < 0) return false;
      this.spare.push(new ForwardedRequest(rings, array));
    }
    const forwarded = this.spare[this.spare.length - 1];
    const request = rings.requests.next();
    if (request === undefined) throw new CorruptMemoryError("a request was published and taken back");
    // The scheduler can change its memory at any time, so each field is read once.
    const { flags } = request;
    const maxWorkingSlot = request instanceof PackToWorker ? request.maxWorkingSlot : 0;
    this.readBatch(forwarded, request.batchOffset, request.batchCount);
    rings.requests.release();

    forwarded.rings = rings;
    for (let index = 0; index < forwarded.count; index++) {
      const original = forwarded.originals[index];
      if (original !== NO_ORIGINAL) table.use(original);
      if (this.admits(original)) arrays.write(forwarded.array, index, original, table.lengthOf(original));
      else arrays.write(forwarded.array, index, forwarded.array, 0);
    }
    const message = this.requests.claim() as Request;
    message.flags = flags;
    message.batchOffset = forwarded.array;
    message.batchCount = forwarded.count;
    if (message instanceof PackToWorker) message.maxWorkingSlot = maxWorkingSlot;
    rings.unanswered++;
    this.inFlightRequests.push(this.spare.pop() as ForwardedRequest);
    return true;
  }

  private readBatch(forwarded: ForwardedRequest, offset: number, count: number): void {
    const { context } = this;
    forwarded.batchOffset = offset;
    forwarded.batchCount = count;
    forwarded.count = count <= this.maxCount ? count : 0;
    if (forwarded.count > 0 && !context.theirs.arena.contains(offset, count * TransactionRegion.SIZE)) {
      throw new CorruptMemoryError(`a request names a batch at offset ${offset}, outside the arena`);
    }
    for (let index = 0; index < forwarded.count; index++) {
      const region = this.region.at(offset + index * TransactionRegion.SIZE);
      forwarded.originals[index] = context.table.find(region.transactionOffset, region.transactionLength);
      if (forwarded.originals[index] === NO_ORIGINAL) context.reportUnknownTransaction();
    }
  }

  /** Records the results first, so that they stand even if writing to the scheduler's memory fails. */
  private complete(forwarded: ForwardedRequest, reply: WorkerToPack | undefined): void {
    const { context, responseBytes } = this;
    const { originals } = forwarded;
    const answered = reply?.processedCode === ProcessedCode.PROCESSED ? forwarded.count : 0;
    const responses = reply?.responsesOffset ?? 0;
    for (let index = 0; index < answered; index++) {
      if (this.admits(originals[index])) this.record(originals[index], responses + index * responseBytes);
    }
    try {
      if (context.isLive && reply) this.answer(forwarded, reply.processedCode, responses, answered);
    } catch (error) {
      context.handleError(error);
    }
    for (let index = 0; index < answered; index++) this.discard(responses + index * responseBytes);
    if (answered > 0) context.own.allocator.free(responses);
    for (let index = 0; index < forwarded.count; index++) {
      if (originals[index] !== NO_ORIGINAL) context.table.release(originals[index]);
    }
    this.spare.push(forwarded);
  }

  private answer(forwarded: ForwardedRequest, code: number, responses: number, count: number): void {
    const { responseBytes } = this;
    const copy = count === 0 ? 0 : this.context.table.copy(responses, count * responseBytes);
    for (let index = 0; index < count; index++) {
      this.translate(
        forwarded.originals[index],
        responses + index * responseBytes,
        copy + index * responseBytes,
      );
    }
    const reply = forwarded.rings.replies.claim();
    if (reply === undefined) throw new CorruptMemoryError("a ring for replies lost room that it had");
    reply.batchOffset = forwarded.batchOffset;
    reply.batchCount = forwarded.batchCount;
    reply.processedCode = code;
    reply.responsesOffset = copy;
    reply.responsesCount = count;
    forwarded.rings.unanswered--;
  }
}

export class ExecutionProxy extends WorkerProxy {
  protected readonly maxCount = MAX_TRANSACTIONS_PER_MESSAGE;
  protected readonly responseBytes = ExecutionResponse.SIZE;
  private readonly response = new ExecutionResponse(this.context.own.arena.buffer);
  private readonly copy = new ExecutionResponse(this.context.theirs.arena.buffer);

  protected admits(original: number): boolean {
    return original !== NO_ORIGINAL && this.context.table.isOpen(original);
  }

  protected record(original: number, responseOffset: number): void {
    const { notIncludedReason, costUnits } = this.response.at(responseOffset);
    this.context.table.executed(original, notIncludedReason, costUnits);
  }

  protected translate(original: number, responseOffset: number, copyOffset: number): void {
    if (this.response.at(responseOffset).notIncludedReason !== Reason.SANITIZE_FAILURE) return;
    if (original === NO_ORIGINAL || this.context.table.isOpen(original)) return;
    this.copy.at(copyOffset).notIncludedReason = Reason.ALREADY_PROCESSED;
  }

  protected discard(): void {}
}

export class CheckProxy extends WorkerProxy {
  protected readonly maxCount = MAX_CHECKS_PER_MESSAGE;
  protected readonly responseBytes = CheckResponse.SIZE;
  private readonly response = new CheckResponse(this.context.own.arena.buffer);
  private readonly copy = new CheckResponse(this.context.theirs.arena.buffer);

  protected admits(original: number): boolean {
    return original !== NO_ORIGINAL;
  }

  protected record(original: number, responseOffset: number): void {
    this.context.table.checked(original, this.response.at(responseOffset));
  }

  protected translate(_original: number, responseOffset: number, copyOffset: number): void {
    const response = this.response.at(responseOffset);
    const keys = resolvedCount(response);
    if (keys === 0) return;
    this.copy.at(copyOffset).resolvedOffset = this.context.table.copy(
      response.resolvedOffset,
      keys * KEY_SIZE,
    );
  }

  protected discard(responseOffset: number): void {
    const response = this.response.at(responseOffset);
    if (resolvedCount(response) > 0) this.context.own.allocator.free(response.resolvedOffset);
  }
}
