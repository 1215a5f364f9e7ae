// The queue for signature verification: the host pushes transactions, any worker verifies them, and the host collects
// the results in the original order.
//
// The host publishes them in chunks. A worker claims a chunk by writing its own number into it, so that
// a replacement can find and reopen what its predecessor had claimed.

const CAPACITY = 16_384;
const CHUNKS = 1024;

const PUBLISHED = 0;
const COLLECTED = 16;
const CHUNK_TABLE = 32;
const [STATE, START, COUNT, CHUNK_WORDS] = [0, 1, 2, 4];
const ITEM_TABLE = CHUNK_TABLE + CHUNKS * CHUNK_WORDS;
const [OFFSET, LENGTH, TPU_FLAGS, REASON, ITEM_WORDS] = [0, 1, 2, 3, 4];

const OPEN = -1;
const DONE = -2;

export const createVerificationQueue = (): SharedArrayBuffer =>
  new SharedArrayBuffer(4 * (ITEM_TABLE + CAPACITY * ITEM_WORDS));

const chunkAt = (chunk: number): number => CHUNK_TABLE + (chunk & (CHUNKS - 1)) * CHUNK_WORDS;
const itemAt = (item: number): number => ITEM_TABLE + (item & (CAPACITY - 1)) * ITEM_WORDS;

/** Items are identified by a wrapping int32 count. */
abstract class QueueEnd {
  protected readonly words: Int32Array;

  constructor(buffer: SharedArrayBuffer) {
    this.words = new Int32Array(buffer);
  }

  offset(item: number): number {
    return this.words[itemAt(item) + OFFSET] >>> 0;
  }

  length(item: number): number {
    return this.words[itemAt(item) + LENGTH];
  }
}

export class VerificationHostEnd extends QueueEnd {
  /** The oldest item still in the queue. */
  first = 0;
  private verifiedEnd = 0;
  private publishedEnd = 0;
  private end = 0;
  private readonly sources: (Uint8Array | undefined)[] = new Array(CAPACITY).fill(undefined);

  get size(): number {
    return (this.end - this.first) | 0;
  }

  get room(): number {
    return CAPACITY - this.size;
  }

  push(offset: number, length: number, tpuFlags: number, source: Uint8Array | undefined): void {
    const at = itemAt(this.end);
    this.words[at + OFFSET] = offset;
    this.words[at + LENGTH] = length;
    this.words[at + TPU_FLAGS] = tpuFlags;
    this.sources[this.end & (CAPACITY - 1)] = source;
    this.end = (this.end + 1) | 0;
  }

  /** Hands what was pushed to the workers, in chunks that let all of them share it. Returns whether there was any. */
  publish(workers: number, largestChunk: number): boolean {
    const { words } = this;
    const before = this.publishedEnd;
    const size = Math.min(largestChunk, Math.ceil(((this.end - before) | 0) / workers));
    let chunk = words[PUBLISHED];
    while (this.publishedEnd !== this.end && ((chunk - words[COLLECTED]) | 0) < CHUNKS) {
      const count = Math.min(size, (this.end - this.publishedEnd) | 0);
      words[chunkAt(chunk) + START] = this.publishedEnd;
      words[chunkAt(chunk) + COUNT] = count;
      Atomics.store(words, chunkAt(chunk++) + STATE, OPEN);
      this.publishedEnd = (this.publishedEnd + count) | 0;
    }
    if (this.publishedEnd === before) return false;
    Atomics.store(words, PUBLISHED, chunk);
    return true;
  }

  /** Marks everything pushed as verified without checking it. For a queue that is never published. */
  skipVerification(): void {
    this.verifiedEnd = this.publishedEnd = this.end;
  }

  /** How many items from `first` on have been verified. */
  verified(): number {
    const { words } = this;
    for (let chunk = words[COLLECTED]; chunk !== words[PUBLISHED]; chunk = words[COLLECTED]) {
      if (Atomics.load(words, chunkAt(chunk) + STATE) !== DONE) break;
      this.verifiedEnd = (this.verifiedEnd + words[chunkAt(chunk) + COUNT]) | 0;
      Atomics.store(words, COLLECTED, chunk + 1);
    }
    return (this.verifiedEnd - this.first) | 0;
  }

  /** 0, or the `Reason` to leave the transaction out. */
  reason(item: number): number {
    return this.words[itemAt(item) + REASON];
  }

  tpuFlags(item: number): number {
    return this.words[itemAt(item) + TPU_FLAGS];
  }

  source(item: number): Uint8Array | undefined {
    return this.sources[item & (CAPACITY - 1)];
  }

  drop(count: number): void {
    this.first = (this.first + count) | 0;
  }
}

export class VerificationWorkerEnd extends QueueEnd {
  /** The items of the claimed chunk. */
  start = 0;
  count = 0;
  private claimed = 0;

  constructor(
    buffer: SharedArrayBuffer,
    private readonly worker: number,
  ) {
    super(buffer);
  }

  claim(): boolean {
    const { words } = this;
    const end = Atomics.load(words, PUBLISHED);
    for (let chunk = Atomics.load(words, COLLECTED); ((end - chunk) | 0) > 0; chunk++) {
      const at = chunkAt(chunk);
      if (words[at + STATE] !== OPEN) continue;
      if (Atomics.compareExchange(words, at + STATE, OPEN, this.worker + 1) !== OPEN) continue;
      this.claimed = at;
      this.start = words[at + START];
      this.count = words[at + COUNT];
      return true;
    }
    return false;
  }

  setReason(item: number, reason: number, tpuFlags: number): void {
    this.words[itemAt(item) + REASON] = reason;
    this.words[itemAt(item) + TPU_FLAGS] |= tpuFlags;
  }

  finish(): void {
    Atomics.store(this.words, this.claimed + STATE, DONE);
  }

  /** Reopens what this worker's predecessor had claimed. */
  recover(): void {
    for (let chunk = 0; chunk < CHUNKS; chunk++) {
      Atomics.compareExchange(this.words, chunkAt(chunk) + STATE, this.worker + 1, OPEN);
    }
  }
}
