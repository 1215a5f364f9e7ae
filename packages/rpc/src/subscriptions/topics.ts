// What can be subscribed to. A topic is polled each time a slot ends.

import { Address, decodeBase58, encodeBase58 } from "#bindings";
import type { Chain } from "../chain.js";
import { AccountEncoder, NO_ACCOUNT } from "../encoding/account-encoder.js";
import { readFilters } from "../encoding/account-filters.js";
import { BlockEncoder, transactionsOf } from "../encoding/block-encoder.js";
import { requireConfirmed } from "../encoding/context.js";
import { mentions } from "../encoding/mentions.js";
import { hasRun, TransactionEncoder, UnsupportedVersion } from "../encoding/transaction-encoder.js";
import { invalidParams } from "../protocol/errors.js";
import type { Param } from "../protocol/params.js";

export interface Topic {
  /** The results to send for the slot that has just ended. */
  poll(slot: number): unknown[];
  /** It ends once it has had results, and is also polled soon after subscribing. */
  readonly once?: boolean;
  /** Polling it takes time in proportion to the block. */
  readonly wide?: boolean;
}

/** Unlike a reply's, this context has no `apiVersion`. */
const inContext = (slot: number, value: unknown): object => ({ context: { slot }, value });

function encoderOf(config: Param): Promise<AccountEncoder> {
  config.get("commitment").commitment();
  return AccountEncoder.of(config, "binary", { notifies: true });
}

async function blockTopic(chain: Chain, filter: Param, config: Param): Promise<Topic> {
  const key =
    filter.value === "all" ? undefined : decodeBase58(filter.get("mentionsAccountOrProgram").address());
  requireConfirmed(chain, config);
  const transactions = await TransactionEncoder.of(chain, config, "base64");
  const encoder = new BlockEncoder(chain, config, transactions, config.get("showRewards").flag());
  const poll = (slot: number): unknown[] => {
    const numbers = transactionsOf(chain, slot).filter(
      (number) => !key || mentions(chain.history, number, key),
    );
    if (key && numbers.length === 0) return [];
    try {
      return [inContext(slot, { slot, block: encoder.encode(slot, numbers), err: null })];
    } catch (error) {
      if (!(error instanceof UnsupportedVersion)) throw error;
      return [inContext(slot, { slot, block: null, err: { UnsupportedTransactionVersion: error.version } })];
    }
  };
  return { poll, wide: true };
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
export function topicsOf(chain: Chain): Record<string, (...params: Param[]) => Topic | Promise<Topic>> {
  const { history, confirmed } = chain;
  return {
    slot: () => ({ poll: (slot) => [{ parent: slot, root: slot, slot: slot + 1 }] }),
    root: () => ({ poll: (slot) => [slot] }),
    // These are the votes that a node hears by gossip, which this one does not speak.
    vote: () => ({ poll: () => [] }),
    block: (filter, config) => blockTopic(chain, filter, config),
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
      const tellsReceipt = config.get("enableReceivedNotification").flag();
      const subscribedIn = chain.openSlot;
      const poll = (slot: number): unknown[] => {
        const number = history.find(signature);
        if (number < 0 || history.slot(number) > slot) return [];
        const includedIn = history.slot(number);
        const received = tellsReceipt && includedIn >= subscribedIn ? ["receivedSignature"] : [];
        return [...received, { err: history.error(number) }].map((value) => inContext(includedIn, value));
      };
      return { poll, once: true };
    },

    async account(text, config) {
      const [address, encoder] = [text.address(), await encoderOf(config)];
      const current = (): unknown =>
        encoder.one(address, confirmed.account(address) ?? NO_ACCOUNT, confirmed);
      return { poll: (slot) => (chain.hasChanged(address) ? [inContext(slot, current())] : []) };
    },

    async program(text, config) {
      const [owner, encoder, filter] = [text.address(), await encoderOf(config), readFilters(config)];
      const poll = (slot: number): unknown[] =>
        chain
          .changesOwnedBy(owner, filter)
          .flatMap((changed) => encoder.entry(changed, confirmed) ?? [])
          .map((entry) => inContext(slot, entry));
      return { poll, wide: true };
    },

    logs(filter, config) {
      const { key, wanted } = logsFilter(filter);
      config.get("commitment").commitment();
      const poll = (slot: number): unknown[] => {
        const results: unknown[] = [];
        for (const number of transactionsOf(chain, slot)) {
          if (!hasRun(history.error(number))) continue;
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
