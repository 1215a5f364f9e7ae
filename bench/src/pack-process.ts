import { type Peer, startPeer } from "./peers.js";
import { PACK } from "./runtime/processes.js";

/** Starts a `pack` command with `--json`. */
export function startPack(...words: (string | number)[]): Peer {
  return startPeer(process.execPath, [PACK, ...words, "--json"]);
}

/** The same, for one that may run for `timeoutMs`. */
export function startPackFor(timeoutMs: number, ...words: (string | number)[]): Peer {
  return startPeer(process.execPath, [PACK, ...words, "--json"], timeoutMs);
}

/** The value of a Prometheus metric, summed over its labels. */
export async function readMetric(url: string, name: string): Promise<number> {
  const text = await (await fetch(url)).text();
  const samples = [...text.matchAll(new RegExp(`^${name}(?:{.*})? (.*)`, "gm"))];
  return samples.reduce((sum, [, value]) => sum + Number(value), 0);
}

/** Waits for a program's one line of JSON, and for its end. */
export async function summaryOf<T = Record<string, unknown>>(peer: Peer): Promise<T> {
  const line = await peer.line();
  await peer.finish();
  return JSON.parse(line);
}

/** Resolves once a program has written `text` on standard error. Call it before that can have happened. */
export function says({ child }: Peer, text: string): Promise<void> {
  return new Promise((resolve, reject) => {
    let errors = "";
    child.stderr?.on("data", (chunk) => {
      errors += chunk;
      if (errors.includes(text)) resolve();
    });
    child.on("close", () => reject(new Error(`it ended without saying "${text}": ${errors}`)));
  });
}

/** A running `pack serve`. */
export interface Leader {
  readonly rpc: string;
  readonly tpu: string;
  /** The value of a Prometheus metric, summed over its labels. */
  metric(name: string): Promise<number>;
}

/** Runs `work` against `pack serve` in a process of its own, on loopback. */
export async function withServer<T>(
  words: (string | number)[],
  work: (leader: Leader) => Promise<T>,
): Promise<T> {
  const server = startPeer(process.execPath, [PACK, "serve", "--rpc-port", 0, "--json", ...words], 300_000);
  try {
    const { rpc, tpu } = JSON.parse(await server.line());
    return await work({ rpc, tpu, metric: (name) => readMetric(`${rpc}/metrics`, name) });
  } finally {
    // Killed, since an orderly stop would wait for a plugin that is made to hang.
    server.child.kill("SIGKILL");
    await server.finish().catch(() => {});
  }
}

/** The result of a JSON-RPC call. */
export async function callServer<T>(rpc: string, method: string, ...params: unknown[]): Promise<T> {
  const body = JSON.stringify({ jsonrpc: "2.0", id: 1, method, params });
  const reply = (await (await fetch(rpc, { method: "POST", body })).json()) as { result: T; error?: object };
  if (reply.error) throw new Error(`${method}: ${JSON.stringify(reply.error)}`);
  return reply.result;
}
