import { isIPv6 } from "node:net";
import type { Warn } from "#ledger";
import type { RpcServer } from "#rpc";
import { createCredentials, type TpuServer } from "#tpu";
import type { Bank } from "#worker";
import type { ClusterSource } from "../cloning/cluster-source.js";
import { Engine, type EngineOptions } from "../engine/engine.js";
import type { PluginSource } from "../plugins/options.js";
import { EngineControl } from "./cheatcodes.js";
import { Cluster } from "./cluster.js";
import { afterFetch } from "./fork-reads.js";
import { WITH_LOGS } from "./history.js";
import { Metrics } from "./metrics.js";
import { Recorder } from "./recorder.js";
import { RpcChain, type RpcChainOptions } from "./rpc-chain.js";
import { bindRpcServer, createRpcServer } from "./rpc-port.js";
import { openTpuPort } from "./tpu-port.js";

export interface NodeOptions extends Omit<RpcChainOptions, "fork"> {
  /** With `slotMs`. */
  engine: EngineOptions;
  plugins?: readonly PluginSource[];
  /** The IP address to listen on. */
  host: string;
  /** The IP address to tell clients; by default `host`. */
  publicHost?: string;
  rpcPort: number;
  tpuPort: number;
  /** The node's secret key. */
  identity: Uint8Array;
  stakes?: Record<string, number>;
  /** The leader schedule; by default this node alone. */
  leaders?: string[];
  /** RPC servers whose nodes fill the cluster table. */
  clusterUrls: string[];
  clusterPollMs: number;
  /** The file in which to record what arrives. */
  record?: string;
  /** It is closed at the end. */
  source?: ClusterSource;
  cheatcodes?: boolean;
  warn: Warn;
}

/** A node's addresses and keys, and the slot from which it leads. */
export interface Listening {
  rpc: string;
  /** Null where QUIC does not load. */
  tpu: string | null;
  webSocket: string;
  identity: string;
  faucet: string;
  slot: number;
}

const UNSPECIFIED_HOSTS: Record<string, string> = { "0.0.0.0": "127.0.0.1", "::": "::1" };

/**
 * Runs a live leader on `bank`, and closes the journal at the end. `onListening` returns the signal that stops it,
 * after the open slot. Rejects if it cannot start, or cannot go on.
 */
export async function runNode(
  bank: Bank,
  options: NodeOptions,
  onListening: (listening: Listening) => AbortSignal,
): Promise<void> {
  const { host, identity, stakes, journal, warn } = options;
  const cluster = new Cluster(createCredentials(identity).address, options.leaders);
  const isLeader = options.leaders && ((slot: number) => cluster.leaderOf(slot) === cluster.identity);
  // Paused, so that while workers and plugins load no blockhash ages, and nothing runs that a plugin would miss.
  const engine = Engine.start(bank, { ...options.engine, paused: true, isLeader, ticket: WITH_LOGS });
  let rpc: RpcServer | undefined;
  let tpu: TpuServer | undefined;
  let checkpoints: RpcChain["checkpoints"];
  let recorder: Recorder | undefined;
  try {
    if (options.record !== undefined) {
      recorder = new Recorder(options.record, engine, { isInstant: options.engine.instant === true, warn });
      engine.observe(recorder);
    }
    const fork = options.source?.fork;
    const onArrival = recorder && fork ? afterFetch(fork, recorder.arrival) : recorder?.arrival;
    const chain = await RpcChain.attach(engine, { ...options, fork, onArrival });
    await fork?.attach(engine, "leaveOut");
    const metrics = new Metrics(engine, cluster);
    await Promise.all([
      engine.ready,
      ...options.clusterUrls.map((url) => cluster.follow(url, options.clusterPollMs, warn)),
    ]);
    tpu = await openTpuPort(engine, { host, port: options.tpuPort, identity, stakes, onArrival }, warn);
    if (tpu) metrics.watchTpu(tpu);
    const control = options.cheatcodes ? new EngineControl(engine, Boolean(journal ?? recorder)) : undefined;
    rpc = createRpcServer(engine, { chain, cluster, control }, metrics, warn);
    const port = await bindRpcServer(rpc, host, options.rpcPort, "--rpc-port");

    const publicHost = options.publicHost ?? UNSPECIFIED_HOSTS[host] ?? host;
    const at = (number: number): string => `${isIPv6(publicHost) ? `[${publicHost}]` : publicHost}:${number}`;
    const sockets = { rpc: at(port), pubsub: at(port + 1), tpuQuic: tpu ? at(tpu.port) : null };
    cluster.announce(sockets);
    const plugins = await engine.startPlugins(options.plugins, { lossless: false, cluster: cluster.table });
    if (plugins) metrics.watchPlugins(plugins);

    await engine.keepRealTime();
    recorder?.begin();
    engine.resume();
    const stop = onListening({
      rpc: `http://${sockets.rpc}`,
      tpu: sockets.tpuQuic,
      webSocket: `ws://${sockets.pubsub}`,
      identity: cluster.identity,
      faucet: options.faucet.address,
      slot: bank.slot,
    });
    checkpoints = chain.checkpoints;
    const stopped = new Promise((resolve) => stop.addEventListener("abort", resolve));
    await Promise.race([stopped, engine.closed, ...(journal ? [journal.failed] : [])]);
  } finally {
    cluster.close();
    await tpu?.close();
    await engine.close("slot");
    options.source?.close();
    await journal?.synced.catch(() => {});
    await Promise.all([rpc?.close(), engine.finish().catch(() => {})]);
    recorder?.close();
    await checkpoints?.close(engine.failure === undefined);
    await journal?.close();
  }
  if (engine.failure) throw engine.failure;
  if (recorder?.failure) throw recorder.failure;
}
