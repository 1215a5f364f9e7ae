// Transfers near every edge, on the real pool, against LiteSVM. TEST_SEED and FUZZ_ROUNDS make another or a longer run.
import { test } from "uvu";
import * as assert from "uvu/assert";
import { Address, reasonName, reasonOfError } from "#bindings";
import { u32, u64, wire } from "../../../../test/support/wire.js";
import {
  address,
  nonceAccount,
  range,
  SOL,
  seeded,
  tableAccount,
  U64_MAX,
} from "../../../worker/test/support/chain.js";
import { debugText, Serial } from "../../../worker/test/support/serial.js";
import { RecordedRun } from "./recorded-run.js";

const ROUNDS = Number(process.env.FUZZ_ROUNDS ?? 4000);
const { below, pick } = seeded(process.env.TEST_SEED ?? 1);
const RENT = 128n * 5080n;
const ODD_KEYS = [
  Address.TOKEN_PROGRAM,
  Address.CLOCK_SYSVAR,
  Address.INSTRUCTIONS_SYSVAR,
  Address.VOTE_PROGRAM,
];
const rarely = (odds) => below(odds) === 0;

function randomAccount(isPayer) {
  const lamports = pick([
    0n,
    1n,
    5000n,
    10_000n,
    RENT - 1n,
    RENT,
    RENT + 5000n,
    RENT + 5001n,
    2n ** 32n - 1n,
    2n ** 32n + 4999n,
    2n ** 53n + 1n,
    2n ** 63n,
    U64_MAX - 1n,
    U64_MAX,
  ]);
  const account = {
    lamports: rarely(isPayer ? 3 : 2) ? lamports : BigInt(SOL),
    rentEpoch: pick([0, 7, U64_MAX]),
  };
  if (!rarely(20)) return account;
  return {
    ...pick([
      { data: new Uint8Array(3) },
      { owner: Address.TOKEN_PROGRAM },
      nonceAccount(address(0), address(0)),
    ]),
    ...account,
  };
}

/** A transaction on accounts of its own, which are added to `accounts`. */
function randomCase(round, accounts) {
  const version = below(3) - 1;
  const [signers, others, lookedUp] = [1 + below(2), below(3), version === 0 ? below(3) : 0];
  const names = range(signers + others + lookedUp, (index) => address(10 * round + index));
  const balances = names.map((name, index) => {
    const account = randomAccount(index === 0);
    if (account.lamports > 0n) accounts[name] = account;
    return account.lamports;
  });
  const programs = [
    Address.SYSTEM_PROGRAM,
    Address.COMPUTE_BUDGET_PROGRAM,
    ...(rarely(15) ? [pick(ODD_KEYS)] : []),
  ];
  const keys = [...names.slice(0, signers + others), ...programs];
  const system = signers + others;
  const position = (index) => (index < system ? index : index + programs.length);
  const readOnly = rarely(10) ? below(programs.length + others + 1) : programs.length;
  const header = [signers, signers > 1 && rarely(8) ? 1 : 0, readOnly];
  const table = address(10 * round + 9);
  const split = rarely(6) ? below(lookedUp + 1) : lookedUp;
  const lookups =
    lookedUp > 0
      ? [{ table, writable: range(lookedUp).slice(0, split), readonly: range(lookedUp).slice(split) }]
      : [];
  if (lookedUp > 0) accounts[table] = tableAccount(names.slice(system));

  const instructions = range(below(4), () => {
    const [from, to] = [below(rarely(15) ? names.length : signers), below(names.length)];
    const all = balances[from] - (from === 0 ? BigInt(5000 * signers) : 0n);
    const edges = [
      all,
      all + 1n,
      all - 1n,
      all - RENT,
      all - RENT + 1n,
      U64_MAX - balances[to],
      U64_MAX - balances[to] + 1n,
      RENT - 1n,
      2n ** 32n,
    ];
    const amount = rarely(3) ? pick(edges) : pick([0n, 1n, RENT]);
    const data = [...u32(2), ...u64(BigInt.asUintN(64, amount)), ...(rarely(40) ? [0] : [])];
    return {
      program: system,
      accounts: [position(from), rarely(40) ? keys.length - 1 : position(to), ...(rarely(40) ? [0] : [])],
      data,
    };
  });
  // Limits at, and just below, what the transaction is likely to need.
  const existing = balances.filter((lamports) => lamports > 0n).length;
  const loaded = rarely(3) ? 64 * existing + 85 + 86 + 8248 * lookups.length - below(2) : 100_000;
  const budget = [
    [1, ...u32(65_536)],
    [3, ...u64(pick([1, 1e6, 1e9, 1e15]))],
    [4, ...u32(loaded)],
  ].filter(() => rarely(4));
  const units = 150 * (instructions.length + budget.length + 1) - below(2);
  if (rarely(4)) budget.push([2, ...u32(units)]);
  for (const data of budget)
    instructions.splice(below(instructions.length + 1), 0, { program: system + 1, data });
  const config = {
    fee: pick([undefined, undefined, 1, 2 ** 32]),
    units: rarely(4) ? 150 * instructions.length - below(2) * Math.min(1, instructions.length) : 9000,
    loaded,
  };
  return wire({ version, header, keys, instructions, lookups, config });
}

async function compareTransfers(rounds, compile) {
  const accounts = {};
  const cases = range(rounds, (round) => randomCase(round, accounts));
  const run = await RecordedRun.start({ accounts, slot: 5, workers: 2, compile, checks: "lookups" });
  for (const [round, bytes] of cases.entries()) await run.submit(bytes, round % 2 === 0);
  await run.close();
  await run.assertSerial();

  const serial = new Serial(accounts, 5);
  const seen = new Set();
  for (const { bytes, reason, err } of run.entries) {
    seen.add(reason === "NONE" ? debugText(err)?.replace(/\(\d+,/, "") : reason);
    if (reason === "NONE") continue;
    const refusal = serial.send(bytes).err?.match(/\w+/)[0];
    // LiteSVM counts lookup tables against the limit before it looks at the payer, and Agave after.
    if (refusal !== "MaxLoadedAccountsDataSizeExceeded")
      assert.is(reason, reasonName(reasonOfError(refusal)));
  }
  assert.ok(run.committed.filter(({ err }) => err === null).length > rounds / 4, "too few succeeded");
  assert.ok(seen.size >= 12, "too few kinds of outcome");
  return run;
}

test("outcomes, logs, compute, cost and accounts of transfers are LiteSVM's, and so are the refusals of fee payers", () =>
  compareTransfers(ROUNDS, "auto"));

test("so are those of transfers that run in the VM of compiled programs", async () => {
  const { engine, committed } = await compareTransfers(ROUNDS / 4, "always");
  assert.ok(engine.compiled.counts.executed > committed.length / 2, "too few ran compiled");
});

test.run();
