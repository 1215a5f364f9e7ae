// What sibling packages may import. Users see only index.ts.

export { isAddress, writeBase58 } from "./addresses/base58.js";
export { KEY_SIZE, sameKey } from "./addresses/keys.js";
export { classifyKey } from "./addresses/known-programs.js";
export { Address } from "./addresses/well-known.js";
export { Allocator } from "./arena/allocator.js";
export { Arena } from "./arena/arena.js";
export { ArenaLayout } from "./arena/layout.js";
export * from "./errors/arguments.js";
export {
  codedError,
  describeValue,
  type ErrorCode,
  rangeError,
  requireWholeNumber,
  typeError,
  withCode,
} from "./errors/error-code.js";
export { errorOfReason, reasonOfError } from "./errors/transaction-error.js";
export { MAINNET_ENTRY_BYTES, requireLimits } from "./fees/block-limits.js";
export * from "./fees/chain-parameters.js";
export { LAMPORTS_PER_SIGNATURE, MAX_COMPUTE_UNIT_LIMIT } from "./fees/cost.js";
export { logOnGuarded } from "./handshake/client.js";
export { linux } from "./handshake/linux.js";
export {
  type CheckFormat,
  MappedEnds,
  type Request,
  type RequestRings,
  type ValidatorSession,
} from "./handshake/mapped-session.js";
export { type LogonListener, listenForSchedulers } from "./handshake/server.js";
export { checkSocketPath } from "./handshake/unix-socket.js";
export * from "./index.js";
export { Message } from "./messages/message.js";
export { Doorbell, sleepSync } from "./rings/doorbell.js";
export { formatRing, type RingKind, ringBytes } from "./rings/layout.js";
export { TranslatingConsumer } from "./rings/translating-consumer.js";
export { DEFAULT_ARENA_BYTES, MAX_WORKERS } from "./session/create.js";
export * from "./transaction/compile.js";
export * from "./transaction/encoder.js";
export * from "./transaction/instructions.js";
export * from "./transaction/little-endian.js";
export * from "./transaction/lookups.js";
export * from "./transaction/status-meta.js";
export * from "./transaction/wire-limits.js";
