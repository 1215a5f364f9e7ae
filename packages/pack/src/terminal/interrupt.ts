import { constants } from "node:os";

const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;
/** These exit at once. Left to the system, they would leave unfinished output files behind. */
const FATAL_SIGNALS = ["SIGQUIT", "SIGUSR2", "SIGXCPU"] as const;
/** The terminal and npm each deliver the same Ctrl-C, so signals this close together count as one. */
const DUPLICATE_SIGNAL_MS = 500;

let controller: AbortController | undefined;
let interruptedAt = 0;

const exitStatus = (signal: NodeJS.Signals): number => 128 + constants.signals[signal];

function onSignal(signal: NodeJS.Signals): void {
  if (controller === undefined) process.exit(exitStatus(signal));
  if (!controller.signal.aborted) {
    interruptedAt = performance.now();
    controller.abort(exitStatus(signal));
  } else if (signal !== "SIGHUP" && performance.now() - interruptedAt > DUPLICATE_SIGNAL_MS) {
    // A closing terminal and its shell each send SIGHUP, and neither should force an exit.
    process.exit(exitStatus(signal));
  }
}

/** Makes Ctrl-C an orderly exit, which removes unfinished output files. */
export function exitOnInterrupt(): void {
  for (const signal of SIGNALS) process.on(signal, onSignal);
  for (const signal of FATAL_SIGNALS) process.on(signal, () => process.exit(exitStatus(signal)));
}

/** Until the returned function is called, the first Ctrl-C exits, since there is nothing to keep yet. */
export function exitOnAbort(interrupt: AbortSignal): () => void {
  const exit = (): never => process.exit(interrupt.reason);
  if (interrupt.aborted) exit();
  interrupt.addEventListener("abort", exit);
  return () => interrupt.removeEventListener("abort", exit);
}

export const wasInterrupted = (): boolean => controller?.signal.aborted === true;

/** From now on the first Ctrl-C only aborts this signal, whose reason is the usual exit status. A second exits. */
export function interruptSignal(): AbortSignal {
  controller ??= new AbortController();
  return controller.signal;
}
