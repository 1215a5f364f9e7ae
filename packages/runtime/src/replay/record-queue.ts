import type { InputRecord } from "#ledger";

/** A stream of records that can be read ahead. A fault in the input is thrown only after the records before it. */
export class RecordQueue {
  private records: InputRecord[] = [];
  private next = 0;
  private reading: Promise<void> | undefined = undefined;
  private end: { error?: unknown } | undefined = undefined;

  constructor(private readonly batches: AsyncIterator<InputRecord[]>) {}

  /** The next record, if it has been read. */
  peek(): InputRecord | undefined {
    return this.records[this.next];
  }

  shift(): InputRecord | undefined {
    return this.next < this.records.length ? this.records[this.next++] : undefined;
  }

  /** Waits for a record. Returns false at the end. */
  async wait(): Promise<boolean> {
    await this.readAhead(1);
    if (this.next < this.records.length) return true;
    if (this.end && "error" in this.end) throw this.end.error;
    return false;
  }

  /** Reads until it holds `count` records, or the input ends. Never rejects. */
  async readAhead(count: number): Promise<void> {
    while (this.records.length - this.next < count && this.end === undefined) {
      this.reading ??= this.read();
      await this.reading;
    }
  }

  private async read(): Promise<void> {
    try {
      const { done, value } = await this.batches.next();
      if (done) this.end = {};
      else {
        this.records = this.records.slice(this.next).concat(value);
        this.next = 0;
      }
    } catch (error) {
      this.end = { error };
    }
    this.reading = undefined;
  }
}
