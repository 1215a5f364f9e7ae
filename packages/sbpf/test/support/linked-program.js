import { assemble } from "./assembler.js";

/** A small program whose log depends on each kind of relocation, and on every byte of its data. */
export function linkedProgram(options) {
  const source = `
    first: add64 r6, 1; mov64 r1, r6; syscall sol_log_64_; exit
    entrypoint: jne r9, 0, done; mov64 r9, 1; call entrypoint; call first
    lddw r7, .data.rel.ro; ldxdw r1, [r7]; mov64 r2, 5; syscall sol_log_
    ldxdw r2, [r7+8]; callx r2
    lddw r3, first; callx r3
    lddw r1, .rodata; lddw r2, .eh_frame+3; mov64 r3, 0
    sum: ldxb r4, [r1]; mul64 r3, 31; add64 r3, r4; add64 r1, 1; jlt r1, r2, sum
    syscall sol_log_64_
    done: exit
    second: lddw r1, .rodata+7; mov64 r2, 5; syscall sol_log_; exit`;
  const sections = {
    ...options.sections,
    ".rodata": [Buffer.from("hello, world")],
    ".comment": [Buffer.from("not mapped")],
    ".data.rel.ro": [".rodata", "second"],
    ".eh_frame": [Buffer.from([1, 2, 3])],
  };
  return assemble(source, { ...options, sections });
}
