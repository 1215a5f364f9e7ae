/** What hosted schedulers did that their authors may not have intended. All are counts, unless named as bytes. */
export class ProtocolFaults {
  /** Requests with no transactions, too many, or an unknown flag. */
  invalidRequests = 0;
  /** Transactions sent for execution after their inclusion had been reported. */
  sentAgain = 0;
  /** Transactions freed while a request named them, or before it did. Agave would read freed memory. */
  usedAfterFree = 0;
  /** Included transactions that were still not freed at the end. */
  leakedTransactions = 0;
  /** Likewise, blocks of responses or of looked-up keys. */
  leakedReplies = 0;
}

/** The record of all the logons of a run. */
export class SchedulerConduct {
  /** The releases of Agave that the latest logon was made for. */
  release: string | undefined = undefined;
  logons = 0;
  /** Outcomes of transactions that the scheduler brought itself. */
  ownTransactions = 0;
  /** What it had allocated itself and not freed at the end, such as batches. Undefined unless it lasted to the end. */
  ownBytesAtEnd: number | undefined = undefined;
  /** Outcomes that the built-in pack gave: to bundles, and to all that came while no scheduler was logged on. */
  leftToBuiltIn = 0;
  /** The cause of each lost session. */
  readonly losses: string[] = [];
  readonly faults = new ProtocolFaults();
}
