// Stand-ins: valid wire bytes for recorded transactions whose own bytes are lost, or are refused by today's rules.
// Nothing executes them. They keep what scheduling reads: the first signature, the accounts and the budget.

import {
  classifyKey,
  encodeTransaction,
  KEY_SIZE,
  KnownProgram,
  LAMPORTS_PER_SIGNATURE,
  MAX_COMPUTE_UNIT_LIMIT,
  MAX_SIGNATURES,
  MAX_V1_KEYS,
  type TransactionFields,
  type V1Config,
} from "#bindings";
import type { Recorded } from "../format/records.js";

const DEFAULT_INSTRUCTION_UNITS = 200_000;
const DEFAULT_LOADED_DATA_BYTES = 64 * 2 ** 20;
const BudgetTag = { RETIRED_REQUEST_UNITS: 0, UNIT_LIMIT: 2, UNIT_PRICE: 3, LOADED_DATA_LIMIT: 4 };

/** Two stand-ins could have equal messages and count as duplicates, so each uses its signature as its blockhash. */
export function encodeStandIn(transaction: TransactionFields): Uint8Array {
  return encodeTransaction({ ...transaction, blockhash: transaction.signatures[0].subarray(0, KEY_SIZE) });
}

/** Whether the transaction keeps the rules that Solana has always had. If not, no block ever held it. */
export function couldHaveRun(transaction: TransactionFields, lookedUp: Uint8Array[]): boolean {
  const { signatures, requiredSignatures, readonlySigners, readonlyOthers, keys, instructions } = transaction;
  const all = [...keys, ...lookedUp];
  return (
    signatures.length === requiredSignatures &&
    readonlySigners < requiredSignatures &&
    requiredSignatures + readonlyOthers <= keys.length &&
    new Set(all.map((key) => Buffer.from(key).toString("latin1"))).size === all.length &&
    instructions.every(
      ({ programIdIndex, accounts }) =>
        programIdIndex > 0 && programIdIndex < keys.length && accounts.every((index) => index < all.length),
    )
  );
}

/**
 * The compute budget as old validators read it: ignoring bad instructions, and with 200,000 units for each instruction
 * by default.
 */
function readBudget(transaction: TransactionFields, recorded: Recorded, signatures: number): V1Config {
  let { computeUnitLimit, loadedDataLimit, priorityFee } = transaction.config;
  let price = 0n;
  let ordinary = 0;
  for (const { programIdIndex, data } of transaction.instructions) {
    if (classifyKey(transaction.keys[programIdIndex], 0) !== KnownProgram.COMPUTE_BUDGET) ordinary++;
    else if (data.length >= 5) {
      const value = Buffer.from(data.subarray(1));
      const tag = data[0];
      if (tag === BudgetTag.RETIRED_REQUEST_UNITS || tag === BudgetTag.UNIT_LIMIT)
        computeUnitLimit = value.readUInt32LE();
      if (tag === BudgetTag.LOADED_DATA_LIMIT) loadedDataLimit = value.readUInt32LE();
      if (value.length < 8) continue;
      if (tag === BudgetTag.UNIT_PRICE) price = value.readBigUInt64LE();
      if (tag === BudgetTag.RETIRED_REQUEST_UNITS) priorityFee = BigInt(value.readUInt32LE(4));
    }
  }
  computeUnitLimit ??= Math.max(1, ordinary) * DEFAULT_INSTRUCTION_UNITS;
  computeUnitLimit = Math.min(Math.max(computeUnitLimit, recorded.computeUnits ?? 0), MAX_COMPUTE_UNIT_LIMIT);
  const asked = priorityFee ?? BigInt.asUintN(64, (price * BigInt(computeUnitLimit) + 999_999n) / 1_000_000n);
  // The recorded fee is the best evidence of the priority fee.
  const bid = recorded.fee === undefined ? asked : recorded.fee - BigInt(signatures * LAMPORTS_PER_SIGNATURE);
  return {
    priorityFee: bid > 0n ? bid : 0n,
    computeUnitLimit,
    loadedDataLimit: loadedDataLimit || DEFAULT_LOADED_DATA_BYTES,
  };
}

/**
 * A v1 transaction, since that format states its budget outright and has room for 64 keys without tables. Of more
 * keys, the read-only ones are dropped first. It calls each of the programs once, with no data, so that the same
 * keys are demoted.
 */
export function plainStandIn(
  transaction: TransactionFields,
  lookedUp: Uint8Array[],
  recorded: Recorded,
  knownWritable?: boolean[],
): Uint8Array {
  const { requiredSignatures, readonlySigners, readonlyOthers } = transaction;
  const staticCount = transaction.keys.length;
  const writableEnd = transaction.lookups.reduce((sum, { writable }) => sum + writable.length, staticCount);
  const signerCount = Math.min(requiredSignatures, MAX_SIGNATURES);
  const entries = [...transaction.keys, ...lookedUp].map((key, index) => {
    const staticEnd =
      index < requiredSignatures ? requiredSignatures - readonlySigners : staticCount - readonlyOthers;
    const writable = knownWritable?.[index] ?? index < (index < staticCount ? staticEnd : writableEnd);
    return { key, index, group: (index < signerCount ? 0 : 2) + (writable ? 0 : 1) };
  });
  const kept = entries.sort((first, second) => first.group - second.group).slice(0, MAX_V1_KEYS);
  const programs = new Set(transaction.instructions.map(({ programIdIndex }) => programIdIndex));
  const none = new Uint8Array(0);
  return encodeStandIn({
    ...transaction,
    version: 1,
    signatures: transaction.signatures.slice(0, signerCount),
    requiredSignatures: signerCount,
    readonlySigners: kept.filter(({ group }) => group === 1).length,
    readonlyOthers: kept.filter(({ group }) => group === 3).length,
    keys: kept.map(({ key }) => key),
    instructions: kept.flatMap(({ index }, programIdIndex) =>
      programs.has(index) ? [{ programIdIndex, accounts: none, data: none }] : [],
    ),
    lookups: [],
    config: readBudget(transaction, recorded, signerCount),
  });
}
