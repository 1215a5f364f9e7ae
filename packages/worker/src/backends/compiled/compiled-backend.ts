import { Address, classifyKey, KnownProgram, MAX_ACCOUNT_LOCKS, sameKey } from "#bindings";
import {
  COMPUTE_BUDGET_PROGRAM,
  type DeclineReason,
  decline,
  type Environment,
  MAX_METERED_UNITS,
  type Program,
  SYSTEM_PROGRAM,
} from "#sbpf";
import { decodeAddress } from "../../bank/addresses.js";
import { type Genesis, rentExemptMinimum } from "../../bank/genesis.js";
import {
  CompileOutcome,
  type CompilerLink,
  outcomeOfDecline,
  type TranslatedProgram,
} from "../../control/compilation.js";
import type { LoadedTransaction } from "../../execution/loaded-transaction.js";
import type { WorkingSet } from "../../execution/working-set.js";
import { liteSvmVersion } from "../../litesvm/binding.js";
import type { BuiltInAccount } from "../../svm/built-in-account.js";
import type { ChainAccounts } from "../../svm/chain-accounts.js";
import type { Deployment } from "../../svm/deployments.js";
import { hasDefaultFeatures } from "../../svm/features.js";
import type { Backend, ExecutionResult } from "../backend.js";
import type { LiteSvmBackend } from "../litesvm/litesvm-backend.js";
import { CompiledPrograms } from "./compiled-programs.js";
import { VmRunner } from "./vm-runner.js";

// What the VM has been compared with. Extend these only after the tests and the long checks have passed on the new one.
const CHECKED_LITESVM = "1.6.0";
const CHECKED_RULES = [1, 2];

const NATIVE_LOADER = decodeAddress(Address.NATIVE_LOADER);
const NOT_COMPILED = outcomeOfDecline("NOT_COMPILED");

const isChecked = (genesis: Genesis): boolean =>
  hasDefaultFeatures(genesis) &&
  CHECKED_RULES.includes(genesis.rules) &&
  (genesis.computeUnitLimit ?? 0) <= MAX_METERED_UNITS &&
  liteSvmVersion() === CHECKED_LITESVM;

/** The native programs that the VM has, by `KnownProgram`. */
const nativeProgram = (kind: number): Program | undefined =>
  kind === KnownProgram.SYSTEM
    ? SYSTEM_PROGRAM
    : kind === KnownProgram.COMPUTE_BUDGET
      ? COMPUTE_BUDGET_PROGRAM
      : undefined;

/** The Stake and lookup table programs are sBPF, at reserved addresses. */
const mayBeSbpf = (kind: number): boolean =>
  kind === KnownProgram.OTHER || kind === KnownProgram.RESERVED || kind === KnownProgram.LOOKUP_TABLE;

/** Runs transactions whose programs are compiled to WebAssembly. */
export class CompiledBackend implements Backend, Environment {
  private readonly programs: CompiledPrograms;
  /** Made for the first transaction that runs compiled. */
  private runner: VmRunner | undefined = undefined;
  private isChainChecked = false;
  // These are set before the VM calls back.
  private chain!: ChainAccounts;
  private transaction!: LoadedTransaction;
  /** By key: the code of an executable account of sBPF. */
  private readonly deployments = new Array<Deployment | undefined>(MAX_ACCOUNT_LOCKS).fill(undefined);
  private readonly sysvarKeys = new Map<string, Uint8Array>();

  /** @param link given where programs are compiled only once they are hot */
  constructor(liteSvm: LiteSvmBackend, link: CompilerLink | undefined) {
    this.programs = new CompiledPrograms(liteSvm, link);
  }

  addProgram(program: TranslatedProgram): void {
    this.programs.add(program);
  }

  startBatch(chain: ChainAccounts): void {
    if (chain !== this.chain) this.isChainChecked = isChecked(chain.bank.genesis);
    this.chain = chain;
    this.programs.sweep(chain);
  }

  execute(
    transaction: LoadedTransaction,
    accounts: WorkingSet,
    chain: ChainAccounts,
  ): ExecutionResult | undefined {
    this.transaction = transaction;
    let reason = this.isChainChecked ? this.findPrograms(transaction, accounts) : "UNSUPPORTED_CHAIN";
    if (reason === undefined) {
      if (!transaction.verify(chain.context.verifier)) return undefined;
      this.runner ??= new VmRunner(this);
      reason = this.runner.run(transaction, accounts, chain);
    }
    transaction.compileOutcome = reason === undefined ? CompileOutcome.EXECUTED : outcomeOfDecline(reason);
    return reason === undefined ? this.runner : undefined;
  }

  noteDeclined(
    transaction: LoadedTransaction,
    accounts: WorkingSet,
    chain: ChainAccounts,
    result: ExecutionResult,
  ): void {
    if (transaction.compileOutcome === NOT_COMPILED)
      this.programs.noteCold(transaction, accounts, chain, result);
  }

  program(key: number): Program {
    const { view } = this.transaction;
    const deployment = this.deployments[key];
    if (deployment === undefined) {
      const kind = classifyKey(view.keyBytes(key), view.keyOffset(key));
      return (
        nativeProgram(kind) ?? decline(kind === KnownProgram.OTHER ? "PROGRAM_NOT_LOADED" : "NATIVE_PROGRAM")
      );
    }
    const cached = this.programs.translated(deployment, this.chain);
    if (typeof cached === "string") decline(cached);
    cached.loaded ??= (this.runner as VmRunner).vm.load(
      cached.translation as NonNullable<typeof cached.translation>,
    );
    return cached.loaded;
  }

  sysvar(address: string): Uint8Array {
    let key = this.sysvarKeys.get(address);
    if (key === undefined) {
      key = decodeAddress(address);
      this.sysvarKeys.set(address, key);
    }
    return (this.chain.builtInAt(key, 0) as BuiltInAccount).body.data;
  }

  rentExemptMinimum(dataLength: number): number {
    return rentExemptMinimum(this.chain.bank.genesis, dataLength);
  }

  nextNonce(): Uint8Array {
    return this.chain.bank.blockhashes.nextNonce;
  }

  /** Fills `deployments`, unless the transaction is sure to be declined. Only its run shows what it calls by CPI. */
  private findPrograms(transaction: LoadedTransaction, accounts: WorkingSet): DeclineReason | undefined {
    const { view, rows } = transaction;
    const { programs, deployments, chain } = this;
    for (let instruction = 0; instruction < view.instructionCount; instruction++) {
      const kind = view.program(instruction);
      if (!mayBeSbpf(kind) && nativeProgram(kind) === undefined) return "NATIVE_PROGRAM";
    }
    if (programs.isCold) return "NOT_COMPILED";

    for (let key = 0; key < view.keyCount; key++) {
      deployments[key] = undefined;
      const builtIn = chain.visibleBuiltIn(transaction, key, accounts);
      if (!(builtIn?.body.executable ?? accounts.isExecutable(rows[key]))) continue;
      // Writing a built-in program puts it in the store.
      if (builtIn !== undefined && view.isWritable(key)) return "PROGRAM_NOT_LOADED";
      if (builtIn !== undefined && sameKey(builtIn.body.owner, 0, NATIVE_LOADER, 0)) continue;
      // Programs see an account as executable only if it loads, so this holds for those that are not called too.
      deployments[key] = programs.callable(transaction, key, accounts, chain);
      if (deployments[key] === undefined) return "PROGRAM_NOT_LOADED";
    }
    for (let instruction = 0; instruction < view.instructionCount; instruction++) {
      if (nativeProgram(view.program(instruction)) !== undefined) continue;
      const deployment = deployments[view.programIndex(instruction)];
      if (deployment === undefined && view.program(instruction) !== KnownProgram.OTHER)
        return "NATIVE_PROGRAM";
      const cached = programs.translated(deployment, chain);
      if (typeof cached === "string") return cached;
    }
    return undefined;
  }
}
