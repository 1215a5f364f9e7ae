import { createHistogram } from "node:perf_hooks";
import {
  ExecutionResponse,
  type PackSession,
  ProcessedCode,
  Reason,
  TranslatingConsumer,
  type WorkerToPack,
} from "#bindings";
import { blockNumber } from "#worker";
import { OVER_LIMIT } from "./own-transactions.js";

export interface SchedulerFigures {
  /** Of the included transactions, from acceptance to commit: the median, the 99th percentile and the longest. */
  waitP50Ms: number;
  waitP99Ms: number;
  waitMaxMs: number;
  /** Batches that a worker executed. */
  batches: number;
  /** Times that a transaction was refused because another worker held one of its accounts. */
  lockConflicts: number;
  /** Times that one was refused because the block, or an account's share of it, had no room. */
  overLimit: number;
}

/** Measures a scheduler from the workers' side, the same way for an external one and the built-in pack. */
export class SchedulerMeter {
  private readonly counts = { batches: 0, lockConflicts: 0, overLimit: 0 };
  /** In microseconds. */
  private readonly waits = createHistogram();
  /** By block of the arena. */
  private acceptedAtMs = new Float64Array(0);

  get figures(): SchedulerFigures {
    const waitMs = (percentile: number): number =>
      this.waits.count === 0 ? 0 : this.waits.percentile(percentile) / 1000;
    return { waitP50Ms: waitMs(50), waitP99Ms: waitMs(99), waitMaxMs: waitMs(100), ...this.counts };
  }

  /** The same session, with its replies counted as they are read. Call it first. */
  watch(session: PackSession): PackSession {
    const response = new ExecutionResponse(session.arena.buffer);
    this.acceptedAtMs = new Float64Array(blockNumber(session.arena.bytes.length - 1) + 1);
    const workers = session.workers.map(({ requests, replies }) => ({
      requests,
      replies: new TranslatingConsumer(replies, (ring) => this.count(ring.next(), response)),
    }));
    return { ...session, workers };
  }

  readonly accepted = (offset: number): void => {
    this.acceptedAtMs[blockNumber(offset)] = performance.now();
  };

  outcome({ offset, reason }: { offset: number; reason: number }): void {
    if (reason !== 0) return;
    const waitMs = performance.now() - this.acceptedAtMs[blockNumber(offset)];
    this.waits.record(Math.max(1, Math.round(waitMs * 1000)));
  }

  private count(reply: WorkerToPack | undefined, response: ExecutionResponse): WorkerToPack | undefined {
    if (reply?.processedCode !== ProcessedCode.PROCESSED) return reply;
    this.counts.batches++;
    for (let index = 0; index < reply.responsesCount; index++) {
      const reason = response.at(reply.responsesOffset + index * ExecutionResponse.SIZE).notIncludedReason;
      if (reason === Reason.ACCOUNT_IN_USE) this.counts.lockConflicts++;
      else if (OVER_LIMIT.includes(reason)) this.counts.overLimit++;
    }
    return reply;
  }
}
