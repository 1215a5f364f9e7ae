import {
  type Batches,
  formatAccount,
  InputError,
  type InputOptions,
  OutputFile,
  printWarning,
  readInputs,
  withRules,
} from "#ledger";
import {
  bankOfHeader,
  type Engine,
  Feed,
  LedgerWriter,
  type RunLedgerOptions,
  runLedger,
  Tally,
} from "#runtime";
import { POLICIES } from "#scheduler";
import { checkFiles } from "../flags/check-files.js";
import { type ClusterFlags, clusterOf } from "../flags/cluster-flags.js";
import { type EngineFlags, engineOptions, limitOverrides } from "../flags/engine-flags.js";
import { exitOnAbort } from "../terminal/interrupt.js";
import { rounded, secondsSince } from "../terminal/output.js";
import { showProgress } from "../terminal/progress-bar.js";
import { RecordedTally } from "./recorded-tally.js";
import { ResultWriter } from "./result-writer.js";
import { BlockTally, mostCounted, type RunReport } from "./run-report.js";

export interface RunOptions extends ClusterFlags, EngineFlags, InputOptions {
  results?: string;
  out?: string;
  accountsOut?: string;
  slotMs?: number;
  /** Whether `policy` was given. If not, a fetched ledger runs under `fifo`. */
  hasPolicy?: boolean;
  /** How long the recorded executor takes for a compute unit. */
  nanosecondsPerUnit: number;
}

/** What a caller can put in place of the usual, as a run under `--scheduler-socket` does. */
export interface RunOverrides extends Pick<RunLedgerOptions, "scheduler" | "startWhen" | "onSubmitted"> {
  batches?: Batches;
  /** Called once the starting state is in the bank, before the first transaction. */
  onLoaded?(engine: Engine): unknown;
}

type Outputs = Partial<Record<"results" | "out" | "accountsOut", OutputFile>>;

/** Packs and executes files. The outputs appear only if it succeeds; `interrupt` ends it after the open slot. */
export async function runFiles(
  paths: string[],
  options: RunOptions,
  interrupt: AbortSignal,
  overrides: RunOverrides = {},
): Promise<RunReport> {
  const { results, out, accountsOut } = options;
  await checkFiles({ "--results": results, "--out": out, "--accounts-out": accountsOut }, paths, options);
  const outcomes = new RecordedTally();
  const source = await clusterOf(options);
  const input = withRules(overrides.batches ?? readInputs(paths, options));
  const feed = new Feed(outcomes.watch(source?.startInput(input) ?? input));
  const onLoaded = async (engine: Engine): Promise<void> => {
    await source?.fork?.attach(engine, "fail");
    await overrides.onLoaded?.(engine);
  };
  const outputs: Outputs = {};
  try {
    for (const name of ["results", "out", "accountsOut"] as const) {
      const path = options[name];
      if (path !== undefined) outputs[name] = new OutputFile(path);
    }
    const { report, engine } = await run(feed, outcomes, options, outputs, interrupt, {
      ...overrides,
      onLoaded,
    });
    try {
      // First, so that a slow plugin cannot cost them.
      OutputFile.commitAll(Object.values(outputs));
    } finally {
      const waitStart = performance.now();
      await engine.finish();
      report.seconds = rounded(report.seconds + secondsSince(waitStart));
    }
    return report;
  } finally {
    for (const output of Object.values(outputs)) output.discard();
    feed.close();
    source?.close();
  }
}

async function run(
  feed: Feed,
  outcomes: RecordedTally,
  options: RunOptions,
  outputs: Outputs,
  interrupt: AbortSignal,
  { scheduler, startWhen, onLoaded, onSubmitted }: RunOverrides,
): Promise<{ report: RunReport; engine: Engine }> {
  const start = performance.now();
  const markLoaded = exitOnAbort(interrupt);
  const settings = await engineOptions(options);
  const first = await feed.peek();
  const recorded = first?.kind === "recorded";
  if (recorded && (outputs.out || outputs.accountsOut)) {
    throw new InputError(
      `recorded transactions hold no accounts, so ${outputs.out ? "--out" : "--accounts-out"} has nothing to write; use --results`,
      { file: first.file, line: 0 },
    );
  }
  const header = first?.kind === "header" ? first : undefined;
  if (header?.stateless && options.url === undefined) {
    printWarning(
      `${header.file}: a banking trace holds no accounts, so nothing can pay its fee; add --url RPC --fork, or give a ledger beside it`,
    );
  }
  const bank = bankOfHeader(header ?? { anyBlockhash: true }, limitOverrides(options));
  // Any other policy reorders transactions that conflict, and so changes their outcomes.
  const keepsOrder = outcomes.isFetched && !options.hasPolicy;
  const [tally, blocks] = [new Tally(), new BlockTally()];
  const { results, out, accountsOut } = outputs;
  const resultWriter = results && new ResultWriter(results);

  async function prepare(engine: Engine): Promise<void> {
    for (const observer of [tally, blocks, resultWriter, outcomes.isFetched && outcomes])
      if (observer) engine.observe(observer);
    const hideProgress = showProgress(() => {
      return {
        done: tally.received,
        read: tally.received + engine.pending,
        allRead: feed.isAtEnd,
        slot: bank.slot,
      };
    });
    void engine.closed.then(hideProgress);
    await Promise.all([
      engine.startPlugins(options.plugin, { lossless: true, interrupt }),
      feed.loadStart(bank),
    ]);
    markLoaded();
    if (out) {
      const writer = new LedgerWriter(out);
      writer.start(bank, options.sigverify);
      engine.observe(writer);
    }
    await onLoaded?.(engine);
  }

  const { nanosecondsPerUnit } = options;
  const { engine, waitedMs } = await runLedger(feed, bank, {
    ...settings,
    ...(keepsOrder && { policy: POLICIES.fifo }),
    scheduler,
    startWhen,
    onSubmitted,
    // Not direct, so that a recorded transaction occupies its worker for the recorded time alone.
    ...(recorded && { executor: { kind: "recorded", nanosecondsPerUnit }, direct: false }),
    slotMs: options.slotMs,
    ticket: { signatureText: results !== undefined },
    prepare,
    signal: interrupt,
  });

  resultWriter?.flush();
  if (accountsOut)
    for (const [address, account] of bank.accounts()) accountsOut.write(formatAccount(address, account));
  const stateHash = bank.stateHash();
  // The wait for an external scheduler is not part of the run's time.
  const milliseconds = performance.now() - start - waitedMs;
  const report: RunReport = {
    ...tally.totals,
    slots: blocks.slots,
    stateHash,
    seconds: rounded(milliseconds / 1000),
    executor: recorded ? "recorded" : "svm",
    compiled: engine.compiled.counts,
    policy: keepsOrder ? "fifo" : options.policy,
    fill: rounded(blocks.fill(bank.genesis.limits)),
    workerUse: engine.busyMs.map((busy) => rounded(busy / milliseconds)),
    lockWait: engine.lockWaitMs.map((wait) => rounded(wait / milliseconds)),
    hottestAccounts: blocks.hottest,
    failingPrograms: mostCounted(tally.failingPrograms).map(([address, failures]) => ({ address, failures })),
    interrupted: interrupt.aborted,
    ...outcomes.report,
  };
  return { report, engine };
}
