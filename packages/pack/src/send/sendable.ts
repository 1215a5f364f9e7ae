import { encodeBase58, reasonName, SIGNATURE_SIZE, TransactionView } from "#bindings";
import { describePlace, type InputRecord, type Place, readInputs, type Warn } from "#ledger";

export interface Signed {
  readonly signature: string;
  readonly bytes: Uint8Array;
  readonly place: Place;
}

export type SendStep =
  | { readonly kind: "transactions"; readonly transactions: Signed[] }
  | { readonly kind: "skipped"; readonly count: number }
  | { readonly kind: "slot"; readonly slot: number };

const BATCH_SIZE = 1024;

/** Yields what can be sent to a TPU port, and warns once of each kind of record that cannot. */
export async function* readSendable(paths: readonly string[], warn: Warn): AsyncGenerator<SendStep> {
  const view = new TransactionView();
  const warned = new Set<string>();
  const skip = (record: InputRecord, count: number, why: string): SendStep => {
    if (!warned.has(why)) warn(`${describePlace(record)}: skipped, with any others like it: ${why}`);
    warned.add(why);
    return { kind: "skipped", count };
  };

  // Which blockhashes are valid is for the cluster to say.
  for await (const records of readInputs(paths, { anyBlockhash: true, onWarning: warn })) {
    const transactions: Signed[] = [];
    for (const record of records) {
      if (record.kind === "slot" || transactions.length === BATCH_SIZE) {
        yield { kind: "transactions", transactions: transactions.splice(0) };
      }
      if (record.kind === "slot") {
        yield { kind: "slot", slot: record.slot };
      } else if (record.kind === "bundle") {
        yield skip(record, record.transactions.length, "a TPU port cannot take a bundle as all or nothing");
      } else if (record.kind === "recorded" && !record.recorded.signed) {
        yield skip(record, 1, "the signed bytes are not in the file; fetch it with the base64 encoding");
      } else if (record.kind === "transaction" || record.kind === "recorded") {
        const { bytes, file, line } = record;
        const fault = view.parse(bytes, 0, bytes.length);
        if (fault === 0) {
          const signature = encodeBase58(bytes, view.signaturesOffset, SIGNATURE_SIZE);
          transactions.push({ signature, bytes, place: { file, line } });
        } else {
          yield skip(record, 1, `it is not a valid transaction (${reasonName(fault)})`);
        }
      }
    }
    yield { kind: "transactions", transactions };
  }
}
