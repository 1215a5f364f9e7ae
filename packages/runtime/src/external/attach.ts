import { statSync } from "node:fs";
import { setImmediate, setTimeout as sleep } from "node:timers/promises";
import { type AttachedSession, type LogonOptions, logOnGuarded, reasonName } from "#bindings";
import { Pack, type PackOptions, PackStatistics } from "#scheduler";
import { AttachState, type AttachSummary } from "./attach-state.js";

const RETRY_MS = 50;
/**
 * The loop sleeps in the kernel, not in Node. This often it yields, to handle signals and to check that the validator
 * lives.
 */
const YIELD_MS = 100;
/** How long batches in flight may take to return when we disconnect. */
const SHUTDOWN_MS = 1000;
const SILENCE_MS = 10_000;
/** Agave takes up to a second to stop its own scheduler, and reports progress as soon as it has. */
const FIRST_PROGRESS_MS = 5000;
/** Agave reports progress at each tick of a slot. */
const SLOT_MESSAGES = 64;
/** No validator is there yet, or it is going down or coming up. */
const TRANSIENT_ERRORS = new Set(["ENOENT", "ECONNREFUSED", "ECONNRESET", "ETIMEDOUT", "EAGAIN"]);

export interface AttachOptions {
  readonly logon: Omit<LogonOptions, "signal">;
  readonly pack: Omit<PackOptions, "observer" | "whenFull">;
  /** Return when the validator ends, and do not wait for the next. */
  readonly once: boolean;
  /** Serve Prometheus metrics on this port of 127.0.0.1; 0 for any. */
  readonly metricsPort?: number;
  readonly signal: AbortSignal;
  inform(message: string): void;
}

/** Schedules for the validator at `path`, through its restarts, until the signal. */
export async function attach(path: string, options: AttachOptions): Promise<AttachSummary> {
  const state = new AttachState();
  if (options.metricsPort === undefined) return followValidator(path, options, state);
  const { serveMetrics } = await import("./attach-metrics.js");
  const statistics = new PackStatistics();
  const metrics = await serveMetrics(options.metricsPort, state, statistics);
  options.inform(`Metrics are at ${metrics.url}`);
  try {
    return await followValidator(path, { ...options, pack: { ...options.pack, statistics } }, state);
  } finally {
    metrics.close();
  }
}

async function followValidator(
  path: string,
  options: AttachOptions,
  state: AttachState,
): Promise<AttachSummary> {
  const { summary } = state;
  do {
    const session = await logOnWithRetry(path, options);
    if (!session) break;
    summary.logons++;
    options.inform(
      `Logged on to ${path} (process ${session.peer.pid}), with ${session.workers.length} workers`,
    );
    try {
      await schedule(session, path, options, state);
    } finally {
      session.close();
    }
  } while (!options.once);
  return summary;
}

async function logOnWithRetry(path: string, options: AttachOptions): Promise<AttachedSession | undefined> {
  const { signal } = options;
  for (let attempt = 0; !signal.aborted; attempt++) {
    try {
      return await logOnGuarded(path, { ...options.logon, signal });
    } catch (error) {
      const { code = "" } = error as NodeJS.ErrnoException;
      if (signal.aborted) break;
      if (!TRANSIENT_ERRORS.has(code)) throw error;
      if (attempt === 0) options.inform(`Waiting for a validator at ${path} (${code})`);
      await sleep(RETRY_MS);
    }
  }
  return undefined;
}

/**
 * What pack holds at the end is not freed. To a validator a free means "drop this", while what a scheduler leaves
 * unfreed can go to the next scheduler. The arena is unmapped with the session anyway.
 */
async function schedule(
  session: AttachedSession,
  path: string,
  options: AttachOptions,
  state: AttachState,
): Promise<void> {
  const { summary } = state;
  const finished = (_offset: number, reason: number, costUnits: number): void => {
    summary.received++;
    summary.costUnits += costUnits;
    if (reason === 0) summary.included++;
    else summary.notIncluded[reasonName(reason)] = (summary.notIncluded[reasonName(reason)] ?? 0) + 1;
  };
  // A validator does not wait for a scheduler, so a full buffer must not keep the ring from being read.
  const pack = new Pack(session, { ...options.pack, whenFull: "evict", observer: { finished } });
  state.pack = pack;
  const socket = identify(path);
  const watchSilence = silenceWatcher(session, options);
  let isGone = false;
  while (!isGone && !options.signal.aborted) {
    runFor(YIELD_MS, session, pack, () => false);
    await setImmediate();
    state.isServing = watchSilence();
    // A validator in another PID namespace, or one that restarts in place, shows only by its new socket.
    isGone = session.peer.hasEnded() || (identify(path) ?? socket) !== socket;
  }
  if (isGone) options.inform("The validator has ended");
  pack.stop();
  pack.step();
  if (!isGone) runFor(SHUTDOWN_MS, session, pack, () => pack.idle);
  summary.received += pack.buffered;
  summary.unfinished += pack.buffered;
  state.pack = undefined;
  state.isServing = false;
}

function runFor(milliseconds: number, { bell }: AttachedSession, pack: Pack, isDone: () => boolean): void {
  const deadline = performance.now() + milliseconds;
  for (let left = milliseconds; left > 0 && !isDone(); left = deadline - performance.now()) {
    const seen = bell.read();
    if (!pack.step()) bell.wait(seen, Math.min(left, pack.wakeInMs));
  }
}

function identify(path: string): string | undefined {
  const status = statSync(path, { throwIfNoEntry: false });
  return status && `${status.ino} ${status.mtimeMs}`;
}

/** Why the validator may be silent, after it has sent this many progress messages. */
function explainSilence(messages: number): string {
  const shutDown =
    'Look in its log for "Upstream disconnected, shutting down banking": after that line it packs nothing until it is restarted.';
  if (messages === 0)
    return `The validator accepted the logon, but has sent no progress in ${FIRST_PROGRESS_MS / 1000} s. ${shutDown}`;
  const silent = `The validator has sent nothing for ${SILENCE_MS / 1000} s.`;
  const replaced = "If it has turned to another scheduler, start this one again.";
  // When Agave shuts banking down during a logon, the new session's threads may run for a moment first.
  return messages < SLOT_MESSAGES ? `${silent} ${shutDown} ${replaced}` : `${silent} ${replaced}`;
}

/**
 * Returns a check of whether the validator still serves the session, which reports each silence once. A validator does
 * not tell a scheduler that it has been replaced. Logging on again would replace the other in turn.
 */
function silenceWatcher({ bell, progress }: AttachedSession, { inform }: AttachOptions): () => boolean {
  let hasProgress = false;
  let heard: number | undefined;
  let warnAtMs = performance.now() + FIRST_PROGRESS_MS;
  return () => {
    hasProgress ||= progress.published !== 0;
    if (hasProgress && bell.read() !== heard) {
      heard = bell.read();
      warnAtMs = performance.now() + SILENCE_MS;
    } else if (performance.now() >= warnAtMs) {
      warnAtMs = Infinity;
      inform(explainSilence(progress.published >>> 0));
    }
    return hasProgress && warnAtMs !== Infinity;
  };
}
