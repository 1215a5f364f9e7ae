// The one Piscina task of a worker thread: it serves the rings until the thread is terminated. The translator's thread
// loads this file too.

import { setImmediate } from "node:timers/promises";
import { receiveMessageOnPort, threadId } from "node:worker_threads";
import { joinAsWorker, sleepSync } from "#bindings";
import { type Translation, translate } from "#sbpf";
import { BankState } from "../bank/bank-state.js";
import { CommitLog } from "../control/commit-log.js";
import { Control, WorkerStatus } from "../control/control.js";
import { TransactionMeta } from "../control/transaction-meta.js";
import { UnverifiedQueue } from "../control/unverified-queue.js";
import { VerificationWorkerEnd } from "../control/verification-queue.js";
import type { BatchExecutor, WorkerContext } from "../execution/executor.js";
import { loadExecutor } from "../executors/load-executor.js";
import { loadVerifier, type Verifier } from "../signatures/verifier.js";
import { RequestServer, recoverWorker, type WorkerEnvironment } from "./requests.js";
import { simulate } from "./simulate.js";
import type { FromWorker, ToWorker, WorkerTask } from "./task.js";
import { verifyAhead, verifyChunk } from "./verification.js";

/** LiteSVM's results are freed only when the event loop turns, so it turns after this much work. */
const TURN_MS = 10;
const LOCK_WAIT_MS = 50;
const SHORT_WAIT_MS = 1;

function environmentOf(task: WorkerTask): WorkerEnvironment {
  const session = joinAsWorker(task.session, task.worker);
  const status = new WorkerStatus(task.control, task.worker);
  const context: WorkerContext = {
    worker: task.worker,
    workers: task.session.workers.length,
    arena: session.arena,
    arenaView: new DataView(session.arena.buffer),
    meta: task.tracking && new TransactionMeta(task.tracking.meta),
    verifier: undefined,
    bank: new BankState(task.bank, task.worker),
    lockBank(): void {
      if (context.bank.heap.tryLockNow()) return;
      const start = performance.now();
      // Keep the heartbeat going: waiting for a dead holder's replacement must not count as a stall.
      do status.beat();
      while (!context.bank.heap.tryLock(LOCK_WAIT_MS));
      status.addLockWait(performance.now() - start);
    },
  };
  const commitLog = task.tracking && new CommitLog(task.tracking.commitLog);
  const post = (message: FromWorker): void => task.port.postMessage(message);
  return { context, session, control: new Control(task.control), status, commitLog, post };
}

class WorkerLoop {
  private requests: RequestServer;
  private readonly simulations: Extract<ToWorker, { kind: "simulate" }>[] = [];
  private readonly unverified: UnverifiedQueue | undefined;
  private postedCount = Number.NaN;

  constructor(
    private readonly task: WorkerTask,
    private readonly environment: WorkerEnvironment,
    private readonly queue: VerificationWorkerEnd,
    private readonly executor: BatchExecutor,
    private readonly verifier: Verifier,
  ) {
    this.requests = new RequestServer(environment, executor);
    this.unverified = task.unverified && new UnverifiedQueue(task.unverified);
  }

  /** Works, and sleeps when there is nothing to do, until it has worked for TURN_MS. */
  serveTurn(): void {
    const { session, status, context } = this.environment;
    for (let worked = 0, start = performance.now(); worked < TURN_MS; ) {
      const seen = session.bell.read();
      // Requests come first: pack waits on them, and finishing transactions frees memory.
      let busy = this.useBank();
      if (!busy && verifyChunk(this.queue, context, status)) {
        session.packBell.ring();
        busy = true;
      }
      busy ||= this.unverified !== undefined && verifyAhead(this.unverified, context);
      if (!busy) {
        // What a user's module prints leaves the thread only when the event loop turns.
        const turnFirst = worked > 0 && this.task.executor.kind === "module";
        status.asleep = true;
        session.bell.wait(seen, turnFirst || this.requests.needsReplyBlocks ? SHORT_WAIT_MS : undefined);
        status.asleep = false;
        if (turnFirst) return;
      }
      const end = performance.now();
      if (busy) {
        status.addWork(end - start);
        worked += end - start;
      }
      start = end;
    }
  }

  private useBank(): boolean {
    const { control, status, session } = this.environment;
    if (control.paused) return false;
    status.active = true;
    let busy = false;
    if (!control.paused) {
      // Read only now: the host changes banks while paused.
      if (control.postedCount !== this.postedCount) this.readPort();
      this.requests.needsReplyBlocks = false;
      busy = this.requests.execute();
      busy = this.requests.check() || busy;
      busy = this.simulateNext() || busy;
    }
    status.active = false;
    if (control.paused) session.packBell.ring();
    return busy;
  }

  private readPort(): void {
    const { context, control } = this.environment;
    this.postedCount = control.postedCount;
    for (
      let received = receiveMessageOnPort(this.task.port);
      received;
      received = receiveMessageOnPort(this.task.port)
    ) {
      const message = received.message as ToWorker;
      if (message.kind === "simulate") {
        this.simulations.push(message);
      } else if (message.kind === "translated") {
        this.executor.addProgram?.(message.program);
      } else {
        context.bank = new BankState(message.bank, context.worker);
        this.requests = new RequestServer(this.environment, this.executor);
      }
    }
  }

  private simulateNext(): boolean {
    const request = this.simulations.shift();
    if (request === undefined) return false;
    const { context, status, post } = this.environment;
    const options = {
      verifier: request.sigverify ? this.verifier : undefined,
      replaceBlockhash: request.replaceBlockhash,
    };
    status.simulating = true;
    const simulation = simulate(request.bytes, options, {
      context,
      batch: this.requests.batch,
      executor: this.executor,
    });
    status.simulating = false;
    post({ kind: "simulated", id: request.id, simulation });
    return true;
  }
}

async function serve(task: WorkerTask): Promise<never> {
  const environment = environmentOf(task);
  const { status, session } = environment;
  status.threadId = threadId;
  // Recover first, since the other workers may be waiting for a lock that the last thread died with.
  recoverWorker(environment);
  const queue = new VerificationWorkerEnd(task.verification, task.worker);
  queue.recover();
  for (const bell of [session.packBell, ...session.workerBells]) bell.ring();

  const [executor, verifier] = await Promise.all([
    loadExecutor(task.executor, environment.context, {
      heat: task.heat,
      request: (request) => environment.post({ kind: "translate", request }),
      reportDifference(message) {
        environment.post({ kind: "difference", message });
        // The batch must not commit, or the run could end before the host has read this. The host ends the thread.
        status.asleep = true;
        for (;;) sleepSync(Number.POSITIVE_INFINITY);
      },
    }),
    loadVerifier(typeof task.sigverify === "string" ? task.sigverify : undefined),
  ]);
  if (task.sigverify) environment.context.verifier = verifier;
  const worker = new WorkerLoop(task, environment, queue, executor, verifier);
  status.asleep = false;
  environment.post({ kind: "ready" });
  for (;;) {
    worker.serveTurn();
    await setImmediate();
  }
}

/** A task is a worker's, or an ELF file to translate. */
export default async (task: WorkerTask | Uint8Array): Promise<Translation | null> =>
  task instanceof Uint8Array
    ? translate(task)
    : serve(task).catch((error) => {
        const code: unknown = error?.code;
        if (typeof code === "string") task.port.postMessage({ kind: "failing", code } satisfies FromWorker);
        throw error;
      });
