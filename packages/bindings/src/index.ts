/**
 * The data formats that a scheduler ("pack") and its workers share: Agave's scheduler bindings, and transactions.
 *
 * A session is one {@link Arena}, which holds transaction bytes, and a set of rings, which carry offsets into it.
 * {@link createSession} makes one for threads, and each thread opens its end with {@link joinAsHost},
 * {@link joinAsPack} or {@link joinAsWorker}; {@link logOn} gets one from a validator. The host sends pack
 * {@link TpuToPack} and {@link Progress} messages. Pack sends {@link PackToWorker} batches, and workers reply with
 * {@link WorkerToPack}.
 *
 * {@link TransactionView} parses wire bytes in place, {@link TransactionCost} computes fee and cost from a view,
 * {@link Reason} says why a transaction was not included, and {@link findFailure} finds the program that made one fail.
 *
 * @module ringpack/bindings
 */

// Our declarations use Node's types, which a user's compiler may not load by default.
/// <reference types="node" preserve="true" />

export type { Account } from "./addresses/account.js";
export { decodeBase58, encodeBase58 } from "./addresses/base58.js";
export { KnownProgram } from "./addresses/known-programs.js";
export type { Allocator } from "./arena/allocator.js";
export type { Arena } from "./arena/arena.js";
export { CorruptMemoryError } from "./errors/corrupt-memory-error.js";
export { Reason, type ReasonName, reasonName } from "./errors/reason.js";
export type { InstructionError, TransactionError } from "./errors/transaction-error.js";
export { attributeFailure, type Failure, type FailureEvidence } from "./failures/failure.js";
export { findFailure, isProgramError } from "./failures/rpc-failure.js";
export { type BlockLimits, MAINNET_LIMITS } from "./fees/block-limits.js";
export { TransactionCost } from "./fees/cost.js";
export { type LogonOptions, logOn } from "./handshake/client.js";
export { LogonRefusedError } from "./handshake/logon.js";
export type { AttachedSession } from "./handshake/mapped-session.js";
export { PackToCheckWorker, PackToWorker, TransactionRegion, WorkerToPack } from "./messages/batches.js";
export {
  CheckFlags,
  ExecutionFlags,
  FeePayerBalanceFlags,
  LeaderState,
  MAX_CHECKS_PER_MESSAGE,
  MAX_TRANSACTIONS_PER_MESSAGE,
  ParsingFlags,
  ProcessedCode,
  ResolveFlags,
  SchedulingDetailsFlags,
  StatusCheckFlags,
  TpuFlags,
} from "./messages/constants.js";
export { Progress } from "./messages/progress.js";
export { CheckResponse, ExecutionResponse } from "./messages/responses.js";
export { TpuToPack } from "./messages/tpu-to-pack.js";
export { createRing, openConsumer, openProducer, type RingMemory } from "./rings/ring.js";
export type { Consumer, Producer } from "./rings/ring-end.js";
export { createSession, type SessionMemory, type SessionOptions } from "./session/create.js";
export {
  type HostSession,
  joinAsHost,
  joinAsPack,
  joinAsWorker,
  type PackSession,
  type WorkerSession,
} from "./session/join.js";
export { TransactionView } from "./transaction/view.js";
