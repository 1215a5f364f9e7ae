import { type Account, Address } from "#bindings";
import { type Bank, clockAccount, SLOT_MILLISECONDS } from "#worker";

/**
 * Makes a chain's time pass as the machine's does, whatever the length of its slots. It does so by setting the Clock
 * account, which a ledger records like any other, so that a replay needs no clock.
 */
export class RealTimeClock {
  /** How far the chain's time is ahead of the machine's. */
  private offsetMs = 0;
  private seconds = 0n;
  private slot = 0;
  private clockChanges = 0;

  constructor(bank: Bank) {
    this.restart(bank);
    if (bank.genesis.wallClock) this.offsetMs = Math.max(this.offsetMs, 0);
  }

  /** Until the chain's time reaches its next whole second. */
  get nextSecondMs(): number {
    return 1000 - ((((Date.now() + this.offsetMs) % 1000) + 1000) % 1000);
  }

  /** Runs on from the bank's time. Call it when something else has changed that. */
  restart(bank: Bank): void {
    this.slot = bank.slot;
    this.clockChanges = bank.state.clockChanges;
    this.seconds = bank.time().timeOf(bank.slot);
    this.offsetMs = Number(this.seconds) * 1000 - Date.now();
  }

  /** Nothing may have happened in the open slot. Returns the Clock account, if it had to be set. */
  update(bank: Bank): Account | undefined {
    const { slot, genesis } = bank;
    // A snapshot has been restored.
    if (bank.state.clockChanges !== this.clockChanges) this.restart(bank);
    // Skipped slots take their usual time, as they do without a real-time clock.
    if (slot > this.slot + 1) this.offsetMs += (slot - this.slot - 1) * SLOT_MILLISECONDS;
    const isNewEpoch = slot - (slot % genesis.slotsPerEpoch) > this.slot;
    this.slot = slot;
    // The machine's clock can be set back, and the chain's never goes back.
    const now = BigInt.asIntN(64, BigInt(Math.floor((Date.now() + this.offsetMs) / 1000)));
    if (now > this.seconds) this.seconds = now;

    const clock = bank.time().clockAt(slot);
    if (clock.unixTimestamp === this.seconds) return undefined;
    clock.unixTimestamp = this.seconds;
    if (isNewEpoch) clock.epochStartTimestamp = this.seconds;
    const account = clockAccount(genesis, clock);
    bank.setAccount(Address.CLOCK_SYSVAR, account);
    this.clockChanges = bank.state.clockChanges;
    return account;
  }
}
