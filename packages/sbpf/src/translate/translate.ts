import { Declined, decline } from "../decline.js";
import { Cell, MEMORY_PAGES, Region } from "../memory/layout.js";
import { loadExecutable, type ReadOnlyData } from "../program/executable.js";
import { INSTRUCTION_BYTES } from "../program/instructions.js";
import { SYSCALLS } from "../program/syscall-table.js";
import type { CodeWriter } from "../wasm/code-writer.js";
import { compile, type WasmModule } from "../wasm/engine.js";
import { type ImportedFunction, writeModule } from "../wasm/module-writer.js";
import { Op, Type } from "../wasm/opcodes.js";
import { BasicBlocks } from "./basic-blocks.js";
import { CallGraph } from "./call-graph.js";
import { FunctionIndex, FunctionWriter } from "./function-writer.js";
import { FRAME, Locals, METER, signatureOf } from "./locals.js";

/** A program in WebAssembly. It can be posted to other threads, which then share its machine code. */
export interface Translation {
  module: WasmModule;
  /** The size of the module's WebAssembly. */
  moduleBytes: number;
  /** Its version of sBPF. */
  version: number;
  readOnly: ReadOnlyData;
}

/** What a translated module exports. */
export interface ProgramExports {
  /**
   * Runs the program with the meter in its `Cell`, and leaves the meter and r0 in theirs.
   *
   * @param dataOffset where the instruction's data is in the input
   */
  run(stack: number, dataOffset: number): void;
}

const { I32, I64 } = Type;
/** A real program's module is up to about twice the size of its file, which is at most 10 MiB. */
const MAX_MODULE_BYTES = 32 * 1024 * 1024;

const IMPORTED: readonly ImportedFunction[] = [
  ...SYSCALLS.map(({ name, argumentCount, isWasm }) => ({
    name,
    parameters: isWasm ? [...new Array(argumentCount).fill(I64), I32] : [],
    results: [I32],
  })),
  { name: "enterFrame", parameters: [], results: [] },
];

/** A program starts with the address of its input in r1, that of the instruction's data in r2, and 0 in the others. */
function writeRun(code: CodeWriter, { functions: [entry] }: CallGraph): void {
  const locals = new Locals(code, 0);
  // The second parameter is in METER's local.
  code.get(METER).op(Op.I64_EXTEND_I32_U).i64(0, Region.INPUT).op(Op.I64_ADD);
  locals.set(2);
  code.i64(0, Region.INPUT);
  locals.set(1);
  code.get(FRAME).i32(0).access(Op.I32_LOAD, Cell.METER);
  locals.call(FunctionIndex.FIRST_TRANSLATED, entry);
  code.i32(0).get(METER).access(Op.I32_STORE, Cell.METER).i32(0);
  locals.get(0).access(Op.I64_STORE, Cell.EXIT_CODE);
}

/** Finds the function at the address in `Cell.CALL_TARGET`, by binary search, and calls it. */
function writeIndirectCall(code: CodeWriter, graph: CallGraph): void {
  const { addressTaken, starts, executable } = graph.blocks;
  const locals = new Locals(code, graph.indirect.takes);
  function search(first: number, end: number): void {
    const middle = (first + end) >>> 1;
    const address = executable.textStart + starts[addressTaken[middle]] * INSTRUCTION_BYTES;
    code.get(locals.address).i64(address, Region.PROGRAM);
    if (middle > first) {
      code.op(Op.I64_LT_U).if();
      search(first, middle);
      code.end();
      search(middle, end);
      return;
    }
    const callee = graph.functionAt(addressTaken[middle]);
    code.op(Op.I64_NE).trapIf().get(FRAME).get(METER);
    locals.call(FunctionIndex.FIRST_TRANSLATED + callee.index, callee);
    code.get(METER);
    locals.getAll(graph.indirect.returns);
    code.op(Op.RETURN);
  }
  code.i32(0).access(Op.I64_LOAD, Cell.CALL_TARGET).set(locals.address);
  if (addressTaken.length > 0) search(0, addressTaken.length);
  code.op(Op.UNREACHABLE);
}

/** Translates the ELF file of a program that LiteSVM has loaded. Returns null if it is of a kind that is not supported. */
export function translate(elf: Uint8Array): Translation | null {
  try {
    const executable = loadExecutable(elf);
    const graph = new CallGraph(new BasicBlocks(executable));
    const positions = new Int32Array(graph.blocks.count);
    const bytes = writeModule(MEMORY_PAGES, IMPORTED, [
      { name: "run", parameters: [I32, I32], results: [], write: (code) => writeRun(code, graph) },
      { ...signatureOf(graph.indirect), write: (code) => writeIndirectCall(code, graph) },
      ...graph.functions.map((each) => ({
        ...signatureOf(each),
        write(code: CodeWriter) {
          new FunctionWriter(code, graph, each, positions).write();
          if (code.length > MAX_MODULE_BYTES) decline("UNSUPPORTED_PROGRAM");
        },
      })),
    ]);
    const { version, readOnly } = executable;
    return { module: compile(bytes), moduleBytes: bytes.length, version, readOnly };
  } catch (error) {
    if (error instanceof Declined) return null;
    throw error;
  }
}
