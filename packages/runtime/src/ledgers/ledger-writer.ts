import { type Account, Address } from "#bindings";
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
  /** What real time has made of the Clock account since the last block that was written. */
  private unwrittenClock: Account | undefined = undefined;

  constructor(private readonly output: TextOutput) {}

  /** Writes the header and the starting accounts. Call it before anything has run, unless continuing a ledger. */
  start(bank: Bank, sigverify: boolean, served = false): void {
    const { genesis } = bank;
    this.output.write(formatHeader({ ...genesis, blockhashes: [...genesis.blockhashes], sigverify, served }));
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

  clock(account: Account): void {
    this.unwrittenClock = account;
  }

  block({ slot, blockhash }: Block, bank: Bank): void {
    if (!this.isInBlock) return;
    this.isInBlock = false;
    const transactionsHash = this.transactions.finish();
    this.output.write(formatBlockEnd({ slot, blockhash, stateHash: bank.stateHash(), transactionsHash }));
  }

  private openBlock(slot: number): void {
    if (this.isInBlock) return;
    this.isInBlock = true;
    this.output.write(formatSlot(slot));
    if (this.unwrittenClock) this.output.write(formatAccount(Address.CLOCK_SYSVAR, this.unwrittenClock));
    this.unwrittenClock = undefined;
  }
}
