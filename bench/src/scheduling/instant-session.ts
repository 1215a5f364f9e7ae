import assert from "node:assert/strict";
import {
  CheckResponse,
  type Consumer,
  createSession,
  ExecutionResponse,
  FeePayerBalanceFlags,
  type HostSession,
  joinAsHost,
  joinAsPack,
  joinAsWorker,
  KEY_SIZE,
  LeaderState,
  MAINNET_LIMITS,
  type Message,
  type PackToCheckWorker,
  ProcessedCode,
  type Producer,
  ResolveFlags,
  StatusCheckFlags,
  TransactionRegion,
  type WorkerSession,
  type WorkerToPack,
} from "#bindings";
import { Pack, type PackOptions } from "#scheduler";
import type { Block, Sample } from "./blocks.js";

const WORKERS = 4;
const ARENA_BYTES = 32 * 1024 * 1024;
const BLOCK_SHIFT = 8;
/** How many transactions arrive between two steps. */
const BURST = 1024;
const ACTUAL_COST = 1481;

/** A `Pack` on real rings, with a host that feeds it and workers that answer at once, all on this thread. */
export class InstantSession {
  /** How many have been sent for execution. */
  batches = 0;
  private readonly host: HostSession;
  private readonly workers: WorkerSession[];
  private readonly pack: Pack;
  private readonly region: TransactionRegion;
  private readonly checked: CheckResponse;
  private readonly executed: ExecutionResponse;
  /** By the transaction's block in the arena. */
  private readonly samples: Sample[] = new Array((2 * ARENA_BYTES) >> BLOCK_SHIFT);
  private slot = 0;
  private included = 0;
  private readonly stepMs = new Float64Array(1);

  constructor(options: PackOptions) {
    const memory = createSession({ workers: WORKERS, arenaBytes: ARENA_BYTES });
    this.host = joinAsHost(memory);
    this.workers = memory.workers.map((_, index) => joinAsWorker(memory, index));
    // As in the runtime, where the host and pack share a thread and an allocator.
    const session = { ...joinAsPack(memory), allocator: this.host.allocator };
    this.pack = new Pack(session, { ...options, observer: this });
    this.region = new TransactionRegion(memory.arena);
    this.checked = new CheckResponse(memory.arena);
    this.executed = new ExecutionResponse(memory.arena);
  }

  finished(_offset: number, reason: number): void {
    if (reason === 0) this.included++;
  }

  /** Packs each block in a slot of its own, and gives the milliseconds spent in `Pack.step`. */
  run(blocks: readonly Block[]): number {
    this.stepMs[0] = 0;
    for (const block of blocks) {
      this.included = 0;
      this.beginSlot();
      for (let fed = 0; fed < block.length || !this.pack.idle; fed += BURST) {
        this.feed(block, fed);
        const start = performance.now();
        this.pack.step();
        this.stepMs[0] += performance.now() - start;
        for (const worker of this.workers) {
          this.serve(worker, worker.checkRequests, worker.checkReplies);
          this.serve(worker, worker.requests, worker.replies);
        }
      }
      assert.equal(this.included, block.length);
    }
    return this.stepMs[0];
  }

  outstandingBytes(): number {
    return this.host.arena.outstandingBytes();
  }

  private beginSlot(): void {
    const progress = this.host.progress.claim() ?? assert.fail("the progress ring is full");
    progress.leaderState = LeaderState.LEADER_READY;
    progress.currentSlot = this.slot++;
    progress.remainingCostUnits = MAINNET_LIMITS.blockCost;
    progress.remainingAllocatedBytes = MAINNET_LIMITS.allocatedBytes;
    this.host.progress.publish();
  }

  private feed(block: Block, start: number): void {
    const { arena, allocator, tpuToPack } = this.host;
    for (let index = start; index < Math.min(block.length, start + BURST); index++) {
      const { bytes } = block[index];
      const offset = allocator.allocate(bytes.length);
      arena.bytes.set(bytes, offset);
      this.samples[offset >> BLOCK_SHIFT] = block[index];
      const message = tpuToPack.claim() ?? assert.fail("the TPU ring is full");
      message.transactionOffset = offset;
      message.transactionLength = bytes.length;
    }
    tpuToPack.publish();
  }

  private serve(
    worker: WorkerSession,
    requests: Consumer<Pick<PackToCheckWorker, "batchCount" | "batchOffset"> & Message>,
    replies: Producer<WorkerToPack>,
  ): void {
    for (let request = requests.next(); request !== undefined; request = requests.next()) {
      const { batchCount, batchOffset } = request;
      if (replies === worker.replies) this.batches++;
      const responses = worker.replyBlocks.take(0);
      for (let index = 0; index < batchCount; index++) {
        const { transactionOffset } = this.region.at(batchOffset + index * TransactionRegion.SIZE);
        const sample = this.samples[transactionOffset >> BLOCK_SHIFT];
        if (replies === worker.checkReplies) {
          this.check(worker, sample, responses + index * CheckResponse.SIZE);
        } else {
          const response = this.executed.at(responses + index * ExecutionResponse.SIZE);
          response.notIncludedReason = 0;
          response.costUnits = sample.costUnits ?? ACTUAL_COST;
        }
      }
      const reply = replies.claim() ?? assert.fail("a reply ring is full");
      reply.batchCount = reply.responsesCount = batchCount;
      reply.batchOffset = batchOffset;
      reply.processedCode = ProcessedCode.PROCESSED;
      reply.responsesOffset = responses;
    }
    requests.release();
    replies.publish();
  }

  private check(worker: WorkerSession, { lookedUp }: Sample, offset: number): void {
    const response = this.checked.at(offset).clear();
    response.statusCheckFlags = StatusCheckFlags.PERFORMED;
    response.feePayerBalanceFlags = FeePayerBalanceFlags.PERFORMED;
    response.setFeePayerBalance(0, 100);
    response.resolveFlags = ResolveFlags.PERFORMED;
    if (lookedUp.length === 0) return;
    response.resolvedCount = lookedUp.length / KEY_SIZE;
    response.resolvedOffset = worker.replyBlocks.take(0);
    worker.arena.bytes.set(lookedUp, response.resolvedOffset);
  }
}
