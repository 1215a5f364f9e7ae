import { classifyKey, KnownProgram, MAX_ACCOUNT_LOCKS, MAX_TRANSACTIONS_PER_MESSAGE } from "#bindings";
import type { AccountBody, AccountEntry, AccountStore } from "../bank/account-store.js";
import { PLAIN_BODY } from "../bank/accounts.js";
import { copyKeyWords } from "../bank/addresses.js";

/** An account's position in the working set. */
export type Row = number;

export const MAX_ROWS = MAX_TRANSACTIONS_PER_MESSAGE * MAX_ACCOUNT_LOCKS;
const INDEX_BITS = 13;
const HALF = 2 ** 32;
/** Holds the data that most batches write, so that they allocate none. */
const SLAB_BYTES = 1024 * 1024;

/** What a row may lack of a back end's own copy. Each level includes those below it. */
export const Stale = {
  NOTHING: 0,
  LAMPORTS: 1,
  /** The data too, and the owner if its program changed that. */
  DATA: 2,
  /** The System program may have created the account, or given it data or another owner. */
  EVERYTHING: 3,
} as const;

/** A back end that keeps its writes until they are needed. */
export interface StaleRowReader {
  /** Writes the row's latest state to `accounts`. */
  read(row: Row, accounts: WorkingSet, level: number): void;
}

/**
 * The accounts of one batch, with its writes so far. Nothing reaches the store before `commit`.
 * Lamports are handled in 32-bit halves, which is exact and makes no BigInt.
 */
export class WorkingSet {
  size = 0;
  readonly entries = new Int32Array(MAX_ROWS);
  /** The store's version plus the writes of this batch, which is what the store's will be after the commit. */
  readonly versions = new Float64Array(MAX_ROWS);
  /** Cost units in the block, with those of this batch's included transactions. */
  readonly costs = new Float64Array(MAX_ROWS);
  /** Estimates of this batch's admitted transactions. */
  readonly reserved = new Float64Array(MAX_ROWS);
  /** Per row: lamports, then rent epoch. */
  private readonly balances = new Int32Array(4 * MAX_ROWS);
  private readonly longs = new BigUint64Array(this.balances.buffer);
  private readonly changed = new Uint8Array(MAX_ROWS);
  private readonly bodies: (AccountBody | undefined)[] = new Array(MAX_ROWS).fill(undefined);
  /** Open-addressed, from entry to row. A cell counts only if its row points back at it, so it is never cleared. */
  private readonly index = new Uint16Array(2 ** INDEX_BITS);
  private readonly cells = new Uint16Array(MAX_ROWS);
  private readonly staleLevels = new Uint8Array(MAX_ROWS);
  /** Set while some row may be stale. */
  private staleReader: StaleRowReader | undefined = undefined;
  private readonly slab = new ArrayBuffer(SLAB_BYTES);
  private slabUsed = 0;
  /** Per row: one more than the `KnownProgram` of its address, or 0 before that is needed. */
  private readonly keyKinds = new Uint8Array(MAX_ROWS);
  /** Per row: its data is a copy that `update` made, and may overwrite. */
  private readonly ownsBody = new Uint8Array(MAX_ROWS);

  constructor(readonly store: AccountStore) {}

  clear(): void {
    this.bodies.fill(undefined, 0, this.size);
    this.size = this.slabUsed = 0;
  }

  /** The entry's row, or -1. */
  find(entry: AccountEntry): Row {
    const cell = this.cellOf(entry);
    return this.isUsed(cell) ? this.index[cell] : -1;
  }

  /** Needs the bank's lock. */
  add(entry: AccountEntry): Row {
    const cell = this.cellOf(entry);
    if (this.isUsed(cell)) return this.index[cell];
    const row = this.size++;
    this.index[cell] = row;
    this.cells[row] = cell;
    this.entries[row] = entry;
    this.versions[row] = this.store.version(entry);
    this.costs[row] = this.store.cost(entry);
    this.reserved[row] = 0;
    this.changed[row] = this.ownsBody[row] = this.keyKinds[row] = 0;
    this.store.readBalance(entry, this.balances, 4 * row);
    return row;
  }

  /** Needs the bank's lock. Copies all data, for a transaction that will run without account locks. */
  snapshot(): void {
    for (let row = 0; row < this.size; row++) {
      const { data, owner, executable } = this.body(row);
      this.bodies[row] = this.isPlain(row)
        ? PLAIN_BODY
        : { data: data.slice(), owner: owner.slice(), executable };
    }
  }

  staleness(row: Row): number {
    return this.staleLevels[row];
  }

  /** Records that `reader` has a later state of the row. Until `refresh`, the other methods give the earlier one. */
  markStale(row: Row, level: number, reader: StaleRowReader): void {
    this.staleLevels[row] = Math.max(this.staleLevels[row], level);
    this.staleReader = reader;
  }

  refresh(row: Row): void {
    const level = this.staleLevels[row];
    if (level === Stale.NOTHING) return;
    this.staleLevels[row] = Stale.NOTHING;
    this.staleReader?.read(row, this, level);
  }

  refreshAll(): void {
    if (this.staleReader === undefined) return;
    for (let row = 0; row < this.size; row++) this.refresh(row);
    this.staleReader = undefined;
  }

  exists(row: Row): boolean {
    return (this.balances[4 * row] | this.balances[4 * row + 1]) !== 0;
  }

  lowLamports(row: Row): number {
    return this.balances[4 * row] >>> 0;
  }

  highLamports(row: Row): number {
    return this.balances[4 * row + 1] >>> 0;
  }

  lamports(row: Row): bigint {
    return this.longs[2 * row];
  }

  rentEpoch(row: Row): bigint {
    return this.longs[2 * row + 1];
  }

  /** Whether its rent epoch is u64::MAX. */
  isMarkedExempt(row: Row): boolean {
    return (this.balances[4 * row + 2] & this.balances[4 * row + 3]) === -1;
  }

  /** No data, owned by the System program, not executable: a wallet, or no account at all. */
  isPlain(row: Row): boolean {
    const body = this.bodies[row];
    return body === undefined ? this.store.isPlain(this.entries[row]) : body === PLAIN_BODY;
  }

  isExecutable(row: Row): boolean {
    return this.bodies[row]?.executable ?? this.store.isExecutable(this.entries[row]);
  }

  dataLength(row: Row): number {
    return this.bodies[row]?.data.length ?? this.store.dataLength(this.entries[row]);
  }

  /** Whether the runtime owns the account: a sysvar or a native program. What the store has there is ignored. */
  isReserved(row: Row): boolean {
    this.keyKinds[row] ||= 1 + this.store.keyKind(this.entries[row]);
    return this.keyKinds[row] !== 1 + KnownProgram.OTHER;
  }

  /** As `body`. */
  data(row: Row): Uint8Array {
    return this.bodies[row]?.data ?? this.store.data(this.entries[row]);
  }

  /** Writes the owner to eight words. */
  copyOwner(row: Row, target: Int32Array, at: number): void {
    const body = this.bodies[row];
    if (body === undefined) this.store.copyOwner(this.entries[row], target, at);
    else copyKeyWords(body.owner, target, at);
  }

  /** The `KnownProgram` of the owner. */
  ownerKind(row: Row): number {
    const body = this.bodies[row];
    return body === undefined ? this.store.ownerKind(this.entries[row]) : classifyKey(body.owner, 0);
  }

  /** Not to be changed in place, and valid only until the row is next written. */
  body(row: Row): AccountBody {
    return this.bodies[row] ?? (this.isPlain(row) ? PLAIN_BODY : this.store.body(this.entries[row]));
  }

  /**
   * Gives a row its state after a transaction, unless it has that state already. Zero lamports remove the account.
   *
   * @param marksExempt sets the rent epoch to u64::MAX
   * @param data undefined if it is unchanged; otherwise it is copied
   * @param owner likewise
   */
  update(
    row: Row,
    low: number,
    high: number,
    marksExempt: boolean,
    data?: Uint8Array,
    owner?: Uint8Array,
  ): void {
    const { balances } = this;
    if ((low | high) === 0) {
      if (this.exists(row)) this.set(row, 0n, 0n);
      return;
    }
    const isSame = low === this.lowLamports(row) && high === this.highLamports(row);
    const hasNewBody = data !== undefined || owner !== undefined;
    if (isSame && !hasNewBody && (!marksExempt || this.isMarkedExempt(row))) return;
    balances[4 * row] = low;
    balances[4 * row + 1] = high;
    if (marksExempt) balances[4 * row + 2] = balances[4 * row + 3] = -1;
    if (hasNewBody) this.copyBody(row, data, owner);
    this.markWritten(row);
  }

  /** @param body undefined if it is unchanged */
  set(row: Row, lamports: bigint, rentEpoch: bigint, body?: AccountBody): void {
    this.longs[2 * row] = lamports;
    this.longs[2 * row + 1] = lamports === 0n ? 0n : rentEpoch;
    this.ownsBody[row] = 0;
    if (lamports === 0n) this.bodies[row] = PLAIN_BODY;
    else if (body) this.bodies[row] = isPlainBody(body) ? PLAIN_BODY : body;
    this.markWritten(row);
  }

  /** Lamports after taking `amount` (below 2^53) away: negative if they do not suffice, and exact while small. */
  lamportsAfter(row: Row, amount: number): number {
    const amountHigh = Math.floor(amount / HALF);
    return (
      (this.highLamports(row) - amountHigh) * HALF + (this.lowLamports(row) - (amount - amountHigh * HALF))
    );
  }

  charge(row: Row, costUnits: number): void {
    this.costs[row] += costUnits;
    this.changed[row] = 1;
  }

  isChanged(row: Row): boolean {
    return this.changed[row] === 1;
  }

  /** Needs the bank's lock. */
  commit(): void {
    for (let row = 0; row < this.size; row++) {
      if (this.changed[row] === 0) continue;
      const entry = this.entries[row];
      const body = this.bodies[row];
      if (body !== undefined) this.store.replaceBody(entry, body);
      this.store.update(entry, this.balances, 4 * row, this.versions[row], this.costs[row]);
    }
  }

  private copyBody(row: Row, data: Uint8Array | undefined, owner: Uint8Array | undefined): void {
    const old = this.body(row);
    if (this.ownsBody[row] === 1 && data?.length === old.data.length && owner === undefined) {
      old.data.set(data);
      return;
    }
    const body = {
      data: this.copyOf(data ?? old.data),
      owner: owner === undefined ? old.owner : this.copyOf(owner),
      executable: old.executable,
    };
    this.bodies[row] = isPlainBody(body) ? PLAIN_BODY : body;
    this.ownsBody[row] = this.bodies[row] === body ? 1 : 0;
  }

  private copyOf(bytes: Uint8Array): Uint8Array {
    const start = this.slabUsed;
    if (bytes.length > SLAB_BYTES - start) return new Uint8Array(bytes);
    // A copy to shared memory goes byte by byte unless both ends are aligned alike.
    this.slabUsed += (bytes.length + 7) & ~7;
    const copy = new Uint8Array(this.slab, start, bytes.length);
    copy.set(bytes);
    return copy;
  }

  private markWritten(row: Row): void {
    this.versions[row]++;
    this.changed[row] = 1;
  }

  private isUsed(cell: number): boolean {
    const row = this.index[cell];
    return row < this.size && this.cells[row] === cell;
  }

  private cellOf(entry: AccountEntry): number {
    let cell = Math.imul(entry, 0x9e3779b1) >>> (32 - INDEX_BITS);
    while (this.isUsed(cell) && this.entries[this.index[cell]] !== entry) cell = (cell + 1) % 2 ** INDEX_BITS;
    return cell;
  }
}

function isPlainBody({ data, owner, executable }: AccountBody): boolean {
  return data.length === 0 && !executable && owner.every((byte) => byte === 0);
}
