import {
  encodeBase58,
  type FailureEvidence,
  KEY_SIZE,
  type LookupTableSource,
  MAX_ACCOUNT_LOCKS,
  MAX_KEYS,
  Reason,
  resolveLookups,
  SIGNATURE_SIZE,
  TransactionCost,
  TransactionView,
  writeBase58,
} from "#bindings";
import { viewOf } from "../bank/addresses.js";
import { hashMessage, MESSAGE_HASH_WORDS } from "../bank/status-cache.js";
import { type ExecutionOutput, SIGNATURE_TEXT_BYTES } from "../control/commit-log.js";
import { MetaFlags, type TransactionMeta } from "../control/transaction-meta.js";
import type { Verifier } from "../signatures/verifier.js";
import type { WorkingSet } from "./working-set.js";

/** A worker's state for one transaction of a batch. Reused from batch to batch. */
export class LoadedTransaction {
  readonly view = new TransactionView();
  readonly cost = new TransactionCost();
  readonly messageHash = new Int32Array(MESSAGE_HASH_WORDS);
  readonly lookedUp = new Uint8Array(MAX_KEYS * KEY_SIZE);
  /** Each key's row in the working set. */
  readonly rows = new Int32Array(MAX_ACCOUNT_LOCKS);
  /** The buffer that holds the wire bytes. */
  source = viewOf(this.lookedUp);
  /** Why it is left out; 0 while it may still be included. */
  reason = 0;
  wantsLogs = false;
  alreadyIncluded = false;
  /** Its signatures have not been verified, or are invalid. */
  isUnverified = false;
  /** The key of the nonce account that replaces its blockhash, or -1. */
  nonceKey = -1;

  // What the executor found. `details` is set if it failed, or if logs are wanted.
  computeUnits = 0;
  costUnits = 0;
  loadedBytes = 0;
  /** A `CompileOutcome`. */
  compileOutcome = 0;
  details: ExecutionOutput | undefined = undefined;
  /** The details, if the commit log is to carry them. */
  failureText: string | undefined = undefined;

  readonly signatureText = new Int32Array(SIGNATURE_TEXT_BYTES / 4);
  signatureTextStart = SIGNATURE_TEXT_BYTES;
  private readonly signatureCharacters = new Uint8Array(this.signatureText.buffer);
  private meta: TransactionMeta | undefined = undefined;
  private readonly lookedUpView = this.source;

  get failed(): boolean {
    return this.details !== undefined && this.details.err !== null;
  }

  /**
   * Records what it used. A chain's `computeUnitLimit` can let it use more than it asked for, and the block has reserved
   * no room for that, so it is not charged.
   */
  setUsage(computeUnits: number, loadedBytes: number): void {
    const { cost } = this;
    this.computeUnits = computeUnits;
    this.loadedBytes = Math.min(loadedBytes, cost.loadedDataLimit);
    this.costUnits = cost.actualCost(Math.min(computeUnits, cost.computeUnitLimit), this.loadedBytes);
  }

  /** Sanitises the transaction. Returns 0 or a `Reason`. */
  parse(bytes: Uint8Array, source: DataView, offset: number, length: number, meta?: TransactionMeta): number {
    this.source = source;
    this.meta = meta;
    this.computeUnits = this.costUnits = this.compileOutcome = 0;
    this.details = undefined;
    this.nonceKey = -1;
    this.isUnverified = false;
    this.wantsLogs = meta !== undefined && (meta.flags(offset) & MetaFlags.WANTS_LOGS) !== 0;
    return this.view.parse(bytes, offset, length);
  }

  /** Checks the signatures, unless that is done. If one is invalid, sets `reason` and returns false. */
  verify(verifier: Verifier | undefined): boolean {
    if (!this.isUnverified) return true;
    this.isUnverified = verifier?.verifyTransaction(this.view) !== true;
    if (this.isUnverified) this.reason = Reason.SIGNATURE_FAILURE;
    return !this.isUnverified;
  }

  /** Encodes the signature for the commit log, if the host has asked for that. */
  encodeSignature(): void {
    const { view } = this;
    const isWanted =
      this.meta !== undefined && (this.meta.flags(view.offset) & MetaFlags.WANTS_SIGNATURE_TEXT) !== 0;
    this.signatureTextStart = isWanted
      ? writeBase58(view.bytes, view.signaturesOffset, SIGNATURE_SIZE, this.signatureCharacters)
      : SIGNATURE_TEXT_BYTES;
  }

  loadMessageHash(): void {
    const { meta, view } = this;
    const at = meta?.hashAt(view.offset) ?? 0;
    if (meta === undefined || meta.words[at] === 0) {
      hashMessage(view, this.messageHash, 0);
      return;
    }
    for (let i = 0; i < MESSAGE_HASH_WORDS; i++) this.messageHash[i] = meta.words[at + i];
  }

  /** Fills `lookedUp`, from the tables or from what was recorded. Needs the bank's lock. Returns 0 or a `Reason`. */
  lookUp(slot: number, tables: LookupTableSource): number {
    const { view } = this;
    view.minDeactivationSlot = Number.POSITIVE_INFINITY;
    if (view.lookupCount === 0) return Reason.NONE;
    const recorded = this.meta?.lookedUp(view.offset) ?? 0;
    if (recorded === 0) {
      const reason = resolveLookups(view, slot, tables, this.lookedUp, 0);
      if (reason !== 0) this.meta?.setLookupFault(view.offset, reason);
      return reason;
    }
    this.lookedUp.set(view.bytes.subarray(recorded, recorded + view.lookedUpCount * KEY_SIZE));
    return Reason.NONE;
  }

  /** Brings its rows up to date. */
  refreshAccounts(accounts: WorkingSet): void {
    for (let key = 0; key < this.view.keyCount; key++) accounts.refresh(this.rows[key]);
  }

  /** The buffer in which `view.keyOffset(key)` lies. */
  keySource(key: number): DataView {
    return key < this.view.staticKeyCount ? this.source : this.lookedUpView;
  }

  address(key: number): string {
    return encodeBase58(this.view.keyBytes(key), this.view.keyOffset(key), KEY_SIZE);
  }

  addresses(): string[] {
    return Array.from({ length: this.view.keyCount }, (_, key) => this.address(key));
  }

  /** What `attributeFailure` needs to know of the transaction itself. */
  evidence(): Pick<FailureEvidence, "accountKeys" | "instructions"> {
    const instructions = Array.from({ length: this.view.instructionCount }, (_, instruction) => ({
      programIdIndex: this.view.programIndex(instruction),
    }));
    return { accountKeys: this.addresses(), instructions };
  }
}
