import { setTimeout as sleep } from "node:timers/promises";
import { callRpc } from "#tpu";

export interface SignatureStatus {
  readonly err: unknown;
  readonly confirmationStatus?: string | null;
}

/** The most that `getSignatureStatuses` takes. */
const SIGNATURES_PER_CALL = 256;
const CALLS_AT_ONCE = 4;
/** The waits before each new try, which together outlast a one-second rate limit. */
const RETRY_DELAYS_MS = [100, 400, 1600];

/** Fetches each signature's status, and calls `found` for those that the RPC server knows. */
export async function fetchStatuses(
  url: URL,
  signatures: readonly string[],
  searchTransactionHistory: boolean,
  found: (signature: string, status: SignatureStatus) => void,
): Promise<void> {
  let next = 0;
  const ask = async (): Promise<void> => {
    while (next < signatures.length) {
      const chunk = signatures.slice(next, next + SIGNATURES_PER_CALL);
      next += SIGNATURES_PER_CALL;
      const statuses = await fetchChunk(url, chunk, searchTransactionHistory);
      for (const [index, status] of statuses.entries()) if (status) found(chunk[index], status);
    }
  };
  await Promise.all(Array.from({ length: CALLS_AT_ONCE }, ask)).finally(() => {
    next = signatures.length;
  });
}

async function fetchChunk(
  url: URL,
  chunk: string[],
  searchTransactionHistory: boolean,
): Promise<(SignatureStatus | null)[]> {
  const accepts = (result: unknown): result is { value: (SignatureStatus | null)[] } => {
    const value = (result as { value?: unknown } | null)?.value;
    return Array.isArray(value) && value.length === chunk.length;
  };
  for (let attempt = 0; ; attempt++) {
    try {
      return (await callRpc(url, "getSignatureStatuses", [chunk, { searchTransactionHistory }], accepts))
        .value;
    } catch (error) {
      if (attempt === RETRY_DELAYS_MS.length) throw error;
      await sleep(RETRY_DELAYS_MS[attempt]);
    }
  }
}
