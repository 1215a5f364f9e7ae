import { closeSync } from "node:fs";
import { isatty } from "node:tty";
import { printLine, systemCause, systemCode } from "#ledger";
import { wasInterrupted } from "./interrupt.js";

/** How long an exit waits for a reader of a pipe to take the last lines. */
const LAST_LINES_MS = 2000;

/**
 * Lets a command go on when a standard stream is closed or full. A reader such as `head` that closes its pipe is no
 * error. Results that could not be written are one, and give status 1.
 */
export function guardStandardStreams(): void {
  // At exit Node restores each terminal's settings, and aborts if one has hung up and is still open.
  const terminals = [0, 1, 2].filter(isatty);
  process.once("exit", () => {
    for (const descriptor of terminals) if (!isatty(descriptor)) closeSync(descriptor);
  });
  process.stderr.on("error", () => {});
  let isReported = false;
  process.stdout.on("error", (error) => {
    if (isReported || ["EPIPE", "ECONNRESET", "EIO"].includes(systemCode(error) ?? "")) return;
    isReported = true;
    printLine(`standard output: cannot be written: ${systemCause(error)}`);
    process.once("exit", (status) => {
      if (status === 0 && !wasInterrupted()) process.exitCode = 1;
    });
  });
}

/** Exits without waiting for the event loop, in which a read from a pipe may still be open. */
export function exitAfterOutput(status: number): void {
  const exit = (): never => process.exit(status);
  // Results wait for a slow reader, such as a pager, unless the user has asked for an end.
  if (wasInterrupted()) setTimeout(exit, LAST_LINES_MS);
  process.stdout.write("", () => {
    setTimeout(exit, LAST_LINES_MS);
    process.stderr.write("", exit);
  });
}

/** The event loop waits for unread lines, which must not keep a finished command from exiting. */
export function exitIfUnread(): void {
  if (process.stderr.writableLength + process.stdout.writableLength > 0)
    exitAfterOutput(Number(process.exitCode ?? 0));
}
