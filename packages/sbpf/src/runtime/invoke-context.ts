import { decline } from "../decline.js";
import { Cell, MAX_STACK_HEIGHT } from "../memory/layout.js";
import { VmMemory } from "../memory/vm-memory.js";
import type { InstructionFailure } from "./failures.js";
import { InstructionFrame } from "./instruction-frame.js";
import { InstructionTrace } from "./instruction-trace.js";
import { type AccountSource, TransactionAccounts } from "./transaction-accounts.js";
import { Line, TransactionLog } from "./transaction-log.js";

/** A native or a compiled program. */
export interface Program {
  /** Runs the instruction in `context.frame`. */
  run(context: InvokeContext): InstructionFailure | undefined;
}

/** What the VM needs to know of the chain. It asks only while a transaction runs. */
export interface Environment {
  /** The program at an index of the transaction's keys. Throws a `Declined` if there is none that the VM can run. */
  program(index: number): Program;
  /** The data of a sysvar that syscalls can read. */
  sysvar(address: string): Uint8Array;
  /** The least balance of an account with this much data. */
  rentExemptMinimum(dataLength: number): number;
  /** What a nonce account holds once it is advanced in this slot. */
  nextNonce(): Uint8Array;
}

/** The state of the running transaction, which programs and syscalls share. */
export class InvokeContext {
  readonly memory = new VmMemory();
  readonly accounts: TransactionAccounts;
  readonly log: TransactionLog;
  readonly trace = new InstructionTrace(this.memory);
  /** How many instructions are running: 1 in one of the transaction's own, and one more in each CPI. */
  height = 0;
  heapBytes = 0;
  /** The index of the program that the data in `Areas.RETURN_DATA` is from. */
  returnProgram = 0;
  returnLength = 0;
  /** The call that failed first, which ended its callers: its place in the trace, or -1. */
  failedCall = -1;
  private readonly frames: InstructionFrame[];

  constructor(
    readonly environment: Environment,
    source: AccountSource,
  ) {
    this.accounts = new TransactionAccounts(this.memory, source);
    this.log = new TransactionLog(this.memory, this.accounts);
    this.frames = Array.from(
      { length: MAX_STACK_HEIGHT },
      (_, level) => new InstructionFrame(this.memory, this.accounts, level),
    );
  }

  /** The running instruction. */
  get frame(): InstructionFrame {
    return this.frames[this.height - 1];
  }

  /** The instruction that called it, if any. */
  get callerFrame(): InstructionFrame | undefined {
    return this.height > 1 ? this.frames[this.height - 2] : undefined;
  }

  get remainingUnits(): number {
    return this.memory.words[Cell.METER >>> 2];
  }

  start(computeUnitLimit: number, heapBytes: number): void {
    this.memory.words[Cell.METER >>> 2] = computeUnitLimit;
    this.heapBytes = heapBytes;
    this.height = this.returnLength = 0;
    this.failedCall = -1;
    this.log.clear();
    this.trace.clear();
  }

  /** Also declines if compiled code has already gone past the budget. */
  consume(units: number): void {
    if (units > this.remainingUnits) decline("PROGRAM_FAULT");
    this.memory.words[Cell.METER >>> 2] -= units;
  }

  /** The frame for `invoke`. The caller fills in its data and its accounts. */
  prepare(program: number, dataLength: number): InstructionFrame {
    if (this.height === MAX_STACK_HEIGHT) decline("RULE_VIOLATION");
    const frame = this.frames[this.height];
    frame.reset(program, this.trace.allocateData(dataLength), dataLength);
    return frame;
  }

  /** Runs the instruction that was prepared. */
  invoke(): InstructionFailure | undefined {
    const { accounts, log, frames, height } = this;
    const index = frames[height].program;
    // A program can call itself, but not one further up the stack.
    for (let level = 0; level < height - 1; level++)
      if (frames[level].program === index && frames[height - 1].program !== index) decline("RULE_VIOLATION");
    if (!accounts.isBalanced) decline("RULE_VIOLATION");
    const program = this.environment.program(index);
    const call = this.trace.add(frames[height], ++this.height);
    this.returnProgram = index;
    this.returnLength = 0;
    log.add(Line.INVOKE, index, this.height);
    const failure = program.run(this);
    this.height = height;
    if (failure !== undefined) {
      if (this.failedCall < 0) this.failedCall = call;
      log.addText(failure.text, Line.FAILURE, index);
    } else if (accounts.isBalanced) log.add(Line.SUCCESS, index);
    else decline("RULE_VIOLATION");
    return failure;
  }
}
