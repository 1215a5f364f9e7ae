import { type Account, isAddress } from "#bindings";
import { decodeBase64, decodeWrappedBase64 } from "../text/base64.js";
import { type Field, isObject, tryBase58, U64_MAX } from "../text/fields.js";
import { MAX_ACCOUNT_BYTES, MEBIBYTE } from "../text/input-limits.js";
import { readSavedBytes } from "../text/saved-bytes.js";

const FETCH_AGAIN = 'save the account with `solana account --output json`, or with "encoding": "base64"';

function decodeData(field: Field): Uint8Array {
  if (!field.present || field.value === "") return new Uint8Array(0);
  const saved = readSavedBytes(field.value);
  if (saved) return saved;
  if (field.has("0") || (field.has("type") && field.get("type").value === "Buffer"))
    throw field.fault("must list every byte, as a number from 0 to 255");
  if (isObject(field.value)) throw field.fault(`is parsed, and its bytes are lost; ${FETCH_AGAIN}`);
  const [text, label] = Array.isArray(field.value) && field.value.length === 2 ? field.value : [];
  // RPC's oldest encoding is a bare base58 string, but people write bare base64, so neither is guessed.
  if (typeof text !== "string") throw field.mustBe('["<data>", "base64"] or ["<data>", "base58"]');
  if (label !== "base64" && label !== "base58")
    throw field.fault(`is in an encoding that is not read; ${FETCH_AGAIN}`);
  const data = label === "base64" ? decodeWrappedBase64(text) : tryBase58(text.trim());
  if (!data) throw field.fault(`is not ${label}; was it cut short?`);
  return data;
}

function readData(field: Field): Uint8Array {
  const data = decodeData(field);
  if (data.length > MAX_ACCOUNT_BYTES) {
    throw field.fault(`is larger than ${MAX_ACCOUNT_BYTES / MEBIBYTE} MiB, the most that an account holds`);
  }
  // A copy, so that an account that is kept does not keep a whole slab.
  return data.slice();
}

/** Nearly every account has u64 max here, which conversion to a double (jq, JavaScript) turns into one of these. */
const ROUNDED_U64_MAX: unknown[] = [2 ** 64, "18446744073709552000", "18446744073709551616"];

/** What Solana Kit and LiteSVM give an account besides. */
const KIT_KEYS = ["address", "programAddress", "exists"];
export const ACCOUNT_KEYS = ["lamports", "data", "owner", "executable", "rentEpoch", "space", ...KIT_KEYS];

function readOwner(account: Field): string {
  const [owner, kitOwner] = [account.get("owner"), account.get("programAddress")];
  if (!kitOwner.present) return owner.address();
  if (owner.present && owner.address() !== kitOwner.address())
    throw owner.fault('differs from "programAddress", which means the same; keep one');
  return kitOwner.address();
}

/** An account as RPC and `solana account --output json` print it, or as web3.js, Kit and LiteSVM give it. */
export function readAccount(field: Field): Account {
  if (field.get("exists").value === false)
    throw field.get("exists").fault("is false: there was no such account where it was fetched");
  const rentEpoch = field.get("rentEpoch");
  return {
    lamports: field.get("lamports").u64(),
    data: readData(field.get("data")),
    owner: readOwner(field),
    executable: field.get("executable").optional?.boolean() ?? false,
    rentEpoch: ROUNDED_U64_MAX.includes(rentEpoch.value) ? U64_MAX : (rentEpoch.optional?.u64() ?? 0n),
  };
}

let checkedOwner = "";

/** The fast path, for a match of the splitter's `PLAIN_ACCOUNT`. Undefined if `readAccount` has to decide. */
export function readPlainAccount(fields: RegExpExecArray): { address: string; account: Account } | undefined {
  const [, address, lamportsText, dataText, owner, executable, rentEpochText, space] = fields;
  const data = decodeBase64(dataText);
  const lamports = BigInt(lamportsText);
  const rentEpoch = BigInt(rentEpochText);
  if (data === undefined || lamports > U64_MAX || rentEpoch > U64_MAX || Number(space) > data.length)
    return undefined;
  if (!isAddress(address) || (owner !== checkedOwner && !isAddress(owner))) return undefined;
  checkedOwner = owner;
  return {
    address,
    account: { lamports, data: data.slice(), owner, executable: executable === "true", rentEpoch },
  };
}
