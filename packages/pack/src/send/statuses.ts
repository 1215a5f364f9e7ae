import type { RpcClient } from "#tpu";

export interface SignatureStatus {
  readonly err: unknown;
  readonly confirmationStatus?: string | null;
}

/** The most that `getSignatureStatuses` takes. */
const SIGNATURES_PER_CALL = 256;
const CALLS_AT_ONCE = 4;

/** Fetches each signature's status, and calls `found` for those that the RPC server knows. */
export async function fetchStatuses(
  rpc: RpcClient,
  signatures: readonly string[],
  searchTransactionHistory: boolean,
  found: (signature: string, status: SignatureStatus) => void,
): Promise<void> {
  let next = 0;
  const ask = async (): Promise<void> => {
    while (next < signatures.length) {
      const chunk = signatures.slice(next, next + SIGNATURES_PER_CALL);
      next += SIGNATURES_PER_CALL;
      const statuses = await fetchChunk(rpc, chunk, searchTransactionHistory);
      for (const [index, status] of statuses.entries()) if (status) found(chunk[index], status);
    }
  };
  await Promise.all(Array.from({ length: CALLS_AT_ONCE }, ask)).finally(() => {
    next = signatures.length;
  });
}

async function fetchChunk(
  rpc: RpcClient,
  chunk: string[],
  searchTransactionHistory: boolean,
): Promise<(SignatureStatus | null)[]> {
  const accepts = (result: unknown): result is { value: (SignatureStatus | null)[] } => {
    const value = (result as { value?: unknown } | null)?.value;
    return Array.isArray(value) && value.length === chunk.length;
  };
  return (await rpc.call("getSignatureStatuses", [chunk, { searchTransactionHistory }], accepts)).value;
}
