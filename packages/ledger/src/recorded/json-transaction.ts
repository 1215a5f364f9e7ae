// A transaction from RPC's `json` and `jsonParsed` encodings, and from its `accounts` level of detail.

import {
  Address,
  type AddressTableLookup,
  type CompiledInstruction,
  KEY_SIZE,
  littleEndian,
  MAX_KEYS,
  MAX_TRANSACTION_SIZE,
  SIGNATURE_SIZE,
  type TransactionFields,
  type V1Config,
} from "#bindings";
import { type Field, isObject, tryBase58 } from "../text/fields.js";

const U32_MAX = 2 ** 32 - 1;
const NO_BYTES = new Uint8Array(0);
const [SYSTEM_TRANSFER, SYSTEM_ALLOCATE] = [2, 8];

export interface JsonTransaction {
  /** Only `json` gives back the bytes that were signed. */
  form: "json" | "jsonParsed" | "accounts";
  transaction: TransactionFields;
  /** Looked-up addresses, writable first, where the account list holds them. */
  lookedUp?: Uint8Array[];
  /** For each account of that list, after demotion. */
  writable?: boolean[];
}

/** No list in a transaction is longer than the transaction. */
function listOf(field: Field, max = MAX_TRANSACTION_SIZE): Field[] {
  if (Array.isArray(field.value) && field.value.length > max) throw field.fault(`has over ${max} entries`);
  return field.items();
}

export const readKey = (field: Field): Uint8Array => field.bytes(KEY_SIZE, "an address");
const readIndexes = (field: Field): Uint8Array =>
  Uint8Array.from(listOf(field), (index) => index.integer(255));

/** Base58 from RPC; a program that saved web3.js objects leaves a `Buffer` or `Uint8Array` in JSON's shapes. */
function readData(field: Field): Uint8Array {
  if (field.has("data")) return readIndexes(field.get("data"));
  if (Array.isArray(field.value)) return readIndexes(field);
  if (isObject(field.value))
    return Uint8Array.from(Object.keys(field.value), (key) => field.get(key).integer(255));
  const data = tryBase58(field.text().trim());
  if (!data) throw field.mustBe("base58");
  return data;
}

function readLookups(message: Field): AddressTableLookup[] {
  const lookups = message.get("addressTableLookups");
  return (lookups.present ? listOf(lookups, MAX_KEYS) : []).map((lookup) => ({
    table: readKey(lookup.get("accountKey")),
    writable: readIndexes(lookup.get("writableIndexes")),
    readonly: readIndexes(lookup.get("readonlyIndexes")),
  }));
}

function readConfig(message: Field): V1Config {
  const config = message.get("transactionConfig").optional;
  return {
    priorityFee: config?.get("priorityFee").optional?.u64(),
    computeUnitLimit: config?.get("computeUnitLimit").optional?.integer(U32_MAX),
    loadedDataLimit: config?.get("loadedAccountsDataSizeLimit").optional?.integer(U32_MAX),
    heapBytes: config?.get("heapSize").optional?.integer(U32_MAX),
  };
}

/** Replies name the version only if the request allowed for versions. */
function readVersion(version: Field, message: Field): TransactionFields["version"] {
  if (version.value === "legacy") return "legacy";
  if (version.present) {
    if (typeof version.value === "string" && !/^\d+$/.test(version.value))
      throw version.fault('must be "legacy", 0 or 1');
    const number = version.integer();
    if (number === 0 || number === 1) return number;
    throw version.fault(`is ${number}, and this release reads legacy, 0 and 1; upgrade ringpack`);
  }
  if (message.get("transactionConfig").present) return 1;
  return message.get("addressTableLookups").present ? 0 : "legacy";
}

/** The other names are those of web3.js's v0 messages. */
function readCompiled(message: Field) {
  const either = (field: Field, name: string, other: string) => field.get(field.has(other) ? other : name);
  const header = message.get("header");
  return {
    requiredSignatures: header.get("numRequiredSignatures").integer(255),
    readonlySigners: header.get("numReadonlySignedAccounts").integer(255),
    readonlyOthers: header.get("numReadonlyUnsignedAccounts").integer(255),
    keys: listOf(either(message, "accountKeys", "staticAccountKeys"), MAX_KEYS).map(readKey),
    instructions: listOf(either(message, "instructions", "compiledInstructions")).map((instruction) => ({
      programIdIndex: instruction.get("programIdIndex").integer(255),
      accounts: readIndexes(either(instruction, "accounts", "accountKeyIndexes")),
      data: readData(instruction.get("data")),
    })),
  };
}

/** Of a parsed instruction's data, only a System instruction's `space` bears on scheduling. */
function standInData(instruction: Field): Uint8Array {
  if (instruction.get("programId").value !== Address.SYSTEM_PROGRAM) return NO_BYTES;
  const space = instruction.get("parsed").get("info").get("space").optional?.u64();
  const tag = space === undefined ? SYSTEM_TRANSFER : SYSTEM_ALLOCATE;
  return Buffer.concat([littleEndian(tag, 4), littleEndian(space ?? 0, 8)]);
}

function readParsedInstruction(instruction: Field, addresses: string[]): CompiledInstruction {
  const indexOf = (field: Field): number => {
    const index = addresses.indexOf(field.text().trim());
    if (index < 0) throw field.fault('is not among the transaction\'s "accountKeys"');
    return index;
  };
  const programIdIndex = indexOf(instruction.get("programId"));
  if (instruction.has("parsed"))
    return { programIdIndex, accounts: NO_BYTES, data: standInData(instruction) };
  const accounts = Uint8Array.from(listOf(instruction.get("accounts")), indexOf);
  return { programIdIndex, accounts, data: readData(instruction.get("data")) };
}

/**
 * The list shows writability after demotion. A read-only key that stands before a writable one was therefore
 * requested as writable, and is left so for the view to demote again.
 */
function readParsed(message: Field, knownLookups: AddressTableLookup[]) {
  const entries = listOf(message.get("accountKeys"), MAX_KEYS).map((entry) => ({
    address: entry.get("pubkey").address(),
    key: readKey(entry.get("pubkey")),
    signer: entry.get("signer").boolean(),
    writable: entry.get("writable").boolean(),
    lookedUp: entry.get("source").value === "lookupTable",
  }));
  const trailingReadonly = (group: typeof entries) =>
    group.length - 1 - group.findLastIndex((entry) => entry.writable);
  const known = knownLookups.reduce(
    (sum, { writable, readonly }) => sum + writable.length + readonly.length,
    0,
  );
  const staticCount = entries.length - Math.max(known, entries.filter((entry) => entry.lookedUp).length);
  const signerCount = entries.filter((entry) => entry.signer).length;
  if (staticCount < signerCount || entries.slice(0, signerCount).some((entry) => !entry.signer)) {
    throw message.get("accountKeys").fault("must list the signers first and every looked-up account last");
  }
  const lookedUp = entries.slice(staticCount);
  const readonly = trailingReadonly(lookedUp);
  // The `accounts` detail names no tables. The recorded addresses make them needless.
  const anyTable = {
    table: new Uint8Array(KEY_SIZE),
    writable: new Uint8Array(lookedUp.length - readonly),
    readonly: new Uint8Array(readonly),
  };
  const addresses = entries.map((entry) => entry.address);
  const instructions = message.has("instructions") ? listOf(message.get("instructions")) : [];
  return {
    requiredSignatures: signerCount,
    readonlySigners: trailingReadonly(entries.slice(0, signerCount)),
    readonlyOthers: trailingReadonly(entries.slice(signerCount, staticCount)),
    keys: entries.slice(0, staticCount).map((entry) => entry.key),
    instructions: instructions.map((instruction) => readParsedInstruction(instruction, addresses)),
    lookups: known === lookedUp.length ? knownLookups : [anyTable],
    lookedUp: lookedUp.map((entry) => entry.key),
    writable: entries.map((entry) => entry.writable),
  };
}

export function readJsonTransaction(field: Field, version: Field): JsonTransaction {
  const accountsOnly = field.has("accountKeys") && !field.has("message");
  const message = accountsOnly ? field : field.get("message");
  const signatures = listOf(field.get("signatures"), MAX_KEYS).map((text) =>
    text.bytes(SIGNATURE_SIZE, "a signature"),
  );
  if (signatures.length === 0) throw field.get("signatures").fault("is empty");
  const common = {
    version: readVersion(version, message),
    signatures,
    blockhash: accountsOnly
      ? new Uint8Array(KEY_SIZE)
      : message.get("recentBlockhash").bytes(KEY_SIZE, "a blockhash"),
    lookups: readLookups(message),
    config: readConfig(message),
  };
  const keys = message.get("accountKeys").value;
  if (!Array.isArray(keys) || !isObject(keys[0]))
    return { form: "json", transaction: { ...common, ...readCompiled(message) } };
  const { lookedUp, writable, ...parsed } = readParsed(message, common.lookups);
  const transaction = { ...common, ...parsed };
  if (lookedUp.length > 0) transaction.version = 0;
  return { form: accountsOnly ? "accounts" : "jsonParsed", transaction, lookedUp, writable };
}
