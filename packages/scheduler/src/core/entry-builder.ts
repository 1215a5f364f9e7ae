import { classifyKey, KnownProgram, readU32, type TransactionCost, type TransactionView } from "#bindings";
import type { TransactionId } from "../policy.js";
import type { TransactionTable } from "./transaction-table.js";

/** Continues `hash` with the programs that `view` invokes. */
export function hashPrograms(view: TransactionView, hash: number): number {
  let result = hash;
  for (let instruction = 0; instruction < view.instructionCount; instruction++) {
    if (view.program(instruction) === KnownProgram.COMPUTE_BUDGET) continue;
    const program = readU32(view.bytes, view.keyOffset(view.programIndex(instruction)) + 4) | 0;
    result = Math.imul(result + 1, 0x9e3779b1) ^ program;
  }
  return result;
}

function isReserved(view: TransactionView, key: number): boolean {
  // Parsing has classified the programs, which saves comparing all 32 bytes of the reserved ones again.
  for (let instruction = 0; instruction < view.instructionCount; instruction++) {
    if (view.programIndex(instruction) === key) return view.program(instruction) !== KnownProgram.OTHER;
  }
  return classifyKey(view.keyBytes(key), view.keyOffset(key)) !== KnownProgram.OTHER;
}

/** Enters parsed transactions in a table: `add` one, or each member of a bundle, and then `insert`. */
export class EntryBuilder {
  private priority = Number.NaN;
  private reward = 0;
  private cost = 0;
  private fixedCost = 0;
  private allocatedBytes = 0;
  private wireBytes = 0;
  private programsHash = 0;

  constructor(private readonly table: TransactionTable) {}

  /** `view` must be resolved, and `cost` computed from it. */
  add(view: TransactionView, cost: TransactionCost): void {
    for (let key = 0; key < view.keyCount; key++) {
      const writable = view.isWritable(key);
      // Nothing can write a reserved key, so reading one needs no lock.
      if (writable || !isReserved(view, key))
        this.table.addAccount(view.keyBytes(key), view.keyOffset(key), writable);
    }
    this.programsHash = hashPrograms(view, this.programsHash);
    this.priority = cost.priority;
    this.reward += cost.reward;
    this.cost += cost.estimatedCost;
    this.fixedCost += cost.fixedCost;
    this.allocatedBytes += cost.allocatedBytes;
    this.wireBytes += view.length;
  }

  insert(isBundle: boolean): TransactionId {
    const { table, reward, cost } = this;
    const priority = isBundle ? Math.floor((reward * 1_000_000) / (cost + 1)) : this.priority;
    const transaction = table.insert(priority, reward, cost, this.allocatedBytes, this.wireBytes, isBundle);
    const entry = table.entries[transaction];
    entry.fixedCost = this.fixedCost | 0;
    entry.programsHash = this.programsHash;
    this.reward = this.cost = this.fixedCost = this.allocatedBytes = this.wireBytes = this.programsHash = 0;
    return transaction;
  }
}
