// A whole engine under a scheduler that this thread plays, one move at a time.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { LeaderState, logOn, reasonName } from "#bindings";
import { generateLedger } from "../../../pack/dist/internal.js";
import { SchedulerMeter, SchedulerSocket } from "../../dist/external/index.js";
import { bankOfHeader, Feed, runLedger } from "../../dist/internal.js";
import { Harness } from "./harness.js";

const onLinux = process.platform === "linux" ? test : test.skip;
const [header, ...records] = await generateLedger({ workload: "transfers", transactions: 12, accounts: 50 });
const accounts = records.filter(({ kind }) => kind === "account");
const transactions = records.filter(({ kind }) => kind === "transaction");
const BUNDLE = { flags: 3 };

/** The moves of `Harness`, where the engine steps itself. */
class Scheduler extends Harness {
  progress = [];
  isOver = false;

  async until(condition) {
    for (const deadline = performance.now() + 30_000; ; await sleep(1)) {
      for (const ring = this.session.progress; ring.pending() > 0; ring.release()) {
        const { currentSlot: slot, currentSlotProgress: percent, leaderState } = ring.next();
        if (leaderState === LeaderState.LEADER_READY) this.progress.push({ slot, percent });
      }
      if (condition()) return;
      assert.ok(performance.now() < deadline, `gave up on ${condition}`);
    }
  }

  bring(bytes) {
    const offset = this.session.allocator.allocate(bytes.length);
    this.session.arena.bytes.set(bytes, offset);
    return [offset, bytes.length];
  }

  execute(regions, fields) {
    this.send(this.session, 0, regions, fields);
    return this.reply(this.session, 0);
  }
}

/** The input ends once `play` has returned, unless `endsAtOnce`. */
async function host(input, play, { loader, endsAtOnce, timeoutMs = 60_000, ...options } = {}) {
  const folder = mkdtempSync(join(tmpdir(), "ringpack-"));
  const socket = await SchedulerSocket.open(join(folder, "socket"), { timeoutMs, inform() {}, warn() {} });
  const [scheduler, meter, outcomes] = [new Scheduler(), new SchedulerMeter(), []];
  scheduler.session = await logOn(join(folder, "socket"), { workers: 1, arenaBytes: 2 ** 26 });
  const playing = play(scheduler);
  async function* batches() {
    yield [...accounts, ...input];
    if (!endsAtOnce) await playing;
  }
  const [feed, bank] = [new Feed(batches()), bankOfHeader({ ...header, anyBlockhash: true })];
  const running = runLedger(feed, bank, {
    workers: 1,
    scheduler: (session, ...rest) => socket.scheduler(meter.watch(session), ...rest),
    prepare(engine) {
      engine.observe({ outcome: ({ reason }) => outcomes.push(reasonName(reason)) });
      if (loader) engine.loadAccountsWith(loader);
      return feed.loadStart(bank);
    },
    ...options,
  }).finally(() => (scheduler.isOver = true));
  const [{ engine }] = await Promise.all([running, playing, scheduler.until(() => scheduler.isOver)]);
  scheduler.session.close();
  rmSync(folder, { recursive: true });
  assert.is(engine.arenaBytesInUse, 0);
  return { outcomes, conduct: socket.conduct, figures: meter.figures };
}

const forged = ({ bytes }) => bytes.map((byte, index) => (index === 5 ? byte ^ 1 : byte));

onLinux(
  "a scheduler's own transactions are verified and run, and each has one outcome however often it is tried",
  async () => {
    const [given, first, second, third, fourth, abandoned] = transactions;
    const play = async (scheduler) => {
      const [region] = await scheduler.receive(scheduler.session, 1);
      await scheduler.until(() => scheduler.progress.length > 0);
      const [a, b, c, d] = [first, second, third, abandoned].map(({ bytes }) => scheduler.bring(bytes));
      assert.equal(await scheduler.execute([d, scheduler.bring(forged(fourth))], BUNDLE), [
        "ALL_OR_NOTHING_BATCH_FAILURE",
        "SIGNATURE_FAILURE",
      ]);
      assert.equal(await scheduler.execute([a, region], BUNDLE), ["NONE", "NONE"]);
      assert.equal(await scheduler.execute([a]), ["ALREADY_PROCESSED"]);
      for (const region of [b, b, c]) assert.is(await scheduler.execute([region], { maxWorkingSlot: 0 }), 2);
      assert.equal(await scheduler.execute([b]), ["NONE"]);
    };
    const { outcomes, conduct } = await host([{ kind: "slot", slot: header.slot + 1 }, given], play, {
      slotMs: 200,
    });
    assert.equal(outcomes, [
      ...["ALL_OR_NOTHING_BATCH_FAILURE", "SIGNATURE_FAILURE", "NONE", "NONE", "ALREADY_PROCESSED", "NONE"],
      "BANK_NOT_AVAILABLE",
    ]);
    // It freed nothing: not the transaction that it was given, nor the responses of four batches.
    const { leakedTransactions, leakedReplies } = conduct.faults;
    assert.equal([conduct.ownTransactions, leakedTransactions, leakedReplies], [6, 1, 4]);
    assert.is(conduct.ownBytesAtEnd, 7 * 4096 + 5 * 256);
  },
);

onLinux(
  "a ledger without transactions gives a scheduler a slot for its own, unchecked if so asked",
  async () => {
    const play = async (scheduler) => {
      await scheduler.until(() => scheduler.progress.length > 0);
      assert.equal(await scheduler.execute([scheduler.bring(forged(transactions[0]))]), ["NONE"]);
    };
    assert.equal((await host([], play, { sigverify: false, endsAtOnce: true })).outcomes, ["NONE"]);
  },
);

onLinux(
  "without a clock, a slot goes through every step before it ends, and faults are counted",
  async () => {
    const play = async (scheduler) => {
      const [first, second] = await scheduler.receive(scheduler.session, 2);
      await scheduler.until(() => scheduler.progress.at(-1)?.slot > header.slot);
      const steps = scheduler.progress
        .filter(({ slot }) => slot === header.slot)
        .map(({ percent }) => percent);
      assert.equal([steps, steps.at(-1)], [steps.toSorted((a, b) => a - b), 95]);
      assert.ok(new Set(steps).size >= 10, String(steps));
      assert.equal(await scheduler.execute([first]), ["NONE"]);
      assert.equal(await scheduler.execute([first]), ["ALREADY_PROCESSED"]);
      scheduler.session.allocator.free(first[0]);
      assert.equal(await scheduler.execute([first, second]), ["SANITIZE_FAILURE", "NONE"]);
    };
    const { outcomes, conduct, figures } = await host(transactions.slice(0, 2), play, { endsAtOnce: true });
    assert.equal([outcomes, conduct.faults.sentAgain, figures.batches], [["NONE", "NONE"], 1, 3]);
  },
);

onLinux(
  "with a clock, progress ticks while nothing is pending, and a scheduler that runs nothing is dropped",
  async () => {
    const idle = async (scheduler) => {
      await scheduler.until(() => new Set(scheduler.progress.map(({ percent }) => percent)).size >= 5);
    };
    assert.equal((await host([{ kind: "slot", slot: header.slot }], idle, { slotMs: 100 })).outcomes, []);
    const stalling = (scheduler) => scheduler.receive(scheduler.session, 1);
    const { outcomes, conduct } = await host([transactions[0]], stalling, { slotMs: 10, timeoutMs: 1000 });
    assert.equal(outcomes, ["NONE"]);
    assert.match(conduct.losses[0], "it has finished none of its transactions");
  },
);

onLinux("a scheduler that never stops sending its own cannot keep a run from ending", async () => {
  const play = async (scheduler) => {
    const [{ requests, replies }] = scheduler.session.workers;
    await scheduler.until(() => scheduler.progress.length > 0);
    const region = scheduler.bring(transactions[0].bytes);
    await scheduler.until(() => {
      replies.resumeAt(replies.published);
      while (requests.capacity - requests.room() < 4) scheduler.send(scheduler.session, 0, [region]);
      return scheduler.isOver;
    });
  };
  const { outcomes, conduct } = await host([], play, { endsAtOnce: true });
  assert.equal([outcomes.filter((reason) => reason === "NONE").length, conduct.losses], [1, []]);
});

onLinux("a scheduler's own transaction does not run before its accounts are loaded", async () => {
  let isLoaded = false;
  const loader = {
    hasAccountsOf: () => isLoaded,
    async loadAccountsOf() {
      isLoaded = true;
      return 0;
    },
  };
  const play = async (scheduler) => {
    await scheduler.until(() => scheduler.progress.length > 0);
    const region = scheduler.bring(transactions[0].bytes);
    assert.equal(await scheduler.execute([region]), ["BANK_NOT_AVAILABLE"]);
    assert.equal(await scheduler.execute([region]), ["NONE"]);
  };
  const { outcomes } = await host([{ kind: "slot", slot: header.slot }], play, { loader, slotMs: 60_000 });
  assert.equal(outcomes, ["NONE"]);
});

test.run();
