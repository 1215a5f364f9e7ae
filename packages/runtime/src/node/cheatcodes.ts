import { type Account, Address, codedError, rangeError } from "#bindings";
import type { ChainControl } from "#rpc";
import { type BankSnapshot, clockAccount, requireReplaceable } from "#worker";
import type { Engine } from "../engine/engine.js";
import { FAUCET_ADDRESS } from "./faucet.js";

/** Each holds memory for what has changed since, so the one that was used longest ago goes. */
const MAX_SNAPSHOTS = 256;

/** Changes an engine's chain for the RPC server. A change ends the open slot, so that clients see it at once. */
export class EngineControl implements ChainControl {
  readonly payer = FAUCET_ADDRESS;
  private readonly snapshots = new Map<number, BankSnapshot>();
  private lastId = 0;

  constructor(
    private readonly engine: Engine,
    private readonly writesLedger: boolean,
  ) {}

  account(address: string): Promise<Account | null> {
    return this.engine.getAccount(address);
  }

  async update(addresses: string[], change: (current: (Account | null)[]) => Account[]): Promise<void> {
    await this.engine.updateAccounts(addresses, (current) => {
      const accounts = change(current);
      for (const [at, account] of accounts.entries()) requireReplaceable(addresses[at], account);
      return accounts;
    });
    await this.engine.endSlot();
  }

  async warpTo(slot: number): Promise<void> {
    if (slot > this.engine.bank.slot) await this.engine.endSlot(slot);
    await this.engine.endSlot();
  }

  setTime(change: (now: bigint) => bigint): Promise<void> {
    return this.update([Address.CLOCK_SYSVAR], () => {
      const { bank } = this.engine;
      const clock = bank.time().clockAt(bank.slot);
      return [clockAccount(bank.genesis, { ...clock, unixTimestamp: change(clock.unixTimestamp) })];
    });
  }

  async snapshot(): Promise<number> {
    this.requireNoLedger();
    await this.engine.drain();
    await this.engine.endSlot();
    const snapshot = await this.engine.snapshot();
    this.remember(++this.lastId, snapshot);
    return this.lastId;
  }

  async restore(id: number): Promise<void> {
    this.requireNoLedger();
    const snapshot = this.snapshots.get(id);
    if (snapshot === undefined)
      throw rangeError(
        `there is no snapshot ${id}; the server keeps the ${MAX_SNAPSHOTS} that were used last`,
      );
    this.remember(id, snapshot);
    await this.engine.drain();
    await this.engine.restore(snapshot);
  }

  private remember(id: number, snapshot: BankSnapshot): void {
    this.snapshots.delete(id);
    this.snapshots.set(id, snapshot);
    const [oldest] = this.snapshots.keys();
    if (this.snapshots.size > MAX_SNAPSHOTS) this.snapshots.delete(oldest);
  }

  private requireNoLedger(): void {
    if (!this.writesLedger) return;
    const why =
      "a ledger never takes back a block, so snapshots need a server without --out, --ledger or --record";
    throw codedError("ERR_INVALID_STATE", why);
  }
}
