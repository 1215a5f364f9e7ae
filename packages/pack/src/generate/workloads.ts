// What each workload is made of. Whether a transaction succeeds is settled here, never by what ran before it.

import {
  Address,
  advanceNonce,
  type Instruction,
  setUnitLimit,
  setUnitPrice,
  type TransactionDraft,
  transfer,
} from "#bindings";
import type { Keypair } from "#worker";
import type { AccountSet } from "./account-set.js";
import { type Amm, MAX_SWAP } from "./amm.js";
import { createAssociatedAccount, transferTokens } from "./instructions.js";
import { launchToken, TOKEN_2022 } from "./launch.js";
import type { WorkloadName } from "./options.js";

type Draft = TransactionDraft<Keypair>;

/** Drafts one kind of transaction. No other with the same blockhash has this `amount`, so messages are distinct. */
export type Kind = (accountSet: AccountSet, amount: number) => Draft;

export interface Workload {
  /** Used in shuffled rounds, so that each kind has its share of even a short ledger. */
  kinds: readonly Kind[];
  tokenPrograms: readonly string[];
  lookupTables: boolean;
  noncesPerRound: number;
  amm: boolean;
}

/** More than any wallet can come to hold. */
const OVERDRAFT = Number.MAX_SAFE_INTEGER;
const TRANSFER_UNITS = 1000;
const TOKEN_UNITS = 20_000;
const CREATION_UNITS = 200_000;
const LAUNCH_UNITS = 120_000;
const SWAP_UNITS = 50_000;
/** More than the swaps that share a blockhash, so adding `amount` to a multiple of it keeps sizes distinct. */
const SWAP_LOT = 100_000;

/** Two different wallets. */
function pair(
  { random, wallets }: AccountSet,
  to: number = random.below(wallets.length),
): [from: number, to: number] {
  return [(to + 1 + random.below(wallets.length - 1)) % wallets.length, to];
}

const hotPair = (accountSet: AccountSet): [number, number] =>
  pair(accountSet, accountSet.random.skewedBelow(accountSet.wallets.length));

/** Micro-lamports per compute unit: 1,000 to about 8 million, each doubling as likely as the next. */
const unitPrice = ({ random }: AccountSet): number => (1000 + random.below(1000)) << random.below(13);

function prioritized(accountSet: AccountSet, units: number, draft: Draft): Draft {
  return {
    ...draft,
    instructions: [setUnitLimit(units), setUnitPrice(unitPrice(accountSet)), ...draft.instructions],
  };
}

function paySol({ wallets }: AccountSet, [from, to]: [number, number], lamports: number): Draft {
  return {
    signers: [wallets[from]],
    instructions: [transfer(wallets[from].publicKey, wallets[to].publicKey, lamports)],
  };
}

function payTokens(
  { wallets, mints }: AccountSet,
  mint: number,
  [from, to]: [number, number],
  amount: number,
): Draft {
  const { tokenAccounts } = mints[mint];
  const instruction = transferTokens(
    mints[mint],
    tokenAccounts[from],
    tokenAccounts[to],
    wallets[from].publicKey,
    amount,
  );
  return { signers: [wallets[from]], instructions: [instruction] };
}

function joined(first: Draft, ...others: Draft[]): Draft {
  return { ...first, instructions: [first, ...others].flatMap((draft): Instruction[] => draft.instructions) };
}

const sol: Kind = (accountSet, amount) => paySol(accountSet, pair(accountSet), amount);

const hotSol: Kind = (accountSet, amount) =>
  prioritized(accountSet, TRANSFER_UNITS, paySol(accountSet, hotPair(accountSet), amount));

const token =
  (mint: number): Kind =>
  (accountSet, amount) =>
    prioritized(accountSet, TOKEN_UNITS, payTokens(accountSet, mint, pair(accountSet), amount));

/** Opens a new owner's associated token account, and pays into it. */
const accountCreation: Kind = (accountSet, amount) => {
  const mint = accountSet.mints[accountSet.random.below(accountSet.mints.length)];
  const [from] = pair(accountSet);
  const payer = accountSet.wallets[from];
  const { owner, account } = accountSet.takeNewOwner(mint);
  const instructions = [
    createAssociatedAccount(mint, payer.publicKey, account, owner),
    transferTokens(mint, mint.tokenAccounts[from], account, payer.publicKey, amount),
  ];
  return { signers: [payer], instructions };
};

/** Pays SOL and tokens to a wallet that a lookup table lists. */
const v0: Kind = (accountSet, amount) => {
  const table = accountSet.tables[accountSet.random.below(accountSet.tables.length)];
  const wallets = pair(accountSet, table.firstWallet + accountSet.random.below(table.walletCount));
  const payments = joined(paySol(accountSet, wallets, amount), payTokens(accountSet, 0, wallets, amount));
  return { ...prioritized(accountSet, TOKEN_UNITS, payments), table };
};

const v1: Kind = (accountSet, amount) => {
  const priorityFee = BigInt(Math.ceil(unitPrice(accountSet) / 1000));
  const config = { priorityFee, computeUnitLimit: TRANSFER_UNITS, loadedDataLimit: 32 * 1024 };
  return { ...sol(accountSet, amount), config };
};

const durable: Kind = (accountSet, amount) => {
  const { address, value, wallet } = accountSet.takeNonce();
  const [to] = pair(accountSet, wallet);
  const { signers, instructions } = paySol(accountSet, [wallet, to], amount);
  return {
    signers,
    instructions: [advanceNonce(address, signers[0].publicKey), ...instructions],
    nonce: value,
  };
};

/** Fails in the System program. */
const solOverdraft: Kind = (accountSet, amount) => paySol(accountSet, pair(accountSet), OVERDRAFT - amount);

/** Fails in the Token program, which undoes the payment of SOL before it. */
const tokenOverdraft: Kind = (accountSet, amount) => {
  const wallets = pair(accountSet);
  return joined(paySol(accountSet, wallets, amount), payTokens(accountSet, 0, wallets, OVERDRAFT));
};

/** Fails inside a CPI: the associated token program asks the System program for rent that the funder lacks. */
const unfundedCreation: Kind = (accountSet) => {
  const { unfunded, wallets, mints } = accountSet;
  const { owner, account } = accountSet.takeNewOwner(mints[0]);
  const instructions = [createAssociatedAccount(mints[0], unfunded.publicKey, account, owner)];
  return prioritized(accountSet, CREATION_UNITS, {
    signers: [wallets[pair(accountSet)[0]], unfunded],
    instructions,
  });
};

/** A swap in either direction that asks for at least `percent` of what the opening price would give. */
const swap =
  (percent: number): Kind =>
  (accountSet, amount) => {
    const { random, wallets, mints } = accountSet;
    const amm = accountSet.amm as Amm;
    const pool = amm.pools[random.skewedBelow(amm.pools.length)];
    const wallet = random.below(wallets.length);
    const tokenIn = random.below(2);
    const amountIn = SWAP_LOT * (1 + random.below(MAX_SWAP / SWAP_LOT - 1)) + amount;
    const instruction = amm.swap(pool, {
      trader: wallets[wallet].publicKey,
      source: mints[tokenIn].tokenAccounts[wallet],
      destination: mints[1 - tokenIn].tokenAccounts[wallet],
      tokenIn,
      amountIn,
      minimumOut: Math.floor((amm.atOpeningPrice(tokenIn, amountIn) * percent) / 100),
    });
    return prioritized(accountSet, SWAP_UNITS, { signers: [wallets[wallet]], instructions: [instruction] });
  };

// No order of swaps moves a price by over 2.1%, and the fee is at most 1%.
const tolerantSwap = swap(95);
/** Fails in the AMM, on slippage. */
const overpricedSwap = swap(105);

const launch: Kind = (accountSet, amount) => {
  const wallet = accountSet.wallets[accountSet.random.below(accountSet.wallets.length)];
  const { keypair, number } = accountSet.takeNewMint();
  const [creator, mint] = [wallet.publicKey, keypair.publicKey];
  const account = accountSet.associatedAccount(creator, { address: mint, program: TOKEN_2022 });
  const instructions = launchToken({ creator, mint, account, number, supply: 1_000_000_000 + amount });
  return prioritized(accountSet, LAUNCH_UNITS, { signers: [wallet, keypair], instructions });
};

const times = (count: number, kind: Kind): Kind[] => new Array(count).fill(kind);
const plain = { tokenPrograms: [], lookupTables: false, noncesPerRound: 0, amm: false };
const MIXED_NONCES = 2;

export const WORKLOADS: Record<WorkloadName, Workload> = {
  transfers: { ...plain, kinds: [sol] },
  hot: { ...plain, kinds: [hotSol] },
  tokens: { ...plain, kinds: [token(0)], tokenPrograms: [Address.TOKEN_PROGRAM] },
  mixed: {
    kinds: [
      ...times(12, sol),
      ...times(8, hotSol),
      ...times(8, token(0)),
      ...times(5, token(1)),
      ...times(2, accountCreation),
      ...times(5, v0),
      ...times(5, v1),
      ...times(MIXED_NONCES, durable),
      solOverdraft,
      tokenOverdraft,
      unfundedCreation,
    ],
    tokenPrograms: [Address.TOKEN_PROGRAM, Address.TOKEN_2022_PROGRAM],
    lookupTables: true,
    noncesPerRound: MIXED_NONCES,
    amm: false,
  },
  swaps: {
    ...plain,
    kinds: [...times(9, tolerantSwap), overpricedSwap],
    tokenPrograms: [Address.TOKEN_PROGRAM, Address.TOKEN_PROGRAM],
    amm: true,
  },
  launches: { ...plain, kinds: [launch] },
};
