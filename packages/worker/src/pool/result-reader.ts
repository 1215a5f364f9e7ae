import type { TransactionView } from "#bindings";
import { CommitLog, type ExecutionOutput } from "../control/commit-log.js";
import type { CompileTally } from "../control/compilation.js";
import { TransactionMeta } from "../control/transaction-meta.js";
import { sodiumVerifier, type Verifier } from "../signatures/verifier.js";
import type { FromWorker, PoolMemory } from "../thread/task.js";

/** The host's side of what the bindings have no field for: metadata, commit order and execution details. */
export class ResultReader {
  readonly meta: TransactionMeta;
  private readonly log: CommitLog;
  private read = 0;
  private verifier: Verifier | undefined = undefined;
  private readonly details = new Map<number, { sequence: number; details: ExecutionOutput }>();

  constructor(
    memory: NonNullable<PoolMemory["tracking"]>,
    private readonly readMessages: () => void,
    private readonly compiled: CompileTally | undefined,
  ) {
    this.meta = new TransactionMeta(memory.meta);
    this.log = new CommitLog(memory.commitLog);
  }

  get commits(): number {
    return this.log.published;
  }

  /** Publishes for a worker that was terminated between its commit and publishing it. */
  publish(commits: number): void {
    this.log.published = commits;
  }

  /** Visits the transactions included since the last call, in commit order. Workers wait if this is never called. */
  readCommits(visit: (record: CommitLog) => void): boolean {
    const end = this.log.published;
    if (this.read === end) return false;
    while (this.read !== end) {
      const record = this.log.moveTo(this.read);
      this.read = (this.read + 1) | 0;
      this.compiled?.add(record.compileOutcome);
      visit(record);
    }
    this.log.read = end;
    return true;
  }

  /** The details of the transaction's latest execution, if that left any. */
  takeDetails(offset: number): ExecutionOutput | undefined {
    this.readMessages();
    const found = this.details.get(offset);
    this.details.delete(offset);
    return found?.details;
  }

  /** Whether a transaction that no worker has looked at has an invalid signature. */
  hasInvalidSignature(view: TransactionView): boolean {
    if (!this.meta.isUnverified(view.offset)) return false;
    this.verifier ??= sodiumVerifier();
    return this.verifier?.verifyTransaction(view) === false;
  }

  /** Drops what an execution that was not committed left behind. */
  forget(offset: number): void {
    if (this.details.size > 0) this.details.delete(offset);
  }

  /** A retried transaction's details can arrive from several workers in any order. The highest sequence wins. */
  receive({ sequence, offsets, details }: Extract<FromWorker, { kind: "details" }>): void {
    offsets.forEach((offset, index) => {
      const known = this.details.get(offset);
      if (known === undefined || ((sequence - known.sequence) | 0) > 0)
        this.details.set(offset, { sequence, details: details[index] });
    });
  }
}
