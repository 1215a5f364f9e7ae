import { KnownProgram } from "../addresses/known-programs.js";
import { Reason } from "../errors/reason.js";
import type { TransactionError } from "../errors/transaction-error.js";
import { errorOfReason } from "../errors/transaction-error.js";
import { readU32 } from "../transaction/little-endian.js";
import type { TransactionView } from "../transaction/view.js";
import { DEFAULT_HEAP_BYTES, isValidHeapSize } from "../transaction/wire-limits.js";
import { requestedAllocation } from "./allocation.js";

export const LAMPORTS_PER_SIGNATURE = 5000;
export const MAX_COMPUTE_UNIT_LIMIT = 1_400_000;
const MAX_LOADED_DATA_BYTES = 64 * 1024 * 1024;
const MAX_ALLOCATED_BYTES = 20 * 1024 * 1024;

// Cost units.
const SIGNATURE_COST = 720;
const WRITE_LOCK_COST = 300;
const DATA_BYTES_PER_UNIT = 4;
const PAGE_COST = 8;
const PAGE_BYTES = 32 * 1024;

/** By `KnownProgram`: the compute units that an instruction adds to the default limit. */
const DEFAULT_UNITS = new Int32Array(Object.keys(KnownProgram).length).fill(200_000);
for (const builtin of [
  "SYSTEM",
  "COMPUTE_BUDGET",
  "UPGRADEABLE_LOADER",
  "LOADER",
  "ED25519",
  "SECP256K1",
] as const) {
  DEFAULT_UNITS[KnownProgram[builtin]] = 3000;
}
/** By `KnownProgram`: the cost of each signature that a precompile verifies; 0 for other programs. */
const PRECOMPILE_COST = new Int32Array(DEFAULT_UNITS.length);
PRECOMPILE_COST[KnownProgram.ED25519] = 2400;
PRECOMPILE_COST[KnownProgram.SECP256K1] = 6690;
PRECOMPILE_COST[KnownProgram.SECP256R1] = 4800;

const BudgetTag = { HEAP: 1, UNIT_LIMIT: 2, UNIT_PRICE: 3, LOADED_DATA_LIMIT: 4 };
const MILLION = 1_000_000;
const U64_MAX = 2n ** 64n - 1n;
/** Below this, rounding a quotient of doubles up or down gives what integer division would. */
const EXACT_DIVIDEND = 2 ** 52;

const loadedDataCost = (bytes: number): number => PAGE_COST * Math.ceil(bytes / PAGE_BYTES);
const saturate = (value: bigint): bigint => (value > U64_MAX ? U64_MAX : value);

/**
 * A transaction's compute budget, fee, priority and cost, by Agave's formulas. Reusable. Lamport amounts are exact
 * below 2^53 and the nearest double above; `exactFee` is always exact.
 *
 * @example
 * const view = new TransactionView();
 * const cost = new TransactionCost();
 * const reason = view.parse(wireBytes) || cost.compute(view);
 * if (reason !== 0) throw new Error(reasonName(reason));
 * cost.fee; // => 5000
 */
export class TransactionCost {
  /** The compute units that the transaction may use: its own request, or the default for its instructions. */
  computeUnitLimit = 0;
  /** Bytes of account data that the transaction may load. */
  loadedDataLimit = 0;
  /** The size of the heap that its programs get. */
  heapBytes = 0;
  /** Lamports for signatures, those of precompiles included. */
  baseFee = 0;
  /** Lamports paid on top of `baseFee`. */
  priorityFee = 0;
  /** What the payer pays, in lamports, whether or not the transaction succeeds. */
  fee = 0;
  /** The leader's share of the fee: all but the burned half of the base fee. */
  reward = 0;
  /** Micro-lamports of reward per cost unit. */
  priority = 0;
  /** The cost units to reserve before execution. */
  estimatedCost = 0;
  /** The cost units that execution cannot change: signatures, write locks and instruction data. */
  fixedCost = 0;
  /** Bytes of account data that top-level System instructions ask for. */
  allocatedBytes = 0;

  // The u64 behind the priority fee, in halves: a price in micro-lamports per unit, or in v1 the fee itself.
  private bidLow = 0;
  private bidHigh = 0;
  private bidIsTotal = false;
  private reason = 0;
  private failedInstruction = 0;

  /**
   * Prices a parsed transaction; its lookups need not be resolved. Returns 0, or for a bad compute budget
   * `INSTRUCTION_ERROR`, `DUPLICATE_INSTRUCTION` or `INVALID_LOADED_ACCOUNTS_DATA_SIZE_LIMIT`.
   */
  compute(view: TransactionView): number {
    let signatures = view.signatureCount;
    let signatureCost = signatures * SIGNATURE_COST;
    let dataBytes = 0;
    let defaultUnits = 0;
    let allocated = 0;
    let hasBudget = false;
    for (let instruction = 0; instruction < view.instructionCount; instruction++) {
      const program = view.program(instruction);
      const length = view.dataLength(instruction);
      dataBytes += length;
      defaultUnits += DEFAULT_UNITS[program];
      if (program === KnownProgram.COMPUTE_BUDGET) {
        hasBudget = true;
      } else if (program === KnownProgram.SYSTEM && allocated >= 0) {
        const requested = requestedAllocation(view.bytes, view.dataOffset(instruction), length);
        allocated = requested < 0 ? -1 : allocated + requested;
      } else if (PRECOMPILE_COST[program] > 0 && length > 0) {
        const count = view.bytes[view.dataOffset(instruction)];
        signatures += count;
        signatureCost += count * PRECOMPILE_COST[program];
      }
    }

    this.computeUnitLimit = Math.min(defaultUnits, MAX_COMPUTE_UNIT_LIMIT);
    this.loadedDataLimit = MAX_LOADED_DATA_BYTES;
    this.heapBytes = DEFAULT_HEAP_BYTES;
    this.bidLow = this.bidHigh = this.reason = 0;
    this.bidIsTotal = view.version === 1;
    if (view.version === 1) this.readConfig(view);
    else if (hasBudget) this.reason = this.readBudgetInstructions(view);
    if (this.reason !== 0) return this.reason;

    // A transaction with a System instruction that is sure to fail allocates nothing.
    this.allocatedBytes = allocated < 0 ? 0 : Math.min(allocated, MAX_ALLOCATED_BYTES);
    this.fixedCost =
      signatureCost +
      view.requestedWriteCount * WRITE_LOCK_COST +
      Math.floor(dataBytes / DATA_BYTES_PER_UNIT);
    const requestedCost = this.actualCost(this.computeUnitLimit, this.loadedDataLimit);
    // Even a transaction that may load nothing (v1 only) can be charged a page, for its fee payer.
    this.estimatedCost = this.loadedDataLimit === 0 ? requestedCost + PAGE_COST : requestedCost;
    this.baseFee = signatures * LAMPORTS_PER_SIGNATURE;
    this.price(requestedCost + 1);
    return 0;
  }

  /** The cost units to charge once the transaction has run. */
  actualCost(unitsConsumed: number, loadedBytes: number): number {
    return this.fixedCost + unitsConsumed + loadedDataCost(loadedBytes);
  }

  /** `fee`, without rounding. */
  exactFee(): bigint {
    if (this.fee <= Number.MAX_SAFE_INTEGER) return BigInt(this.fee);
    return saturate(this.exactPriorityFee() + BigInt(this.baseFee));
  }

  /** `priorityFee`, without rounding. */
  exactPriorityFee(): bigint {
    const bid = (BigInt(this.bidHigh) << 32n) | BigInt(this.bidLow);
    return this.bidIsTotal ? bid : saturate((bid * BigInt(this.computeUnitLimit) + 999_999n) / 1_000_000n);
  }

  /** Why the last `compute` failed, as RPC prints it; null if it did not. */
  error(): TransactionError | null {
    if (this.reason !== Reason.INSTRUCTION_ERROR) return errorOfReason(this.reason, this.failedInstruction);
    return { InstructionError: [this.failedInstruction, "InvalidInstructionData"] };
  }

  /** Uses BigInt, which allocates, only for fees of several SOL or more. */
  private price(divisor: number): void {
    const bid = this.bidHigh * 2 ** 32 + this.bidLow;
    const microLamports = bid * (this.bidIsTotal ? MILLION : this.computeUnitLimit);
    const unburnedFee = this.baseFee - Math.floor(this.baseFee / 2);
    if (microLamports + (unburnedFee + 1) * MILLION < EXACT_DIVIDEND) {
      this.priorityFee = Math.ceil(microLamports / MILLION);
      this.fee = this.baseFee + this.priorityFee;
      this.reward = unburnedFee + this.priorityFee;
      this.priority = Math.floor((this.reward * MILLION) / divisor);
      return;
    }
    const priorityFee = this.exactPriorityFee();
    const reward = saturate(priorityFee + BigInt(unburnedFee));
    this.priorityFee = Number(priorityFee);
    this.fee = Number(saturate(priorityFee + BigInt(this.baseFee)));
    this.reward = Number(reward);
    this.priority = Number(saturate(reward * 1_000_000n) / BigInt(divisor));
  }

  /** In v1 an absent limit is zero, and compute budget instructions configure nothing. */
  private readConfig(view: TransactionView): void {
    const { bytes, computeUnitLimitOffset, loadedDataLimitOffset } = view;
    this.computeUnitLimit = this.loadedDataLimit = 0;
    if (view.priorityFeeOffset >= 0) this.readBid(bytes, view.priorityFeeOffset);
    if (computeUnitLimitOffset >= 0) this.readUnitLimit(bytes, computeUnitLimitOffset);
    if (loadedDataLimitOffset >= 0) this.readLoadedDataLimit(bytes, loadedDataLimitOffset);
    if (view.heapBytesOffset >= 0) this.heapBytes = readU32(bytes, view.heapBytesOffset);
  }

  /** Undecodable and repeated instructions are reported first, in their order; then bad values. */
  private readBudgetInstructions(view: TransactionView): number {
    const { bytes } = view;
    let seenTags = 0;
    let badHeapInstruction = -1;
    for (let instruction = 0; instruction < view.instructionCount; instruction++) {
      if (view.program(instruction) !== KnownProgram.COMPUTE_BUDGET) continue;
      this.failedInstruction = instruction;
      const length = view.dataLength(instruction);
      const value = view.dataOffset(instruction) + 1;
      const tag = length === 0 ? 0 : bytes[value - 1];
      if (tag < BudgetTag.HEAP || tag > BudgetTag.LOADED_DATA_LIMIT) return Reason.INSTRUCTION_ERROR;
      if (length <= (tag === BudgetTag.UNIT_PRICE ? 8 : 4)) return Reason.INSTRUCTION_ERROR;
      if (seenTags & (1 << tag)) return Reason.DUPLICATE_INSTRUCTION;
      seenTags |= 1 << tag;

      if (tag === BudgetTag.UNIT_LIMIT) this.readUnitLimit(bytes, value);
      else if (tag === BudgetTag.UNIT_PRICE) this.readBid(bytes, value);
      else if (tag === BudgetTag.LOADED_DATA_LIMIT) this.readLoadedDataLimit(bytes, value);
      else if (isValidHeapSize(readU32(bytes, value))) this.heapBytes = readU32(bytes, value);
      else badHeapInstruction = instruction;
    }
    if (badHeapInstruction >= 0) {
      this.failedInstruction = badHeapInstruction;
      return Reason.INSTRUCTION_ERROR;
    }
    return this.loadedDataLimit === 0 ? Reason.INVALID_LOADED_ACCOUNTS_DATA_SIZE_LIMIT : 0;
  }

  private readBid(bytes: Uint8Array, at: number): void {
    this.bidLow = readU32(bytes, at);
    this.bidHigh = readU32(bytes, at + 4);
  }

  private readUnitLimit(bytes: Uint8Array, at: number): void {
    this.computeUnitLimit = Math.min(readU32(bytes, at), MAX_COMPUTE_UNIT_LIMIT);
  }

  private readLoadedDataLimit(bytes: Uint8Array, at: number): void {
    this.loadedDataLimit = Math.min(readU32(bytes, at), MAX_LOADED_DATA_BYTES);
  }
}
