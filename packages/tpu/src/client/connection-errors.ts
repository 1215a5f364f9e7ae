// Maps QUIC close codes and socket errors to an error kind and a message.
import type { ConnectionError } from "../quic/addon.js";
import type { ConnectionDriver } from "../quic/connection-driver.js";
import { CloseCode } from "../quic/protocol.js";
import type { ConnectionErrorKind } from "../tpu-error.js";

/** The message is printed after "the leader at ADDRESS". */
export type ConnectionFailure = readonly [kind: ConnectionErrorKind, message: string];

export const HANDSHAKE_TIMEOUT: ConnectionFailure = [
  "handshakeTimeout",
  "did not answer: it is down, UDP is blocked on the way, or it is limiting new connections from this address",
];

export const STREAM_STOPPED: ConnectionFailure = [
  "streamStopped",
  "gave up waiting for the rest of a transaction",
];

const BY_CLOSE_CODE: Record<number, ConnectionFailure> = {
  [CloseCode.dropped]: ["evicted", "closed the connection to make room for others"],
  [CloseCode.disallowed]: [
    "disallowed",
    "does not admit this sender: it takes only staked identities, or this address has connected too often",
  ],
  [CloseCode.too_many]: ["tooManyConnections", "has too many connections from this sender; close some"],
  [CloseCode.invalid_stream]: ["invalidStream", "refused a transaction, most likely as too long"],
};

/** A TLS alert travels as 256 plus its number (RFC 9001, section 4.8). */
const TLS_BASE = 0x100;
const NO_APPLICATION_PROTOCOL = TLS_BASE + 120;
/** bad_certificate to certificate_unknown, unknown_ca, certificate_required. */
const CERTIFICATE_ALERTS = new Set([42, 43, 44, 45, 46, 48, 116].map((alert) => TLS_BASE + alert));
const CONNECTION_REFUSED = 2;

export function failureOfDriver({ connection, fault }: ConnectionDriver): ConnectionFailure {
  if (connection.isTimedOut()) return ["idleTimeout", "stopped answering"];
  if (fault === "UnknownVersion") return ["notATpu", "does not speak QUIC version 1"];
  const error = connection.peerError() ?? connection.localError();
  return error
    ? failureOfCode(error)
    : ["transport", "no longer knows the connection; it may have restarted"];
}

export function failureOfCode({
  isApp,
  errorCode,
}: Pick<ConnectionError, "isApp" | "errorCode">): ConnectionFailure {
  if (isApp || errorCode === 0)
    return BY_CLOSE_CODE[errorCode] ?? ["closedByLeader", "closed the connection"];
  if (errorCode === CONNECTION_REFUSED) return ["disallowed", "refused the connection; it may be full"];
  if (errorCode === NO_APPLICATION_PROTOCOL) {
    return ["notATpu", "speaks QUIC but is not a TPU port; use the node's tpuQuic address"];
  }
  if (CERTIFICATE_ALERTS.has(errorCode)) {
    return ["tls", "and this client did not accept each other's certificates, as Solana nodes do"];
  }
  if (errorCode >= TLS_BASE && errorCode < 2 * TLS_BASE) {
    return ["tls", "could not agree on encryption; a TPU port uses TLS 1.3 with an Ed25519 key"];
  }
  return ["transport", "and this client disagreed about the rules of QUIC, and the connection was given up"];
}

export function failureOfSocket({ code, message }: NodeJS.ErrnoException): ConnectionFailure {
  if (code === "ECONNREFUSED") return ["unreachable", "has nothing listening on that port"];
  if (code === "EADDRNOTAVAIL") return ["unreachable", "cannot be sent to from the local address given"];
  return ["unreachable", `cannot be reached from here (${message})`];
}
