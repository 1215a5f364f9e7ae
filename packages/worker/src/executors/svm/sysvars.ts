// The sysvars that change with the slot. They follow from the bank alone, so they are the same on every worker.

import { Address, DEACTIVATION_SLOTS, decodeBase58, sameKey } from "#bindings";
import type { BankState } from "../../bank/bank-state.js";
import { hashOfSlot } from "../../bank/blockhashes.js";
import { ChainTime, clockAccount } from "../../bank/chain-time.js";
import { type LiteSvm, litesvm } from "../../litesvm/binding.js";
import { setSysvar } from "./chain-svm.js";
import { encodeRecentBlockhashes, recentBlockhashes, slotHistory } from "./history-sysvars.js";

const SYSVAR_OWNER = decodeBase58(Address.SYSVAR_OWNER);
const CLOCK = decodeBase58(Address.CLOCK_SYSVAR);
const SLOT_HASHES = decodeBase58(Address.SLOT_HASHES_SYSVAR);
const RECENT_BLOCKHASHES = decodeBase58(Address.RECENT_BLOCKHASHES_SYSVAR);
const SLOT_HISTORY = decodeBase58("SysvarS1otHistory11111111111111111111111111");

const COUNT_BYTES = 8;
const SLOT_HASH_BYTES = 40;

export class Sysvars {
  private slot = -1;
  /** A count, then (slot, hash) pairs, newest first. */
  private readonly slotHashes = Buffer.alloc(COUNT_BYTES + DEACTIVATION_SLOTS * SLOT_HASH_BYTES);
  private clockChanges = -1;
  private recentBlockhashesSlot = -1;
  private slotHistorySlot = -1;

  /** @param readClock gives the data of the Clock account in the store, if there is one */
  constructor(
    private readonly svm: LiteSvm,
    private readonly bank: BankState,
    private readonly readClock: () => Uint8Array | undefined,
  ) {}

  /** Brings the sysvars up to the bank's slot and time. Returns whether that changed them. */
  update(): boolean {
    const { slot, clockChanges, genesis } = this.bank;
    if (slot === this.slot && clockChanges === this.clockChanges) return false;
    this.clockChanges = clockChanges;
    const clock = new ChainTime(genesis, this.readClock()).clockAt(slot);
    const { data, lamports } = clockAccount(genesis, clock);
    this.svm.setAccount(
      CLOCK,
      new litesvm.Account(this.bank.rules.fundsSysvars ? lamports : 1n, data, SYSVAR_OWNER, false, 0n),
    );

    const count = Math.min(slot, DEACTIVATION_SLOTS);
    // Restoring a snapshot moves the slot back.
    const fresh = slot < this.slot ? count : Math.min(slot - Math.max(this.slot, 0), count);
    this.slotHashes.copyWithin(COUNT_BYTES + fresh * SLOT_HASH_BYTES, COUNT_BYTES);
    this.slotHashes.writeUInt32LE(count, 0);
    for (let age = 0; age < fresh; age++) {
      const at = this.slotHashes.writeBigUInt64LE(
        BigInt(slot - 1 - age),
        COUNT_BYTES + age * SLOT_HASH_BYTES,
      );
      this.slotHashes.set(hashOfSlot(this.bank.genesis, slot - 1 - age), at);
    }
    this.set(SLOT_HASHES, this.slotHashes);

    if (!this.bank.rules.keepsHistorySysvars)
      this.set(RECENT_BLOCKHASHES, encodeRecentBlockhashes([this.bank.blockhashes.latest], 1));
    this.slot = slot;
    return true;
  }

  /**
   * Brings the sysvar with this key up to date, if it is one that `update` leaves out. Those are large, and a program
   * can read them only as accounts of its transaction.
   */
  updateNamed(bytes: Uint8Array, offset: number, nextSlot: number = this.bank.slot): void {
    if (!this.bank.rules.keepsHistorySysvars) return;
    if (this.recentBlockhashesSlot !== nextSlot && sameKey(bytes, offset, RECENT_BLOCKHASHES, 0)) {
      this.recentBlockhashesSlot = nextSlot;
      this.set(RECENT_BLOCKHASHES, recentBlockhashes(this.bank.genesis, nextSlot));
    } else if (this.slotHistorySlot !== nextSlot && sameKey(bytes, offset, SLOT_HISTORY, 0)) {
      this.slotHistorySlot = nextSlot;
      this.set(SLOT_HISTORY, slotHistory(nextSlot));
    }
  }

  private set(address: Uint8Array, data: Uint8Array): void {
    setSysvar(this.svm, this.bank.genesis, address, data);
  }
}
