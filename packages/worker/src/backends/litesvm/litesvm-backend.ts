import { Address, classifyKey, decodeBase58, KEY_SIZE, KnownProgram, sameKey } from "#bindings";
import type { LoadedTransaction } from "../../execution/loaded-transaction.js";
import type { WorkingSet } from "../../execution/working-set.js";
import { type Failed, litesvm, loadedBytesOf, type Metadata, type Simulated } from "../../litesvm/binding.js";
import { errorOf } from "../../litesvm/errors.js";
import { TransactionCopy } from "../../litesvm/transaction-copy.js";
import type { ChainAccounts } from "../../svm/chain-accounts.js";
import { loadedSize, UNKNOWN_SIZE } from "../../svm/loaded-size.js";
import type { Backend, ExecutionResult } from "../backend.js";
import { SvmAccountCache } from "./account-cache.js";
import { LiteSvmResult } from "./litesvm-result.js";
import { callsNativeLoader, programLoadError, runWithStandIns } from "./program-calls.js";
import { ReadBack } from "./read-back.js";

const RECENT_BLOCKHASHES = decodeBase58(Address.RECENT_BLOCKHASHES_SYSVAR);

// Flags for the accounts of a transaction that change how it is run.
const SYSTEM = 1;
/** It may deploy, upgrade or otherwise write a program. */
const LOADER = 2;
/** It may advance or initialise a nonce, since those instructions take the RecentBlockhashes sysvar. */
const NONCE = 4;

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

/** One LiteSVM, with what tracks its accounts. */
class SvmInstance {
  readonly cache: SvmAccountCache;
  readonly readBack: ReadBack;
  private sigverify = false;

  constructor(chain: ChainAccounts) {
    this.cache = new SvmAccountCache(chain);
    this.readBack = new ReadBack(this.cache);
  }

  /** LiteSVM aborts if it has to store a program that does not load, and a simulation stores nothing. */
  send(bytes: Uint8Array, sigverify: boolean, simulate: boolean): Metadata | Simulated | Failed {
    const { svm } = this.cache;
    if (sigverify !== this.sigverify) svm.setSigverify(sigverify);
    this.sigverify = sigverify;
    return simulate ? svm.simulateVersionedTransaction(bytes) : svm.sendVersionedTransaction(bytes);
  }
}

/** Runs any transaction, and so is the last back end. */
export class LiteSvmBackend implements Backend {
  /** Made when a transaction first needs it. */
  private instance: SvmInstance | undefined = undefined;
  /** The batch has copied accounts into it. */
  private isInUse = false;
  private readonly wire = new TransactionCopy();

  /** @param isReference it takes the loaded size from LiteSVM too, which is slow, so that ours is checked against it */
  constructor(private readonly isReference: boolean) {}

  startBatch(): void {
    if (this.instance?.cache.isUsable === false) this.instance = undefined;
  }

  execute(
    transaction: LoadedTransaction,
    accounts: WorkingSet,
    chain: ChainAccounts,
  ): ExecutionResult | undefined {
    const { view } = transaction;
    const { bank, verifier } = chain.context;
    const traits = classify(transaction, accounts);
    if ((traits & NONCE || !verifier?.allowsLiteSvm) && !transaction.verify(verifier)) return undefined;
    if (traits & LOADER) accounts.refreshAll();
    const instance = this.prepare(transaction, accounts, chain);
    const { cache, readBack } = instance;
    let loadedBytes =
      traits & LOADER || this.isReference ? UNKNOWN_SIZE : loadedSize(transaction, accounts, chain);

    // LiteSVM derives nonces from the blockhash in the message, where Agave uses the bank's latest.
    // No program can see that field, and the signatures have been checked, so the copy carries the bank's.
    const bytes = this.wire.copy(view, traits & NONCE ? bank.blockhashes.latest : undefined);
    const sent = instance.send(bytes, transaction.isUnverified, (traits & LOADER) !== 0);
    const failed = sent instanceof litesvm.FailedTransactionMetadata;
    const err = failed ? errorOf(sent) : null;
    // Only a transaction that got as far as its instructions is sure to have been verified and loaded in full.
    if (err === null || (typeof err === "object" && "InstructionError" in err))
      transaction.isUnverified = false;
    else if (transaction.verify(verifier)) loadedBytes = UNKNOWN_SIZE;
    else return undefined;

    const metadata = failed || traits & LOADER ? (sent as Simulated).meta() : (sent as Metadata);
    if (loadedBytes === UNKNOWN_SIZE) loadedBytes = loadedBytesOf(metadata);

    // After a failure LiteSVM may or may not have taken the fee.
    if (failed) cache.invalidate(transaction.rows[0], accounts);
    else if (traits & LOADER) {
      readBack.readSimulated(transaction, accounts, sent as Simulated);
      cache.resetPrepared(accounts);
    } else readBack.noteWrites(transaction, accounts, (traits & SYSTEM) !== 0);

    const isProgramFault =
      err === "InvalidProgramForExecution" ||
      (failed &&
        err !== "MaxLoadedAccountsDataSizeExceeded" &&
        bank.rules.checksProgramOwners &&
        callsNativeLoader(view));
    return isProgramFault
      ? failAsAgave(instance, transaction, bytes, loadedBytes, bank.rules.checksProgramOwners)
      : new LiteSvmResult(err, metadata, loadedBytes);
  }

  /** Whether LiteSVM accepts the executable account at one of the transaction's keys as a valid program. */
  loads(transaction: LoadedTransaction, key: number, accounts: WorkingSet, chain: ChainAccounts): boolean {
    const { view, rows } = transaction;
    const { svm } = this.prepare(transaction, accounts, chain).cache;
    const account = svm.getAccount(
      view.keyBytes(key).slice(view.keyOffset(key), view.keyOffset(key) + KEY_SIZE),
    );
    const { data } = chain.visibleBuiltIn(transaction, key, accounts)?.body ?? accounts.body(rows[key]);
    return account?.executable() === true && Buffer.compare(account.data(), data) === 0;
  }

  endBatch(accounts: WorkingSet): void {
    if (this.isInUse) this.instance?.cache.resetPrepared(accounts);
    this.isInUse = false;
  }

  discard(accounts: WorkingSet): void {
    this.instance?.cache.discard(accounts);
  }

  private prepare(transaction: LoadedTransaction, accounts: WorkingSet, chain: ChainAccounts): SvmInstance {
    this.instance ??= new SvmInstance(chain);
    this.isInUse = true;
    this.instance.cache.prepare(transaction, accounts);
    return this.instance;
  }
}

/** Agave's result for a transaction that calls something which is not a program. */
function failAsAgave(
  instance: SvmInstance,
  { view }: LoadedTransaction,
  bytes: Uint8Array,
  loadedBytes: number,
  checksProgramOwners: boolean,
): ExecutionResult {
  const { svm } = instance.cache;
  const loadError = programLoadError(svm, view, checksProgramOwners);
  if (loadError !== null) {
    const none = (): never[] => [];
    return {
      err: loadError,
      computeUnits: 0,
      loadedBytes,
      logs: none,
      innerInstructions: none,
      returnData: () => undefined,
    };
  }
  const { result, logsOfCall } = runWithStandIns(
    svm,
    view,
    () => instance.send(bytes, false, true) as Failed,
  );
  const err = errorOf(result);
  const metadata = result.meta();
  const failedAt = typeof err === "object" && "InstructionError" in err ? err.InstructionError[0] : -1;
  return new LiteSvmResult(err, metadata, loadedBytesOf(metadata), failedAt < 0 ? [] : logsOfCall(failedAt));
}
