import { createHash } from "node:crypto";
import { decodeBase58, SIGNATURE_SIZE } from "#bindings";
import { InputError, OutputFile, type Warn, withoutRepeats } from "#ledger";
import { RpcCallError, RpcClient } from "#tpu";
import { count } from "../terminal/output.js";
import { HistoryReader, type Reply, unlessRefused } from "./history-reader.js";
import { SavedReplies } from "./saved-replies.js";
import { type LedgerCounts, writeLedger } from "./write-ledger.js";

export interface FetchOptions {
  readonly url: string;
  readonly out: string;
  /** At most one of these three. By default, the latest block. */
  readonly blocks?: number;
  readonly slot?: number[];
  readonly signature?: string[];
  readonly raw?: boolean;
  readonly votes: boolean;
  readonly signal?: AbortSignal;
  readonly warn: Warn;
  inform(message: string): void;
  onProgress(text: string): void;
}

export interface FetchReport extends Omit<LedgerCounts, "stateSlot"> {
  /** How many slots the blocks or transactions are of. */
  slots: number;
  firstSlot: number;
  lastSlot: number;
  stateSlot?: number;
}

function checkSignature(text: string): void {
  if (/^[1-9A-HJ-NP-Za-km-z]{64,88}$/.test(text) && decodeBase58(text).length === SIGNATURE_SIZE) return;
  throw new InputError(
    `--signature: give a transaction's signature, ${SIGNATURE_SIZE} bytes in base58, and no address or link`,
  );
}

function connect({ url, signal, inform }: FetchOptions): RpcClient {
  const informOnce = withoutRepeats(inform);
  try {
    return new RpcClient(url, {
      signal,
      timeoutMs: 60_000,
      onRetry: ({ message, failure }) =>
        informOnce(
          `${message}; ${failure.cause === "rateLimited" ? "waiting, and asking less often" : "trying again"}`,
        ),
    });
  } catch (error) {
    throw new InputError(`--url: ${(error as Error).message}`);
  }
}

/** Identifies this fetch. A test validator that was reset has the same address, and another genesis. */
async function identify(rpc: RpcClient, { blocks, slot, signature }: FetchOptions): Promise<string> {
  const genesis = await unlessRefused(
    rpc.call("getGenesisHash", [], (hash) => typeof hash === "string"),
    () => "",
  );
  const request = JSON.stringify([rpc.origin, genesis, blocks, slot, signature]);
  return `"${createHash("sha256").update(request).digest("hex")}"`;
}

function readHistory(rpc: RpcClient, saved: SavedReplies, options: FetchOptions): Promise<Reply[]> {
  const { blocks = 1, slot, signature, warn, onProgress } = options;
  const [what, total] = signature ? ["transactions", signature.length] : ["blocks", slot?.length ?? blocks];
  const reader = new HistoryReader(rpc, saved, warn, (done) =>
    onProgress(`Fetched ${count(done)} of ${count(total)} ${what}`),
  );
  if (signature) return reader.transactions(signature);
  return slot ? reader.blocks(slot) : reader.latestBlocks(blocks);
}

function writeRaw(
  output: OutputFile,
  saved: SavedReplies,
  replies: Reply[],
): Omit<LedgerCounts, "stateSlot"> {
  let transactions = 0;
  for (const { key } of replies) {
    const text = saved.get(key) as string;
    transactions += JSON.parse(text).result.transactions?.length ?? 1;
    output.write(`${text}\n`);
  }
  return { transactions, votes: 0, accounts: 0, programs: 0 };
}

/** Saves a cluster's blocks or transactions. After an interruption or a failed call, the same options go on from there. */
export async function fetchTraffic(given: FetchOptions): Promise<FetchReport> {
  const ended = new AbortController();
  const signal = given.signal ? AbortSignal.any([given.signal, ended.signal]) : ended.signal;
  const options = { ...given, signal, warn: withoutRepeats(given.warn) };
  const { out, raw, votes, warn, inform, onProgress } = options;
  options.signature?.forEach(checkSignature);
  const rpc = connect(options);
  const output = new OutputFile(out);
  let saved: SavedReplies | undefined;
  try {
    saved = await SavedReplies.open(out, await identify(rpc, options));
    if (saved.isResumed) inform(`resuming an interrupted fetch; to start afresh, remove ${saved.path}`);
    const replies = await readHistory(rpc, saved, options);
    const onAccounts = (done: number, total: number): void =>
      onProgress(`Fetched ${count(done)} of ${count(total)} accounts`);
    const counts = raw
      ? writeRaw(output, saved, replies)
      : await writeLedger(output, { rpc, saved, replies, votes, warn, onAccounts });
    output.commit();
    saved.remove();
    const slots = [...new Set(replies.map(({ slot }) => slot))];
    return { ...counts, slots: slots.length, firstSlot: slots[0], lastSlot: slots[slots.length - 1] };
  } catch (error) {
    const isPassing =
      error instanceof RpcCallError || (error as { code?: string }).code === "ERR_WRITE_FAILED";
    if (isPassing && saved?.canResume && saved.hasReplies)
      inform(`what was fetched is kept in ${saved.path}; run the same command to go on`);
    else saved?.remove();
    throw error;
  } finally {
    ended.abort();
    output.discard();
  }
}
