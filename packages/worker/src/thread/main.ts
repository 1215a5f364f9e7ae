// The one Piscina task of a worker thread: it serves the rings until the thread is terminated.

import { setImmediate } from "node:timers/promises";
import { receiveMessageOnPort, threadId } from "node:worker_threads";
import { joinAsWorker } from "#bindings";
import { BankState } from "../bank/bank-state.js";
import { CommitLog } from "../control/commit-log.js";
import { Control, WorkerStatus } from "../control/control.js";
import { TransactionMeta } from "../control/transaction-meta.js";
import { UnverifiedQueue } from "../control/unverified-queue.js";
import { VerificationWorkerEnd } from "../control/verification-queue.js";
import type { BatchExecutor, WorkerContext } from "../execution/executor.js";
import { loadExecutor } from "../executors/load-executor.js";
import { loadVerifier, type Verifier } from "../signatures/verifier.js";
import { RequestServer, type RequestSurroundings, takeOver } from "./requests.js";
import { simulate } from "./simulate.js";
import type { FromWorker, ToWorker, WorkerTask } from "./task.js";
import { verifyAhead, verifyChunk } from "./verification.js";

/** LiteSVM's results are freed only when the event loop turns, so it turns after this much work. */
const TURN_MS = 10;
const LOCK_WAIT_MS = 50;
const SHORT_WAIT_MS = 1;

function surroundingsOf(task: WorkerTask): RequestSurroundings {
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
      if (context.bank.heap.seize()) return;
      const start = performance.now();
      // Waiting for a dead holder's replacement is no stall of this worker's.
      do status.beat();
      while (!context.bank.heap.tryLock(LOCK_WAIT_MS));
      status.addLockWait(performance.now() - start);
    },
  };
  const commitLog = task.tracking && new CommitLog(task.tracking.commitLog);
  const post = (message: FromWorker): void => task.port.postMessage(message);
  return { context, session, control: new Control(task.control), status, commitLog, post };
}

class Worker {
  private requests: RequestServer;
  private readonly simulations: Extract<ToWorker, { kind: "simulate" }>[] = [];
  private readonly unverified: UnverifiedQueue | undefined;
  private mail = Number.NaN;

  constructor(
    private readonly task: WorkerTask,
    private readonly around: RequestSurroundings,
    private readonly queue: VerificationWorkerEnd,
    private readonly executor: BatchExecutor,
    private readonly verifier: Verifier,
  ) {
    this.requests = new RequestServer(around, executor);
    this.unverified = task.unverified && new UnverifiedQueue(task.unverified);
  }

  /** Works, and sleeps when there is nothing to do, until it has worked for a turn. */
  serveTurn(): void {
    const { session, status, context } = this.around;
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
        session.bell.wait(seen, turnFirst || this.requests.starved ? SHORT_WAIT_MS : undefined);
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
    const { control, status, session } = this.around;
    if (control.paused) return false;
    status.active = true;
    let busy = false;
    if (!control.paused) {
      // Read only now: the host changes banks while paused.
      if (control.mail !== this.mail) this.readMail();
      this.requests.starved = false;
      busy = this.requests.execute();
      busy = this.requests.check() || busy;
      busy = this.simulateNext() || busy;
    }
    status.active = false;
    if (control.paused) session.packBell.ring();
    return busy;
  }

  private readMail(): void {
    const { context, control } = this.around;
    this.mail = control.mail;
    for (let mail = receiveMessageOnPort(this.task.port); mail; mail = receiveMessageOnPort(this.task.port)) {
      const message = mail.message as ToWorker;
      if (message.kind === "simulate") {
        this.simulations.push(message);
      } else {
        context.bank = new BankState(message.bank, context.worker);
        this.requests = new RequestServer(this.around, this.executor);
      }
    }
  }

  private simulateNext(): boolean {
    const request = this.simulations.shift();
    if (request === undefined) return false;
    const { context, status, post } = this.around;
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
  const around = surroundingsOf(task);
  const { status, session } = around;
  status.threadId = threadId;
  // First of all, since the other workers may be waiting for a lock that the last thread died with.
  takeOver(around);
  const queue = new VerificationWorkerEnd(task.verification, task.worker);
  queue.recover();
  for (const bell of [session.packBell, ...session.workerBells]) bell.ring();

  const [executor, verifier] = await Promise.all([
    loadExecutor(task.executor, around.context),
    loadVerifier(typeof task.sigverify === "string" ? task.sigverify : undefined),
  ]);
  if (task.sigverify) around.context.verifier = verifier;
  const worker = new Worker(task, around, queue, executor, verifier);
  status.asleep = false;
  around.post({ kind: "ready" });
  for (;;) {
    worker.serveTurn();
    await setImmediate();
  }
}

export default (task: WorkerTask): Promise<never> =>
  serve(task).catch((error) => {
    const code: unknown = error?.code;
    if (typeof code === "string") task.port.postMessage({ kind: "failing", code } satisfies FromWorker);
    throw error;
  });
