// The option --compile of the commands.
import { fileURLToPath } from "node:url";
import { Keypair, PublicKey } from "@solana/web3.js";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { Address } from "#bindings";
import { WORKLOADS, writeGeneratedLedger } from "#pack";
import { pack, packJson, scratch, startPack } from "./support/cli.js";
import { signed, startServer } from "./support/server.js";

const TRANSACTIONS = 200;
const IN_ORDER = ["--workers", 1, "--policy", "fifo"];
const PRODUCED = fileURLToPath(new URL("./fixtures/produced-v1.jsonl", import.meta.url));
const WITH_DEPLOYMENT = fileURLToPath(new URL("./fixtures/rules-1-run.jsonl", import.meta.url));
const rowOf = ({ stdout }) => stdout.match(/^Compiled +(.*)$/m)?.[1];

function miscounting(what) {
  const preload = fileURLToPath(new URL("./support/miscount.cjs", import.meta.url));
  return { env: { ...process.env, MISCOUNT: what, NODE_OPTIONS: `--require ${JSON.stringify(preload)}` } };
}

/** A memo, and one with a precompile, which only LiteSVM runs. */
async function signedMemos(server) {
  const payer = Keypair.fromSeed(new Uint8Array(32).fill(1));
  await server.confirm(await server.call("requestAirdrop", payer.publicKey.toBase58(), 1e9));
  const memo = { programId: new PublicKey(Address.MEMO_PROGRAM), keys: [], data: Buffer.from("note") };
  const precompile = { programId: new PublicKey(Address.ED25519_PROGRAM), keys: [], data: Buffer.of(0, 0) };
  return Promise.all(
    [[memo], [memo, precompile]].map((instructions) => signed(server, instructions, [payer])),
  );
}

for (const workload of Object.keys(WORKLOADS)) {
  test(`the ${workload} workload runs compiled, to the state that LiteSVM reaches`, async () => {
    const path = scratch(`${workload}.jsonl`);
    await writeGeneratedLedger(path, { workload, transactions: TRANSACTIONS });
    const [never, always] = await Promise.all(
      ["never", "always"].map((mode) => packJson("run", path, ...IN_ORDER, "--compile", mode)),
    );
    for (const field of ["stateHash", "included", "failed", "fees", "costUnits"])
      assert.is(always[field], never[field], field);
    assert.equal(never.compiled, { executed: 0, declined: {} });
    assert.ok(always.compiled.executed >= (workload === "mixed" ? 0.9 : 0.98) * TRANSACTIONS);
  });
}

test("a report says how much ran compiled, and why the rest did not", async () => {
  // A call is declined too if it is in the same batch as the program's deployment.
  const row = /^(4 \(80|3 \(60)%\); left to LiteSVM: 1 NATIVE_PROGRAM(, 1 PROGRAM_NOT_LOADED)?$/;
  assert.match(rowOf(await pack("run", WITH_DEPLOYMENT, ...IN_ORDER, "--compile", "always")), row);
  assert.is(rowOf(await pack("replay", PRODUCED, "--workers", 1, "--compile", "verify")), "50 (100%)");
  assert.match(
    rowOf(await pack("replay", PRODUCED, "--workers", 1)),
    /^0 \(0%\); left to LiteSVM: \d+ NOT_COMPILED$/,
  );
  assert.is(rowOf(await pack("replay", PRODUCED, "--workers", 1, "--compile", "never")), undefined);
});

test("a replay of several ledgers adds their counts up", async () => {
  const { compiled } = await packJson(
    "replay",
    PRODUCED,
    WITH_DEPLOYMENT,
    "--workers",
    1,
    "--compile",
    "always",
  );
  const { NATIVE_PROGRAM, PROGRAM_NOT_LOADED = 0 } = compiled.declined;
  assert.equal([compiled.executed + PROGRAM_NOT_LOADED, NATIVE_PROGRAM], [50 + 4, 1]);
});

test("an unknown mode is bad usage", async () => {
  for (const command of ["run", "replay", "serve"]) {
    const { status, stderr } = await pack(command, PRODUCED, "--compile", "sometimes");
    assert.is(status, 2);
    assert.match(stderr, "auto, always, never, verify");
  }
});

test("under verify, a difference ends a run or a replay with status 1, and is named", async () => {
  for (const [command, what, name] of [
    ["run", "units", "the compute units"],
    ["replay", "bytes", "the loaded size"],
  ]) {
    const words = [command, PRODUCED, "--workers", 2, "--compile", "verify"];
    const { status, stdout, stderr } = await startPack(words, miscounting(what)).ended;
    assert.equal([status, stdout], [1, ""]);
    assert.match(stderr, new RegExp(`compiled code and LiteSVM differ in ${name} of transaction \\w{80,}`));
    const [, compiled, liteSvm] = stderr.match(/Compiled: (\d+)\s+LiteSVM: (\d+)/);
    assert.is(Number(liteSvm), Number(compiled) + 1);
  }
});

test("a server's metrics count what ran compiled, and why the rest did not", async () => {
  const server = await startServer(["--compile", "always"]);
  const transactions = await signedMemos(server);
  const executed = () => server.metric("ringpack_compiled_executed_total");
  const before = await executed();
  for (const transaction of transactions)
    await server.confirm(await server.call("sendTransaction", transaction, { encoding: "base64" }));
  assert.is(await executed(), before + 1);
  assert.is(await server.metric('ringpack_compiled_declined_total{reason="NATIVE_PROGRAM"}'), 1);
  assert.is((await server.stop()).status, 0);
});

test("under verify, a difference ends a server too", async () => {
  const server = await startServer(["--compile", "verify"], miscounting("units"));
  const payer = Keypair.fromSeed(new Uint8Array(32).fill(1)).publicKey.toBase58();
  await server.request("requestAirdrop", payer, 1e9).catch(() => {});
  const { status, stderr } = await server.child.ended;
  assert.is(status, 1);
  assert.match(stderr, "compiled code and LiteSVM differ in the compute units");
});

test.run();
