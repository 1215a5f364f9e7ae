// A session whose memory is a list of mapped files: the arena, then one file per ring. A `Release` says which rings.
import { closeSync } from "node:fs";
import type { Allocator } from "../arena/allocator.js";
import type { Arena } from "../arena/arena.js";
import { type ArenaFormat, ArenaLayout, MAX_ARENA_BYTES, roundUp } from "../arena/layout.js";
import { codedError } from "../errors/error-code.js";
import type { Message, MessageType } from "../messages/message.js";
import type { Progress } from "../messages/progress.js";
import type { CheckResponse } from "../messages/responses.js";
import type { TpuToPack } from "../messages/tpu-to-pack.js";
import type { Doorbell } from "../rings/doorbell.js";
import { formatRing, type RingFormat, ringBytes } from "../rings/layout.js";
import { MpmcConsumer, MpmcProducer } from "../rings/mpmc.js";
import type { Consumer, Producer } from "../rings/ring-end.js";
import { SpscConsumer, SpscProducer } from "../rings/spsc.js";
import type { PackSession } from "../session/join.js";
import { FutexBell, RingFutex } from "./futex.js";
import type { Logon, LogonFormat } from "./logon.js";
import { createMemoryFile, Mapping } from "./mapping.js";
import type { PeerProcess } from "./unix-socket.js";

const PAGE_BYTES = 4096;
/** The same as Agave's. */
const SLAB_BYTES = 2 * 1024 * 1024;
/** We are the only end on our side of each MPMC ring, so there is no other end to wait for. */
const NO_WAIT = 0;

interface PeerConnection {
  /** The process at the other end. */
  readonly peer: PeerProcess;
  /** Releases the shared memory. The session must not be used afterwards. */
  close(): void;
}

/** The scheduler's end of a session with a validator in another process. */
export interface AttachedSession extends PackSession, PeerConnection {}

/** A request of either kind, with today's flags. */
export interface Request {
  readonly isCheck: boolean;
  readonly flags: number;
  readonly maxWorkingSlot: number;
  readonly batchCount: number;
  readonly batchOffset: number;
}

/** As `WorkerToPack`. */
export interface Reply {
  isCheck?: boolean;
  batchCount: number;
  batchOffset: number;
  processedCode: number;
  responsesCount: number;
  responsesOffset: number;
}

/** A scheduler's requests, which are answered in order. */
export interface RequestRings {
  readonly requests: Consumer<Request>;
  readonly replies: Producer<Reply>;
}

/** How a scheduler reads the answers to its checks. */
export interface CheckFormat {
  /** The largest batch. */
  readonly maxCount: number;
  readonly responseBytes: number;
  /** Writes a response at `offset` of the scheduler's arena. */
  write(response: CheckResponse, offset: number): void;
}

/** What the validator's end of a session has, whatever the release. */
export interface ValidatorEnds {
  readonly arena: Arena;
  readonly allocator: Allocator;
  readonly tpuToPack: Producer<TpuToPack>;
  readonly progress: Producer<{ copyFrom(progress: Progress): unknown }>;
  readonly workers: readonly RequestRings[];
  /** Undefined where checks come on the workers' rings. */
  readonly checker: RequestRings | undefined;
  readonly checkFormat: CheckFormat;
}

/** The validator's end of a session with a scheduler in another process. One thread uses all of it. */
export interface ValidatorSession extends ValidatorEnds, PeerConnection {
  /** The name of the `Release` that the scheduler speaks. */
  readonly release: string;
  /** Rings when the scheduler sends a request. */
  readonly bell: Doorbell;
  /** Whether the scheduler sleeps on every ring that it reads. One that polls never does. */
  isPeerAsleep(): boolean;
}

/** Opens a session's files in the order in which they are sent. The validator creates them, at the sizes given. */
export interface SessionFiles {
  arena(format: ArenaFormat): ArrayBuffer;
  producer<M extends Message>(format: RingFormat, type: MessageType<M>, capacity: number): Producer<M>;
  consumer<M extends Message>(format: RingFormat, type: MessageType<M>, capacity: number): Consumer<M>;
}

/** Adapts the protocol of some releases of Agave to the one set of messages that the rest of Ringpack uses. */
export interface Release {
  readonly name: string;
  readonly logonFormat: LogonFormat;
  /** What to ask for, so as to give pack the session that it wants. */
  logonFor(wanted: Logon): Logon;
  fileCount(logon: Logon): number;
  openAsPack(files: SessionFiles, logon: Logon): Omit<PackSession, "bell">;
  openAsValidator(files: SessionFiles, logon: Logon): ValidatorEnds;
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

  producer<M extends Message>(mapping: Mapping, kind: RingFormat, type: MessageType<M>): Producer<M> {
    const futex = new RingFutex(mapping, kind);
    this.outgoing.push(futex);
    const wakeup = futex.forProducer();
    if (kind !== "mpmc") return new SpscProducer(mapping.buffer, type, wakeup, kind);
    return new MpmcProducer(mapping.buffer, type, wakeup, NO_WAIT);
  }

  consumer<M extends Message>(mapping: Mapping, kind: RingFormat, type: MessageType<M>): Consumer<M> {
    const futex = new RingFutex(mapping, kind);
    this.incoming.push(futex);
    if (kind !== "mpmc") return new SpscConsumer(mapping.buffer, type, futex.forConsumer(), kind);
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
  release: Release,
  logon: Logon,
  descriptors: readonly number[],
  peer: PeerProcess,
): AttachedSession {
  const needed = release.fileCount(logon);
  if (descriptors.length !== needed) {
    throw codedError(
      "ERR_LOGON_REFUSED",
      `the validator sent ${descriptors.length} files, where ${logon.workers} workers need ${needed}`,
    );
  }
  const ends = new MappedEnds();
  let used = 0;
  const next = (): Mapping => ends.map(descriptors[used++]);
  const files: SessionFiles = {
    arena: () => next().buffer,
    producer: (format, type) => ends.producer(next(), format, type),
    consumer: (format, type) => ends.consumer(next(), format, type),
  };
  try {
    return { ...release.openAsPack(files, logon), bell: ends.bell(), peer, close: () => ends.close() };
  } catch (error) {
    ends.close();
    throw error;
  }
}

/** Creates the files that a logon asks for, and calls `deliver` to send them. The arena is capped at 4 GiB. */
export function createMappedSession(
  release: Release,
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
  const ring = (format: RingFormat, type: MessageType<Message>, capacity: number): Mapping => {
    const mapping = create(roundUp(ringBytes(format, type.SIZE, capacity), PAGE_BYTES));
    formatRing(mapping.buffer, format, type.SIZE);
    return mapping;
  };
  const files: SessionFiles = {
    arena(format) {
      const arenaBytes = Math.min(MAX_ARENA_BYTES, roundUp(logon.arenaBytes, SLAB_BYTES));
      const layout = new ArenaLayout(arenaBytes, SLAB_BYTES, 1 + logon.allocatorHandles, format);
      const { buffer } = create(arenaBytes);
      layout.format(buffer);
      return buffer;
    },
    producer: (format, type, capacity) => ends.producer(ring(format, type, capacity), format, type),
    consumer: (format, type, capacity) => ends.consumer(ring(format, type, capacity), format, type),
  };
  try {
    const session: ValidatorSession = {
      ...release.openAsValidator(files, logon),
      release: release.name,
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
