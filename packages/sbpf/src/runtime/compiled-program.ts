import { decline } from "../decline.js";
import type { ReadOnlyRange } from "../memory/address-space.js";
import { Areas, aligned, Cell } from "../memory/layout.js";
import type { VmMemory } from "../memory/vm-memory.js";
import type { ReadOnlyData } from "../program/executable.js";
import type { ProgramExports, Translation } from "../translate/translate.js";
import { failureOfExitCode, InstructionFailure } from "./failures.js";
import type { InvokeContext, Program } from "./invoke-context.js";
import { readInput, writeInput } from "./program-input.js";
import { Line } from "./transaction-log.js";

/** `DEFAULT_HEAP_COST`, for each 32 KiB of heap after the first. */
const HEAP_COST = 8;
const HEAP_PAGE_BYTES = 32 * 1024;

/** Holds the read-only data of the programs that have run. Once it is full, it starts again from empty. */
export class ReadOnlyArea {
  private placed = new WeakMap<ReadOnlyData, ReadOnlyRange>();
  private free = Areas.READ_ONLY.start;

  constructor(private readonly memory: VmMemory) {}

  place(data: ReadOnlyData): ReadOnlyRange {
    let range = this.placed.get(data);
    if (range !== undefined) return range;
    const { region, start, bytes } = data;
    if (bytes.length > Areas.READ_ONLY.end - this.free) {
      // The programs that are running lose their data, but declining ends them.
      this.placed = new WeakMap();
      this.free = Areas.READ_ONLY.start;
      decline("TOO_LARGE");
    }
    range = { region, start, length: bytes.length, host: this.free };
    this.memory.bytes.set(bytes, this.free);
    this.free += aligned(bytes.length);
    this.placed.set(data, range);
    return range;
  }
}

/** An sBPF program, instantiated for one VM. */
export class CompiledProgram implements Program {
  constructor(
    private readonly translation: Translation,
    private readonly exports: ProgramExports,
    private readonly readOnlyArea: ReadOnlyArea,
  ) {}

  run(context: InvokeContext): InstructionFailure | undefined {
    const { memory, log, frame, callerFrame, heapBytes } = context;
    const { version, readOnly } = this.translation;
    const { space } = frame;
    const dataOffset = writeInput(context);
    const available = context.remainingUnits;
    context.consume(HEAP_COST * (Math.ceil(heapBytes / HEAP_PAGE_BYTES) - 1));
    const atStart = context.remainingUnits;
    space.reset(version, this.readOnlyArea.place(readOnly), heapBytes);

    let failure: InstructionFailure | undefined;
    callerFrame?.space.unmap();
    try {
      space.map();
      this.exports.run(space.stack, dataOffset);
      failure = failureOfExitCode(
        memory.words[Cell.EXIT_CODE >>> 2],
        memory.words[(Cell.EXIT_CODE >>> 2) + 1],
      );
    } catch (thrown) {
      if (!(thrown instanceof InstructionFailure)) throw thrown;
      failure = thrown;
    } finally {
      space.unmap();
    }
    callerFrame?.space.map();

    if (context.remainingUnits < 0) decline("PROGRAM_FAULT");
    log.add(Line.CONSUMED, frame.program, atStart - context.remainingUnits, available);
    if (context.returnLength > 0)
      log.addBytes(Line.RETURN, Areas.RETURN_DATA.start, context.returnLength, frame.program);
    if (failure === undefined) readInput(context);
    return failure;
  }
}
