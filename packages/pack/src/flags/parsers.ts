import { InvalidArgumentError } from "commander";

/** A parser for an option that takes a whole number. Digits may be grouped with underscores. */
export function wholeNumber(least = 0, most: number = Number.MAX_SAFE_INTEGER): (text: string) => number {
  const range = most === Number.MAX_SAFE_INTEGER ? `of ${least} or more` : `from ${least} to ${most}`;
  return (text) => {
    const value = /^\d+(_\d+)*$/.test(text) ? Number(text.replaceAll("_", "")) : Number.NaN;
    if (value >= least && value <= most) return value;
    if (value > most) throw new InvalidArgumentError(`Give a whole number from ${least} to ${most}.`);
    // Such as 1e3, 1,000, 2.0, 0x10 or 5ms, which may well be in range.
    const spelling = Number.isNaN(value) && /^[\s+]*\d/.test(text) ? " Write it in digits alone." : "";
    throw new InvalidArgumentError(`Give a whole number ${range}.${spelling}`);
  };
}

/** A parser for an option that may be given several times. */
export const repeatable = (value: string, earlier: string[] = []): string[] => [...earlier, value];
