import type { Account } from "#bindings";

/**
 * What the cheatcodes need of a chain. Each method resolves once every read shows the change. A refusal has the code
 * `ERR_INVALID_ARGUMENT` or `ERR_INVALID_STATE`.
 */
export interface ChainControl {
  /** A funded wallet, to pay in a simulation. */
  readonly payer: string;
  /** As the open slot has it. */
  account(address: string): Promise<Account | null>;
  /** Replaces accounts by what `change` makes of them, with no transaction in between. */
  update(addresses: string[], change: (current: (Account | null)[]) => Account[]): Promise<void>;
  /** Makes a later slot the last that has ended. */
  warpTo(slot: number): Promise<void>;
  /** Sets the Clock's time, in seconds since 1970. */
  setTime(change: (now: bigint) => bigint): Promise<void>;
  /** Resolves to a number for `restore`. */
  snapshot(): Promise<number>;
  restore(id: number): Promise<void>;
}
