import { codedError } from "#bindings";
import type { ToWorker, TransactionSimulation } from "../thread/task.js";
import type { WorkerFault } from "./threads.js";

type SimulateRequest = Extract<ToWorker, { kind: "simulate" }>;

interface PendingSimulation {
  request: SimulateRequest;
  resolve(simulation: TransactionSimulation): void;
  reject(error: Error): void;
}

/** The simulations that await an answer. Workers take turns, and each answers its own in order. */
export class PendingSimulations {
  private readonly pending = new Map<number, PendingSimulation>();
  private count = 0;

  constructor(
    private readonly workers: number,
    private readonly post: (worker: number, request: SimulateRequest) => void,
  ) {}

  run(options: Omit<SimulateRequest, "kind" | "id">): Promise<TransactionSimulation> {
    return new Promise((resolve, reject) => {
      const request: SimulateRequest = { ...options, kind: "simulate", id: this.count++ };
      this.pending.set(request.id, { request, resolve, reject });
      this.post(request.id % this.workers, request);
    });
  }

  settle(id: number, simulation: TransactionSimulation): void {
    this.pending.get(id)?.resolve(simulation);
    this.pending.delete(id);
  }

  /** Gives a lost worker's simulations to its replacement, except for the one that killed it, if one did. */
  resend({ worker, error }: WorkerFault, bySimulation: boolean): void {
    const own = [...this.pending.values()].filter(({ request }) => request.id % this.workers === worker);
    for (const { request, reject } of own.splice(0, bySimulation ? 1 : 0)) {
      this.pending.delete(request.id);
      reject(codedError("ERR_WORKER_FAILED", `the worker died during the simulation: ${error.message}`));
    }
    for (const { request } of own) this.post(worker, request);
  }

  rejectAll(error: Error): void {
    for (const { reject } of this.pending.values()) reject(error);
    this.pending.clear();
  }
}
