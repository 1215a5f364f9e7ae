import { inspect } from "node:util";
import { MessageChannel, type MessagePort, receiveMessageOnPort, type Worker } from "node:worker_threads";
import { Piscina } from "piscina";
import { codedError, type ErrorCode } from "#bindings";
import type { BankMemory } from "../bank/bank-state.js";
import { WorkerStatus } from "../control/control.js";
import type { FromWorker, PoolMemory, ToWorker, WorkerTask } from "../thread/task.js";

/** A worker that was lost and is being replaced. */
export interface WorkerFault {
  worker: number;
  error: Error;
}

export interface ThreadEvents {
  /** The bank that a new thread starts with. */
  bank(): BankMemory;
  message(message: FromWorker): void;
  /**
   * The thread is gone, and all its messages have been delivered. What is posted from now on goes to its replacement.
   *
   * @param bySimulation it died by itself, while simulating
   */
  lost(fault: WorkerFault, bySimulation: boolean): void;
  /** Workers cannot start, or keep dying with no transaction to blame. */
  failed(error: Error): void;
}

const YOUNG_HEAP_MB = 6;
const STALL_CHECKS = 4;
const MAX_BLAMELESS_DEATHS = 5;

interface Seat {
  readonly status: WorkerStatus;
  port?: MessagePort;
  thread?: Worker;
  /** Why we ended the thread, if we did. */
  ending?: { error: Error; blame: boolean };
  heartbeat: number;
  silentChecks: number;
  served: number;
  blamelessDeaths: number;
}

/** Keeps one long-lived Piscina task running for each worker, and replaces those that die or stall. */
export class WorkerThreads {
  /** Resolves once every worker has started. */
  readonly ready: Promise<void>;
  private readonly piscina: Piscina<WorkerTask, never>;
  private readonly seats: Seat[];
  private readonly watchdog: NodeJS.Timeout;
  private closed = false;

  constructor(
    private readonly memory: PoolMemory,
    private readonly stallMs: number,
    private readonly events: ThreadEvents,
  ) {
    const count = memory.session.workers.length;
    this.piscina = new Piscina({
      // The build makes this of thread/main.ts.
      filename: new URL("../bundle/main.js", import.meta.url).href,
      minThreads: count,
      maxThreads: count,
      atomics: "disabled",
      recordTiming: false,
      // What LiteSVM returns is freed only after a collection, and the collector does not know how large it is.
      resourceLimits:
        memory.executor.kind === "svm" ? { maxYoungGenerationSizeMb: YOUNG_HEAP_MB } : undefined,
      // A thread that inherits --input-type refuses to load a file.
      execArgv: process.execArgv.some((flag) => flag.startsWith("--input-type")) ? [] : undefined,
    });
    // A thread that dies between tasks harms nobody: Piscina replaces it.
    this.piscina.on("error", () => {});
    this.seats = Array.from({ length: count }, (_, worker) => {
      const status = new WorkerStatus(memory.control, worker);
      return { status, heartbeat: 0, silentChecks: 0, served: 0, blamelessDeaths: 0 };
    });
    const starts = this.seats.map(
      (_, worker) => new Promise<void>((resolve, reject) => this.keepAlive(worker, resolve, reject)),
    );
    this.ready = Promise.all(starts).then(() => {});
    // Checks are counted, not timed, so that a suspended process does not wake up to find its workers stalled.
    this.watchdog = setInterval(() => this.watch(), Math.min(stallMs / STALL_CHECKS, 2 ** 30)).unref();
  }

  get statuses(): WorkerStatus[] {
    return this.seats.map((seat) => seat.status);
  }

  post(worker: number, message: ToWorker): void {
    this.seats[worker].port?.postMessage(message);
  }

  /** Delivers what the workers have posted, without waiting for the event loop. */
  readMessages(): void {
    for (let worker = 0; worker < this.seats.length; worker++) this.readPort(this.seats[worker]);
  }

  /** Terminates a worker's thread, wherever it is. Returns false if it has none just now. */
  kill(worker: number, error: Error, blame: boolean): boolean {
    const seat = this.seats[worker];
    const thread = this.threadOf(seat);
    if (thread === undefined || seat.ending) return false;
    seat.ending = { error, blame };
    void thread.terminate();
    return true;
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
    const seat = this.seats[worker];
    let hasStarted = false;
    let loss: Parameters<ThreadEvents["lost"]> | undefined;
    while (!this.closed) {
      const { port1: port, port2 } = new MessageChannel();
      let code: string = "ERR_WORKER_FAILED" satisfies ErrorCode;
      port.on("message", (message: FromWorker) => {
        if (message.kind === "failing") code = message.code;
        if (message.kind !== "ready") return this.events.message(message);
        hasStarted = true;
        started();
      });
      Object.assign(seat, { port, thread: undefined, ending: undefined, silentChecks: 0 });
      // Loading is not watched for stalls: a user's module may take its time.
      Object.assign(seat.status, { threadId: 0, asleep: true, running: -1, simulating: false });
      if (loss) this.events.lost(...loss);
      const task = { ...this.memory, worker, bank: this.events.bank(), port: port2 };
      const thrown: unknown = await this.piscina
        .run(task, { transferList: [port2] })
        .catch((error: unknown) => error);
      // A task that threw leaves its thread alive, and a new worker must not start until the old has stopped.
      if (!this.closed) await this.threadOf(seat)?.terminate();
      this.readPort(seat);
      port.close();
      seat.port = undefined;

      const cause = thrown instanceof Error ? thrown : new Error(inspect(thrown));
      if (!("code" in cause)) Object.assign(cause, { code });
      if (!hasStarted && !seat.ending) return failedToStart(cause);
      if (this.closed) return;
      const { error, blame } = seat.ending ?? { error: cause, blame: true };
      if (blame && !this.findCulprit(seat)) {
        return this.events.failed(
          codedError("ERR_WORKER_FAILED", `worker ${worker} keeps failing: ${error.message}`, {
            cause: error,
          }),
        );
      }
      loss = [{ worker, error }, blame && seat.status.simulating];
    }
  }

  /** Blames the running transaction. Returns false once the worker has died too often without one, and to no avail. */
  private findCulprit(seat: Seat): boolean {
    const progressed = seat.status.served !== seat.served;
    seat.served = seat.status.served;
    seat.blamelessDeaths = seat.status.strikeRunning() || progressed ? 0 : seat.blamelessDeaths + 1;
    return seat.blamelessDeaths < MAX_BLAMELESS_DEATHS;
  }

  private threadOf(seat: Seat): Worker | undefined {
    seat.thread ??= this.piscina.threads.find((thread) => thread.threadId === seat.status.threadId);
    return seat.thread;
  }

  private readPort({ port }: Seat): void {
    if (port === undefined) return;
    for (let mail = receiveMessageOnPort(port); mail; mail = receiveMessageOnPort(port))
      port.emit("message", mail.message);
  }

  private watch(): void {
    this.seats.forEach((seat, worker) => {
      const { heartbeat, served, asleep } = seat.status;
      const pulse = (heartbeat + served) | 0;
      seat.silentChecks = asleep || pulse !== seat.heartbeat ? 0 : seat.silentChecks + 1;
      seat.heartbeat = pulse;
      if (seat.silentChecks >= STALL_CHECKS)
        this.kill(worker, codedError("ERR_WORKER_FAILED", `no progress for ${this.stallMs} ms`), true);
    });
  }
}
