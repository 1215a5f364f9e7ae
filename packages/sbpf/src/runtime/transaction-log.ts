import { encodeBase58 } from "#bindings";
import { decline } from "../decline.js";
import { Areas, aligned } from "../memory/layout.js";
import type { VmMemory } from "../memory/vm-memory.js";
import type { TransactionAccounts } from "./transaction-accounts.js";

/** The kinds of line, with the numbers that each takes. */
export const Line = {
  /** A program's index, and the stack height. */
  INVOKE: 0,
  /** A program's index, the units that it used, and those that it had. */
  CONSUMED: 1,
  /** A program's index. */
  SUCCESS: 2,
  /** A program's index, with bytes. */
  RETURN: 3,
  // These take bytes alone.
  MESSAGE: 4,
  ADDRESS: 5,
  /** The first field of a line of data. */
  DATA: 6,
  /** A further field of that line. */
  MORE_DATA: 7,
  /** A position in `texts`. */
  TEXT: 8,
  /** A position in `texts`, and a program's index. */
  FAILURE: 9,
} as const;

const [KIND, LENGTH, FIRST, SECOND, THIRD, HEADER_WORDS] = [0, 1, 2, 3, 4, 6];
/** The longest part of a line that is not its bytes or its text is that of CONSUMED, with 100 characters. */
const MAX_FIXED_BYTES = 100;

/** A transaction's log. Few logs are ever read, so it keeps what each line is made from, and formats on request. */
export class TransactionLog {
  /** Its lines take no more bytes than this. */
  maxBytes = 0;
  private end = 0;
  private readonly texts: string[] = [];

  constructor(
    private readonly memory: VmMemory,
    private readonly accounts: TransactionAccounts,
  ) {}

  clear(): void {
    this.end = Areas.LOG.start;
    this.maxBytes = 0;
    if (this.texts.length > 0) this.texts.length = 0;
  }

  add(kind: number, first: number, second = 0, third = 0): void {
    const word = this.reserve(kind, 0);
    const { words } = this.memory;
    words[word + FIRST] = first;
    words[word + SECOND] = second;
    words[word + THIRD] = third;
  }

  /** @param source the host address of the bytes */
  addBytes(kind: number, source: number, length: number, program = 0): void {
    const word = this.reserve(kind, length);
    this.memory.words[word + FIRST] = program;
    this.memory.copy(4 * (word + HEADER_WORDS), source, length);
  }

  addText(text: string, kind: number = Line.TEXT, program = 0): void {
    this.add(kind, this.texts.push(text) - 1, program);
    this.maxBytes += 3 * text.length;
  }

  /** As Agave's `LogCollector`: it drops each line that would reach the limit, and marks the place of the first. */
  lines(bytesLimit: number): string[] {
    const kept: string[] = [];
    let bytes = 0;
    let isTruncated = false;
    for (const line of this.allLines()) {
      const total = bytes + Buffer.byteLength(line);
      if (total < bytesLimit) {
        bytes = total;
        kept.push(line);
      } else if (!isTruncated) {
        isTruncated = true;
        kept.push("Log truncated");
      }
    }
    return kept;
  }

  private allLines(): string[] {
    const { words, buffer } = this.memory;
    const addresses: string[] = [];
    const program = (index: number): string => (addresses[index] ??= this.accounts.address(index));
    const lines: string[] = [];
    for (let word = Areas.LOG.start >>> 2; 4 * word < this.end; ) {
      const first = words[word + FIRST];
      const start = 4 * (word + HEADER_WORDS);
      const end = start + words[word + LENGTH];
      switch (words[word + KIND]) {
        case Line.INVOKE:
          lines.push(`Program ${program(first)} invoke [${words[word + SECOND]}]`);
          break;
        case Line.CONSUMED:
          lines.push(
            `Program ${program(first)} consumed ${words[word + SECOND]} of ${words[word + THIRD]} compute units`,
          );
          break;
        case Line.SUCCESS:
          lines.push(`Program ${program(first)} success`);
          break;
        case Line.RETURN:
          lines.push(`Program return: ${program(first)} ${buffer.toString("base64", start, end)}`);
          break;
        case Line.MESSAGE:
          lines.push(`Program log: ${buffer.toString("utf8", start, end)}`);
          break;
        case Line.ADDRESS:
          lines.push(`Program log: ${encodeBase58(buffer, start, end - start)}`);
          break;
        case Line.DATA:
          lines.push(`Program data: ${buffer.toString("base64", start, end)}`);
          break;
        case Line.MORE_DATA:
          lines[lines.length - 1] += ` ${buffer.toString("base64", start, end)}`;
          break;
        case Line.FAILURE:
          lines.push(`Program ${program(words[word + SECOND])} failed: ${this.texts[first]}`);
          break;
        default:
          lines.push(this.texts[first]);
      }
      word = aligned(end) >>> 2;
    }
    return lines;
  }

  /** Returns the word at which the new record starts. */
  private reserve(kind: number, length: number): number {
    const word = this.end >>> 2;
    const end = this.end + 4 * HEADER_WORDS + aligned(length);
    if (end > Areas.LOG.end) decline("TOO_LARGE");
    this.end = end;
    // Base64 takes four characters for three bytes.
    this.maxBytes += MAX_FIXED_BYTES + length + (length >>> 1);
    this.memory.words[word + KIND] = kind;
    this.memory.words[word + LENGTH] = length;
    return word;
  }
}
