import { InputError, type Warn } from "../errors/input-error.js";
import type { Field } from "../text/fields.js";
import { excerpt } from "../text/json-scanner.js";

/** A misspelt key would otherwise change a run silently. */
export function warnOfOtherKeys(field: Field, known: readonly string[], warn: Warn): void {
  for (const key of Object.keys(field.value as object)) {
    if (!known.includes(key)) warn(`ignored the ${describeKey(key, known)}`);
  }
}

export function refuseOtherKeys(field: Field, known: readonly string[]): void {
  const key = Object.keys(field.value as object).find((name) => !known.includes(name));
  if (key !== undefined) throw new InputError(`${describeKey(key, known)}; remove it, or upgrade ringpack`);
}

const describeKey = (key: string, known: readonly string[]): string =>
  `unknown key ${excerpt(key)} (known here: ${known.join(", ")})`;
