// What can be subscribed to. A topic is polled each time a slot ends.

import { Address, decodeBase58, encodeBase58 } from "#bindings";
import type { Chain } from "../chain.js";
import { AccountEncoder } from "../encoding/account-encoder.js";
import { readFilters } from "../encoding/account-filters.js";
import { inContext } from "../encoding/context.js";
import { mentions } from "../encoding/mentions.js";
import { invalidParams } from "../protocol/errors.js";
import type { Param } from "../protocol/params.js";

export interface Topic {
  /** The results to send for the slot that has just ended. */
  poll(slot: number): unknown[];
  /** It ends with its first result, and is also polled soon after subscribing. */
  readonly once?: boolean;
  /** Polling it takes time in proportion to the block. */
  readonly wide?: boolean;
}

/** How a closed account is reported. */
const NO_ACCOUNT = {
  lamports: 0n,
  data: new Uint8Array(0),
  owner: Address.SYSTEM_PROGRAM,
  executable: false,
  rentEpoch: 0n,
};

/** Base58 cannot carry every account, and a notification has no way to say so. */
function encoderOf(config: Param): AccountEncoder {
  config.get("commitment").commitment();
  const encoder = new AccountEncoder(config, "base64");
  if (encoder.encoding === "binary" || encoder.encoding === "base58")
    throw config.get("encoding").mustBe("base64 or jsonParsed in a subscription");
  return encoder;
}

/** Which transactions a `logsSubscribe` wants: those that name a key, or those that do not. */
function logsFilter(filter: Param): { key?: Uint8Array; wanted: boolean } {
  if (filter.value === "allWithVotes") return { wanted: true };
  if (filter.value === "all") return { key: decodeBase58(Address.VOTE_PROGRAM), wanted: false };
  const addresses = filter.get("mentions").items(Number.POSITIVE_INFINITY);
  if (addresses.length !== 1) throw invalidParams("Invalid Request: Only 1 address supported");
  return { key: decodeBase58(addresses[0].address()), wanted: true };
}

/** By the name that comes before "Subscribe", "Unsubscribe" and "Notification". */
export function topicsOf(chain: Chain): Record<string, (...params: Param[]) => Topic> {
  const { history, confirmed } = chain;
  return {
    slot: () => ({ poll: (slot) => [{ parent: slot, root: slot, slot: slot + 1 }] }),
    root: () => ({ poll: (slot) => [slot] }),
    slotsUpdates: () => ({
      poll(slot) {
        const timestamp = Date.now();
        const ended = ["completed", "root"].map((type) => ({ type, slot, timestamp }));
        return [...ended, { type: "createdBank", slot: slot + 1, parent: slot, timestamp }];
      },
    }),

    signature(text, config) {
      const signature = text.signature();
      config.get("commitment").commitment();
      const poll = (slot: number): unknown[] => {
        const number = history.find(signature);
        if (number < 0 || history.slot(number) > slot) return [];
        return [inContext(history.slot(number), { err: history.error(number) })];
      };
      return { poll, once: true };
    },

    account(text, config) {
      const [address, encoder] = [text.address(), encoderOf(config)];
      const current = (): unknown => encoder.one(confirmed.account(address) ?? NO_ACCOUNT, confirmed);
      return { poll: (slot) => (chain.hasChanged(address) ? [inContext(slot, current())] : []) };
    },

    program(text, config) {
      const [owner, encoder, filter] = [text.address(), encoderOf(config), readFilters(config)];
      const poll = (slot: number): unknown[] =>
        chain
          .changesOwnedBy(owner, filter)
          .map(([pubkey, account]) => inContext(slot, { pubkey, account: encoder.one(account, confirmed) }));
      return { poll, wide: true };
    },

    logs(filter, config) {
      const { key, wanted } = logsFilter(filter);
      config.get("commitment").commitment();
      const poll = (slot: number): unknown[] => {
        const results: unknown[] = [];
        for (
          let number = Math.max(history.firstComplete, history.firstFrom(slot));
          number < history.count;
          number++
        ) {
          if (key !== undefined && mentions(history, number, key) !== wanted) continue;
          const signature = encodeBase58(history.signature(number));
          results.push(
            inContext(slot, { signature, err: history.error(number), logs: history.execution(number).logs }),
          );
        }
        return results;
      };
      return { poll, wide: true };
    },
  };
}
