import { once } from "node:events";
import { chmodSync, closeSync, lstatSync, unlinkSync } from "node:fs";
import { createServer, type Socket } from "node:net";
import { codedError } from "../errors/error-code.js";
import { linux } from "./linux.js";
import { Answer, encodeRefusal, LOGON_BYTES } from "./logon.js";
import { createMappedSession, type ValidatorSession } from "./mapped-session.js";
import { readLogon } from "./releases.js";
import { checkSocketPath, connectTo, PeerProcess, send } from "./unix-socket.js";

const LOGON_TIMEOUT_MS = 1000;
const OWNER_ONLY = 0o600;

export interface LogonHandlers {
  /** A scheduler has logged on and received its memory. The handler must close the session. */
  accepted(session: ValidatorSession): void;
  refused(reason: string): void;
}

export interface LogonListener {
  /** Stops listening and removes the socket. Sessions already accepted go on. */
  close(): void;
}

/** Serves the validator's side of the handshake, for processes of the same user. Linux only. */
export async function listenForSchedulers(path: string, handlers: LogonHandlers): Promise<LogonListener> {
  linux();
  checkSocketPath(path);
  removeStaleSocket(path);
  const unanswered = new Set<Socket>();
  const server = createServer((socket) => {
    unanswered.add(socket);
    socket.on("close", () => unanswered.delete(socket));
    serveLogon(socket, handlers);
  });
  // Node takes a path that looks like a number for a TCP port.
  server.listen({ path: path.includes("/") ? path : `./${path}` });
  await once(server, "listening");
  chmodSync(path, OWNER_ONLY);
  server.on("error", (error) => handlers.refused(error.message));
  return {
    close() {
      server.close();
      for (const socket of unanswered) socket.destroy();
    },
  };
}

/** A process that was killed leaves its socket behind. Anything else at the path is not ours to remove. */
function removeStaleSocket(path: string): void {
  const existing = lstatSync(path, { throwIfNoEntry: false });
  if (!existing) return;
  if (!existing.isSocket())
    throw codedError(
      "ERR_LISTEN_FAILED",
      `${path} exists and is not a socket; remove it or choose another path`,
    );
  try {
    closeSync(connectTo(path));
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "ECONNREFUSED") throw error;
    unlinkSync(path);
    return;
  }
  throw codedError("ERR_LISTEN_FAILED", `another process listens on ${path}; stop it or choose another path`);
}

function serveLogon(socket: Socket, handlers: LogonHandlers): void {
  const chunks: Buffer[] = [];
  const refuse = (reason: string): void => {
    socket.end(encodeRefusal(reason), () => socket.destroy());
    handlers.refused(reason);
  };
  const stopReading = (): void => {
    clearTimeout(timer);
    socket.removeAllListeners("data");
  };
  // If our own thread stalled, let the event loop deliver data that arrived in time before reporting a timeout.
  const timer = setTimeout(() => {
    setImmediate(() => {
      if (socket.listenerCount("data") === 0) return;
      stopReading();
      refuse(`no logon of ${LOGON_BYTES} bytes came within ${LOGON_TIMEOUT_MS} ms`);
    });
  }, LOGON_TIMEOUT_MS);
  socket.on("error", () => socket.destroy());
  socket.on("close", stopReading);
  socket.on("data", (chunk: Buffer) => {
    chunks.push(chunk);
    if (socket.bytesRead < LOGON_BYTES) return;
    stopReading();
    let session: ValidatorSession;
    try {
      session = accept(socket, Buffer.concat(chunks));
    } catch (error) {
      refuse((error as Error).message);
      return;
    }
    socket.destroy();
    handlers.accepted(session);
  });
}

function accept(socket: Socket, bytes: Buffer): ValidatorSession {
  // Node has no public API for a connection's descriptor.
  const { fd } = (socket as Socket & { _handle: { fd: number } })._handle;
  const peer = new PeerProcess(fd);
  // The file's mode is not enough: another user could connect between `bind` and `chmod`.
  if (peer.uid !== process.geteuid?.())
    throw codedError("ERR_LOGON_REFUSED", `user ${peer.uid} does not own this socket`);
  const { release, logon } = readLogon(bytes);
  return createMappedSession(release, logon, peer, (descriptors) =>
    send(fd, Uint8Array.of(Answer.ACCEPTED), descriptors),
  );
}
