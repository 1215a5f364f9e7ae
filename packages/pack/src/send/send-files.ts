import { setTimeout as sleep } from "node:timers/promises";
import { InputError, type Warn, withoutRepeats } from "#ledger";
import { type Drop, type LeaderStats, LiveLeaders, parseRpcUrl, RpcClient, TpuClient, TpuError } from "#tpu";
import { readIdentityFile } from "../flags/identity-file.js";
import { secondsSince } from "../terminal/output.js";
import type { TrackerOptions } from "./confirmation-tracker.js";
import { type ConfirmationCounts, ConfirmationTracker } from "./confirmation-tracker.js";
import { readSendable } from "./sendable.js";
import { askSlotMs, SlotTimer } from "./slot-timer.js";

export interface SendOptions extends Omit<TrackerOptions, "rpc" | "slots"> {
  readonly url: string;
  readonly wsUrl?: string;
  /** The path of a keypair file. */
  readonly identity?: string;
  readonly fanout: number;
}

export interface SendReport extends ConfirmationCounts {
  /** Transactions in the input that cannot go to a TPU port. */
  skipped: number;
  leaders: Record<string, LeaderStats>;
  seconds: number;
}

/** The most transactions held while they wait for confirmation. A longer input is settled in parts. */
const WINDOW = 131_072;
const BLOCKHASH_LIFE_SLOTS = 150;
/** However short the slots are, leaders and the cluster get this long to move. */
const LEAST_PATIENCE_MS = 60_000;
/** A slot record further ahead than this is taken to be of another cluster. */
const LONGEST_WAIT_SLOTS = 300;

/** Sends the transactions of some files to a cluster's leaders, and finds out from its RPC server which landed. */
export async function sendFiles(paths: readonly string[], options: SendOptions): Promise<SendReport> {
  const { wsUrl, fanout, onWarning } = options;
  const start = performance.now();
  const url = checkUrls(options);
  const identity = options.identity === undefined ? undefined : await readIdentityFile(options.identity);
  const steps = readSendable(paths, onWarning);
  // Read first, so that an unreadable file is reported whatever the state of the network.
  let step = await steps.next();
  let leaders: LiveLeaders | undefined;
  let client: TpuClient | undefined;
  let tracker: ConfirmationTracker | undefined;
  let slots: SlotTimer | undefined;
  const warnOnce = withoutRepeats(onWarning);
  const ended = new AbortController();
  const rpc = new RpcClient(url.href, {
    signal: ended.signal,
    onRetry: ({ message, failure }) =>
      failure.cause === "rateLimited" && warnOnce(`${message}; waiting, and asking less often`),
  });
  try {
    const reportedSlotMs = askSlotMs(rpc);
    leaders = await LiveLeaders.connect(url.href, {
      webSocketUrl: wsUrl,
      onError: (error) => warnOnce(error.message),
    });
    slots = new SlotTimer(leaders, await reportedSlotMs);
    const maxAgeMs = Math.ceil(Math.max(LEAST_PATIENCE_MS, BLOCKHASH_LIFE_SLOTS * (slots.slotMs ?? 0)));
    let stuck = false;
    client = new TpuClient({
      leaders,
      identity,
      fanout,
      maxAgeMs,
      onConnectionError: (error) => warnOnce(error.message),
      onDrop: ({ leader, reason }: Drop) => {
        stuck ||= leader === undefined && reason === "expired";
      },
    });
    tracker = new ConfirmationTracker(client, { ...options, rpc, slots });
    let skipped = 0;
    for (; !step.done; step = await steps.next()) {
      const { value } = step;
      if (value.kind === "skipped") skipped += value.count;
      else if (value.kind === "transactions") await tracker.send(value.transactions);
      else await awaitSlot(value.slot, slots, tracker, warnOnce);
      if (stuck)
        throw new TpuError(
          "noLeader",
          `could not send: the leaders have taken nothing for ${Math.round(maxAgeMs / 1000)} s`,
        );
      if (tracker.unconfirmed >= WINDOW) await tracker.settle();
    }
    await tracker.settle();
    client.abort();
    const seconds = secondsSince(start);
    return { ...tracker.counts, skipped, leaders: client.stats().leaders, seconds };
  } catch (error) {
    const { sent = 0, landed = 0 } = tracker?.counts ?? {};
    if (sent > 0)
      onWarning(
        `stopped with ${landed} of ${sent} known to have landed; if you send again, none lands twice`,
      );
    throw error;
  } finally {
    ended.abort();
    slots?.close();
    client?.abort();
    leaders?.close();
    await steps.return(undefined);
  }
}

function checkUrls({ url, wsUrl }: SendOptions): URL {
  if (wsUrl !== undefined && !(URL.canParse(wsUrl) && /^wss?:/.test(wsUrl))) {
    throw new InputError("--ws-url: the WebSocket address must be like ws://127.0.0.1:8900");
  }
  try {
    return parseRpcUrl(url);
  } catch (error) {
    throw new InputError(`--url: ${(error as Error).message}`);
  }
}

/** What follows a slot record may use a blockhash that does not exist before that slot. */
async function awaitSlot(
  slot: number,
  slots: SlotTimer,
  tracker: ConfirmationTracker,
  warn: Warn,
): Promise<void> {
  if (slot - slots.slot > LONGEST_WAIT_SLOTS) {
    warn(
      `the input's slots are more than ${LONGEST_WAIT_SLOTS} ahead of the cluster's; not waiting for them`,
    );
    return;
  }
  if (slot - slots.slot > LONGEST_WAIT_SLOTS / 10) {
    warn(`the rest of the input is for slot ${slot}; waiting for the cluster to reach it`);
    // Blockhashes would expire during a long wait, so resend before it.
    await tracker.settle();
  }
  for (const start = performance.now(); slots.slot < slot; await sleep(20)) {
    if (performance.now() - start > LEAST_PATIENCE_MS && slots.standsStill(LEAST_PATIENCE_MS)) {
      throw new TpuError(
        "rpc",
        `the cluster has stood at slot ${slots.slot} for over a minute, and the input needs ${slot}`,
      );
    }
  }
}
