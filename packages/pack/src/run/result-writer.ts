import { reasonName } from "#bindings";
import type { OutputFile } from "#ledger";
import type { Observer, Outcome } from "#runtime";

const BUFFER_BYTES = 128 * 1024;
/** More than a line takes without its error and its failure. */
const LINE_BYTES = 512;

/** Fixed text, as 32-bit words, which are quicker to copy than characters. */
class Literal {
  readonly length: number;
  readonly words: Int32Array;

  constructor(text: string) {
    this.length = text.length;
    this.words = new Int32Array(Math.ceil(text.length / 4));
    Buffer.from(this.words.buffer).write(text);
  }
}

const SIGNATURE = new Literal('{"signature":"');
const SLOT = new Literal('","included":true,"slot":');
const FEE = new Literal(',"fee":');
const COST_UNITS = new Literal(',"costUnits":');
const COMPUTE_UNITS = new Literal(',"computeUnits":');
const NO_ERROR = new Literal(',"err":null');
const ESTIMATE = new Literal(',"estimate":{"fee":');
const PRIORITY = new Literal(',"priority":');
const ESTIMATE_AND_LINE_END = new Literal("}}\n");

/** Writes the lines of a results file. It runs on the main thread for every transaction, so a success makes no string. */
export class ResultWriter implements Observer {
  private readonly buffer = Buffer.allocUnsafeSlow(BUFFER_BYTES);
  private readonly view = new DataView(this.buffer.buffer);
  private used = 0;

  constructor(private readonly output: OutputFile) {}

  outcome(outcome: Outcome): void {
    const { reason, err, failure, estimate } = outcome;
    if (this.used + LINE_BYTES > BUFFER_BYTES) this.flush();
    if (reason === 0) {
      this.literal(SIGNATURE);
      const length = outcome.copySignatureText(this.view, this.used);
      if (length > 0) this.used += length;
      else this.text(outcome.signature as string);
      this.field(SLOT, outcome.slot);
      this.field(FEE, outcome.fee);
      this.field(COST_UNITS, outcome.costUnits);
      this.field(COMPUTE_UNITS, outcome.computeUnits);
    } else {
      const signature = JSON.stringify(outcome.signature);
      this.text(`{"signature":${signature},"included":false,"reason":"${reasonName(reason)}"`);
    }
    if (err !== null) this.text(`,"err":${JSON.stringify(err)}`);
    else if (reason === 0) this.literal(NO_ERROR);
    if (estimate !== undefined) {
      this.field(ESTIMATE, estimate.fee);
      this.field(COST_UNITS, estimate.estimatedCost);
      this.field(PRIORITY, estimate.priority);
    }
    if (estimate !== undefined && failure === null) this.literal(ESTIMATE_AND_LINE_END);
    else {
      const failureField = failure === null ? "" : `,"failure":${JSON.stringify(failure)}`;
      this.text(`${estimate === undefined ? ',"estimate":null' : "}"}${failureField}}\n`);
    }
  }

  flush(): void {
    if (this.used > 0) this.output.write(this.buffer.subarray(0, this.used));
    this.used = 0;
  }

  private literal({ words, length }: Literal): void {
    const { view, used } = this;
    for (let word = 0; word < words.length; word++) view.setInt32(used + 4 * word, words[word], true);
    this.used = used + length;
  }

  private field(name: Literal, value: number | bigint): void {
    this.literal(name);
    if (typeof value !== "number" || value > 0x7fffffff) {
      this.text(String(value));
      return;
    }
    const { buffer } = this;
    let at = this.used + 1;
    for (let power = 10; power <= value; power *= 10) at++;
    this.used = at;
    let rest = value | 0;
    do {
      const higher = (rest / 10) | 0;
      buffer[--at] = 48 + rest - 10 * higher;
      rest = higher;
    } while (rest > 0);
  }

  /** Leaves room for the rest of the line. */
  private text(text: string): void {
    if (this.used + 3 * text.length + LINE_BYTES <= BUFFER_BYTES)
      this.used += this.buffer.write(text, this.used);
    else {
      this.flush();
      this.output.write(Buffer.from(text));
    }
  }
}
