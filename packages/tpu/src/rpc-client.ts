// The one JSON-RPC client. It is made for shared endpoints, which limit rates, drop connections and fail now and then.
import { setMaxListeners } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { parseReply, readBody, retryAfterMs, TOO_LARGE } from "./rpc/http-reply.js";
import { Pacer } from "./rpc/pacer.js";
import { credentialsOf, parseRpcUrl, redact } from "./rpc/rpc-url.js";
import { TpuError } from "./tpu-error.js";

const CALLS_AT_ONCE_PER_METHOD = 8;
const FIRST_BACKOFF_MS = 200;
const MAX_BACKOFF_MS = 5000;
const MAX_MESSAGE_LENGTH = 400;

/** What providers put in a JSON-RPC error to mean HTTP 429. */
const RATE_LIMIT_CODES = [429, -32_429];
/** Internal error, block not available yet, node is behind, status not available yet, `minContextSlot` not reached. */
const TRANSIENT_CODES = [-32_603, -32_004, -32_005, -32_014, -32_016];

export interface CallOptions {
  readonly signal?: AbortSignal;
  /** For one request, without the waits between requests. Default: 30,000. */
  readonly timeoutMs?: number;
  /** New tries after a time-out, a lost connection, HTTP 5xx or a node that is behind. Default: 5. */
  readonly retries?: number;
  /** How long a call waits out a rate limit while no call of its method is answered. Default: 120,000. */
  readonly patienceMs?: number;
}

export interface RpcClientOptions extends CallOptions {
  /** Called before a call waits to be tried again. */
  onRetry?(error: RpcCallError, waitMs: number): void;
}

interface Failure {
  readonly cause: "rateLimited" | "transient" | "tooLarge" | "permanent";
  readonly rpcCode?: number;
  readonly httpStatus?: number;
  readonly retryAfterMs?: number;
}

/** A call that failed. Nothing in it holds the URL's API key. */
export class RpcCallError extends TpuError {
  constructor(
    message: string,
    readonly failure: Failure,
  ) {
    super("rpc", message);
  }
}

interface MethodState {
  readonly pacer: Pacer;
  readonly waiting: (() => void)[];
  running: number;
  answeredAt: number;
}

export class RpcClient {
  /** All that a message or a file may say of the address, since the rest often holds an API key. */
  readonly origin: string;
  readonly #url: URL;
  readonly #options: RpcClientOptions;
  readonly #methods = new Map<string, MethodState>();
  #everAnswered = false;

  /** `url` may be a moniker. `options` are the defaults of each call. */
  constructor(url: string, options: RpcClientOptions = {}) {
    this.#url = parseRpcUrl(url);
    this.origin = this.#url.origin;
    this.#options = options;
  }

  /**
   * The result, in which an integer above 2^53 is a string of digits. Every failure is an `RpcCallError`, including
   * an abort and a result that `accepts` rejects.
   */
  async call<Result>(
    method: string,
    params: unknown[],
    accepts: (result: unknown) => result is Result,
    options?: CallOptions,
  ): Promise<Result> {
    return (await this.callWithText(method, params, accepts, options)).result;
  }

  /** As `call`, and gives the whole reply as the server wrote it too. */
  async callWithText<Result>(
    method: string,
    params: unknown[],
    accepts: (result: unknown) => result is Result,
    options: CallOptions = {},
  ): Promise<{ result: Result; text: string }> {
    const { timeoutMs = 30_000, retries = 5, patienceMs = 120_000 } = { ...this.#options, ...options };
    const signals = [this.#options.signal, options.signal].filter((signal) => signal !== undefined);
    const controller = new AbortController();
    const { signal } = controller;
    const abort = () => controller.abort(signals.find(({ aborted }) => aborted)?.reason);
    for (const outer of signals) {
      setMaxListeners(0, outer);
      outer.addEventListener("abort", abort);
      if (outer.aborted) abort();
    }
    const startedAt = performance.now();
    const state = await this.#enter(method);
    try {
      for (let attempt = 0, failures = 0; ; attempt++) {
        await state.pacer.turn(signal);
        const reply = await this.#request(method, params, accepts, timeoutMs, signal);
        if (!(reply instanceof RpcCallError)) {
          state.pacer.answered();
          state.answeredAt = performance.now();
          return reply;
        }
        const { cause, retryAfterMs = 0 } = reply.failure;
        const waitMs = retryAfterMs || Math.min(MAX_BACKOFF_MS, FIRST_BACKOFF_MS * 2 ** attempt);
        const waitedMs = performance.now() - Math.max(startedAt, state.answeredAt);
        if (cause !== "rateLimited" && (cause !== "transient" || failures++ >= retries)) throw reply;
        if (cause === "rateLimited") state.pacer.refused(Math.min(waitMs, patienceMs));
        if (waitMs + (cause === "rateLimited" ? waitedMs : 0) > patienceMs) {
          const why =
            waitMs > patienceMs
              ? `it asks for a wait of ${Math.ceil(waitMs / 1000)} s`
              : `still so after ${Math.round(waitedMs / 1000)} s`;
          throw new RpcCallError(`${reply.message}; ${why}`, reply.failure);
        }
        this.#options.onRetry?.(reply, waitMs);
        if (cause === "transient") await sleep(waitMs, undefined, { signal });
      }
    } catch (error) {
      if (!signal.aborted) throw error;
      throw this.#error(method, signal.reason?.message ?? "aborted", { cause: "permanent" });
    } finally {
      for (const outer of signals) outer.removeEventListener("abort", abort);
      const next = state.waiting.shift();
      if (next) next();
      else state.running--;
    }
  }

  /** Endpoints limit each method apart, so a method that must wait holds up no other. */
  async #enter(method: string): Promise<MethodState> {
    const state = this.#methods.get(method) ?? { pacer: new Pacer(), waiting: [], running: 0, answeredAt: 0 };
    this.#methods.set(method, state);
    if (state.running < CALLS_AT_ONCE_PER_METHOD) state.running++;
    else await new Promise<void>((resolve) => state.waiting.push(resolve));
    return state;
  }

  /** One request. Throws only if `signal` aborts. */
  async #request<Result>(
    method: string,
    params: unknown[],
    accepts: (result: unknown) => result is Result,
    timeoutMs: number,
    signal: AbortSignal,
  ): Promise<{ result: Result; text: string } | RpcCallError> {
    signal.throwIfAborted();
    const controller = new AbortController();
    const timer = setTimeout(() => controller.abort(new Error(`no answer in ${timeoutMs} ms`)), timeoutMs);
    const abort = () => controller.abort();
    signal.addEventListener("abort", abort);
    const credentials = credentialsOf(this.#url);
    let response: Response;
    let text: string | undefined;
    try {
      response = await fetch(`${this.origin}${this.#url.pathname}${this.#url.search}`, {
        method: "POST",
        headers: {
          "content-type": "application/json",
          ...(credentials && { authorization: `Basic ${credentials}` }),
        },
        body: JSON.stringify({ jsonrpc: "2.0", id: 1, method, params }),
        signal: controller.signal,
      });
      this.#everAnswered = true;
      text = await readBody(response);
    } catch (error) {
      signal.throwIfAborted();
      const { message, cause } = error as Error & { cause?: NodeJS.ErrnoException };
      const code = cause?.code ?? "";
      const why = code === "ECONNREFUSED" ? "nothing is listening there" : cause?.message || code || message;
      // An address that has never worked is more likely mistyped than down.
      const dropped = controller.signal.aborted || /^(ECONNRESET|EPIPE|UND_ERR_SOCKET|EAI_AGAIN)$/.test(code);
      return this.#error(method, why, { cause: dropped || this.#everAnswered ? "transient" : "permanent" });
    } finally {
      clearTimeout(timer);
      signal.removeEventListener("abort", abort);
    }
    if (text === undefined) return this.#error(method, TOO_LARGE, { cause: "tooLarge" });
    const reply = parseReply(text);
    if (response.ok && reply && !reply.error && accepts(reply.result)) return { result: reply.result, text };
    const { code, message } =
      typeof reply?.error === "string" ? { code: undefined, message: reply.error } : (reply?.error ?? {});
    const rpcCode = typeof code === "number" ? code : undefined;
    const status = response.ok ? [] : [`HTTP ${response.status}`];
    const why = [...status, ...(typeof message === "string" ? [message] : [])].join(": ");
    return this.#error(method, why || "the answer is not a Solana RPC server's", {
      cause: classify(response.status, rpcCode ?? 0, reply === null && text.startsWith("{")),
      rpcCode,
      httpStatus: response.status,
      retryAfterMs: retryAfterMs(response.headers),
    });
  }

  #error(method: string, why: string, failure: Failure): RpcCallError {
    const shown = redact(why, this.#url)
      .replace(/\p{Cc}+/gu, " ")
      .trim()
      .slice(0, MAX_MESSAGE_LENGTH);
    return new RpcCallError(`${method} at ${this.origin}: ${shown}`, failure);
  }
}

function classify(status: number, rpcCode: number, cutShort: boolean): Failure["cause"] {
  if (status === 429 || RATE_LIMIT_CODES.includes(rpcCode)) return "rateLimited";
  if (status === 413) return "tooLarge";
  const transient = status >= 500 || status === 408 || cutShort || TRANSIENT_CODES.includes(rpcCode);
  return transient ? "transient" : "permanent";
}
