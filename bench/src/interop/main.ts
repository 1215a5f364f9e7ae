import type { Check } from "./check.js";

/** In the order they run. Each is a file NAME.ts beside this one, which exports `checks: Check[]`. */
const GROUPS: readonly string[] = [
  // Shared memory and the handshake
  "memory",
  "handshake",
  "agave-4-3",
  // Network
  "tpu",
  // A real validator: see test-validator.ts
  "validator",
  "validator-rpc",
  "validator-rate",
  "validator-trace",
];

const filters = process.argv.slice(2);
if (filters.some((filter) => !GROUPS.some((group) => group.includes(filter)))) {
  console.error(`Usage: npm run interop -- [NAME...]
Runs the groups of checks whose name contains one of the NAMEs, or all of them: ${GROUPS.join(", ")}.`);
  process.exit(2);
}

const totals = { passed: 0, failed: 0, skipped: 0 };
for (const group of GROUPS.filter(
  (name) => filters.length === 0 || filters.some((part) => name.includes(part)),
)) {
  const { checks }: { checks: Check[] } = await import(`./${group}.js`);
  for (const check of checks) {
    const start = performance.now();
    try {
      const outcome = await check.run();
      const note = outcome?.skipped ?? `${((performance.now() - start) / 1000).toFixed(1)} s`;
      console.log(`${outcome ? "skip" : "ok  "} ${group}: ${check.name} (${note})`);
      totals[outcome ? "skipped" : "passed"]++;
    } catch (error) {
      console.log(`FAIL ${group}: ${check.name}\n${error instanceof Error ? error.stack : error}`);
      totals.failed++;
    }
  }
}
console.log(`${totals.passed} passed, ${totals.failed} failed, ${totals.skipped} skipped`);
// A failed check may have left a peer running, which exiting ends.
process.exit(totals.failed > 0 ? 1 : 0);
