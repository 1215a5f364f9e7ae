import { Reason } from "#bindings";
import type { ResultReader, WorkerHost } from "#worker";
import type { HostingChain } from "../external/hosting-chain.js";
import type { AccountLoader } from "./held-transactions.js";
import { flagsOf } from "./ingress.js";
import type { PendingTransactions, Ticket } from "./pending-transactions.js";

export interface HostingOptions {
  /** The slots that an external scheduler is told to be ours; by default all. The built-in pack fills every slot. */
  isLeader?: (slot: number) => boolean;
  /** Attached to each transaction that an external scheduler brings itself. */
  ticket?: Ticket;
}

/** Any serial marks a transaction as unverified; only the queue of a direct pool tells one from another. */
const ANY_SERIAL = 1;

/** Lets an external scheduler's own transactions in, past the verification stage. The worker checks the signatures. */
export function hostingChain(
  host: WorkerHost,
  pending: PendingTransactions,
  options: HostingOptions & { sigverify?: unknown; loader(): AccountLoader | undefined },
): HostingChain {
  const { isLeader, ticket = {}, sigverify = true } = options;
  const { meta } = host.results as ResultReader;
  return {
    isLeader,
    prepare(offset, length) {
      meta.start(offset, flagsOf(ticket));
      meta.setRecorded(offset, -1, -1, 0);
      if (sigverify) meta.markUnverified(offset, ANY_SERIAL);
      const loader = options.loader();
      if (loader === undefined) return Reason.NONE;
      const bytes = host.session.arena.bytes.slice(offset, offset + length);
      if (loader.hasAccountsOf(bytes)) return Reason.NONE;
      // After a failed fetch, the scheduler's next try fetches again.
      loader.loadAccountsOf(bytes).catch(() => {});
      return Reason.BANK_NOT_AVAILABLE;
    },
    open: (offset, length) => pending.open(offset, length, ticket),
    withdraw: (offset) => pending.withdraw(offset),
    refuse: (bytes, reason) => pending.refuse(bytes, reason, ticket),
  };
}
