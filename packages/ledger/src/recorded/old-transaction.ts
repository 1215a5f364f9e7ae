import { createRequire } from "node:module";
import { encodeTransaction, MAX_PACKET_SIZE, type TransactionFields } from "#bindings";

/**
 * Takes apart legacy or v0 bytes that `TransactionView` may refuse; undefined if they are not a transaction at all.
 * This is rare, so web3.js is loaded only here.
 */
export function decodeOldTransaction(bytes: Uint8Array): TransactionFields | undefined {
  if (bytes.length > MAX_PACKET_SIZE) return undefined;
  const web3: typeof import("@solana/web3.js") = createRequire(import.meta.url)("@solana/web3.js");
  try {
    const { signatures, message } = web3.VersionedTransaction.deserialize(bytes);
    const transaction: TransactionFields = {
      version: message.version,
      signatures,
      requiredSignatures: message.header.numRequiredSignatures,
      readonlySigners: message.header.numReadonlySignedAccounts,
      readonlyOthers: message.header.numReadonlyUnsignedAccounts,
      keys: message.staticAccountKeys.map((key) => key.toBytes()),
      blockhash: new web3.PublicKey(message.recentBlockhash).toBytes(),
      instructions: message.compiledInstructions.map(({ programIdIndex, accountKeyIndexes, data }) => ({
        programIdIndex,
        accounts: Uint8Array.from(accountKeyIndexes),
        data,
      })),
      lookups: message.addressTableLookups.map(({ accountKey, writableIndexes, readonlyIndexes }) => ({
        table: accountKey.toBytes(),
        writable: Uint8Array.from(writableIndexes),
        readonly: Uint8Array.from(readonlyIndexes),
      })),
      config: {},
    };
    // web3.js overlooks trailing bytes and lengths that are not in their shortest form.
    return Buffer.compare(encodeTransaction(transaction), bytes) === 0 ? transaction : undefined;
  } catch {
    return undefined;
  }
}
