import { SLOT_MILLISECONDS } from "./blockhashes.js";

/** The fields of the Clock sysvar from which the chain's time is computed. */
export const ClockLayout = { SLOT: 0, UNIX_TIMESTAMP: 32, SIZE: 40 } as const;

/** What the Clock sysvar says in each slot. It follows from the bank alone, and never from the machine's clock. */
export class ChainTime {
  private readonly setSlot: number;
  private readonly setSeconds: bigint;

  /** @param clock the data of the Clock account in the store, if someone set one */
  constructor(
    private readonly firstSlot: number,
    clock: Uint8Array | undefined,
  ) {
    const set = clock?.length === ClockLayout.SIZE ? Buffer.from(clock) : Buffer.alloc(ClockLayout.SIZE);
    this.setSlot = Math.max(Number(set.readBigUInt64LE(ClockLayout.SLOT)), firstSlot);
    this.setSeconds = set.readBigInt64LE(ClockLayout.UNIX_TIMESTAMP);
  }

  /** The slot that time counts from: the Clock account's, or the first slot while that is still in the future. */
  originAt(slot: number): number {
    return this.setSlot > slot ? this.firstSlot : this.setSlot;
  }

  /** In seconds since 1970. */
  timeOf(slot: number, origin: number = this.originAt(slot)): bigint {
    const elapsed = Math.floor(((slot - origin) * SLOT_MILLISECONDS) / 1000);
    return BigInt.asIntN(64, this.setSeconds + BigInt(elapsed));
  }
}
