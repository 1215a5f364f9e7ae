import { type Account, type BlockLimits, codedError, rangeError } from "#bindings";
import {
  type AccountInput,
  type AddressInput,
  addressText,
  type Bank,
  type Block,
  type KitAccount,
  readAccountInput,
  requireSettable,
  type WorkerOptions,
} from "#worker";
import { BankLayer } from "./bank-layer.js";
import type { ReplayError } from "./replay-error.js";

/**
 * One chain of blocks, with its own state of the accounts. While a scheduler has transactions running on it, only
 * `keep` and `discard` may be called; after an abort, only `discard`.
 */
export interface Fork {
  /** The slot that is being replayed, or else the first that can be. */
  readonly slot: number;
  /** The latest blockhash that a transaction of `slot` can name. */
  readonly blockhash: string;
  /** Null if there is no such account. Built-in programs and sysvars are not listed. */
  getAccount(address: AddressInput): Account | null;
  /** Creates or replaces an account on this fork. */
  setAccount(address: AddressInput, account: AccountInput | KitAccount): void;
  /** The hash of all accounts, as ledgers record it. */
  stateHash(): string;
  /** A child that starts as a copy of this fork, between blocks. Neither sees what the other does afterwards. */
  fork(): Fork;
  /** Makes this fork the root: discards its ancestors, and their descendants other than its own. */
  keep(): void;
  /** Discards this fork and its descendants. A scheduler that is running on one of them aborts. */
  discard(): void;
}

/** The scheduler that is replaying a block on a fork. */
export interface ForkHolder {
  /** True from the scheduling of a transaction until a pause has found it finished. */
  readonly isRunning: boolean;
  cancel(cause: unknown): void;
}

export class BankFork implements Fork {
  /** The block that was closed last. */
  lastBlock: Block | undefined = undefined;
  /** That of its pool, which decides what accounts can be set. */
  executor: WorkerOptions["executor"] = this.parent?.executor;
  private holder: ForkHolder | undefined = undefined;
  private readonly children = new Set<BankFork>();

  /** The top layer, or why there no longer is one. */
  private state: BankLayer | Error;

  constructor(
    start: Bank | BankLayer,
    private parent?: BankFork,
  ) {
    this.state = start instanceof BankLayer ? start : new BankLayer(start);
  }

  /** Forking replaces it. */
  get bank(): Bank {
    return this.layer.bank;
  }

  get limits(): BlockLimits {
    return this.bank.genesis.limits;
  }

  get slot(): number {
    return this.bank.slot;
  }

  get blockhash(): string {
    return this.bank.latestBlockhash;
  }

  getAccount(address: AddressInput): Account | null {
    return this.pausedBank().getAccount(addressText(address));
  }

  setAccount(address: AddressInput, account: AccountInput | KitAccount): void {
    const text = addressText(address);
    const checked = readAccountInput(text, account);
    requireSettable([[text, checked]], this);
    this.pausedBank().setAccount(text, checked);
  }

  stateHash(): string {
    return this.pausedBank().stateHash();
  }

  fork(): BankFork {
    this.bankBetweenBlocks();
    const [own, other] = this.layer.split();
    this.state = own;
    const child = new BankFork(other, this);
    this.children.add(child);
    return child;
  }

  keep(): void {
    if (this.state instanceof Error) throw this.state;
    let root = this.parent;
    while (root?.parent) root = root.parent;
    this.detach();
    root?.discard();
  }

  discard(): void {
    const discarded = codedError("ERR_CLOSED", "the fork was discarded");
    this.detach();
    const family: BankFork[] = [this];
    for (const fork of family) {
      family.push(...fork.children);
      fork.holder?.cancel(discarded);
      // An aborted fork's layers are never reused, since its workers may still be using them.
      if (fork.state instanceof BankLayer) fork.state.release();
      fork.state = discarded;
      fork.detach();
    }
  }

  /** Throws if the fork cannot have a block in `slot` now. Follow it with `closeBlock`, `markDead`, or both. */
  openBlock(slot: number, holder: ForkHolder): void {
    const bank = this.bankBetweenBlocks();
    if (!Number.isSafeInteger(slot) || slot < bank.slot || slot === Number.MAX_SAFE_INTEGER) {
      throw rangeError(`slot must be a whole number of ${bank.slot} or more on this fork, not ${slot}`);
    }
    if (slot > bank.slot) bank.advanceTo(slot);
    this.holder = holder;
  }

  closeBlock(): Block {
    this.holder = undefined;
    this.lastBlock = this.bank.advanceTo(this.slot + 1);
    return this.lastBlock;
  }

  /** The fork holds part of an invalid block, and can no longer be used. */
  markDead(error: ReplayError): void {
    this.holder = undefined;
    this.state = codedError(
      "ERR_INVALID_STATE",
      `the fork cannot be used after an abort (${error.message})`,
      { cause: error },
    );
  }

  private get layer(): BankLayer {
    if (this.state instanceof Error) throw this.state;
    return this.state;
  }

  private detach(): void {
    this.parent?.children.delete(this);
    this.parent = undefined;
  }

  private pausedBank(): Bank {
    if (!this.holder?.isRunning) return this.bank;
    throw codedError(
      "ERR_INVALID_STATE",
      "transactions are running on the fork; await its scheduler's pauseForRecentBlockhash()",
    );
  }

  private bankBetweenBlocks(): Bank {
    if (this.holder === undefined) return this.bank;
    throw codedError(
      "ERR_INVALID_STATE",
      `slot ${this.slot} of the fork is still open; await its scheduler's waitForTermination()`,
    );
  }
}
