import { type Account, type Failure, type ReasonName, reasonName, type TransactionError } from "#bindings";
import type { TransactionSimulation } from "#worker";
import type { Outcome } from "./outcome.js";

/** The cost model's estimate for a transaction, before it runs. */
export interface Estimate {
  /** In lamports. */
  fee: number;
  /** The cost units reserved in the block until it has run. */
  costUnits: number;
  /** Micro-lamports of the leader's reward per cost unit. */
  priority: number;
}

/** The result of executing a transaction. */
export interface Execution {
  /** As Solana's RPC prints it; null on success. */
  err: TransactionError | null;
  /** Which program raised an `InstructionError`. */
  failure?: Failure;
  /** The compute units that its programs consumed. */
  computeUnits: number;
  /** Its log messages, if the `logs` option was set. */
  logs?: string[];
  /** Present if logs were asked for and a program returned data. */
  returnData?: { programAddress: string; data: Uint8Array };
}

/** A transaction that is in a block, and has paid its fee. It succeeded if `err` is null. */
export interface Included extends Execution {
  /** Its first signature, in base58. */
  signature: string;
  included: true;
  /** The slot of its block. */
  slot: number;
  /** In lamports. */
  fee: number;
  /** What it was charged against the block limits. */
  costUnits: number;
  /** The cost model's estimate, from before it ran. */
  estimate: Estimate;
}

/** A transaction that changed nothing. The member whose failure kept its bundle out also says how it failed. */
export interface NotIncluded extends Partial<Execution> {
  /** Its first signature, in base58; null if the bytes are too malformed to hold one. */
  signature: string | null;
  included: false;
  /** Why it was left out. */
  reason: ReasonName;
  /** Null if the transaction is malformed. */
  estimate: Estimate | null;
}

/** What became of a submitted transaction. Test `included` to tell the two kinds apart. */
export type TransactionResult = Included | NotIncluded;

/** What a transaction would do if it ran next. */
export interface SimulationResult extends Execution {
  /** Why it would be left out; absent if it would be included. */
  reason?: ReasonName;
  /** The slot in which it was simulated. */
  slot: number;
  /** In lamports. */
  fee: number;
  /** What it would be charged against the block limits. */
  costUnits: number;
  /** Its log messages. */
  logs: string[];
  /** Its writable accounts afterwards, by address; null for one that would not exist. */
  accounts: Record<string, Account | null>;
}

function addExecution<T extends Partial<Execution>>(
  result: T,
  { failure, logs, returnData }: Outcome | TransactionSimulation,
  withLogs = true,
): T {
  if (failure !== null) result.failure = failure;
  if (!withLogs) return result;
  if (logs !== undefined) result.logs = logs;
  if (returnData !== undefined) result.returnData = returnData;
  return result;
}

export function resultOf(outcome: Outcome, withLogs = true): TransactionResult {
  const { signature, reason, slot, costUnits, computeUnits, err, estimate: cost } = outcome;
  const estimate = cost
    ? { fee: Number(cost.fee), costUnits: cost.estimatedCost, priority: cost.priority }
    : null;
  if (reason === 0) {
    const fee = Number(outcome.fee);
    const result = { signature, included: true, slot, fee, costUnits, computeUnits, err, estimate };
    return addExecution(result as Included, outcome, withLogs);
  }
  const result: NotIncluded = { signature, included: false, reason: reasonName(reason), estimate };
  return err === null ? result : addExecution({ ...result, err, computeUnits }, outcome, withLogs);
}

export function simulationResultOf(simulation: TransactionSimulation): SimulationResult {
  const { reason, slot, fee, costUnits, computeUnits, err, accounts } = simulation;
  const result: SimulationResult = {
    slot,
    fee: Number(fee),
    costUnits,
    computeUnits,
    err,
    logs: [],
    accounts,
  };
  if (reason !== 0) result.reason = reasonName(reason);
  return addExecution(result, simulation);
}
