import { typeError } from "#bindings";
import { TpuError } from "./tpu-error.js";

/** Room for a list of about 100,000 nodes. */
const MAX_REPLY_BYTES = 64 * 2 ** 20;

export interface CallOptions {
  readonly signal?: AbortSignal;
  /** Default: 10,000. */
  readonly timeoutMs?: number;
}

interface JsonRpcReply {
  readonly result?: unknown;
  readonly error?: { readonly message?: string };
}

/** Checks an RPC address. */
export function parseRpcUrl(url: string): URL {
  const parsed = URL.canParse(url) ? new URL(url) : undefined;
  if (parsed && /^https?:$/.test(parsed.protocol) && !parsed.username && !parsed.password) return parsed;
  throw typeError("the RPC address must be like http://127.0.0.1:8899, without a user name or password");
}

/** Names only the origin, since a path or query often holds an API key. */
export function describeCall(url: URL, method: string): string {
  return `${method} at ${url.origin}`;
}

/** One JSON-RPC call. Every failure is a `TpuError`, including a result that `accepts` rejects. */
export async function callRpc<Result>(
  url: URL,
  method: string,
  params: unknown[],
  accepts: (result: unknown) => result is Result,
  { signal, timeoutMs = 10_000 }: CallOptions = {},
): Promise<Result> {
  const controller = new AbortController();
  const timer = setTimeout(() => controller.abort(new Error(`no answer in ${timeoutMs} ms`)), timeoutMs);
  const abort = () => controller.abort(signal?.reason);
  signal?.addEventListener("abort", abort);
  try {
    signal?.throwIfAborted();
    const response = await fetch(url, {
      method: "POST",
      headers: { "content-type": "application/json" },
      body: JSON.stringify({ jsonrpc: "2.0", id: 1, method, params }),
      signal: controller.signal,
    });
    const reply = await readReply(response);
    if (reply && accepts(reply.result)) return reply.result;
    const status = response.ok ? "the answer is not a Solana RPC server's" : `HTTP ${response.status}`;
    throw new Error(reply?.error?.message ?? status);
  } catch (error) {
    const { message, cause } = error as Error & { cause?: NodeJS.ErrnoException };
    const why = cause?.code === "ECONNREFUSED" ? "nothing is listening there" : cause?.message || message;
    throw new TpuError("rpc", `${describeCall(url, method)}: ${why}`, { cause: error });
  } finally {
    clearTimeout(timer);
    signal?.removeEventListener("abort", abort);
  }
}

/** Null if the body is not JSON. */
async function readReply(response: Response): Promise<JsonRpcReply | null> {
  const chunks: Uint8Array[] = [];
  let bytes = 0;
  for await (const chunk of response.body ?? []) {
    bytes += chunk.length;
    if (bytes > MAX_REPLY_BYTES) throw new Error(`the answer is over ${MAX_REPLY_BYTES} bytes`);
    chunks.push(chunk);
  }
  try {
    return JSON.parse(Buffer.concat(chunks).toString());
  } catch {
    return null;
  }
}
