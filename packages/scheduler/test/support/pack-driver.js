import * as assert from "uvu/assert";
import { key, u32, u64, wire } from "../../../../test/support/wire.js";
import * as bindings from "../../../bindings/dist/index.js";
import { Pack } from "../../dist/index.js";
import { NO_LIMITS } from "./core-driver.js";
import { checkInvariants, ScheduleChecker } from "./invariants.js";

const { CheckFlags, LeaderState, ProcessedCode, Reason, ResolveFlags, StatusCheckFlags, TpuFlags } = bindings;
const SYSTEM_PROGRAM = "11111111111111111111111111111111";
const STATUS_CHECKED = StatusCheckFlags.REQUESTED | StatusCheckFlags.PERFORMED;

/** A v1 transaction whose estimate is `cost`; with `lookedUp`, a v0 one that looks up accounts to write. */
function encode({ writes, reads, cost, fee, bytes, nonce, lookedUp }) {
  if (lookedUp) {
    const lookups = [{ table: 999, writable: [...lookedUp.keys()] }];
    return wire({ version: 0, header: [1, 0, reads.length], keys: [...writes, ...reads], lookups });
  }
  const program = writes.length + reads.length;
  const instructions = [];
  if (nonce) instructions.push({ program, accounts: [writes.indexOf(nonce)], data: u32(4) });
  if (bytes) instructions.push({ program, accounts: [0], data: [...u32(8), ...u64(bytes)] });
  // A signature, the write locks, a unit per four bytes of data, and one page of loaded data.
  const units = cost - 720 - 300 * writes.length - (nonce ? 1 : 0) - (bytes ? 3 : 0) - 8;
  const keys = [...writes, ...reads, SYSTEM_PROGRAM];
  const config = { fee, units, loaded: 1024 };
  return wire({ version: 1, header: [1, 0, reads.length + 1], keys, instructions, config });
}

/**
 * A `Pack` on a real session, with the host and every worker simulated on this thread.
 *
 * A job is `{ writes, reads, cost, fee, bytes, nonce, lookedUp }`, and scripts its own answers: `actual` cost,
 * `refusals` (reason names, one per try), and for checks `status` flags, `balance` and `unresolvable`.
 * It gains `outcome` (a reason's name, or "included"), `costUnits` and `slot`.
 */
export class PackDriver {
  jobs = [];
  included = [];
  /** Every request to execute, as `{ worker, jobs, flags, maxWorkingSlot }`. */
  sent = [];
  slot = 0;
  #byOffset = new Map();
  #accounts = 1000;

  constructor({ workers = 2, limits = NO_LIMITS, session, leader = true, ...options } = {}) {
    const memory = bindings.createSession({ workers, arenaBytes: 8 << 20, replyBlocks: 256, ...session });
    this.host = bindings.joinAsHost(memory);
    this.workers = memory.workers.map((_, index) => bindings.joinAsWorker(memory, index));
    this.queues = this.workers.map(() => []);
    this.checker = new ScheduleChecker(limits ?? NO_LIMITS);
    const observer = { finished: (...outcome) => this.#finished(...outcome) };
    this.pack = new Pack(bindings.joinAsPack(memory), {
      limits: limits ?? undefined,
      capacity: 1100,
      observer,
      ...options,
    });
    if (leader) this.progress();
  }

  progress({ leaderState = LeaderState.LEADER_READY, ...fields } = {}) {
    Object.assign(this.host.progress.claim(), {
      leaderState,
      currentSlot: this.slot,
      currentSlotProgress: 0,
      remainingCostUnits: this.checker.limits.blockCost,
      remainingAllocatedBytes: this.checker.limits.allocatedBytes,
      targetBankTimeMs: 0,
      latestBlockhash: new Uint8Array(32),
      ...fields,
    });
    this.host.progress.publish();
  }

  nextSlot(fields, slots = 1) {
    this.slot += slots;
    this.checker.block.clear();
    this.progress(fields);
  }

  /** Undefined if the arena is full. */
  submit(fields = {}, flags = TpuFlags.NONE) {
    const job = { writes: [this.#accounts++], reads: [], cost: 2000, fee: 0, bytes: 0, ...fields };
    const bytes = job.wire ?? encode(job);
    const offset = this.host.allocator.allocate(job.blockBytes ?? bytes.length);
    if (offset < 0) return undefined;
    job.writes = [...job.writes, ...(job.lookedUp ?? [])];
    job.refusals = [...(job.refusals ?? [])];
    this.host.arena.bytes.set(bytes, offset);
    Object.assign(this.host.tpuToPack.claim(), {
      transactionOffset: offset,
      transactionLength: bytes.length,
      flags,
    });
    this.host.tpuToPack.publish();
    this.#byOffset.set(offset, job);
    this.jobs.push(job);
    return job;
  }

  submitBundle(members) {
    const flagsOf = (index) =>
      TpuFlags.BUNDLED | (index < members.length - 1 ? TpuFlags.BUNDLE_CONTINUES : 0);
    return members.map((fields, index) => this.submit(fields, flagsOf(index)));
  }

  /** Steps pack until it has nothing to do, and takes what it sent off the rings. */
  step() {
    for (let steps = 0; this.pack.step(); steps++) assert.ok(steps < 1000, "pack spins");
    for (const [worker, { requests }] of this.workers.entries()) {
      for (let request = requests.next(); request; request = requests.next()) {
        const { flags, maxWorkingSlot } = request;
        const batch = { worker, flags, maxWorkingSlot, ...this.#readBatch(request) };
        const elsewhere = this.queues.flat().flatMap((other) => (other.worker === worker ? [] : other.jobs));
        if (maxWorkingSlot === this.slot) for (const job of batch.jobs) this.checker.sent(job, elsewhere);
        this.queues[worker].push(batch);
        this.sent.push(batch);
      }
      requests.release();
    }
  }

  /** Steps and answers checks until only executions are outstanding. */
  dispatch() {
    do this.step();
    while (this.takeChecks().map((batch) => this.answerCheck(batch)).length > 0);
  }

  /** Runs the slot until pack is idle. */
  settle() {
    for (this.dispatch(); this.queues.flat().length > 0; this.dispatch()) {
      for (const worker of this.queues.keys()) this.answer(worker);
    }
    assert.ok(this.pack.idle, "pack is idle");
  }

  /** Runs slots until every job has its outcome, and checks that nothing is left behind. */
  drain(mostSlots = 200) {
    for (let slots = 0; ; slots++) {
      this.settle();
      checkInvariants(this.pack.core);
      if (this.pack.buffered === 0) break;
      assert.ok(slots < mostSlots, "stuck");
      this.nextSlot();
    }
    this.checkEmpty();
  }

  checkEmpty() {
    assert.is(this.pack.buffered, 0);
    assert.is(this.#byOffset.size, 0, "every job has an outcome");
    assert.is(this.host.arena.outstandingBytes(), 0, "the arena is empty");
  }

  takeChecks() {
    const { checkRequests } = this.workers[0];
    const batches = [];
    for (let request = checkRequests.next(); request; request = checkRequests.next()) {
      batches.push({ flags: request.flags, ...this.#readBatch(request) });
    }
    checkRequests.release();
    return batches;
  }

  /** `fields` replace those of the reply. */
  answerCheck(batch, fields) {
    const { arena, replyBlocks, checkReplies } = this.workers[0];
    this.#reply(0, checkReplies, batch, fields, bindings.CheckResponse, (response, job = {}) => {
      response.clear();
      if (batch.flags & CheckFlags.STATUS_CHECKS)
        response.statusCheckFlags = STATUS_CHECKED | (job.status ?? 0);
      if (batch.flags & CheckFlags.LOAD_FEE_PAYER_BALANCE) {
        response.feePayerBalanceFlags = bindings.FeePayerBalanceFlags.PERFORMED;
        response.feePayerBalanceApprox = job.balance ?? 1e12;
      }
      if ((batch.flags & CheckFlags.LOAD_ADDRESS_LOOKUP_TABLES) === 0) return;
      response.resolveFlags = ResolveFlags.PERFORMED | (job.unresolvable ? ResolveFlags.FAILED : 0);
      if (!job.lookedUp || job.unresolvable) return;
      response.resolvedCount = job.lookedUp.length;
      response.resolvedOffset = job.resolvedOffset ?? replyBlocks.take(0);
      if (!job.resolvedOffset) arena.bytes.set(Buffer.concat(job.lookedUp.map(key)), response.resolvedOffset);
    });
  }

  /** Answers the oldest batch of `worker`, if it has one. `fields` replace those of the reply. */
  answer(worker, fields) {
    const batch = this.queues[worker].shift();
    if (!batch) return;
    const late = batch.maxWorkingSlot < this.slot && {
      processedCode: ProcessedCode.MAX_WORKING_SLOT_EXCEEDED,
    };
    for (const job of batch.jobs) this.checker.answered(job, 0);
    let reasons;
    const { replies } = this.workers[worker];
    this.#reply(
      worker,
      replies,
      batch,
      fields ?? late,
      bindings.ExecutionResponse,
      (response, job, index) => {
        reasons ??= batch.jobs.map((each) => Reason[each.refusals.shift() ?? "NONE"]);
        const isBystander = batch.flags !== 0 && reasons.some(Boolean);
        const reason = reasons[index] || (isBystander ? Reason.ALL_OR_NOTHING_BATCH_FAILURE : 0);
        response.notIncludedReason = reason;
        response.costUnits = reason === 0 ? (job.actual ?? job.cost) : 0;
        if (reason !== 0) return;
        this.checker.block.set(job, response.costUnits);
        job.slot = this.slot;
        this.included.push(job);
      },
    );
  }

  #reply(worker, ring, { jobs, offset }, fields, Response, respond) {
    const { arena, replyBlocks } = this.workers[worker];
    const reply = { batchCount: jobs.length, batchOffset: offset, responsesCount: jobs.length, ...fields };
    reply.processedCode ??= ProcessedCode.PROCESSED;
    if (reply.processedCode === ProcessedCode.PROCESSED && reply.responsesOffset === undefined) {
      reply.responsesOffset = replyBlocks.take(0);
      const response = new Response(arena.buffer);
      for (const [index, job] of jobs.entries())
        respond(response.at(reply.responsesOffset + index * Response.SIZE), job, index);
    }
    Object.assign(ring.claim(), reply);
    ring.publish();
  }

  #readBatch({ batchOffset, batchCount }) {
    const region = new bindings.TransactionRegion(this.host.arena.buffer);
    const jobs = Array.from({ length: batchCount }, (_, index) =>
      this.#byOffset.get(region.at(batchOffset + index * bindings.TransactionRegion.SIZE).transactionOffset),
    );
    return { jobs, offset: batchOffset };
  }

  #finished(offset, reason, costUnits) {
    const job = this.#byOffset.get(offset);
    assert.ok(this.#byOffset.delete(offset), "a job is finished once");
    job.outcome = reason === 0 ? "included" : bindings.reasonName(reason);
    job.costUnits = costUnits;
  }
}

/** One field of each job. */
export const each = (jobs, field) => jobs.map((job) => job[field]);
