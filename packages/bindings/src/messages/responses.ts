import { getU64, Message, setU64 } from "./message.js";

/**
 * The outcome of one transaction of an executed batch.
 *
 * @example
 * const response = new ExecutionResponse(session.arena.buffer);
 * for (let index = 0; index < workerReply.responsesCount; index++) {
 *   response.at(workerReply.responsesOffset + index * ExecutionResponse.SIZE);
 *   console.log(reasonName(response.notIncludedReason), response.costUnits);
 * }
 */
export class ExecutionResponse extends Message {
  /** The size of the struct in bytes, padding included. */
  static readonly SIZE = 32;

  /** The slot in which the batch ran; 0 if there was no bank. */
  get executionSlot(): number {
    return getU64(this.view, this.byteOffset);
  }
  set executionSlot(value: number) {
    setU64(this.view, this.byteOffset, value);
  }

  /** A `Reason`; 0 means included, whether or not execution succeeded. */
  get notIncludedReason(): number {
    return this.view.getUint8(this.byteOffset + 8);
  }
  set notIncludedReason(value: number) {
    this.view.setUint8(this.byteOffset + 8, value);
  }

  /** The whole actual cost; 0 unless included. */
  get costUnits(): number {
    return getU64(this.view, this.byteOffset + 16);
  }
  set costUnits(value: number) {
    setU64(this.view, this.byteOffset + 16, value);
  }

  /** The fee payer's lamports after execution; 0 unless included. */
  get feePayerBalance(): bigint {
    return this.view.getBigUint64(this.byteOffset + 24, true);
  }
  set feePayerBalance(value: bigint) {
    this.view.setBigUint64(this.byteOffset + 24, value, true);
  }

  /** `feePayerBalance` as a number: exact below 2^53. */
  get feePayerBalanceApprox(): number {
    return getU64(this.view, this.byteOffset + 24);
  }
  set feePayerBalanceApprox(value: number) {
    setU64(this.view, this.byteOffset + 24, value);
  }

  /** Sets the balance from its 32-bit halves, without a bigint. */
  setFeePayerBalance(low: number, high: number): void {
    this.view.setUint32(this.byteOffset + 24, low, true);
    this.view.setUint32(this.byteOffset + 28, high, true);
  }
}

/**
 * The check results for one transaction. A field is valid only if its group's flags say `PERFORMED`.
 *
 * @example
 * const response = new CheckResponse(session.arena.buffer).at(workerReply.responsesOffset);
 * if (response.feePayerBalanceFlags & FeePayerBalanceFlags.PERFORMED) console.log(response.feePayerBalance);
 */
export class CheckResponse extends Message {
  /** The size of the struct in bytes, padding included. */
  static readonly SIZE = 96;

  /** Zeroes every field. Arena blocks are not zeroed on allocation. */
  clear(): this {
    for (let field = 0; field < CheckResponse.SIZE; field += 4)
      this.view.setUint32(this.byteOffset + field, 0);
    return this;
  }

  /** `ParsingFlags`. */
  get parsingFlags(): number {
    return this.view.getUint8(this.byteOffset);
  }
  set parsingFlags(value: number) {
    this.view.setUint8(this.byteOffset, value);
  }

  /** `StatusCheckFlags`. */
  get statusCheckFlags(): number {
    return this.view.getUint8(this.byteOffset + 1);
  }
  set statusCheckFlags(value: number) {
    this.view.setUint8(this.byteOffset + 1, value);
  }

  /** `FeePayerBalanceFlags`. */
  get feePayerBalanceFlags(): number {
    return this.view.getUint8(this.byteOffset + 2);
  }
  set feePayerBalanceFlags(value: number) {
    this.view.setUint8(this.byteOffset + 2, value);
  }

  /** `ResolveFlags`. */
  get resolveFlags(): number {
    return this.view.getUint8(this.byteOffset + 3);
  }
  set resolveFlags(value: number) {
    this.view.setUint8(this.byteOffset + 3, value);
  }

  /** `SchedulingDetailsFlags`. */
  get schedulingDetailsFlags(): number {
    return this.view.getUint8(this.byteOffset + 4);
  }
  set schedulingDetailsFlags(value: number) {
    this.view.setUint8(this.byteOffset + 4, value);
  }

  /** The slot that included the transaction. Valid with `StatusCheckFlags.ALREADY_PROCESSED`. */
  get includedSlot(): number {
    return getU64(this.view, this.byteOffset + 8);
  }
  set includedSlot(value: number) {
    setU64(this.view, this.byteOffset + 8, value);
  }

  /** The base fee, in lamports. */
  get transactionFee(): bigint {
    return this.view.getBigUint64(this.byteOffset + 16, true);
  }
  set transactionFee(value: bigint) {
    this.view.setBigUint64(this.byteOffset + 16, value, true);
  }

  /** `transactionFee` as a number: exact below 2^53. */
  get transactionFeeApprox(): number {
    return getU64(this.view, this.byteOffset + 16);
  }
  set transactionFeeApprox(value: number) {
    setU64(this.view, this.byteOffset + 16, value);
  }

  /** In lamports. */
  get prioritizationFee(): bigint {
    return this.view.getBigUint64(this.byteOffset + 24, true);
  }
  set prioritizationFee(value: bigint) {
    this.view.setBigUint64(this.byteOffset + 24, value, true);
  }

  /** `prioritizationFee` as a number: exact below 2^53. */
  get prioritizationFeeApprox(): number {
    return getU64(this.view, this.byteOffset + 24);
  }
  set prioritizationFeeApprox(value: number) {
    setU64(this.view, this.byteOffset + 24, value);
  }

  /** The cost units to reserve before execution. */
  get estimatedCostUnits(): number {
    return getU64(this.view, this.byteOffset + 32);
  }
  set estimatedCostUnits(value: number) {
    setU64(this.view, this.byteOffset + 32, value);
  }

  /** Account data that the transaction would allocate. */
  get allocatedBytes(): number {
    return getU64(this.view, this.byteOffset + 40);
  }
  set allocatedBytes(value: number) {
    setU64(this.view, this.byteOffset + 40, value);
  }

  /** The slot in which `feePayerBalance` was read. */
  get balanceSlot(): number {
    return getU64(this.view, this.byteOffset + 48);
  }
  set balanceSlot(value: number) {
    setU64(this.view, this.byteOffset + 48, value);
  }

  /** In lamports; a missing account has 0. */
  get feePayerBalance(): bigint {
    return this.view.getBigUint64(this.byteOffset + 56, true);
  }
  set feePayerBalance(value: bigint) {
    this.view.setBigUint64(this.byteOffset + 56, value, true);
  }

  /** `feePayerBalance` as a number: exact below 2^53. */
  get feePayerBalanceApprox(): number {
    return getU64(this.view, this.byteOffset + 56);
  }
  set feePayerBalanceApprox(value: number) {
    setU64(this.view, this.byteOffset + 56, value);
  }

  /** Sets the balance from its 32-bit halves, without a bigint. */
  setFeePayerBalance(low: number, high: number): void {
    this.view.setUint32(this.byteOffset + 56, low, true);
    this.view.setUint32(this.byteOffset + 60, high, true);
  }

  /** The slot in which the lookup tables were read. */
  get resolutionSlot(): number {
    return getU64(this.view, this.byteOffset + 64);
  }
  set resolutionSlot(value: number) {
    setU64(this.view, this.byteOffset + 64, value);
  }

  /** `Infinity` unless one of the lookup tables is deactivating. */
  get minAltDeactivationSlot(): number {
    return getU64(this.view, this.byteOffset + 72);
  }
  set minAltDeactivationSlot(value: number) {
    setU64(this.view, this.byteOffset + 72, value);
  }

  /** Arena offset of the looked-up keys, writable first. The worker allocates them; pack frees them. */
  get resolvedOffset(): number {
    return getU64(this.view, this.byteOffset + 80);
  }
  set resolvedOffset(value: number) {
    setU64(this.view, this.byteOffset + 80, value);
  }

  /** How many keys are at `resolvedOffset`. 0 means that nothing was allocated. */
  get resolvedCount(): number {
    return this.view.getUint32(this.byteOffset + 88, true);
  }
  set resolvedCount(value: number) {
    this.view.setUint32(this.byteOffset + 88, value, true);
  }
}
