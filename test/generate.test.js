import { execFileSync, spawnSync } from "node:child_process";
import { mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { Account, FailedTransactionMetadata, LiteSvm } from "litesvm/dist/internal.js";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { Address, decodeBase58, encodeBase58, TransactionCost, TransactionView } from "#bindings";
import { generateLedger, writeGeneratedLedger } from "#pack";
import { slotBlockhash } from "#worker";

const WORKLOADS = ["transfers", "hot", "tokens", "mixed", "swaps", "launches"];
const folder = mkdtempSync(join(tmpdir(), "ringpack-generate-"));
const view = new TransactionView();
test.after(() => rmSync(folder, { recursive: true }));

async function generate(options) {
  const records = [...(await generateLedger(options))];
  const ofKind = (wanted) => records.filter(({ kind }) => kind === wanted);
  return {
    records,
    accounts: ofKind("account"),
    programs: ofKind("program"),
    transactions: ofKind("transaction").map(({ bytes }) => bytes),
  };
}

/** Runs in one plain LiteSVM, which checks signatures but cannot be told the ledger's blockhash. */
function execute({ accounts, programs }, transactions) {
  const svm = new LiteSvm();
  svm.setBlockhashCheck(false);
  svm.warpToSlot(0n);
  for (const { address, account } of accounts) {
    const { lamports, data, owner, rentEpoch } = account;
    svm.setAccount(decodeBase58(address), new Account(lamports, data, decodeBase58(owner), false, rentEpoch));
  }
  for (const { address, elf } of programs) svm.addProgram(decodeBase58(address), elf);
  const outcomes = transactions.map((bytes) => {
    const result = svm.sendVersionedTransaction(bytes);
    if (!(result instanceof FailedTransactionMetadata)) return "ok";
    assert.type(result.err().index, "number", `left out: ${result}`);
    const failures = result
      .meta()
      .logs()
      .filter((line) => line.includes(" failed: "));
    return `${failures[0].split(" ")[1]} at depth ${failures.length}`;
  });
  const state = accounts.map(({ address }) => {
    const account = svm.getAccount(decodeBase58(address));
    // The text shows only the first 64 bytes of the data.
    return `${account} ${Buffer.from(account.data()).toString("base64")}`;
  });
  return { outcomes, state };
}

function tally(items) {
  const counts = {};
  for (const item of items) counts[item] = (counts[item] ?? 0) + 1;
  return counts;
}

const MIXED_OUTCOMES = {
  ok: 282,
  [`${Address.SYSTEM_PROGRAM} at depth 1`]: 6,
  [`${Address.TOKEN_PROGRAM} at depth 1`]: 6,
  [`${Address.SYSTEM_PROGRAM} at depth 2`]: 6,
};

function expectedOutcomes(workload, { programs }) {
  if (workload === "swaps") return { ok: 270, [`${programs[0].address} at depth 1`]: 30 };
  return workload === "mixed" ? MIXED_OUTCOMES : { ok: 300 };
}

for (const workload of WORKLOADS) {
  for (const wallets of [2, undefined]) {
    test(`${workload} among ${wallets ?? "many"} wallets: LiteSVM includes everything, with the same outcomes in either order`, async () => {
      const { transactions, ...start } = await generate({
        workload,
        transactions: 300,
        seed: 5,
        accounts: wallets,
      });
      const messages = transactions.map(
        (bytes) => view.parse(bytes) || encodeBase58(bytes, view.messageOffset, view.messageLength),
      );
      assert.is(new Set(messages).size, 300);
      const forwards = execute(start, transactions);
      const backwards = execute(start, transactions.toReversed());
      assert.equal(tally(forwards.outcomes), expectedOutcomes(workload, start));
      assert.equal(backwards.outcomes.toReversed(), forwards.outcomes);
      // What a swap pays out depends on the swaps before it.
      if (workload === "swaps") assert.not.equal(backwards.state, forwards.state);
      else assert.equal(backwards.state, forwards.state);
    });
  }
}

test("mixed holds every format, lookups, nonces, both token programs and priority fees", async () => {
  const { records, transactions } = await generate({ workload: "mixed", transactions: 100 });
  const cost = new TransactionCost();
  const seen = tally(
    transactions.flatMap((bytes) => {
      assert.is(view.parse(bytes) || cost.compute(view), 0);
      const isRecent = encodeBase58(bytes, view.blockhashOffset, 32) === records[0].blockhashes[0];
      assert.is(isRecent, view.nonceAccountIndex() < 0);
      const last = encodeBase58(bytes, view.keyOffset(view.programIndex(view.instructionCount - 1)), 32);
      return [
        `version ${view.version}`,
        last,
        !isRecent && "nonce",
        view.lookupCount > 0 && "lookup",
        cost.priorityFee > 0 && "fee",
      ];
    }),
  );
  assert.equal([seen["version 0"], seen.lookup, seen["version 1"], seen.nonce], [10, 10, 10, 4]);
  assert.ok(seen.fee > 50 && seen[Address.TOKEN_2022_PROGRAM] >= 10 && seen[Address.TOKEN_PROGRAM] >= 16);
});

test("hot sends over a tenth of its payments to one wallet, and transfers spreads them", async () => {
  const busiest = async (workload) => {
    const { transactions } = await generate({ workload, transactions: 1000 });
    const recipients = transactions.map(
      (bytes) => view.parse(bytes) || encodeBase58(bytes, view.keyOffset(1), 32),
    );
    return Math.max(...Object.values(tally(recipients)));
  };
  assert.ok((await busiest("hot")) > 100);
  assert.ok((await busiest("transfers")) < 10);
});

test("a long ledger moves on to a later block's hash before its own could expire", async () => {
  const records = await generateLedger({ workload: "mixed", transactions: 1_000_000, accounts: 2 });
  const header = records.next().value;
  const cost = new TransactionCost();
  let costSoFar = 0;
  let record = header;
  for (; record.kind !== "slot"; record = records.next().value) {
    if (record.kind === "transaction")
      costSoFar += view.parse(record.bytes) || cost.compute(view) || cost.estimatedCost;
  }
  assert.is(Math.floor(costSoFar / 20_000_000), 120);
  assert.is(record.slot, 150);
  do view.parse(records.next().value.bytes);
  while (view.nonceAccountIndex() >= 0);
  assert.is(encodeBase58(view.bytes, view.blockhashOffset, 32), slotBlockhash(header, 149));
});

test("the seed decides the ledger, with or without libsodium", async () => {
  const options = { workload: "mixed", transactions: 50, accounts: 4 };
  const written = async (seed) => {
    await writeGeneratedLedger(join(folder, "seeded.jsonl"), { ...options, seed });
    return readFileSync(join(folder, "seeded.jsonl"), "utf8");
  };
  const script = `import { writeGeneratedLedger } from "#pack"; await writeGeneratedLedger("-", ${JSON.stringify({ ...options, seed: "7" })});`;
  const portable = execFileSync(process.execPath, ["--no-addons", "--input-type=module", "-e", script], {
    encoding: "utf8",
  });
  assert.is(await written(7), portable);
  assert.is.not(await written(8), portable);
});

test("the bundled ledgers are what generate makes", async () => {
  for (const options of [
    { workload: "mixed", transactions: 400, seed: 1, accounts: 40 },
    { workload: "swaps", transactions: 100, seed: 2, accounts: 16 },
  ]) {
    const name = `${options.workload}.jsonl`;
    await writeGeneratedLedger(join(folder, name), options);
    const bundled = gunzipSync(readFileSync(new URL(`../examples/${name}.gz`, import.meta.url)));
    assert.ok(
      bundled.equals(readFileSync(join(folder, name))),
      "run the commands in docs/internals/workloads.md to renew them",
    );
  }
});

test("the command writes the ledger to a file or to standard output, and keeps its summary out of it", () => {
  const script = `
    import { Command } from "commander";
    import { register } from "./packages/pack/dist/cli/commands/generate.js";
    const program = new Command();
    register(program);
    await program.parseAsync(process.argv.slice(1), { from: "user" });`;
  const command = [
    "--input-type=module",
    "-e",
    script,
    "generate",
    "hot",
    "--transactions",
    "2_0",
    "--accounts",
    "3",
  ];
  const run = (...flags) => spawnSync(process.execPath, [...command, ...flags], { encoding: "utf8" });
  const path = join(folder, "hot.jsonl.gz");
  const { accounts, transactions } = JSON.parse(run("--out", path, "--json").stdout);
  assert.equal([accounts, transactions], [3, 20]);
  const piped = run();
  assert.is(piped.stdout, gunzipSync(readFileSync(path)).toString());
  assert.match(piped.stderr, "Wrote 20 transactions and 3 accounts");
  assert.match(run("--transactions", "1e3").stderr, "Give a whole number");
});

test("bad options are named, and leave no file", async () => {
  const before = readdirSync(folder);
  for (const [options, message] of [
    [{ workload: "toString", transactions: 1 }, /no workload "toString"; choose from transfers, hot/],
    [{ workload: "hot", transactions: 1.5 }, /transactions must be a whole number from 0/],
    [{ workload: "hot", transactions: 1, accounts: 1 }, /accounts must be a whole number from 2/],
  ]) {
    const error = await writeGeneratedLedger(join(folder, "bad.jsonl"), options).catch((thrown) => thrown);
    assert.is(error.name, "InputError");
    assert.match(error.message, message);
  }
  assert.equal(readdirSync(folder), before);
});

test.run();
