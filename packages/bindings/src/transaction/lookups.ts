import type { Account } from "../addresses/account.js";
import { decodeBase58 } from "../addresses/base58.js";
import { KEY_SIZE } from "../addresses/keys.js";
import { classifyKey, KnownProgram } from "../addresses/known-programs.js";
import { Reason } from "../errors/reason.js";
import { readU32, readU64 } from "./little-endian.js";
import type { TransactionView } from "./view.js";

/** The layout of a lookup table's account data. */
export const LookupTableLayout = Object.freeze({
  TYPE: 0,
  DEACTIVATION_SLOT: 4,
  LAST_EXTENDED_SLOT: 12,
  LAST_EXTENDED_START: 20,
  HAS_AUTHORITY: 21,
  ADDRESSES: 56,
});
const TABLE_TYPE = 1;
/** A deactivated table stays usable for as long as the SlotHashes sysvar remembers the slot. */
export const DEACTIVATION_SLOTS = 512;

/** An account, read in place. It only has to stay valid until the source's next call. */
export interface LookupTableAccount {
  ownerBytes: Uint8Array;
  ownerOffset: number;
  dataBytes: Uint8Array;
  dataOffset: number;
  dataLength: number;
}

/** For a source that holds whole accounts. */
export function lookupTableOf(account: Account | null): LookupTableAccount | undefined {
  if (account === null) return undefined;
  const { owner, data } = account;
  return {
    ownerBytes: decodeBase58(owner),
    ownerOffset: 0,
    dataBytes: data,
    dataOffset: 0,
    dataLength: data.length,
  };
}

export interface LookupTableSource {
  /** The account whose address lies at `offset` in `bytes`, or undefined if there is none. */
  lookupTable(bytes: Uint8Array, offset: number): LookupTableAccount | undefined;
}

/**
 * Writes a parsed transaction's looked-up keys to `out` (`view.lookedUpCount * 32` bytes, writable first) as
 * they stand in `slot`, and sets `view.minDeactivationSlot`. Returns 0 or a lookup table `Reason`. Follow it
 * with `view.resolve(out, outOffset)`.
 */
export function resolveLookups(
  view: TransactionView,
  slot: number,
  tables: LookupTableSource,
  out: Uint8Array,
  outOffset: number,
): number {
  let writableAt = outOffset;
  let readonlyAt = outOffset + view.writableLookedUpCount * KEY_SIZE;
  view.minDeactivationSlot = Infinity;
  for (let lookup = 0; lookup < view.lookupCount; lookup++) {
    const table = tables.lookupTable(view.bytes, view.lookupKeyOffset(lookup));
    if (table === undefined) return Reason.ADDRESS_LOOKUP_TABLE_NOT_FOUND;
    if (classifyKey(table.ownerBytes, table.ownerOffset) !== KnownProgram.LOOKUP_TABLE) {
      return Reason.INVALID_ADDRESS_LOOKUP_TABLE_OWNER;
    }
    if (!isTable(table)) return Reason.INVALID_ADDRESS_LOOKUP_TABLE_DATA;

    const { dataBytes, dataOffset } = table;
    const deactivation = readU64(dataBytes, dataOffset + LookupTableLayout.DEACTIVATION_SLOT);
    if (deactivation !== Infinity) {
      if (deactivation > slot || slot - deactivation > DEACTIVATION_SLOTS)
        return Reason.ADDRESS_LOOKUP_TABLE_NOT_FOUND;
      view.minDeactivationSlot = Math.min(view.minDeactivationSlot, deactivation);
    }
    const stored = (table.dataLength - LookupTableLayout.ADDRESSES) / KEY_SIZE;
    const isPastExtension = slot > readU64(dataBytes, dataOffset + LookupTableLayout.LAST_EXTENDED_SLOT);
    const visible = isPastExtension ? stored : dataBytes[dataOffset + LookupTableLayout.LAST_EXTENDED_START];
    if (visible > stored) return Reason.INVALID_ADDRESS_LOOKUP_TABLE_DATA;

    const writableCount = view.lookupWritableLength(lookup);
    const count = writableCount + view.lookupReadonlyLength(lookup);
    for (let position = 0; position < count; position++) {
      const writable = position < writableCount;
      const first = writable
        ? view.lookupWritableOffset(lookup)
        : view.lookupReadonlyOffset(lookup) - writableCount;
      const index = view.bytes[first + position];
      if (index >= visible) return Reason.INVALID_ADDRESS_LOOKUP_TABLE_INDEX;
      const from = dataOffset + LookupTableLayout.ADDRESSES + index * KEY_SIZE;
      const to = writable ? writableAt : readonlyAt;
      for (let byte = 0; byte < KEY_SIZE; byte++) out[to + byte] = dataBytes[from + byte];
      if (writable) writableAt += KEY_SIZE;
      else readonlyAt += KEY_SIZE;
    }
  }
  return 0;
}

function isTable({ dataBytes, dataOffset, dataLength }: LookupTableAccount): boolean {
  return (
    dataLength >= LookupTableLayout.ADDRESSES &&
    (dataLength - LookupTableLayout.ADDRESSES) % KEY_SIZE === 0 &&
    readU32(dataBytes, dataOffset + LookupTableLayout.TYPE) === TABLE_TYPE &&
    dataBytes[dataOffset + LookupTableLayout.HAS_AUTHORITY] <= 1
  );
}
