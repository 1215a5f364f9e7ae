import type { Command } from "commander";
import { printWarning } from "#ledger";

/** Flags that do nothing without another. */
const NEEDS = {
  "--scheduler-timeout-ms": "--scheduler-socket",
  "--cluster-poll-ms": "--cluster-url",
};

/** Warns of flags that are given and have no effect. */
export function warnOfUnusedFlags(command: Command): void {
  const times = new Map<string | undefined, number>();
  for (const option of command.options) {
    command.on(`option:${option.name()}`, () => times.set(option.long, (times.get(option.long) ?? 0) + 1));
  }
  command.hook("preAction", () => {
    for (const { long, required, description } of command.options) {
      if (required && (times.get(long) ?? 0) > 1 && !description.includes("repeatable"))
        printWarning(`${long} takes one value, so only the last counts`);
    }
    for (const [flag, needed] of Object.entries(NEEDS)) {
      if (times.has(flag) && !times.has(needed)) printWarning(`${flag} does nothing without ${needed}`);
    }
    if (times.has("--accounts-only") && command.args.length === 0)
      printWarning("--accounts-only does nothing without a file");
  });
}
