import { decodeBase58, encodeBase58 } from "#bindings";
import type { Chain } from "../chain.js";
import { commitmentOf, inContext, slotOf } from "../encoding/context.js";
import { DecodedTransaction } from "../encoding/decoded-transaction.js";
import { mentions } from "../encoding/mentions.js";
import { statusOf, TransactionEncoder } from "../encoding/transaction-encoder.js";
import { invalidParams, RpcError, RpcErrorCode } from "../protocol/errors.js";
import type { Methods } from "../protocol/json-rpc.js";
import { Limit } from "../protocol/limits.js";
import { Param } from "../protocol/params.js";

const range = (from: number, to: number): number[] =>
  Array.from({ length: Math.max(0, to - from) }, (_, at) => from + at);

/** Older clients give an encoding in place of the configuration. */
const configOf = (given: Param): Param =>
  typeof given.value === "string" ? new Param({ encoding: given.value }, "the configuration") : given;

export function historyMethods(chain: Chain): Methods {
  const { history } = chain;

  function requireConfirmed(config: Param): void {
    if (commitmentOf(chain, config) === "processed")
      throw invalidParams("Method does not support commitment below `confirmed`");
  }

  function requireBlock(slot: number, first: number): void {
    if (slot > chain.confirmed.slot)
      throw new RpcError(RpcErrorCode.BLOCK_NOT_AVAILABLE, `Block not available for slot ${slot}`);
    if (slot >= first) return;
    const message = `Block ${slot} cleaned up, does not exist on node. First available block: ${first}`;
    throw new RpcError(RpcErrorCode.BLOCK_CLEANED_UP, message);
  }

  function statusOfSignature(signature: Param): object | null {
    const number = history.find(signature.signature());
    if (number < 0 || history.slot(number) > chain.confirmed.slot) return null;
    const [slot, err] = [history.slot(number), history.error(number)];
    return { slot, confirmations: null, err, status: statusOf(err), confirmationStatus: "finalized" };
  }

  /** The number of the transaction that bounds a listing, if one is named. */
  function boundOf(signature: Param): number | undefined {
    if (!signature.optional) return undefined;
    const number = history.find(signature.signature());
    if (number >= 0) return number;
    throw new RpcError(RpcErrorCode.FILTER_TRANSACTION_NOT_FOUND, `Transaction ${signature.value} not found`);
  }

  function listed(number: number): object {
    const slot = history.slot(number);
    const { signatures, memo } = new DecodedTransaction(history.wire(number), history.execution(number).meta);
    const blockTime = chain.blockTime(slot);
    return {
      signature: signatures[0],
      slot,
      err: history.error(number),
      memo,
      blockTime,
      confirmationStatus: "finalized",
    };
  }

  return {
    getSignatureStatuses(signatures, config) {
      config.get("searchTransactionHistory").flag();
      return inContext(
        slotOf(chain, config),
        signatures.items(Limit.SIGNATURE_STATUSES).map(statusOfSignature),
      );
    },

    getTransaction(signature, given) {
      const config = configOf(given);
      requireConfirmed(config);
      const encoder = new TransactionEncoder(chain, config);
      const number = history.find(signature.signature());
      if (number < history.firstComplete || history.slot(number) > chain.confirmed.slot) return null;
      const slot = history.slot(number);
      return { slot, blockTime: chain.blockTime(slot), ...encoder.encode(number) };
    },

    getSignaturesForAddress(address, config) {
      requireConfirmed(config);
      const key = decodeBase58(address.address());
      const most = Limit.SIGNATURES_FOR_ADDRESS;
      const limit = config.get("limit").optional?.integer(1, most) ?? most;
      const end = Math.min(history.firstFrom(chain.openSlot), boundOf(config.get("before")) ?? history.count);
      const first = Math.max(history.firstComplete, (boundOf(config.get("until")) ?? -1) + 1);
      const found: object[] = [];
      for (let number = end - 1; number >= first && found.length < limit; number--)
        if (mentions(history, number, key)) found.push(listed(number));
      return found;
    },

    getTransactionCount: (config) => history.firstFrom(slotOf(chain, config) + 1),

    getBlock(slotParam, given) {
      const [slot, config] = [slotParam.integer(), configOf(given)];
      requireConfirmed(config);
      const encoder = new TransactionEncoder(chain, config);
      const details = config.get("transactionDetails").oneOf("full", "accounts", "signatures", "none");
      // What a ledger's leader was paid is not kept, so nothing is said of it.
      const hasRewards =
        (config.get("rewards").optional?.flag() ?? true) && chain.genesis.leader === undefined;
      requireBlock(slot, chain.firstAvailableSlot);
      const numbers = range(history.firstFrom(slot), history.firstFrom(slot + 1));
      const hasTransactions = details === "full" || details === "accounts";
      return {
        blockhash: chain.blockhash(slot),
        previousBlockhash: chain.blockhash(slot - 1),
        parentSlot: Math.max(0, slot - 1),
        blockHeight: slot,
        blockTime: chain.blockTime(slot),
        rewards: hasRewards ? [] : undefined,
        transactions: hasTransactions
          ? numbers.map((number) => encoder.encode(number, details === "accounts"))
          : undefined,
        signatures:
          details === "signatures"
            ? numbers.map((number) => encodeBase58(history.signature(number)))
            : undefined,
      };
    },

    getBlocks(start, second, third) {
      const [end, config] =
        typeof second.value === "object" && second.optional ? [undefined, second] : [second.optional, third];
      requireConfirmed(config);
      const last = Math.min(chain.confirmed.slot, Number(end?.u64() ?? chain.confirmed.slot));
      if (last - start.integer() > Limit.BLOCK_RANGE)
        throw invalidParams(`Slot range too large; max ${Limit.BLOCK_RANGE}`);
      return range(Math.max(start.integer(), chain.firstAvailableSlot), last + 1);
    },

    getBlocksWithLimit(start, limit, config) {
      requireConfirmed(config);
      const first = Math.max(start.integer(), chain.firstAvailableSlot);
      return range(first, Math.min(chain.openSlot, first + limit.integer(0, Limit.BLOCK_RANGE)));
    },

    getBlockTime(slot) {
      if (slot.integer() !== chain.openSlot) requireBlock(slot.integer(), chain.genesis.slot);
      return chain.blockTime(slot.integer());
    },

    getFirstAvailableBlock: () => chain.firstAvailableSlot,
    minimumLedgerSlot: () => chain.firstAvailableSlot,
  };
}
