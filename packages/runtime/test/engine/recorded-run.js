// An `Engine` whose every outcome is kept, to be compared with a serial run.
import { setImmediate } from "node:timers/promises";
import * as assert from "uvu/assert";
import { encodeBase58, reasonName, resolveLookups, TransactionView } from "#bindings";
import { createBank } from "#worker";
import { BLOCKHASH } from "../../../worker/test/support/chain.js";
import { debugText, Serial } from "../../../worker/test/support/serial.js";
import { Engine } from "../../dist/internal.js";

export class RecordedRun {
  /** One for each transaction, in the order of submission: its `bytes`, and then its outcome. */
  entries = [];
  /** The included entries, in commit order. */
  committed = [];
  blocks = [];

  static async start(options) {
    const state = { blockhashes: [BLOCKHASH], ...options };
    const run = new RecordedRun(
      state,
      Engine.start(await createBank(state), { sigverify: false, ...options }),
    );
    await run.engine.ready;
    return run;
  }

  constructor(state, engine) {
    this.state = state;
    this.engine = engine;
    this.bank = engine.bank;
    engine.observe({ block: (block) => this.blocks.push(block) });
  }

  /** Submits a transaction, or an array of them as a bundle. Returns their entries. */
  async submit(item, logs = false) {
    const entries = (Array.isArray(item) ? item : [item]).map((bytes) => ({ bytes, answers: 0 }));
    const tickets = entries.map((entry) => ({ logs, settle: (outcome) => this.settle(entry, outcome) }));
    this.entries.push(...entries);
    const { engine } = this;
    await (Array.isArray(item) ? engine.submitBundle(item, tickets) : engine.submit(item, tickets[0]));
    return entries;
  }

  settle(entry, { reason, slot, fee, costUnits, computeUnits, err, failure, logs }) {
    Object.assign(entry, {
      reason: reasonName(reason),
      slot,
      fee,
      costUnits,
      computeUnits,
      err,
      failure,
      logs,
    });
    entry.answers++;
    if (reason !== 0) return;
    entry.position = this.committed.push(entry) - 1;
    entry.latestBlockhash = this.bank.latestBlockhash;
  }

  /** Closes the engine, and checks that each transaction has one result and that the arena is empty. */
  async close() {
    await this.engine.close();
    assert.equal(
      this.entries.filter(({ answers }) => answers !== 1),
      [],
    );
    assert.is(this.engine.arenaBytesInUse, 0, "arena memory was lost");
  }

  /** Checks outcomes, fees, costs, limits and final accounts against one LiteSVM run in commit order. */
  async assertSerial() {
    const serial = new Serial(this.state.accounts);
    serial.addPrograms(this.state.programs);
    const messages = new Set();
    const bySlot = new Map(this.blocks.map(({ slot }) => [slot, []]));
    for (const entry of this.committed) bySlot.get(entry.slot).push(entry);
    for (const block of this.blocks) {
      serial.svm.warpToSlot(BigInt(block.slot));
      const totals = { transactions: 0, costUnits: 0, allocatedBytes: 0, reward: 0, byAccount: new Map() };
      for (const entry of bySlot.get(block.slot)) {
        // LiteSVM's results are freed only when the event loop turns.
        if (entry.position % 1000 === 0) await setImmediate();
        const { bytes, fee, costUnits, computeUnits } = entry;
        const { logs, ...expected } = serial.include(bytes, entry.latestBlockhash);
        const err = debugText(
          entry.err === "ProgramAccountNotFound" ? "InvalidProgramForExecution" : entry.err,
        );
        assert.equal({ err, fee, computeUnits, costUnits }, expected);
        if (entry.logs) assert.equal(entry.logs, logs);
        const { messageOffset, messageLength } = serial.view;
        messages.add(
          Buffer.from(bytes.buffer, bytes.byteOffset + messageOffset, messageLength).toString("latin1"),
        );
        addUp(totals, entry, serial);
      }
      this.assertBlock(block, totals);
      const { leader } = this.state;
      if (leader && totals.reward > 0) {
        const account = serial.get(leader) ?? { lamports: 0n };
        // Fees that would create an account below the rent minimum are burnt.
        if (account.lamports > 0n || totals.reward >= serial.svm.minimumBalanceForRentExemption(0n))
          serial.set(leader, { ...account, lamports: account.lamports + BigInt(totals.reward) });
      }
    }
    assert.is(messages.size, this.committed.length, "a message was included twice");
    serial.assertHolds(this.bank.accounts());
  }

  assertBlock(block, totals) {
    const { limits } = this.bank.genesis;
    for (const name of ["transactions", "costUnits", "allocatedBytes"])
      assert.is(block[name], totals[name], name);
    const hottest = [...totals.byAccount.values()].reduce((most, cost) => Math.max(most, cost), 0);
    assert.is(block.hottest[0]?.costUnits ?? 0, hottest);
    assert.ok(totals.costUnits <= limits.blockCost, "the block's cost");
    assert.ok(hottest <= limits.accountCost, "an account's cost");
    assert.ok(totals.allocatedBytes <= limits.allocatedBytes, "the block's allocations");
  }
}

const view = new TransactionView();
const lookedUp = new Uint8Array(256 * 32);

function addUp(totals, { bytes, slot, fee, costUnits }, { svm, cost }) {
  totals.transactions++;
  totals.costUnits += costUnits;
  totals.allocatedBytes += cost.allocatedBytes;
  totals.reward += fee - Math.floor(cost.baseFee / 2);
  const lookupTable = (source, at) => {
    const table = svm.getAccount(source.subarray(at, at + 32));
    const data = table.data();
    return {
      ownerBytes: table.owner(),
      ownerOffset: 0,
      dataBytes: data,
      dataOffset: 0,
      dataLength: data.length,
    };
  };
  assert.is(
    view.parse(bytes) || resolveLookups(view, slot, { lookupTable }, lookedUp, 0) || view.resolve(lookedUp),
    0,
  );
  for (let index = 0; index < view.keyCount; index++) {
    if (!view.isWritable(index)) continue;
    const account = encodeBase58(view.keyBytes(index), view.keyOffset(index), 32);
    totals.byAccount.set(account, (totals.byAccount.get(account) ?? 0) + costUnits);
  }
}
