import {
  decodeBase58,
  type Failure,
  type InnerInstruction,
  sameKey,
  type TransactionError,
  type TransactionView,
} from "#bindings";
import { Declined, type DeclineReason } from "./decline.js";
import { Areas } from "./memory/layout.js";
import { CompiledProgram, ReadOnlyArea } from "./runtime/compiled-program.js";
import { currentIndexOffset, privilegesOf } from "./runtime/instructions-sysvar.js";
import { type Environment, InvokeContext, type Program } from "./runtime/invoke-context.js";
import type { AccountSource, TransactionAccounts } from "./runtime/transaction-accounts.js";
import { createImports } from "./syscalls/imports.js";
import type { ProgramExports, Translation } from "./translate/translate.js";
import { instantiate, isTrap, type WasmMemory } from "./wasm/engine.js";

/** The meter is an i32, and compiled code can overshoot it by some millions. */
export const MAX_METERED_UNITS = 2 ** 30;

/** The one account that may be left below its rent minimum. */
const INCINERATOR = decodeBase58("1nc1nerator11111111111111111111111111111111");

/**
 * Runs transactions' instructions on private copies of their accounts. The caller fills `accounts`, with the fee already
 * taken, calls `execute`, and after a success reads the accounts back. A result lasts until the next transaction.
 */
export class Vm {
  readonly accounts: TransactionAccounts;
  err: TransactionError | null = null;
  computeUnits = 0;
  private instructionCount = 0;
  /** The last of them that has started. */
  private instruction = 0;
  private readonly context: InvokeContext;
  private readonly imports: { memory: WasmMemory };
  private readonly readOnlyArea: ReadOnlyArea;

  constructor(environment: Environment, source: AccountSource) {
    this.context = new InvokeContext(environment, source);
    this.accounts = this.context.accounts;
    this.imports = createImports(this.context);
    this.readOnlyArea = new ReadOnlyArea(this.context.memory);
  }

  /** A program for `Environment.program` to return. */
  load(translation: Translation): Program {
    const exports = instantiate<ProgramExports>(translation.module, this.imports);
    return new CompiledProgram(translation, exports, this.readOnlyArea);
  }

  /**
   * Returns undefined if it has the transaction's exact result, and otherwise why not.
   *
   * @param sysvarIndex the index of the instructions sysvar among the keys, or -1
   */
  execute(
    view: TransactionView,
    computeUnitLimit: number,
    heapBytes: number,
    sysvarIndex: number,
  ): DeclineReason | undefined {
    this.context.start(computeUnitLimit, heapBytes);
    this.instructionCount = view.instructionCount;
    try {
      this.err = this.runInstructions(view, sysvarIndex) ?? this.checkRent(view);
    } catch (thrown) {
      if (thrown instanceof Declined) return thrown.reason;
      if (isTrap(thrown)) return "PROGRAM_FAULT";
      throw thrown;
    }
    this.computeUnits = computeUnitLimit - this.context.remainingUnits;
    return undefined;
  }

  logs(bytesLimit: number): string[] {
    return this.context.log.lines(bytesLimit);
  }

  /** What `attributeFailure` would find for a failed instruction; undefined if that depends on where the log is cut off. */
  failure(bytesLimit: number): Failure | undefined {
    const { failedCall, trace, log } = this.context;
    if (failedCall < 0 || log.maxBytes >= bytesLimit) return undefined;
    const program = trace.program(failedCall);
    return {
      instructionIndex: this.instruction,
      innerInstructionIndex: trace.innerIndex(failedCall),
      programAddress: this.accounts.address(program),
      programAccountIndex: program,
    };
  }

  innerInstructions(): InnerInstruction[][] {
    return this.context.trace.innerInstructions(this.instructionCount);
  }

  /** Undefined if it is empty. */
  returnData(): { programAddress: string; data: Uint8Array } | undefined {
    const { memory, returnProgram, returnLength } = this.context;
    if (returnLength === 0) return undefined;
    const { start } = Areas.RETURN_DATA;
    return {
      programAddress: this.accounts.address(returnProgram),
      data: memory.bytes.slice(start, start + returnLength),
    };
  }

  private runInstructions(view: TransactionView, sysvarIndex: number): TransactionError | null {
    const { context, accounts } = this;
    const { memory } = context;
    for (let instruction = 0; instruction < view.instructionCount; instruction++) {
      this.instruction = instruction;
      const frame = context.prepare(view.programIndex(instruction), view.dataLength(instruction));
      memory.copyIn(frame.data, view.bytes, view.dataOffset(instruction), frame.dataLength);
      for (
        let at = view.accountsOffset(instruction), end = at + view.accountsLength(instruction);
        at < end;
        at++
      )
        frame.addAccount(view.bytes[at], privilegesOf(view, view.bytes[at]));
      if (sysvarIndex >= 0) {
        const currentIndex =
          accounts.data(sysvarIndex) + currentIndexOffset(accounts.dataLength(sysvarIndex));
        memory.view.setUint16(currentIndex, instruction, true);
      }
      const failure = context.invoke();
      if (failure !== undefined) return { InstructionError: [instruction, failure.error] };
    }
    return null;
  }

  /** An account must end empty or exempt from rent, unless it was below the minimum and is no worse off. */
  private checkRent(view: TransactionView): TransactionError | null {
    const { accounts, environment } = this.context;
    for (let index = 0; index < view.keyCount; index++) {
      if (!view.isWritable(index)) continue;
      const lamports = accounts.lamportsLess(index, 0, 0);
      if (lamports === 0 || lamports >= environment.rentExemptMinimum(accounts.dataLength(index))) continue;
      if (
        !accounts.isNoWorseOff(index) &&
        !sameKey(view.keyBytes(index), view.keyOffset(index), INCINERATOR, 0)
      )
        return { InsufficientFundsForRent: { account_index: index } };
    }
    return null;
  }
}
