import { availableParallelism } from "node:os";
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { mustBe, Read, type Readers, readFields, typeError } from "#bindings";
import { COMPILE_MODES, type CompileMode } from "../control/compilation.js";
import type { ExecutorChoice } from "../executors/load-executor.js";
import type { WorkerFault } from "./threads.js";

/** How the workers run. */
export interface WorkerOptions {
  /** How many worker threads: 1 to 64. By default one for each core, up to 8. */
  workers?: number;
  /** Whether to verify signatures; true by default. */
  sigverify?: boolean;
  /** `"svm"` by default, which runs real programs; or the path or URL of a module whose default export is an `ExecutorFactory`. */
  executor?: "svm" | { module: string | URL; data?: unknown };
  /** When to compile programs to WebAssembly; `"auto"` by default. No result depends on it. */
  compile?: CompileMode;
  /** A worker that makes no progress for this long is replaced; 10,000 by default. */
  stallMs?: number;
  /** Called for each worker that is replaced. */
  onFault?: (fault: WorkerFault) => void;
}

function readCompileMode(mode: unknown, name: string): CompileMode {
  const known = COMPILE_MODES.find((each) => each === mode);
  if (known === undefined)
    throw mustBe(name, `one of ${COMPILE_MODES.map((each) => `"${each}"`).join(", ")}`, mode);
  return known;
}

export const WORKER_OPTIONS: Readers<WorkerOptions> = {
  workers: Read.number,
  sigverify: Read.boolean,
  executor: (executor, name) =>
    typeof executor === "object" ? readExecutor(executor as { data?: unknown }, name) : executor,
  compile: readCompileMode,
  stallMs: Read.number,
  onFault: Read.function,
};

/** The module's `data` is passed on as it is, even if null. */
const readExecutor = (executor: { data?: unknown }, name: string): object => ({
  ...readFields<object>(executor, name, { module: Read.unchecked, data: Read.unchecked }),
  data: executor.data,
});

export const defaultWorkers = (): number => Math.min(8, availableParallelism());

export function chooseExecutor(
  executor: WorkerOptions["executor"] | ExecutorChoice = "svm",
  compile: CompileMode = "auto",
): ExecutorChoice {
  if (executor === "svm") return { kind: "svm", compile };
  if (typeof executor === "object" && "kind" in executor) return executor;
  const module = typeof executor === "object" ? executor.module : undefined;
  if (!module) throw typeError('executor must be "svm" or { module: PATH_OR_URL }');
  const isUrl = module instanceof URL || /^(file|data):/.test(module);
  return {
    kind: "module",
    url: String(isUrl ? module : pathToFileURL(resolve(module as string))),
    data: executor.data,
  };
}
