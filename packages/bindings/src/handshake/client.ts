import { closeSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { Answer, encodeLogon, type Logon, LogonRefusedError, OUR_VERSIONS } from "./logon.js";
import { type AttachedSession, joinMappedSession } from "./mapped-session.js";
import { guardProgressRing } from "./progress-guard.js";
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

export interface LogonOptions extends Partial<Logon> {
  /** How long the validator may take to answer; 10 seconds by default. */
  readonly timeoutMs?: number;
  readonly signal?: AbortSignal;
}

/**
 * Logs on to a validator's scheduler socket, and maps the memory that it hands over. Linux only. Throws a
 * `LogonRefusedError` if the validator rejects the logon, and an error with a system `code` if it cannot be reached.
 *
 * @example
 * const session = await logOn("ledger/scheduler_bindings.ipc", { workers: 8 });
 * const pack = new Pack(session);
 */
export function logOn(path: string, options: LogonOptions = {}): Promise<AttachedSession> {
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

async function openSession(path: string, options: LogonOptions, guards: boolean): Promise<AttachedSession> {
  const { timeoutMs = 10_000, signal, ...asked } = options;
  const logon = { ...DEFAULT_LOGON, ...asked };
  const socket = connectTo(path);
  const descriptors: number[] = [];
  try {
    const peer = new PeerProcess(socket);
    sendLogon(socket, logon);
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
      const session = joinMappedSession(descriptors, logon.workers, peer);
      return guards ? guarded(session, descriptors) : session;
    }
    const reason =
      answer[0] === Answer.REFUSED
        ? answer.toString("utf8", 2, 2 + answer[1])
        : "its answer is not a validator's";
    throw new LogonRefusedError(
      `${path} refused the logon: ${reason}\nRingpack speaks ${OUR_VERSIONS}, as Agave 4.4 does.`,
    );
  } finally {
    for (const descriptor of [socket, ...descriptors]) closeSync(descriptor);
  }
}

function sendLogon(socket: number, logon: Logon): void {
  try {
    send(socket, encodeLogon(logon));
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
