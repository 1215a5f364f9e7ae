import { encodeBase58, type TokenBalance, type TransactionStatusMeta } from "#bindings";
import type { Chain, ExecutedTransaction, State } from "../chain.js";
import { RpcError, RpcErrorCode } from "../protocol/errors.js";
import type { Param } from "../protocol/params.js";
import { DecodedTransaction } from "./decoded-transaction.js";
import { bufferOf, decimalsOf, keyAt, TokenLayout, tokenAmount } from "./tokens.js";

function tokenBalances(balances: TokenBalance[], state: State): object[] {
  return balances.flatMap(([accountIndex, programId, head]) => {
    const data = Buffer.from(head, "base64");
    const mint = keyAt(data, TokenLayout.MINT);
    const decimals = decimalsOf(state, mint);
    if (decimals === undefined) return [];
    const uiTokenAmount = tokenAmount(data, TokenLayout.AMOUNT, decimals);
    return [{ accountIndex, mint, owner: keyAt(data, TokenLayout.OWNER), programId, uiTokenAmount }];
  });
}

/** @param state where the mints' decimals are read */
export function encodeBalances(meta: TransactionStatusMeta, state: State): object {
  return {
    preBalances: meta.preBalances.map(BigInt),
    postBalances: meta.postBalances.map(BigInt),
    preTokenBalances: tokenBalances(meta.preTokenBalances, state),
    postTokenBalances: tokenBalances(meta.postTokenBalances, state),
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
  private readonly encoding: "json" | "jsonParsed" | "base64" | "base58" | "binary";
  private readonly maxVersion: number | undefined;

  constructor(
    private readonly chain: Chain,
    config: Param,
  ) {
    this.encoding = config.get("encoding").oneOf("json", "jsonParsed", "base64", "base58", "binary");
    this.maxVersion = config.get("maxSupportedTransactionVersion").optional?.integer(0, 255);
  }

  /** With `accountsOnly`, as `getBlock` has it for the details "accounts". */
  encode(number: number, accountsOnly = false): object {
    const { history, confirmed } = this.chain;
    const wire = history.wire(number);
    const { fee, computeUnits, costUnits, logs, returnData, meta: statusMeta } = history.execution(number);
    const decoded = new DecodedTransaction(wire, statusMeta);
    const version = this.versionOf(decoded.view.version);
    const err = history.error(number);
    const basics = { err, status: statusOf(err), fee, ...encodeBalances(statusMeta, confirmed) };
    if (accountsOnly)
      return {
        transaction: { signatures: decoded.signatures, accountKeys: decoded.parsedKeys },
        meta: basics,
        version,
      };
    const parsed = this.encoding === "jsonParsed";
    const meta = {
      ...basics,
      innerInstructions: decoded.innerInstructions(parsed),
      logMessages: logs,
      rewards: [],
      loadedAddresses: parsed ? undefined : decoded.loadedAddresses,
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
    return encoding === "binary" ? encodeBase58(wire) : decoded.toJson(encoding === "jsonParsed");
  }

  private versionOf(version: number): "legacy" | number | undefined {
    if (version < 0) return this.maxVersion === undefined ? undefined : "legacy";
    if (version <= (this.maxVersion ?? -1)) return version;
    throw new RpcError(
      RpcErrorCode.UNSUPPORTED_TRANSACTION_VERSION,
      `Transaction version (${version}) is not supported by the requesting client. Please try the request again ` +
        `with the following configuration parameter: "maxSupportedTransactionVersion": ${version}`,
    );
  }
}
