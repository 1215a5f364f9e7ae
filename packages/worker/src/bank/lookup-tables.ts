import type { LookupTableAccount, LookupTableSource } from "#bindings";
import type { AccountStore } from "./account-store.js";
import { viewOf } from "./addresses.js";

/**
 * Lookup tables as last committed. They take no account lock: nothing that a slot can do to a table changes
 * what it resolves to in that slot. Needs the bank's lock.
 */
export class StoredLookupTables implements LookupTableSource {
  private readonly key = new Uint8Array(32);
  private readonly keyView = viewOf(this.key);

  constructor(private readonly store: AccountStore) {}

  lookupTable(bytes: Uint8Array, offset: number): LookupTableAccount | undefined {
    for (let i = 0; i < 32; i++) this.key[i] = bytes[offset + i];
    const entry = this.store.find(this.keyView, 0);
    if (entry === 0 || !this.store.exists(entry)) return undefined;
    const { data, owner } = this.store.body(entry);
    return { ownerBytes: owner, ownerOffset: 0, dataBytes: data, dataOffset: 0, dataLength: data.length };
  }
}
