// examples/counter.test.js
import { readFileSync } from "node:fs";
import { Keypair, PublicKey, Transaction } from "@solana/web3.js";
import { Runtime } from "ringpack";
import { afterAll, beforeEach, expect, test } from "vitest";

const programId = new PublicKey("Counter111111111111111111111111111111111111");
const payer = Keypair.generate();
const counter = Keypair.generate().publicKey;

const runtime = await Runtime.start({ workers: 1 });
await runtime.setProgram(programId, readFileSync("counter.so"));
await runtime.setAccount(counter, { lamports: 1e7, owner: programId, data: new Uint8Array(8) });
await runtime.airdrop(payer.publicKey, 1e9);

const start = await runtime.snapshot();
beforeEach(() => runtime.restore(start));
afterAll(() => runtime.close());

function increment(pubkey) {
  const transaction = new Transaction({ recentBlockhash: runtime.blockhash });
  transaction.add({ programId, keys: [{ pubkey, isSigner: false, isWritable: true }] }).sign(payer);
  return runtime.submit(transaction, { logs: true });
}

test("counts from zero", async () => {
  expect(await increment(counter)).toMatchObject({ included: true, err: null });
  expect((await runtime.getAccount(counter)).data[0]).toBe(1);
});

test("refuses an account that it does not own", async () => {
  expect((await increment(payer.publicKey)).err).toEqual({ InstructionError: [0, { Custom: 1 }] });
  expect((await runtime.getAccount(counter)).data[0]).toBe(0);
});
