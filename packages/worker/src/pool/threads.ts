import { inspect } from "node:util";
import { MessageChannel, type MessagePort, receiveMessageOnPort, type Worker } from "node:worker_threads";
import type { Piscina } from "piscina";
import { codedError, type ErrorCode } from "#bindings";
import type { BankMemory } from "../bank/bank-state.js";
import { WorkerStatus } from "../control/control.js";
import type { FromWorker, PoolMemory, ToWorker, WorkerTask } from "../thread/task.js";
import { createPiscina } from "./piscina.js";

/** A worker that was lost and is being replaced. */
export interface WorkerFault {
  /** The worker's index. */
  worker: number;
  /** Why it was lost. */
  error: Error;
}

export interface ThreadEvents {
  /** The bank that a new thread starts with. */
  bank(): BankMemory;
  message(message: FromWorker): void;
  /**
   * The thread is gone, and all its messages have been delivered. What is posted from now on goes to its replacement.
   *
   * @param bySimulation it crashed or stalled while simulating
   */
  lost(fault: WorkerFault, bySimulation: boolean): void;
  /** Workers cannot start, or keep crashing outside any transaction. */
  failed(error: Error): void;
}

const YOUNG_HEAP_MB = 6;
const STALL_CHECKS = 4;
const MAX_UNATTRIBUTED_CRASHES = 5;

interface ThreadState {
  readonly status: WorkerStatus;
  port?: MessagePort;
  thread?: Worker;
  /** Why we ended the thread, if we did. */
  termination?: { error: Error; isCrash: boolean };
  heartbeat: number;
  silentChecks: number;
  served: number;
  unattributedCrashes: number;
}

/** Keeps one long-lived Piscina task running for each worker, and replaces those that die or stall. */
export class WorkerThreads {
  /** Resolves once every worker has started. */
  readonly ready: Promise<void>;
  private readonly piscina: Piscina<WorkerTask, never>;
  private readonly states: ThreadState[];
  private readonly watchdog: NodeJS.Timeout;
  /** Piscina's own port to each thread, which keeps the process alive while a task runs. */
  private readonly piscinaPorts = new Set<MessagePort>();
  private keepsProcessAlive = true;
  private closed = false;

  constructor(
    private readonly memory: PoolMemory,
    private readonly stallMs: number,
    private readonly events: ThreadEvents,
  ) {
    const { bun = "" } = process.versions;
    if (/^1\.[0-3]\./.test(bun)) {
      throw codedError(
        "ERR_UNSUPPORTED",
        `Ringpack's worker threads do not run under Bun ${bun}; use Node 20.18 or later, or Bun 1.4 or later`,
      );
    }
    const count = memory.session.workers.length;
    this.piscina = createPiscina({
      minThreads: count,
      maxThreads: count,
      // What LiteSVM returns is freed only after a collection, and the collector does not know how large it is.
      resourceLimits:
        memory.executor.kind === "svm" ? { maxYoungGenerationSizeMb: YOUNG_HEAP_MB } : undefined,
    });
    this.piscina.on("workerCreate", (created: object) => this.notePort(created));
    this.states = Array.from({ length: count }, (_, worker) => {
      const status = new WorkerStatus(memory.control, worker);
      return { status, heartbeat: 0, silentChecks: 0, served: 0, unattributedCrashes: 0 };
    });
    const starts = this.states.map(
      (_, worker) => new Promise<void>((resolve, reject) => this.keepAlive(worker, resolve, reject)),
    );
    this.ready = Promise.all(starts).then(() => {});
    // Checks are counted, not timed, so that a suspended process does not wake up to find its workers stalled.
    this.watchdog = setInterval(() => this.watch(), Math.min(stallMs / STALL_CHECKS, 2 ** 30)).unref();
  }

  get statuses(): WorkerStatus[] {
    return this.states.map((state) => state.status);
  }

  post(worker: number, message: ToWorker): void {
    this.states[worker].port?.postMessage(message);
  }

  /** Delivers what the workers have posted, without waiting for the event loop. */
  readMessages(): void {
    for (let worker = 0; worker < this.states.length; worker++) this.readPort(this.states[worker]);
  }

  /** Terminates a worker's thread, wherever it is. Returns false if it has none just now. */
  kill(worker: number, error: Error, isCrash: boolean): boolean {
    const state = this.states[worker];
    const thread = this.threadOf(state);
    if (thread === undefined || state.termination) return false;
    state.termination = { error, isCrash };
    void thread.terminate();
    return true;
  }

  /** It also holds for threads that replace these. */
  unref(): void {
    this.keepsProcessAlive = false;
    for (const { port } of this.states) port?.unref();
    for (const port of this.piscinaPorts) port.unref();
  }

  async close(): Promise<void> {
    this.closed = true;
    clearInterval(this.watchdog);
    await this.piscina.destroy();
  }

  private async keepAlive(
    worker: number,
    started: () => void,
    failedToStart: (error: Error) => void,
  ): Promise<void> {
    const state = this.states[worker];
    let hasStarted = false;
    let lastFault: Parameters<ThreadEvents["lost"]> | undefined;
    while (!this.closed) {
      const { port1: port, port2 } = new MessageChannel();
      let code: string = "ERR_WORKER_FAILED" satisfies ErrorCode;
      port.on("message", (message: FromWorker | null) => {
        // Bun delivers null when the other end closes.
        if (message === null) return;
        if (message.kind === "failing") code = message.code;
        if (message.kind !== "ready") return this.events.message(message);
        hasStarted = true;
        if (!this.keepsProcessAlive) this.unref();
        started();
      });
      Object.assign(state, { port, thread: undefined, termination: undefined, silentChecks: 0 });
      // Loading is not watched for stalls: a user's module may take its time.
      Object.assign(state.status, { threadId: 0, asleep: true, running: -1, simulating: false });
      if (lastFault) this.events.lost(...lastFault);
      const task = { ...this.memory, worker, bank: this.events.bank(), port: port2 };
      const thrown: unknown = await this.piscina
        .run(task, { transferList: [port2] })
        .catch((error: unknown) => error);
      // A task that threw leaves its thread alive, and a new worker must not start until the old has stopped.
      if (!this.closed) await this.threadOf(state)?.terminate();
      this.readPort(state);
      port.close();
      state.port = undefined;

      const cause = thrown instanceof Error ? thrown : new Error(inspect(thrown));
      if (!("code" in cause)) Object.assign(cause, { code });
      if (!hasStarted && !state.termination) return failedToStart(cause);
      if (this.closed) return;
      const { error, isCrash } = state.termination ?? { error: cause, isCrash: true };
      if (isCrash && !this.recordCrash(state)) {
        return this.events.failed(
          codedError("ERR_WORKER_FAILED", `worker ${worker} keeps failing: ${error.message}`, {
            cause: error,
          }),
        );
      }
      lastFault = [{ worker, error }, isCrash && state.status.simulating];
    }
  }

  /** Returns false after too many consecutive crashes with no transaction running and no progress. */
  private recordCrash(state: ThreadState): boolean {
    const progressed = state.status.served !== state.served;
    state.served = state.status.served;
    state.unattributedCrashes = state.status.countCrash() || progressed ? 0 : state.unattributedCrashes + 1;
    return state.unattributedCrashes < MAX_UNATTRIBUTED_CRASHES;
  }

  /** Piscina has no public way to unref a running task. Should this one go, an idle pool only keeps the process alive. */
  private notePort(worker: object): void {
    const key = Object.getOwnPropertySymbols(worker).find(
      ({ description }) => description === "Piscina.kWorkerData",
    );
    const port = key && (worker as Record<symbol, { port?: MessagePort }>)[key].port;
    if (port) this.piscinaPorts.add(port.once("close", () => this.piscinaPorts.delete(port)));
  }

  private threadOf(state: ThreadState): Worker | undefined {
    state.thread ??= this.piscina.threads.find((thread) => thread.threadId === state.status.threadId);
    return state.thread;
  }

  private readPort({ port }: ThreadState): void {
    if (port === undefined) return;
    for (let received = receiveMessageOnPort(port); received; received = receiveMessageOnPort(port))
      port.emit("message", received.message);
  }

  private watch(): void {
    this.states.forEach((state, worker) => {
      const { heartbeat, served, asleep } = state.status;
      const progress = (heartbeat + served) | 0;
      state.silentChecks = asleep || progress !== state.heartbeat ? 0 : state.silentChecks + 1;
      state.heartbeat = progress;
      if (state.silentChecks >= STALL_CHECKS)
        this.kill(worker, codedError("ERR_WORKER_FAILED", `no progress for ${this.stallMs} ms`), true);
    });
  }
}
