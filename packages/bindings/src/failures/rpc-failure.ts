import { decodeBase58, encodeBase58 } from "../addresses/base58.js";
import { KEY_SIZE } from "../addresses/keys.js";
import { typeError } from "../errors/error-code.js";
import type { TransactionError } from "../errors/transaction-error.js";
import { TransactionView } from "../transaction/view.js";
import { attributeFailure, type Failure, type FailureEvidence } from "./failure.js";

/** An address as text, or an object that prints as one, such as web3.js's `PublicKey`. */
type RpcKey = { toString(): string };
type RpcInstruction = { programIdIndex?: number; programId?: RpcKey; stackHeight?: number | null };

interface RpcMessage {
  accountKeys?: readonly (RpcKey | { pubkey: RpcKey })[];
  staticAccountKeys?: readonly RpcKey[];
  instructions?: readonly RpcInstruction[];
  compiledInstructions?: readonly RpcInstruction[];
}

/** The fields that we read from a transaction with its status, in every encoding and client library. */
interface TransactionReply {
  result?: TransactionReply | null;
  transaction?: string | readonly [data: string, encoding: string] | { message?: RpcMessage };
  meta?: {
    err?: TransactionError | null;
    logMessages?: readonly string[] | null;
    innerInstructions?: readonly { index: number; instructions: readonly RpcInstruction[] }[] | null;
    loadedAddresses?: { writable: readonly RpcKey[]; readonly: readonly RpcKey[] } | null;
  } | null;
}

const hasPubkey = (key: RpcKey | { pubkey: RpcKey }): key is { pubkey: RpcKey } =>
  typeof key === "object" && "pubkey" in key;

function unwrap(reply: object): TransactionReply {
  const outer: TransactionReply = reply ?? {};
  const inner = outer.result ?? outer;
  if (!inner.transaction) {
    throw typeError(
      'expected a getTransaction reply, with "transaction" and "meta" (was the transaction found?)',
      "ERR_INVALID_INPUT",
    );
  }
  return inner;
}

function readMessage({ transaction }: TransactionReply): RpcMessage {
  if (typeof transaction === "object" && !(0 in transaction)) return transaction.message ?? {};
  const [data = "", encoding = "base58"] = typeof transaction === "object" ? transaction : [transaction];
  const view = new TransactionView();
  if (view.parse(encoding === "base64" ? Buffer.from(data, "base64") : decodeBase58(data)) !== 0) {
    throw typeError(
      `the reply's "transaction" is not a well-formed transaction in ${encoding}`,
      "ERR_INVALID_INPUT",
    );
  }
  return {
    accountKeys: Array.from({ length: view.staticKeyCount }, (_, key) =>
      encodeBase58(view.bytes, view.keyOffset(key), KEY_SIZE),
    ),
    instructions: Array.from({ length: view.instructionCount }, (_, index) => ({
      programIdIndex: view.programIndex(index),
    })),
  };
}

function readEvidence(reply: TransactionReply): FailureEvidence {
  const { meta } = reply;
  const message = readMessage(reply);
  const listed = message.accountKeys ?? message.staticAccountKeys ?? [];
  // The jsonParsed encoding, whose keys are objects, lists the looked-up ones already.
  const loaded = listed.some(hasPubkey) ? undefined : meta?.loadedAddresses;
  const keys = [...listed, ...(loaded?.writable ?? []), ...(loaded?.readonly ?? [])];
  const accountKeys = keys.map((key) => String(hasPubkey(key) ? key.pubkey : key));
  const compile = ({ programIdIndex, programId, stackHeight }: RpcInstruction) => ({
    programIdIndex: Number(programIdIndex ?? accountKeys.indexOf(String(programId))),
    stackHeight,
  });
  return {
    err: meta?.err ?? null,
    logs: meta?.logMessages,
    innerInstructions: meta?.innerInstructions?.map(({ index, instructions }) => ({
      index: Number(index),
      instructions: instructions.map(compile),
    })),
    accountKeys,
    instructions: (message.instructions ?? message.compiledInstructions ?? []).map(compile),
  };
}

/**
 * Which program failed in a `getTransaction` reply, or in an entry of a `getBlock` reply. It takes any encoding, with
 * or without the JSON-RPC envelope, and the objects that web3.js and Kit return. Null if no instruction failed. Throws
 * a `TypeError` if `reply` holds no transaction.
 *
 * @example
 * const connection = new Connection("http://127.0.0.1:8899");
 * const reply = await connection.getTransaction(signature, { maxSupportedTransactionVersion: 0 });
 * if (reply) console.log(findFailure(reply)?.programAddress);
 */
export function findFailure(reply: object): Failure | null {
  const unwrapped = unwrap(reply);
  return unwrapped.meta?.err ? attributeFailure(readEvidence(unwrapped)) : null;
}

/**
 * Whether `program` itself raised a custom error, and if `code` is given, that one. `outcome` is one of Ringpack's
 * results, or anything that `findFailure` takes. False when the failing program cannot be determined.
 *
 * @example
 * const result = await runtime.simulate(signTransfer(runtime.blockhash, 1e12)); // more lamports than the payer has
 * isProgramError(result, SystemProgram.programId, 1); // => true
 */
export function isProgramError(
  outcome: object,
  program: string | { toBase58(): string },
  code?: number,
): boolean {
  const result: { err?: TransactionError | null; failure?: Failure | null } = outcome;
  const isReply = !("failure" in outcome) && ("meta" in outcome || "result" in outcome);
  const err = isReply ? unwrap(outcome).meta?.err : result.err;
  if (typeof err !== "object" || err === null || !("InstructionError" in err)) return false;
  const error = err.InstructionError[1];
  if (typeof error !== "object" || !("Custom" in error)) return false;
  if (code !== undefined && Number(error.Custom) !== code) return false;
  const failure = isReply ? findFailure(outcome) : result.failure;
  return failure?.programAddress === (typeof program === "string" ? program : program.toBase58());
}
