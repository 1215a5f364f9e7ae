// Generated workloads for a chain that is already running: accounts for its genesis, and transactions on demand.
import { writeFileSync } from "node:fs";
import { decodeBase58, encodeBase58, SIGNATURE_SIZE, signTransaction, TransactionView } from "#bindings";
import type { StateRecord } from "#ledger";
import { AccountSet, type Kind, ledgerRecords, Random, WORKLOADS, type WorkloadName } from "#pack";
import { type Ed25519, loadCurveTest, loadEd25519 } from "#worker";

export class Traffic {
  private amount = 0;

  private constructor(
    private readonly kinds: readonly Kind[],
    private readonly accounts: AccountSet,
    private readonly ed25519: Ed25519,
  ) {}

  /** With accounts for up to `transactions` in all. No two workloads share one. */
  static async create(workload: WorkloadName, transactions: number, wallets: number): Promise<Traffic> {
    const { kinds, noncesPerRound, ...rest } = WORKLOADS[workload];
    const nonces = noncesPerRound * Math.ceil(transactions / kinds.length);
    const ed25519 = await loadEd25519();
    const needs = { ...rest, transactions, wallets, nonces };
    const accounts = new AccountSet(needs, new Random(workload), ed25519, await loadCurveTest());
    return new Traffic(kinds, accounts, ed25519);
  }

  *genesis(): Generator<StateRecord> {
    for (const record of ledgerRecords(this.kinds, 0, this.accounts, this.ed25519))
      if (record.kind === "account" || record.kind === "program") yield { ...record, file: "", line: 0 };
  }

  /** The next `count` transactions, which take the workload's kinds in turn. */
  sign(count: number, blockhash: string): Uint8Array[] {
    const { kinds, accounts, ed25519 } = this;
    return Array.from({ length: count }, () => {
      const draft = kinds[this.amount % kinds.length](accounts, ++this.amount);
      return signTransaction(draft, decodeBase58(blockhash), ed25519);
    });
  }
}

export function signatureOf(transaction: Uint8Array): string {
  const view = new TransactionView();
  view.parse(transaction);
  return encodeBase58(transaction, view.signaturesOffset, SIGNATURE_SIZE);
}

/** As a list for `pack send`. */
export function writeTransactions(path: string, transactions: readonly Uint8Array[]): void {
  writeFileSync(path, transactions.map((bytes) => `${Buffer.from(bytes).toString("base64")}\n`).join(""));
}
