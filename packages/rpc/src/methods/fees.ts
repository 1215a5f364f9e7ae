import { decodeBase58, KnownProgram, sameKey, TransactionCost, TransactionView } from "#bindings";
import type { Chain } from "../chain.js";
import { lookedUpKeys } from "../encoding/decoded-transaction.js";
import type { Methods } from "../protocol/json-rpc.js";
import { Limit } from "../protocol/limits.js";

const SET_UNIT_PRICE = 3;
const RECENT_SLOTS = 150;
const MICRO_LAMPORTS = 1_000_000;

export function feeMethods(chain: Chain): Methods {
  const { history } = chain;
  const view = new TransactionView();
  const cost = new TransactionCost();

  /** In micro-lamports for a compute unit. A v1 transaction states a whole fee instead. */
  function priceOf(wire: Buffer): number {
    if (view.version === 1) {
      cost.compute(view);
      return Math.floor((cost.priorityFee * MICRO_LAMPORTS) / Math.max(1, cost.computeUnitLimit));
    }
    for (let instruction = 0; instruction < view.instructionCount; instruction++) {
      const data = view.dataOffset(instruction);
      if (view.program(instruction) === KnownProgram.COMPUTE_BUDGET && wire[data] === SET_UNIT_PRICE)
        return Number(wire.readBigUInt64LE(data + 1));
    }
    return 0;
  }

  function writes(key: Uint8Array): boolean {
    for (let at = 0; at < view.keyCount; at++)
      if (view.isWritable(at) && sameKey(view.keyBytes(at), view.keyOffset(at), key, 0)) return true;
    return false;
  }

  /** The lowest price in the block or, if higher, the lowest that a writer of one of `keys` paid. */
  function feeOf(slot: number, keys: Uint8Array[]): number {
    let lowest = Number.POSITIVE_INFINITY;
    const lowestByKey = keys.map(() => lowest);
    for (let number = history.firstFrom(slot), end = history.firstFrom(slot + 1); number < end; number++) {
      const wire = history.wire(number);
      view.parse(wire);
      if (view.isSimpleVote) continue;
      const price = priceOf(wire);
      lowest = Math.min(lowest, price);
      if (keys.length === 0) continue;
      view.resolve(view.lookedUpCount > 0 ? lookedUpKeys(history.execution(number).meta) : undefined);
      for (const [at, key] of keys.entries())
        if (price < lowestByKey[at] && writes(key)) lowestByKey[at] = price;
    }
    return Math.max(0, ...[lowest, ...lowestByKey].filter(Number.isFinite));
  }

  return {
    getRecentPrioritizationFees(addresses) {
      const keys =
        addresses.optional?.items(Limit.LOCKED_ACCOUNTS).map((address) => decodeBase58(address.address())) ??
        [];
      const fees: object[] = [];
      for (
        let slot = Math.max(chain.firstAvailableSlot, chain.openSlot - RECENT_SLOTS);
        slot < chain.openSlot;
        slot++
      )
        fees.push({ slot, prioritizationFee: feeOf(slot, keys) });
      return fees;
    },
  };
}
