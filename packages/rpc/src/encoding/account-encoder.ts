import { type Account, Address, encodeBase58, KEY_SIZE, LookupTableLayout } from "#bindings";
import type { State } from "../chain.js";
import { RpcError, RpcErrorCode } from "../protocol/errors.js";
import { Limit } from "../protocol/limits.js";
import type { Param } from "../protocol/params.js";
import { bufferOf, keyAt, parseTokenData } from "./tokens.js";

const ENCODINGS = ["binary", "base58", "base64", "base64+zstd", "jsonParsed"] as const;
type Encoding = (typeof ENCODINGS)[number];

/** What an account's other fields take in a reply, roughly. */
const FIELD_BYTES = 200;

function parseLookupTable({ owner, data }: Account): { program: string; parsed: object } | undefined {
  const { TYPE, DEACTIVATION_SLOT, LAST_EXTENDED_SLOT, LAST_EXTENDED_START, HAS_AUTHORITY, ADDRESSES } =
    LookupTableLayout;
  if (owner !== Address.LOOKUP_TABLE_PROGRAM || data.length < ADDRESSES || data[TYPE] !== 1) return undefined;
  const length = Math.floor((data.length - ADDRESSES) / KEY_SIZE);
  const info = {
    deactivationSlot: String(bufferOf(data).readBigUInt64LE(DEACTIVATION_SLOT)),
    lastExtendedSlot: String(bufferOf(data).readBigUInt64LE(LAST_EXTENDED_SLOT)),
    lastExtendedSlotStartIndex: data[LAST_EXTENDED_START],
    authority: data[HAS_AUTHORITY] === 1 ? keyAt(data, HAS_AUTHORITY + 1) : undefined,
    addresses: Array.from({ length }, (_, index) => keyAt(data, ADDRESSES + index * KEY_SIZE)),
  };
  return { program: "address-lookup-table", parsed: { type: "lookupTable", info } };
}

/** Prints accounts as a configuration's `encoding` and `dataSlice` ask. */
export class AccountEncoder {
  readonly encoding: Encoding;
  private readonly slice: { offset: number; length: number } | undefined;

  /** @param fallback the encoding unless the configuration names one */
  constructor(config: Param, fallback: Encoding) {
    this.encoding = config.get("encoding").optional?.oneOf(...ENCODINGS) ?? fallback;
    const slice = config.get("dataSlice").optional;
    this.slice = slice && { offset: slice.get("offset").integer(), length: slice.get("length").integer() };
  }

  one(account: Account | null, state: State): object | null {
    if (account === null) return null;
    const { lamports, owner, executable, rentEpoch } = account;
    return {
      lamports,
      data: this.data(account, state),
      owner,
      executable,
      rentEpoch,
      space: account.data.length,
    };
  }

  many(accounts: (Account | null)[], state: State): (object | null)[] {
    let bytes = 0;
    for (const account of accounts) bytes += account === null ? 0 : FIELD_BYTES + this.sliced(account).length;
    if (bytes > Limit.REPLY_BYTES) {
      const message = `The accounts hold over ${Limit.REPLY_BYTES} bytes; ask for fewer, or use dataSlice`;
      throw new RpcError(RpcErrorCode.INVALID_REQUEST, message);
    }
    return accounts.map((account) => this.one(account, state));
  }

  keyed(entries: [address: string, account: Account][], state: State): object[] {
    const accounts = entries.map((entry) => entry[1]);
    return this.many(accounts, state).map((account, index) => ({ pubkey: entries[index][0], account }));
  }

  private sliced({ data }: Account): Buffer {
    const { offset = 0, length = data.length } = this.slice ?? {};
    return bufferOf(data).subarray(offset, offset + length);
  }

  private data(account: Account, state: State): unknown {
    const { encoding } = this;
    const parsed = encoding === "jsonParsed" && (parseTokenData(account, state) ?? parseLookupTable(account));
    if (parsed) return { ...parsed, space: account.data.length };
    const data = this.sliced(account);
    // Agave also falls back to base64 when it cannot parse or compress, and clients decode by the label.
    if (encoding !== "binary" && encoding !== "base58") return [data.toString("base64"), "base64"];
    if (data.length > Limit.BASE58_DATA_BYTES) {
      const message = `Encoded binary (base 58) data should be less than ${Limit.BASE58_DATA_BYTES} bytes, please use Base64 encoding.`;
      throw new RpcError(RpcErrorCode.INVALID_REQUEST, message);
    }
    return encoding === "binary" ? encodeBase58(data) : [encodeBase58(data), "base58"];
  }
}
