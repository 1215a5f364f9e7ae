import { describePlace, InputError, type Warn } from "../errors/input-error.js";
import { readPlainAccount } from "../format/accounts.js";
import { readCheckedAccount, readLedgerRecord } from "../format/ledger-records.js";
import type { Batches, InputRecord } from "../format/records.js";
import { decodePlainTransaction, readListed } from "../format/transaction-text.js";
import { readRecordedTransaction } from "../recorded/recorded-transaction.js";
import { HOW_TO_FETCH, NO_TRANSACTIONS, NULL_RESULT, unwrapReply } from "../recorded/rpc-replies.js";
import { Field, isObject } from "../text/fields.js";
import { displayName } from "../text/input-file.js";
import { excerpt } from "../text/json-scanner.js";
import { readSavedBytes } from "../text/saved-bytes.js";
import { type OpenedFile, readText } from "../text/text-stream.js";
import { type ValueSink, ValueSplitter } from "../text/value-splitter.js";

/** A file full of unknown keys must not flood the terminal. */
const MAX_WARNINGS = 10;

/** Classifies each value of one file by its shape, and collects the records. */
class RecordCollector implements ValueSink {
  private records: InputRecord[] = [];
  private line = 0;
  private empty = true;
  private listedValid = false;
  private firstListedGarbage = 0;
  private readonly warned = new Set<string>();

  constructor(
    private readonly file: string,
    private readonly onWarning: Warn,
    private readonly accountAddress: string | undefined,
  ) {}

  /** Each warning is given once a file, at its first place. */
  private readonly warn = (message: string): void => {
    if (this.warned.has(message) || this.warned.size >= MAX_WARNINGS) return;
    this.warned.add(message);
    this.onWarning(`${describePlace({ file: this.file, line: this.line })}: ${message}`);
  };

  take(): InputRecord[] {
    const { records } = this;
    this.records = [];
    if (records.length > 0) this.empty = false;
    return records;
  }

  finish(): void {
    const { file } = this;
    if (this.firstListedGarbage > 0 && !this.listedValid) {
      throw new InputError("no entry of this list is a transaction, in base64 or base58", {
        file,
        line: this.firstListedGarbage,
      });
    }
    if (this.empty && this.records.length === 0) {
      throw new InputError("is empty; expected a ledger, RPC replies, accounts or a list of transactions", {
        file,
        line: 0,
      });
    }
  }

  plainTransaction(text: string, line: number): boolean {
    const bytes = decodePlainTransaction(text);
    if (bytes) this.records.push({ kind: "transaction", file: this.file, line, bytes });
    return bytes !== undefined;
  }

  plainAccount(fields: RegExpExecArray, line: number): boolean {
    const read = this.accountAddress === undefined ? readPlainAccount(fields) : undefined;
    if (read)
      this.records.push({
        kind: "account",
        file: this.file,
        line,
        address: read.address,
        account: read.account,
      });
    return read !== undefined;
  }

  value(value: unknown, line: number): void {
    this.at(line, () => this.readValue(new Field(value)));
  }

  bareLine(text: string, line: number, unfinished: boolean): void {
    this.at(line, () => {
      if (text === "null") throw new InputError(NULL_RESULT);
      if (this.addListed(text) || !unfinished || !this.listedValid) return;
      throw new InputError("the last line is no transaction and has no line end; was the file cut short?");
    });
  }

  private at(line: number, read: () => void): void {
    this.line = line;
    try {
      read();
    } catch (error) {
      throw error instanceof InputError ? new InputError(error.message, { file: this.file, line }) : error;
    }
  }

  private addListed(text: string): boolean {
    const { bytes, valid } = readListed(text);
    if (valid) this.listedValid = true;
    else this.firstListedGarbage ||= this.line;
    this.records.push({ kind: "transaction", file: this.file, line: this.line, bytes });
    return valid;
  }

  private readValue(field: Field): void {
    const { value } = field;
    if (value === null) throw new InputError(NULL_RESULT);
    if (Array.isArray(value)) {
      for (const item of field.items()) this.readValue(item);
    } else if (typeof value === "string") {
      if (/^\s*[{[]/.test(value))
        throw new InputError("this is JSON inside a JSON string; unquote it (jq -r .)");
      // RPC prints a transaction as ["text", "base64"].
      if (value !== "base64" && value !== "base58") this.addListed(value.trim());
    } else if (isObject(value)) {
      this.readObject(field);
    } else {
      // The value is not shown, since an array of numbers may be a secret key.
      throw field.fault(
        `is a ${typeof value}, where a record or a transaction should be (is the file a keypair?)`,
      );
    }
  }

  private readObject(record: Field): void {
    const { file, line } = this;
    // A newer ledger's header is refused by its version, whatever other keys it has.
    const inner = record.has("ledger") ? undefined : unwrapReply(record);
    if (inner) {
      this.readValue(inner);
    } else if (record.has("ledger")) {
      this.addLedgerRecord(record);
    } else if (record.has("transactions") || record.has("previousBlockhash") || record.has("parentSlot")) {
      this.readBlock(record, record.get("slot").optional?.integer());
    } else if (record.has("block") && record.has("slot")) {
      if (!record.get("block").present) throw new InputError(NULL_RESULT);
      this.readBlock(record.get("block"), record.get("slot").integer());
    } else if (isSavedBytes(record) || isSavedBytes(record.get("transaction"))) {
      throw new InputError(
        'this is a Buffer or a Uint8Array as JSON.stringify writes it; write a transaction in base64, with Buffer.from(bytes).toString("base64")',
      );
    } else if (record.has("meta") || record.has("blockTime") || isObject(record.get("transaction").value)) {
      this.addRecorded(record, record.get("slot").optional?.integer());
    } else if (
      this.accountAddress !== undefined &&
      (record.has("lamports") || record.has("account") || record.has("exists"))
    ) {
      const account = readCheckedAccount(record.has("account") ? record.get("account") : record, this.warn);
      this.records.push({ kind: "account", file, line, address: this.accountAddress, account });
    } else if (record.has("address") && (record.has("lamports") || record.has("exists"))) {
      const address = record.get("address").address();
      this.records.push({
        kind: "account",
        file,
        line,
        address,
        account: readCheckedAccount(record, this.warn),
      });
    } else {
      this.addLedgerRecord(record);
    }
  }

  private addLedgerRecord(record: Field): void {
    const read = readLedgerRecord(record, { file: this.file, line: this.line }, this.warn);
    if (!read) throw new InputError(whyUnknown(record));
    this.records.push(read);
  }

  private readBlock(block: Field, slot: number | undefined): void {
    const transactions = block.get("transactions");
    if (!transactions.present) throw new InputError(NO_TRANSACTIONS);
    const entries = transactions.items();
    if (entries.length === 0) this.warn("this block has no transactions");
    this.empty = false;
    for (const entry of entries) {
      if (typeof entry.value === "string") this.addListed(entry.value.trim());
      else this.addRecorded(entry, slot);
    }
  }

  private addRecorded(entry: Field, slot: number | undefined): void {
    if (entry.has("signature") && !entry.has("transaction"))
      throw new InputError(`this holds only a signature; ${HOW_TO_FETCH}`);
    const { bytes, recorded } = readRecordedTransaction(entry, slot, this.warn);
    this.records.push({ kind: "recorded", file: this.file, line: this.line, bytes, recorded });
  }
}

function isSavedBytes(field: Field): boolean {
  return (field.has("0") || field.has("type")) && readSavedBytes(field.value) !== undefined;
}

function whyUnknown(record: Field): string {
  if (record.has("lamports") || record.has("account")) {
    return 'this account has no "pubkey"; add one, or give the file with --account ADDRESS FILE';
  }
  if (record.has("included"))
    return "this is a file of results, which holds no transactions; give the ledger";
  if (record.has("message") && record.has("signatures"))
    return `this transaction is cut out of its reply; keep the whole reply, or ${HOW_TO_FETCH}`;
  const keys = Object.keys(record.value as object);
  const found = keys.length === 0 ? "no keys" : `the keys ${keys.slice(0, 5).map(excerpt).join(", ")}`;
  return (
    `unknown record with ${found}; expected an RPC reply, or a ledger record: "ledger", "pubkey", "program", ` +
    '"transaction", "bundle", "stateHash", or "slot" alone'
  );
}

/**
 * The records of one file in batches, none empty. With `accountAddress`, its accounts get that address, and need
 * none of their own.
 */
export async function* readFile(source: string | OpenedFile, warn: Warn, accountAddress?: string): Batches {
  const file = typeof source === "string" ? displayName(source) : source.file;
  const collector = new RecordCollector(file, warn, accountAddress);
  const splitter = new ValueSplitter(file, collector);
  for await (const text of readText(source)) {
    splitter.push(text);
    const records = collector.take();
    if (records.length > 0) yield records;
  }
  splitter.end();
  collector.finish();
  const records = collector.take();
  if (records.length > 0) yield records;
}
