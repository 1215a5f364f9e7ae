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
import { type Loans, NO_ORIGINAL } from "./transaction-table.js";

type Request = PackToWorker | PackToCheckWorker;

/** One of the scheduler's pairs of rings. */
export interface Caller {
  readonly requests: Consumer<Request>;
  readonly replies: Producer<WorkerToPack>;
  /** Requests taken and not answered. The reply ring has room for them all. */
  unanswered: number;
}

/** A request on its way through a worker. */
class Flight {
  /** As the scheduler gave them, for the reply to echo. */
  batchOffset = 0;
  batchCount = 0;
  /** Of our own batch: 0 for a request of a length that workers refuse, so that its refusal keeps its turn. */
  count = 0;
  readonly originals = new Uint32Array(MAX_TRANSACTIONS_PER_MESSAGE);

  constructor(
    public caller: Caller,
    /** Our own batch, in our own arena. */
    readonly array: number,
  ) {}
}

/** What the lanes of one scheduler share. */
export interface LaneSurroundings {
  readonly own: PackSession;
  readonly theirs: ValidatorSession;
  readonly loans: Loans;
  readonly arrays: BatchArrays;
  /** False once the scheduler's memory must be left alone. */
  readonly isLive: boolean;
  /** Ends the scheduler's turn, or throws the error again if it is none of its making. */
  blame(error: unknown): void;
  /** A batch named a transaction that did not come from us. */
  sawStranger(): void;
}

/** Carries requests to one of our pairs of rings, which answers in order, and the replies back. */
export abstract class Lane {
  private readonly flights: Flight[] = [];
  private readonly spare: Flight[] = [];
  private readonly region: TransactionRegion;
  private turn = 0;
  protected abstract readonly maxCount: number;
  protected abstract readonly responseBytes: number;

  constructor(
    protected readonly around: LaneSurroundings,
    private readonly requests: Producer<Request>,
    private readonly replies: Consumer<WorkerToPack>,
    private readonly callers: readonly Caller[],
  ) {
    this.region = new TransactionRegion(around.theirs.arena.buffer);
  }

  get inFlight(): number {
    return this.flights.length;
  }

  /** Whether a worker may be given the transaction. Any other is replaced by an empty one, which it refuses. */
  protected abstract admits(original: number): boolean;
  /** TransactionMeta one response, touching only our own memory. */
  protected abstract record(original: number, responseOffset: number): void;
  /** Mends the scheduler's copy of one response. */
  protected abstract translate(original: number, responseOffset: number, copyOffset: number): void;
  /** Frees what one response points at. */
  protected abstract discard(responseOffset: number): void;

  /** Passes on the requests that there is room for. True if there were any. */
  takeRequests(): boolean {
    const { callers, flights } = this;
    const before = flights.length;
    try {
      for (let idle = 0; idle < callers.length; this.turn = (this.turn + 1) % callers.length) {
        idle = this.take(callers[this.turn]) ? 0 : idle + 1;
      }
    } finally {
      this.requests.publish();
    }
    return flights.length > before;
  }

  /** True if there was a reply. */
  readReplies(): boolean {
    const { flights, replies, around } = this;
    const count = flights.length === 0 ? 0 : replies.pending();
    if (count === 0) return false;
    for (let index = 0; index < count; index++) this.land(flights.shift() as Flight, replies.next());
    replies.release();
    try {
      if (around.isLive) for (const caller of this.callers) caller.replies.publish();
    } catch (error) {
      around.blame(error);
    }
    return true;
  }

  /** Frees the lane's memory. If anything is in flight, the workers must be gone. */
  close(): void {
    for (const flight of this.flights.splice(0)) this.land(flight, undefined);
    for (const flight of this.spare.splice(0)) this.around.arrays.free(flight.array);
  }

  private take(caller: Caller): boolean {
    const { arrays, loans } = this.around;
    if (caller.requests.pending() === 0 || caller.replies.room() <= caller.unanswered) return false;
    if (this.flights.length === this.replies.capacity || this.requests.room() === 0) return false;
    if (this.spare.length === 0) {
      const array = arrays.allocate();
      if (array < 0) return false;
      this.spare.push(new Flight(caller, array));
    }
    const flight = this.spare[this.spare.length - 1];
    const request = caller.requests.next();
    if (request === undefined) throw new CorruptMemoryError("a request was published and taken back");
    // The scheduler can change its memory at any time, so each field is read once.
    const { flags } = request;
    const maxWorkingSlot = request instanceof PackToWorker ? request.maxWorkingSlot : 0;
    this.readBatch(flight, request.batchOffset, request.batchCount);
    caller.requests.release();

    flight.caller = caller;
    for (let index = 0; index < flight.count; index++) {
      const original = flight.originals[index];
      if (original !== NO_ORIGINAL) loans.use(original);
      if (this.admits(original)) arrays.write(flight.array, index, original, loans.lengthOf(original));
      else arrays.write(flight.array, index, flight.array, 0);
    }
    const relayed = this.requests.claim() as Request;
    relayed.flags = flags;
    relayed.batchOffset = flight.array;
    relayed.batchCount = flight.count;
    if (relayed instanceof PackToWorker) relayed.maxWorkingSlot = maxWorkingSlot;
    caller.unanswered++;
    this.flights.push(this.spare.pop() as Flight);
    return true;
  }

  private readBatch(flight: Flight, offset: number, count: number): void {
    const { around } = this;
    flight.batchOffset = offset;
    flight.batchCount = count;
    flight.count = count <= this.maxCount ? count : 0;
    if (flight.count > 0 && !around.theirs.arena.contains(offset, count * TransactionRegion.SIZE)) {
      throw new CorruptMemoryError(`a request names a batch at offset ${offset}, outside the arena`);
    }
    for (let index = 0; index < flight.count; index++) {
      const region = this.region.at(offset + index * TransactionRegion.SIZE);
      flight.originals[index] = around.loans.find(region.transactionOffset, region.transactionLength);
      if (flight.originals[index] === NO_ORIGINAL) around.sawStranger();
    }
  }

  /** What has run is recorded before the scheduler's memory is touched, and whatever becomes of that. */
  private land(flight: Flight, reply: WorkerToPack | undefined): void {
    const { around, responseBytes } = this;
    const { originals } = flight;
    const answered = reply?.processedCode === ProcessedCode.PROCESSED ? flight.count : 0;
    const responses = reply?.responsesOffset ?? 0;
    for (let index = 0; index < answered; index++) {
      if (this.admits(originals[index])) this.record(originals[index], responses + index * responseBytes);
    }
    try {
      if (around.isLive && reply) this.answer(flight, reply.processedCode, responses, answered);
    } catch (error) {
      around.blame(error);
    }
    for (let index = 0; index < answered; index++) this.discard(responses + index * responseBytes);
    if (answered > 0) around.own.allocator.free(responses);
    for (let index = 0; index < flight.count; index++) {
      if (originals[index] !== NO_ORIGINAL) around.loans.release(originals[index]);
    }
    this.spare.push(flight);
  }

  private answer(flight: Flight, code: number, responses: number, count: number): void {
    const { responseBytes } = this;
    const copy = count === 0 ? 0 : this.around.loans.copy(responses, count * responseBytes);
    for (let index = 0; index < count; index++) {
      this.translate(
        flight.originals[index],
        responses + index * responseBytes,
        copy + index * responseBytes,
      );
    }
    const reply = flight.caller.replies.claim();
    if (reply === undefined) throw new CorruptMemoryError("a ring for replies lost room that it had");
    reply.batchOffset = flight.batchOffset;
    reply.batchCount = flight.batchCount;
    reply.processedCode = code;
    reply.responsesOffset = copy;
    reply.responsesCount = count;
    flight.caller.unanswered--;
  }
}

export class ExecutionLane extends Lane {
  protected readonly maxCount = MAX_TRANSACTIONS_PER_MESSAGE;
  protected readonly responseBytes = ExecutionResponse.SIZE;
  private readonly response = new ExecutionResponse(this.around.own.arena.buffer);
  private readonly copy = new ExecutionResponse(this.around.theirs.arena.buffer);

  protected admits(original: number): boolean {
    return original !== NO_ORIGINAL && this.around.loans.isOpen(original);
  }

  protected record(original: number, responseOffset: number): void {
    const { notIncludedReason, costUnits } = this.response.at(responseOffset);
    this.around.loans.executed(original, notIncludedReason, costUnits);
  }

  protected translate(original: number, responseOffset: number, copyOffset: number): void {
    if (this.response.at(responseOffset).notIncludedReason !== Reason.SANITIZE_FAILURE) return;
    if (original === NO_ORIGINAL || this.around.loans.isOpen(original)) return;
    this.copy.at(copyOffset).notIncludedReason = Reason.ALREADY_PROCESSED;
  }

  protected discard(): void {}
}

export class CheckLane extends Lane {
  protected readonly maxCount = MAX_CHECKS_PER_MESSAGE;
  protected readonly responseBytes = CheckResponse.SIZE;
  private readonly response = new CheckResponse(this.around.own.arena.buffer);
  private readonly copy = new CheckResponse(this.around.theirs.arena.buffer);

  protected admits(original: number): boolean {
    return original !== NO_ORIGINAL;
  }

  protected record(original: number, responseOffset: number): void {
    this.around.loans.checked(original, this.response.at(responseOffset));
  }

  protected translate(_original: number, responseOffset: number, copyOffset: number): void {
    const response = this.response.at(responseOffset);
    const keys = resolvedCount(response);
    if (keys === 0) return;
    this.copy.at(copyOffset).resolvedOffset = this.around.loans.copy(
      response.resolvedOffset,
      keys * KEY_SIZE,
    );
  }

  protected discard(responseOffset: number): void {
    const response = this.response.at(responseOffset);
    if (resolvedCount(response) > 0) this.around.own.allocator.free(response.resolvedOffset);
  }
}
