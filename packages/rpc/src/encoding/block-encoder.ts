import { encodeBase58 } from "#bindings";
import type { Chain } from "../chain.js";
import type { Param } from "../protocol/params.js";
import type { TransactionEncoder } from "./transaction-encoder.js";

export const range = (from: number, to: number): number[] =>
  Array.from({ length: Math.max(0, to - from) }, (_, at) => from + at);

/** The numbers in the history of a block's transactions. */
export const transactionsOf = ({ history }: Chain, slot: number): number[] =>
  range(Math.max(history.firstComplete, history.firstFrom(slot)), history.firstFrom(slot + 1));

/** Prints blocks as a configuration's `transactionDetails` asks. */
export class BlockEncoder {
  private readonly details: "full" | "accounts" | "signatures" | "none";

  constructor(
    private readonly chain: Chain,
    config: Param,
    private readonly transactions: TransactionEncoder,
    private readonly withRewards: boolean,
  ) {
    this.details = config.get("transactionDetails").oneOf("full", "accounts", "signatures", "none");
  }

  encode(slot: number, numbers = transactionsOf(this.chain, slot)): object {
    const { chain, details, withRewards } = this;
    const form = { accountsOnly: details === "accounts", withRewards };
    const hasTransactions = details === "full" || details === "accounts";
    return {
      blockhash: chain.blockhash(slot),
      previousBlockhash: chain.blockhash(slot - 1),
      parentSlot: Math.max(0, slot - 1),
      blockHeight: slot,
      blockTime: chain.blockTime(slot),
      // What a ledger's leader was paid is not kept, so nothing is said of it.
      rewards: withRewards && chain.genesis.leader === undefined ? [] : undefined,
      transactions: hasTransactions
        ? numbers.map((number) => this.transactions.encode(number, form))
        : undefined,
      signatures:
        details === "signatures"
          ? numbers.map((number) => encodeBase58(chain.history.signature(number)))
          : undefined,
    };
  }
}
