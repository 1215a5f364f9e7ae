import { execFile } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import type { GenerateOptions } from "#pack";

export const PACK = fileURLToPath(new URL("../../../packages/pack/bin/pack.js", import.meta.url));

export interface RunSummary {
  included: number;
  failed: number;
  /** From `pack run` only. */
  lockWait?: number[];
}

export interface Finished<Summary = RunSummary> {
  /** From the spawn to the exit. */
  seconds: number;
  /** User and system time of all its threads. */
  cpuSeconds: number;
  /** Of its main thread, which runs pack; NaN where the system does not tell. */
  mainThreadSeconds: number;
  peakMegabytes: number;
  summary: Summary;
}

/** Runs a Node script that prints one JSON object. */
export async function runScript<Summary = RunSummary>(
  script: string,
  words: (string | number)[],
): Promise<Finished<Summary>> {
  const hook = ["--import", new URL("report-usage.js", import.meta.url).href];
  const start = performance.now();
  const { stdout, stderr } = await promisify(execFile)(process.execPath, [
    ...hook,
    script,
    ...words.map(String),
  ]);
  const seconds = (performance.now() - start) / 1000;
  const peakMegabytes = (Number(stderr.match(/peak kB: (\d+)/)?.[1]) * 1024) / 1e6;
  const cpuSeconds = Number(stderr.match(/CPU us: (\d+)/)?.[1]) / 1e6;
  const mainThreadSeconds = Number(stderr.match(/main thread ns: (\d+)/)?.[1]) / 1e9;
  return { seconds, cpuSeconds, mainThreadSeconds, peakMegabytes, summary: JSON.parse(stdout) };
}

/** Generated ledgers in a temporary folder. */
export class Ledgers {
  private readonly folder = mkdtempSync(join(tmpdir(), "ringpack-bench-"));
  readonly results = join(this.folder, "results.jsonl");

  static async use<T>(work: (ledgers: Ledgers) => Promise<T>): Promise<T> {
    const ledgers = new Ledgers();
    try {
      return await work(ledgers);
    } finally {
      rmSync(ledgers.folder, { recursive: true, force: true });
    }
  }

  /** The path of a file beside the ledgers. */
  path(name: string): string {
    return join(this.folder, name);
  }

  /** Writes a file beside the ledgers, and returns its path. */
  write(name: string, text: string): string {
    writeFileSync(this.path(name), text);
    return this.path(name);
  }

  async generate({ workload, transactions, accounts = 10_000 }: GenerateOptions): Promise<string> {
    const path = this.path(`${workload}-${transactions}-${accounts}.jsonl`);
    await runScript(PACK, [
      "generate",
      workload,
      "--transactions",
      transactions,
      "--accounts",
      accounts,
      "--out",
      path,
      "--json",
    ]);
    return path;
  }

  run(path: string, ...options: (string | number)[]): Promise<Finished> {
    return runScript(PACK, ["run", path, "--results", this.results, "--json", ...options]);
  }
}
