// Wire bytes from base64 or base58 text. The alphabets overlap, so where it matters the bytes decide.
import { Reason, TransactionView } from "#bindings";
import { InputError } from "../errors/input-error.js";
import { decodeBase64, decodeWrappedBase64 } from "../text/base64.js";
import { type Field, tryBase58 } from "../text/fields.js";
import { excerpt } from "../text/json-scanner.js";

const ONLY_IN_BASE64 = /[0OIl+/=]/;
const HEX = /^(0x)?[0-9a-f]+$/i;
const V1_PREFIX = 0x81;
/** A signature in base58. Every transaction is longer in either encoding. */
const LONGEST_SIGNATURE = 88;

const view = new TransactionView();

function isTransaction(bytes: Uint8Array | undefined): boolean {
  return bytes !== undefined && view.parse(bytes, 0, bytes.length) === Reason.NONE;
}

/**
 * Base64 without padding or in the URL alphabet. Most short text would decode, so the bytes must parse as a
 * transaction.
 */
function looseBase64(text: string): Uint8Array | undefined {
  const standard = text.replaceAll("-", "+").replaceAll("_", "/");
  const bytes = decodeBase64(standard.padEnd(Math.ceil(standard.length / 4) * 4, "="));
  return isTransaction(bytes) ? bytes : undefined;
}

function isHexTransaction(text: string): boolean {
  return HEX.test(text) && isTransaction(Buffer.from(text.replace(/^0x/i, ""), "hex"));
}

/** The hot path: the bytes, if `text` is certainly base64. Undefined leaves it to `readTransaction`. */
export function decodePlainTransaction(text: string): Uint8Array | undefined {
  const bytes = ONLY_IN_BASE64.test(text) ? decodeBase64(text) : undefined;
  // Hex also decodes as base64, but never with a signature count or the v1 prefix as its first byte.
  return bytes !== undefined && (bytes[0] <= 12 || bytes[0] === V1_PREFIX) ? bytes : undefined;
}

/** `"text"` in `encoding`, or `["text", "encoding"]` as RPC prints it. The bytes need not be a valid transaction. */
export function readTransaction(field: Field, encoding = "base64"): Uint8Array {
  if (Array.isArray(field.value)) {
    const [text, label] = field.items();
    if (field.value.length !== 2 || typeof text.value !== "string") throw field.mustBe("a base64 string");
    return readTransaction(text, readEncoding(label));
  }
  if (typeof field.value !== "string") throw field.mustBe(`a ${encoding} string`);
  const text = field.value.trim();
  if (encoding === "base58") {
    const bytes = tryBase58(text);
    if (bytes) return bytes;
    throw field.fault(`is not base58${looseBase64(text) ? ' (it looks like base64; say "base64")' : ""}`);
  }
  const bytes = decodeWrappedBase64(text) ?? looseBase64(text);
  if (bytes && isTransaction(bytes)) return bytes;
  const base58 = tryBase58(text);
  if (isTransaction(base58))
    throw field.fault('is not base64 (it looks like base58; add "encoding": "base58")');
  if (base58?.length === 64) throw field.fault("is a signature; fetch its transaction with getTransaction");
  if (isHexTransaction(text)) throw field.fault("is not base64 (it looks like hex; convert it to base64)");
  if (bytes) return bytes;
  const stray = /[^A-Za-z0-9+/=]|=(?=[^=])/.exec(text);
  const cause = stray
    ? `character ${stray.index + 1} is ${excerpt(stray[0])}`
    : "its length is wrong; was it cut short?";
  throw field.fault(`is not base64 (${cause})`);
}

export function readEncoding(field: Field): "base64" | "base58" {
  const name = typeof field.value === "string" ? field.value.trim().toLowerCase() : "";
  if (name !== "base64" && name !== "base58") throw field.mustBe('"base64" or "base58"');
  return name;
}

/**
 * One entry of a plain list, in either encoding; `valid` if its bytes are a transaction.
 * Nothing else marks a list as one, so text that cannot be meant as a transaction is refused.
 */
export function readListed(text: string): { bytes: Uint8Array; valid: boolean } {
  const base58 = tryBase58(text);
  if (base58 && isTransaction(base58)) return { bytes: base58, valid: true };
  const base64 = decodeWrappedBase64(text) ?? looseBase64(text);
  if (base64 && isTransaction(base64)) return { bytes: base64, valid: true };
  const bytes = base58 ?? base64;
  if (bytes && text.length > LONGEST_SIGNATURE && !isHexTransaction(text)) return { bytes, valid: false };
  throw new InputError(whyNotListed(text, base58?.length, base64 !== undefined));
}

function whyNotListed(text: string, base58Bytes: number | undefined, isBase64: boolean): string {
  if (base58Bytes === 64) return "this is a signature, not a transaction; fetch it with getTransaction";
  if (base58Bytes === 32)
    return "this is an address, not a transaction; save accounts with `solana account --output json`";
  if (isHexTransaction(text)) return "this transaction is in hex; convert it to base64 or base58";
  if (isBase64 && (text.length === 64 || text.length === 76)) {
    return "this base64 is wrapped into short lines; put each transaction on one line (base64 -w 0)";
  }
  if (text.startsWith("HTTP/"))
    return "the file starts with HTTP headers; save only the body (curl without -i)";
  if (text.startsWith("<")) return "this is HTML or XML, perhaps a server's error page; fetch the file again";
  if (/[\0-\b\ufffd]/.test(text))
    return "this is binary data, not JSON or a list of base64 or base58 transactions";
  return `expected JSON, or one base64 or base58 transaction a line, and found ${excerpt(text)}`;
}
