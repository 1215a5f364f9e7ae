import type { Warn } from "#ledger";
import { RpcCallError, type RpcClient } from "#tpu";

export interface SignatureStatus {
  readonly err: unknown;
  readonly confirmationStatus?: string | null;
}

/** The most that Agave's `getSignatureStatuses` takes. */
const SIGNATURES_PER_CALL = 256;
const CALLS_AT_ONCE = 4;

/** Reads signatures' statuses, within what the RPC server offers. */
export class StatusReader {
  #hasHistory = true;
  #perCall = SIGNATURES_PER_CALL;

  constructor(
    private readonly rpc: RpcClient,
    private readonly warn: Warn,
  ) {}

  /** Calls `found` for each signature that the RPC server knows. */
  async read(
    signatures: readonly string[],
    searchHistory: boolean,
    found: (signature: string, status: SignatureStatus) => void,
  ): Promise<void> {
    let next = 0;
    const ask = async (): Promise<void> => {
      while (next < signatures.length) {
        const chunk = signatures.slice(next, next + this.#perCall);
        next += chunk.length;
        const statuses = await this.#readChunk(chunk, searchHistory && this.#hasHistory);
        for (const [index, status] of statuses.entries()) if (status) found(chunk[index], status);
      }
    };
    await Promise.all(Array.from({ length: CALLS_AT_ONCE }, ask)).finally(() => {
      next = signatures.length;
    });
  }

  async #readChunk(chunk: string[], searchTransactionHistory: boolean): Promise<(SignatureStatus | null)[]> {
    const accepts = (result: unknown): result is { value: (SignatureStatus | null)[] } => {
      const value = (result as { value?: unknown } | null)?.value;
      return Array.isArray(value) && value.length === chunk.length;
    };
    try {
      return (await this.rpc.call("getSignatureStatuses", [chunk, { searchTransactionHistory }], accepts))
        .value;
    } catch (error) {
      if (!(error instanceof RpcCallError)) throw error;
      const isTooMany = error.failure.cause === "tooLarge" || /too many inputs/i.test(error.message);
      if (isTooMany && chunk.length > 1) {
        const half = Math.ceil(chunk.length / 2);
        this.#perCall = Math.min(this.#perCall, half);
        const head = await this.#readChunk(chunk.slice(0, half), searchTransactionHistory);
        return [...head, ...(await this.#readChunk(chunk.slice(half), searchTransactionHistory))];
      }
      if (!searchTransactionHistory || error.failure.cause === "rateLimited") throw error;
      // Agave answers -32011. Providers have their own ways to refuse.
      const statuses = await this.#readChunk(chunk, false);
      if (this.#hasHistory)
        this.warn(
          `${error.message}; going on without it, so what landed over 300 slots ago counts as not landed`,
        );
      this.#hasHistory = false;
      return statuses;
    }
  }
}
