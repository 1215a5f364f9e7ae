import { decodeBase58 } from "#bindings";
import type { Chain } from "../chain.js";
import { BlockEncoder, range } from "../encoding/block-encoder.js";
import { inContext, requireConfirmed, slotOf } from "../encoding/context.js";
import { DecodedTransaction } from "../encoding/decoded-transaction.js";
import { mentions } from "../encoding/mentions.js";
import { statusOf, TransactionEncoder } from "../encoding/transaction-encoder.js";
import { invalidParams, RpcError, RpcErrorCode } from "../protocol/errors.js";
import type { Methods } from "../protocol/json-rpc.js";
import { Limit } from "../protocol/limits.js";
import { Param } from "../protocol/params.js";

/** Older clients give an encoding in place of the configuration. */
const configOf = (given: Param): Param =>
  typeof given.value === "string" ? new Param({ encoding: given.value }, "the configuration") : given;

/** Throws unless `slot` has ended, and is `first` or later. */
export function requireBlock(chain: Chain, slot: bigint, first: number): void {
  if (slot > chain.confirmed.slot)
    throw new RpcError(RpcErrorCode.BLOCK_NOT_AVAILABLE, `Block not available for slot ${slot}`);
  if (slot >= first) return;
  const message = `Block ${slot} cleaned up, does not exist on node. First available block: ${first}`;
  throw new RpcError(RpcErrorCode.BLOCK_CLEANED_UP, message);
}

export function historyMethods(chain: Chain): Methods {
  const { history } = chain;

  /** In the block, from 0. */
  const indexOf = (number: number): number => number - history.firstFrom(history.slot(number));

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
      transactionIndex: indexOf(number),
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

    async getTransaction(signature, given) {
      const config = configOf(given);
      requireConfirmed(chain, config);
      const encoder = await TransactionEncoder.of(chain, config);
      const number = history.find(signature.signature());
      if (number < history.firstComplete || history.slot(number) > chain.confirmed.slot) return null;
      const slot = history.slot(number);
      return {
        slot,
        blockTime: chain.blockTime(slot),
        transactionIndex: indexOf(number),
        ...encoder.encode(number),
      };
    },

    getSignaturesForAddress(address, config) {
      requireConfirmed(chain, config);
      const key = decodeBase58(address.address());
      const most = Limit.SIGNATURES_FOR_ADDRESS;
      const limit = config.get("limit").optional?.limit(most, 1) ?? most;
      const end = Math.min(history.firstFrom(chain.openSlot), boundOf(config.get("before")) ?? history.count);
      const first = Math.max(history.firstComplete, (boundOf(config.get("until")) ?? -1) + 1);
      const found: object[] = [];
      for (let number = end - 1; number >= first && found.length < limit; number--)
        if (mentions(history, number, key)) found.push(listed(number));
      return found;
    },

    getTransactionCount: (config) => history.firstFrom(slotOf(chain, config) + 1),

    async getBlock(slot, given) {
      const config = configOf(given);
      requireConfirmed(chain, config);
      const withRewards = config.get("rewards").optional?.flag() ?? true;
      const encoder = new BlockEncoder(
        chain,
        config,
        await TransactionEncoder.of(chain, config),
        withRewards,
      );
      requireBlock(chain, slot.u64(), chain.firstAvailableSlot);
      return encoder.encode(slot.large());
    },

    getBlocks(start, second, third) {
      const [end, config] =
        typeof second.value === "object" && second.optional ? [undefined, second] : [second.optional, third];
      requireConfirmed(chain, config);
      const first = start.large();
      const last = Math.min(chain.confirmed.slot, end?.large() ?? first + Limit.BLOCK_RANGE);
      if (last - first > Limit.BLOCK_RANGE)
        throw invalidParams(`Slot range too large; max ${Limit.BLOCK_RANGE}`);
      return range(Math.max(first, chain.firstAvailableSlot), last + 1);
    },

    getBlocksWithLimit(start, limit, config) {
      requireConfirmed(chain, config);
      if (limit.large() > Limit.BLOCK_RANGE) throw invalidParams(`Limit too large; max ${Limit.BLOCK_RANGE}`);
      const first = Math.max(start.large(), chain.firstAvailableSlot);
      return range(first, Math.min(chain.confirmed.slot + 1, first + limit.large()));
    },

    getBlockTime(slot) {
      if (slot.large() !== chain.openSlot) requireBlock(chain, slot.u64(), chain.genesis.slot);
      return chain.blockTime(slot.large());
    },

    getFirstAvailableBlock: () => chain.firstAvailableSlot,
    minimumLedgerSlot: () => chain.firstAvailableSlot,
  };
}
