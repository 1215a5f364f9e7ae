// `pack serve` in the place of solana-test-validator, with --instant and --record.
import { deepStrictEqual as equal, match, ok } from "node:assert/strict";
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { Keypair, PublicKey, SYSVAR_CLOCK_PUBKEY } from "@solana/web3.js";
import { TpuClient } from "ringpack/tpu";
import { test } from "uvu";
import { packJson, readJsonLines, scratch, startPack } from "./support/cli.js";
import { payment, signed, startServer, until } from "./support/server.js";

const SOL = 1e9;
const AMM = fileURLToPath(new URL("../packages/pack/programs/amm.so", import.meta.url));
const FEATURES = [
  "srremy31J5Y25FrAApwVb9kZcfXbusYMMsvTK9aWv5q",
  "A16q37opZdQMCbe5qJ6xpBB9usykfv8jZaMkxvZQi4GJ",
];
const BASE64 = { encoding: "base64" };

const [wallet, program, authority] = [1, 2, 3].map(() => Keypair.generate());
function keypairFile(path, { secretKey }) {
  writeFileSync(path, JSON.stringify([...secretKey]));
  return path;
}
const home = scratch("home");
mkdirSync(join(home, ".config/solana"), { recursive: true });
const options = { env: { ...process.env, HOME: home } };
const walletFile = keypairFile(join(home, ".config/solana/id.json"), wallet);
const [folder, recording] = [scratch("nested/test-ledger"), scratch("arrivals.jsonl")];
const ledger = join(folder, "ringpack.jsonl");
const refusal = async (...words) => {
  const { status, stderr } = await startPack(["serve", "--rpc-port", 0, ...words], options).ended;
  equal(status, 2, stderr);
  return stderr;
};
const dataOf = async (server, address) =>
  Buffer.from((await server.call("getAccountInfo", address, BASE64)).value.data[0], "base64");
const balanceOf = async (server, { publicKey }) => (await server.call("getBalance", publicKey)).value;

// Were slots to end by this clock, nothing would be confirmed in time.
const server = await startServer(
  [
    ...["--instant", "--slot-ms", 60_000, "--record", recording],
    ...["-r", "-q", "-l", folder, "--mint", walletFile, "--bind-address", "localhost", "-w", 1000],
    ...["--upgradeable-program", keypairFile(scratch("program.json"), program), AMM, authority.publicKey],
    ...["--slots-per-epoch", 32, "--deactivate-feature", ...FEATURES, "--lamports-per-byte", 6960],
    ...["--compute-unit-limit", 299, "--log-messages-bytes-limit", 60],
    ...["--faucet-port", 9901, "--account-index", "program-id", "spl-token-owner", "--log"],
  ],
  options,
);
test.after(() => server.stop("SIGKILL"));
const send = async (instructions) => {
  const wire = await signed(server, instructions, [wallet]);
  return server.confirm(await server.call("sendTransaction", wire, { ...BASE64, skipPreflight: true }));
};

test("the test validator's flags take effect, and one warning names those that cannot", async () => {
  match(server.child.output.stderr, /^[^\n]*no effect here: --account-index, --faucet-port, --log\n$/);
  const keypairIn = (name) =>
    Keypair.fromSecretKey(Uint8Array.from(JSON.parse(readFileSync(join(folder, name)))));
  equal(
    ["validator", "faucet"].map((name) => String(keypairIn(`${name}-keypair.json`).publicKey)),
    [server.identity, server.faucet],
  );
  equal(await balanceOf(server, wallet), 500_000_000 * SOL);
  const { absoluteSlot, epoch, slotIndex } = await server.call("getEpochInfo");
  equal([absoluteSlot, epoch, slotIndex], [1000, 31, 8]);
  equal(await server.call("getMinimumBalanceForRentExemption", 0), 890_880);
  equal((await server.call("getMultipleAccounts", FEATURES)).value, [null, null]);
  const programData = await dataOf(
    server,
    new PublicKey((await dataOf(server, program.publicKey)).subarray(4)),
  );
  equal([programData[12], programData.subarray(13, 45)], [1, authority.publicKey.toBuffer()]);

  const twice = [1, 2].map((count) => payment(wallet, authority.publicKey, count * SOL));
  const { meta } = await server.call("getTransaction", await send(twice));
  equal(meta.err, { InstructionError: [1, "ComputationalBudgetExceeded"] });
  equal(meta.logMessages.at(-1), "Log truncated");
});

test("with --instant each transaction ends a slot, and the Clock keeps to real time", async () => {
  const { context, value } = await server.call("getLatestBlockhash");
  equal(value.lastValidBlockHeight, context.slot + 10_000);
  for (let count = 0; count < 15; count++) await send([payment(wallet, authority.publicKey, SOL)]);
  equal(await balanceOf(server, authority), 15 * SOL);
  ok((await server.call("getSlot")) >= context.slot + 15);
  const time = Number((await dataOf(server, SYSVAR_CLOCK_PUBKEY)).readBigInt64LE(32));
  ok(time <= Date.now() / 1000 + 1 && time > Date.now() / 1000 - 60);
});

test("--reset leaves alone a ledger that is in use", async () => {
  match(await refusal("--ledger", folder, "--reset"), /is writing this ledger/);
});

test("--record keeps what was dropped too, and a run of it ends as the server did", async () => {
  const forged = Buffer.from(
    await signed(server, [payment(wallet, authority.publicKey, 7)], [wallet]),
    "base64",
  );
  forged[5] ^= 1;
  await server.call("sendTransaction", forged.toString("base64"), { ...BASE64, skipPreflight: true });
  // In base64, this could be taken for a signature in base58.
  const garbage = server.tpu ? [Buffer.from("2".repeat(88), "base64")] : [];
  if (server.tpu) {
    const client = new TpuClient({ leaders: [server.tpu] });
    await client.send(garbage);
    await client.close();
  }
  const received = 17 + garbage.length;
  await until(async () => (await server.metric("ringpack_transactions_received_total")) === received);
  equal((await server.stop()).status, 0);

  const times = readJsonLines(recording).flatMap(({ atMs }) => atMs ?? []);
  equal([times.length, times], [received, times.toSorted((a, b) => a - b)]);
  const run = await packJson("run", recording, "--workers", 1);
  equal([run.received, run.included, run.failed, run.notIncluded.SIGNATURE_FAILURE], [received, 16, 1, 1]);
});

test("--ledger resumes, and --reset replaces nothing but the ledger", async () => {
  const resumed = await startServer(["--ledger", folder, "--warp-slot", 5000], options);
  equal([await balanceOf(resumed, authority), resumed.identity], [15 * SOL, server.identity]);
  ok((await resumed.call("getSlot")) >= 5000);
  await resumed.stop();

  writeFileSync(join(folder, "genesis.bin"), "not ours");
  const before = readFileSync(ledger, "utf8");
  match(await refusal("--ledger", folder, "--reset", "--account", "-", "missing.json"), /missing\.json/);
  equal(readFileSync(ledger, "utf8"), before);

  const fresh = await startServer(["--ledger", folder, "--reset"], options);
  equal([await balanceOf(fresh, authority), await balanceOf(fresh, wallet)], [0, 500_000_000 * SOL]);
  await fresh.stop();
  ok(readdirSync(folder).includes("genesis.bin"));

  writeFileSync(ledger, "someone's notes\n");
  match(await refusal("--ledger", folder, "--reset"), /left as it is/);
  equal(readFileSync(ledger, "utf8"), "someone's notes\n");
});

test("a start that fails leaves no folder", async () => {
  match(await refusal("--ledger", scratch("new/ledger"), "--mint", "nobody"), /neither an address nor/);
  equal(existsSync(scratch("new")), false);
});

test.run();
