/** What hosting a scheduler needs of a chain, beyond a session with its workers. Offsets are in the workers' arena. */
export interface HostingChain {
  /** Undefined if it leads every slot. */
  readonly isLeader?: (slot: number) => boolean;
  /** Prepares a scheduler's own transaction for a worker. Returns 0, or the reason why it cannot be executed yet. */
  prepare(offset: number, length: number): number;
  /** Makes a prepared transaction pending, until it is reported as finished or withdrawn. */
  open(offset: number, length: number): void;
  /** Forgets a pending transaction that was not included, and gives it no outcome. */
  withdraw(offset: number): void;
  /** Gives an outcome to a transaction that is not pending. */
  refuse(bytes: Uint8Array, reason: number): void;
}
