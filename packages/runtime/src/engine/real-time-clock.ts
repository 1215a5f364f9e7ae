import { type Account, Address } from "#bindings";
import { type Bank, clockAccount, decodeClock, SLOT_MILLISECONDS } from "#worker";

/** A `rentEpoch` in this range is a time in milliseconds. No cluster has such an epoch. */
const isStamp = (rentEpoch: bigint): boolean => rentEpoch >= 2n ** 40n && rentEpoch < 2n ** 48n;

/**
 * Makes a chain's time pass as the machine's does, whatever the length of its slots. It does so by setting the Clock
 * account, which a ledger records like any other, so that a replay needs no clock.
 *
 * The stored account's `rentEpoch`, which nothing else reads, is stamped with the machine's time at the Clock's time.
 * A resumed chain needs that: the empty slots after its last block do not tell how long they took.
 */
export class RealTimeClock {
  /** How far the chain's time is ahead of the machine's. */
  private offsetMs = 0;
  private seconds = 0n;
  private slot = 0;

  constructor(bank: Bank) {
    this.restart(bank);
    const stored = bank.getAccount(Address.CLOCK_SYSVAR);
    const clock = decodeClock(stored?.data);
    if (stored && clock && isStamp(stored.rentEpoch)) {
      this.seconds = clock.unixTimestamp;
      this.offsetMs = Number(this.seconds) * 1000 - Number(stored.rentEpoch);
    } else if (stored === null && bank.genesis.wallClock) {
      this.seconds = BigInt(bank.genesis.unixTime);
      this.offsetMs = 0;
    }
  }

  /** Until the chain's time reaches its next whole second. */
  get nextSecondMs(): number {
    return 1000 - ((((Date.now() + this.offsetMs) % 1000) + 1000) % 1000);
  }

  /** Sets a Clock that was given from outside, and runs on from it. Returns the account as it was stored. */
  set(bank: Bank, given: Account): Account {
    bank.setAccount(Address.CLOCK_SYSVAR, given);
    this.restart(bank);
    return this.store(bank, clockAccount(bank.genesis, bank.time().clockAt(bank.slot)));
  }

  /** Nothing may have happened in the open slot. Returns the Clock account, if it had to be set. */
  update(bank: Bank): Account | undefined {
    const { slot, genesis } = bank;
    // Skipped slots take their usual time, as they do without a real-time clock.
    const skipped = Math.max(0, slot - this.slot - 1);
    this.offsetMs += skipped * SLOT_MILLISECONDS;
    const isNewEpoch = slot - (slot % genesis.slotsPerEpoch) > this.slot;
    this.slot = slot;
    // The machine's clock can be set back, and the chain's never goes back.
    const now = BigInt.asIntN(64, BigInt(Math.floor((Date.now() + this.offsetMs) / 1000)));
    if (now > this.seconds) this.seconds = now;

    const clock = bank.time().clockAt(slot);
    if (clock.unixTimestamp === this.seconds && skipped === 0) return undefined;
    clock.unixTimestamp = this.seconds;
    if (isNewEpoch || clock.epochStartTimestamp > this.seconds) clock.epochStartTimestamp = this.seconds;
    return this.store(bank, clockAccount(genesis, clock));
  }

  /** Runs on from the bank's time, as after a snapshot is restored. */
  restart(bank: Bank): void {
    this.slot = bank.slot;
    this.seconds = bank.time().timeOf(bank.slot);
    this.offsetMs = Number(this.seconds) * 1000 - Date.now();
  }

  private store(bank: Bank, account: Account): Account {
    const stamp = BigInt(Number(this.seconds) * 1000 - this.offsetMs);
    const stamped = isStamp(stamp) ? { ...account, rentEpoch: stamp } : account;
    bank.setAccount(Address.CLOCK_SYSVAR, stamped);
    return stamped;
  }
}
