// The sysvars that change with the slot. They follow from the bank alone, so they are the same on every worker.

import { Address, DEACTIVATION_SLOTS, decodeBase58, LAMPORTS_PER_SIGNATURE } from "#bindings";
import type { BankState } from "../../bank/bank-state.js";
import { hashOfSlot } from "../../bank/blockhashes.js";
import { ChainTime } from "../../bank/chain-time.js";
import { rentExemptMinimum } from "../../bank/genesis.js";
import { type LiteSvm, litesvm } from "../../litesvm/binding.js";

const SYSVAR_OWNER = decodeBase58(Address.SYSVAR_OWNER);
const SLOT_HASHES = decodeBase58(Address.SLOT_HASHES_SYSVAR);
const RECENT_BLOCKHASHES = decodeBase58(Address.RECENT_BLOCKHASHES_SYSVAR);

const COUNT_BYTES = 8;
const SLOT_HASH_BYTES = 40;

export class Sysvars {
  private slot = -1;
  /** A count, then (slot, hash) pairs, newest first. */
  private readonly slotHashes = Buffer.alloc(COUNT_BYTES + DEACTIVATION_SLOTS * SLOT_HASH_BYTES);
  private clockChanges = -1;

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
    const { epochStartTimestamp, epoch, leaderScheduleEpoch, unixTimestamp } = clock;
    this.svm.setClock(
      new litesvm.Clock(clock.slot, epochStartTimestamp, epoch, leaderScheduleEpoch, unixTimestamp),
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

    const recent = Buffer.alloc(COUNT_BYTES + 40);
    recent.writeUInt32LE(1, 0);
    recent.set(this.bank.blockhashes.latest, COUNT_BYTES);
    recent.writeUInt32LE(LAMPORTS_PER_SIGNATURE, COUNT_BYTES + 32);
    this.set(RECENT_BLOCKHASHES, recent);
    this.slot = slot;
    return true;
  }

  private set(address: Uint8Array, data: Uint8Array): void {
    const lamports = BigInt(rentExemptMinimum(this.bank.genesis, data.length) || 1);
    this.svm.setAccount(address, new litesvm.Account(lamports, data, SYSVAR_OWNER, false, 0n));
  }
}
