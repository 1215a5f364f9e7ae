import { randomBytes } from "node:crypto";
import { type Account, Address, type BlockLimits, encodeBase58 } from "#bindings";
import { InputError } from "#ledger";
import { type Bank, ClockLayout, completeAccount, rentExemptMinimum } from "#worker";
import type { Feed } from "../ledgers/feed.js";
import { bankOfHeader } from "../ledgers/run-ledger.js";

/** A Clock account that makes slot 0 the present moment. */
function presentClock(): Account {
  const data = Buffer.alloc(ClockLayout.SIZE);
  data.writeBigInt64LE(BigInt(Math.floor(Date.now() / 1000)), ClockLayout.UNIX_TIMESTAMP);
  return completeAccount({ lamports: rentExemptMinimum(data.length), data, owner: Address.SYSVAR_OWNER });
}

/** The first bank of a new chain, from the header and the starting accounts of `feed`. A blank chain has no file. */
export async function loadGenesis(feed: Feed, isBlank: boolean, limits: Partial<BlockLimits>): Promise<Bank> {
  const header = await feed.peek();
  if (header?.kind !== "header")
    throw new InputError(
      "recorded transactions hold no accounts, so there is nothing to serve; give a ledger",
      header,
    );
  // Blockhashes follow from the first, so a random one keeps two blank chains apart.
  const blockhashes = isBlank ? [encodeBase58(randomBytes(32))] : header.blockhashes;
  const bank = bankOfHeader({ ...header, blockhashes }, limits);
  if (isBlank) bank.setAccount(Address.CLOCK_SYSVAR, presentClock());
  await feed.loadStart(bank);
  return bank;
}
