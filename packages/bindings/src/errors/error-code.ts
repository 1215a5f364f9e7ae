/**
 * The `code` of an error that Ringpack throws. Codes are stable and messages are not, so programs should test the
 * code. A failed system call keeps the system's code, such as "ENOENT".
 */
export type ErrorCode =
  /** An argument or option has the wrong type or value. */
  | "ERR_INVALID_ARGUMENT"
  /** A file, a flag or a saved reply is malformed or cannot be read. */
  | "ERR_INVALID_INPUT"
  /** The call is not allowed in the object's current state. */
  | "ERR_INVALID_STATE"
  /** The object was closed before or during the call. */
  | "ERR_CLOSED"
  /** A fixed-size resource is full: the arena, the account store or a table. */
  | "ERR_CAPACITY_EXCEEDED"
  /** The platform, or a missing optional package, rules the feature out. */
  | "ERR_UNSUPPORTED"
  /** An output file cannot be written. */
  | "ERR_WRITE_FAILED"
  /** A port or a socket path cannot be bound. */
  | "ERR_LISTEN_FAILED"
  /** No leader could be reached, or the connection to one ended. */
  | "ERR_CONNECTION_FAILED"
  /** An RPC node did not answer, or answered with an error or with malformed data. */
  | "ERR_RPC_FAILED"
  /** One side of the external scheduler handshake rejected the other. */
  | "ERR_LOGON_REFUSED"
  /** The other end of a ring or an arena broke the protocol. */
  | "ERR_CORRUPT_MEMORY"
  /** A scheduling policy threw, or broke the rules of `Policy`. */
  | "ERR_POLICY_FAILED"
  /** A user's executor module is malformed, or broke the rules of `Executor`. */
  | "ERR_EXECUTOR_FAILED"
  /** A plugin is malformed, or threw. */
  | "ERR_PLUGIN_FAILED"
  /** A worker thread died, stalled or was restarted. */
  | "ERR_WORKER_FAILED"
  /** A replayed block or ledger was not accepted. */
  | "ERR_REPLAY_FAILED"
  /** One of Ringpack's own invariants does not hold: a bug. */
  | "ERR_INTERNAL";

/** Sets `code` on an error of a built-in class. Our own error classes declare `readonly code: ErrorCode` instead. */
export function withCode<E extends Error>(code: ErrorCode, error: E): E & { code: ErrorCode } {
  return Object.assign(error, { code });
}

/** A plain `Error` with a code. */
export function codedError(code: ErrorCode, message: string, options?: ErrorOptions): Error {
  return withCode(code, new Error(message, options));
}

/** A `TypeError` with a code, by default that of a bad argument. */
export function typeError(message: string, code: ErrorCode = "ERR_INVALID_ARGUMENT"): TypeError {
  return withCode(code, new TypeError(message));
}

/** A `RangeError` with a code, by default that of a bad argument. */
export function rangeError(message: string, code: ErrorCode = "ERR_INVALID_ARGUMENT"): RangeError {
  return withCode(code, new RangeError(message));
}

const MAX_DESCRIBED = 80;

/** A value as an error shows it, so that its type is plain: "2" is not 2. An object's contents may be secret. */
export function describeValue(value: unknown): string {
  if (typeof value === "string")
    return JSON.stringify(value.length > MAX_DESCRIBED ? `${value.slice(0, MAX_DESCRIBED)}...` : value);
  if (typeof value === "function") return "a function";
  if (typeof value !== "object" || value === null) return String(value);
  if (Array.isArray(value)) return `an array of ${value.length}`;
  const type = value.constructor?.name ?? "Object";
  if (type === "Promise") return "a promise (await it)";
  return type === "Object" ? "a plain object" : `an object of class ${type}`;
}

/** Throws unless the argument `name` is a whole number from `min` to `max`. */
export function requireWholeNumber(name: string, value: number, min: number, max: number): void {
  if (Number.isInteger(value) && value >= min && value <= max) return;
  throw rangeError(`${name} must be a whole number from ${min} to ${max}, not ${describeValue(value)}`);
}
