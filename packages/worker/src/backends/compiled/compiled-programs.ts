import { type DeclineReason, translate } from "#sbpf";
import type { CompilerLink, TranslatedProgram } from "../../control/compilation.js";
import type { LoadedTransaction } from "../../execution/loaded-transaction.js";
import type { WorkingSet } from "../../execution/working-set.js";
import type { ChainAccounts } from "../../svm/chain-accounts.js";
import type { Deployment } from "../../svm/deployments.js";
import type { ExecutionResult } from "../backend.js";
import type { LiteSvmBackend } from "../litesvm/litesvm-backend.js";
import { type CachedProgram, ProgramCache, requestFor } from "./program-cache.js";
import { ProgramHeat } from "./program-heat.js";

/** Finds the translation of the program at a transaction's key, and has programs translated. */
export class CompiledPrograms {
  private readonly cache = new ProgramCache();
  private readonly heat: ProgramHeat | undefined;
  private readonly loadedByLiteSvm = new WeakMap<Deployment, boolean>();
  private sweptChain: ChainAccounts | undefined = undefined;
  private sweptSlot = -1;

  /** @param link with it, the host translates the programs that are hot; without, this thread translates each at its first call */
  constructor(
    private readonly liteSvm: LiteSvmBackend,
    private readonly link: CompilerLink | undefined,
  ) {
    this.heat = link && new ProgramHeat(link.heat);
  }

  /** Whether no transaction can run compiled yet. */
  get isCold(): boolean {
    return this.link !== undefined && this.cache.size === 0;
  }

  add(program: TranslatedProgram): void {
    this.cache.add(program);
    this.sweptSlot = -1;
  }

  /** Once in a slot, frees the programs that are no longer deployed. */
  sweep(chain: ChainAccounts): void {
    if (chain === this.sweptChain && chain.bank.slot === this.sweptSlot) return;
    this.sweptChain = chain;
    this.sweptSlot = chain.bank.slot;
    this.cache.dropReplaced(chain.deployments);
  }

  /** The code at a key, if LiteSVM would run it now. */
  callable(
    transaction: LoadedTransaction,
    key: number,
    accounts: WorkingSet,
    chain: ChainAccounts,
  ): Deployment | undefined {
    const { deployments } = chain;
    const row = transaction.rows[key];
    const deployment = deployments.ofRow(row, accounts);
    if (deployment === undefined || deployment.elfBytes === 0 || deployments.isJustDeployed(row, accounts))
      return undefined;
    if (deployment.isBuiltIn) return deployment;
    let loads = this.loadedByLiteSvm.get(deployment);
    if (loads === undefined) {
      // A program is translated only after some worker's LiteSVM has loaded it.
      loads =
        this.cache.find(deployment, deployments) !== undefined ||
        this.liteSvm.loads(transaction, key, accounts, chain);
      this.loadedByLiteSvm.set(deployment, loads);
    }
    return loads ? deployment : undefined;
  }

  /** @param deployment from `callable` */
  translated(
    deployment: Deployment | undefined,
    { deployments }: ChainAccounts,
  ): CachedProgram | DeclineReason {
    if (deployment === undefined) return "PROGRAM_NOT_LOADED";
    if (deployment.hasFirstLoader) return "UNSUPPORTED_PROGRAM";
    let cached = this.cache.find(deployment, deployments);
    const request = cached || this.link ? undefined : requestFor(deployment, deployments);
    if (request !== undefined) {
      this.cache.add({ key: request.key, digest: request.digest, translation: translate(request.elf) });
      cached = this.cache.find(deployment, deployments);
    }
    if (cached === undefined) return "NOT_COMPILED";
    return cached.translation === null ? "UNSUPPORTED_PROGRAM" : cached;
  }

  /** Counts a transaction that LiteSVM ran because a program was not compiled, and asks for those that are now hot. */
  noteCold(
    transaction: LoadedTransaction,
    accounts: WorkingSet,
    chain: ChainAccounts,
    result: ExecutionResult,
  ): void {
    if (!this.heat?.takeSample()) return;
    const { view } = transaction;
    const called = result
      .innerInstructions()
      .flatMap((calls, instruction) => [
        view.programIndex(instruction),
        ...calls.map(([program]) => program),
      ]);
    const cold = [...new Set(called)]
      .map((key) => this.callable(transaction, key, accounts, chain))
      .filter(
        (deployment): deployment is Deployment => this.translated(deployment, chain) === "NOT_COMPILED",
      );
    for (const deployment of this.heat.add(cold, result.computeUnits, chain.bank.commits >>> 0)) {
      const request = requestFor(deployment, chain.deployments);
      if (request !== undefined) this.link?.request(request);
    }
  }
}
