import type { CompileMode, CompilerLink } from "../control/compilation.js";
import type { BatchExecutor, WorkerContext } from "../execution/executor.js";

/** Which executor to use, in a form that can be posted to each thread. */
export type ExecutorChoice =
  | { kind: "svm"; compile: CompileMode }
  | { kind: "recorded"; nanosecondsPerUnit: number }
  | { kind: "module"; url: string; data: unknown };

export async function loadExecutor(
  choice: ExecutorChoice,
  context: WorkerContext,
  link: CompilerLink,
): Promise<BatchExecutor> {
  if (choice.kind === "svm") return new (await import("./svm.js")).SvmExecutor(context, choice.compile, link);
  if (choice.kind === "module")
    return (await import("./module.js")).loadModule(choice.url, choice.data, context);
  return new (await import("./recorded.js")).RecordedExecutor(context.meta, choice.nanosecondsPerUnit);
}
