import { Arena } from "../arena/arena.js";
import { ArenaLayout, MAX_ARENA_BYTES, MAX_BLOCK_BYTES, roundUp } from "../arena/layout.js";
import { type ReplyBlockMemory, reserveReplyBlocks } from "../arena/reply-blocks.js";
import { warnOfUnknownOptions } from "../errors/arguments.js";
import { requireWholeNumber } from "../errors/error-code.js";
import { PackToCheckWorker, PackToWorker, WorkerToPack } from "../messages/batches.js";
import { Progress } from "../messages/progress.js";
import { TpuToPack } from "../messages/tpu-to-pack.js";
import { Doorbell } from "../rings/doorbell.js";
import { createRingBuffer } from "../rings/ring.js";

/** As in Agave. */
export const MAX_WORKERS = 64;
/** An eighth of Agave's: each handle keeps an open slab per size class, and small sessions should stay small. */
const SLAB_BYTES = 256 * 1024;
const MIN_ARENA_BYTES = 16 * SLAB_BYTES;
export const DEFAULT_ARENA_BYTES = 512 * 1024 * 1024;

/** The sizes of a session. Capacities count messages, and are rounded up to a power of two. */
export interface SessionOptions {
  /** 1 to 64. */
  workers: number;
  /** For transactions and batches; 512 MiB by default. Only the pages in use take memory. */
  arenaBytes?: number;
  /** 16,384 by default. */
  tpuToPackCapacity?: number;
  /** 1,024 by default. */
  progressCapacity?: number;
  /** Of each worker's request ring and reply ring; 128 by default. */
  workerCapacity?: number;
  /** Of the two check rings; 256 by default. */
  checkCapacity?: number;
  /** Blocks for each worker's responses and looked-up keys, beyond `arenaBytes`; 2,048 by default. */
  replyBlocks?: number;
}

/** All the memory of a session. Post it to each thread, and join it there. */
export interface SessionMemory {
  readonly arena: SharedArrayBuffer;
  readonly hostHandle: number;
  readonly packHandle: number;
  readonly packBell: SharedArrayBuffer;
  readonly tpuToPack: SharedArrayBuffer;
  readonly progress: SharedArrayBuffer;
  readonly packToCheck: SharedArrayBuffer;
  readonly checkToPack: SharedArrayBuffer;
  readonly workers: readonly {
    readonly bell: SharedArrayBuffer;
    readonly requests: SharedArrayBuffer;
    readonly replies: SharedArrayBuffer;
    readonly replyBlocks: ReplyBlockMemory;
  }[];
}

/**
 * Makes the rings and the arena that connect a host, a scheduler and workers on threads of this process.
 *
 * @example
 * const memory = createSession({ workers: 4 }); // post it to each thread, and join it there
 * joinAsPack(memory).workers.length; // => 4
 */
export function createSession(options: SessionOptions): SessionMemory {
  warnOfUnknownOptions("createSession", options, [
    "workers",
    "arenaBytes",
    "replyBlocks",
    "tpuToPackCapacity",
    "progressCapacity",
    "workerCapacity",
    "checkCapacity",
  ]);
  const { workers, arenaBytes = DEFAULT_ARENA_BYTES, replyBlocks = 2048 } = options;
  const {
    tpuToPackCapacity = 16_384,
    progressCapacity = 1024,
    workerCapacity = 128,
    checkCapacity = 256,
  } = options;
  requireWholeNumber("workers", workers, 1, MAX_WORKERS);
  requireWholeNumber("replyBlocks", replyBlocks, 1, 8192);
  const replyBytes = workers * roundUp(replyBlocks * MAX_BLOCK_BYTES, SLAB_BYTES);
  requireWholeNumber("arenaBytes", arenaBytes, MIN_ARENA_BYTES, MAX_ARENA_BYTES - replyBytes);
  // The tables take under a hundredth of the arena; the extra 1% covers the tables of the reply blocks.
  const totalBytes = Math.min(MAX_ARENA_BYTES, roundUp(arenaBytes + replyBytes * 1.01, SLAB_BYTES));
  const buffer = new SharedArrayBuffer(totalBytes);
  new ArenaLayout(totalBytes, SLAB_BYTES, workers + 2).format(buffer);
  const arena = new Arena(buffer);
  return {
    arena: buffer,
    hostHandle: arena.claimHandle(),
    packHandle: arena.claimHandle(),
    packBell: new Doorbell().buffer,
    tpuToPack: createRingBuffer("spsc", TpuToPack, tpuToPackCapacity),
    progress: createRingBuffer("spsc", Progress, progressCapacity),
    packToCheck: createRingBuffer("mpmc", PackToCheckWorker, checkCapacity),
    checkToPack: createRingBuffer("mpmc", WorkerToPack, checkCapacity),
    workers: Array.from({ length: workers }, () => ({
      bell: new Doorbell().buffer,
      requests: createRingBuffer("spsc", PackToWorker, workerCapacity),
      replies: createRingBuffer("spsc", WorkerToPack, workerCapacity),
      replyBlocks: reserveReplyBlocks(arena, replyBlocks),
    })),
  };
}
