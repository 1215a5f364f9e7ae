import { rangeError } from "#bindings";

/**
 * Overrides `defaults` with the caller's values. Each must be a positive whole number, or 0 where `mayBeZero` names it.
 * Keys that `defaults` lacks are ignored.
 */
export function withDefaults<Settings extends { [Name in keyof Settings]: number }>(
  defaults: Settings,
  given: Partial<NoInfer<Settings>> = {},
  mayBeZero: readonly (keyof Settings)[] = [],
): Settings {
  const settings = { ...defaults };
  for (const name of Object.keys(defaults) as (keyof Settings & string)[]) {
    const value = given[name];
    if (value === undefined) continue;
    const min = mayBeZero.includes(name) ? 0 : 1;
    if (!Number.isSafeInteger(value) || value < min) {
      throw rangeError(`${name} must be a whole number of at least ${min}, but is ${String(value)}`);
    }
    settings[name] = value;
  }
  return settings;
}
