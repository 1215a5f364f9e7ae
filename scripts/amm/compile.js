// Compiles the shipped programs. The bytes depend on the compiler's version, and on nothing else about the machine.
import { execFileSync, spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { link } from "./link.js";

/** The version that built the shipped program. */
export const CLANG_VERSION = "14.0.6";
/** Each has its source beside it. */
export const SHIPPED = ["packages/pack/programs/amm.so", "examples/counter.so"].map((path) =>
  fileURLToPath(new URL(`../../${path}`, import.meta.url)),
);

// Later BPF versions add 32-bit jumps, which sBPF version 0 lacks.
const TARGET = ["-target", "bpfel", "-mcpu=v2"];
const FLAGS = ["-std=c11", "-O2", "-ffreestanding", "-nostdinc", "-Wall", "-Wextra", "-Werror"];

/** The command that runs clang of that version, if there is one. */
export function findClang() {
  return [`clang-${CLANG_VERSION.split(".")[0]}`, "clang"].find((command) => {
    const { stdout } = spawnSync(command, ["--version"], { encoding: "utf8" });
    return stdout?.match(/^(?!Apple).*clang version ([\d.]+)/)?.[1] === CLANG_VERSION;
  });
}

export function compile(clang, program) {
  const source = program.replace(/\.so$/, ".c");
  return link(execFileSync(clang, [...TARGET, ...FLAGS, "-c", source, "-o", "-"]));
}
