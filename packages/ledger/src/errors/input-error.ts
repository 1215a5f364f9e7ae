import type { ErrorCode } from "#bindings";
import { printable, printLine } from "./printable.js";

/** Where a record or an error is. Lines count from 1; line 0 means the file as a whole. */
export interface Place {
  file: string;
  line: number;
}

/** `file:line`, or the file alone. */
export function describePlace({ file, line }: Place): string {
  const name = printable(file).replaceAll("\n", "\\n");
  return line > 0 ? `${name}:${line}` : name;
}

/**
 * Bad usage or an unreadable file: something that the user can fix. The message names the place, the cause and
 * the remedy; the `pack` command prints it and exits with status 2.
 */
export class InputError extends Error {
  override readonly name = "InputError";
  readonly code: ErrorCode = "ERR_INVALID_INPUT";

  constructor(
    message: string,
    readonly place?: Place,
  ) {
    super(printable(place ? `${describePlace(place)}: ${message}` : message));
  }
}

/** Receives a warning that already names its place. */
export type Warn = (message: string) => void;

export const printWarning: Warn = (message) => printLine(`warning: ${message}`);

export function withoutRepeats(warn: Warn): Warn {
  const seen = new Set<string>();
  return (message) => {
    if (!seen.has(message)) warn(message);
    seen.add(message);
  };
}
