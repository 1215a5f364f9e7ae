// What each workload is made of. Whether a transaction succeeds is settled here, never by what ran before it.

import type { Instruction, TransactionDraft } from "#bindings";
import { Address, advanceNonce, setUnitLimit, setUnitPrice, transfer } from "#bindings";
import type { Keypair } from "#worker";
import type { World } from "./account-set.js";
import { type Amm, MAX_SWAP } from "./amm.js";
import { createAssociatedAccount, transferTokens } from "./instructions.js";
import type { WorkloadName } from "./options.js";

type Draft = TransactionDraft<Keypair>;

/** Drafts one kind of transaction. No other with the same blockhash has this `amount`, so messages are distinct. */
export type Kind = (world: World, amount: number) => Draft;

export interface Workload {
  /** Dealt in shuffled rounds, so that each kind has its share of even a short ledger. */
  deck: readonly Kind[];
  tokenPrograms: readonly string[];
  lookupTables: boolean;
  noncesPerDeck: number;
  amm: boolean;
}

/** More than any wallet can come to hold. */
const OVERDRAFT = Number.MAX_SAFE_INTEGER;
const TRANSFER_UNITS = 1000;
const TOKEN_UNITS = 20_000;
const CREATION_UNITS = 200_000;
const SWAP_UNITS = 50_000;
/** More than the swaps that share a blockhash, so adding `amount` to a multiple of it keeps sizes distinct. */
const SWAP_LOT = 100_000;

/** Two different wallets. */
function pair(
  { random, wallets }: World,
  to: number = random.below(wallets.length),
): [from: number, to: number] {
  return [(to + 1 + random.below(wallets.length - 1)) % wallets.length, to];
}

const hotPair = (world: World): [number, number] =>
  pair(world, world.random.skewedBelow(world.wallets.length));

/** Micro-lamports per compute unit: 1,000 to about 8 million, each doubling as likely as the next. */
const unitPrice = ({ random }: World): number => (1000 + random.below(1000)) << random.below(13);

function prioritized(world: World, units: number, draft: Draft): Draft {
  return {
    ...draft,
    instructions: [setUnitLimit(units), setUnitPrice(unitPrice(world)), ...draft.instructions],
  };
}

function paySol({ wallets }: World, [from, to]: [number, number], lamports: number): Draft {
  return {
    signers: [wallets[from]],
    instructions: [transfer(wallets[from].publicKey, wallets[to].publicKey, lamports)],
  };
}

function payTokens(
  { wallets, mints }: World,
  mint: number,
  [from, to]: [number, number],
  amount: number,
): Draft {
  const { holdings } = mints[mint];
  const instruction = transferTokens(
    mints[mint],
    holdings[from],
    holdings[to],
    wallets[from].publicKey,
    amount,
  );
  return { signers: [wallets[from]], instructions: [instruction] };
}

function joined(first: Draft, ...others: Draft[]): Draft {
  return { ...first, instructions: [first, ...others].flatMap((draft): Instruction[] => draft.instructions) };
}

const sol: Kind = (world, amount) => paySol(world, pair(world), amount);

const hotSol: Kind = (world, amount) =>
  prioritized(world, TRANSFER_UNITS, paySol(world, hotPair(world), amount));

const token =
  (mint: number): Kind =>
  (world, amount) =>
    prioritized(world, TOKEN_UNITS, payTokens(world, mint, pair(world), amount));

/** Opens a stranger's associated token account, and pays into it. */
const accountCreation: Kind = (world, amount) => {
  const mint = world.mints[world.random.below(world.mints.length)];
  const [from] = pair(world);
  const payer = world.wallets[from];
  const { owner, account } = world.takeStranger(mint);
  const instructions = [
    createAssociatedAccount(mint, payer.publicKey, account, owner),
    transferTokens(mint, mint.holdings[from], account, payer.publicKey, amount),
  ];
  return { signers: [payer], instructions };
};

/** Pays SOL and tokens to a wallet that a lookup table lists. */
const v0: Kind = (world, amount) => {
  const table = world.tables[world.random.below(world.tables.length)];
  const wallets = pair(world, table.firstWallet + world.random.below(table.walletCount));
  const payments = joined(paySol(world, wallets, amount), payTokens(world, 0, wallets, amount));
  return { ...prioritized(world, TOKEN_UNITS, payments), table };
};

const v1: Kind = (world, amount) => {
  const priorityFee = BigInt(Math.ceil(unitPrice(world) / 1000));
  const config = { priorityFee, computeUnitLimit: TRANSFER_UNITS, loadedDataLimit: 32 * 1024 };
  return { ...sol(world, amount), config };
};

const durable: Kind = (world, amount) => {
  const { address, value, wallet } = world.takeNonce();
  const [to] = pair(world, wallet);
  const { signers, instructions } = paySol(world, [wallet, to], amount);
  return {
    signers,
    instructions: [advanceNonce(address, signers[0].publicKey), ...instructions],
    nonce: value,
  };
};

/** Fails in the System program. */
const solOverdraft: Kind = (world, amount) => paySol(world, pair(world), OVERDRAFT - amount);

/** Fails in the Token program, which undoes the payment of SOL before it. */
const tokenOverdraft: Kind = (world, amount) => {
  const wallets = pair(world);
  return joined(paySol(world, wallets, amount), payTokens(world, 0, wallets, OVERDRAFT));
};

/** Fails inside a CPI: the associated token program asks the System program for rent that the funder lacks. */
const unfundedCreation: Kind = (world) => {
  const { pauper, wallets, mints } = world;
  const { owner, account } = world.takeStranger(mints[0]);
  const instructions = [createAssociatedAccount(mints[0], pauper.publicKey, account, owner)];
  return prioritized(world, CREATION_UNITS, { signers: [wallets[pair(world)[0]], pauper], instructions });
};

/** A swap in either direction that asks for at least `percent` of what the opening price would give. */
const swap =
  (percent: number): Kind =>
  (world, amount) => {
    const { random, wallets, mints } = world;
    const amm = world.amm as Amm;
    const pool = amm.pools[random.skewedBelow(amm.pools.length)];
    const wallet = random.below(wallets.length);
    const tokenIn = random.below(2);
    const amountIn = SWAP_LOT * (1 + random.below(MAX_SWAP / SWAP_LOT - 1)) + amount;
    const instruction = amm.swap(pool, {
      trader: wallets[wallet].publicKey,
      source: mints[tokenIn].holdings[wallet],
      destination: mints[1 - tokenIn].holdings[wallet],
      tokenIn,
      amountIn,
      minimumOut: Math.floor((amm.atOpeningPrice(tokenIn, amountIn) * percent) / 100),
    });
    return prioritized(world, SWAP_UNITS, { signers: [wallets[wallet]], instructions: [instruction] });
  };

// No order of swaps moves a price by over 2.1%, and the fee is at most 1%.
const tolerantSwap = swap(95);
/** Fails in the AMM, on slippage. */
const overpricedSwap = swap(105);

const times = (count: number, kind: Kind): Kind[] => new Array(count).fill(kind);
const plain = { tokenPrograms: [], lookupTables: false, noncesPerDeck: 0, amm: false };
const MIXED_NONCES = 2;

export const WORKLOADS: Record<WorkloadName, Workload> = {
  transfers: { ...plain, deck: [sol] },
  hot: { ...plain, deck: [hotSol] },
  tokens: { ...plain, deck: [token(0)], tokenPrograms: [Address.TOKEN_PROGRAM] },
  mixed: {
    deck: [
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
    noncesPerDeck: MIXED_NONCES,
    amm: false,
  },
  swaps: {
    ...plain,
    deck: [...times(9, tolerantSwap), overpricedSwap],
    tokenPrograms: [Address.TOKEN_PROGRAM, Address.TOKEN_PROGRAM],
    amm: true,
  },
};
