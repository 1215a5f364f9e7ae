import { codedError } from "#bindings";
import { isObject, type Warn } from "#ledger";
import { RpcCallError, type RpcClient } from "#tpu";
import type { SavedReplies } from "./saved-replies.js";

/** A saved `getBlock` or `getTransaction` reply. */
export interface Reply {
  readonly key: string;
  readonly slot: number;
}

const COMMITMENT = { commitment: "confirmed" };
const SETTINGS = { ...COMMITMENT, encoding: "base64", maxSupportedTransactionVersion: 1 };
const CALLS_AT_ONCE = 4;
/** The most slots that `getBlocks` lists. */
const MAX_SLOT_RANGE = 500_000;
/** A node that lists blocks and then has none of this many has no older ones. */
const MAX_MISSING_IN_A_ROW = 64;
const Code = {
  CLEANED_UP: -32_001,
  NOT_AVAILABLE: -32_004,
  SKIPPED: -32_007,
  NOT_IN_STORAGE: -32_009,
  NO_HISTORY: -32_011,
};
const ASK_AN_ARCHIVE = "ask a node that keeps a longer history";

const isSlot = (value: unknown): value is number => Number.isSafeInteger(value);
const isSlots = (value: unknown): value is number[] => Array.isArray(value) && value.every(isSlot);
const isBlock = (value: unknown): value is object | null =>
  value === null || (isObject(value) && Array.isArray(value.transactions));
const isTransaction = (value: unknown): value is object | null =>
  value === null || (isObject(value) && isSlot(value.slot) && value.transaction !== undefined);
const hasSignatures = (value: unknown): value is { signatures: unknown[] } =>
  isObject(value) && Array.isArray(value.signatures);
const codeOf = (error: unknown): number | undefined =>
  error instanceof RpcCallError ? error.failure.rpcCode : undefined;

/** What was asked for is not there, so fetching again will not help. */
export const unavailable = (message: string): Error => codedError("ERR_RPC_FAILED", message);

async function inParallel<Item>(
  items: readonly Item[],
  work: (item: Item) => Promise<unknown>,
): Promise<void> {
  let next = 0;
  const run = async (): Promise<void> => {
    while (next < items.length) await work(items[next++]);
  };
  await Promise.all(Array.from({ length: CALLS_AT_ONCE }, run)).finally(() => {
    next = items.length;
  });
}

/** Fetches blocks and transactions into `saved`, and lists them in the order in which they ran. */
export class HistoryReader {
  private done = 0;

  constructor(
    private readonly rpc: RpcClient,
    private readonly saved: SavedReplies,
    private readonly warn: Warn,
    private readonly onProgress: (done: number) => void,
  ) {}

  async latestBlocks(count: number): Promise<Reply[]> {
    const tip = Number(await this.saved.once("tip", async () => String(await this.tip())));
    const first = await this.firstAvailable();
    const found: Reply[] = [];
    let [end, span, missing, isPruned] = [tip, count, 0, false];
    while (found.length < count && end >= first && !isPruned && missing < MAX_MISSING_IN_A_ROW) {
      const start = Math.max(first, end - span + 1);
      const slots = (await this.listBlocks(start, end)).slice(found.length - count);
      const before = found.length;
      await inParallel(slots, async (slot) => {
        const state = await this.block(slot);
        if (state === "saved") found.push({ key: `block ${slot}`, slot });
        isPruned ||= state === "pruned";
      });
      missing = found.length > before ? 0 : missing + slots.length;
      end = (slots[0] ?? start) - 1;
      span = Math.min(2 * span, MAX_SLOT_RANGE);
    }
    if (found.length === 0) throw unavailable(`${this.rpc.origin} has no block; ${ASK_AN_ARCHIVE}`);
    if (found.length < count)
      this.warn(
        `${this.rpc.origin} has only ${found.length} of the latest ${count} blocks: older ones are pruned, or the chain has no more`,
      );
    return found.sort((a, b) => a.slot - b.slot);
  }

  async blocks(slots: readonly number[]): Promise<Reply[]> {
    const found: Reply[] = [];
    const { origin } = this.rpc;
    const [tip, first] = await Promise.all([this.tip(), this.firstAvailable()]);
    await inParallel([...new Set(slots)], async (slot) => {
      if (slot > tip)
        throw unavailable(`slot ${slot} has no block yet: ${origin} has confirmed slots up to ${tip}`);
      const state = await this.block(slot);
      if (state === "saved") found.push({ key: `block ${slot}`, slot });
      else if (state === "skipped" && slot >= first) this.warn(`slot ${slot} was skipped, and has no block`);
      else {
        const kept = first > slot ? `, which keeps blocks from slot ${first} on` : "";
        throw unavailable(
          `the block of slot ${slot} has been pruned from ${origin}${kept}; ${ASK_AN_ARCHIVE}`,
        );
      }
    });
    if (found.length === 0) throw unavailable("there is no block to save; take a slot that was not skipped");
    return found.sort((a, b) => a.slot - b.slot);
  }

  async transactions(signatures: readonly string[]): Promise<Reply[]> {
    const bySlot = new Map<number, string[]>();
    const distinct = [...new Set(signatures)];
    await inParallel(distinct, async (signature) => {
      await this.saved.once(`transaction ${signature}`, () => this.transaction(signature));
      this.onProgress(++this.done);
    });
    for (const signature of distinct) {
      const { slot } = JSON.parse(this.saved.get(`transaction ${signature}`) as string).result;
      bySlot.set(slot, [...(bySlot.get(slot) ?? []), signature]);
    }
    await inParallel([...bySlot], async ([slot, members]) => {
      if (members.length === 1) return;
      const order = await this.saved.once(`order ${slot}`, async () =>
        JSON.stringify(await this.inBlockOrder(slot, members)),
      );
      bySlot.set(slot, JSON.parse(order));
    });
    return [...bySlot]
      .sort(([a], [b]) => a - b)
      .flatMap(([slot, members]) => members.map((signature) => ({ key: `transaction ${signature}`, slot })));
  }

  private tip(): Promise<number> {
    return this.rpc.call("getSlot", [COMMITMENT], isSlot);
  }

  private firstAvailable(): Promise<number> {
    return unlessRefused(this.rpc.call("getFirstAvailableBlock", [], isSlot), () => 0);
  }

  private async listBlocks(start: number, end: number): Promise<number[]> {
    const everySlot = (): number[] => Array.from({ length: end - start + 1 }, (_, index) => start + index);
    const slots = await unlessRefused(
      this.rpc.call("getBlocks", [start, end, COMMITMENT], isSlots),
      everySlot,
    );
    return slots.filter((slot) => slot >= start && slot <= end);
  }

  private async block(slot: number): Promise<"saved" | "skipped" | "pruned"> {
    const key = `block ${slot}`;
    try {
      if (!this.saved.has(key)) {
        const settings = { ...SETTINGS, transactionDetails: "full", rewards: false };
        const { result, text } = await this.rpc.callWithText("getBlock", [slot, settings], isBlock);
        if (result === null) return "skipped";
        this.saved.set(key, text);
      }
      this.onProgress(++this.done);
      return "saved";
    } catch (error) {
      const code = codeOf(error);
      if (code === Code.CLEANED_UP) return "pruned";
      if (code === Code.SKIPPED || code === Code.NOT_IN_STORAGE) return "skipped";
      // Until a skipped slot is behind the root, Agave says only that its block is not available.
      if (code === Code.NOT_AVAILABLE && (await this.listBlocks(slot, slot)).length === 0) return "skipped";
      throw this.explained(error);
    }
  }

  private async transaction(signature: string): Promise<string> {
    const reply = await this.rpc
      .callWithText("getTransaction", [signature, SETTINGS], isTransaction)
      .catch((error) => {
        throw this.explained(error);
      });
    if (reply.result !== null) return reply.text;
    throw unavailable(
      `transaction ${signature} was not found at ${this.rpc.origin}: it is not confirmed, is of another cluster, or its block has been pruned`,
    );
  }

  private async inBlockOrder(slot: number, signatures: string[]): Promise<string[]> {
    const settings = { ...SETTINGS, transactionDetails: "signatures", rewards: false };
    const block = await unlessRefused(this.rpc.call("getBlock", [slot, settings], hasSignatures), (error) => {
      this.warn(`${error.message}; the transactions of slot ${slot} stay in the order given`);
      return { signatures };
    });
    return signatures.toSorted((a, b) => block.signatures.indexOf(a) - block.signatures.indexOf(b));
  }

  private explained(error: unknown): unknown {
    if (codeOf(error) !== Code.NO_HISTORY) return error;
    return unavailable(
      `${this.rpc.origin} keeps no transaction history; ask a node that runs with --enable-rpc-transaction-history`,
    );
  }
}

/** For a method that a node need not offer. An abort or a lost connection does not count as a refusal. */
export function unlessRefused<Result>(
  call: Promise<Result>,
  otherwise: (error: Error) => Result,
): Promise<Result> {
  return call.catch((error: unknown) => {
    const isRefusal =
      error instanceof RpcCallError &&
      error.failure.cause === "permanent" &&
      error.failure.httpStatus !== undefined;
    if (!isRefusal) throw error;
    return otherwise(error);
  });
}
