// A worker reads accounts back once a batch and works out loaded sizes itself. Here the same few accounts change size,
// owner and existence again and again within each batch, and every cost and account must still be plain LiteSVM's.
import { test } from "uvu";
import * as assert from "uvu/assert";
import { Address, decodeBase58 } from "#bindings";
import { POLICIES } from "#scheduler";
import { u32, u64 } from "../../../../test/support/wire.js";
import {
  address,
  createAccount,
  funded,
  instruction,
  memo,
  range,
  SOL,
  seeded,
  transaction,
  transfer,
} from "../../../worker/test/support/chain.js";
import { dataAddressOf, MEMO, upgradeable } from "../../../worker/test/support/programs.js";
import { RecordedRun } from "./recorded-run.js";

const { TOKEN_PROGRAM, TOKEN_2022_PROGRAM, SYSTEM_PROGRAM, CLOCK_SYSVAR, INSTRUCTIONS_SYSVAR } = Address;
const [payer, owner, program, ...slots] = range(7, address);
const mints = { [TOKEN_PROGRAM]: address(20), [TOKEN_2022_PROGRAM]: address(21) };
/** With the payer, the System program and one more account, these lie on both sides of a 32 KiB page. */
const SIZES = [0, 165, 32_400, 32_555, 32_556, 70_000];

function mintAccount(tokenProgram) {
  const data = Uint8Array.of(...u32(1), ...decodeBase58(owner), ...u64(0), 0, 1, ...new Uint8Array(36));
  return { lamports: SOL, owner: tokenProgram, data };
}

function randomInstructions({ below, pick }) {
  const [account, other] = [pick(slots), pick(slots)];
  const token = pick([TOKEN_PROGRAM, TOKEN_2022_PROGRAM]);
  const signedBy = [owner, "s"];
  const open = [
    createAccount(payer, account, SOL, 165, token),
    instruction(token, [[account, "w"], [mints[token]]], [18, ...decodeBase58(owner)]),
  ];
  const close = instruction(token, [[account, "w"], [other, "w"], signedBy], [9]);
  const named = pick([
    program,
    dataAddressOf(program),
    dataAddressOf(token),
    CLOCK_SYSVAR,
    INSTRUCTIONS_SYSVAR,
  ]);
  return pick([
    open,
    open,
    [close],
    [close],
    [close, instruction(token, [[other, "w"], [account, "w"], signedBy], [9])],
    [instruction(token, [[account, "w"], [owner, "w"], signedBy], [9])],
    [
      instruction(
        TOKEN_2022_PROGRAM,
        [[account, "w"], [payer, "ws"], [SYSTEM_PROGRAM], signedBy],
        [29, 8, 0],
      ),
    ],
    [instruction(token, [[account, "w"], [other], signedBy], [4, ...u64(below(100))])],
    [
      instruction(SYSTEM_PROGRAM, [[account, "ws"]], [...u32(8), ...u64(pick(SIZES))]),
      transfer(account, payer, SOL),
    ],
    [transfer(account, payer, SOL)],
    [instruction(SYSTEM_PROGRAM, [[payer, "ws"], [payer, "w"], [account], [named]], [...u32(2), ...u64(1)])],
    [
      instruction(
        SYSTEM_PROGRAM,
        [[payer, "ws"], [payer, "w"], [account], [program]],
        [...u32(2), ...u64(1)],
      ),
    ],
    ...(below(12) === 0 ? [[createAccount(payer, account, SOL, pick(SIZES))]] : []),
    [instruction(program, [], Buffer.from("hello")), memo("again")],
  ]);
}

for (const seed of range(6)) {
  test(`accounts that are created, resized and closed within batches cost what they do in LiteSVM (${seed})`, async () => {
    const random = seeded(seed);
    const accounts = {
      ...funded([payer, owner], 10_000 * SOL),
      // LiteSVM needs the program data first.
      ...Object.fromEntries(Object.entries(upgradeable(program, MEMO)).reverse()),
      ...Object.fromEntries(Object.entries(mints).map(([token, mint]) => [mint, mintAccount(token)])),
    };
    const run = await RecordedRun.start({
      accounts,
      anyBlockhash: true,
      workers: 2,
      policy: POLICIES.greedy,
    });
    try {
      for (const index of range(400))
        await run.submit(
          transaction(payer, randomInstructions(random), { blockhash: address(1000 + index) }),
        );
    } finally {
      await run.close();
    }
    await run.assertSerial();
    const failed = run.committed.filter(({ err }) => err !== null).length;
    assert.is(run.committed.length, 400);
    assert.ok(failed > 40 && failed < 340, `${failed} failed`);
  });
}

test.run();
