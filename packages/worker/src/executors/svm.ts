import { type Backend, type ExecutionResult, failureOf } from "../backends/backend.js";
import { CompiledBackend } from "../backends/compiled/compiled-backend.js";
import { VerifyingBackend } from "../backends/compiled/verifying-backend.js";
import { LiteSvmBackend } from "../backends/litesvm/litesvm-backend.js";
import { TransfersBackend } from "../backends/transfers/transfers.js";
import type { ExecutionOutput } from "../control/commit-log.js";
import type { CompileMode, CompilerLink, TranslatedProgram } from "../control/compilation.js";
import type { BatchExecutor, WorkerContext } from "../execution/executor.js";
import type { LoadedTransaction } from "../execution/loaded-transaction.js";
import type { WorkingSet } from "../execution/working-set.js";
import { ChainAccounts } from "../svm/chain-accounts.js";
import { collectStatusMeta, readBalances } from "../svm/status-meta.js";

/** Really executes: it offers each transaction to its back ends in order, until one gives a result. */
export class SvmExecutor implements BatchExecutor {
  readonly inclusionRules = true;
  readonly checksSignatures = true;
  private readonly backends: readonly Backend[];
  private readonly compiled: CompiledBackend;
  private chain: ChainAccounts;

  constructor(
    private readonly context: WorkerContext,
    mode: CompileMode,
    link: CompilerLink,
  ) {
    const liteSvm = new LiteSvmBackend(mode === "verify");
    this.compiled = new CompiledBackend(liteSvm, mode === "auto" ? link : undefined);
    this.backends = {
      never: [new TransfersBackend(), liteSvm],
      auto: [new TransfersBackend(), this.compiled, liteSvm],
      always: [this.compiled, liteSvm],
      verify: [new VerifyingBackend(this.compiled, liteSvm, link), liteSvm],
    }[mode];
    this.chain = new ChainAccounts(context);
  }

  addProgram(program: TranslatedProgram): void {
    this.compiled.addProgram(program);
  }

  startBatch(): void {
    if (!this.chain.isCurrent) this.chain = new ChainAccounts(this.context, this.chain);
    this.chain.startBatch();
    for (const backend of this.backends) backend.startBatch?.(this.chain);
  }

  execute(transaction: LoadedTransaction, accounts: WorkingSet): void {
    const { wantsLogs } = transaction;
    const before = wantsLogs ? readBalances(transaction, accounts, this.context) : undefined;
    const result = this.run(transaction, accounts);
    if (result === undefined) return;
    transaction.setUsage(result.computeUnits, result.loadedBytes);
    if (result.err === null && !wantsLogs) return;
    const details = describe(transaction, result);
    transaction.details = details;
    if (before === undefined) return;
    const balances = [before, readBalances(transaction, accounts, this.context)];
    details.statusMeta = collectStatusMeta(transaction, this.chain, balances, result.innerInstructions());
  }

  endBatch(accounts: WorkingSet): void {
    for (const backend of this.backends) backend.endBatch?.(accounts);
  }

  discard(accounts: WorkingSet): void {
    for (const backend of this.backends) backend.discard?.(accounts);
  }

  /** Returns undefined if a signature is invalid. */
  private run(transaction: LoadedTransaction, accounts: WorkingSet): ExecutionResult | undefined {
    const { backends, chain } = this;
    for (let tried = 0; tried < backends.length && transaction.reason === 0; tried++) {
      const result = backends[tried].execute(transaction, accounts, chain);
      if (result === undefined) continue;
      for (let earlier = 0; earlier < tried; earlier++)
        backends[earlier].noteDeclined?.(transaction, accounts, chain, result);
      return result;
    }
    return undefined;
  }
}

function describe(transaction: LoadedTransaction, result: ExecutionResult): ExecutionOutput {
  const { err, computeUnits } = result;
  const details: ExecutionOutput = { err, failure: failureOf(transaction, result), computeUnits };
  if (!transaction.wantsLogs) return details;
  details.logs = result.logs();
  const returnData = result.returnData();
  if (returnData !== undefined) details.returnData = returnData;
  return details;
}
