// The variables that the examples of docs/api use without declaring them.
import { Keypair, SystemProgram, Transaction } from "@solana/web3.js";
import { Runtime, SchedulerPool } from "ringpack";
import {
  createRing,
  createSession,
  ExecutionResponse,
  joinAsPack,
  TpuToPack,
  TransactionRegion,
  WorkerToPack,
} from "ringpack/bindings";
import { Pack } from "ringpack/scheduler";
import type { TpuClient } from "ringpack/tpu";

export const keypair = Keypair.generate();
export const payer = keypair.publicKey.toBase58();
export const identity = payer;
export const recipient = Keypair.generate().publicKey;

export function signTransfer(recentBlockhash: string, lamports = 1e6): Transaction {
  const transaction = new Transaction({ recentBlockhash });
  transaction.add(SystemProgram.transfer({ fromPubkey: keypair.publicKey, toPubkey: recipient, lamports }));
  transaction.sign(keypair);
  return transaction;
}

export const wireBytes = signTransfer(payer).serialize();

export const ring = createRing("spsc", TpuToPack, 16);
export const session = joinAsPack(createSession({ workers: 1 }));
export const pack = new Pack(joinAsPack(createSession({ workers: 1 })), { capacity: 16 });
export const slot = 0;
export const transactionOffset = session.allocator.allocate(wireBytes.length);
export const batchOffset = session.allocator.allocate(TransactionRegion.SIZE);
export const workerReply = new WorkerToPack(new ArrayBuffer(WorkerToPack.SIZE));
workerReply.responsesCount = 1;
workerReply.responsesOffset = session.allocator.allocate(ExecutionResponse.SIZE);

export const runtime = await Runtime.start({ workers: 1, accounts: { [payer]: { lamports: 1e9 } } });
const pool = await SchedulerPool.start({ workers: 1 });
export const scheduler = pool.take({ slot, fork: await pool.createFork() });

// Only examples that are not run use these.
export declare const client: TpuClient;
export declare const signature: string;

export async function closeAll(): Promise<void> {
  await Promise.all([runtime.close(), pool.close()]);
}
