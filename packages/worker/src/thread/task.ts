import type { MessagePort } from "node:worker_threads";
import type { Account, SessionMemory } from "#bindings";
import type { BankMemory } from "../bank/bank-state.js";
import type { ExecutionOutput } from "../control/commit-log.js";
import type { TranslatedProgram, TranslationRequest } from "../control/compilation.js";
import type { ExecutorChoice } from "../executors/load-executor.js";
import type { Ed25519Kind } from "../signatures/backend.js";

/** What all the workers of a pool share. */
export interface PoolMemory {
  session: SessionMemory;
  control: SharedArrayBuffer;
  verification: SharedArrayBuffer;
  /** Present where the host allocates every transaction and wants results. */
  tracking?: { meta: SharedArrayBuffer; commitLog: SharedArrayBuffer };
  /** Present where transactions reach pack before their signatures are checked. */
  unverified?: SharedArrayBuffer;
  /** How much time each program has lost for not being compiled. */
  heat: SharedArrayBuffer;
  executor: ExecutorChoice;
  sigverify: boolean | Ed25519Kind;
}

/** The argument of a worker's one Piscina task. */
export interface WorkerTask extends PoolMemory {
  worker: number;
  bank: BankMemory;
  port: MessagePort;
}

export type ToWorker =
  | { kind: "bank"; bank: BankMemory }
  | { kind: "translated"; program: TranslatedProgram }
  | { kind: "simulate"; id: number; bytes: Uint8Array; sigverify: boolean; replaceBlockhash: boolean };

/** What a transaction would do if it ran next in the current slot. */
export interface TransactionSimulation extends ExecutionOutput {
  /** 0 if it would be included, whether or not it fails. */
  reason: number;
  slot: number;
  fee: bigint;
  costUnits: number;
  /** Its writable accounts afterwards, by address; null for one that would not exist. */
  accounts: Record<string, Account | null>;
}

export type FromWorker =
  | { kind: "ready" }
  /** The `code` of the error that the task is about to throw. Cloning an error between threads drops it. */
  | { kind: "failing"; code: string }
  | { kind: "translate"; request: TranslationRequest }
  /** Compiled code and LiteSVM disagree. */
  | { kind: "difference"; message: string }
  | { kind: "details"; sequence: number; offsets: number[]; details: ExecutionOutput[] }
  | { kind: "simulated"; id: number; simulation: TransactionSimulation };
