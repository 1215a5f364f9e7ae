import { locateOutput, printable, printLine } from "#ledger";

/** With commas between thousands. The first call of `toLocaleString` takes 15 ms, which a whole number can do without. */
export function count(value: number | bigint): string {
  const text = String(value);
  return /^\d+$/.test(text) ? text.replace(/\B(?=(\d{3})+$)/g, ",") : value.toLocaleString("en-US");
}

export const plural = (value: number, noun: string): string =>
  `${count(value)} ${noun}${value === 1 ? "" : "s"}`;

export const percent = (share: number): string => `${Math.round(100 * share)}%`;

/** To three decimals, as reports give times and shares. */
export const rounded = (value: number): number => Math.round(1000 * value) / 1000;

/** @param start a time from `performance.now()` */
export const secondsSince = (start: number): number => Math.round(performance.now() - start) / 1000;

/** Prints a line on standard error. */
export const inform = printLine;

/** Replaces the status line, if standard error is a terminal. Empty text clears it. */
export function showStatus(text: string): void {
  if (process.stderr.isTTY) process.stderr.write(`\r\x1b[K${printable(text)}`);
}

/** Where a command prints its summary: standard output, unless one of its outputs goes there. */
export function summaryStream(outputs: readonly (string | undefined)[] = []): { write(text: string): void } {
  const isTaken = outputs.some((path) => {
    const target = path === undefined ? undefined : locateOutput(path);
    return target?.kind === "standard" && target.descriptor === 1;
  });
  const stream = isTaken ? process.stderr : process.stdout;
  return { write: (text) => void stream.write(printable(text)) };
}
