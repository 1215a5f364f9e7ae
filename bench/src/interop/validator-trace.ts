// The banking trace that a real validator writes, across a restart.
import assert from "node:assert/strict";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { type InputOptions, readInputs } from "#ledger";
import { startPack, summaryOf } from "../pack-process.js";
import type { Check } from "./check.js";
import { Skipped, TestValidator, validatorCheck } from "./test-validator.js";
import { signatureOf, Traffic } from "./traffic.js";
import { landAll, latestBlockhash } from "./validator-scheduling.js";

const TRANSFERS = 200;

/** The first arrival of each transaction. */
async function arrivals(folder: string, slots?: InputOptions["slots"]): Promise<Map<string, number>> {
  const times = new Map<string, number>();
  for await (const records of readInputs([folder], { slots, onWarning: assert.fail })) {
    for (const record of records) {
      if (record.kind !== "transaction") continue;
      const signature = signatureOf(record.bytes);
      times.set(signature, times.get(signature) ?? record.atMs ?? Number.NaN);
    }
  }
  return times;
}

async function executesOnFork(validator: TestValidator, trace: string, signatures: string[]): Promise<void> {
  const results = join(validator.folder, "results.jsonl");
  await summaryOf(startPack("run", trace, "--url", validator.rpc, "--fork", "--results", results));
  const lines = readFileSync(results, "utf8").trim().split("\n");
  const succeeded = lines
    .map((line) => JSON.parse(line))
    .filter(({ included, err }) => included && err === null);
  const found = new Set(succeeded.map(({ signature }) => signature));
  assert.deepEqual(
    signatures.filter((signature) => !found.has(signature)),
    [],
  );
}

async function readsTrace(): Promise<void> {
  const transfers = await Traffic.create("transfers", 2 * TRANSFERS, 100);
  await TestValidator.use({ genesis: transfers.genesis() }, async (validator) => {
    const folder = join(validator.ledger, "banking_trace");
    if (!existsSync(folder)) throw new Skipped("this build of the validator writes no banking trace");
    const send = async () => {
      const first = await validator.slot("processed");
      const transactions = transfers.sign(TRANSFERS, await latestBlockhash(validator));
      await landAll(validator, transactions);
      const slots = { first, last: await validator.slot("processed") };
      await validator.exit();
      return { slots, signatures: transactions.map(signatureOf) };
    };
    const before = await send();
    await validator.start();
    await executesOnFork(validator, join(folder, "events.1"), before.signatures);
    const after = await send();
    assert.deepEqual(readdirSync(folder).sort(), ["events", "events.1"]);

    const all = await arrivals(folder);
    const timesOf = (signatures: string[]) => signatures.map((signature) => all.get(signature) ?? Number.NaN);
    assert(Math.max(...timesOf(before.signatures)) < Math.min(...timesOf(after.signatures)));
    const part = await arrivals(folder, after.slots);
    assert(after.signatures.every((signature) => part.has(signature)));
    assert(!before.signatures.some((signature) => part.has(signature)));
  });
}

export const checks: Check[] = [
  validatorCheck(
    "its trace holds all that was sent, in order; --slots finds a part, and --fork executes it",
    readsTrace,
  ),
];
