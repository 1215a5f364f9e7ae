// Random programs that keep to no calling convention. Any block may jump to any other of its function or of a later one,
// so loops have several entries and functions share code. They fault only by chance, and do nothing else that is declined.
//
// The heap starts with a counter that ends loops and recursion, a pointer into the first frame, and one to the
// instruction's data.
import { range, seeded } from "../../../worker/test/support/chain.js";
import { ALU, assemble, CONDITIONS } from "./assembler.js";
import { HEAP } from "./machine.js";

/** The bytes of each region that a program works on. */
const WINDOW = 64;
const HEAP_WINDOW = HEAP + 4096n - BigInt(WINDOW / 2);
const SIZES = { b: 1, h: 2, w: 4, dw: 8 };
const IMMEDIATES = [0, 1, -1, 2, 7, 255, -128, 0x7fffffff, -0x80000000];
/** Below the 64 frames of the stack, with room for a chain of calls through every function. */
const MAX_RECURSION = 40;
const MAX_JUMPS_BACKWARDS = 150;

class Generator {
  constructor(seed, version) {
    Object.assign(this, seeded(seed));
    this.version = version;
    this.blockCounts = range(1 + this.below(5), () => 1 + this.below(this.pick([3, 12])));
    this.labels = 0;
  }

  register(...taken) {
    return this.pick(range(10, (number) => `r${number}`).filter((each) => !taken.includes(each)));
  }

  source() {
    return `r${this.below(11)}`;
  }

  immediate() {
    return this.below(2) === 0 ? this.pick(IMMEDIATES) : this.below(2 ** 31) - 2 ** 30;
  }

  operand() {
    return this.below(2) === 0 ? this.source() : this.immediate();
  }

  constant() {
    return (BigInt(this.immediate()) << 32n) ^ BigInt(this.immediate());
  }

  arithmetic(target = this.register()) {
    const operation = this.pick([...ALU, "add", "xor", "order", "lddw"]);
    const width = this.pick([32, 64, 64]);
    const start = `${operation}${width} ${target}`;
    if (operation === "lddw") return `lddw ${target}, ${this.constant()}`;
    if (operation === "order") return `${this.pick(["le", "be"])}${this.pick([16, 32, 64])} ${target}`;
    if (operation === "neg") return start;
    if (operation.endsWith("sh")) return `${start}, ${this.pick([this.source(), this.below(width)])}`;
    if (operation !== "div" && operation !== "mod") return `${start}, ${this.operand()}`;
    if (this.below(2) === 0) return `${start}, ${this.immediate() || 3}`;
    const divisor = this.register();
    return `${this.below(50) === 0 ? "" : `or64 ${divisor}, 1`}; ${start}, ${divisor}`;
  }

  /** Points a register at a window. */
  pointer(base, isWritable) {
    return this.pick([
      `mov64 ${base}, r10; sub64 ${base}, ${this.pick([WINDOW, 4096])}`,
      `lddw ${base}, ${HEAP_WINDOW}`,
      `lddw ${base}, ${HEAP}; ldxdw ${base}, [${base}+${this.pick([8, 16])}]`,
      ...(isWritable ? [] : [`lddw ${base}, .rodata`]),
    ]);
  }

  access(base, start, canStore) {
    const size = this.pick(Object.keys(SIZES));
    const offset = start + this.below(WINDOW - SIZES[size] + 1);
    const at = `[${base}${offset < 0 ? "" : "+"}${offset}]`;
    if (!canStore || this.below(2) === 0) return `ldx${size} ${this.register(base)}, ${at}`;
    return this.below(3) === 0
      ? `st${size} ${at}, ${this.immediate()}`
      : `stx${size} ${at}, ${this.source()}`;
  }

  /** Several accesses through one register, which may move between them. */
  accesses() {
    const base = this.register();
    const canStore = this.below(4) > 0;
    const code = [this.pointer(base, canStore)];
    let start = 0;
    for (let count = 1 + this.below(5); count > 0; count--) {
      if (this.below(4) === 0) {
        const moved = this.below(2000) - 1000;
        code.push(`sub64 ${base}, ${moved - start}`);
        start = moved;
      }
      if (this.below(4) === 0) code.push(`${this.pick(["add64", "xor64"])} ${this.register(base)}, ${base}`);
      code.push(this.access(base, start, canStore));
    }
    return code;
  }

  syscall() {
    const length = `mov64 r3, ${this.below(WINDOW + 1)}`;
    return this.pick([
      "syscall sol_log_64_",
      "syscall sol_log_compute_units_",
      "syscall sol_get_stack_height",
      [this.pointer("r1", true), length, "syscall sol_memset_"],
      [this.pointer("r1", true), this.pointer("r2", false), length, "syscall sol_memmove_"],
    ]);
  }

  /** Goes to `label` if the counter, once increased, compares so with `limit`. */
  counted(condition, limit, label) {
    const base = this.register();
    const count = this.register(base);
    return `lddw ${base}, ${HEAP}; ldxdw ${count}, [${base}]; add64 ${count}, 1; stxdw [${base}], ${count}
      ${condition} ${count}, ${limit}, ${label}`;
  }

  call(caller) {
    const callee = this.below(this.blockCounts.length);
    const target = this.register();
    const call = this.pick([
      `call f${callee}.0`,
      `call f${callee}.0`,
      `lddw ${target}, f${callee}.0; callx ${target}`,
      `lddw ${target}, .data.rel.ro; ldxdw ${target}, [${target}+${8 * callee}]; callx ${target}`,
    ]);
    const skip = `skip${this.labels++}`;
    return callee > caller ? call : [this.counted("jgt", MAX_RECURSION, skip), call, `${skip}:`];
  }

  statement(own) {
    const kind = this.below(20);
    if (kind < 9) return this.arithmetic();
    if (kind < 12) return this.access("r10", this.pick([-WINDOW, -4096]), true);
    if (kind < 16) return this.accesses();
    if (kind < 17) return this.syscall();
    return kind < 19 ? this.call(own) : `xor64 r0, ${this.source()}`;
  }

  ending(own, block) {
    const { blockCounts } = this;
    const other = this.below(8) === 0 ? own + this.below(blockCounts.length - own) : own;
    const target = this.below(blockCounts[other]);
    const label = `f${other}.${target}`;
    const kind = this.below(12);
    if (kind === 0) return "exit";
    if (kind === 1) return "";
    if (other === own && target <= block) return this.counted("jlt", MAX_JUMPS_BACKWARDS, label);
    if (kind === 2) return `ja ${label}`;
    const width = this.version === 3 ? this.pick([32, 64]) : 64;
    return `${this.pick(Object.keys(CONDITIONS))}${width} ${this.register()}, ${this.operand()}, ${label}`;
  }

  function(own) {
    const blocks = range(this.blockCounts[own], (block) => [
      `f${own}.${block}:`,
      range(this.below(7), () => this.statement(own)),
      this.ending(own, block),
    ]);
    return [blocks, "exit"];
  }

  /** It shows only some registers at the end, so that the others are dead. */
  main() {
    const registers = range(10, (number) => `r${number}`);
    const shown = registers.filter(() => this.below(2) === 0);
    const slices = [
      `mov64 r1, r10; sub64 r1, ${2 * WINDOW + 80}; stxdw [r10-1024], r1; stdw [r10-1016], ${WINDOW + 80}`,
      `lddw r1, ${HEAP_WINDOW}; stxdw [r10-1008], r1; stdw [r10-1000], ${WINDOW}`,
      `lddw r1, ${HEAP}; ldxdw r1, [r1+16]; stxdw [r10-992], r1; stdw [r10-984], ${WINDOW}`,
    ];
    return [
      `entrypoint: lddw r3, ${HEAP}; mov64 r4, r10; sub64 r4, ${2 * WINDOW}; stxdw [r3+8], r4; stxdw [r3+16], r2`,
      registers.map((each) => (each === "r2" ? "" : `ldxdw ${each}, [r2+${this.below(WINDOW - 7)}]`)),
      ["call f0.0", range(this.below(3), () => this.call(-1))],
      shown.map((each, index) => `stxdw [r10-${2 * WINDOW + 8 + 8 * index}], ${each}`),
      [slices, "mov64 r1, r10; sub64 r1, 1024; mov64 r2, 3; syscall sol_log_data"],
      // The log may have been cut off.
      `ldxdw r1, [r10-1024]; mov64 r2, ${WINDOW + 80}; syscall sol_set_return_data; exit`,
    ];
  }

  bytes() {
    return Buffer.from(range(WINDOW, () => this.pick([0, 255, this.below(256), this.below(256)])));
  }
}

/** Returns the ELF file, and the data of some instructions to call it with. */
export function randomProgram(seed, version) {
  const generator = new Generator(seed, version);
  const parts = generator.blockCounts.map((_, own) => generator.function(own));
  parts.splice(generator.below(parts.length + 1), 0, generator.main());
  const sections = {
    ".rodata": [generator.bytes()],
    ".data.rel.ro": generator.blockCounts.map((_, own) => `f${own}.0`),
  };
  return {
    elf: assemble(parts, { version, sections, bySymbol: generator.below(3) === 0 }),
    inputs: range(3, () => generator.bytes()),
  };
}
