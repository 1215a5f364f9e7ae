import type { ErrorCode } from "#bindings";

/** Where a record or an error is. Lines count from 1; line 0 means the file as a whole. */
export interface Place {
  file: string;
  line: number;
}

/** `file:line`, or the file alone. */
export function describePlace({ file, line }: Place): string {
  return line > 0 ? `${file}:${line}` : file;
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
    super(place ? `${describePlace(place)}: ${message}` : message);
  }
}

/** Receives a warning that already names its place. */
export type Warn = (message: string) => void;

export const printWarning: Warn = (message) => process.stderr.write(`warning: ${message}\n`);
