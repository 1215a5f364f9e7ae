// Prometheus metrics of a pack. Its counts are plain numbers, which are read only when the registry is scraped.
import type { Metric, Registry } from "prom-client";
import { encodeBase58 } from "#bindings";
import type { PackStatistics } from "#scheduler";

interface Sample {
  readonly value: number;
  readonly labels?: Record<string, string | number>;
  /** For the series of a histogram. */
  readonly metricName?: string;
}

/** Registers a metric that `read` gives whole. The library's own classes cannot take a histogram's counts. */
export function registerMetric(
  registry: Registry,
  type: "counter" | "gauge" | "histogram",
  name: string,
  help: string,
  read: () => number | Sample[],
): void {
  const get = () => {
    const values = read();
    return { name, help, type, values: typeof values === "number" ? [{ value: values }] : values };
  };
  registry.registerMetric({ name, type, get } as unknown as Metric);
}

function waitSamples(name: string, { waitBoundsMs, waitCounts, waitSumMs }: PackStatistics): Sample[] {
  let total = 0;
  const buckets = Array.from(waitCounts, (count, bucket) => {
    total += count;
    const le = bucket < waitBoundsMs.length ? waitBoundsMs[bucket] / 1000 : "+Inf";
    return { metricName: `${name}_bucket`, labels: { le }, value: total };
  });
  return [
    ...buckets,
    { metricName: `${name}_sum`, value: waitSumMs / 1000 },
    { metricName: `${name}_count`, value: total },
  ];
}

export function registerPackMetrics(registry: Registry, statistics: PackStatistics): void {
  const counter = registerMetric.bind(undefined, registry, "counter");
  const gauge = registerMetric.bind(undefined, registry, "gauge");
  const wait = "ringpack_wait_seconds";
  registerMetric(registry, "histogram", wait, "Time that included transactions waited for a worker", () =>
    waitSamples(wait, statistics),
  );
  counter("ringpack_deferrals_total", "Times that a transaction was put off", () => [
    { labels: { cause: "no_room" }, value: statistics.deferrals.noRoom },
    { labels: { cause: "returned" }, value: statistics.deferrals.returned },
    { labels: { cause: "overtaken" }, value: statistics.deferrals.overtaken },
  ]);
  gauge(
    "ringpack_wait_max_seconds",
    "The longest wait of an included transaction",
    () => statistics.worstWaitMs / 1000,
  );
  gauge(
    "ringpack_overtaken_max",
    "The most times that one transaction was overtaken",
    () => statistics.mostOvertaken,
  );
  counter("ringpack_blocks_total", "Blocks packed", () => statistics.blocks);
  counter("ringpack_leader_fees_lamports_total", "The leader's share of the fees", () => statistics.reward);
  for (const [name, help, field] of [
    ["ringpack_packed_slot", "The slot of the last block packed", "slot"],
    ["ringpack_slot_fees_lamports", "The leader's share of that block's fees", "reward"],
    ["ringpack_slot_cost_units", "That block's cost", "costUnits"],
    ["ringpack_slot_fill_ratio", "That block's cost over the room that it had", "fill"],
  ] as const) {
    gauge(name, help, () => statistics.lastBlock?.[field] ?? []);
  }
  gauge("ringpack_hot_account_cost_units", "That block's writable accounts with the most cost", () =>
    (statistics.lastBlock?.hottestAccounts ?? []).map(({ address, costUnits }) => ({
      labels: { account: encodeBase58(address) },
      value: costUnits,
    })),
  );
}
