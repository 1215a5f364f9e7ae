// `pack run --scheduler-socket`: a run under another process's scheduler, then one under the built-in policy to compare.
import { printWarning } from "#ledger";
import type { Engine } from "#runtime";
import { SchedulerMeter, SchedulerSocket } from "#runtime/external";
import { Pack } from "#scheduler";
import { count, inform } from "../terminal/output.js";
import type { SchedulerResult } from "./hosted-report.js";
import { MAX_KEPT_RECORDS, RepeatableInput } from "./repeatable-input.js";
import { type RunOptions, runFiles } from "./run-files.js";
import type { RunReport } from "./run-report.js";

function measure(engine: Engine, meter: SchedulerMeter): void {
  engine.onAccepted(meter.accepted);
  engine.observe(meter);
}

function resultOf({ included, fees, slots, fill }: RunReport, meter: SchedulerMeter): SchedulerResult {
  return { included, fees: Number(fees), slots, fill, ...meter.figures };
}

/** As `runFiles`. The outputs are those of the hosted scheduler, and are in place before the second run starts. */
export async function runHosted(
  paths: string[],
  options: RunOptions & { schedulerSocket: string },
  interrupt: AbortSignal,
): Promise<RunReport> {
  const socket = new SchedulerSocket({ timeoutMs: options.schedulerTimeoutMs, inform, warn: printWarning });
  const [input, meter] = [new RepeatableInput(paths, options), new SchedulerMeter()];
  const report = await runFiles(paths, options, interrupt, {
    batches: input.first(),
    scheduler: (session, ...rest) => socket.scheduler(meter.watch(session), ...rest),
    startWhen: socket.loggedOn,
    // Not before: a scheduler may give its logon only a second, and loading can occupy this thread for longer.
    async onLoaded(engine) {
      measure(engine, meter);
      await engine.ready;
      await socket.listen(options.schedulerSocket);
    },
  });
  const builtIn = interrupt.aborted ? null : await runBuiltIn(input, options, interrupt);
  return { ...report, hosted: { ...socket.conduct, scheduler: resultOf(report, meter), builtIn } };
}

/** Null if it cannot run to the end, which must not cost the first run its summary. */
async function runBuiltIn(
  input: RepeatableInput,
  options: RunOptions,
  interrupt: AbortSignal,
): Promise<SchedulerResult | null> {
  const batches = input.second();
  if (batches === undefined) {
    printWarning(`no comparison: a pipe of over ${count(MAX_KEPT_RECORDS)} records is not kept; give a file`);
    return null;
  }
  inform(`Running the same input under the built-in policy, to compare`);
  const [meter, stop] = [new SchedulerMeter(), new AbortController()];
  const noOutputs = { results: undefined, out: undefined, accountsOut: undefined, plugin: undefined };
  try {
    const report = await runFiles([], { ...options, ...noOutputs }, stop.signal, {
      batches,
      scheduler: (session, packOptions) => new Pack(meter.watch(session), packOptions),
      // An interruption while it loads would exit at once.
      onLoaded(engine) {
        measure(engine, meter);
        if (interrupt.aborted) stop.abort();
        interrupt.addEventListener("abort", () => stop.abort());
      },
    });
    return report.interrupted ? null : resultOf(report, meter);
  } catch (error) {
    printWarning(`no comparison: ${(error as Error).message}`);
    return null;
  }
}
