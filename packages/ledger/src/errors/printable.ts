/** Control characters other than tab and line feed, and those that change the text direction. */
const UNPRINTABLE = /[^\P{Cc}\t\n]|[\u202a-\u202e\u2066-\u2069]/gu;

/** Escapes terminal control characters. The escapes are JSON's, so JSON keeps its meaning. */
export function printable(text: string): string {
  return text.replace(
    UNPRINTABLE,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}

/** What may wait in memory for a reader of standard error that has stopped reading. */
const MAX_UNREAD_BYTES = 2 ** 20;

/** Prints a line on standard error. The line is dropped if that is closed, or nobody reads it. */
export function printLine(message: string): void {
  const { stderr } = process;
  if (stderr.writableLength > MAX_UNREAD_BYTES) return;
  stderr.write(`${printable(message)}\n`, (error) => {
    // The stream emits the error next, which ends the process unless something listens.
    if (error && stderr.listenerCount("error") === 0) stderr.once("error", () => {});
  });
}
