import {
  encodeBase58,
  type TokenBalance,
  type TransactionError,
  type TransactionStatusMeta,
} from "#bindings";
import type { Chain, ExecutedTransaction, State } from "../chain.js";
import { invalidParams, RpcError, RpcErrorCode } from "../protocol/errors.js";
import type { Param } from "../protocol/params.js";
import { DecodedTransaction, loadedAddressesOf } from "./decoded-transaction.js";
import { loadParsers, type Parsers } from "./lazy.js";
import {
  amountAt,
  bufferOf,
  isMint,
  isTokenAccount,
  isTokenProgram,
  keyAt,
  MintLayout,
  TokenLayout,
  tokenAmount,
} from "./tokens.js";

type Encoding = "json" | "jsonParsed" | "base64" | "base58" | "binary";

const LOAD_ERRORS: readonly (TransactionError | null)[] = [
  "ProgramAccountNotFound",
  "InvalidProgramForExecution",
  "MaxLoadedAccountsDataSizeExceeded",
];

/** A transaction whose accounts did not load pays its fee and never runs. */
export const hasRun = (err: TransactionError | null): boolean => !LOAD_ERRORS.includes(err);

/** As in Agave, interest and multipliers are not applied here. */
function tokenBalance(
  accountIndex: number,
  programId: string,
  data: Uint8Array,
  decimals: number,
  isStored = false,
): object {
  const [mint, owner] = [keyAt(data, TokenLayout.MINT), keyAt(data, TokenLayout.OWNER)];
  const amount = amountAt(data, TokenLayout.AMOUNT);
  const uiTokenAmount = {
    ...tokenAmount(amount, decimals),
    ...(isStored && amount === 0n && { uiAmount: null }),
  };
  return { accountIndex, mint, owner, programId, uiTokenAmount };
}

/** The balances around a transaction that would be left out, which changes none. */
export function unchangedBalances(addresses: string[], state: State): object {
  const accounts = addresses.map((address) => state.account(address));
  const lamports = accounts.map((account) => account?.lamports ?? 0);
  const tokens = (addresses.some(isTokenProgram) ? accounts : []).flatMap((account, index) => {
    if (account === null || !isTokenAccount(account)) return [];
    const mint = state.account(keyAt(account.data, TokenLayout.MINT));
    if (mint?.owner !== account.owner || !isMint(mint)) return [];
    return tokenBalance(index, account.owner, account.data, mint.data[MintLayout.DECIMALS]);
  });
  return {
    preBalances: lamports,
    postBalances: lamports,
    preTokenBalances: tokens,
    postTokenBalances: tokens,
  };
}

/** @param isStored Agave's history, unlike its simulation, gives a `uiAmount` of 0 as null */
export function encodeBalances(meta: TransactionStatusMeta, { isStored = false } = {}): object {
  const recordedBalance = ([index, program, head, decimals]: TokenBalance): object =>
    tokenBalance(index, program, Buffer.from(head, "base64"), decimals, isStored);
  return {
    preBalances: meta.preBalances.map(BigInt),
    postBalances: meta.postBalances.map(BigInt),
    preTokenBalances: meta.preTokenBalances.map(recordedBalance),
    postTokenBalances: meta.postTokenBalances.map(recordedBalance),
  };
}

export const encodeReturnData = (returned: ExecutedTransaction["returnData"]): object | undefined =>
  returned && {
    programId: returned.programAddress,
    data: [bufferOf(returned.data).toString("base64"), "base64"],
  };

/** The result of a transaction in the older form that Rust clients still read. */
export const statusOf = (err: unknown): object => (err === null ? { Ok: null } : { Err: err });

/** Prints transactions of the history as a configuration asks. */
export class TransactionEncoder {
  private readonly maxVersion: number | undefined;
  private parsers: Parsers | undefined;

  /** @param fallback the encoding unless the configuration names one */
  static async of(chain: Chain, config: Param, fallback: Encoding = "json"): Promise<TransactionEncoder> {
    const named = config.get("encoding").optional?.oneOf("json", "jsonParsed", "base64", "base58", "binary");
    const encoder = new TransactionEncoder(chain, named ?? fallback, config);
    if (named === "jsonParsed") encoder.parsers = await loadParsers();
    return encoder;
  }

  private constructor(
    private readonly chain: Chain,
    private readonly encoding: Encoding,
    config: Param,
  ) {
    this.maxVersion = config.get("maxSupportedTransactionVersion").optional?.integer(0, 255);
    if ((encoding === "base58" || encoding === "binary") && (this.maxVersion ?? 0) >= 1)
      throw invalidParams("base58 encoding is not supported with maxSupportedTransactionVersion >= 1");
  }

  /** With `accountsOnly`, as `getBlock` has it for the details "accounts". */
  encode(number: number, { accountsOnly = false, withRewards = true } = {}): object {
    const { history } = this.chain;
    const wire = history.wire(number);
    const { fee, computeUnits, costUnits, logs, returnData, meta: statusMeta } = history.execution(number);
    const decoded = new DecodedTransaction(wire, statusMeta);
    const version = this.versionOf(decoded.view.version);
    const err = history.error(number);
    const basics = { err, status: statusOf(err), fee, ...encodeBalances(statusMeta, { isStored: true }) };
    if (accountsOnly)
      return {
        transaction: { signatures: decoded.signatures, accountKeys: decoded.parsedKeys },
        meta: { ...basics, rewards: withRewards ? [] : undefined },
        version,
      };
    const meta = {
      ...basics,
      innerInstructions: hasRun(err) ? decoded.innerInstructions(this.parsers) : null,
      logMessages: hasRun(err) ? logs : null,
      rewards: withRewards ? [] : null,
      loadedAddresses: this.parsers ? undefined : loadedAddressesOf(decoded.view),
      returnData: encodeReturnData(returnData),
      computeUnitsConsumed: computeUnits,
      costUnits,
    };
    return { transaction: this.body(wire, decoded), meta, version };
  }

  private body(wire: Buffer, decoded: DecodedTransaction): unknown {
    const { encoding } = this;
    if (encoding === "base64") return [wire.toString("base64"), encoding];
    if (encoding === "base58") return [encodeBase58(wire), encoding];
    return encoding === "binary" ? encodeBase58(wire) : decoded.toJson(this.parsers);
  }

  private versionOf(version: number): "legacy" | number | undefined {
    if (version < 0) return this.maxVersion === undefined ? undefined : "legacy";
    if (version <= (this.maxVersion ?? -1)) return version;
    throw new UnsupportedVersion(version);
  }
}

export class UnsupportedVersion extends RpcError {
  constructor(readonly version: number) {
    super(
      RpcErrorCode.UNSUPPORTED_TRANSACTION_VERSION,
      `Transaction version (${version}) is not supported by the requesting client. Please try the request again ` +
        `with the following configuration parameter: "maxSupportedTransactionVersion": ${version}`,
    );
  }
}
