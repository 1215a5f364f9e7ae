import { MAX_TRANSACTION_SIZE, Reason, TpuFlags, TransactionView } from "#bindings";
import { hashMessage } from "../bank/status-cache.js";
import type { WorkerStatus } from "../control/control.js";
import { MetaFlags } from "../control/transaction-meta.js";
import { UnverifiedQueue } from "../control/unverified-queue.js";
import type { VerificationWorkerEnd } from "../control/verification-queue.js";
import type { WorkerContext } from "../execution/executor.js";

/** About half a millisecond of verification, which is the longest that a request then waits for its worker. */
const CHECKS_AHEAD = 8;

const view = new TransactionView();
const copy = new Uint8Array(MAX_TRANSACTION_SIZE);

/** Sanitises and verifies one chunk of new transactions, if any waits. */
export function verifyChunk(
  queue: VerificationWorkerEnd,
  { arena, meta, verifier }: WorkerContext,
  status: WorkerStatus,
): boolean {
  if (!queue.claim()) return false;
  for (let item = queue.start, left = queue.count; left > 0; item++, left--) {
    const offset = queue.offset(item);
    const signed = meta === undefined || (meta.flags(offset) & MetaFlags.UNSIGNED) === 0;
    let reason = view.parse(arena.bytes, offset, queue.length(item));
    if (reason === 0 && signed && verifier?.verifyTransaction(view) === false)
      reason = Reason.SIGNATURE_FAILURE;
    if (reason === 0 && meta) hashMessage(view, meta.words, meta.hashAt(offset));
    queue.setReason(
      item,
      reason,
      reason === 0 && view.isSimpleVote ? TpuFlags.IS_SIMPLE_VOTE : TpuFlags.NONE,
    );
    status.beat();
  }
  queue.finish();
  return true;
}

/** Verifies a few transactions that wait in pack. An invalid one is rejected later, by the worker that runs it. */
export function verifyAhead(queue: UnverifiedQueue, { arena, meta, verifier }: WorkerContext): boolean {
  if (meta === undefined || verifier === undefined) return false;
  let checked = 0;
  for (
    let item = queue.take();
    item !== undefined;
    item = checked < CHECKS_AHEAD ? queue.take() : undefined
  ) {
    const offset = queue.offset(item);
    const serial = UnverifiedQueue.serialOf(item);
    if (!meta.isUnverified(offset, serial)) continue;
    // Nothing keeps the bytes from being freed meanwhile. If they are, the serial no longer matches.
    const length = queue.length(item);
    copy.set(arena.bytes.subarray(offset, offset + length));
    if (view.parse(copy, 0, length) === 0 && verifier.verifyTransaction(view))
      meta.markVerified(offset, serial);
    checked++;
  }
  return checked > 0;
}
