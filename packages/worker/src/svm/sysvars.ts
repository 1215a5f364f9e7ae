// The sysvars that change with the slot. They follow from the bank alone, so they are the same on every worker.

import { Address, DEACTIVATION_SLOTS, decodeBase58, sameKey } from "#bindings";
import type { BankState } from "../bank/bank-state.js";
import { hashOfSlot } from "../bank/blockhashes.js";
import { ChainTime, clockAccount } from "../bank/chain-time.js";
import { type Genesis, rentExemptMinimum } from "../bank/genesis.js";
import type { BuiltInAccount } from "./built-in-account.js";
import { encodeRecentBlockhashes, recentBlockhashes, slotHistory } from "./history-sysvars.js";

const SYSVAR_OWNER = decodeBase58(Address.SYSVAR_OWNER);
const SLOT_HISTORY_SYSVAR = "SysvarS1otHistory11111111111111111111111111";
const STAKE_HISTORY = decodeBase58("SysvarStakeHistory1111111111111111111111111");
const STAKE_HISTORY_BYTES = 16_392;

const COUNT_BYTES = 8;
const SLOT_HASH_BYTES = 40;

/** Agave pads StakeHistory to its 512 entries. For programs it cannot be: the Stake program would read the padding. */
export const sysvarSize = (address: Uint8Array, data: Uint8Array): number =>
  sameKey(address, 0, STAKE_HISTORY, 0) ? STAKE_HISTORY_BYTES : data.length;

/** @param fundedBytes the size whose rent minimum it holds */
export const sysvarAccount = (
  genesis: Genesis,
  data: Uint8Array,
  fundedBytes = data.length,
): BuiltInAccount => ({
  lamports: BigInt(rentExemptMinimum(genesis, fundedBytes) || 1),
  rentEpoch: 0n,
  body: { data, owner: SYSVAR_OWNER, executable: false },
});

export class Sysvars {
  private slot = -1;
  private clockChanges = -1;
  private readonly accounts = new Map<string, BuiltInAccount>();
  /** A count, then (slot, hash) pairs, newest first. */
  private slotHashes: { slot: number; data: Buffer } | undefined = undefined;

  /**
   * @param readClock gives the data of the Clock account in the store, if there is one
   * @param listsOwnSlot the bank's slot has ended, so the history of slots and blockhashes includes it
   */
  constructor(
    private readonly bank: BankState,
    private readonly readClock: () => Uint8Array | undefined,
    private readonly listsOwnSlot = false,
  ) {}

  /** Undefined unless a sysvar that changes has this address. It is the same object until the slot or the time changes. */
  get(address: string): BuiltInAccount | undefined {
    const { slot, clockChanges } = this.bank;
    if (slot !== this.slot) this.accounts.clear();
    else if (clockChanges !== this.clockChanges) this.accounts.delete(Address.CLOCK_SYSVAR);
    this.slot = slot;
    this.clockChanges = clockChanges;
    let account = this.accounts.get(address);
    if (account !== undefined) return account;
    account = this.create(address);
    if (account !== undefined) this.accounts.set(address, account);
    return account;
  }

  private create(address: string): BuiltInAccount | undefined {
    const { genesis, rules, slot } = this.bank;
    const nextSlot = this.listsOwnSlot ? slot + 1 : slot;
    switch (address) {
      case Address.CLOCK_SYSVAR: {
        const { data } = clockAccount(genesis, new ChainTime(genesis, this.readClock()).clockAt(slot));
        return { ...sysvarAccount(genesis, data), ...(!rules.fundsSysvars && { lamports: 1n }) };
      }
      case Address.SLOT_HASHES_SYSVAR:
        return sysvarAccount(genesis, this.encodeSlotHashes());
      case Address.RECENT_BLOCKHASHES_SYSVAR: {
        const data = rules.keepsHistorySysvars
          ? recentBlockhashes(genesis, nextSlot)
          : encodeRecentBlockhashes([this.bank.blockhashes.latest], 1);
        return sysvarAccount(genesis, data);
      }
      case SLOT_HISTORY_SYSVAR:
        return rules.keepsHistorySysvars ? sysvarAccount(genesis, slotHistory(nextSlot)) : undefined;
      default:
        return undefined;
    }
  }

  private encodeSlotHashes(): Uint8Array {
    const { genesis, slot } = this.bank;
    const earlier = this.slotHashes;
    const data = Buffer.alloc(COUNT_BYTES + DEACTIVATION_SLOTS * SLOT_HASH_BYTES);
    const count = Math.min(slot, DEACTIVATION_SLOTS);
    // Restoring a snapshot moves the slot back.
    const fresh = earlier === undefined || slot < earlier.slot ? count : Math.min(slot - earlier.slot, count);
    if (fresh < count) earlier?.data.copy(data, COUNT_BYTES + fresh * SLOT_HASH_BYTES, COUNT_BYTES);
    data.writeUInt32LE(count, 0);
    for (let age = 0; age < fresh; age++) {
      const at = data.writeBigUInt64LE(BigInt(slot - 1 - age), COUNT_BYTES + age * SLOT_HASH_BYTES);
      data.set(hashOfSlot(genesis, slot - 1 - age), at);
    }
    this.slotHashes = { slot, data };
    return data;
  }
}
