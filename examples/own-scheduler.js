// examples/own-scheduler.js
// A scheduler on the bare rings: first come, first served, one transaction at a time on one worker.
import { setTimeout as sleep } from "node:timers/promises";
import {
  ExecutionFlags,
  ExecutionResponse,
  LeaderState,
  logOn,
  ProcessedCode,
  reasonName,
  TransactionRegion,
} from "ringpack/bindings";

async function connect(socket) {
  for (let tries = 1; ; tries++) {
    try {
      return await logOn(socket, { workers: 1 });
    } catch (error) {
      // The host may still be starting: give it a minute.
      if (!["ENOENT", "ECONNREFUSED"].includes(error.code) || tries === 600) throw error;
      await sleep(100);
    }
  }
}

const session = await connect(process.argv[2]);
const { allocator, arena, bell, progress, tpuToPack } = session;
const [{ requests, replies }] = session.workers;
const region = new TransactionRegion(arena.buffer);
const response = new ExecutionResponse(arena.buffer);

/** In order of arrival. The first stays here while it runs. */
const waiting = [];
let isRunning = false;
let isLeader = false;
let slot = 0;
/** The last slot that had no room for the first transaction. */
let fullSlot = -1;

function receive() {
  for (let message = progress.next(); message; message = progress.next()) {
    isLeader = message.leaderState === LeaderState.LEADER_READY;
    slot = message.currentSlot;
  }
  progress.release();
  for (let message = tpuToPack.next(); message; message = tpuToPack.next()) {
    waiting.push({ offset: message.transactionOffset, length: message.transactionLength });
  }
  tpuToPack.release();
}

function sendFirst() {
  const batch = allocator.allocate(TransactionRegion.SIZE);
  region.at(batch).transactionOffset = waiting[0].offset;
  region.transactionLength = waiting[0].length;
  const request = requests.claim();
  request.flags = ExecutionFlags.NONE;
  request.maxWorkingSlot = slot;
  request.batchCount = 1;
  request.batchOffset = batch;
  requests.publish();
  isRunning = true;
}

function finishFirst(reply) {
  isRunning = false;
  allocator.free(reply.batchOffset);
  if (reply.processedCode !== ProcessedCode.PROCESSED) return; // Its slot has ended: send it again.
  const { notIncludedReason, executionSlot } = response.at(reply.responsesOffset);
  allocator.free(reply.responsesOffset);

  const reason = reasonName(notIncludedReason);
  if (reason === "BANK_NOT_AVAILABLE") return;
  // What a second block refuses too will fit none.
  if (reason.startsWith("WOULD_EXCEED") && fullSlot === -1) {
    fullSlot = executionSlot;
    return;
  }
  fullSlot = -1;
  // Freeing a transaction tells the host that we are done with it, included or not.
  allocator.free(waiting.shift().offset);
}

while (!session.peer.hasEnded()) {
  const seen = bell.read();
  receive();
  const reply = replies.next();
  if (reply) finishFirst(reply);
  replies.release();
  if (!isRunning && isLeader && slot > fullSlot && waiting.length > 0) sendFirst();
  bell.wait(seen, 100);
}
session.close();
