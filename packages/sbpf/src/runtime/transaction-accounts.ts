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

/** What an account holds besides its lamports. */
export interface AccountContents {
  readonly data: Uint8Array;
  readonly owner: Uint8Array;
  readonly executable: boolean;
}

/**
 * The VM's private copies of a transaction's accounts, by the index of their keys. It checks no privileges. Lamports are
 * handled in unsigned 32-bit halves.
 */
export class TransactionAccounts {
  count = 0;
  private readonly originals = new Array<AccountContents | undefined>(MAX_ACCOUNT_LOCKS).fill(undefined);
  /** The host address of each account's data. It is copied in when an instruction first needs it. */
  private readonly dataAddresses = new Int32Array(MAX_ACCOUNT_LOCKS);
  private readonly capacities = new Int32Array(MAX_ACCOUNT_LOCKS);
  private readonly changedData = new Uint8Array(MAX_ACCOUNT_LOCKS);
  private readonly changedOwners = new Uint8Array(MAX_ACCOUNT_LOCKS);
  private readonly startingLamports = new Uint32Array(2 * MAX_ACCOUNT_LOCKS);
  /** The sums of the changes to each half of the lamports. */
  private readonly lamportsAdded = new Float64Array(2);
  private addedBytes = 0;
  private freeData = 0;

  constructor(private readonly memory: VmMemory) {}

  clear(): void {
    this.count = this.addedBytes = this.lamportsAdded[0] = this.lamportsAdded[1] = 0;
    this.freeData = Areas.ACCOUNT_DATA.start;
  }

  /** Adds the transaction's next account. `contents` must stay as it is until the transaction has ended. */
  add(
    key: Uint8Array,
    keyOffset: number,
    lowLamports: number,
    highLamports: number,
    contents: AccountContents,
  ): void {
    const { memory } = this;
    const index = this.count++;
    const record = this.record(index);
    memory.copyIn(record + AccountRecord.KEY, key, keyOffset, KEY_SIZE);
    memory.copyIn(record + AccountRecord.OWNER, contents.owner, 0, KEY_SIZE);
    memory.words[(record + AccountRecord.LAMPORTS) >>> 2] = this.startingLamports[2 * index] = lowLamports;
    memory.words[((record + AccountRecord.LAMPORTS) >>> 2) + 1] = this.startingLamports[2 * index + 1] =
      highLamports;
    memory.setLength(record + AccountRecord.DATA_LENGTH, contents.data.length);
    this.originals[index] = contents;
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
    return this.original(index).executable;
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
      const { data } = this.original(index);
      this.allocate(index, data.length);
      if (data.length > 0) this.memory.bytes.set(data, this.dataAddresses[index]);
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

  /** Its contents, as views that last until the next transaction; undefined if they have not been changed. */
  changedContents(index: number): AccountContents | undefined {
    if (this.changedData[index] === 0 && this.changedOwners[index] === 0) return undefined;
    const { bytes } = this.memory;
    const { owner, executable } = this.original(index);
    const data = this.data(index);
    return {
      data: bytes.subarray(data, data + this.dataLength(index)),
      owner:
        this.changedOwners[index] === 0
          ? owner
          : bytes.subarray(this.owner(index), this.owner(index) + KEY_SIZE),
      executable,
    };
  }

  /** Whether it existed at the start, and has since kept its owner, lost no lamports and not grown. */
  isNoWorseOff(index: number): boolean {
    const { data, owner } = this.original(index);
    const [low, high] = this.startingLamports.subarray(2 * index);
    return (
      low + high > 0 &&
      this.lamportsLess(index, low, high) >= 0 &&
      this.dataLength(index) <= data.length &&
      owner.every((byte, at) => byte === this.memory.bytes[this.owner(index) + at])
    );
  }

  private original(index: number): AccountContents {
    return this.originals[index] as AccountContents;
  }

  private allocate(index: number, length: number): void {
    if (length > Areas.ACCOUNT_DATA.end - this.freeData) decline("TOO_LARGE");
    this.dataAddresses[index] = this.freeData;
    this.capacities[index] = length;
    this.freeData += aligned(length);
  }
}
