import { rangeError } from "#bindings";

/**
 * Lays the caller's numbers over `defaults`. Each must be a positive whole number, or 0 where `mayBeZero`
 * names it. Keys that `defaults` lacks are ignored.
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
    const least = mayBeZero.includes(name) ? 0 : 1;
    if (!Number.isSafeInteger(value) || value < least) {
      throw rangeError(`${name} must be a whole number of at least ${least}, but is ${String(value)}`);
    }
    settings[name] = value;
  }
  return settings;
}
