// The included transactions, in commit order, from the workers to the host.
//
// Workers append under the bank's lock, at the position that the bank's count of commits gives, and publish that count
// after their commit point. Records of a commit that was rolled back are never published, and get overwritten.

import type { Failure, TransactionCost, TransactionError, TransactionView } from "#bindings";

/** How a transaction failed, and its logs if they were asked for. */
export interface ExecutionOutput {
  err: TransactionError | null;
  failure: Failure | null;
  computeUnits: number;
  logs?: string[];
  /** A `TransactionStatusMeta`, from `formatStatusMeta`. The svm executor gives it with the logs. */
  statusMeta?: string;
  /** What the last program to set any returned. */
  returnData?: { programAddress: string; data: Uint8Array };
}

/** Twice what 64 workers can commit at once. */
const CAPACITY = 8192;

const PUBLISHED = 0;
const READ = 16;
const FIRST_RECORD = 32;
const [OFFSET, LENGTH, COST_UNITS, COMPUTE_UNITS, FEE, PRIORITY] = [0, 1, 2, 3, 4, 6];
const [ESTIMATED_COST, SIGNATURE, DETAILS, TEXT_START, COMPILE_OUTCOME, SIGNATURE_TEXT] = [
  8, 9, 10, 11, 12, 14,
];
/** A signature in base58 ends here. Encoding it takes longer than scheduling does, so the workers do that. */
export const SIGNATURE_TEXT_BYTES = 96;
const RECORD_WORDS = SIGNATURE_TEXT + SIGNATURE_TEXT_BYTES / 4;
/** In DETAILS, which otherwise is the length of the record's failure text, or 0. */
const POSTED = -1;
/** Each record has this much room for a failure in JSON, apart from the records, so that successes never touch it. */
const TEXT_BYTES = 320;
const FIRST_TEXT = 4 * (FIRST_RECORD + CAPACITY * RECORD_WORDS);

export const createCommitLog = (): SharedArrayBuffer =>
  new SharedArrayBuffer(FIRST_TEXT + CAPACITY * TEXT_BYTES);

/** What a record is made from. */
export interface Committed {
  view: TransactionView;
  cost: TransactionCost;
  costUnits: number;
  computeUnits: number;
  compileOutcome: number;
  /** Without a `failureText`, they are posted to the host before the commit. */
  details: ExecutionOutput | undefined;
  failureText: string | undefined;
  /** The first signature in base58, from byte `signatureTextStart` on; nothing if that is the end. */
  signatureText: Int32Array;
  signatureTextStart: number;
}

/** The details in the form that a record carries, or undefined if they have to be posted. */
export function failureTextOf({ err, failure, logs }: ExecutionOutput): string | undefined {
  const text = logs === undefined ? JSON.stringify([err, failure]) : undefined;
  return text !== undefined && Buffer.byteLength(text) <= TEXT_BYTES ? text : undefined;
}

/** A movable view of one record. */
export class CommitLog {
  private readonly words: Int32Array;
  private readonly floats: Float64Array;
  private readonly view: DataView;
  private readonly texts: Buffer;
  private at = FIRST_RECORD;
  private textAt = 0;

  constructor(buffer: SharedArrayBuffer) {
    this.words = new Int32Array(buffer);
    this.floats = new Float64Array(buffer);
    this.view = new DataView(buffer);
    this.texts = Buffer.from(buffer, FIRST_TEXT);
  }

  get published(): number {
    return Atomics.load(this.words, PUBLISHED);
  }
  set published(commits: number) {
    Atomics.store(this.words, PUBLISHED, commits);
  }

  /** The host has finished with this many records. */
  set read(commits: number) {
    Atomics.store(this.words, READ, commits);
  }

  hasRoom(commits: number, count: number): boolean {
    return ((commits + count - Atomics.load(this.words, READ)) | 0) <= CAPACITY;
  }

  moveTo(commit: number): this {
    this.at = FIRST_RECORD + (commit & (CAPACITY - 1)) * RECORD_WORDS;
    this.textAt = (commit & (CAPACITY - 1)) * TEXT_BYTES;
    return this;
  }

  write(transaction: Committed): void {
    const { view, cost, costUnits, computeUnits, details, failureText, signatureText, signatureTextStart } =
      transaction;
    const { words, floats, at } = this;
    words[at + TEXT_START] = signatureTextStart;
    for (let word = signatureTextStart >> 2; word < signatureText.length; word++)
      words[at + SIGNATURE_TEXT + word] = signatureText[word];
    words[at + OFFSET] = view.offset;
    words[at + LENGTH] = view.length;
    words[at + SIGNATURE] = view.signaturesOffset;
    words[at + COST_UNITS] = costUnits;
    words[at + COMPUTE_UNITS] = computeUnits;
    words[at + COMPILE_OUTCOME] = transaction.compileOutcome;
    words[at + ESTIMATED_COST] = cost.estimatedCost;
    floats[(at + FEE) >>> 1] = cost.fee;
    floats[(at + PRIORITY) >>> 1] = cost.priority;
    if (details === undefined) words[at + DETAILS] = 0;
    else
      words[at + DETAILS] = failureText === undefined ? POSTED : this.texts.write(failureText, this.textAt);
  }

  get offset(): number {
    return this.words[this.at + OFFSET] >>> 0;
  }

  get length(): number {
    return this.words[this.at + LENGTH];
  }

  get costUnits(): number {
    return this.words[this.at + COST_UNITS];
  }

  get computeUnits(): number {
    return this.words[this.at + COMPUTE_UNITS];
  }

  /** A `CompileOutcome`. */
  get compileOutcome(): number {
    return this.words[this.at + COMPILE_OUTCOME];
  }

  /** In lamports; exact below 2^53. */
  get fee(): number {
    return this.floats[(this.at + FEE) >>> 1];
  }

  /** Of the first signature, in the arena. */
  get signatureOffset(): number {
    return this.words[this.at + SIGNATURE] >>> 0;
  }

  /** Copies the signature's base58 text, and up to three bytes more. Returns its length: 0 unless it was asked for. */
  copySignatureText(target: DataView, offset: number): number {
    const start = this.words[this.at + TEXT_START];
    const from = 4 * (this.at + SIGNATURE_TEXT) + start;
    const length = SIGNATURE_TEXT_BYTES - start;
    for (let done = 0; done < length; done += 4)
      target.setInt32(offset + done, this.view.getInt32(from + done, true), true);
    return length;
  }

  get estimatedCost(): number {
    return this.words[this.at + ESTIMATED_COST];
  }

  get priority(): number {
    return this.floats[(this.at + PRIORITY) >>> 1];
  }

  get hasPostedDetails(): boolean {
    return this.words[this.at + DETAILS] === POSTED;
  }

  /** The details that the record itself carries, if any. */
  get details(): ExecutionOutput | undefined {
    const length = this.words[this.at + DETAILS];
    if (length <= 0) return undefined;
    const [err, failure] = JSON.parse(this.texts.toString("utf8", this.textAt, this.textAt + length));
    return { err, failure, computeUnits: this.computeUnits };
  }
}
