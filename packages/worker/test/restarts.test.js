// The bare pool's guarantees while its workers are terminated in the middle of verifying, checking and executing.
import { setTimeout } from "node:timers/promises";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { address, funded, pay, range, SOL, seeded, signed, signer, tableAccount } from "./support/chain.js";
import { withPool } from "./support/manual-pack.js";
import { until } from "./support/scripted.js";

const KILLS = Number(process.env.TEST_KILLS ?? 12);
const { below } = seeded(process.env.TEST_SEED ?? 1);
const [alice, bob, table] = range(3, address);

test("every submission, check and batch is answered once and in order, whenever its worker is restarted", () => {
  const accounts = { ...funded([alice], 1e6 * SOL), ...funded([bob]), [table]: tableAccount([bob]) };
  const limits = { blockCost: Infinity, accountCost: Infinity };
  let faults = 0;
  return withPool({ accounts, limits, onFault: () => faults++ }, async (pack, pool) => {
    const { allocator, arena, tpuToPack } = pack.session;
    const submissions = range(100, (index) => signed(pay(signer(1), bob, index)));
    const template = Buffer.from(pay(alice, bob, 0, { tables: { [table]: [bob] } }));
    const checked = pack.batch(range(42, () => template));
    const amountAt = template.indexOf(Buffer.of(12, 2, 0, 0, 0)) + 5;
    let paid = 0;
    const next = () => {
      const bytes = Buffer.from(template);
      bytes.writeUInt32LE(++paid, amountAt);
      return bytes;
    };

    for (const kill of range(KILLS)) {
      const batches = range(kill % 3 === 0 ? 20 : 1, () => pack.batch(range(32, next)));
      const checks = kill % 3 === 1 ? 30 : 1;
      for (const bytes of submissions) pool.submit(bytes);
      for (const batch of batches) pack.send(batch);
      for (const _ of range(checks)) pack.sendCheck(checked, 15);
      await setTimeout(below(8));
      await until(() => pool.restartWorker(0));

      for (const batch of batches) {
        const { batchOffset, reasons } = await pack.reply();
        assert.equal([batchOffset, reasons], [batch.batchOffset, range(32, () => "NONE")]);
      }
      for (const _ of range(checks)) {
        const { responses } = await pack.checkReply();
        assert.equal(
          responses.map(({ resolvedCount }) => resolvedCount),
          range(42, () => 1),
        );
      }
      for (const bytes of submissions) {
        const { transactionOffset: offset } = await pack.next(tpuToPack);
        assert.equal(arena.bytes.slice(offset, offset + bytes.length), bytes);
        allocator.free(offset);
      }
      await until(() => faults > kill);
    }
    assert.is(await pack.lamports(bob), 100 * SOL + (paid * (paid + 1)) / 2);
    assert.throws(() => pool.restartWorker(1), /there is no worker 1/);
  });
});

test.run();
