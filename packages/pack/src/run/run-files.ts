import { Bank } from "#worker";
import { chainOptions, type EngineFlags, engineOptions } from "../cli/engine-flags.js";
import {
  checkOutputs,
  formatAccount,
  InputError,
  type InputOptions,
  OutputFile,
  readInputs,
} from "../files/index.js";
import { Feed } from "../ledger/feed.js";
import { LedgerWriter } from "../ledger/ledger-writer.js";
import { attachPlugins } from "../plugins/attach.js";
import { Engine } from "../runtime/engine.js";
import { Tally } from "../runtime/tally.js";
import { showProgress } from "./progress-bar.js";
import { ResultWriter } from "./result-writer.js";
import { BlockTally, mostCounted, type RunReport } from "./run-report.js";

export interface RunOptions extends EngineFlags, InputOptions {
  results?: string;
  out?: string;
  accountsOut?: string;
  /** How long the recorded executor takes for a compute unit. */
  nanosecondsPerUnit: number;
}

type Outputs = Partial<Record<"results" | "out" | "accountsOut", OutputFile>>;

/** Packs and executes files. The outputs appear only if it succeeds; `interrupt` ends it after the open slot. */
export async function runFiles(
  paths: string[],
  options: RunOptions,
  interrupt: AbortSignal,
): Promise<RunReport> {
  const { results, out, accountsOut } = options;
  checkOutputs({ "--results": results, "--out": out, "--accounts-out": accountsOut }, paths, options);
  const feed = new Feed(readInputs(paths, options));
  const outputs: Outputs = {};
  try {
    for (const name of ["results", "out", "accountsOut"] as const) {
      const path = options[name];
      if (path !== undefined) outputs[name] = new OutputFile(path);
    }
    const report = await run(feed, options, outputs, interrupt);
    // All are written out before any is put in place, so that a full disk replaces none.
    for (const output of Object.values(outputs)) output.flush();
    for (const output of Object.values(outputs)) output.commit();
    return report;
  } finally {
    for (const output of Object.values(outputs)) output.discard();
    // Not awaited: a read from a silent pipe may never return.
    feed.close().catch(() => {});
  }
}

async function run(
  feed: Feed,
  options: RunOptions,
  outputs: Outputs,
  interrupt: AbortSignal,
): Promise<RunReport> {
  let start = performance.now();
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
  const bank = Bank.create(chainOptions(header ?? { anyBlockhash: true }, options));
  const executor = recorded
    ? ({ kind: "recorded", nanosecondsPerUnit: options.nanosecondsPerUnit } as const)
    : "svm";
  const engine = new Engine(bank, {
    ...settings,
    executor,
    gather: true,
    // A recorded transaction is to occupy its worker for the recorded time alone.
    ...(recorded && { direct: false }),
  });

  const [tally, blocks] = [new Tally(), new BlockTally()];
  const { results, out, accountsOut } = outputs;
  engine.observe(tally);
  engine.observe(blocks);
  const resultWriter = results && new ResultWriter(results);
  if (resultWriter) engine.observe(resultWriter);
  const attaching = attachPlugins(engine, options.plugin, { lossless: true });
  let allRead = false;
  const hideProgress = showProgress(() => {
    return { done: tally.received, read: tally.received + engine.pending, allRead, slot: bank.slot };
  });
  try {
    await Promise.all([attaching, feed.loadStart(bank)]);
    if (out) {
      const writer = new LedgerWriter(out);
      writer.start(bank, options.sigverify);
      engine.observe(writer);
    }
    if (interrupt.aborted) void engine.close("slot");
    interrupt.addEventListener("abort", () => void engine.close("slot"));
    // The wait for an external scheduler is no part of the run's time.
    const waitStart = performance.now();
    await Promise.race([settings.loggedOn, engine.closed]);
    start += performance.now() - waitStart;
    const feeding = feed.into(engine, { signatureText: results !== undefined }).catch((error: unknown) => {
      if (!engine.isClosing) throw error;
    });
    await Promise.race([feeding, engine.closed]);
    allRead = true;
    await engine.close();
  } finally {
    await engine.close("now");
    hideProgress();
    await (await attaching.catch(() => undefined))?.close();
  }
  if (engine.failure) throw engine.failure;

  resultWriter?.flush();
  if (accountsOut)
    for (const [address, account] of bank.accounts()) accountsOut.write(formatAccount(address, account));
  const stateHash = bank.stateHash();
  const milliseconds = performance.now() - start;
  const rounded = (value: number): number => Math.round(1000 * value) / 1000;
  return {
    ...tally.totals,
    slots: blocks.slots,
    stateHash,
    seconds: rounded(milliseconds / 1000),
    executor: recorded ? "recorded" : "svm",
    policy: options.policy,
    fill: rounded(blocks.fill(bank.genesis.limits)),
    workerUse: engine.host.busyMs.map((busy) => rounded(busy / milliseconds)),
    lockWait: engine.host.lockWaitMs.map((wait) => rounded(wait / milliseconds)),
    hottestAccounts: blocks.hottest,
    failingPrograms: mostCounted(tally.failingPrograms).map(([address, failures]) => ({ address, failures })),
    interrupted: interrupt.aborted,
  };
}
