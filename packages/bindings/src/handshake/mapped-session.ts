// A session whose memory is a list of mapped files: the arena, then one file per ring.
import { closeSync } from "node:fs";
import { Allocator } from "../arena/allocator.js";
import { Arena } from "../arena/arena.js";
import { ArenaLayout, MAX_ARENA_BYTES, roundUp } from "../arena/layout.js";
import { codedError } from "../errors/error-code.js";
import { PackToCheckWorker, PackToWorker, WorkerToPack } from "../messages/batches.js";
import type { Message, MessageType } from "../messages/message.js";
import { Progress } from "../messages/progress.js";
import { TpuToPack } from "../messages/tpu-to-pack.js";
import type { Doorbell } from "../rings/doorbell.js";
import { formatRing, type RingKind, ringBytes } from "../rings/layout.js";
import { MpmcConsumer, MpmcProducer } from "../rings/mpmc.js";
import type { Consumer, Producer } from "../rings/ring-end.js";
import { SpscConsumer, SpscProducer } from "../rings/spsc.js";
import type { PackSession } from "../session/join.js";
import { FutexBell, RingFutex } from "./futex.js";
import type { Logon } from "./logon.js";
import { createMemoryFile, Mapping } from "./mapping.js";
import type { PeerProcess } from "./unix-socket.js";

const PAGE_BYTES = 4096;
/** The same as Agave's. */
const SLAB_BYTES = 2 * 1024 * 1024;
/** We are the only end on our side of each MPMC ring, so there is no other end to wait for. */
const NO_WAIT = 0;

interface PeerConnection {
  readonly peer: PeerProcess;
  /** Releases the shared memory. The session must not be used afterwards. */
  close(): void;
}

/** The scheduler's end of a session with a validator in another process. */
export interface AttachedSession extends PackSession, PeerConnection {}

/** The validator's end of a session with a scheduler in another process. One thread uses all of it. */
export interface ValidatorSession extends PeerConnection {
  readonly arena: Arena;
  readonly allocator: Allocator;
  /** Rings when the scheduler sends a request. */
  readonly bell: Doorbell;
  readonly tpuToPack: Producer<TpuToPack>;
  readonly progress: Producer<Progress>;
  readonly checkRequests: Consumer<PackToCheckWorker>;
  readonly checkReplies: Producer<WorkerToPack>;
  readonly workers: readonly {
    readonly requests: Consumer<PackToWorker>;
    readonly replies: Producer<WorkerToPack>;
  }[];
  /** Whether the scheduler sleeps on every ring that it reads. One that polls never does. */
  isPeerAsleep(): boolean;
}

/** Maps files one after another, and opens our end of each. */
export class MappedEnds {
  private readonly mappings: Mapping[] = [];
  private readonly incoming: RingFutex[] = [];
  private readonly outgoing: RingFutex[] = [];

  map(descriptor: number): Mapping {
    const mapping = new Mapping(descriptor);
    this.mappings.push(mapping);
    return mapping;
  }

  producer<M extends Message>(mapping: Mapping, kind: RingKind, type: MessageType<M>): Producer<M> {
    const futex = new RingFutex(mapping, kind);
    this.outgoing.push(futex);
    const wakeup = futex.forProducer();
    if (kind === "spsc") return new SpscProducer(mapping.buffer, type, wakeup);
    return new MpmcProducer(mapping.buffer, type, wakeup, NO_WAIT);
  }

  consumer<M extends Message>(mapping: Mapping, kind: RingKind, type: MessageType<M>): Consumer<M> {
    const futex = new RingFutex(mapping, kind);
    this.incoming.push(futex);
    if (kind === "spsc") return new SpscConsumer(mapping.buffer, type, futex.forConsumer());
    return new MpmcConsumer(mapping.buffer, type, futex.forConsumer(), NO_WAIT);
  }

  /** A bell for all the consumers opened so far. */
  bell(): FutexBell {
    return new FutexBell(this.incoming);
  }

  isPeerAsleep(): boolean {
    return this.outgoing.every((futex) => futex.hasWaiter);
  }

  close(): void {
    for (const mapping of this.mappings.splice(0)) mapping.close();
  }
}

/** Joins the files that a validator sent. The caller still closes the descriptors. */
export function joinMappedSession(
  descriptors: readonly number[],
  workers: number,
  peer: PeerProcess,
): AttachedSession {
  if (descriptors.length !== 5 + 2 * workers) {
    throw codedError(
      "ERR_LOGON_REFUSED",
      `the validator sent ${descriptors.length} files, where ${workers} workers need ${5 + 2 * workers}`,
    );
  }
  const ends = new MappedEnds();
  let used = 0;
  const next = (): Mapping => ends.map(descriptors[used++]);
  try {
    const arena = new Arena(next().buffer);
    return {
      arena,
      allocator: new Allocator(arena),
      tpuToPack: ends.consumer(next(), "spsc", TpuToPack),
      progress: ends.consumer(next(), "spsc", Progress),
      packToCheck: ends.producer(next(), "mpmc", PackToCheckWorker),
      checkToPack: ends.consumer(next(), "mpmc", WorkerToPack),
      workers: Array.from({ length: workers }, () => ({
        requests: ends.producer(next(), "spsc", PackToWorker),
        replies: ends.consumer(next(), "spsc", WorkerToPack),
      })),
      bell: ends.bell(),
      peer,
      close: () => ends.close(),
    };
  } catch (error) {
    ends.close();
    throw error;
  }
}

/** Creates the files that a logon asks for, and calls `deliver` to send them. The arena is capped at 4 GiB. */
export function createMappedSession(
  logon: Logon,
  peer: PeerProcess,
  deliver: (descriptors: number[]) => void,
): ValidatorSession {
  const ends = new MappedEnds();
  const descriptors: number[] = [];
  const create = (bytes: number): Mapping => {
    const descriptor = createMemoryFile(bytes);
    descriptors.push(descriptor);
    return ends.map(descriptor);
  };
  const ring = <M extends Message>(kind: RingKind, type: MessageType<M>, capacity: number) => {
    const mapping = create(roundUp(ringBytes(kind, type.SIZE, capacity), PAGE_BYTES));
    formatRing(mapping.buffer, kind, type.SIZE);
    return [mapping, kind, type] as const;
  };
  try {
    const arenaBytes = Math.min(MAX_ARENA_BYTES, roundUp(logon.arenaBytes, SLAB_BYTES));
    const layout = new ArenaLayout(arenaBytes, SLAB_BYTES, 1 + logon.allocatorHandles);
    const { buffer } = create(arenaBytes);
    layout.format(buffer);
    const arena = new Arena(buffer);
    const session: ValidatorSession = {
      arena,
      allocator: new Allocator(arena),
      tpuToPack: ends.producer(...ring("spsc", TpuToPack, logon.tpuToPackCapacity)),
      progress: ends.producer(...ring("spsc", Progress, logon.progressCapacity)),
      checkRequests: ends.consumer(...ring("mpmc", PackToCheckWorker, logon.packToCheckCapacity)),
      checkReplies: ends.producer(...ring("mpmc", WorkerToPack, logon.checkToPackCapacity)),
      workers: Array.from({ length: logon.workers }, () => ({
        requests: ends.consumer(...ring("spsc", PackToWorker, logon.packToWorkerCapacity)),
        replies: ends.producer(...ring("spsc", WorkerToPack, logon.workerToPackCapacity)),
      })),
      bell: ends.bell(),
      peer,
      isPeerAsleep: () => ends.isPeerAsleep(),
      close: () => ends.close(),
    };
    deliver(descriptors);
    return session;
  } catch (error) {
    ends.close();
    throw error;
  } finally {
    for (const descriptor of descriptors) closeSync(descriptor);
  }
}
