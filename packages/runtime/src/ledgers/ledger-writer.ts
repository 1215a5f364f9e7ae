import type { Account } from "#bindings";
import {
  formatAccount,
  formatBlockEnd,
  formatHeader,
  formatSlot,
  formatTransaction,
  type TextOutput,
  TransactionsHash,
} from "#ledger";
import type { Bank, Block } from "#worker";
import type { Observer } from "../results/observer.js";
import type { Outcome } from "../results/outcome.js";

/** Writes the ledger that an engine produces. A slot in which nothing happened leaves no record. */
export class LedgerWriter implements Observer {
  private readonly transactions = new TransactionsHash();
  private isInBlock = false;

  constructor(private readonly output: TextOutput) {}

  /** Writes the header and the starting accounts. Call it before anything has run, unless continuing a ledger. */
  start(bank: Bank, sigverify: boolean, served = false): void {
    const { slot, blockhashes, leader, limits, anyBlockhash } = bank.genesis;
    this.output.write(
      formatHeader({ slot, blockhashes: [...blockhashes], leader, limits, anyBlockhash, sigverify, served }),
    );
    for (const [address, account] of bank.accounts()) this.output.write(formatAccount(address, account));
  }

  outcome({ reason, slot, bytes, offset, length }: Outcome): void {
    if (reason !== 0) return;
    this.openBlock(slot);
    this.transactions.add(bytes, offset, length);
    this.output.write(formatTransaction(bytes, offset, length));
  }

  account(address: string, account: Account, slot: number): void {
    this.openBlock(slot);
    this.output.write(formatAccount(address, account));
  }

  block({ slot, blockhash }: Block, bank: Bank): void {
    if (!this.isInBlock) return;
    this.isInBlock = false;
    const transactionsHash = this.transactions.finish();
    this.output.write(formatBlockEnd({ slot, blockhash, stateHash: bank.stateHash(), transactionsHash }));
  }

  private openBlock(slot: number): void {
    if (!this.isInBlock) this.output.write(formatSlot(slot));
    this.isInBlock = true;
  }
}
