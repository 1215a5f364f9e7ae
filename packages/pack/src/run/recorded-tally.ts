import { isDeepStrictEqual } from "node:util";
import {
  encodeBase58,
  Reason,
  reasonName,
  SIGNATURE_SIZE,
  type TransactionError,
  TransactionView,
} from "#bindings";
import type { Batches } from "#ledger";
import type { Observer, Outcome } from "#runtime";
import { mostCounted, type RunReport } from "./run-report.js";

const describe = (err: TransactionError | null): string => (err === null ? "success" : JSON.stringify(err));

/** Compares the outcomes of a fetched ledger's transactions with those that the cluster recorded. */
export class RecordedTally implements Observer {
  /** Known once the header has been read. */
  isFetched = false;
  private readonly counts = { same: 0, different: 0 };
  /** How often each pair of outcomes differed. */
  private readonly differences = new Map<string, number>();
  /** By signature, for those that have been read and have no outcome yet. */
  private readonly expected = new Map<string, TransactionError | null>();

  get report(): Pick<RunReport, "recorded" | "differences"> {
    const differences = mostCounted(this.differences).map(([outcomes, transactions]) => ({
      outcomes,
      transactions,
    }));
    return this.isFetched ? { recorded: this.counts, differences } : {};
  }

  /** Passes the records on. */
  async *watch(batches: Batches): Batches {
    const view = new TransactionView();
    for await (const batch of batches) {
      const [first] = batch;
      this.isFetched ||= first.kind === "header" && first.fetchedAtSlot !== undefined;
      for (const record of this.isFetched ? batch : []) {
        if (
          record.kind === "transaction" &&
          record.recordedErr !== undefined &&
          view.parse(record.bytes) === Reason.NONE
        )
          this.expected.set(
            encodeBase58(record.bytes, view.signaturesOffset, SIGNATURE_SIZE),
            record.recordedErr,
          );
      }
      yield batch;
    }
  }

  outcome({ signature, reason, err }: Outcome): void {
    const expected = this.expected.get(signature as string);
    if (expected === undefined || reason === Reason.RUNTIME_CLOSED) return;
    this.expected.delete(signature as string);
    const isSame = reason === Reason.NONE && isDeepStrictEqual(err, expected);
    this.counts[isSame ? "same" : "different"]++;
    if (isSame) return;
    const pair = `${describe(expected)}, now ${reason === Reason.NONE ? describe(err) : `left out (${reasonName(reason)})`}`;
    this.differences.set(pair, (this.differences.get(pair) ?? 0) + 1);
  }
}
