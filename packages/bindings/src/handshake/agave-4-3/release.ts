// Handshake 4, bindings 5, `shaq` 3.0 and `rts-alloc` 4.0. Agave 4.1 and 4.2 have the same bytes. There are no rings for
// checks, which any worker makes, and nobody is woken, so both sides poll.
import { Allocator } from "../../arena/allocator.js";
import type { Arena } from "../../arena/arena.js";
import { MAX_BLOCK_BYTES } from "../../arena/layout.js";
import { CorruptMemoryError } from "../../errors/corrupt-memory-error.js";
import { WorkerToPack } from "../../messages/batches.js";
import {
  LeaderState,
  MAX_CHECKS_PER_MESSAGE,
  MAX_TRANSACTIONS_PER_MESSAGE,
  ProcessedCode,
} from "../../messages/constants.js";
import { Progress } from "../../messages/progress.js";
import { CheckResponse } from "../../messages/responses.js";
import { TpuToPack } from "../../messages/tpu-to-pack.js";
import { RING_LAYOUT, type RingHeader } from "../../rings/layout.js";
import type { Consumer } from "../../rings/ring-end.js";
import { TranslatingConsumer } from "../../rings/translating-consumer.js";
import type { Release } from "../mapped-session.js";
import { SLAB_LIST_FORMAT, SlabListArena } from "./arena.js";
import { CheckRequest5, CheckResponse5, Progress5, Reply5, Request5 } from "./messages.js";

export const POLLED_RING: RingHeader = {
  ...RING_LAYOUT.spsc,
  version: 2 << 16,
  waiters: undefined,
  slots: 192,
};

/** The slots that must have been seen to pass before their length is estimated. */
const MIN_TIMED_SLOTS = 2;

/** Pack paces by the length of a slot, which is estimated from how fast the slots have gone by. */
function readProgress(ring: Consumer<Progress5>): Consumer<Progress> {
  const progress = new Progress(new ArrayBuffer(Progress.SIZE));
  let [firstSlot, firstMs] = [Infinity, 0];
  return new TranslatingConsumer(ring, () => {
    if (ring.next()?.copyTo(progress) === undefined) return undefined;
    const [slot, nowMs] = [progress.currentSlot + progress.currentSlotProgress / 100, performance.now()];
    if (slot < firstSlot) [firstSlot, firstMs] = [slot, nowMs];
    const isKnown = progress.leaderState === LeaderState.LEADER_READY && slot - firstSlot >= MIN_TIMED_SLOTS;
    progress.targetBankTimeMs = isKnown ? Math.min(0xffff, (nowMs - firstMs) / (slot - firstSlot)) : 0;
    return progress;
  });
}

/** Replaces the responses of each reply by a block of our own, in today's layout. */
function readCheckReplies(
  ring: Consumer<Reply5>,
  arena: Arena,
  allocator: Allocator,
): Consumer<WorkerToPack> {
  const reply = new WorkerToPack(new ArrayBuffer(WorkerToPack.SIZE));
  const [theirs, ours] = [new CheckResponse5(arena.buffer), new CheckResponse(arena.buffer)];
  return new TranslatingConsumer(ring, () => {
    const block = ring.pending() > 0 ? allocator.allocate(MAX_BLOCK_BYTES) : -1;
    if (block < 0) return undefined;
    const { batchCount, batchOffset, processedCode, responsesCount, responsesOffset } = ring.next() as Reply5;
    Object.assign(reply, { batchCount, batchOffset, processedCode, responsesCount, responsesOffset: block });
    if (processedCode !== ProcessedCode.PROCESSED) {
      allocator.free(block);
      return reply;
    }
    if (
      responsesCount > MAX_CHECKS_PER_MESSAGE ||
      !arena.contains(responsesOffset, responsesCount * CheckResponse5.SIZE)
    )
      throw new CorruptMemoryError(
        `a check reply has ${responsesCount} responses at offset ${responsesOffset}`,
      );
    for (let index = 0; index < responsesCount; index++)
      theirs
        .at(responsesOffset + index * CheckResponse5.SIZE)
        .copyTo(ours.at(block + index * CheckResponse.SIZE).clear());
    allocator.free(responsesOffset);
    return reply;
  });
}

export const AGAVE_4_3: Release = {
  name: "Agave 4.1 to 4.3",
  logonFormat: {
    versions: [["handshake", 4]],
    fields: [
      "workers",
      "arenaBytes",
      "allocatorHandles",
      "tpuToPackCapacity",
      "progressCapacity",
      "packToWorkerCapacity",
      "workerToPackCapacity",
    ],
  },
  // One more worker, the first, gets the checks.
  logonFor: (wanted) => ({ ...wanted, workers: wanted.workers + 1 }),
  fileCount: ({ workers }) => 3 + 2 * workers,

  openAsPack(files, logon) {
    const arena = new SlabListArena(files.arena(SLAB_LIST_FORMAT));
    const allocator = new Allocator(arena);
    const replies = () => files.consumer(POLLED_RING, Reply5, logon.workerToPackCapacity);
    return {
      arena,
      allocator,
      tpuToPack: files.consumer(POLLED_RING, TpuToPack, logon.tpuToPackCapacity),
      progress: readProgress(files.consumer(POLLED_RING, Progress5, logon.progressCapacity)),
      packToCheck: files.producer(POLLED_RING, CheckRequest5, logon.packToWorkerCapacity),
      checkToPack: readCheckReplies(replies(), arena, allocator),
      workers: Array.from({ length: logon.workers - 1 }, () => ({
        requests: files.producer(POLLED_RING, Request5, logon.packToWorkerCapacity),
        replies: replies(),
      })),
    };
  },

  openAsValidator(files, logon) {
    const arena = new SlabListArena(files.arena(SLAB_LIST_FORMAT));
    const copy = new CheckResponse5(arena.buffer);
    return {
      arena,
      allocator: new Allocator(arena),
      tpuToPack: files.producer(POLLED_RING, TpuToPack, logon.tpuToPackCapacity),
      progress: files.producer(POLLED_RING, Progress5, logon.progressCapacity),
      checker: undefined,
      workers: Array.from({ length: logon.workers }, () => ({
        requests: files.consumer(POLLED_RING, Request5, logon.packToWorkerCapacity),
        replies: files.producer(POLLED_RING, Reply5, logon.workerToPackCapacity),
      })),
      checkFormat: {
        maxCount: MAX_TRANSACTIONS_PER_MESSAGE,
        responseBytes: CheckResponse5.SIZE,
        write: (response, offset) => copy.at(offset).copyFrom(response),
      },
    };
  },
};
