import { type InnerInstruction, MAX_INSTRUCTION_ACCOUNTS } from "#bindings";
import { decline } from "../decline.js";
import { Areas, aligned } from "../memory/layout.js";
import type { VmMemory } from "../memory/vm-memory.js";
import type { InstructionFrame } from "./instruction-frame.js";

/** `MAX_INSTRUCTION_TRACE_LENGTH` */
const MAX_LENGTH = 64;
const [PROGRAM, HEIGHT, DATA, DATA_LENGTH, ACCOUNT_COUNT, FIELDS] = [0, 1, 2, 3, 4, 5];

/** Every instruction that a transaction has started, at the top level or by CPI, in order. */
export class InstructionTrace {
  private length = 0;
  private freeData = 0;
  private readonly fields = new Int32Array(MAX_LENGTH * FIELDS);
  private readonly indexes = new Uint8Array(MAX_LENGTH * MAX_INSTRUCTION_ACCOUNTS);

  constructor(private readonly memory: VmMemory) {}

  clear(): void {
    this.length = 0;
    this.freeData = Areas.TRACE.start;
  }

  /** The host address for the data of the next instruction, which is at most 10 KiB. */
  allocateData(length: number): number {
    if (this.length === MAX_LENGTH) decline("RULE_VIOLATION");
    const data = this.freeData;
    this.freeData += aligned(length);
    return data;
  }

  /** Returns its place. */
  add(frame: InstructionFrame, height: number): number {
    const { fields, indexes } = this;
    const entry = this.length++;
    fields[entry * FIELDS + PROGRAM] = frame.program;
    fields[entry * FIELDS + HEIGHT] = height;
    if (height === 1) return entry;
    fields[entry * FIELDS + DATA] = frame.data;
    fields[entry * FIELDS + DATA_LENGTH] = frame.dataLength;
    fields[entry * FIELDS + ACCOUNT_COUNT] = frame.accountCount;
    for (let position = 0; position < frame.accountCount; position++)
      indexes[entry * MAX_INSTRUCTION_ACCOUNTS + position] = frame.indexes[position];
    return entry;
  }

  program(entry: number): number {
    return this.fields[entry * FIELDS + PROGRAM];
  }

  /** The position of a call among the inner instructions of its instruction; null for that instruction itself. */
  innerIndex(entry: number): number | null {
    let topLevel = entry;
    while (this.fields[topLevel * FIELDS + HEIGHT] > 1) topLevel--;
    return entry === topLevel ? null : entry - topLevel - 1;
  }

  /** A list for each of the transaction's instructions, also for those that did not run. */
  innerInstructions(topLevelCount: number): InnerInstruction[][] {
    const lists = Array.from({ length: topLevelCount }, (): InnerInstruction[] => []);
    for (let entry = 0, topLevel = -1; entry < this.length; entry++) {
      const field = (name: number): number => this.fields[entry * FIELDS + name];
      if (field(HEIGHT) === 1) {
        topLevel++;
        continue;
      }
      const first = entry * MAX_INSTRUCTION_ACCOUNTS;
      lists[topLevel].push([
        field(PROGRAM),
        [...this.indexes.subarray(first, first + field(ACCOUNT_COUNT))],
        this.memory.buffer.toString("base64", field(DATA), field(DATA) + field(DATA_LENGTH)),
        field(HEIGHT),
      ]);
    }
    return lists;
  }
}
