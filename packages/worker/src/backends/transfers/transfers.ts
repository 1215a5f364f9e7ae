// Plain System transfers that succeed, with any compute budget instructions, done without LiteSVM. A transaction that
// could fail, or that touches anything but rent-exempt or empty wallets, is declined with no changes.

import {
  Address,
  classifyKey,
  type InnerInstruction,
  KnownProgram,
  MAX_ACCOUNT_LOCKS,
  NUMERIC_PARAMETERS,
  readU32,
  TransactionView,
} from "#bindings";
import { type Genesis, rentExemptMinimum } from "../../bank/genesis.js";
import type { LoadedTransaction } from "../../execution/loaded-transaction.js";
import type { WorkingSet } from "../../execution/working-set.js";
import type { ChainAccounts } from "../../svm/chain-accounts.js";
import { hasDefaultFeatures } from "../../svm/features.js";
import { ACCOUNT_BYTES, LOOKUP_TABLE_BYTES } from "../../svm/loaded-size.js";
import type { Backend, ExecutionResult } from "../backend.js";

const TRANSFER = { TAG: 2, LAMPORTS: 4, SIZE: 12 };
const UNITS_PER_INSTRUCTION = 150;
const HALF = 2 ** 32;

// A native program's data is its name.
const SYSTEM_BYTES = ACCOUNT_BYTES + "solana_system_program".length;
const COMPUTE_BUDGET_BYTES = ACCOUNT_BYTES + "compute_budget_program".length;

// Each key's lamports while the transfers run, in 32-bit halves.
const low = new Float64Array(MAX_ACCOUNT_LOCKS);
const high = new Float64Array(MAX_ACCOUNT_LOCKS);

/** Returns false if the balance leaves the range of a u64. */
function add(key: number, lowPart: number, highPart: number): boolean {
  const sum = low[key] + lowPart;
  const carry = sum < 0 ? -1 : sum >= HALF ? 1 : 0;
  low[key] = sum - carry * HALF;
  high[key] += highPart + carry;
  return high[key] >= 0 && high[key] < HALF;
}

const paysRent = (key: number, minimum: number): boolean =>
  high[key] === 0 && low[key] > 0 && low[key] < minimum;

/** This back end does not know how logs are cut off. */
const allowsTransfers = (genesis: Genesis): boolean =>
  hasDefaultFeatures(genesis) && genesis.logBytesLimit >= NUMERIC_PARAMETERS.logBytesLimit.byDefault;

function onlyTransfers({ view }: LoadedTransaction): boolean {
  for (let instruction = 0; instruction < view.instructionCount; instruction++) {
    const program = view.program(instruction);
    if (program === KnownProgram.COMPUTE_BUDGET) continue;
    if (program !== KnownProgram.SYSTEM || view.dataLength(instruction) !== TRANSFER.SIZE) return false;
    if (view.accountsLength(instruction) !== 2) return false;
    if (readU32(view.bytes, view.dataOffset(instruction)) !== TRANSFER.TAG) return false;
  }
  return true;
}

/** Reads the balances. Returns the bytes that count as loaded, or -1 to decline. */
function loadWallets(
  transaction: LoadedTransaction,
  accounts: WorkingSet,
  chain: ChainAccounts,
  minimum: number,
): number {
  const { view, rows } = transaction;
  let bytes = view.lookupCount * LOOKUP_TABLE_BYTES;
  for (let key = 0; key < view.keyCount; key++) {
    if (!view.isWritable(key)) {
      const kind = classifyKey(view.keyBytes(key), view.keyOffset(key));
      if (kind === KnownProgram.SYSTEM || kind === KnownProgram.COMPUTE_BUDGET) {
        bytes += kind === KnownProgram.SYSTEM ? SYSTEM_BYTES : COMPUTE_BUDGET_BYTES;
        continue;
      }
      if (kind !== KnownProgram.OTHER) return -1;
    }
    const row = rows[key];
    accounts.refresh(row);
    if (!accounts.isPlain(row)) return -1;
    if (accounts.exists(row)) bytes += ACCOUNT_BYTES;
    else if (chain.visibleBuiltIn(transaction, key, accounts) !== undefined) return -1;
    low[key] = accounts.lowLamports(row);
    high[key] = accounts.highLamports(row);
    if (paysRent(key, minimum)) return -1;
  }
  return bytes;
}

function moveLamports({ view }: LoadedTransaction): boolean {
  const { bytes } = view;
  for (let instruction = 0; instruction < view.instructionCount; instruction++) {
    if (view.program(instruction) !== KnownProgram.SYSTEM) continue;
    const from = bytes[view.accountsOffset(instruction)];
    const to = bytes[view.accountsOffset(instruction) + 1];
    if (!view.isSigner(from) || !view.isWritable(from) || !view.isWritable(to)) return false;
    const lowPart = readU32(bytes, view.dataOffset(instruction) + TRANSFER.LAMPORTS);
    const highPart = readU32(bytes, view.dataOffset(instruction) + TRANSFER.LAMPORTS + 4);
    if (!add(from, -lowPart, -highPart) || !add(to, lowPart, highPart)) return false;
  }
  return true;
}

/** It is also the result of its last transaction. */
export class TransfersBackend implements Backend, ExecutionResult {
  readonly err = null;
  computeUnits = 0;
  loadedBytes = 0;
  private view = new TransactionView();

  execute(
    transaction: LoadedTransaction,
    accounts: WorkingSet,
    chain: ChainAccounts,
  ): ExecutionResult | undefined {
    const { view, cost, rows } = transaction;
    const { genesis } = chain.bank;
    if (!onlyTransfers(transaction) || !allowsTransfers(genesis)) return undefined;
    const computeUnits = view.instructionCount * UNITS_PER_INSTRUCTION;
    if (computeUnits > (genesis.computeUnitLimit ?? cost.computeUnitLimit) || cost.fee >= HALF)
      return undefined;
    const minimum = rentExemptMinimum(genesis, 0);
    const loadedBytes = loadWallets(transaction, accounts, chain, minimum);
    if (loadedBytes < 0 || loadedBytes > cost.loadedDataLimit) return undefined;
    if (!add(0, -cost.fee, 0) || !moveLamports(transaction)) return undefined;
    for (let key = 0; key < view.keyCount; key++)
      if (view.isWritable(key) && paysRent(key, minimum)) return undefined;
    if (!transaction.verify(chain.context.verifier)) return undefined;

    for (let key = 0; key < view.keyCount; key++)
      if (view.isWritable(key)) accounts.update(rows[key], low[key], high[key], true);
    this.view = view;
    this.computeUnits = computeUnits;
    this.loadedBytes = loadedBytes;
    return this;
  }

  logs(): string[] {
    const { view } = this;
    return Array.from({ length: view.instructionCount }, (_, instruction) =>
      view.program(instruction) === KnownProgram.SYSTEM
        ? Address.SYSTEM_PROGRAM
        : Address.COMPUTE_BUDGET_PROGRAM,
    ).flatMap((program) => [`Program ${program} invoke [1]`, `Program ${program} success`]);
  }

  innerInstructions(): InnerInstruction[][] {
    return Array.from({ length: this.view.instructionCount }, () => []);
  }

  returnData(): undefined {
    return undefined;
  }
}
