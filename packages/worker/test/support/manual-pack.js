// Pack's end of a real `WorkerPool`, driven manually, one message at a time.
import * as assert from "uvu/assert";
import {
  CheckResponse,
  ExecutionResponse,
  joinAsPack,
  ProcessedCode,
  reasonName,
  TransactionRegion,
} from "#bindings";
import { WorkerPool } from "../../dist/internal.js";
import { BLOCKHASH } from "./chain.js";

/** A copy of all the fields of a message. */
export function fieldsOf(message) {
  const properties = Object.entries(Object.getOwnPropertyDescriptors(Object.getPrototypeOf(message)));
  const copy = (value) => (value instanceof Uint8Array ? value.slice() : value);
  return Object.fromEntries(
    properties.filter(([, { get }]) => get).map(([name]) => [name, copy(message[name])]),
  );
}

class ManualPack {
  /** Blocks to free once the test is over. */
  owned = [];

  constructor(pool) {
    this.pool = pool;
    this.session = joinAsPack(pool.session);
  }

  /** Puts transactions and their batch array in the arena. */
  batch(transactions) {
    const { arena, allocator } = this.session;
    const batchOffset = allocator.allocate(Math.max(1, transactions.length) * TransactionRegion.SIZE);
    this.owned.push(batchOffset);
    transactions.forEach((bytes, position) => {
      const region = new TransactionRegion(arena.buffer).at(batchOffset + position * TransactionRegion.SIZE);
      region.transactionOffset = allocator.allocate(Math.max(1, bytes.length));
      region.transactionLength = bytes.length;
      arena.bytes.set(bytes, region.transactionOffset);
      this.owned.push(region.transactionOffset);
    });
    return { batchOffset, batchCount: transactions.length };
  }

  freeBatches() {
    for (const offset of this.owned.splice(0)) this.session.allocator.free(offset);
  }

  send(batch, { worker = 0, flags = 0, maxWorkingSlot = Infinity } = {}) {
    const { requests } = this.session.workers[worker];
    Object.assign(requests.claim(), batch, { flags, maxWorkingSlot });
    requests.publish();
  }

  sendCheck(batch, flags) {
    Object.assign(this.session.packToCheck.claim(), batch, { flags });
    this.session.packToCheck.publish();
  }

  async next(ring) {
    const { bell } = this.session;
    for (let seen = bell.read(), deadline = Date.now() + 60_000; ring.pending() === 0; seen = bell.read()) {
      assert.ok(Date.now() < deadline, "no message came");
      await bell.waitAsync(seen, 1000);
    }
    const fields = fieldsOf(ring.next());
    ring.release();
    return fields;
  }

  /** The worker's next reply, with its `responses` and their `reasons`. It frees what pack must. */
  async reply(worker = 0) {
    const reply = this.read(await this.next(this.session.workers[worker].replies), ExecutionResponse);
    return {
      ...reply,
      reasons: reply.responses.map(({ notIncludedReason }) => reasonName(notIncludedReason)),
    };
  }

  async checkReply() {
    const { arena, allocator } = this.session;
    const reply = this.read(await this.next(this.session.checkToPack), CheckResponse);
    for (const response of reply.responses) {
      const { resolvedOffset, resolvedCount } = response;
      response.resolved = arena.bytes.slice(resolvedOffset, resolvedOffset + 32 * resolvedCount);
      if (resolvedCount > 0) allocator.free(resolvedOffset);
    }
    return reply;
  }

  execute(transactions, options = {}) {
    this.send(this.batch(transactions), options);
    return this.reply(options.worker);
  }

  async reasons(transactions, options) {
    return (await this.execute(transactions, options)).reasons;
  }

  async check(transactions, flags) {
    this.sendCheck(this.batch(transactions), flags);
    return (await this.checkReply()).responses;
  }

  async lamports(address) {
    return Number((await this.pool.getAccount(address))?.lamports ?? 0);
  }

  async advance(slot) {
    const block = await this.pool.endSlot(slot);
    await this.pool.startSlot();
    return block;
  }

  read(reply, Response) {
    if (reply.processedCode !== ProcessedCode.PROCESSED) return { ...reply, responses: [] };
    const response = new Response(this.session.arena.buffer);
    const responses = Array.from({ length: reply.responsesCount }, (_, position) =>
      fieldsOf(response.at(reply.responsesOffset + position * Response.SIZE)),
    );
    this.session.allocator.free(reply.responsesOffset);
    return { ...reply, responses };
  }
}

/** Runs `work` on a new pool, and then checks that no reply is left over and no arena memory is lost. */
export async function withPool(options, work) {
  const pool = await WorkerPool.start({ workers: 1, blockhashes: [BLOCKHASH], ...options });
  const pack = new ManualPack(pool);
  try {
    await work(pack, pool);
  } finally {
    await pool.close();
  }
  pack.freeBatches();
  for (const ring of [pack.session.checkToPack, ...pack.session.workers.map(({ replies }) => replies)]) {
    assert.is(ring.pending(), 0, "a reply was left over");
  }
  assert.is(pack.session.arena.outstandingBytes(), 0, "arena memory was lost");
}
