// The bytes of the handshake: a logon of 1024 bytes, answered with descriptors or with a refusal.
import { ARENA_VERSION } from "../arena/layout.js";
import type { ErrorCode } from "../errors/error-code.js";
import { getU64, setU64 } from "../messages/message.js";
import { RING_VERSION } from "../rings/layout.js";
import { MAX_WORKERS } from "../session/create.js";

export const LOGON_BYTES = 1024;
/** The first byte of the answer. */
export const Answer = { ACCEPTED: 1, REFUSED: 2 } as const;

/** What a scheduler asks of the validator. Capacities count messages. */
export interface Logon {
  /** Execution workers; 4 by default. */
  readonly workers: number;
  /** Workers for check requests; 2 by default. */
  readonly checkWorkers: number;
  /** The size of the arena; 1 GiB by default. */
  readonly arenaBytes: number;
  /** Allocator handles for the scheduler's threads; 1 by default. */
  readonly allocatorHandles: number;
  /** 65,536 by default. */
  readonly tpuToPackCapacity: number;
  /** 1,024 by default. */
  readonly progressCapacity: number;
  /** For each worker; 128 by default. */
  readonly packToWorkerCapacity: number;
  /** For each worker; 256 by default. */
  readonly workerToPackCapacity: number;
  /** 256 by default. */
  readonly packToCheckCapacity: number;
  /** 512 by default. */
  readonly checkToPackCapacity: number;
}

const MAX_CAPACITY = 2 ** 24;
/** The largest value that is accepted for each field, in the order of today's logon. */
const LARGEST: Logon = {
  workers: MAX_WORKERS,
  checkWorkers: MAX_WORKERS,
  arenaBytes: Number.MAX_SAFE_INTEGER,
  allocatorHandles: 128,
  tpuToPackCapacity: MAX_CAPACITY,
  progressCapacity: MAX_CAPACITY,
  packToWorkerCapacity: MAX_CAPACITY,
  workerToPackCapacity: MAX_CAPACITY,
  packToCheckCapacity: MAX_CAPACITY,
  checkToPackCapacity: MAX_CAPACITY,
};

/** The u64 values of a logon, in order. Unused flags come last. */
export interface LogonFormat {
  /** Both sides must agree on all of them. The handshake's comes first. */
  readonly versions: readonly (readonly [name: string, version: number])[];
  readonly fields: readonly (keyof Logon)[];
}

/** That of `agave-scheduler-handshake` 7. */
export const LOGON_FORMAT: LogonFormat = {
  versions: [
    ["handshake", 7],
    ["scheduler-bindings", 6],
    ["shaq", RING_VERSION],
    ["rts-alloc", ARENA_VERSION],
  ],
  fields: Object.keys(LARGEST) as (keyof Logon)[],
};

/**
 * The two sides of the handshake are incompatible. Retrying will not help.
 *
 * @example
 * try {
 *   await logOn("ledger/scheduler_bindings.ipc");
 * } catch (error) {
 *   if (!(error instanceof LogonRefusedError)) throw error;
 *   console.error(error.message);
 * }
 */
export class LogonRefusedError extends Error {
  override readonly name = "LogonRefusedError";
  /** `ERR_LOGON_REFUSED`. */
  readonly code: ErrorCode = "ERR_LOGON_REFUSED";
}

/** Versions as Agave writes them; by default the format's own. */
export function describeVersions({ versions }: LogonFormat, view?: DataView): string {
  return versions.map(([name, own], index) => `${name}=${view ? getU64(view, 8 * index) : own}`).join(", ");
}

export function encodeLogon(logon: Logon, { versions, fields } = LOGON_FORMAT): Uint8Array {
  const view = new DataView(new ArrayBuffer(LOGON_BYTES));
  const values = [...versions.map(([, version]) => version), ...fields.map((field) => logon[field])];
  for (const [index, value] of values.entries()) setU64(view, 8 * index, value);
  return new Uint8Array(view.buffer);
}

/** A field that the format lacks is 0. Throws a `LogonRefusedError` whose message is the refusal to send. */
export function decodeLogon(bytes: Uint8Array, format = LOGON_FORMAT): Logon {
  const view = new DataView(bytes.buffer, bytes.byteOffset, LOGON_BYTES);
  const [ours, theirs] = [describeVersions(format), describeVersions(format, view)];
  if (theirs !== ours) throw new LogonRefusedError(`Version; server=(${ours}); client=(${theirs})`);
  const logon = Object.fromEntries(Object.keys(LARGEST).map((field) => [field, 0])) as Record<
    keyof Logon,
    number
  >;
  for (const [index, field] of format.fields.entries()) {
    const value = getU64(view, 8 * (format.versions.length + index));
    if (value < 1 || value > LARGEST[field])
      throw new LogonRefusedError(`${field} must be from 1 to ${LARGEST[field]}, not ${value}`);
    logon[field] = value;
  }
  return logon;
}

export function encodeRefusal(reason: string): Uint8Array {
  const text = Buffer.from(reason).subarray(0, 255);
  return Uint8Array.of(Answer.REFUSED, text.length, ...text);
}
