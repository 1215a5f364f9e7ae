// Real workers behind a `SchedulerSwitch`, and schedulers that log on from this same thread, so that a test decides
// each move.
import { once } from "node:events";
import { mkdtempSync, rmSync, symlinkSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import * as assert from "uvu/assert";
import { ExecutionResponse, joinAsPack, logOn, reasonName, TpuFlags, TransactionRegion } from "#bindings";
import { Pack } from "#scheduler";
import { WorkerPool } from "#worker";
import { generateLedger } from "../../../pack/dist/internal.js";
import { SchedulerSocket } from "../../dist/external/scheduler-socket.js";

const PATIENCE_MS = 30_000;

/** Threads that start once, and transactions that no earlier test has used. */
export async function startWorkers(workload, count) {
  const records = [...(await generateLedger({ workload, transactions: count, accounts: 200 }))];
  const ofKind = (kind) => records.filter((record) => record.kind === kind);
  const pool = await WorkerPool.start({
    workers: 2,
    sigverify: false,
    blockhashes: records[0].blockhashes,
    accounts: ofKind("account").map(({ address, account }) => [address, account]),
  });
  const unused = ofKind("transaction").map(({ bytes }) => bytes);
  return { pool, session: joinAsPack(pool.session), take: (wanted) => unused.splice(0, wanted) };
}

export class Harness {
  warnings = [];
  /** How many transactions ended for each reason. */
  ends = {};
  finished = 0;
  submitted = 0;
  /** The packs that act as the external scheduler. They are stepped with the switch. */
  packs = new Set();
  sessions = [];

  static async open(workers, { timeoutMs = PATIENCE_MS, isLeader, ...options } = {}) {
    const harness = Object.assign(new Harness(), workers);
    harness.folder = mkdtempSync(join(tmpdir(), "ringpack-"));
    harness.socket = await SchedulerSocket.open(join(harness.folder, "socket"), {
      timeoutMs,
      inform() {},
      warn: (message) => harness.warnings.push(message),
    });
    const finished = (_offset, reason) => {
      harness.finished++;
      harness.ends[reasonName(reason)] = (harness.ends[reasonName(reason)] ?? 0) + 1;
    };
    const chain = {
      isLeader,
      prepare: () => 0,
      open: () => harness.submitted++,
      withdraw: () => harness.submitted--,
      refuse(_bytes, reason) {
        harness.submitted++;
        finished(0, reason);
      },
    };
    harness.schedulerSwitch = harness.socket.scheduler(
      harness.session,
      {
        ...options,
        observer: { finished },
      },
      chain,
    );
    await harness.nextSlot();
    return harness;
  }

  async nextSlot() {
    await this.pool.endSlot();
    await this.pool.startSlot();
  }

  /** With `handshake: 4`, the first try is refused as Agave 4.3 does, and the second reaches the real socket. */
  async logOn({ handshake, ...options } = {}) {
    const [socket, front] = ["socket", "front"].map((name) => join(this.folder, name));
    const refusal = Buffer.from("Version; server=4; client=7");
    const server = createServer((client) => {
      rmSync(front);
      symlinkSync(socket, front);
      client.resume().end(Uint8Array.of(2, refusal.length, ...refusal));
    });
    if (handshake === 4) await once(server.listen(front), "listening");
    const session = await logOn(handshake === 4 ? front : socket, {
      workers: 2,
      arenaBytes: 2 ** 26,
      ...options,
    });
    server.close();
    this.sessions.push(session);
    await this.until(() => session.progress.pending() > 0);
    return session;
  }

  /** Logs on a `Pack`, which counts in `ran` what it got included. */
  async attach(options) {
    const finished = (_offset, reason) => (pack.ran += reason === 0 ? 1 : 0);
    const session = await this.logOn(options);
    const pack = Object.assign(new Pack(session, { observer: { finished } }), { ran: 0, logon: session });
    this.packs.add(pack);
    return pack;
  }

  /** Takes transactions, or a number of new ones. */
  submit(transactions) {
    for (const bytes of Array.isArray(transactions) ? transactions : this.take(transactions)) {
      assert.ok(this.pool.submit(bytes));
      this.submitted++;
    }
  }

  submitBundle(members) {
    const { sigverifyStage, session } = this.pool.host;
    members.forEach((bytes, index) => {
      const continues = index < members.length - 1 ? TpuFlags.BUNDLE_CONTINUES : 0;
      sigverifyStage.enqueue(sigverifyStage.place(bytes), bytes.length, TpuFlags.BUNDLED | continues);
    });
    this.submitted += members.length;
    session.packBell.ring();
  }

  async until(condition) {
    const deadline = performance.now() + PATIENCE_MS;
    while (!(await condition())) {
      assert.ok(performance.now() < deadline, `gave up on ${condition}, after: ${this.warnings}`);
      const worked = [this.schedulerSwitch, ...this.packs].filter((each) => each.step());
      if (worked.length === 0) await sleep(1);
    }
  }

  /** Ends slots as a ledger's run does, until every transaction has ended. */
  finish() {
    return this.until(async () => {
      if (this.schedulerSwitch.idle && this.schedulerSwitch.buffered > 0) await this.nextSlot();
      return this.finished >= this.submitted;
    });
  }

  /** Checks that each transaction ended once, and that nothing is left in our arena. */
  async close() {
    this.packs.clear();
    this.schedulerSwitch.stop();
    await this.until(() => this.schedulerSwitch.idle);
    this.schedulerSwitch.abandon(60);
    for (const session of this.sessions) session.close();
    rmSync(this.folder, { recursive: true });
    assert.equal([this.finished, this.schedulerSwitch.buffered], [this.submitted, 0]);
    assert.is(this.session.arena.outstandingBytes(), 0);
  }

  /** As a scheduler: reads `count` transactions, each as an offset and a length. */
  async receive({ tpuToPack }, count) {
    await this.until(() => tpuToPack.pending() >= count);
    const regions = Array.from({ length: count }, () => {
      const message = tpuToPack.next();
      return [message.transactionOffset, message.transactionLength];
    });
    tpuToPack.release();
    return regions;
  }

  /** As a scheduler: sends a batch to a worker. `fields` override those of the request. */
  send({ arena, allocator, workers }, worker, regions, fields) {
    const batchOffset = allocator.allocate(4096);
    const region = new TransactionRegion(arena.buffer);
    regions.forEach(([transactionOffset, transactionLength], index) => {
      Object.assign(region.at(batchOffset + index * TransactionRegion.SIZE), {
        transactionOffset,
        transactionLength,
      });
    });
    const request = {
      flags: 0,
      maxWorkingSlot: Infinity,
      batchCount: regions.length,
      batchOffset,
      ...fields,
    };
    Object.assign(workers[worker].requests.claim(), request);
    workers[worker].requests.publish();
  }

  /** As a scheduler: reads a worker's reply, as the names of its reasons, or as its code if it has none. */
  async reply({ arena, workers }, worker) {
    const { replies } = workers[worker];
    await this.until(() => replies.pending() > 0);
    const { processedCode, responsesCount, responsesOffset } = replies.next();
    replies.release();
    const response = new ExecutionResponse(arena.buffer);
    const reasonAt = (_, index) =>
      reasonName(response.at(responsesOffset + index * ExecutionResponse.SIZE).notIncludedReason);
    return processedCode || Array.from({ length: responsesCount }, reasonAt);
  }
}
