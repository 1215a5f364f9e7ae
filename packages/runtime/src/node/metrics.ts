// Prometheus metrics. Counts are kept as plain numbers, and handed to the registry only when it is scraped.

import { Counter, Gauge, Registry } from "prom-client";
import type { TpuServer, TpuServerStats } from "#tpu";
import type { Engine } from "../engine/engine.js";
import type { PluginHost } from "../plugins/plugin-host.js";
import { registerPackMetrics } from "../results/pack-metrics.js";
import { Tally } from "../results/tally.js";
import type { Cluster } from "./cluster.js";

const TPU_GAUGES: (keyof TpuServerStats)[] = ["stakedConnections", "unstakedConnections", "handshaking"];

type Samples = [label: string, value: number][];

export class Metrics {
  readonly registry = new Registry();
  /** By method; unknown methods are not counted, since a caller can invent any number of names. */
  readonly requests = new Map<string, number>();

  constructor(engine: Engine, cluster: Cluster) {
    const tally = new Tally();
    engine.observe(tally);
    engine.observe({ block: () => tally.failingPrograms.clear() });
    if (engine.statistics) registerPackMetrics(this.registry, engine.statistics);
    this.gauge("ringpack_slot", "The open slot", () => engine.bank.slot);
    this.gauge("ringpack_transactions_pending", "Accepted, with no outcome yet", () => engine.pending);
    this.counter(
      "ringpack_transactions_received_total",
      "Accepted from RPC and TPU",
      () => tally.received + engine.pending,
    );
    this.counter("ringpack_transactions_included_total", "Put in a block", () => tally.included);
    this.counter("ringpack_transactions_failed_total", "Put in a block, and failed", () => tally.failed);
    this.counters("ringpack_transactions_not_included_total", "Left out", "reason", () =>
      Object.entries(tally.totals.notIncluded),
    );
    this.counter(
      "ringpack_compiled_executed_total",
      "Included, and run as WebAssembly",
      () => engine.compiled.counts.executed,
    );
    this.counters("ringpack_compiled_declined_total", "Included, and left to LiteSVM", "reason", () =>
      Object.entries(engine.compiled.counts.declined),
    );
    this.counter("ringpack_fees_lamports_total", "Fees paid", () => Number(tally.totals.fees));
    this.counter("ringpack_cost_units_total", "Cost units of all blocks", () => tally.costUnits);
    this.counters("ringpack_worker_busy_seconds_total", "Time spent working", "worker", () =>
      engine.busyMs.map((busy, worker) => [String(worker), busy / 1000]),
    );
    this.counters("ringpack_rpc_requests_total", "RPC requests", "method", () => [...this.requests]);
    this.gauge("ringpack_cluster_nodes", "Nodes in the cluster table", () => cluster.table.size);
    this.gauge("process_resident_memory_bytes", "Resident memory", () => process.memoryUsage.rss());
    this.counter("process_cpu_seconds_total", "User and system time of all threads", () => {
      const { user, system } = process.cpuUsage();
      return (user + system) / 1e6;
    });
  }

  watchTpu(server: TpuServer): void {
    for (const field of Object.keys(server.stats()) as (keyof TpuServerStats)[]) {
      const name = `ringpack_tpu_${field.replace(/[A-Z]/g, (capital) => `_${capital.toLowerCase()}`)}`;
      const help = `The TPU port's "${field}"`;
      if (TPU_GAUGES.includes(field)) this.gauge(name, help, () => server.stats()[field]);
      else this.counter(`${name}_total`, help, () => server.stats()[field]);
    }
  }

  watchPlugins(host: PluginHost): void {
    this.counters("ringpack_plugin_events_dropped_total", "Events that a plugin missed", "plugin", () =>
      host.status.map(({ name, dropped }) => [name, dropped]),
    );
  }

  gauge(name: string, help: string, read: () => number): void {
    const gauge: Gauge = new Gauge({
      name,
      help,
      registers: [this.registry],
      collect: () => gauge.set(read()),
    });
  }

  private counter(name: string, help: string, read: () => number): void {
    this.counters(name, help, undefined, () => [["", read()]]);
  }

  private counters(name: string, help: string, label: string | undefined, read: () => Samples): void {
    const collect = (): void => {
      counter.reset();
      for (const [text, value] of read()) counter.inc(label ? { [label]: text } : {}, value);
    };
    const labelNames = label ? [label] : [];
    const counter: Counter = new Counter({ name, help, labelNames, registers: [this.registry], collect });
  }
}
