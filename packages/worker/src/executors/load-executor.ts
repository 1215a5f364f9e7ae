import type { BatchExecutor, WorkerContext } from "../execution/executor.js";

/** Which executor to use, in a form that can be posted to each thread. */
export type ExecutorChoice =
  | { kind: "svm"; fastPath: boolean }
  | { kind: "recorded"; nanosecondsPerUnit: number }
  | { kind: "module"; url: string; data: unknown };

export async function loadExecutor(choice: ExecutorChoice, context: WorkerContext): Promise<BatchExecutor> {
  if (choice.kind === "svm")
    return new (await import("./svm/svm-executor.js")).SvmExecutor(context, choice.fastPath);
  if (choice.kind === "module")
    return (await import("./module.js")).loadModule(choice.url, choice.data, context);
  return new (await import("./recorded.js")).RecordedExecutor(context.meta, choice.nanosecondsPerUnit);
}
