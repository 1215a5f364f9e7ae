import { type Account, Address, encodeBase58 } from "#bindings";
import type { KeyedAccount, State } from "../chain.js";
import { RpcError, RpcErrorCode } from "../protocol/errors.js";
import { Limit } from "../protocol/limits.js";
import type { Param } from "../protocol/params.js";
import { type Compress, loadParsers, loadZstd, type Parsers } from "./lazy.js";
import { bufferOf, isTokenProgram } from "./tokens.js";

const ENCODINGS = ["binary", "base58", "base64", "base64+zstd", "jsonParsed"] as const;
type Encoding = (typeof ENCODINGS)[number];

/** What an account's other fields take in a reply, roughly. */
const FIELD_BYTES = 200;
/** A notification cannot be an error, so Agave puts this in place of the data. */
const TOO_LARGE = "error: data too large for bs58 encoding";

/** How a closed account is reported. */
export const NO_ACCOUNT: Account = {
  lamports: 0n,
  data: new Uint8Array(0),
  owner: Address.SYSTEM_PROGRAM,
  executable: false,
  rentEpoch: 0n,
};

/** Prints accounts as a configuration's `encoding` and `dataSlice` ask. */
export class AccountEncoder {
  readonly encoding: Encoding;
  private readonly slice: { offset: number; length: number } | undefined;
  private parsers: Parsers | undefined;
  private compress: Compress | undefined;

  /** @param fallback the encoding unless the configuration names one */
  static async of(config: Param, fallback: Encoding, { notifies = false } = {}): Promise<AccountEncoder> {
    const encoder = new AccountEncoder(config, fallback, notifies);
    if (encoder.encoding === "jsonParsed") encoder.parsers = await loadParsers();
    if (encoder.encoding === "base64+zstd") encoder.compress = await loadZstd();
    return encoder;
  }

  private constructor(
    config: Param,
    fallback: Encoding,
    private readonly notifies: boolean,
  ) {
    this.encoding = config.get("encoding").optional?.oneOf(...ENCODINGS) ?? fallback;
    const slice = config.get("dataSlice").optional;
    this.slice = slice && { offset: slice.get("offset").large(), length: slice.get("length").large() };
  }

  get isBase58(): boolean {
    return this.encoding === "binary" || this.encoding === "base58";
  }

  /** @param state where a token account's mint is read */
  one(address: string, account: Account | null, state: State): { data: unknown } | null {
    if (account === null) return null;
    const { lamports, owner, executable, rentEpoch } = account;
    const data = this.parsers?.parseAccount(address, account, state) ?? this.bytes(account);
    const encoded = { lamports, data, owner, executable, rentEpoch, space: account.data.length };
    return encoded;
  }

  many(addresses: string[], state: State): (object | null)[] {
    const accounts = addresses.map((address) => state.account(address));
    this.requireRoom(accounts);
    return accounts.map((account, at) => this.one(addresses[at], account, state));
  }

  /** An entry of a list. Parsed lists leave out what a token program owns and cannot be parsed, as Agave's do. */
  entry([pubkey, account]: KeyedAccount, state: State): object | undefined {
    const encoded = this.one(pubkey, account, state);
    const isLeftOut = this.parsers && isTokenProgram(account.owner) && Array.isArray(encoded?.data);
    return isLeftOut ? undefined : { pubkey, account: encoded };
  }

  /** Throws what encoding an account with this data would. */
  requireEncodable(data: Uint8Array): void {
    if (!this.isBase58 || this.notifies || this.sliced({ data }).length <= Limit.BASE58_DATA_BYTES) return;
    const message = `Encoded binary (base 58) data should be less than ${Limit.BASE58_DATA_BYTES} bytes, please use Base64 encoding.`;
    throw new RpcError(RpcErrorCode.INVALID_REQUEST, message);
  }

  private requireRoom(accounts: (Account | null)[]): void {
    let bytes = 0;
    for (const account of accounts) bytes += account === null ? 0 : FIELD_BYTES + this.sliced(account).length;
    if (bytes <= Limit.REPLY_BYTES) return;
    const message = `The accounts hold over ${Limit.REPLY_BYTES} bytes; ask for fewer, or use dataSlice`;
    throw new RpcError(RpcErrorCode.INVALID_REQUEST, message);
  }

  private sliced({ data }: Pick<Account, "data">): Buffer {
    const { offset = 0, length = data.length } = this.slice ?? {};
    return bufferOf(data).subarray(offset, offset + length);
  }

  private bytes(account: Account): unknown {
    const data = this.sliced(account);
    if (this.compress) return [bufferOf(this.compress(data)).toString("base64"), this.encoding];
    if (!this.isBase58) return [data.toString("base64"), "base64"];
    this.requireEncodable(account.data);
    const text = data.length <= Limit.BASE58_DATA_BYTES ? encodeBase58(data) : TOO_LARGE;
    return this.encoding === "binary" ? text : [text, "base58"];
  }
}
