import { randomBytes } from "node:crypto";
import { type BlockLimits, encodeBase58, NEWEST_RULES } from "#bindings";
import { InputError } from "#ledger";
import type { Bank, GenesisOptions } from "#worker";
import type { Feed } from "../ledgers/feed.js";
import { bankOfHeader } from "../ledgers/run-ledger.js";

/** The first bank of a new chain, from the header and the starting accounts of `feed`. A blank chain has no file. */
export async function loadGenesis(
  feed: Feed,
  isBlank: boolean,
  {
    limits,
    chain,
    defaults,
  }: { limits: Partial<BlockLimits>; chain?: GenesisOptions; defaults?: GenesisOptions },
): Promise<Bank> {
  const header = await feed.peek();
  if (header?.kind !== "header")
    throw new InputError(
      "recorded transactions hold no accounts, so there is nothing to serve; give a ledger",
      header,
    );
  // Blockhashes follow from the first, so a random one keeps two blank chains apart.
  const blockhashes = isBlank ? [encodeBase58(randomBytes(32))] : header.blockhashes;
  const given = Object.fromEntries(Object.entries(chain ?? {}).filter(([, value]) => value !== undefined));
  const startsNow = isBlank && chain?.unixTime === undefined;
  const time = startsNow && { unixTime: Math.floor(Date.now() / 1000), wallClock: true };
  const bank = bankOfHeader(
    { ...defaults, ...header, rules: NEWEST_RULES, blockhashes, ...time, ...given },
    limits,
  );
  await feed.loadStart(bank);
  return bank;
}
