import * as assert from "uvu/assert";
import { range } from "../../worker/test/support/chain.js";
import { runRandomSyscalls } from "./support/random-syscalls.js";
import { runRandomTransactions } from "./support/random-transactions.js";
import { scriptSuite } from "./support/script-chain.js";
import { FIRST_SEED } from "./support/seed.js";

const { test, chain } = scriptSuite("random calls");

test("programs that change accounts and call each other at random give LiteSVM's results", async () => {
  const results = [];
  for (const seed of range(40)) results.push(...(await runRandomTransactions(chain, FIRST_SEED + seed, 10)));
  const compiled = results.filter(({ how }) => how === "compiled");
  const share = (isCounted) => compiled.filter(isCounted).length / results.length;
  const reaches = (height) => (result) => result.innerInstructions.flat().some((call) => call[3] >= height);
  assert.ok(share((result) => result.err === null && reaches(2)(result)) > 0.15);
  assert.ok(share(({ err }) => err !== null) > 0.1);
  assert.ok(share(reaches(4)) > 0.01);
  assert.ok(results.some(({ how }) => how === "RULE_VIOLATION"));
  assert.equal(
    results.filter(({ how, err }) => how !== "compiled" && err === null),
    [],
    "a success was declined",
  );
});

test("syscalls with random arguments give LiteSVM's results", async () => {
  const results = [];
  for (const seed of range(300)) results.push(await runRandomSyscalls(chain, FIRST_SEED + seed));
  const count = (wanted) => results.filter(({ how }) => how === wanted).length;
  assert.ok(count("compiled") > 100 && count("PROGRAM_FAULT") > 30 && count("RULE_VIOLATION") > 10);
});

test.run();
