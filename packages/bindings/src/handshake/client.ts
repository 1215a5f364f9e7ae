import { closeSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { warnOfUnknownOptions } from "../errors/arguments.js";
import { Answer, encodeLogon, type Logon, LogonRefusedError } from "./logon.js";
import { type AttachedSession, joinMappedSession, type Release } from "./mapped-session.js";
import { guardProgressRing } from "./progress-guard.js";
import { handshakeInRefusal, nameOf, OUR_VERSIONS, RELEASES, releaseOf } from "./releases.js";
import { connectTo, PeerProcess, receive, send } from "./unix-socket.js";

const POLL_MS = 2;
/** Its place among the files that a validator sends. */
const PROGRESS_FILE = 2;

const DEFAULT_LOGON: Logon = {
  workers: 4,
  checkWorkers: 2,
  arenaBytes: 2 ** 30,
  allocatorHandles: 1,
  tpuToPackCapacity: 65_536,
  progressCapacity: 1024,
  packToWorkerCapacity: 128,
  workerToPackCapacity: 256,
  packToCheckCapacity: 256,
  checkToPackCapacity: 512,
};

/** What {@link logOn} asks of the validator. Every field is optional. Capacities count messages. */
export interface LogonOptions extends Partial<Logon> {
  /** How long the validator may take to answer; 10 seconds by default. */
  readonly timeoutMs?: number;
  /** Aborts the logon. */
  readonly signal?: AbortSignal;
}

/**
 * Logs on to a validator's scheduler socket, and maps the memory that it hands over. Linux only. The session
 * has the same messages for Agave 4.1 to 4.4, though before 4.4 a check cannot ask for scheduling details. Throws a
 * `LogonRefusedError` if the validator rejects the logon, and an error with a system `code` if it cannot be reached.
 *
 * @example
 * const session = await logOn("ledger/scheduler_bindings.ipc", { workers: 8 });
 * const pack = new Pack(session);
 */
export function logOn(path: string, options: LogonOptions = {}): Promise<AttachedSession> {
  warnOfUnknownOptions("logOn", options, [
    "workers",
    "checkWorkers",
    "arenaBytes",
    "allocatorHandles",
    "tpuToPackCapacity",
    "progressCapacity",
    "packToWorkerCapacity",
    "workerToPackCapacity",
    "packToCheckCapacity",
    "checkToPackCapacity",
    "timeoutMs",
    "signal",
  ]);
  return openSession(path, options, false);
}

/** Like `logOn`, and starts a process that tells the validator when the session is closed or this process ends. */
export function logOnGuarded(path: string, options: LogonOptions): Promise<AttachedSession> {
  return openSession(path, options, true);
}

function guarded(session: AttachedSession, descriptors: readonly number[]): AttachedSession {
  const release = guardProgressRing(descriptors[PROGRESS_FILE]);
  return {
    ...session,
    close() {
      session.close();
      release();
    },
  };
}

/** Tries the newest release, and then the one that the validator names in its refusal. */
async function openSession(path: string, options: LogonOptions, guards: boolean): Promise<AttachedSession> {
  let answer = await tryRelease(RELEASES[0], path, options, guards);
  const handshake = typeof answer === "string" ? handshakeInRefusal(answer) : undefined;
  const release = handshake === undefined ? undefined : releaseOf(handshake);
  if (release && release !== RELEASES[0]) answer = await tryRelease(release, path, options, guards);
  if (typeof answer !== "string") return answer;
  const theirs = handshake === undefined || release ? "" : ` The validator is ${nameOf(handshake)}.`;
  throw new LogonRefusedError(
    `${path} refused the logon: ${answer}\nRingpack speaks ${OUR_VERSIONS}.${theirs}`,
  );
}

/** Resolves with the session, or with the validator's reason for refusing it. */
async function tryRelease(
  release: Release,
  path: string,
  options: LogonOptions,
  guards: boolean,
): Promise<AttachedSession | string> {
  const { timeoutMs = 10_000, signal, ...asked } = options;
  const logon = release.logonFor({ ...DEFAULT_LOGON, ...asked });
  const socket = connectTo(path);
  const descriptors: number[] = [];
  try {
    const peer = new PeerProcess(socket);
    sendLogon(socket, encodeLogon(logon, release.logonFormat));
    const deadline = performance.now() + timeoutMs;
    let answer = Buffer.alloc(0);
    while (!isComplete(answer)) {
      const part = receive(socket);
      if (part) {
        descriptors.push(...part.descriptors);
        if (part.data.length === 0)
          throw connectionError("ECONNRESET", `${path} hung up without answering the logon`);
        answer = Buffer.concat([answer, part.data]);
      } else if (performance.now() < deadline) {
        await sleep(POLL_MS, undefined, { signal });
      } else {
        throw connectionError("ETIMEDOUT", `${path} did not answer the logon within ${timeoutMs} ms`);
      }
    }
    if (answer[0] === Answer.ACCEPTED) {
      const session = joinMappedSession(release, logon, descriptors, peer);
      return guards ? guarded(session, descriptors) : session;
    }
    return answer[0] === Answer.REFUSED
      ? answer.toString("utf8", 2, 2 + answer[1])
      : "its answer is not a validator's";
  } finally {
    for (const descriptor of [socket, ...descriptors]) closeSync(descriptor);
  }
}

function sendLogon(socket: number, logon: Uint8Array): void {
  try {
    send(socket, logon);
  } catch (error) {
    // A validator that closed the connection at once may still have sent its reason.
    if ((error as NodeJS.ErrnoException).code !== "EPIPE") throw error;
  }
}

function isComplete(answer: Buffer): boolean {
  return answer[0] === Answer.REFUSED ? answer.length >= 2 + (answer[1] ?? 0) : answer.length > 0;
}

function connectionError(code: string, message: string): Error {
  return Object.assign(new Error(message), { code });
}
