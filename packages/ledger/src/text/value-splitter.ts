import { InputError } from "../errors/input-error.js";
import { MAX_RECORD_LENGTH, MEBIBYTE } from "./input-limits.js";
import { excerpt, JsonFault, type ScannedJson, scanJson } from "./json-scanner.js";

/** Receives what a file holds, each with the line on which it starts. */
export interface ValueSink {
  /** The text of a `{"transaction":"text"}` record, not yet checked. Return false to get it as a `value` instead. */
  plainTransaction(text: string, line: number): boolean;
  /** Likewise for an account record that is written exactly as `formatAccount` writes one. */
  plainAccount?(fields: RegExpExecArray, line: number): boolean;
  value(value: unknown, line: number): void;
  /** A line that is not JSON. `unfinished` if the file ends without closing it. */
  bareLine(text: string, line: number, unfinished: boolean): void;
}

/** Below this length an unfinished record is tried again with each piece, so that a slow pipe is not held up. */
const EAGER_LENGTH = 256 * 1024;
const TRANSACTION_START = /\{"transaction": ?"/y;
/** With Markdown's code fences. Base64 may start with slashes, but holds no space. */
const COMMENT = /^(#|```\w*$|\/\/($|\S*\s))/;
const LINE_END = /[\r\n]/g;
const LINE_BREAK = /\r\n?|\n/g;
/** Tabs, no-break and zero-width spaces, byte-order marks (files get joined) and the end-of-file mark of DOS. */
const RARE_BLANKS = "\t\u00a0\u200b\ufeff\x1a";

const ADDRESS = "([1-9A-HJ-NP-Za-km-z]{32,44})";
const NUMBER = "(0|[1-9]\\d{0,19})";

/** An account record as `formatAccount` writes it, with up to 48 KiB of data. Most ledgers start with thousands. */
const PLAIN_ACCOUNT = new RegExp(
  `\\{"pubkey":"${ADDRESS}","account":\\{"lamports":${NUMBER},"data":\\["([A-Za-z0-9+/=]{0,65536})","base64"\\],` +
    `"owner":"${ADDRESS}","executable":(true|false),"rentEpoch":${NUMBER}(?:,"space":${NUMBER})?\\}\\}`,
  "y",
);

function isBlank(character: string): boolean {
  if (character === "\n" || character === "\r" || character === " ") return true;
  return character !== "{" && RARE_BLANKS.includes(character);
}

/**
 * Cuts streaming text into JSON values and bare lines, however they are laid out: one a line, pretty-printed, or in
 * an array, which is passed on element by element and so may have any length. Holds one record at a time.
 */
export class ValueSplitter {
  private text = "";
  /** Length at which to scan an unfinished record again. Doubling it keeps the work linear. */
  private retryLength = 0;
  private line = 1;
  private afterReturn = false;
  private blankLength = 0;
  /** What came last inside an outermost array. */
  private array: "outside" | "bracket" | "element" | "comma" = "outside";
  private arrayLine = 0;

  constructor(
    private readonly file: string,
    private readonly sink: ValueSink,
    private readonly options = { wholeArrays: false },
  ) {}

  push(piece: string): void {
    // Joining gives a flat string, which is quicker to scan than the pair that `+` gives.
    this.text = this.retryLength === 0 ? [this.text, piece].join("") : this.text + piece;
    if (this.text.length < this.retryLength) return;
    this.split(false);
    const held = this.text.length;
    if (held > MAX_RECORD_LENGTH || this.blankLength > MAX_RECORD_LENGTH) {
      const what = held > MAX_RECORD_LENGTH ? "one line or record" : "a stretch of blank space";
      throw this.fault(`${what} is longer than ${MAX_RECORD_LENGTH / MEBIBYTE} MiB, which is the limit`);
    }
    this.retryLength = held < EAGER_LENGTH ? 0 : Math.min(held * 2, MAX_RECORD_LENGTH + 1);
  }

  end(): void {
    this.split(true);
    if (this.text === "" && this.array === "outside") return;
    const [what, line] = this.text === "" ? ["array", this.arrayLine] : ["record", this.line];
    throw this.fault(`the file ends inside the ${what} that starts here; was it cut short?`, line);
  }

  private fault(message: string, line = this.line): InputError {
    return new InputError(message, { file: this.file, line });
  }

  private split(atEnd: boolean): void {
    const { text } = this;
    let index = 0;
    while (index < text.length) {
      const character = text[index];
      const { afterReturn } = this;
      this.afterReturn = character === "\r";
      if (isBlank(character)) {
        if (character === "\r" || (character === "\n" && !afterReturn)) this.line++;
        this.blankLength++;
        index++;
        continue;
      }
      this.blankLength = 0;
      const next = this.array === "outside" ? this.readOutside(index, atEnd) : this.readInArray(index);
      if (next < 0) break;
      index = next;
    }
    this.text = text.slice(index);
  }

  /** Like the methods below, returns the index after what it read, or -1 if that is not all here yet. */
  private readOutside(start: number, atEnd: boolean): number {
    const { text } = this;
    if (text[start] === "{" || text[start] === '"') return this.readValue(start);
    if (text[start] === "[") {
      if (this.options.wholeArrays) return this.readValue(start);
      this.array = "bracket";
      this.arrayLine = this.line;
      return start + 1;
    }
    // Records copied out of an array keep their commas.
    if (text[start] === ",") return start + 1;
    LINE_END.lastIndex = start;
    const closed = LINE_END.test(text);
    if (!closed && !atEnd) return -1;
    const end = closed ? LINE_END.lastIndex - 1 : text.length;
    const line = text.slice(start, end).trimEnd();
    if (!COMMENT.test(line)) this.sink.bareLine(line, this.line, !closed);
    return end;
  }

  private readInArray(start: number): number {
    const character = this.text[start];
    if (character === "]") {
      this.array = "outside";
      return start + 1;
    }
    if (this.array === "element") {
      if (character !== ",")
        throw this.fault(`invalid JSON: expected "," or "]", found ${excerpt(character)}`);
      this.array = "comma";
      return start + 1;
    }
    const end = this.readValue(start);
    if (end >= 0) this.array = "element";
    return end;
  }

  private readValue(start: number): number {
    const { text } = this;
    TRANSACTION_START.lastIndex = start;
    if (TRANSACTION_START.test(text)) {
      const open = TRANSACTION_START.lastIndex;
      const close = text.indexOf('"', open);
      const plain = close > 0 && text[close + 1] === "}";
      if (plain && this.sink.plainTransaction(text.slice(open, close), this.line)) return close + 2;
    }
    PLAIN_ACCOUNT.lastIndex = start;
    const account = this.sink.plainAccount && PLAIN_ACCOUNT.exec(text);
    if (account && this.sink.plainAccount?.(account, this.line)) return start + account[0].length;
    const scanned = this.scan(start);
    if (!scanned) return -1;
    this.sink.value(scanned.value, this.line);
    this.line += scanned.lineBreaks;
    return scanned.end;
  }

  private scan(start: number): ScannedJson | undefined {
    try {
      return scanJson(this.text, start);
    } catch (error) {
      if (!(error instanceof JsonFault)) throw error;
      let line = this.line;
      let lineStart = 0;
      for (const match of this.text.slice(start, error.offset).matchAll(LINE_BREAK)) {
        line++;
        lineStart = match.index + match[0].length;
      }
      const column = error.offset - start - lineStart + 1;
      const record = line === this.line ? "" : `; the record starts on line ${this.line}`;
      // The second byte of a letter in Shift JIS or Big5 can be a backslash.
      const encoding =
        this.text[error.offset - 1] === "\ufffd" ? "; the file is not UTF-8, so save it as that" : "";
      throw this.fault(
        `${error.message}${column > 80 ? `, at character ${column}` : ""}${record}${encoding}`,
        line,
      );
    }
  }
}
