import { type Account, Address } from "#bindings";
import { U64_MAX } from "./accounts.js";
import { SLOT_MILLISECONDS } from "./blockhashes.js";
import { type Genesis, rentExemptMinimum } from "./genesis.js";
import { rulesOf } from "./rules.js";

/** The Clock sysvar. Times are in seconds since 1970. */
export interface Clock {
  slot: bigint;
  epochStartTimestamp: bigint;
  epoch: bigint;
  leaderScheduleEpoch: bigint;
  unixTimestamp: bigint;
}

const Layout = {
  SLOT: 0,
  EPOCH_START: 8,
  EPOCH: 16,
  LEADER_SCHEDULE_EPOCH: 24,
  UNIX_TIMESTAMP: 32,
  SIZE: 40,
};

/** Undefined for data of another size than a Clock's. */
export function decodeClock(data: Uint8Array | undefined): Clock | undefined {
  if (data?.length !== Layout.SIZE) return undefined;
  const bytes = Buffer.from(data);
  return {
    slot: bytes.readBigUInt64LE(Layout.SLOT),
    epochStartTimestamp: bytes.readBigInt64LE(Layout.EPOCH_START),
    epoch: bytes.readBigUInt64LE(Layout.EPOCH),
    leaderScheduleEpoch: bytes.readBigUInt64LE(Layout.LEADER_SCHEDULE_EPOCH),
    unixTimestamp: bytes.readBigInt64LE(Layout.UNIX_TIMESTAMP),
  };
}

/** The account to set at the Clock's address. */
export function clockAccount(genesis: Genesis, clock: Clock): Account {
  const data = Buffer.alloc(Layout.SIZE);
  data.writeBigUInt64LE(clock.slot, Layout.SLOT);
  data.writeBigInt64LE(clock.epochStartTimestamp, Layout.EPOCH_START);
  data.writeBigUInt64LE(clock.epoch, Layout.EPOCH);
  data.writeBigUInt64LE(clock.leaderScheduleEpoch, Layout.LEADER_SCHEDULE_EPOCH);
  data.writeBigInt64LE(clock.unixTimestamp, Layout.UNIX_TIMESTAMP);
  const lamports = BigInt(rentExemptMinimum(genesis, data.length) || 1);
  return { lamports, data, owner: Address.SYSVAR_OWNER, executable: false, rentEpoch: U64_MAX };
}

/** The Clock account to store when `account` is set in `slot`. Time cannot count from a slot that is yet to come. */
export function storedClock(genesis: Genesis, slot: number, account: Account): Account {
  const clock = decodeClock(account.data);
  if (!rulesOf(genesis.rules).clockKeepsFields || clock === undefined || clock.slot <= slot) return account;
  return { ...account, data: clockAccount(genesis, { ...clock, slot: BigInt(slot) }).data };
}

/** What the Clock sysvar says in each slot. It follows from the bank alone, and never from the machine's clock. */
export class ChainTime {
  private readonly set: Clock;
  private readonly setSlot: number;

  /** @param clock the data of the Clock account in the store, if there is one */
  constructor(
    private readonly genesis: Genesis,
    clock: Uint8Array | undefined,
  ) {
    const epoch = BigInt(this.epochOf(genesis.slot));
    this.set = decodeClock(clock) ?? {
      slot: BigInt(genesis.slot),
      epochStartTimestamp: BigInt(genesis.unixTime),
      epoch,
      leaderScheduleEpoch: epoch + 1n,
      unixTimestamp: BigInt(genesis.unixTime),
    };
    this.setSlot = Math.max(Number(this.set.slot), genesis.slot);
  }

  /** The slot that time counts from: the Clock account's, or, while that is in the future, `slot` itself (rules 1: the first slot). */
  originAt(slot: number): number {
    if (this.setSlot <= slot) return this.setSlot;
    return rulesOf(this.genesis.rules).clockKeepsFields ? slot : this.genesis.slot;
  }

  /** In seconds since 1970. */
  timeOf(slot: number, origin: number = this.originAt(slot)): bigint {
    const elapsed = Math.floor(((slot - origin) * SLOT_MILLISECONDS) / 1000);
    return BigInt.asIntN(64, this.set.unixTimestamp + BigInt(elapsed));
  }

  clockAt(slot: number): Clock {
    const { set, genesis } = this;
    const origin = this.originAt(slot);
    const epoch = this.epochOf(slot);
    const clock = {
      slot: BigInt(slot),
      epochStartTimestamp: this.timeOf(Math.max(epoch * genesis.slotsPerEpoch, origin), origin),
      epoch: BigInt(epoch),
      leaderScheduleEpoch: BigInt(epoch + 1),
      unixTimestamp: this.timeOf(slot),
    };
    if (!rulesOf(genesis.rules).clockKeepsFields) return clock;
    const elapsedEpochs = BigInt(Math.max(0, epoch - this.epochOf(Number(set.slot))));
    clock.epoch = BigInt.asUintN(64, set.epoch + elapsedEpochs);
    clock.leaderScheduleEpoch = BigInt.asUintN(64, set.leaderScheduleEpoch + elapsedEpochs);
    if (elapsedEpochs === 0n) clock.epochStartTimestamp = set.epochStartTimestamp;
    return clock;
  }

  private epochOf(slot: number): number {
    return Math.floor(slot / this.genesis.slotsPerEpoch);
  }
}
