import { type Account, Address, LookupTableLayout } from "#bindings";

const ProgramData = { TYPE: 3, DEPLOYMENT_SLOT: 4, HEADER_BYTES: 45 };
const NEVER = 2n ** 64n - 1n;

/** Where the account's data holds slots that decide whether it can be used. */
function slotOffsets({ owner, data }: Account): number[] {
  if (owner === Address.UPGRADEABLE_LOADER && data.length >= ProgramData.HEADER_BYTES)
    return data[0] === ProgramData.TYPE ? [ProgramData.DEPLOYMENT_SLOT] : [];
  if (owner === Address.LOOKUP_TABLE_PROGRAM && data.length >= LookupTableLayout.ADDRESSES)
    return [LookupTableLayout.DEACTIVATION_SLOT, LookupTableLayout.LAST_EXTENDED_SLOT];
  return [];
}

/**
 * A fetched account as it can be used in `slot`. A cluster's slots run ahead of its fork's, and a program that was
 * deployed, or a table that was extended, in a slot that has not ended here would not be usable yet.
 */
export function backdate(account: Account, slot: number): Account {
  const offsets = slotOffsets(account);
  if (offsets.length === 0) return account;
  const data = new Uint8Array(account.data);
  const view = new DataView(data.buffer);
  const lastEnded = BigInt(Math.max(slot - 1, 0));
  for (const offset of offsets) {
    const stored = view.getBigUint64(offset, true);
    if (stored > lastEnded && stored !== NEVER) view.setBigUint64(offset, lastEnded, true);
  }
  return { ...account, data };
}
