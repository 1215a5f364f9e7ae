// Moves a bank's accounts and included messages to and from runs of words, for a checkpoint. No worker may be using it.

import { decodeAddress, viewOf } from "./addresses.js";
import type { Bank } from "./bank.js";

/** For `loadAccounts`, which removes the account if there was none. */
export const packAccount = (bank: Bank, address: string): Int32Array =>
  bank.state.heap.locked(() => {
    const { accounts } = bank.state;
    const entry = accounts.intern(viewOf(decodeAddress(address)), 0);
    const packed = new Int32Array(accounts.packedWords(entry));
    accounts.pack(entry, packed, 0);
    return packed;
  });

export function loadAccounts({ state }: Bank, packed: Int32Array): void {
  state.heap.locked(() => state.accounts.load(packed));
}

export const packStatuses = ({ state }: Bank): Int32Array => state.statuses.pack();

export function loadStatuses({ state }: Bank, rows: Int32Array): void {
  state.heap.locked(() => state.statuses.load(rows, state.slot));
}
