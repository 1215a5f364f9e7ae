import { statSync } from "node:fs";
import { setImmediate, setTimeout as sleep } from "node:timers/promises";
import { type AttachedSession, type LogonOptions, logOn, type ReasonName, reasonName } from "#bindings";
import { Pack, type PackOptions } from "#scheduler";

const RETRY_MS = 50;
/**
 * The loop sleeps in the kernel, not in Node. This often it yields, to handle signals and to check that the validator
 * lives.
 */
const YIELD_MS = 100;
/** How long batches in flight may take to return when we disconnect. */
const SHUTDOWN_MS = 1000;
const SILENCE_MS = 10_000;
/** No validator is there yet, or it is going down or coming up. */
const TRANSIENT_ERRORS = new Set(["ENOENT", "ECONNREFUSED", "ECONNRESET", "ETIMEDOUT", "EAGAIN"]);

export interface AttachOptions {
  readonly logon: Omit<LogonOptions, "signal">;
  readonly pack: Omit<PackOptions, "observer" | "whenFull">;
  /** Return when the validator ends, and do not wait for the next. */
  readonly once: boolean;
  readonly signal: AbortSignal;
  inform(message: string): void;
}

export interface AttachSummary {
  logons: number;
  received: number;
  included: number;
  notIncluded: Partial<Record<ReasonName, number>>;
  /** Still held when a session ended. */
  unfinished: number;
  costUnits: number;
}

/** Schedules for the validator at `path`, through its restarts, until the signal. */
export async function attach(path: string, options: AttachOptions): Promise<AttachSummary> {
  const summary = { logons: 0, received: 0, included: 0, notIncluded: {}, unfinished: 0, costUnits: 0 };
  do {
    const session = await logOnWithRetry(path, options);
    if (!session) break;
    summary.logons++;
    options.inform(
      `Logged on to ${path} (process ${session.peer.pid}), with ${session.workers.length} workers`,
    );
    try {
      await schedule(session, path, options, summary);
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
      return await logOn(path, { ...options.logon, signal });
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
  summary: AttachSummary,
): Promise<void> {
  const finished = (_offset: number, reason: number, costUnits: number): void => {
    summary.received++;
    summary.costUnits += costUnits;
    if (reason === 0) summary.included++;
    else summary.notIncluded[reasonName(reason)] = (summary.notIncluded[reasonName(reason)] ?? 0) + 1;
  };
  // A validator does not wait for a scheduler, so a full buffer must not keep the ring from being read.
  const pack = new Pack(session, { ...options.pack, whenFull: "evict", observer: { finished } });
  const socket = identify(path);
  const watchSilence = silenceWatcher(session, options);
  let isGone = false;
  while (!isGone && !options.signal.aborted) {
    runFor(YIELD_MS, session, pack, () => false);
    await setImmediate();
    watchSilence();
    // A validator in another PID namespace, or one that restarts in place, shows only by its new socket.
    isGone = session.peer.hasEnded() || (identify(path) ?? socket) !== socket;
  }
  if (isGone) options.inform("The validator has ended");
  pack.stop();
  pack.step();
  if (!isGone) runFor(SHUTDOWN_MS, session, pack, () => pack.idle);
  summary.received += pack.buffered;
  summary.unfinished += pack.buffered;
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

/**
 * A validator does not tell a scheduler that it has been replaced. Logging on again would replace the other in turn.
 */
function silenceWatcher({ bell }: AttachedSession, { inform }: AttachOptions): () => void {
  let heard = bell.read();
  let warnAtMs = performance.now() + SILENCE_MS;
  return () => {
    if (bell.read() !== heard) {
      heard = bell.read();
      warnAtMs = performance.now() + SILENCE_MS;
    } else if (performance.now() >= warnAtMs) {
      warnAtMs = Infinity;
      inform(
        `The validator has sent nothing for ${SILENCE_MS / 1000} s. If it has turned to another scheduler, start this one again.`,
      );
    }
  };
}
