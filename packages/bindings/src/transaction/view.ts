import { KEY_SIZE, keyFingerprint, sameKey } from "../addresses/keys.js";
import { classifyKey, KnownProgram } from "../addresses/known-programs.js";
import { Reason } from "../errors/reason.js";
import { TransactionFrame } from "./frame.js";
import { readU32 } from "./little-endian.js";
import { MAX_ACCOUNT_LOCKS } from "./wire-limits.js";

const ADVANCE_NONCE_ACCOUNT = 4;
const NO_KEYS = new Uint8Array(0);

// Scratch for the duplicate key search. A bucket holds the id of the last search that hit it, so nothing needs
// clearing; when the id wraps, a stale bucket only costs one extra scan.
const fingerprints = new Int32Array(MAX_ACCOUNT_LOCKS);
const buckets = new Uint16Array(256);
let searchId = 0;

/**
 * A reusable, zero-copy view of a legacy, v0 or v1 transaction. `parse` sanitises it; `resolve` adds the looked-up keys
 * and determines which keys are writable. Neither allocates. The view reads the caller's arrays, which must not change
 * while it is in use.
 *
 * @example
 * const view = new TransactionView();
 * const reason = view.parse(wireBytes) || view.resolve();
 * if (reason !== 0) throw new Error(reasonName(reason));
 * encodeBase58(view.keyBytes(0), view.keyOffset(0), 32); // => payer
 */
export class TransactionView extends TransactionFrame {
  /** The earliest deactivation slot of its lookup tables, once a worker has read them; `Infinity` if there is none. */
  minDeactivationSlot = Infinity;

  private lookedUp: Uint8Array = NO_KEYS;
  private lookedUpOffset = 0;
  private readonly writable = new Uint8Array(MAX_ACCOUNT_LOCKS);

  /** A legacy transaction of one or two signatures whose only instruction calls the Vote program. */
  get isSimpleVote(): boolean {
    return (
      this.instructionCount === 1 &&
      this.program(0) === KnownProgram.VOTE &&
      this.version === -1 &&
      this.signatureCount <= 2
    );
  }

  /** How many keys the transaction asks to write, before demotion. Each is charged as a write lock. */
  get requestedWriteCount(): number {
    return (
      this.staticKeyCount - this.readonlySignerCount - this.readonlyUnsignedCount + this.writableLookedUpCount
    );
  }

  /**
   * Takes the looked-up keys (`lookedUpCount` of them from `offset`, writable first) and demotes the keys
   * that cannot be written. Call it even without lookups. Returns 0, `TOO_MANY_ACCOUNT_LOCKS`,
   * `ACCOUNT_LOADED_TWICE`, or `ADDRESS_LOOKUP_TABLE_NOT_FOUND` if `lookedUp` is too short.
   */
  resolve(lookedUp: Uint8Array = NO_KEYS, offset = 0): number {
    this.lookedUp = lookedUp;
    this.lookedUpOffset = offset;
    if (this.keyCount > MAX_ACCOUNT_LOCKS) return Reason.TOO_MANY_ACCOUNT_LOCKS;
    if (
      this.lookedUpCount > 0 &&
      !(offset >= 0 && offset + this.lookedUpCount * KEY_SIZE <= lookedUp.length)
    ) {
      return Reason.ADDRESS_LOOKUP_TABLE_NOT_FOUND;
    }
    searchId = (searchId + 1) & 0xffff;
    for (let key = 0; key < this.keyCount; key++) {
      const bytes = this.keyBytes(key);
      const at = this.keyOffset(key);
      const fingerprint = keyFingerprint(bytes, at);
      fingerprints[key] = fingerprint;
      if (buckets[fingerprint >>> 24] === searchId && this.repeatsEarlierKey(key))
        return Reason.ACCOUNT_LOADED_TWICE;
      buckets[fingerprint >>> 24] = searchId;
      this.writable[key] = this.requestsWrite(key) && classifyKey(bytes, at) === KnownProgram.OTHER ? 1 : 0;
    }
    for (let instruction = 0; instruction < this.instructionCount; instruction++) {
      const key = this.programIndex(instruction);
      if (this.writable[key] === 0) continue;
      if (this.namesUpgradeableLoader()) break;
      this.writable[key] = 0;
    }
    return 0;
  }

  /** The array that holds a key. Static keys need no `resolve`. */
  keyBytes(key: number): Uint8Array {
    return key < this.staticKeyCount ? this.bytes : this.lookedUp;
  }

  /** A key's offset in `keyBytes(key)`. */
  keyOffset(key: number): number {
    return key < this.staticKeyCount
      ? this.staticKeysOffset + key * KEY_SIZE
      : this.lookedUpOffset + (key - this.staticKeyCount) * KEY_SIZE;
  }

  /** Whether the key at this position signs the transaction. */
  isSigner(key: number): boolean {
    return key < this.signatureCount;
  }

  /** Whether a key takes a write lock, after demotion. Needs `resolve`. */
  isWritable(key: number): boolean {
    return this.writable[key] === 1;
  }

  /** Whether the transaction asks to write a key, before demotion. */
  requestsWrite(key: number): boolean {
    if (key < this.signatureCount) return key < this.signatureCount - this.readonlySignerCount;
    if (key < this.staticKeyCount) return key < this.staticKeyCount - this.readonlyUnsignedCount;
    return key < this.staticKeyCount + this.writableLookedUpCount;
  }

  /**
   * The position among the keys of the durable nonce account, or -1 unless the first instruction advances a
   * static, writable one. Without lookups, or once they are resolved, this accounts for demotion exactly.
   */
  nonceAccountIndex(): number {
    if (this.instructionCount === 0 || this.program(0) !== KnownProgram.SYSTEM) return -1;
    if (this.dataLength(0) < 4 || readU32(this.bytes, this.dataOffset(0)) !== ADVANCE_NONCE_ACCOUNT)
      return -1;
    if (this.accountsLength(0) === 0) return -1;
    const key = this.bytes[this.accountsOffset(0)];
    if (key >= this.staticKeyCount || !this.requestsWrite(key)) return -1;
    if (classifyKey(this.bytes, this.keyOffset(key)) !== KnownProgram.OTHER) return -1;
    for (let instruction = 1; instruction < this.instructionCount; instruction++) {
      if (this.programIndex(instruction) === key) return this.namesUpgradeableLoader() ? key : -1;
    }
    return key;
  }

  private repeatsEarlierKey(key: number): boolean {
    for (let earlier = 0; earlier < key; earlier++) {
      if (fingerprints[earlier] !== fingerprints[key]) continue;
      if (sameKey(this.keyBytes(key), this.keyOffset(key), this.keyBytes(earlier), this.keyOffset(earlier)))
        return true;
    }
    return false;
  }

  private namesUpgradeableLoader(): boolean {
    for (let key = 0; key < this.keyCount; key++) {
      if (classifyKey(this.keyBytes(key), this.keyOffset(key)) === KnownProgram.UPGRADEABLE_LOADER)
        return true;
    }
    return false;
  }
}
