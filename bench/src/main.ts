import { availableParallelism, cpus } from "node:os";
import { parseArgs } from "node:util";
import type { Row, Suite } from "./suite.js";
import { formatRows } from "./table.js";

/** In the order they run. Each is suites/NAME.ts, which exports `suite` and is loaded only when chosen. */
const SUITES: readonly string[] = [
  // Shared memory and transactions
  "ring",
  "transaction",
  // Scheduling
  "scheduling-core",
  "scheduling-fifo",
  "scheduling-locks",
  "scheduling-loop",
  "scheduling-model",
  "policies-real",
  "arrivals",
  "scaling",
  // The whole runtime
  "runtime-files",
  "runtime-replay",
  "runtime-memory",
  "runtime-latency",
  "runtime-scale",
  "runtime-threads",
  "external",
  // Large states
  "state-snapshots",
  "state-restart",
  "state-reads",
  // Network
  "tpu-rate",
  "serve",
  "serve-instant",
  "tpu-send",
  "tpu-flood",
  // Rate limits and plugins
  "ratelimit-node",
  "ratelimit-contended",
  "ratelimit-reference",
];

const USAGE = `Usage: npm run bench -- [--json] [--list] [NAME...]
Runs the suites whose name contains one of the NAMEs, or all of them.
Exits with 1 if a suite's result is wrong. A missed target is only printed.`;

interface Outcome {
  readonly name: string;
  timed?: string;
  rows: Row[];
  seconds?: number;
  error?: string;
}

async function runSuite(name: string): Promise<Outcome> {
  const outcome: Outcome = { name, rows: [] };
  const start = performance.now();
  try {
    const { suite }: { suite: Suite } = await import(`./suites/${name}.js`);
    if (suite?.name !== name) throw new Error(`suites/${name}.ts must export a \`suite\` named "${name}"`);
    outcome.timed = suite.timed;
    outcome.rows = await suite.run();
  } catch (error) {
    outcome.error = error instanceof Error ? (error.stack ?? error.message) : String(error);
    console.error(`${name} FAILED: ${outcome.error}\n`);
    process.exitCode = 1;
  }
  outcome.seconds = Math.round(performance.now() - start) / 1000;
  return outcome;
}

function refuse(problem: string): never {
  console.error(`${problem}\n${USAGE}`);
  process.exit(2);
}

function readArguments() {
  const flag = { type: "boolean" } as const;
  try {
    return parseArgs({ options: { json: flag, list: flag, help: flag }, allowPositionals: true });
  } catch (error) {
    return refuse((error as Error).message);
  }
}

const { values: flags, positionals: filters } = readArguments();
const unknown = filters.find((filter) => !SUITES.some((name) => name.includes(filter)));
if (unknown !== undefined) refuse(`No suite's name contains "${unknown}". There are: ${SUITES.join(", ")}.`);
const chosen = SUITES.filter((name) => filters.length === 0 || filters.some((part) => name.includes(part)));

if (flags.help) {
  console.log(USAGE);
} else if (flags.list) {
  console.log(flags.json ? JSON.stringify(chosen) : chosen.join("\n"));
} else {
  const machine = { cpu: cpus()[0]?.model, cores: availableParallelism(), node: process.version };
  if (!flags.json) {
    console.log(`${machine.cpu}, ${machine.cores} cores, Node ${machine.node}`);
    console.log("Figures are medians, with the lowest and highest round in brackets.\n");
  }
  const suites: Outcome[] = [];
  for (const name of chosen) {
    const outcome = await runSuite(name);
    suites.push(outcome);
    if (flags.json || outcome.error) continue;
    console.log(
      `${name} (${outcome.seconds?.toFixed(1)} s): ${outcome.timed}\n${formatRows(outcome.rows)}\n`,
    );
  }
  if (flags.json) console.log(JSON.stringify({ machine, suites }));
}
