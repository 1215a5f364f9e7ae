import { existsSync } from "node:fs";
import { dirname, isAbsolute, join } from "node:path";
import type { Account } from "#bindings";
import { InputError, type Place, type Warn } from "../errors/input-error.js";
import { decodeWrappedBase64 } from "../text/base64.js";
import type { Field } from "../text/fields.js";
import { ACCOUNT_KEYS, readAccount } from "./accounts.js";
import { readArrival } from "./arrival.js";
import { HEADER_KEYS, readHeader } from "./header.js";
import { programProblem, readProgramFile } from "./programs.js";
import { readRecordedError } from "./recorded-error.js";
import { type InputRecord, MAX_SLOT } from "./records.js";
import { readEncoding, readTransaction } from "./transaction-text.js";
import { refuseOtherKeys, warnOfOtherKeys } from "./unknown-keys.js";

/** Each kind of record by the key that marks it, with its other keys. The first that fits wins. */
const KINDS = Object.entries({
  ledger: HEADER_KEYS,
  transaction: ["encoding", "atMs", "recorded"],
  bundle: ["encoding", "atMs"],
  pubkey: ["account"],
  program: ["path", "elf"],
  stateHash: ["slot", "blockhash", "transactionsHash"],
  slot: [] as string[],
});
const MARKS = KINDS.map(([mark]) => mark);

export function readCheckedAccount(field: Field, warn: Warn): Account {
  const account = readAccount(field);
  warnOfOtherKeys(field, ACCOUNT_KEYS, warn);
  if ((field.get("space").optional?.integer() ?? 0) > account.data.length) {
    warn(
      'an account has less data than its "space" says (was it fetched with dataSlice?); using the data as it is',
    );
  }
  return account;
}

function readProgram(record: Field, ledgerPath: string): Uint8Array {
  if (record.get("path").present === record.get("elf").present) {
    throw new InputError('a program needs either "path" (a .so file) or "elf" (base64)');
  }
  if (record.get("path").present) {
    const path = record.get("path").text();
    const beside = (name: string) => (isAbsolute(name) ? name : join(dirname(ledgerPath), name));
    // A ledger written on Windows has backslashes.
    const portable = beside(path.replaceAll("\\", "/"));
    return readProgramFile(existsSync(portable) ? portable : beside(path));
  }
  const elf = decodeWrappedBase64(record.get("elf").text());
  const problem = elf ? programProblem(elf) : "is not base64; was it cut short?";
  if (!elf || problem) throw record.get("elf").fault(problem as string);
  return elf;
}

function readKind(mark: string, record: Field, { file, line }: Place, warn: Warn): InputRecord {
  const field = record.get(mark);
  const encoding = record.get("encoding").present ? readEncoding(record.get("encoding")) : undefined;
  switch (mark) {
    case "ledger":
      return { kind: "header", file, line, ...readHeader(record, warn) };
    case "transaction":
      return {
        kind: "transaction",
        file,
        line,
        bytes: readTransaction(field, encoding),
        ...readArrival(record),
        ...readRecordedError(record),
      };
    case "bundle": {
      const transactions = field.items().map((member) => readTransaction(member, encoding));
      if (transactions.length === 0) throw field.fault("is empty; a bundle needs at least one transaction");
      return { kind: "bundle", file, line, transactions, ...readArrival(record) };
    }
    case "pubkey": {
      const address = field.address();
      return {
        kind: "account",
        file,
        line,
        address,
        account: readCheckedAccount(record.get("account"), warn),
      };
    }
    case "program":
      return { kind: "program", file, line, address: field.address(), elf: readProgram(record, file) };
    case "stateHash":
      return {
        kind: "blockEnd",
        file,
        line,
        slot: record.get("slot").optional?.integer(MAX_SLOT),
        blockhash: record.get("blockhash").address("a blockhash"),
        stateHash: field.text().trim(),
        transactionsHash: record.get("transactionsHash").optional?.text().trim(),
      };
    default:
      return { kind: "slot", file, line, slot: field.integer(MAX_SLOT) };
  }
}

/** The ledger record that `record` is, or undefined if it has none of their keys. */
export function readLedgerRecord(record: Field, place: Place, warn: Warn): InputRecord | undefined {
  const kind = KINDS.find(([mark]) => record.has(mark));
  if (!kind) return undefined;
  const [mark, others] = kind;
  // With other keys, "slot" is more likely a misspelt record or another kind of file than a slot record.
  if (mark === "slot" && Object.keys(record.value as object).length > 1) return undefined;
  const read = readKind(mark, record, place, warn);
  const conflicting = MARKS.find(
    (other) => other !== mark && !others.includes(other) && record.get(other).present,
  );
  if (conflicting)
    throw new InputError(`one record has both "${mark}" and "${conflicting}"; give each a line of its own`);
  // A header that names its rules was written after this check was added, and a setting that we do not know would
  // change results.
  const isStrict = read.kind === "header" && read.rules !== undefined;
  if (isStrict) refuseOtherKeys(record, [mark, ...others]);
  else warnOfOtherKeys(record, [mark, ...others], warn);
  return read;
}
