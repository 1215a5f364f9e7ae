// Reads and writes files: ledgers, saved RPC replies, account dumps, programs and keypairs.
//
// `readInputs` turns any mix of those into one stream of `InputRecord`s, in bounded memory. Bytes become JSON values in
// `text/`, and values become records in `format/` (ledgers) or `recorded/` (RPC replies). The `format*` functions write
// records back as lines, either to an `OutputFile`, which appears whole or not at all, or to a `Journal`, the ledger
// that a server appends to and resumes. A problem that the user can fix is an `InputError`, with its file and line.
//
// Nothing here is public.

export * from "./errors/input-error.js";
export { printable, printLine } from "./errors/printable.js";
export { systemCause, systemCode, writeFailed } from "./errors/system-errors.js";
export { readAccount } from "./format/accounts.js";
export { formatArrival, MAX_AT_MS } from "./format/arrival.js";
export * from "./format/format-records.js";
export * from "./format/records.js";
export { TransactionsHash } from "./format/transactions-hash.js";
export { expandPaths } from "./input/input-folders.js";
export {
  type AddressedFile,
  hasAccountOptions,
  type InputOptions,
  readAddress,
} from "./input/option-records.js";
export { detectProduced, withRules } from "./input/produced-input.js";
export { readInputs } from "./input/read-inputs.js";
export { type Checkpoint, checkpointPath } from "./journal/checkpoint.js";
export type { Journal } from "./journal/journal.js";
export { openJournal } from "./journal/open-journal.js";
export type { Section } from "./journal/sections.js";
export { checkOutputs } from "./output/check-outputs.js";
export { LogFile } from "./output/log-file.js";
export { OutputFile } from "./output/output-file.js";
export { locateOutput } from "./output/output-target.js";
export { readRecordedTransaction } from "./recorded/recorded-transaction.js";
export { Field, isObject } from "./text/fields.js";
export { displayName } from "./text/input-file.js";
export { readJsonFile } from "./text/json-file.js";
export { readKeypairFile } from "./text/keypair-file.js";
