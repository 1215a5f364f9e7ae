// The peer: one LiteSVM, fed through its native class, which takes wire bytes and is the fastest way to use it.

import { createRequire } from "node:module";
import { setImmediate } from "node:timers/promises";
import type * as Native from "litesvm/dist/internal.js";
import { type Account, decodeBase58 } from "#bindings";

const litesvm = createRequire(import.meta.url)("litesvm/dist/internal.js") as typeof Native;

/** Its results are freed only when the event loop turns, and it slows down if they pile up. */
const CALLS_PER_TURN = 1000;

/** The keys of a ledger's line that the peers read. */
export interface LedgerLine {
  pubkey?: string;
  account?: { lamports: number; data: [string, "base64"]; owner: string; executable: boolean };
  program?: string;
  elf?: string;
  transaction?: string;
  slot?: number;
}

export class SerialLiteSvm {
  readonly svm = new litesvm.LiteSvm();
  private calls = 0;

  constructor(sigverify: boolean) {
    this.svm.setSigverify(sigverify);
    // Node cannot tell it which blockhashes are valid.
    this.svm.setBlockhashCheck(false);
    // Nor does it need to look for duplicates.
    this.svm.setTransactionHistory(0n);
  }

  setAccount(address: string, { lamports, data, owner, executable, rentEpoch }: Account): void {
    const account = new litesvm.Account(lamports, data, decodeBase58(owner), executable, rentEpoch);
    this.svm.setAccount(decodeBase58(address), account);
  }

  /** Sets the account or the program that the line holds, if any. */
  load({ pubkey, account, program, elf }: LedgerLine): void {
    if (pubkey && account) {
      const data = Buffer.from(account.data[0], "base64");
      this.setAccount(pubkey, {
        ...account,
        data,
        lamports: BigInt(account.lamports),
        rentEpoch: 2n ** 64n - 1n,
      });
    }
    if (program && elf) this.svm.addProgram(decodeBase58(program), Buffer.from(elf, "base64"));
  }

  /** Returns whether it succeeded. */
  send(bytes: Uint8Array): boolean {
    return !(this.svm.sendVersionedTransaction(bytes) instanceof litesvm.FailedTransactionMetadata);
  }

  /** Call after each `send`, and await what it gives. */
  turn(): Promise<void> | undefined {
    return ++this.calls % CALLS_PER_TURN === 0 ? setImmediate() : undefined;
  }
}
