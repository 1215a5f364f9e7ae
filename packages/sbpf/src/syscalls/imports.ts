import { decline } from "../decline.js";
import { MEMORY_PAGES } from "../memory/layout.js";
import type { InvokeContext } from "../runtime/invoke-context.js";
import { compile, instantiate, type WasmMemory } from "../wasm/engine.js";
import { writeModule } from "../wasm/module-writer.js";
import { cpiSyscalls } from "./cpi.js";
import { HASHING } from "./hashing.js";
import { LOGGING } from "./logging.js";
import { MEMORY_SYSCALLS } from "./memory.js";
import { AddressDeriver, programAddressSyscalls } from "./program-addresses.js";
import { RETURN_DATA } from "./return-data.js";
import type { HostSyscalls } from "./syscall.js";
import { SYSVARS } from "./sysvars.js";

/** Everything that a translated program imports, bound to one VM. */
export function createImports(context: InvokeContext): { memory: WasmMemory } {
  const { memory } = context.memory;
  const deriver = new AddressDeriver(context.memory);
  const syscalls: HostSyscalls = {
    ...LOGGING,
    ...HASHING,
    ...SYSVARS,
    ...RETURN_DATA,
    ...programAddressSyscalls(deriver),
    ...cpiSyscalls(deriver),
    unsupported: () => decline("UNSUPPORTED_SYSCALL"),
  };
  const functions = {
    ...instantiate<object>(compile(writeModule(MEMORY_PAGES, [], MEMORY_SYSCALLS)), { memory }),
    ...Object.fromEntries(Object.entries(syscalls).map(([name, syscall]) => [name, () => syscall(context)])),
    enterFrame: () => context.frame.space.enterFrame(),
  };
  return { ...functions, memory };
}
