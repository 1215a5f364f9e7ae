// The bytes of `agave-scheduler-handshake` 7: a logon of 1024 bytes, answered with descriptors or with a refusal.
import { ARENA_VERSION } from "../arena/layout.js";
import type { ErrorCode } from "../errors/error-code.js";
import { getU64, setU64 } from "../messages/message.js";
import { RING_VERSION } from "../rings/layout.js";
import { MAX_WORKERS } from "../session/create.js";

export const LOGON_BYTES = 1024;
/** The first byte of the answer. */
export const Answer = { ACCEPTED: 1, REFUSED: 2 } as const;

/** The logon starts with these, and both sides must agree on all four. */
const VERSIONS = [
  ["handshake", 7],
  ["scheduler-bindings", 6],
  ["shaq", RING_VERSION],
  ["rts-alloc", ARENA_VERSION],
] as const;

/** What a scheduler asks of the validator. Capacities count messages. */
export interface Logon {
  readonly workers: number;
  readonly checkWorkers: number;
  readonly arenaBytes: number;
  readonly allocatorHandles: number;
  readonly tpuToPackCapacity: number;
  readonly progressCapacity: number;
  readonly packToWorkerCapacity: number;
  readonly workerToPackCapacity: number;
  readonly packToCheckCapacity: number;
  readonly checkToPackCapacity: number;
}

const MAX_CAPACITY = 2 ** 24;
/** The u64 fields after the versions, in order, each with its largest accepted value. Unused flags come last. */
const FIELDS: readonly (readonly [keyof Logon, number])[] = [
  ["workers", MAX_WORKERS],
  ["checkWorkers", MAX_WORKERS],
  ["arenaBytes", Number.MAX_SAFE_INTEGER],
  ["allocatorHandles", 128],
  ["tpuToPackCapacity", MAX_CAPACITY],
  ["progressCapacity", MAX_CAPACITY],
  ["packToWorkerCapacity", MAX_CAPACITY],
  ["workerToPackCapacity", MAX_CAPACITY],
  ["packToCheckCapacity", MAX_CAPACITY],
  ["checkToPackCapacity", MAX_CAPACITY],
];

/** The two sides of the handshake are incompatible. Retrying will not help. */
export class LogonRefusedError extends Error {
  override readonly name = "LogonRefusedError";
  readonly code: ErrorCode = "ERR_LOGON_REFUSED";
}

function describeVersions(values: readonly number[]): string {
  return VERSIONS.map(([name], index) => `${name}=${values[index]}`).join(", ");
}

/** Our versions, written as Agave writes its own. */
export const OUR_VERSIONS = describeVersions(VERSIONS.map(([, version]) => version));

export function encodeLogon(logon: Logon): Uint8Array {
  const view = new DataView(new ArrayBuffer(LOGON_BYTES));
  const values = [...VERSIONS.map(([, version]) => version), ...FIELDS.map(([field]) => logon[field])];
  for (const [index, value] of values.entries()) setU64(view, 8 * index, value);
  return new Uint8Array(view.buffer);
}

/** Throws a `LogonRefusedError` whose message is the refusal to send. */
export function decodeLogon(bytes: Uint8Array): Logon {
  const view = new DataView(bytes.buffer, bytes.byteOffset, LOGON_BYTES);
  const theirs = describeVersions(VERSIONS.map((_, index) => getU64(view, 8 * index)));
  if (theirs !== OUR_VERSIONS)
    throw new LogonRefusedError(`Version; server=(${OUR_VERSIONS}); client=(${theirs})`);
  const logon = {} as Record<keyof Logon, number>;
  for (const [index, [field, max]] of FIELDS.entries()) {
    const value = getU64(view, 8 * (VERSIONS.length + index));
    if (value < 1 || value > max)
      throw new LogonRefusedError(`${field} must be from 1 to ${max}, not ${value}`);
    logon[field] = value;
  }
  return logon;
}

export function encodeRefusal(reason: string): Uint8Array {
  const text = Buffer.from(reason).subarray(0, 255);
  return Uint8Array.of(Answer.REFUSED, text.length, ...text);
}
