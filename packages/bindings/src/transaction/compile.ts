// Turns instructions into a signed transaction. web3.js has no v1, and takes longer to compile a transfer than
// libsodium takes to sign one.
import { encodeTransaction, type TransactionFields, type V1Config } from "./encoder.js";
import { SIGNATURE_SIZE } from "./wire-limits.js";

/** An address. Keys are compared by identity, so each address of a transaction must be one array. */
export type Key = Uint8Array;

export interface Instruction {
  program: Key;
  accounts: Key[];
  writable: Key[];
  data: Uint8Array;
}

export interface AddressLookupTable {
  address: Key;
  keys: Key[];
}

/** A transaction before its keys are ordered and it is signed. */
export interface TransactionDraft<Signer extends { publicKey: Key }> {
  /** The fee payer first. All are writable. */
  signers: Signer[];
  instructions: Instruction[];
  /** A durable nonce, used in place of the blockhash. */
  nonce?: Uint8Array;
  /** Makes it a v0 transaction, which looks up every key that this table holds. */
  table?: AddressLookupTable;
  /** Makes it a v1 transaction. */
  config?: V1Config;
}

const BLANK_SIGNATURE = new Uint8Array(SIGNATURE_SIZE);

function compile(draft: TransactionDraft<{ publicKey: Key }>, blockhash: Uint8Array): TransactionFields {
  const { signers, instructions, nonce, table, config } = draft;
  const signing = signers.map((signer) => signer.publicKey);
  const writable: Key[] = [];
  const readonly: Key[] = [];
  const add = (list: Key[], key: Key): void => {
    if (!signing.includes(key) && !writable.includes(key) && !readonly.includes(key)) list.push(key);
  };
  for (const instruction of instructions) for (const key of instruction.writable) add(writable, key);
  for (const { accounts, program } of instructions) {
    for (const key of accounts) add(readonly, key);
    add(readonly, program);
  }
  const indexInTable = (key: Key): number => table?.keys.indexOf(key) ?? -1;
  const isLookedUp = (key: Key): boolean => indexInTable(key) >= 0;
  const isStatic = (key: Key): boolean => !isLookedUp(key);
  const lookedUp = [writable.filter(isLookedUp), readonly.filter(isLookedUp)];
  const keys = [...signing, ...writable.filter(isStatic), ...readonly.filter(isStatic)];
  const all = keys.concat(...lookedUp);
  const [writableIndexes, readonlyIndexes] = lookedUp.map((list) => list.map(indexInTable));
  return {
    version: config ? 1 : table ? 0 : "legacy",
    signatures: signers.map(() => BLANK_SIGNATURE),
    requiredSignatures: signers.length,
    readonlySigners: 0,
    readonlyOthers: readonly.length - readonlyIndexes.length,
    keys,
    blockhash: nonce ?? blockhash,
    instructions: instructions.map(({ program, accounts, data }) => ({
      programIdIndex: all.indexOf(program),
      accounts: accounts.map((key) => all.indexOf(key)),
      data,
    })),
    lookups:
      table && all.length > keys.length
        ? [{ table: table.address, writable: writableIndexes, readonly: readonlyIndexes }]
        : [],
    config: config ?? {},
  };
}

/** The wire bytes of a draft. `ed25519.sign` writes a signature into its first argument. */
export function signTransaction<Signer extends { publicKey: Key }>(
  draft: TransactionDraft<Signer>,
  blockhash: Uint8Array,
  ed25519: { sign(signature: Uint8Array, message: Uint8Array, signer: Signer): void },
): Uint8Array {
  const bytes = encodeTransaction(compile(draft, blockhash));
  const signaturesLength = draft.signers.length * SIGNATURE_SIZE;
  // A v1 transaction ends with its signatures. The others start with a one-byte count and the signatures.
  let at = draft.config ? bytes.length - signaturesLength : 1;
  const message = draft.config ? bytes.subarray(0, at) : bytes.subarray(at + signaturesLength);
  for (const signer of draft.signers) {
    ed25519.sign(bytes.subarray(at, at + SIGNATURE_SIZE), message, signer);
    at += SIGNATURE_SIZE;
  }
  return bytes;
}
