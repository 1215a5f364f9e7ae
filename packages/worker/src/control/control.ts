// Shared words with which the host controls its workers, and from which a replacement worker learns what its
// predecessor was doing.

const PAUSED = 0;
const BANK_OPEN = 1;
const POSTED_COUNT = 2;
const SEQUENCE = 16;
const HEADER_WORDS = 32;

const ACTIVE = 0;
const HEARTBEAT = 1;
const ASLEEP = 2;
const THREAD_ID = 3;
const REPLY_BLOCK = 4;
const CHECKING = 5;
const CHECK_REQUEST = 6;
const RUNNING = 7;
const CRASHED_REQUEST = 8;
const SERVED = 9;
const BUSY_MS = 10;
const SIMULATING = 12;
const LOCK_WAIT_MS = 14;
/** One byte per transaction of a batch. */
const CRASH_COUNTS = 16;
const WORKER_WORDS = 32;

/** A transaction is left out once its worker has died this many times while running it. */
const MAX_CRASHES = 3;

export const createControl = (workers: number): SharedArrayBuffer =>
  new SharedArrayBuffer(4 * (HEADER_WORDS + workers * WORKER_WORDS));

/** The pool's flags. The host sets them. */
export class Control {
  private readonly words: Int32Array;

  constructor(buffer: SharedArrayBuffer) {
    this.words = new Int32Array(buffer);
  }

  /** While paused, workers do not access the bank and requests wait. Verification goes on. */
  get paused(): boolean {
    return Atomics.load(this.words, PAUSED) === 1;
  }
  set paused(value: boolean) {
    Atomics.store(this.words, PAUSED, value ? 1 : 0);
  }

  /** Without an open bank nothing executes, and nothing that is executing commits. */
  get bankOpen(): boolean {
    return Atomics.load(this.words, BANK_OPEN) === 1;
  }
  set bankOpen(value: boolean) {
    Atomics.store(this.words, BANK_OPEN, value ? 1 : 0);
  }

  /** Changes whenever the host has posted to a worker's port. */
  get postedCount(): number {
    return Atomics.load(this.words, POSTED_COUNT);
  }

  notifyPosted(): void {
    Atomics.add(this.words, POSTED_COUNT, 1);
  }

  /** The next number of a pool-wide sequence, as a wrapping int32. */
  nextSequence(): number {
    return Atomics.add(this.words, SEQUENCE, 1);
  }
}

/** One worker's state. The worker writes it; it outlives the worker's thread. */
export class WorkerStatus {
  private readonly words: Int32Array;
  private readonly busy: Float64Array;
  private readonly lockWait: Float64Array;
  private readonly crashCounts: Uint8Array;

  constructor(buffer: SharedArrayBuffer, worker: number) {
    const start = 4 * (HEADER_WORDS + worker * WORKER_WORDS);
    this.words = new Int32Array(buffer, start, WORKER_WORDS);
    this.busy = new Float64Array(buffer, start + 4 * BUSY_MS, 1);
    this.lockWait = new Float64Array(buffer, start + 4 * LOCK_WAIT_MS, 1);
    this.crashCounts = new Uint8Array(buffer, start + 4 * CRASH_COUNTS, 64);
  }

  /** True while the worker may be using the bank. It is set before `paused` is read, so one side always sees the other. */
  get active(): boolean {
    return Atomics.load(this.words, ACTIVE) === 1;
  }
  set active(value: boolean) {
    Atomics.store(this.words, ACTIVE, value ? 1 : 0);
  }

  get asleep(): boolean {
    return Atomics.load(this.words, ASLEEP) === 1;
  }
  set asleep(value: boolean) {
    Atomics.store(this.words, ASLEEP, value ? 1 : 0);
  }

  get threadId(): number {
    return Atomics.load(this.words, THREAD_ID);
  }
  set threadId(value: number) {
    Atomics.store(this.words, THREAD_ID, value);
  }

  /** Stops changing only in a worker that is asleep or stalled. */
  get heartbeat(): number {
    return Atomics.load(this.words, HEARTBEAT);
  }

  beat(): void {
    this.words[HEARTBEAT]++;
  }

  /** How many pieces of work the worker has finished, as a wrapping int32. */
  get served(): number {
    return Atomics.load(this.words, SERVED);
  }

  get busyMs(): number {
    return this.busy[0];
  }

  /** The part of `busyMs` spent waiting for the bank's lock. */
  get lockWaitMs(): number {
    return this.lockWait[0];
  }

  addLockWait(milliseconds: number): void {
    this.lockWait[0] += milliseconds;
  }

  addWork(milliseconds: number): void {
    this.words[SERVED]++;
    this.busy[0] += milliseconds;
  }

  /** Where the responses to the current execution request lie. */
  get replyBlock(): number {
    return this.words[REPLY_BLOCK] >>> 0;
  }
  set replyBlock(offset: number) {
    this.words[REPLY_BLOCK] = offset;
  }

  /** The number of the check request being answered, if any. */
  get checking(): number | undefined {
    return this.words[CHECKING] === 1 ? this.words[CHECK_REQUEST] : undefined;
  }
  set checking(request: number | undefined) {
    if (request !== undefined) this.words[CHECK_REQUEST] = request;
    this.words[CHECKING] = request === undefined ? 0 : 1;
  }

  /** The position in its batch of the transaction that is inside the executor, or -1. */
  get running(): number {
    return this.words[RUNNING] - 1;
  }
  set running(position: number) {
    this.words[RUNNING] = position + 1;
  }

  /** The running transaction is being simulated, and belongs to no request. */
  get simulating(): boolean {
    return this.words[SIMULATING] === 1;
  }
  set simulating(value: boolean) {
    this.words[SIMULATING] = value ? 1 : 0;
  }

  /** Crash counts apply to one request only. */
  startRequest(request: number): void {
    if (this.words[CRASHED_REQUEST] === request) return;
    this.crashCounts.fill(0);
    this.words[CRASHED_REQUEST] = request;
  }

  /** Host only. Counts a crash or a stall against the running transaction. Returns false if there was none. */
  countCrash(): boolean {
    if (this.running < 0) return false;
    if (!this.simulating) this.crashCounts[this.running]++;
    return true;
  }

  hasCrashedTooOften(position: number): boolean {
    return this.crashCounts[position] >= MAX_CRASHES;
  }
}
