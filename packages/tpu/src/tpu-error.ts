import type { ErrorCode } from "#bindings";

/** Why a connection to a leader could not be made, or ended. */
export type ConnectionErrorKind =
  | "invalidAddress"
  | "unreachable"
  | "handshakeTimeout"
  | "idleTimeout"
  | "notATpu"
  | "tls"
  | "transport"
  | "closedByLeader"
  | "evicted"
  | "disallowed"
  | "tooManyConnections"
  | "invalidStream"
  | "streamStopped";

/** What a {@link TpuError} is about. */
export type TpuErrorKind = ConnectionErrorKind | "quicUnavailable" | "listen" | "rpc" | "noLeader" | "closed";

/** Every other kind is ERR_CONNECTION_FAILED. */
const CODES: Partial<Record<TpuErrorKind, ErrorCode>> = {
  quicUnavailable: "ERR_UNSUPPORTED",
  listen: "ERR_LISTEN_FAILED",
  rpc: "ERR_RPC_FAILED",
  closed: "ERR_CLOSED",
};

/**
 * A network failure. Programs should test `code`, or the more specific `kind`, and not the message.
 *
 * @example
 * try {
 *   await client.send(wireBytes);
 * } catch (error) {
 *   if (!(error instanceof TpuError && error.kind === "noLeader")) throw error;
 *   console.error("no leader could be reached");
 * }
 */
export class TpuError extends Error {
  override readonly name = "TpuError";
  /** What failed. */
  readonly kind: TpuErrorKind;
  /** The general class of the failure, such as `ERR_CONNECTION_FAILED`. */
  readonly code: ErrorCode;

  constructor(kind: TpuErrorKind, message: string, options?: ErrorOptions) {
    super(message, options);
    this.kind = kind;
    this.code = CODES[kind] ?? "ERR_CONNECTION_FAILED";
  }
}
