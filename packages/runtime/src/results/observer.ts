import type { Account } from "#bindings";
import type { Bank, BankSnapshot, Block } from "#worker";
import type { Outcome } from "./outcome.js";

/** Receives a chain's events, in order. A method that throws stops the engine with that error. */
export interface Observer {
  /** Once for every transaction; for included ones, in commit order. */
  outcome?(outcome: Outcome): void;
  /** An account was set from outside, after the outcomes so far. */
  account?(address: string, account: Account, slot: number): void;
  /** The Clock account was set to keep real time, in a slot in which nothing has happened yet. */
  clock?(account: Account): void;
  /** A slot has ended. No worker uses `bank` during the call. */
  block?(block: Block, bank: Bank): void;
  /** A snapshot has been taken, after the outcomes so far. */
  snapshot?(snapshot: BankSnapshot): void;
  /** The chain has left `previousSlot`, and is as it was at `snapshot`. No worker uses `bank` during the call. */
  restore?(bank: Bank, snapshot: BankSnapshot, previousSlot: number): void;
  /** Return a promise to keep the engine from making more events until it settles. */
  throttle?(): Promise<void> | undefined;
}
