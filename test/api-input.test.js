// Whatever a caller passes takes effect, or is refused with its real fault.
import { deepStrictEqual as equal, match, rejects, throws } from "node:assert/strict";
import { once } from "node:events";
import * as kit from "@solana/kit";
import { TOKEN_PROGRAM_ID } from "@solana/spl-token";
import {
  Keypair,
  StakeProgram,
  SYSVAR_CLOCK_PUBKEY,
  SYSVAR_RENT_PUBKEY,
  SystemProgram,
} from "@solana/web3.js";
import { LiteSVM } from "litesvm";
import { Runtime, SchedulerPool } from "ringpack";
import { WorkerPool } from "ringpack/worker";
import { test } from "uvu";
import { alice, bob, pay, SOL, START } from "../packages/runtime/test/replay/chain.js";

const TOKEN = String(TOKEN_PROGRAM_ID);
const someone = () => String(Keypair.generate().publicKey);
const refused = (call, message) => rejects(async () => call(), { code: "ERR_INVALID_ARGUMENT", message });

const svm = new LiteSVM();
function kitAccount(address = someone()) {
  const data = Uint8Array.of(1, 2, 3);
  svm.setAccount({ address, lamports: 7n, data, programAddress: TOKEN, executable: false, space: 3n });
  return svm.getAccount(address);
}

const [listed, keyed] = [kitAccount(), someone()];
const runtime = await Runtime.start({
  ...START,
  workers: 1,
  slot: 5n,
  leader: bob.publicKey,
  limits: { blockCost: 10_000_000n },
  accounts: [...START.accounts, listed, { pubkey: keyed, account: { lamports: 1, space: 2 } }],
});
test.after(() => runtime.close());

test("an account of Kit or LiteSVM keeps its owner, wherever it is given", async () => {
  const [paired, alone] = [kitAccount(), kitAccount()];
  await runtime.setAccount(paired.address, paired);
  await runtime.setAccount(alone);
  for (const { address } of [listed, paired, alone]) {
    const { owner, lamports, data } = await runtime.getAccount(address);
    equal([owner, lamports, [...data]], [TOKEN, 7n, [1, 2, 3]]);
  }
  equal([...(await runtime.getAccount(keyed)).data], [0, 0]);
});

test("an account whose fields are unknown, mistyped or at odds is refused", async () => {
  const account = kitAccount();
  for (const [given, message] of [
    [{ lamports: 1, ownr: TOKEN }, /cannot have "ownr" \(known here: lamports, data, owner/],
    [{ lamports: "1" }, /: lamports must be .*, not "1"$/],
    [{ lamports: 1, executable: "false" }, /executable must be true or false/],
    [{ lamports: 1, data: ["", "base64"] }, /data must be a Uint8Array, not an array of 2/],
    [{ ...account, owner: someone() }, /but programAddress is/],
    [{ ...account, space: 4n }, /space is 4, but data has 3 bytes/],
    [kitAccount(), /its address field says/],
    [{ address: account.address, exists: false }, /exists is false/],
    [Promise.resolve(account), /not a promise/],
    [null, /must be an object, not null/],
  ])
    await refused(() => runtime.setAccount(account.address, given), message);
  equal(await runtime.getAccount(account.address), null);
  await refused(() => runtime.getAccount(alice), /such as its publicKey, not an object of class Keypair$/);
});

test("an account that the runtime owns is refused, unless it is already so", async () => {
  const { programId } = SystemProgram;
  await refused(() => runtime.setAccount(SYSVAR_RENT_PUBKEY, { lamports: 1 }), /it is a sysvar/);
  await refused(() => runtime.setAccount(SYSVAR_CLOCK_PUBKEY, { lamports: 1 }), /has 40 bytes/);
  await refused(() => runtime.setAccount(programId, { lamports: 1 }), /reserves that address/);
  await refused(() => runtime.setAccount(StakeProgram.programId, { lamports: 1 }), /by its ELF file/);
  await refused(() => Runtime.start({ accounts: [[programId, { lamports: 1 }]] }), /reserves/);
  await runtime.setAccount(programId, await runtime.getAccount(programId));
  await refused(() => runtime.setAccount(TOKEN, { lamports: 0 }), /cannot be removed: it is built in/);
  await runtime.setAccount(TOKEN, { lamports: 1 });
  for (const address of [TOKEN, someone()]) await runtime.setAccount(address, { lamports: 0 });
  equal((await runtime.getAccount(TOKEN)).executable, true);
});

test("a Kit transaction of any version is taken, signed or not", async () => {
  const signer = await kit.createKeyPairSignerFromBytes(alice.secretKey);
  const memo = { programAddress: "MemoSq4gqABAXKb96qnH8TysNcWxMyWCqXgDLGmfcHr", data: Buffer.from("hi") };
  for (const version of ["legacy", 0, 1]) {
    const lifetime = { blockhash: runtime.blockhash, lastValidBlockHeight: 0n };
    const message = kit.pipe(
      kit.createTransactionMessage({ version }),
      (each) => kit.setTransactionMessageFeePayerSigner(signer, each),
      (each) => kit.setTransactionMessageLifetimeUsingBlockhash(lifetime, each),
      (each) => kit.appendTransactionMessageInstruction(memo, each),
    );
    equal((await runtime.submit(kit.compileTransaction(message))).reason, "SIGNATURE_FAILURE");
    const signed = await kit.signTransactionMessageWithSigners(message);
    const { included, signature } = await runtime.submit(signed);
    equal([included, signature], [true, kit.getSignatureFromTransaction(signed)]);
    await refused(() => runtime.submit(message), /compile and sign it first/);
  }
});

test("a slot may be a bigint", async () => {
  equal((await runtime.advanceSlot(20n)).slot, 5);
  equal(runtime.slot, 20);
  await refused(() => runtime.advanceSlot("21"), /must be a number, not "21"/);
  await refused(() => runtime.advanceSlot(2n ** 60n), /not 1152921504606846976$/);
});

test("an unknown or mistyped option is refused by every call", async () => {
  const transaction = pay(alice, bob, SOL / 2);
  for (const [call, message] of [
    [() => Runtime.start({ worker: 1 }), /cannot have "worker"/],
    [() => Runtime.start({ workers: "2" }), /^workers must be a number, not "2"$/],
    [() => Runtime.start({ sigverify: "false" }), /^sigverify must be true or false/],
    [() => Runtime.start({ limits: { blockcost: 1 } }), /^limits cannot have "blockcost"/],
    [() => Runtime.start({ executor: { module: "x.js", date: 1 } }), /cannot have "date"/],
    [() => Runtime.start({ blockhashes: runtime.blockhash }), /^blockhashes must be an array/],
    [() => Runtime.start({ plugins: "json-lines" }), /^plugins must be an array/],
    [() => Runtime.start({ accounts: [keyed] }), /^accounts\[0\] must be a pair/],
    [() => Runtime.start({ programs: { [keyed]: "x.so" } }), /bytes of its ELF file.*not "x.so"/],
    [() => Runtime.start({ signal: new AbortController() }), /AbortSignal, not .* AbortController/],
    [() => runtime.setProgram(keyed, "x.so"), /bytes of its ELF file/],
    [() => runtime.submit(transaction, { log: true }), /cannot have "log"/],
    [() => runtime.submit(transaction, [alice]), /must be an object, not an array of 1/],
    [() => runtime.submit(Promise.resolve(transaction)), /not a promise/],
    [() => runtime.submitBundle(transaction), /must be an array of transactions/],
    [() => runtime.submitAll(transaction), /must be an iterable of transactions/],
    [() => runtime.stream([transaction], { log: true }).next(), /cannot have "log"/],
    [() => runtime.simulate(transaction, { sigVerify: true }), /cannot have "sigVerify"/],
    [() => SchedulerPool.start({ idle: 1 }), /cannot have "idle" \(known here: workers/],
    [() => WorkerPool.start({ session: { arena: 1 } }), /^session cannot have "arena"/],
  ])
    await refused(call, message);
});

test("a fork takes the same input, and an option of another call only warns", async () => {
  const warning = once(process, "warning");
  const printers = process.listeners("warning").slice(0, -1);
  for (const printer of printers) process.off("warning", printer);
  const pool = await SchedulerPool.start({ workers: 1 });
  const fork = await pool.createFork({ ...START, slot: 3n, workers: 1 });
  match((await warning)[0].message, /workers has no effect here/);
  for (const printer of printers) process.on("warning", printer);

  fork.setAccount(listed.address, listed);
  equal(fork.getAccount(listed.address).owner, TOKEN);
  throws(() => fork.fork().setAccount(SYSVAR_RENT_PUBKEY, { lamports: 1 }), /it is a sysvar/);
  throws(() => pool.take({ slot: 4, fork }, { log: true }), /cannot have "log"/);
  equal(pool.take({ slot: 4n, fork }).context.slot, 4);
  await pool.close();
});

test.run();
