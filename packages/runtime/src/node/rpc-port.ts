import { codedError } from "#bindings";
import { systemCause, systemCode, type Warn } from "#ledger";
import { RpcServer, type RpcServerOptions } from "#rpc";
import type { Engine } from "../engine/engine.js";
import type { Metrics } from "./metrics.js";
import type { RpcChain } from "./rpc-chain.js";

export function createRpcServer(
  engine: Engine,
  options: Omit<RpcServerOptions, "registry" | "onCall" | "onFault"> & { chain: RpcChain },
  metrics: Metrics,
  warn: Warn,
): RpcServer {
  const { requests, registry } = metrics;
  const server = new RpcServer({
    ...options,
    registry,
    onCall(method, params) {
      requests.set(method, (requests.get(method) ?? 0) + 1);
      return options.chain.prepareCall(method, params);
    },
    onFault(method, error) {
      if (!engine.isClosing) warn(`${method} failed: ${error instanceof Error ? error.message : error}`);
    },
  });
  metrics.gauge("ringpack_rpc_subscriptions", "Open subscriptions", () => server.subscriptionCount);
  return server;
}

/** Resolves to the first of its two ports. `option` is how the user chose that. */
export function bindRpcServer(
  server: RpcServer,
  host: string,
  port: number,
  option: string,
): Promise<number> {
  return server.listen(host, port).catch((cause: Error & { port?: number }) => {
    const why =
      systemCode(cause) === "EADDRINUSE" ? `it is in use; choose another ${option}` : systemCause(cause);
    const message = `cannot listen on TCP port ${cause.port ?? port} of ${host}: ${why}`;
    throw codedError("ERR_LISTEN_FAILED", message, { cause });
  });
}
