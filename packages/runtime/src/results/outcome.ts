import {
  encodeBase58,
  type Failure,
  SIGNATURE_SIZE,
  TransactionCost,
  type TransactionError,
  TransactionView,
} from "#bindings";
import type { CommitLog, ExecutionOutput } from "#worker";

const NO_BYTES = Buffer.alloc(0);

/** Pack's cost model's figures for a transaction. */
interface Price {
  /** In lamports; a bigint only above 2^53. */
  fee: number | bigint;
  estimatedCost: number;
  priority: number;
}

/** How one transaction ended. The object is reused, so read it during the call and keep none of its bytes. */
export class Outcome {
  /** Holds the wire bytes, from `offset`. */
  bytes: Buffer = NO_BYTES;
  offset = 0;
  length = 0;
  /** 0 if it was included, else a `Reason`. */
  reason = 0;
  slot = Number.NaN;
  /** In lamports; a bigint only above 2^53. */
  fee: number | bigint = 0;
  costUnits = 0;
  computeUnits = 0;
  /** Set if it ran and failed, which a bundle's member can do without being included. */
  err: TransactionError | null = null;
  failure: Failure | null = null;
  /** Present if they were asked for and it ran. */
  logs: string[] | undefined = undefined;
  returnData: ExecutionOutput["returnData"] = undefined;
  statusMeta: ExecutionOutput["statusMeta"] = undefined;
  private readonly parsed = new TransactionView();
  private readonly cost = new TransactionCost();
  /** The result of parsing, or -1 before it is needed. */
  private parseFault = -1;
  private readonly price: Price = { fee: 0, estimatedCost: 0, priority: 0 };
  /** The commit record of an included transaction, which saves parsing it again here. */
  private record: CommitLog | undefined = undefined;

  /** Reuses the object for another transaction. */
  reset(bytes: Buffer, offset: number, length: number, reason: number, slot: number): this {
    this.bytes = bytes;
    this.offset = offset;
    this.length = length;
    this.reason = reason;
    this.slot = slot;
    this.fee = this.costUnits = this.computeUnits = 0;
    this.err = this.failure = null;
    this.logs = this.returnData = this.statusMeta = undefined;
    this.parseFault = -1;
    this.record = undefined;
    return this;
  }

  /** Takes the figures of an included transaction. */
  readCommit(record: CommitLog): void {
    const { price } = this;
    const { fee } = record;
    this.fee = price.fee = fee <= Number.MAX_SAFE_INTEGER ? fee : (this.estimate?.fee ?? fee);
    this.costUnits = record.costUnits;
    this.computeUnits = record.computeUnits;
    price.estimatedCost = record.estimatedCost;
    price.priority = record.priority;
    this.record = record;
  }

  describe({ err, failure, computeUnits, logs, returnData, statusMeta }: ExecutionOutput): void {
    this.err = err;
    this.failure = failure;
    this.computeUnits = computeUnits;
    this.logs = logs;
    this.returnData = returnData;
    this.statusMeta = statusMeta;
  }

  /** Undefined if the bytes are not a transaction. Its lookups are not resolved. */
  get view(): TransactionView | undefined {
    if (this.parseFault < 0) this.parseFault = this.parsed.parse(this.bytes, this.offset, this.length);
    return this.parseFault === 0 ? this.parsed : undefined;
  }

  /** The cost model's estimate; undefined if it cannot be priced. */
  get estimate(): Readonly<Price> | undefined {
    const { price } = this;
    if (this.record !== undefined) return price;
    const { view, cost } = this;
    if (view === undefined || cost.compute(view) !== 0) return undefined;
    price.fee = cost.fee <= Number.MAX_SAFE_INTEGER ? cost.fee : cost.exactFee();
    price.estimatedCost = cost.estimatedCost;
    price.priority = cost.priority;
    return price;
  }

  /**
   * The offset of the first signature in `bytes`, or -1. A malformed transaction has one if it starts as a legacy one
   * does.
   */
  get signatureOffset(): number {
    if (this.record !== undefined) return this.record.signatureOffset;
    const { view, bytes, offset } = this;
    if (view !== undefined) return view.signaturesOffset;
    return this.length > SIGNATURE_SIZE && bytes[offset] > 0 && bytes[offset] < 0x80 ? offset + 1 : -1;
  }

  /** As `CommitLog.copySignatureText`. Returns 0 unless it was included with a ticket that asked for the text. */
  copySignatureText(target: DataView, offset: number): number {
    return this.record?.copySignatureText(target, offset) ?? 0;
  }

  get signature(): string | null {
    const at = this.signatureOffset;
    return at < 0 ? null : encodeBase58(this.bytes, at, SIGNATURE_SIZE);
  }
}
