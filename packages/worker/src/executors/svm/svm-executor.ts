import {
  Address,
  attributeFailure,
  classifyKey,
  decodeBase58,
  encodeBase58,
  KnownProgram,
  sameKey,
  type TransactionError,
} from "#bindings";
import type { ExecutionOutput } from "../../control/commit-log.js";
import type { BatchExecutor, WorkerContext } from "../../execution/executor.js";
import type { LoadedTransaction } from "../../execution/loaded-transaction.js";
import type { Row, WorkingSet } from "../../execution/working-set.js";
import { type Failed, litesvm, loadedBytesOf, type Metadata, type Simulated } from "../../litesvm/binding.js";
import { errorOf } from "../../litesvm/errors.js";
import { TransactionCopy } from "../../litesvm/transaction-copy.js";
import { SvmAccountCache } from "./account-cache.js";
import { LoadedSize, UNKNOWN_SIZE } from "./loaded-size.js";
import { callsNativeLoader, programLoadError, runWithStandIns } from "./program-calls.js";
import { ReadBack } from "./read-back.js";
import { collectStatusMeta, readBalances } from "./status-meta.js";
import { allowsFastPath, onlyTransfers, tryTransfers } from "./transfers.js";

const RECENT_BLOCKHASHES = decodeBase58(Address.RECENT_BLOCKHASHES_SYSVAR);

// Flags for the accounts of a transaction that change how it is run.
const SYSTEM = 1;
/** It may deploy, upgrade or otherwise write a program. */
const LOADER = 2;
/** It may advance or initialise a nonce, since those instructions take the RecentBlockhashes sysvar. */
const NONCE = 4;

/** One LiteSVM, with what tracks its accounts. */
class SvmInstance {
  readonly cache: SvmAccountCache;
  readonly readBack: ReadBack;
  readonly loadedSize: LoadedSize;
  private sigverify = false;

  constructor(context: WorkerContext) {
    this.cache = new SvmAccountCache(context);
    this.readBack = new ReadBack(this.cache);
    this.loadedSize = new LoadedSize(this.cache, this.readBack);
  }

  /** LiteSVM aborts if it has to store a program that does not load, and a simulation stores nothing. */
  send(bytes: Uint8Array, sigverify: boolean, simulate: boolean): Metadata | Simulated | Failed {
    const { svm } = this.cache;
    if (sigverify !== this.sigverify) svm.setSigverify(sigverify);
    this.sigverify = sigverify;
    return simulate ? svm.simulateVersionedTransaction(bytes) : svm.sendVersionedTransaction(bytes);
  }
}

/** Executes in LiteSVM or, for plain transfers, directly on the working set. */
export class SvmExecutor implements BatchExecutor {
  readonly inclusionRules = true;
  readonly checksSignatures = true;
  /** Made by the first `startBatch`. */
  private instance!: SvmInstance;
  /** The batch has given LiteSVM a transaction. */
  private isInUse = false;
  private readonly wire = new TransactionCopy();

  constructor(
    private readonly context: WorkerContext,
    private readonly fastPath: boolean,
  ) {}

  startBatch(): void {
    if (!this.instance?.cache.isUsable) this.instance = new SvmInstance(this.context);
  }

  execute(transaction: LoadedTransaction, accounts: WorkingSet): void {
    const { cache, readBack } = this.instance;
    const { wantsLogs } = transaction;
    const { genesis } = this.context.bank;
    const isTransfer = this.fastPath && allowsFastPath(genesis) && onlyTransfers(transaction);
    if (isTransfer && !transaction.verify(this.context.verifier)) return;
    if (this.isInUse && (isTransfer || wantsLogs)) readBack.readAccountsOf(transaction, accounts);
    const before = wantsLogs ? readBalances(transaction, accounts, this.context) : undefined;
    const isDone = isTransfer && tryTransfers(transaction, accounts, cache, genesis);
    const metadata = isDone ? undefined : this.send(transaction, accounts);
    if (before === undefined || transaction.details === undefined) return;
    readBack.readAccountsOf(transaction, accounts);
    const balances = [before, readBalances(transaction, accounts, this.context)];
    transaction.details.statusMeta = collectStatusMeta(transaction, accounts, cache, balances, metadata);
  }

  refresh(row: Row, accounts: WorkingSet): void {
    if (this.isInUse) this.instance.readBack.read(row, accounts);
  }

  endBatch(accounts: WorkingSet): void {
    if (!this.isInUse) return;
    const { cache, readBack, loadedSize } = this.instance;
    readBack.readAll(accounts);
    cache.resetPrepared(accounts);
    loadedSize.endBatch(accounts);
    this.isInUse = false;
  }

  discard(accounts: WorkingSet): void {
    this.instance?.cache.discard(accounts);
  }

  /** Returns undefined if a signature is invalid, or its programs did not load. */
  private send(transaction: LoadedTransaction, accounts: WorkingSet): Metadata | undefined {
    const { view } = transaction;
    const { instance } = this;
    const { cache, readBack } = instance;
    const { bank, verifier } = this.context;
    const traits = classify(transaction, accounts);
    if ((traits & NONCE || !verifier?.allowsLiteSvm) && !transaction.verify(verifier)) return undefined;
    this.isInUse = true;
    if (traits & LOADER) readBack.readAll(accounts);
    cache.prepare(transaction, accounts);
    let loadedBytes = traits & LOADER ? UNKNOWN_SIZE : instance.loadedSize.of(transaction, accounts);

    // LiteSVM derives nonces from the blockhash in the message, where Agave uses the bank's latest.
    // No program can see that field, and the signatures have been checked, so the copy carries the bank's.
    const bytes = this.wire.copy(view, traits & NONCE ? bank.blockhashes.latest : undefined);
    const result = instance.send(bytes, transaction.isUnverified, (traits & LOADER) !== 0);
    const failed = result instanceof litesvm.FailedTransactionMetadata;
    const err = failed ? errorOf(result) : null;
    // Only a transaction that got as far as its instructions is sure to have been verified and loaded in full.
    if (err === null || (typeof err === "object" && "InstructionError" in err))
      transaction.isUnverified = false;
    else if (transaction.verify(verifier)) loadedBytes = UNKNOWN_SIZE;
    else return undefined;

    const metadata = failed || traits & LOADER ? (result as Simulated).meta() : (result as Metadata);
    if (loadedBytes === UNKNOWN_SIZE) loadedBytes = loadedBytesOf(metadata);
    transaction.setUsage(Number(metadata.computeUnitsConsumed()), loadedBytes);

    // After a failure LiteSVM may or may not have taken the fee.
    if (failed) cache.invalidate(transaction.rows[0], accounts);
    else if (traits & LOADER) {
      readBack.readSimulated(transaction, accounts, result as Simulated);
      cache.resetPrepared(accounts);
    } else readBack.noteWrites(transaction, accounts, (traits & SYSTEM) !== 0);

    if (failed || transaction.wantsLogs) transaction.details = describe(transaction, err, metadata);
    const isProgramFault =
      err === "InvalidProgramForExecution" ||
      (failed &&
        err !== "MaxLoadedAccountsDataSizeExceeded" &&
        bank.rules.checksProgramOwners &&
        callsNativeLoader(view));
    return isProgramFault ? this.failAsAgave(transaction, bytes) : metadata;
  }

  /** Replaces the outcome of a transaction that calls something which is not a program. */
  private failAsAgave(transaction: LoadedTransaction, bytes: Uint8Array): Metadata | undefined {
    const { view } = transaction;
    const { instance } = this;
    const { svm } = instance.cache;
    const loadError = programLoadError(svm, view, this.context.bank.rules.checksProgramOwners);
    let metadata: Metadata | undefined;
    if (loadError === null) {
      const { result, logsOfCall } = runWithStandIns(
        svm,
        view,
        () => instance.send(bytes, false, true) as Failed,
      );
      const err = errorOf(result);
      metadata = result.meta();
      const failedAt = typeof err === "object" && "InstructionError" in err ? err.InstructionError[0] : -1;
      transaction.setUsage(Number(metadata.computeUnitsConsumed()), loadedBytesOf(metadata));
      transaction.details = describe(transaction, err, metadata, failedAt < 0 ? [] : logsOfCall(failedAt));
    } else {
      transaction.setUsage(0, transaction.loadedBytes);
      transaction.details = {
        err: loadError,
        failure: null,
        computeUnits: 0,
        ...(transaction.wantsLogs && { logs: [] }),
      };
    }
    return metadata;
  }
}

function classify({ view, rows }: LoadedTransaction, accounts: WorkingSet): number {
  let traits = 0;
  for (let key = 0; key < view.keyCount; key++) {
    if (view.isWritable(key)) {
      if (accounts.isExecutable(rows[key])) traits |= LOADER;
      continue;
    }
    const [bytes, offset] = [view.keyBytes(key), view.keyOffset(key)];
    const kind = classifyKey(bytes, offset);
    if (kind === KnownProgram.SYSTEM) traits |= SYSTEM;
    else if (kind === KnownProgram.UPGRADEABLE_LOADER || kind === KnownProgram.LOADER) traits |= LOADER;
    else if (kind === KnownProgram.RESERVED && sameKey(bytes, offset, RECENT_BLOCKHASHES, 0)) traits |= NONCE;
  }
  return traits;
}

function describe(
  transaction: LoadedTransaction,
  err: TransactionError | null,
  metadata: Metadata,
  laterLogs?: string[],
): ExecutionOutput {
  const logs = metadata.logs();
  if (laterLogs) logs.push(...laterLogs);
  const details: ExecutionOutput = { err, failure: null, computeUnits: transaction.computeUnits };
  if (err !== null) {
    const innerInstructions = metadata.innerInstructions().map((calls, index) => ({
      index,
      instructions: calls.map((call) => ({
        programIdIndex: call.instruction().programIdIndex(),
        stackHeight: call.stackHeight(),
      })),
    }));
    details.failure = attributeFailure({ ...transaction.evidence(), err, logs, innerInstructions });
  }
  if (!transaction.wantsLogs) return details;
  details.logs = logs;
  const returned = metadata.returnData();
  const data = returned.data();
  if (data.length > 0)
    details.returnData = { programAddress: encodeBase58(returned.programId()), data: new Uint8Array(data) };
  return details;
}
