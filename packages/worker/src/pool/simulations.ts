import { codedError } from "#bindings";
import type { Simulation, ToWorker } from "../thread/task.js";
import type { WorkerFault } from "./threads.js";

type Request = Extract<ToWorker, { kind: "simulate" }>;

interface Pending {
  request: Request;
  resolve(simulation: Simulation): void;
  reject(error: Error): void;
}

/** The simulations that await an answer. Workers take turns, and each answers its own in order. */
export class Simulations {
  private readonly pending = new Map<number, Pending>();
  private count = 0;

  constructor(
    private readonly workers: number,
    private readonly post: (worker: number, request: Request) => void,
  ) {}

  run(options: Omit<Request, "kind" | "id">): Promise<Simulation> {
    return new Promise((resolve, reject) => {
      const request: Request = { ...options, kind: "simulate", id: this.count++ };
      this.pending.set(request.id, { request, resolve, reject });
      this.post(request.id % this.workers, request);
    });
  }

  settle(id: number, simulation: Simulation): void {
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
