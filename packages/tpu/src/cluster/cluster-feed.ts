import { codedError, rangeError, typeError, warnOfUnknownOptions } from "#bindings";
import { RpcClient } from "../rpc-client.js";
import { ClusterTable, MAX_TIMER_MS } from "./cluster-table.js";

const METHOD = "getClusterNodes";

/** How a {@link ClusterFeed} polls. */
export interface ClusterFeedOptions {
  /** The pause between requests: a minute unless given. Keep it well below the table's timeout. */
  readonly intervalMs?: number;
  /** How long a request may take: 30 s unless given. */
  readonly requestTimeoutMs?: number;
  /** Called for malformed nodes, and for failed requests that no caller awaits. Default: a process warning. */
  readonly onError?: (error: Error) => void;
}

/**
 * Keeps a table filled from an RPC server's `getClusterNodes`, from now until `close`. Between requests it does not
 * keep the process alive.
 *
 * @example
 * const table = new ClusterTable();
 * const feed = new ClusterFeed(table, "http://127.0.0.1:8899");
 * await feed.refresh();
 * console.log(`${table.size} nodes`);
 * feed.close();
 */
export class ClusterFeed {
  readonly #table: ClusterTable;
  readonly #rpc: RpcClient;
  readonly #options: Required<ClusterFeedOptions>;
  #request:
    | { readonly controller: AbortController; readonly done: Promise<void>; awaited: boolean }
    | undefined;
  #timer: NodeJS.Timeout | undefined;
  #closed = false;

  constructor(table: ClusterTable, url: string, options: ClusterFeedOptions = {}) {
    warnOfUnknownOptions("ClusterFeed", options, ["intervalMs", "requestTimeoutMs", "onError"]);
    const { intervalMs = 60_000, requestTimeoutMs = 30_000, onError = warn } = options;
    if (!(table instanceof ClusterTable)) throw typeError("ClusterFeed: pass a ClusterTable first");
    for (const [name, value] of Object.entries({ intervalMs, requestTimeoutMs })) {
      if (typeof value === "number" && value >= 1 && value <= MAX_TIMER_MS) continue;
      throw rangeError(`ClusterFeed: ${name} must be from 1 to ${MAX_TIMER_MS}, not ${value}`);
    }
    this.#table = table;
    // The next poll is the retry, so only a rate limit is waited out.
    this.#rpc = new RpcClient(url, {
      timeoutMs: requestTimeoutMs,
      retries: 0,
      onRetry: (error) => onError(error),
    });
    this.#options = { intervalMs, requestTimeoutMs, onError };
    this.#start();
  }

  /** Requests the nodes now, or joins the request in progress. Rejects if that fails; the feed goes on regardless. */
  async refresh(): Promise<void> {
    if (this.#closed) throw codedError("ERR_CLOSED", "ClusterFeed: the feed is closed");
    const request = this.#request ?? this.#start();
    request.awaited = true;
    await request.done;
  }

  /** Stops polling. The table keeps its nodes until they time out. */
  close(): void {
    this.#closed = true;
    clearTimeout(this.#timer);
    this.#request?.controller.abort(codedError("ERR_CLOSED", "the feed was closed"));
  }

  #start() {
    const { intervalMs, onError } = this.#options;
    const controller = new AbortController();
    clearTimeout(this.#timer);
    const done = this.#load(controller.signal).finally(() => {
      this.#request = undefined;
      if (!this.#closed) this.#timer = setTimeout(() => this.#start(), intervalMs).unref();
    });
    const request = { controller, done, awaited: false };
    done.catch((error: Error) => request.awaited || this.#closed || onError(error));
    this.#request = request;
    return request;
  }

  async #load(signal: AbortSignal): Promise<void> {
    const { onError } = this.#options;
    const nodes = await this.#rpc.call(METHOD, [], Array.isArray, { signal });
    const problems = this.#table.upsertClusterNodes(nodes);
    if (problems.length === 0) return;
    const place = `${METHOD} at ${this.#rpc.origin}`;
    onError(
      codedError(
        "ERR_RPC_FAILED",
        `${place}: left out ${problems.length} malformed nodes; the first is ${problems[0]}`,
      ),
    );
  }
}

function warn(error: Error): void {
  process.emitWarning(error.message);
}
