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
  readonly arena: Arena;
  readonly allocator: Allocator;
  /** Rings when a message arrives, and when slots are released on a ring that was at least half full. */
  readonly bell: Doorbell;
  readonly tpuToPack: Consumer<TpuToPack>;
  readonly progress: Consumer<Progress>;
  readonly packToCheck: Producer<PackToCheckWorker>;
  readonly checkToPack: Consumer<WorkerToPack>;
  readonly workers: readonly {
    readonly requests: Producer<PackToWorker>;
    readonly replies: Consumer<WorkerToPack>;
  }[];
}

/** The end that feeds pack with transactions and progress. It shares pack's bell, as it usually shares its thread. */
export interface HostSession {
  readonly arena: Arena;
  readonly allocator: Allocator;
  readonly tpuToPack: Producer<TpuToPack>;
  readonly progress: Producer<Progress>;
  readonly packBell: Doorbell;
  readonly workerBells: readonly Doorbell[];
}

/** One worker's end: its own pair of rings, and the pair for checks that all workers share. */
export interface WorkerSession {
  readonly arena: Arena;
  readonly replyBlocks: ReplyBlocks;
  readonly bell: Doorbell;
  readonly packBell: Doorbell;
  readonly workerBells: readonly Doorbell[];
  readonly requests: Consumer<PackToWorker>;
  readonly replies: Producer<WorkerToPack>;
  readonly checkRequests: Consumer<PackToCheckWorker>;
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

/** Opens the scheduler's end. Only one may be in use at a time; a later one resumes after the last released message. */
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

/** Opens the end that feeds the scheduler. Only one may be in use at a time. */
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

/** Opens the end of worker `index`. Only one for each index may be in use at a time. */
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
