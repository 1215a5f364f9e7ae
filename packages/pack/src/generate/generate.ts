import {
  codedError,
  decodeBase58,
  encodeBase58,
  MAINNET_LIMITS,
  signTransaction,
  TransactionCost,
  TransactionView,
} from "#bindings";
import type { LedgerRecord } from "#ledger";
import { type Ed25519, loadCurveTest, loadEd25519, MAX_BLOCKHASH_AGE, slotBlockhash } from "#worker";
import { AccountSet } from "./account-set.js";
import { readAmmProgram } from "./amm.js";
import { type GenerateOptions, resolveOptions } from "./options.js";
import { Random } from "./random.js";
import { type Kind, WORKLOADS } from "./workloads.js";

/**
 * The estimated cost of the transactions that share a blockhash. Even if all wrote one account they would fit
 * 120 of mainnet's blocks, and the next ones arrive 150 slots later, so none can wait until it expires.
 */
const COST_PER_BLOCKHASH = 120 * MAINNET_LIMITS.accountCost;

/**
 * The records of a signed ledger: the header, the accounts, any program, then the transactions. Each is made when it is
 * asked for, so memory does not grow with their number. Rejects with an `InputError` for bad options.
 */
export async function generateLedger(options: GenerateOptions): Promise<Generator<LedgerRecord, void>> {
  const { workload: name, transactions, seed, accounts } = resolveOptions(options);
  const { tokenPrograms, lookupTables, noncesPerRound, amm, kinds } = WORKLOADS[name];
  const nonces = noncesPerRound * Math.ceil(transactions / kinds.length);
  const needs = { transactions, wallets: accounts, tokenPrograms, lookupTables, nonces, amm };
  const ed25519 = await loadEd25519();
  const accountSet = new AccountSet(needs, new Random(String(seed)), ed25519, await loadCurveTest());
  return ledgerRecords(kinds, transactions, accountSet, ed25519);
}

/** The header and starting state of `accountSet`, then `count` transactions in shuffled rounds of `kinds`. */
export function* ledgerRecords(
  kinds: readonly Kind[],
  count: number,
  accountSet: AccountSet,
  ed25519: Ed25519,
): Generator<LedgerRecord, void> {
  let blockhash = accountSet.random.derive("blockhash");
  const start = { slot: 0, blockhashes: [encodeBase58(blockhash)] };
  yield { kind: "header", slot: start.slot, blockhashes: [...start.blockhashes] };
  for (const [address, account] of accountSet.accounts())
    yield { kind: "account", address: encodeBase58(address), account };
  if (accountSet.amm)
    yield { kind: "program", address: encodeBase58(accountSet.amm.program), elf: readAmmProgram() };

  const round = [...kinds];
  const view = new TransactionView();
  const cost = new TransactionCost();
  let slot = start.slot;
  let amount = 0;
  let costSoFar = 0;
  for (let index = 0; index < count; index++) {
    if (costSoFar >= COST_PER_BLOCKHASH) {
      slot += MAX_BLOCKHASH_AGE;
      blockhash = decodeBase58(slotBlockhash(start, slot - 1));
      amount = costSoFar = 0;
      yield { kind: "slot", slot };
    }
    if (index % round.length === 0) accountSet.random.shuffle(round);
    const bytes = signTransaction(round[index % round.length](accountSet, ++amount), blockhash, ed25519);
    if ((view.parse(bytes) || cost.compute(view)) !== 0)
      throw codedError("ERR_INTERNAL", `generated transaction ${index} is malformed`);
    costSoFar += cost.estimatedCost;
    yield { kind: "transaction", bytes };
  }
}
