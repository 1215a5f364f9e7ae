// A few wallets, and signed transfers between them.
import { Keypair, SystemProgram, Transaction } from "@solana/web3.js";

export const wallets = Array.from({ length: 10 }, (_, seed) =>
  Keypair.fromSeed(new Uint8Array(32).fill(seed + 1)),
);
/** The first four are funded. */
export const [alice, bob, carol, dave, unfunded, leader] = wallets;
export const BLOCKHASH = leader.publicKey.toBase58();
export const SOL = 1_000_000_000;

export const START = {
  blockhashes: [BLOCKHASH],
  leader: leader.publicKey.toBase58(),
  accounts: [alice, bob, carol, dave].map(({ publicKey }) => [publicKey, { lamports: SOL }]),
};

export function signed(payer, instructions, blockhash = BLOCKHASH) {
  const transaction = new Transaction({ recentBlockhash: blockhash }).add(...instructions);
  transaction.sign(payer);
  return transaction.serialize({ verifySignatures: false });
}

export const transfer = (from, to, lamports) =>
  SystemProgram.transfer({ fromPubkey: from.publicKey, toPubkey: to.publicKey, lamports });

export const pay = (from, to, lamports, blockhash) => signed(from, [transfer(from, to, lamports)], blockhash);

export function withBadSignature(bytes) {
  const copy = Buffer.from(bytes);
  copy[9] ^= 1;
  return copy;
}

export const balance = (fork, { publicKey }) => Number(fork.getAccount(publicKey)?.lamports ?? 0);

/** Schedules a block, and terminates. */
export function replay(scheduler, block) {
  for (const [index, transaction] of block.entries()) scheduler.scheduleExecution(transaction, index);
  return scheduler.waitForTermination();
}
