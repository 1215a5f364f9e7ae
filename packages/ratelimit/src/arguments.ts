/** Sets the code that `ErrorCode` in bindings gives a bad argument. This package may not import it. */
const invalid = (error: Error): Error => Object.assign(error, { code: "ERR_INVALID_ARGUMENT" });
export const typeError = (message: string): Error => invalid(new TypeError(message));
export const rangeError = (message: string): Error => invalid(new RangeError(message));

/** Throws unless `value` is a whole number from `min` to `max`. `place` names the argument, as in "consume: count". */
export function requireWholeNumber(
  place: string,
  value: number,
  min = 0,
  max = Number.MAX_SAFE_INTEGER,
): void {
  if (Number.isInteger(value) && value >= min && value <= max) return;
  throw badNumber(place, value, `a whole number from ${min} to ${max}`);
}

export function badNumber(place: string, value: unknown, wanted: string): Error {
  if (typeof value === "number") return rangeError(`${place} must be ${wanted}, not ${value}`);
  return typeError(`${place} must be ${wanted}, not ${describe(value)}`);
}

export function describe(value: unknown): string {
  if (value === undefined || value === null) return String(value);
  return typeof value === "object" ? "this object" : `a ${typeof value}`;
}

/** It only warns, since programs may pass a wider object. */
export function warnOfOtherOptions(call: string, others: object): void {
  for (const name of Object.keys(others))
    process.emitWarning(`${call} ignores the unknown option ${JSON.stringify(name)}`, "RingpackWarning");
}
