import { isDeepStrictEqual } from "node:util";
import {
  type BlockLimits,
  type ChainParameters,
  changedParameters,
  MAINNET_ENTRY_BYTES,
  PARAMETER_NAMES,
} from "#bindings";
import { type Batches, InputError, type InputRecord, type LedgerHeader } from "#ledger";
import type { Bank, WorkerOptions } from "#worker";
import { Feed } from "../ledgers/feed.js";
import { type LedgerReplayOptions, replayLedger } from "../replay/replay-ledger.js";
import type { History, Inclusion } from "./history.js";

/** The rules that the caller asks for, which must agree with those of the ledger. */
export interface RequestedRules {
  limits: Partial<BlockLimits>;
  chain?: ChainParameters;
  anyBlockhash?: boolean;
  /** The caller will append to this ledger without checking signatures. */
  appendsUnverified?: boolean;
}

/** Blocks made under other rules than the header's would not verify. */
function requireSameRules(header: InputRecord & LedgerHeader, rules: RequestedRules): void {
  const differs = (name: keyof BlockLimits): boolean =>
    name in rules.limits && rules.limits[name] !== (header.limits?.[name] ?? MAINNET_ENTRY_BYTES);
  const conflicts = Object.entries({
    "--block-cost-limit": differs("blockCost"),
    "--account-cost-limit": differs("accountCost"),
    "--allocated-bytes-limit": differs("allocatedBytes"),
    "--entry-bytes-limit": differs("entryBytes"),
    "--any-blockhash": rules.anyBlockhash && !header.anyBlockhash,
    "--no-sigverify": rules.appendsUnverified && header.sigverify !== false,
  });
  const { chain = {} } = rules;
  const [asked, recorded] = [chain, header].map(changedParameters);
  // The starting time is not compared, since it has passed.
  const parameter = PARAMETER_NAMES.find(
    (name) =>
      name !== "unixTime" && chain[name] !== undefined && !isDeepStrictEqual(asked[name], recorded[name]),
  );
  const flag =
    conflicts.find(([, conflict]) => conflict)?.[0] ?? (parameter && `the setting of "${parameter}"`);
  if (flag)
    throw new InputError(
      `${flag} differs from how this ledger began; leave it out, or start a new ledger`,
      header,
    );
}

/** Replays a produced ledger to rebuild its bank, and adds its transactions to `history`. */
export async function restoreLedger(
  batches: Batches,
  history: History,
  rules: RequestedRules,
  options: WorkerOptions & Pick<LedgerReplayOptions, "loadStart">,
): Promise<Bank> {
  const feed = new Feed(batches);
  // Workers finish out of order, and the history keeps the ledger's order.
  let block: Inclusion[] = [];
  try {
    requireSameRules((await feed.peek()) as InputRecord & LedgerHeader, rules);
    const { bank } = await replayLedger(feed, {
      ...options,
      logs: true,
      onOutcome: (outcome, index) => {
        const { bytes, offset, length } = outcome;
        block[index] = { ...outcome, bytes: Buffer.from(bytes.subarray(offset, offset + length)), offset: 0 };
      },
      onBlock: (ended, bank) => {
        history.block(ended, bank);
        for (const inclusion of block) history.add(inclusion);
        block = [];
      },
    });
    return bank;
  } finally {
    feed.close();
  }
}
