import type { Warn } from "../errors/input-error.js";
import type { Field } from "../text/fields.js";
import { excerpt } from "../text/json-scanner.js";

/** A misspelt key would otherwise change a run silently. */
export function warnOfOtherKeys(field: Field, known: readonly string[], warn: Warn): void {
  for (const key of Object.keys(field.value as object)) {
    if (!known.includes(key))
      warn(`ignored the unknown key ${excerpt(key)} (known here: ${known.join(", ")})`);
  }
}
