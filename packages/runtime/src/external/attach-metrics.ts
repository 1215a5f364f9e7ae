// What `pack attach --metrics-port` serves to Prometheus.
import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { Registry } from "prom-client";
import { InputError } from "#ledger";
import type { PackStatistics } from "#scheduler";
import { registerMetric, registerPackMetrics } from "../results/pack-metrics.js";
import type { AttachState } from "./attach-state.js";

const HOST = "127.0.0.1";

export interface MetricsServer {
  readonly url: string;
  close(): void;
}

function createRegistry(state: AttachState, statistics: PackStatistics): Registry {
  const registry = new Registry();
  const counter = registerMetric.bind(undefined, registry, "counter");
  const gauge = registerMetric.bind(undefined, registry, "gauge");
  const { summary } = state;
  const buffered = (): number => state.pack?.buffered ?? 0;
  gauge("ringpack_attached", "1 while a validator is sending progress", () => Number(state.isServing));
  counter("ringpack_logons_total", "Accepted logons", () => summary.logons);
  gauge("ringpack_transactions_pending", "Buffered, being checked or running", buffered);
  counter(
    "ringpack_transactions_received_total",
    "Taken from the validator",
    () => summary.received + buffered(),
  );
  counter("ringpack_transactions_included_total", "Put in a block", () => summary.included);
  counter("ringpack_transactions_not_included_total", "Left out", () =>
    Object.entries(summary.notIncluded).map(([reason, value]) => ({ labels: { reason }, value })),
  );
  counter(
    "ringpack_transactions_unfinished_total",
    "Still held when a session ended",
    () => summary.unfinished,
  );
  counter("ringpack_cost_units_total", "Cost units of all blocks", () => summary.costUnits);
  registerPackMetrics(registry, statistics);
  return registry;
}

export async function serveMetrics(
  port: number,
  state: AttachState,
  statistics: PackStatistics,
): Promise<MetricsServer> {
  const registry = createRegistry(state, statistics);
  const server = createServer(async (request, response) => {
    if (request.url?.split("?")[0] !== "/metrics") response.writeHead(404).end("GET /metrics\n");
    else response.writeHead(200, { "content-type": registry.contentType }).end(await registry.metrics());
  });
  await once(server.listen(port, HOST), "listening").catch(({ code }: NodeJS.ErrnoException) => {
    throw new InputError(`--metrics-port: cannot listen on ${HOST}:${port} (${code}); choose another port`);
  });
  // A failure to accept one connection must not end the scheduler.
  server.on("error", () => {});
  return {
    url: `http://${HOST}:${(server.address() as AddressInfo).port}/metrics`,
    close() {
      server.close();
      server.closeAllConnections();
    },
  };
}
