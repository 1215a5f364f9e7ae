import { Allocator } from "../arena/allocator.js";
import { Arena } from "../arena/arena.js";
import { freeReplyBytes, ReplyBlocks } from "../arena/reply-blocks.js";
import { rangeError } from "../errors/error-code.js";
import { PackToCheckWorker, PackToWorker, WorkerToPack } from "../messages/batches.js";
import { Progress } from "../messages/progress.js";
import { TpuToPack } from "../messages/tpu-to-pack.js";
import { Doorbell, WakerGroup } from "../rings/doorbell.js";
import { MpmcConsumer, MpmcProducer } from "../rings/mpmc.js";
import type { Consumer, Producer } from "../rings/ring-end.js";
import { SpscConsumer, SpscProducer } from "../rings/spsc.js";
import type { SessionMemory } from "./create.js";

/** The scheduler's end of a session, with threads in this process or with a validator. */
export interface PackSession {
  /** Holds transactions, batches and responses. */
  readonly arena: Arena;
  /** This end's allocator for the arena. */
  readonly allocator: Allocator;
  /** Rings when a message arrives, and when slots are released on a ring that was at least half full. */
  readonly bell: Doorbell;
  /** Verified transactions. */
  readonly tpuToPack: Consumer<TpuToPack>;
  /** The state of the slot and the block. */
  readonly progress: Consumer<Progress>;
  /** Check requests, which any worker may take. */
  readonly packToCheck: Producer<PackToCheckWorker>;
  /** The replies to check requests. */
  readonly checkToPack: Consumer<WorkerToPack>;
  /** Each worker's rings for execution requests and their replies. */
  readonly workers: readonly {
    readonly requests: Producer<PackToWorker>;
    readonly replies: Consumer<WorkerToPack>;
  }[];
}

/** The end that feeds pack with transactions and progress. It shares pack's bell, as it usually shares its thread. */
export interface HostSession {
  /** Holds transactions, batches and responses. */
  readonly arena: Arena;
  /** This end's allocator for the arena. */
  readonly allocator: Allocator;
  /** Verified transactions for pack. */
  readonly tpuToPack: Producer<TpuToPack>;
  /** The state of the slot and the block, for pack. */
  readonly progress: Producer<Progress>;
  /** Wakes pack. */
  readonly packBell: Doorbell;
  /** One for each worker, to wake it. */
  readonly workerBells: readonly Doorbell[];
}

/** One worker's end: its own pair of rings, and the pair for checks that all workers share. */
export interface WorkerSession {
  /** Holds transactions, batches and responses. */
  readonly arena: Arena;
  /** Allocates this worker's responses in the arena. */
  readonly replyBlocks: ReplyBlocks;
  /** What this worker sleeps on. */
  readonly bell: Doorbell;
  /** Wakes pack. */
  readonly packBell: Doorbell;
  /** One for each worker, to wake it. */
  readonly workerBells: readonly Doorbell[];
  /** Batches to execute. */
  readonly requests: Consumer<PackToWorker>;
  /** One reply for each request, in order. */
  readonly replies: Producer<WorkerToPack>;
  /** Batches to check, shared by all workers. */
  readonly checkRequests: Consumer<PackToCheckWorker>;
  /** The replies to check requests. */
  readonly checkReplies: Producer<WorkerToPack>;
}

function openCommon(memory: SessionMemory): { arena: Arena; packBell: Doorbell; workerBells: Doorbell[] } {
  const unusedReservedBytes = (): number =>
    memory.workers.reduce((sum, worker) => sum + freeReplyBytes(worker.replyBlocks), 0);
  return {
    arena: new Arena(memory.arena, unusedReservedBytes),
    packBell: new Doorbell(memory.packBell),
    workerBells: memory.workers.map((worker) => new Doorbell(worker.bell)),
  };
}

/**
 * Opens the scheduler's end. Only one may be in use at a time; a later one resumes after the last released message.
 *
 * @example
 * const session = joinAsPack(createSession({ workers: 2 }));
 * const pack = new Pack(session);
 */
export function joinAsPack(memory: SessionMemory): PackSession {
  const { arena, packBell: bell, workerBells } = openCommon(memory);
  const withHost = { own: bell, peer: bell };
  const withAllWorkers = { own: bell, peer: new WakerGroup(workerBells) };
  return {
    arena,
    allocator: new Allocator(arena, memory.packHandle),
    bell,
    tpuToPack: new SpscConsumer(memory.tpuToPack, TpuToPack, withHost),
    progress: new SpscConsumer(memory.progress, Progress, withHost),
    packToCheck: new MpmcProducer(memory.packToCheck, PackToCheckWorker, withAllWorkers),
    checkToPack: new MpmcConsumer(memory.checkToPack, WorkerToPack, withAllWorkers),
    workers: memory.workers.map((worker, index) => {
      const withWorker = { own: bell, peer: workerBells[index] };
      return {
        requests: new SpscProducer(worker.requests, PackToWorker, withWorker),
        replies: new SpscConsumer(worker.replies, WorkerToPack, withWorker),
      };
    }),
  };
}

/**
 * Opens the end that feeds the scheduler. Only one may be in use at a time.
 *
 * @example
 * const { progress } = joinAsHost(createSession({ workers: 2 }));
 * const message = progress.claim();
 * if (message) Object.assign(message, { leaderState: LeaderState.NOT_LEADER, currentSlot: 7 });
 * progress.publish();
 */
export function joinAsHost(memory: SessionMemory): HostSession {
  const common = openCommon(memory);
  const withPack = { own: common.packBell, peer: common.packBell };
  return {
    ...common,
    allocator: new Allocator(common.arena, memory.hostHandle),
    tpuToPack: new SpscProducer(memory.tpuToPack, TpuToPack, withPack),
    progress: new SpscProducer(memory.progress, Progress, withPack),
  };
}

/**
 * Opens the end of worker `index`. Only one for each index may be in use at a time.
 *
 * @example
 * const { requests } = joinAsWorker(createSession({ workers: 2 }), 0);
 * if (requests.wait(10)) console.log(requests.next()?.batchCount);
 */
export function joinAsWorker(memory: SessionMemory, index: number): WorkerSession {
  const worker = memory.workers[index];
  if (!worker) throw rangeError(`the session has workers 0 to ${memory.workers.length - 1}, not ${index}`);
  const common = openCommon(memory);
  const bell = common.workerBells[index];
  const withPack = { own: bell, peer: common.packBell };
  return {
    ...common,
    bell,
    replyBlocks: new ReplyBlocks(common.arena, worker.replyBlocks),
    requests: new SpscConsumer(worker.requests, PackToWorker, withPack),
    replies: new SpscProducer(worker.replies, WorkerToPack, withPack),
    checkRequests: new MpmcConsumer(memory.packToCheck, PackToCheckWorker, withPack),
    checkReplies: new MpmcProducer(memory.checkToPack, WorkerToPack, withPack),
  };
}
