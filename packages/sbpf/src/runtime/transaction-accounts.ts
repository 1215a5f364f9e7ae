import { encodeBase58, KEY_SIZE, MAX_ACCOUNT_LOCKS } from "#bindings";
import { decline } from "../decline.js";
import { Areas, aligned } from "../memory/layout.js";
import type { VmMemory } from "../memory/vm-memory.js";

/** An account's fields, as a program's input has them too. */
export const AccountRecord = { KEY: 0, OWNER: 32, LAMPORTS: 64, DATA_LENGTH: 72, SIZE: 80 } as const;

/** `MAX_PERMITTED_DATA_LENGTH` */
export const MAX_DATA_BYTES = 10 * 1024 * 1024;
/** `MAX_ACCOUNT_DATA_GROWTH_PER_TRANSACTION` */
const MAX_GROWTH_BYTES = 2 * MAX_DATA_BYTES;
const HALF = 2 ** 32;
const NOT_COPIED = 0;

const KEY_WORDS = KEY_SIZE / 4;

/** The accounts as they are before the transaction, by index. They must stay so until it has ended. */
export interface AccountSource {
  data(index: number): Uint8Array;
  /** Writes the owner's address to eight words. */
  copyOwner(index: number, target: Int32Array, at: number): void;
}

/**
 * The VM's private copies of a transaction's accounts, by the index of their keys. It checks no privileges. Lamports are
 * handled in unsigned 32-bit halves.
 */
export class TransactionAccounts {
  count = 0;
  private readonly executable = new Uint8Array(MAX_ACCOUNT_LOCKS);
  /** The host address of each account's data. It is copied in when an instruction first needs it. */
  private readonly dataAddresses = new Int32Array(MAX_ACCOUNT_LOCKS);
  private readonly capacities = new Int32Array(MAX_ACCOUNT_LOCKS);
  private readonly changedData = new Uint8Array(MAX_ACCOUNT_LOCKS);
  private readonly changedOwners = new Uint8Array(MAX_ACCOUNT_LOCKS);
  private readonly startingLamports = new Uint32Array(2 * MAX_ACCOUNT_LOCKS);
  private readonly startingLengths = new Int32Array(MAX_ACCOUNT_LOCKS);
  /** The sums of the changes to each half of the lamports. */
  private readonly lamportsAdded = new Float64Array(2);
  private addedBytes = 0;
  private freeData = 0;

  constructor(
    private readonly memory: VmMemory,
    private readonly source: AccountSource,
  ) {}

  clear(): void {
    this.count = this.addedBytes = this.lamportsAdded[0] = this.lamportsAdded[1] = 0;
    this.freeData = Areas.ACCOUNT_DATA.start;
  }

  /** Adds the transaction's next account. */
  add(
    keys: DataView,
    keyOffset: number,
    lowLamports: number,
    highLamports: number,
    dataLength: number,
    executable: boolean,
  ): void {
    const { memory } = this;
    const { words } = memory;
    const index = this.count++;
    const record = this.record(index);
    for (let word = 0; word < KEY_WORDS; word++)
      words[(record >>> 2) + word] = keys.getInt32(keyOffset + 4 * word, true);
    this.source.copyOwner(index, words, this.owner(index) >>> 2);
    words[(record + AccountRecord.LAMPORTS) >>> 2] = this.startingLamports[2 * index] = lowLamports;
    words[((record + AccountRecord.LAMPORTS) >>> 2) + 1] = this.startingLamports[2 * index + 1] =
      highLamports;
    memory.setLength(record + AccountRecord.DATA_LENGTH, dataLength);
    this.startingLengths[index] = dataLength;
    this.executable[index] = executable ? 1 : 0;
    this.dataAddresses[index] = NOT_COPIED;
    this.changedData[index] = this.changedOwners[index] = 0;
  }

  /** The host address of its `AccountRecord`, and so of its key. */
  record(index: number): number {
    return Areas.ACCOUNT_RECORDS.start + index * AccountRecord.SIZE;
  }

  /** The index of the account whose key is at this host address, or -1. */
  indexOf(key: number): number {
    for (let index = 0; index < this.count; index++)
      if (this.memory.sameKey(this.record(index), key)) return index;
    return -1;
  }

  address(index: number): string {
    return encodeBase58(this.memory.bytes, this.record(index), KEY_SIZE);
  }

  /** The host address of its owner. */
  owner(index: number): number {
    return this.record(index) + AccountRecord.OWNER;
  }

  isExecutable(index: number): boolean {
    return this.executable[index] === 1;
  }

  lowLamports(index: number): number {
    return this.memory.words[(this.record(index) + AccountRecord.LAMPORTS) >>> 2] >>> 0;
  }

  highLamports(index: number): number {
    return this.memory.words[((this.record(index) + AccountRecord.LAMPORTS) >>> 2) + 1] >>> 0;
  }

  /** Its lamports less the given amount. Only the sign is always exact. */
  lamportsLess(index: number, low: number, high: number): number {
    return (this.highLamports(index) - high) * HALF + (this.lowLamports(index) - low);
  }

  setLamports(index: number, low: number, high: number): void {
    this.lamportsAdded[0] += low - this.lowLamports(index);
    this.lamportsAdded[1] += high - this.highLamports(index);
    const word = (this.record(index) + AccountRecord.LAMPORTS) >>> 2;
    this.memory.words[word] = low;
    this.memory.words[word + 1] = high;
  }

  /** Whether no lamports have been made or destroyed. */
  get isBalanced(): boolean {
    return this.lamportsAdded[1] * HALF === -this.lamportsAdded[0];
  }

  dataLength(index: number): number {
    return this.memory.words[(this.record(index) + AccountRecord.DATA_LENGTH) >>> 2];
  }

  /** The host address of its data. */
  data(index: number): number {
    if (this.dataAddresses[index] === NOT_COPIED) {
      const length = this.startingLengths[index];
      this.allocate(index, length);
      if (length > 0) this.memory.bytes.set(this.source.data(index), this.dataAddresses[index]);
    }
    return this.dataAddresses[index];
  }

  /** Gives it data of this length, for the caller to fill whole. Returns the host address. */
  replaceData(index: number, length: number): number {
    this.addedBytes += length - this.dataLength(index);
    if (length > MAX_DATA_BYTES || this.addedBytes > MAX_GROWTH_BYTES) decline("RULE_VIOLATION");
    if (this.dataAddresses[index] === NOT_COPIED || length > this.capacities[index])
      this.allocate(index, length);
    this.memory.setLength(this.record(index) + AccountRecord.DATA_LENGTH, length);
    this.changedData[index] = 1;
    return this.dataAddresses[index];
  }

  /** @param owner the host address of the new owner */
  setOwner(index: number, owner: number): void {
    this.memory.copy(this.owner(index), owner, KEY_SIZE);
    this.changedOwners[index] = 1;
  }

  /** A view that lasts until the next transaction; undefined if the data has not been changed. */
  newData(index: number): Uint8Array | undefined {
    const data = this.dataAddresses[index];
    return this.changedData[index] === 0 ? undefined : this.memory.range(data, this.dataLength(index));
  }

  /** As `newData`. */
  newOwner(index: number): Uint8Array | undefined {
    return this.changedOwners[index] === 0 ? undefined : this.memory.range(this.owner(index), KEY_SIZE);
  }

  /** Whether it existed at the start, and has since kept its owner, lost no lamports and not grown. */
  isNoWorseOff(index: number): boolean {
    const [low, high] = this.startingLamports.subarray(2 * index);
    const owner = new Int32Array(KEY_WORDS);
    this.source.copyOwner(index, owner, 0);
    return (
      low + high > 0 &&
      this.lamportsLess(index, low, high) >= 0 &&
      this.dataLength(index) <= this.startingLengths[index] &&
      owner.every((word, at) => word === this.memory.words[(this.owner(index) >>> 2) + at])
    );
  }

  private allocate(index: number, length: number): void {
    if (length > Areas.ACCOUNT_DATA.end - this.freeData) decline("TOO_LARGE");
    this.dataAddresses[index] = this.freeData;
    this.capacities[index] = length;
    this.freeData += aligned(length);
  }
}
