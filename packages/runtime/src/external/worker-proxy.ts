import {
  type Consumer,
  CorruptMemoryError,
  type PackSession,
  type PackToCheckWorker,
  PackToWorker,
  ProcessedCode,
  type Producer,
  Reason,
  type Request,
  TransactionRegion,
  type ValidatorSession,
  type WorkerToPack,
} from "#bindings";
import type { BatchArrays } from "#scheduler";
import type { SchedulerConduct } from "./conduct.js";
import type { HostingChain } from "./hosting-chain.js";
import type { OwnTransactions } from "./own-transactions.js";
import type { RequestQueue } from "./request-queue.js";
import { type ExternalTransactionTable, FREED, NO_ORIGINAL } from "./transaction-table.js";

/** Where a transaction of a request came from: from us, or from the scheduler; or the region is invalid. */
export const Source = { DELIVERED: 0, OWN: 1, NONE: 2 } as const;

/** One transaction of a request. */
export class Member {
  source: number = Source.NONE;
  /** In our arena. */
  offset = 0;
  length = 0;
  /** If not 0, we refuse it ourselves. The worker then gets an empty transaction, which fails an atomic batch. */
  refusal = 0;
  /** The offset of the worker's response; -1 if there is none. */
  response = -1;
}

/** A request that has been passed to a worker, and not yet answered. */
export class ForwardedRequest {
  /** As the scheduler gave them, for the reply to echo. */
  batchOffset = 0;
  batchCount = 0;
  /** Of our own batch: 0 for a request that we refuse as a whole, so that the refusal comes back in order. */
  count = 0;
  /** The `ProcessedCode` to answer with. */
  code = 0;
  /** How many members the worker has answered. A batch that is too long for it goes in parts. */
  answered = 0;
  readonly members: Member[] = [];

  constructor(
    public queue: RequestQueue,
    /** Our own batch, in our own arena. */
    readonly array: number,
  ) {}
}

/** What the proxies of one external session share. */
export interface ProxyContext {
  readonly own: PackSession;
  readonly theirs: ValidatorSession;
  readonly table: ExternalTransactionTable;
  readonly ownTransactions: OwnTransactions;
  readonly chain: HostingChain;
  readonly conduct: SchedulerConduct;
  readonly arrays: BatchArrays;
  /** As last announced to the scheduler. */
  readonly slot: number;
  readonly hasBank: boolean;
  /** False once the scheduler's memory must be left alone. */
  readonly isLive: boolean;
  /** Ends the session if the scheduler caused the error, and rethrows it otherwise. */
  handleError(error: unknown): void;
}

/** The most requests of ours that one of the scheduler's becomes. */
const MAX_PARTS = 2;

/**
 * Forwards an external scheduler's requests to one of our pairs of rings, which answers in order, and copies the
 * replies back.
 */
export abstract class WorkerProxy {
  private readonly inFlightRequests: ForwardedRequest[] = [];
  private readonly spare: ForwardedRequest[] = [];
  private readonly region: TransactionRegion;
  /** The longest batch that the scheduler may send, and the longest that our worker takes. */
  protected abstract readonly maxCount: number;
  protected abstract readonly maxPart: number;
  /** Of one of our worker's responses. */
  protected abstract readonly responseBytes: number;

  constructor(
    protected readonly context: ProxyContext,
    private readonly requests: Producer<PackToWorker | PackToCheckWorker>,
    private readonly replies: Consumer<WorkerToPack>,
  ) {
    this.region = new TransactionRegion(context.theirs.arena.buffer);
  }

  get inFlight(): number {
    return this.inFlightRequests.length;
  }

  /** Decides which members the worker gets. Returns the last slot in which it may work on them. */
  protected abstract admit(forwarded: ForwardedRequest, request: Request): number;
  /** Records the results, touching only our own memory. */
  protected abstract record(forwarded: ForwardedRequest): void;
  /** Writes the responses into the scheduler's arena, and returns their offset. */
  protected abstract copyResponses(forwarded: ForwardedRequest): number;
  /** Frees what one response points at. */
  protected abstract discard(responseOffset: number): void;

  /** Passes on the queue's next request, unless there is no room for it. Call `publish` afterwards. */
  forward(queue: RequestQueue, request: Request): boolean {
    const { arrays, ownTransactions } = this.context;
    const isFull =
      (this.inFlight + 1) * MAX_PARTS > this.replies.capacity || this.requests.room() < MAX_PARTS;
    if (isFull || !ownTransactions.hasRoom) return false;
    if (this.spare.length === 0) {
      const array = arrays.allocate();
      if (array < 0) return false;
      this.spare.push(new ForwardedRequest(queue, array));
    }
    const forwarded = this.spare[this.spare.length - 1];
    forwarded.queue = queue;
    try {
      queue.take();
      this.readBatch(forwarded, request);
    } catch (error) {
      this.release(forwarded);
      throw error;
    }
    this.send(forwarded, request.flags, this.admit(forwarded, request));
    this.inFlightRequests.push(this.spare.pop() as ForwardedRequest);
    return true;
  }

  publish(): void {
    this.requests.publish();
  }

  /** True if there was a reply. */
  readReplies(): boolean {
    const { inFlightRequests, replies } = this;
    const count = inFlightRequests.length === 0 ? 0 : replies.pending();
    if (count === 0) return false;
    for (let index = 0; index < count; index++) {
      const [forwarded] = inFlightRequests;
      this.readPart(forwarded, replies.next() as WorkerToPack);
      if (forwarded.answered === forwarded.count) this.complete(inFlightRequests.shift() as ForwardedRequest);
    }
    replies.release();
    return true;
  }

  /** Frees the proxy's memory. The session must have ended, and if anything is in flight, the workers must be gone. */
  close(): void {
    for (const forwarded of this.inFlightRequests.splice(0)) this.complete(forwarded);
    for (const forwarded of this.spare.splice(0)) this.context.arrays.free(forwarded.array);
  }

  private readBatch(forwarded: ForwardedRequest, { batchOffset, batchCount }: Request): void {
    const count = batchCount <= this.maxCount ? batchCount : 0;
    forwarded.batchOffset = batchOffset;
    forwarded.batchCount = batchCount;
    forwarded.code = ProcessedCode.PROCESSED;
    forwarded.answered = 0;
    if (count > 0 && !this.context.theirs.arena.contains(batchOffset, count * TransactionRegion.SIZE)) {
      throw new CorruptMemoryError(`a request names a batch at offset ${batchOffset}, outside the arena`);
    }
    for (; forwarded.count < count; forwarded.count++) {
      const region = this.region.at(batchOffset + forwarded.count * TransactionRegion.SIZE);
      forwarded.members[forwarded.count] ??= new Member();
      this.readMember(forwarded.members[forwarded.count], region.transactionOffset, region.transactionLength);
    }
  }

  private readMember(member: Member, offset: number, length: number): void {
    const { table, ownTransactions, chain } = this.context;
    const original = table.find(offset, length);
    member.length = length;
    member.response = -1;
    if (original !== NO_ORIGINAL && original !== FREED) {
      member.source = Source.DELIVERED;
      member.offset = original;
      member.refusal = 0;
      table.use(original);
      return;
    }
    member.offset = original === FREED ? -1 : ownTransactions.copy(offset, length);
    member.source = member.offset < 0 ? Source.NONE : Source.OWN;
    member.refusal = member.offset < 0 ? Reason.SANITIZE_FAILURE : chain.prepare(member.offset, length);
  }

  private send({ array, members, count }: ForwardedRequest, flags: number, maxWorkingSlot: number): void {
    const { arrays } = this.context;
    for (let index = 0; index < count; index++) {
      const { offset, length, refusal } = members[index];
      if (refusal === 0) arrays.write(array, index, offset, length);
      else arrays.write(array, index, array, 0);
    }
    for (let first = 0; first === 0 || first < count; first += this.maxPart) {
      const message = this.requests.claim() as PackToWorker | PackToCheckWorker;
      message.flags = flags;
      message.batchOffset = array + first * TransactionRegion.SIZE;
      message.batchCount = Math.min(this.maxPart, count - first);
      if (message instanceof PackToWorker) message.maxWorkingSlot = maxWorkingSlot;
    }
  }

  private readPart(
    forwarded: ForwardedRequest,
    { batchCount, processedCode, responsesOffset }: WorkerToPack,
  ): void {
    forwarded.code ||= processedCode;
    for (let index = 0; index < batchCount && processedCode === ProcessedCode.PROCESSED; index++)
      forwarded.members[forwarded.answered + index].response = responsesOffset + index * this.responseBytes;
    forwarded.answered += batchCount;
  }

  /** Records the results first, so that they stand even if writing to the scheduler's memory fails. */
  private complete(forwarded: ForwardedRequest): void {
    const { context } = this;
    const { code, queue, members } = forwarded;
    if (code === ProcessedCode.INVALID) context.conduct.faults.invalidRequests++;
    this.record(forwarded);
    try {
      if (context.isLive && code !== ProcessedCode.PROCESSED) queue.answer(forwarded, code, 0, 0);
      else if (context.isLive) queue.answer(forwarded, code, this.copyResponses(forwarded), forwarded.count);
    } catch (error) {
      context.handleError(error);
    }
    for (let index = forwarded.count - 1; index >= 0; index--) {
      const { response } = members[index];
      if (response < 0) continue;
      this.discard(response);
      if (index % this.maxPart === 0) context.own.allocator.free(response);
    }
    this.release(forwarded);
    this.spare.push(forwarded);
  }

  /** Gives up the members, which leaves the batch empty. */
  protected release(forwarded: ForwardedRequest): void {
    for (let index = 0; index < forwarded.count; index++) {
      const { source, offset } = forwarded.members[index];
      if (source === Source.DELIVERED) this.context.table.release(offset);
      else if (source === Source.OWN) this.context.ownTransactions.free(offset);
    }
    forwarded.count = 0;
  }
}
