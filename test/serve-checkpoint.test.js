import { deepEqual as equal, match, ok } from "node:assert/strict";
import {
  copyFileSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { dirname } from "node:path";
import { Keypair } from "@solana/web3.js";
import { test } from "uvu";
import { pack, packJson, scratch } from "./support/cli.js";
import { payment, signed, startServer, until } from "./support/server.js";

const ledger = scratch("chain.jsonl");
const checkpoint = `${ledger}.checkpoint`;
const payer = Keypair.generate();
const signatures = [];
let [wire, told] = [];

/** What clients can learn of the past. */
async function recollect(server) {
  const transactions = await Promise.all(signatures.map((each) => server.call("getTransaction", each)));
  return {
    transactions,
    blocks: await Promise.all(transactions.map(({ slot }) => server.call("getBlock", slot))),
    count: await server.call("getTransactionCount"),
    balance: (await server.call("getBalance", payer.publicKey)).value,
    duplicate: (await server.call("simulateTransaction", wire, { encoding: "base64" })).value.err,
  };
}

async function pay(server, lamports) {
  wire = await signed(server, [payment(payer, Keypair.generate().publicKey, lamports)], [payer]);
  signatures.push(
    await server.confirm(
      await server.call("sendTransaction", wire, { encoding: "base64", skipPreflight: true }),
    ),
  );
}

/** Its slots end only when asked for, so that no blockhash ages. */
const resume = (...words) => startServer(["--out", ledger, "--instant", ...words]);

test("a checkpoint is written while the server runs, and after a crash the blocks since are replayed on it", async () => {
  const input = scratch("input.jsonl");
  await packJson("generate", "transfers", "--transactions", 300, "--accounts", 16, "--out", input);
  const first = await resume(input);
  signatures.push(await first.confirm(await first.call("requestAirdrop", payer.publicKey, 1e9)));
  await until(() => existsSync(checkpoint));
  await pay(first, 1e15);
  await pay(first, 1e7);
  told = await recollect(first);
  equal(
    [told.count, told.duplicate, told.transactions.map(({ meta }) => meta.err === null)],
    [303, "AlreadyProcessed", [true, false, true]],
  );
  await first.stop("SIGKILL");

  const second = await resume();
  equal(await recollect(second), told);
  equal((await second.stop()).stderr.match(/checkpoint/), null);
});

test("after a stop nothing is replayed, and the chain goes on as a whole replay has it", async () => {
  const server = await resume();
  equal(await recollect(server), told);
  await pay(server, 2e7);
  told = await recollect(server);
  equal((await server.stop()).stderr.match(/checkpoint/), null);
  equal((await packJson("replay", ledger)).transactions, told.count);
  equal(
    readdirSync(dirname(ledger)).filter((name) => name.endsWith(".part")),
    [],
  );
});

test("a checkpoint that is damaged near its end is rebuilt from the ledger", async () => {
  const damaged = readFileSync(checkpoint);
  damaged[damaged.length - 20] ^= 1;
  writeFileSync(checkpoint, damaged);
  const server = await resume();
  equal(await recollect(server), told);
  match(
    (await server.stop()).stderr,
    /checkpoint is not used, so the whole ledger is replayed: it is damaged/,
  );
  ok(!readFileSync(checkpoint).equals(damaged));
});

test("a checkpoint does not hide a change to the ledger", async () => {
  const changed = scratch("changed.jsonl");
  writeFileSync(
    changed,
    readFileSync(ledger, "utf8").replace(/"lamports":(\d)/, (_, digit) => `"lamports":${(digit % 9) + 1}`),
  );
  copyFileSync(checkpoint, `${changed}.checkpoint`);
  const { status, stderr } = await pack("serve", "--rpc-port", 0, "--workers", 1, "--out", changed);
  match(stderr, /another ledger, or this one has been changed.*not the one recorded/s);
  equal(status, 1);
});

test("a checkpoint that cannot be written costs only a warning", async () => {
  rmSync(checkpoint);
  mkdirSync(checkpoint);
  const server = await resume();
  equal(await recollect(server), told);
  const { status, stderr } = await server.stop();
  match(stderr, /no checkpoint was written.*not a plain file/);
  equal(status, 0);
});

test.run();
