// Finds where a JSON value ends in a stream, and checks what JSON.parse does not: limits, repeated keys, integers
// that a double would round, and the line of a fault. Building the value is left to JSON.parse.
import { MAX_NESTING, MAX_RECORD_VALUES } from "./input-limits.js";

export class JsonFault extends Error {
  constructor(
    message: string,
    /** Index in the scanned text. */
    readonly offset: number,
  ) {
    super(message);
  }
}

export interface ScannedJson {
  /** Integers of 16 digits or more are strings of digits here. */
  value: unknown;
  end: number;
  lineBreaks: number;
}

const [
  TAB,
  LINE_FEED,
  RETURN,
  SPACE,
  QUOTE,
  COMMA,
  COLON,
  BACKSLASH,
  OPEN_OBJECT,
  CLOSE_OBJECT,
  OPEN_ARRAY,
  CLOSE_ARRAY,
] = Array.from('\t\n\r ",:\\{}[]', (character) => character.charCodeAt(0));

const WORD = /[\w.+-]*/y;
const LITERAL = /^(true|false|null|-?(0|[1-9]\d*)(\.\d+)?([eE][+-]?\d+)?)$/;
const LONG_INTEGER = /^\d{16,}$/;
const ESCAPE = /^\\(["\\/bfnrt]|u[0-9a-fA-F]{4})/;
/** A quote, a backslash or a control character. Past this many characters, searching for one is quicker than a loop. */
const SPECIAL_IN_STRING = /[^ !#-[\]-\uffff]/g;
const SHORT_STRING = 32;

type Expected = "a value" | "a key in double quotes" | '":"' | '","';

function hintFor(found: string, expected: Expected): string {
  if (/^[/#]/.test(found)) return " (JSON has no comments)";
  if (/^[}\]]/.test(found) && expected !== '":"' && expected !== '","')
    return " (is there a comma too many?)";
  if (/^(['\u2018-\u201f]|True|False|None)/.test(found))
    return " (this is not JSON: it needs plain double quotes, true, false and null)";
  if (found === "{" && expected !== "a value")
    return " (is a comma missing, or the record before it cut short?)";
  return "";
}

/** A short piece of a file that is safe to print. */
export function excerpt(text: string): string {
  const shown = JSON.stringify(text.length > 48 ? `${text.slice(0, 45)}...` : text);
  return shown.replace(
    /[^ -~]/g,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}

function unexpected(found: string, expected: Expected, offset: number): JsonFault {
  return new JsonFault(
    `invalid JSON: expected ${expected}, found ${excerpt(found)}${hintFor(found, expected)}`,
    offset,
  );
}

/** The index after the string whose quote is at `start`, or -1 if the text ends first. */
function stringEnd(text: string, start: number): number {
  for (let index = start + 1; index < text.length; index++) {
    if (index - start > SHORT_STRING) {
      SPECIAL_IN_STRING.lastIndex = index;
      if (!SPECIAL_IN_STRING.test(text)) return -1;
      index = SPECIAL_IN_STRING.lastIndex - 1;
    }
    const code = text.charCodeAt(index);
    if (code === QUOTE) return index + 1;
    if (code === LINE_FEED || code === RETURN) {
      throw new JsonFault(
        "invalid JSON: the line ends inside a string (was it cut short or wrapped?)",
        index,
      );
    }
    if (code < SPACE) throw new JsonFault(`invalid JSON: a string holds ${excerpt(text[index])}`, index);
    if (code !== BACKSLASH) continue;
    const sequence = text.slice(index, index + 6);
    if (!ESCAPE.test(sequence)) {
      if (sequence.length < 6 && /^\\(u[0-9a-fA-F]*)?$/.test(sequence)) return -1;
      throw new JsonFault("invalid JSON: a backslash in a string must be doubled", index);
    }
    index++;
  }
  return -1;
}

function parse(text: string, start: number, end: number, quoteAt: number[]): unknown {
  const cuts = [start, ...quoteAt];
  return JSON.parse(cuts.map((cut, index) => text.slice(cut, cuts[index + 1] ?? end)).join('"'));
}

/**
 * Reads the JSON value that begins at `start`. Undefined if the text ends first.
 * @throws JsonFault
 */
export function scanJson(text: string, start: number): ScannedJson | undefined {
  /** The keys so far of each open object; null for an array. */
  const open: (Set<string> | null)[] = [];
  const quoteAt: number[] = [];
  let expected: Expected = "a value";
  let justOpened = false;
  let values = 0;
  let lineBreaks = 0;

  for (let index = start; index < text.length; ) {
    const at = index++;
    const code = text.charCodeAt(at);
    if (code === SPACE || code === TAB) continue;
    if (code === LINE_FEED || code === RETURN) {
      if (code === RETURN || text.charCodeAt(at - 1) !== RETURN) lineBreaks++;
      continue;
    }
    const keys = open.at(-1);
    const mayClose = justOpened || expected === '","';
    justOpened = false;

    if (mayClose && code === (keys ? CLOSE_OBJECT : CLOSE_ARRAY)) {
      open.pop();
    } else if (expected === '","' || expected === '":"') {
      if (code !== (expected === '","' ? COMMA : COLON)) throw unexpected(text[at], expected, at);
      expected = code === COMMA && keys ? "a key in double quotes" : "a value";
      continue;
    } else if (expected === "a key in double quotes") {
      if (code !== QUOTE) throw unexpected(text[at], expected, at);
      index = stringEnd(text, at);
      if (index < 0) return undefined;
      const key = text.slice(at + 1, index - 1);
      if (keys?.has(key)) throw new JsonFault(`the key ${excerpt(key)} appears twice; keep one`, at);
      keys?.add(key);
      expected = '":"';
      continue;
    } else if (++values > MAX_RECORD_VALUES) {
      throw new JsonFault(
        `one record holds over ${MAX_RECORD_VALUES.toLocaleString("en")} values, which is the limit`,
        at,
      );
    } else if (code === OPEN_OBJECT || code === OPEN_ARRAY) {
      if (open.length === MAX_NESTING)
        throw new JsonFault(`JSON nests over ${MAX_NESTING} deep, which is the limit`, at);
      open.push(code === OPEN_OBJECT ? new Set() : null);
      if (code === OPEN_OBJECT) expected = "a key in double quotes";
      justOpened = true;
      continue;
    } else if (code === QUOTE) {
      index = stringEnd(text, at);
      if (index < 0) return undefined;
    } else {
      WORD.lastIndex = at;
      WORD.test(text);
      index = WORD.lastIndex;
      if (index === text.length) return undefined;
      const word = text.slice(at, index);
      if (!LITERAL.test(word)) throw unexpected(word || text[at], expected, at);
      if (word.length >= 16 && LONG_INTEGER.test(word)) quoteAt.push(at, index);
    }

    if (open.length === 0) return { value: parse(text, start, index, quoteAt), end: index, lineBreaks };
    expected = '","';
  }
  return undefined;
}
