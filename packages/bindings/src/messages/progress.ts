import { getU64, Message, setU64 } from "./message.js";

/**
 * The state of the slot clock and of the block being built. Each message replaces the one before.
 *
 * @example
 * for (let progress = session.progress.next(); progress; progress = session.progress.next()) {
 *   if (progress.leaderState === LeaderState.LEADER_READY) {
 *     console.log(progress.currentSlot, progress.remainingCostUnits);
 *   }
 * }
 * session.progress.release();
 */
export class Progress extends Message {
  /** The size of the struct in bytes, padding included. */
  static readonly SIZE = 96;

  /** Copies every field from a message, which may be in another buffer. */
  copyFrom(other: Progress): this {
    this.bytesAt(0, Progress.SIZE).set(other.bytesAt(0, Progress.SIZE));
    return this;
  }

  /** `LeaderState`. */
  get leaderState(): number {
    return this.view.getUint8(this.byteOffset);
  }
  set leaderState(value: number) {
    this.view.setUint8(this.byteOffset, value);
  }

  /** Percent of the slot that has passed. */
  get currentSlotProgress(): number {
    return this.view.getUint8(this.byteOffset + 1);
  }
  set currentSlotProgress(value: number) {
    this.view.setUint8(this.byteOffset + 1, value);
  }

  /** 0 unless `LEADER_READY`. */
  get epoch(): number {
    return getU64(this.view, this.byteOffset + 8);
  }
  set epoch(value: number) {
    setU64(this.view, this.byteOffset + 8, value);
  }

  /** The slot that the validator is in. */
  get currentSlot(): number {
    return getU64(this.view, this.byteOffset + 16);
  }
  set currentSlot(value: number) {
    setU64(this.view, this.byteOffset + 16, value);
  }

  /** The first leader slot after the current one; `Infinity` if unknown. */
  get nextLeaderSlot(): number {
    return getU64(this.view, this.byteOffset + 24);
  }
  set nextLeaderSlot(value: number) {
    setU64(this.view, this.byteOffset + 24, value);
  }

  /** The last slot of the run that starts at `nextLeaderSlot`; `Infinity` if unknown. */
  get leaderRangeEnd(): number {
    return getU64(this.view, this.byteOffset + 32);
  }
  set leaderRangeEnd(value: number) {
    setU64(this.view, this.byteOffset + 32, value);
  }

  /** Meaningful only while leader. */
  get remainingCostUnits(): number {
    return getU64(this.view, this.byteOffset + 40);
  }
  set remainingCostUnits(value: number) {
    setU64(this.view, this.byteOffset + 40, value);
  }

  /** Account data that the block may still allocate. Meaningful only while leader. */
  get remainingAllocatedBytes(): number {
    return getU64(this.view, this.byteOffset + 48);
  }
  set remainingAllocatedBytes(value: number) {
    setU64(this.view, this.byteOffset + 48, value);
  }

  /** A new view of the 32 bytes in place. Zero unless `LEADER_READY`. */
  get latestBlockhash(): Uint8Array {
    return this.bytesAt(56, 32);
  }
  set latestBlockhash(value: Uint8Array) {
    this.latestBlockhash.set(value);
  }

  /** How long the block is meant to take to fill. 0 unless `LEADER_READY`. */
  get targetBankTimeMs(): number {
    return this.view.getUint16(this.byteOffset + 88, true);
  }
  set targetBankTimeMs(value: number) {
    this.view.setUint16(this.byteOffset + 88, value, true);
  }
}
