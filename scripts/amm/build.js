// Rebuilds the shipped program of the `swaps` workload from its source.
import { writeFileSync } from "node:fs";
import { CLANG_VERSION, compile, findClang, SHIPPED } from "./compile.js";

const clang = findClang();
if (clang === undefined) {
  console.error(`Found no clang ${CLANG_VERSION} on the PATH; Debian 12's clang package has it.`);
  process.exit(1);
}
const elf = compile(clang);
writeFileSync(SHIPPED, elf);
console.log(`Wrote ${elf.length} bytes to ${SHIPPED}`);
