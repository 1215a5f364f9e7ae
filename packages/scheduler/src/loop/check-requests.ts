import {
  CheckResponse,
  CorruptMemoryError,
  codedError,
  KEY_SIZE,
  MAX_CHECKS_PER_MESSAGE,
  type PackSession,
  Reason,
  ResolveFlags,
  StatusCheckFlags,
  type WorkerToPack,
} from "#bindings";
import { NONE } from "../collections/id-list.js";
import type { BatchArrays } from "./batch-arrays.js";
import { responsesOf } from "./responses.js";

const MAX_BATCHES = 64;

/** One kind of check, and what to do with its answers. */
export interface CheckClient {
  /** `CheckFlags`. */
  readonly checkFlags: number;
  /** `response` is undefined if the worker refused the batch. It and its resolved keys are freed on return. */
  checked(tag: number, response: CheckResponse | undefined): void;
}

interface CheckBatch {
  client: CheckClient;
  array: number;
  count: number;
  readonly tags: Float64Array;
}

/** The reason for which the status check rules a transaction out, or 0. */
export function statusReason({ statusCheckFlags: flags }: CheckResponse): number {
  if ((flags & StatusCheckFlags.PERFORMED) === 0) return 0;
  if (flags & StatusCheckFlags.UNSUPPORTED_VERSION) return Reason.UNSUPPORTED_VERSION;
  if (flags & StatusCheckFlags.ALREADY_PROCESSED) return Reason.ALREADY_PROCESSED;
  return flags & (StatusCheckFlags.TOO_OLD | StatusCheckFlags.INVALID_NONCE) ? Reason.BLOCKHASH_NOT_FOUND : 0;
}

/** How many looked-up keys `response` carries. */
export function resolvedCount(response: CheckResponse): number {
  return response.resolveFlags & ResolveFlags.PERFORMED ? response.resolvedCount : 0;
}

/** Batches check requests and routes the replies, which any worker may send in any order. */
export class CheckRequests {
  private readonly sent: CheckBatch[] = [];
  private readonly freeBatches: CheckBatch[] = [];
  private building: CheckBatch | undefined;
  private readonly maxBatches: number;
  private readonly response: CheckResponse;

  constructor(
    private readonly session: PackSession,
    private readonly arrays: BatchArrays,
  ) {
    this.maxBatches = Math.min(MAX_BATCHES, session.packToCheck.capacity, session.checkToPack.capacity);
    this.response = new CheckResponse(session.arena.buffer);
  }

  /** Batches sent and not answered. */
  get inFlight(): number {
    return this.sent.length;
  }

  /** Queues one check; false when the ring or the arena is full. Call `flush` before another client adds. */
  add(client: CheckClient, tag: number, offset: number, length: number): boolean {
    const batch = this.building ?? this.begin(client);
    if (batch === undefined) return false;
    this.arrays.write(batch.array, batch.count, offset, length);
    batch.tags[batch.count++] = tag;
    if (batch.count === MAX_CHECKS_PER_MESSAGE) this.endBatch();
    return true;
  }

  flush(): void {
    this.endBatch();
    this.session.packToCheck.publish();
  }

  /** True if there was a reply. */
  readReplies(): boolean {
    if (this.sent.length === 0) return false;
    const { checkToPack } = this.session;
    let any = false;
    for (let reply = checkToPack.next(); reply !== undefined; reply = checkToPack.next()) {
      this.route(reply);
      any = true;
    }
    checkToPack.release();
    return any;
  }

  /** Stops waiting for replies, as if each batch had been refused. */
  abandon(): void {
    while (this.sent.length > 0) this.close(0, NONE);
  }

  private begin(client: CheckClient): CheckBatch | undefined {
    if (this.sent.length >= this.maxBatches || this.session.packToCheck.room() === 0) return undefined;
    const array = this.arrays.allocate();
    if (array < 0) return undefined;
    const batch = this.freeBatches.pop() ?? {
      client,
      array,
      count: 0,
      tags: new Float64Array(MAX_CHECKS_PER_MESSAGE),
    };
    batch.client = client;
    batch.array = array;
    batch.count = 0;
    this.building = batch;
    return batch;
  }

  private endBatch(): void {
    const batch = this.building;
    if (batch === undefined) return;
    const request = this.session.packToCheck.claim();
    if (request === undefined)
      throw codedError("ERR_CORRUPT_MEMORY", "the check ring is unexpectedly full: it has a second producer");
    request.flags = batch.client.checkFlags;
    request.batchCount = batch.count;
    request.batchOffset = batch.array;
    this.sent.push(batch);
    this.building = undefined;
  }

  private route(reply: WorkerToPack): void {
    const { sent } = this;
    const { allocator } = this.session;
    let position = 0;
    while (position < sent.length && sent[position].array !== reply.batchOffset) position++;
    if (position === sent.length) {
      throw new CorruptMemoryError(
        `a check reply names a batch at offset ${reply.batchOffset}, which was never requested`,
      );
    }
    const { count } = sent[position];
    const responses = responsesOf(this.session.arena, reply, count, CheckResponse.SIZE);
    for (let index = 0; index < count && responses !== NONE; index++) this.requireKeys(responses, index);
    this.close(position, responses);
    if (responses === NONE) return;
    for (let index = 0; index < count; index++) {
      const response = this.responseAt(responses, index);
      if (resolvedCount(response) > 0) allocator.free(response.resolvedOffset);
    }
    allocator.free(responses);
  }

  private requireKeys(responses: number, index: number): void {
    const response = this.responseAt(responses, index);
    const count = resolvedCount(response);
    if (count === 0 || this.session.arena.contains(response.resolvedOffset, count * KEY_SIZE)) return;
    throw new CorruptMemoryError(
      `a check reply has keys at offset ${response.resolvedOffset}, outside the arena`,
    );
  }

  private responseAt(responses: number, index: number): CheckResponse {
    return this.response.at(responses + index * CheckResponse.SIZE);
  }

  private close(position: number, responses: number): void {
    const batch = this.sent[position];
    this.sent[position] = this.sent[this.sent.length - 1];
    this.sent.pop();
    for (let index = 0; index < batch.count; index++) {
      batch.client.checked(
        batch.tags[index],
        responses === NONE ? undefined : this.responseAt(responses, index),
      );
    }
    this.arrays.free(batch.array);
    this.freeBatches.push(batch);
  }
}
