import { constants } from "node:os";

const SIGNALS = ["SIGINT", "SIGTERM"] as const;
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
  } else if (performance.now() - interruptedAt > DUPLICATE_SIGNAL_MS) {
    process.exit(exitStatus(signal));
  }
}

/** Makes Ctrl-C an orderly exit, which removes unfinished output files. */
export function exitOnInterrupt(): void {
  for (const signal of SIGNALS) process.on(signal, onSignal);
}

/** From now on the first Ctrl-C only aborts this signal, whose reason is the usual exit status. A second exits. */
export function interruptSignal(): AbortSignal {
  controller ??= new AbortController();
  return controller.signal;
}
