import { TransactionView } from "#bindings";
import type { Chain } from "../chain.js";
import { transactionsOf } from "../encoding/block-encoder.js";
import type { Methods } from "../protocol/json-rpc.js";
import { Limit } from "../protocol/limits.js";

const SAMPLE_MS = 60_000;
/** Clients read the period as a u16. */
const MAX_PERIOD_SECS = 0xffff;

const noCounts = () => ({ numSlots: 0, numTransactions: 0, numNonVoteTransactions: 0 });

/** As in Agave, a sample is taken each minute, so there is none in the first. */
export function performanceMethods(chain: Chain): Methods {
  const view = new TransactionView();
  /** Newest first. */
  const samples: object[] = [];
  let [counts, startMs] = [noCounts(), performance.now()];

  chain.observe({
    block() {
      const { slot } = chain.confirmed;
      counts.numSlots++;
      for (const number of transactionsOf(chain, slot)) {
        view.parse(chain.history.wire(number));
        counts.numTransactions++;
        if (!view.isSimpleVote) counts.numNonVoteTransactions++;
      }
      const periodMs = performance.now() - startMs;
      if (periodMs < SAMPLE_MS) return;
      samples.unshift({
        slot,
        ...counts,
        samplePeriodSecs: Math.min(Math.round(periodMs / 1000), MAX_PERIOD_SECS),
      });
      samples.splice(Limit.PERFORMANCE_SAMPLES);
      [counts, startMs] = [noCounts(), startMs + periodMs];
    },
  });

  return {
    getRecentPerformanceSamples: (limit) =>
      samples.slice(0, limit.optional?.limit(Limit.PERFORMANCE_SAMPLES)),
  };
}
