// Rebuilds the shipped programs from their sources: the AMM of the `swaps` workload, and the examples' counter.
import { writeFileSync } from "node:fs";
import { CLANG_VERSION, compile, findClang, SHIPPED } from "./compile.js";

const clang = findClang();
if (clang === undefined) {
  console.error(`Found no clang ${CLANG_VERSION} on the PATH; Debian 12's clang package has it.`);
  process.exit(1);
}
for (const program of SHIPPED) {
  const elf = compile(clang, program);
  writeFileSync(program, elf);
  console.log(`Wrote ${elf.length} bytes to ${program}`);
}
