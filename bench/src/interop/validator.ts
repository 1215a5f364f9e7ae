// `pack attach` as the scheduler of a real validator.
import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";
import { POLICIES } from "#scheduler";
import type { Check } from "./check.js";
import { TestValidator, until, validatorCheck } from "./test-validator.js";
import { signatureOf, Traffic } from "./traffic.js";
import { Attached, fallbacks, landAll, latestBlockhash } from "./validator-scheduling.js";

const WALLETS = 100;
/** Whole rounds of each workload, of which 3 in 50 and 1 in 10 are made to fail. */
const MIXED = 200;
const SWAPS = 50;
const FAILING = (3 * MIXED) / 50 + SWAPS / 10;
const ROOT_MS = 300_000;
const PAUSE_MS = 2500;
const FALLBACK_MS = 2000;

/** The signatures in the confirmed blocks from `first` to the one that is being built. */
async function signaturesSince(validator: TestValidator, first: number): Promise<string[]> {
  const last = await validator.slot("processed");
  await until("the last block's confirmation", async () => (await validator.slot("confirmed")) > last);
  const commitment = "confirmed";
  const options = { commitment, transactionDetails: "signatures", maxSupportedTransactionVersion: 1 };
  const signatures: string[] = [];
  for (const slot of await validator.call<number[]>("getBlocks", first, last, { commitment })) {
    const block = await validator.call<{ signatures: string[] }>("getBlock", slot, options);
    signatures.push(...block.signatures);
  }
  return signatures;
}

/** Returns how many of them failed. */
async function landOnce(
  validator: TestValidator,
  sign: (blockhash: string) => Uint8Array[],
): Promise<number> {
  const first = await validator.slot("confirmed");
  const transactions = sign(await latestBlockhash(validator));
  const { failed } = await landAll(validator, transactions);
  const sent = new Set(transactions.map(signatureOf));
  const landed = (await signaturesSince(validator, first)).filter((signature) => sent.has(signature));
  assert.deepEqual(landed.sort(), [...sent].sort());
  return failed;
}

/** A root moves only as far as the votes that have landed allow. */
async function rootAdvances(validator: TestValidator): Promise<void> {
  const slot = await validator.slot("processed");
  const root = await validator.slot("finalized");
  const hasVoted = async (): Promise<boolean> => {
    const { current } = await validator.call<{ current: { lastVote: number }[] }>("getVoteAccounts", {
      commitment: "processed",
    });
    return current[0]?.lastVote > slot;
  };
  await until("a vote to land", hasVoted);
  await until("a new root", async () => (await validator.slot("finalized")) > root + 1, ROOT_MS);
}

async function eachPolicy(): Promise<void> {
  const policies = Object.keys(POLICIES);
  const mixed = await Traffic.create("mixed", MIXED * policies.length, WALLETS);
  const swaps = await Traffic.create("swaps", SWAPS * policies.length, WALLETS);
  await TestValidator.use({ genesis: [...mixed.genesis(), ...swaps.genesis()] }, async (validator) => {
    // Agave resolves lookups on its root bank, and cannot on that of slot 0.
    await until("a first root", async () => (await validator.slot("finalized")) > 0, ROOT_MS);
    for (const policy of policies) {
      const attached = await new Attached(validator, "--policy", policy).serving();
      const before = fallbacks(validator);
      const failed = await landOnce(validator, (hash) => [
        ...mixed.sign(MIXED, hash),
        ...swaps.sign(SWAPS, hash),
      ]);
      assert.equal(failed, FAILING, policy);
      await rootAdvances(validator);
      assert((await attached.metric("ringpack_transactions_included_total")) > MIXED + SWAPS, policy);
      assert.equal(fallbacks(validator), before, `the validator left ${policy}`);
      await attached.end("SIGINT");
      await until("the validator's own scheduler", () => fallbacks(validator) > before);
    }
  });
}

async function lifecycle(): Promise<void> {
  const transfers = await Traffic.create("transfers", 1000, WALLETS);
  await TestValidator.use({ genesis: transfers.genesis() }, async (validator) => {
    const lands = async (attached?: Attached): Promise<void> => {
      const included = async () => (await attached?.metric("ringpack_transactions_included_total")) ?? 0;
      const before = await included();
      assert.equal(await landOnce(validator, (hash) => transfers.sign(50, hash)), 0);
      if (attached) assert((await included()) >= before + 50, "another scheduler landed them");
    };

    for (const signal of ["SIGINT", "SIGKILL"] as const) {
      const attached = await new Attached(validator).serving();
      const before = fallbacks(validator);
      attached.peer.child.kill("SIGSTOP");
      await sleep(PAUSE_MS);
      attached.peer.child.kill("SIGCONT");
      await lands(attached);
      assert.equal(fallbacks(validator), before, "a pause ended the session");

      const spawned = (): number => validator.log.split("Scheduler spawned").length;
      const spawnedBefore = spawned();
      await attached.end(signal);
      const start = performance.now();
      await until("the validator's own scheduler", () => spawned() > spawnedBefore);
      const ms = Math.round(performance.now() - start);
      console.log(`     after ${signal}, the validator ran its own scheduler again in ${ms} ms`);
      assert(ms < FALLBACK_MS);
      await lands();
    }

    const attached = await new Attached(validator).serving();
    await validator.stop();
    await validator.start();
    await attached.serving();
    assert((await attached.metric("ringpack_logons_total")) >= 2);
    await lands(attached);
    await attached.end("SIGINT");
  });
}

export const checks: Check[] = [
  validatorCheck("each policy lands a mix exactly once, while votes land and the root advances", eachPolicy),
  validatorCheck("transactions land after a pause, Ctrl-C, kill -9 and the validator's restart", lifecycle),
];
