// What the checks of `pack attach` against a real validator share.
import assert from "node:assert/strict";
import { join } from "node:path";
import { readMetric, startPackFor, summaryOf } from "../pack-process.js";
import type { Peer } from "../peers.js";
import { type TestValidator, until } from "./test-validator.js";
import { writeTransactions } from "./traffic.js";

const LIFETIME_MS = 15 * 60_000;
/** Agave 4.4.0 logs this when it loses a race with itself, while it stops its own scheduler. */
const BANKING_SHUT_DOWN = "Upstream disconnected, shutting down banking";
const MAX_RESTARTS = 3;

/** A `pack attach` process. */
export class Attached {
  readonly peer: Peer;
  private errors = "";

  constructor(
    private readonly validator: TestValidator,
    ...flags: (string | number)[]
  ) {
    this.peer = startPackFor(LIFETIME_MS, "attach", validator.socket, "--metrics-port", 0, ...flags);
    this.peer.child.stderr?.on("data", (chunk) => (this.errors += chunk));
  }

  async metric(name: string): Promise<number> {
    await until("pack attach to start", () => this.errors.includes("/metrics"));
    return readMetric(this.errors.match(/http:\S+/)?.[0] ?? "", name);
  }

  /** Waits until it packs blocks. A validator that has shut its banking stage down is restarted: the fault is not ours. */
  async serving(): Promise<this> {
    const { validator } = this;
    for (let restarts = 0; ; restarts++) {
      const blocks = await this.metric("ringpack_blocks_total");
      const isShutDown = (): boolean =>
        this.errors.includes(BANKING_SHUT_DOWN) && validator.log.includes(BANKING_SHUT_DOWN);
      const packs = async (): Promise<boolean> => (await this.metric("ringpack_blocks_total")) > blocks + 1;
      await until("pack attach to pack blocks", async () => (await packs()) || isShutDown()).catch(
        (cause) => {
          const logged = validator.log
            .split("\n")
            .filter((line) => /solana_core::banking_stage\]|panick/.test(line));
          throw new Error([cause.message, this.errors, ...logged.slice(-20)].join("\n"));
        },
      );
      if (!isShutDown()) return this;
      assert(restarts < MAX_RESTARTS, "the validator shuts its banking stage down at every logon");
      console.log("     the validator shut its banking stage down during the logon; restarting it");
      await validator.stop();
      this.errors = this.errors.replaceAll(BANKING_SHUT_DOWN, "");
      await validator.start();
    }
  }

  async end(signal: "SIGINT" | "SIGKILL"): Promise<void> {
    this.peer.child.kill(signal);
    if (signal === "SIGINT") await this.peer.finish();
    else await assert.rejects(this.peer.finish());
  }
}

/** How often the validator has gone back to its own scheduler since it started. */
export function fallbacks(validator: TestValidator): number {
  return validator.log.split("Spawning the default block production method").length - 1;
}

export async function latestBlockhash(validator: TestValidator): Promise<string> {
  const reply = await validator.call<{ value: { blockhash: string } }>("getLatestBlockhash", {
    commitment: "confirmed",
  });
  return reply.value.blockhash;
}

/** Sends with `pack send`, staked, and requires that all land. */
export async function landAll(
  validator: TestValidator,
  transactions: readonly Uint8Array[],
): Promise<{ failed: number; seconds: number }> {
  const path = join(validator.folder, "transactions");
  writeTransactions(path, transactions);
  const flags = ["--url", validator.rpc, "--identity", validator.identity, "--resends", 20];
  const report = await summaryOf<Record<"landed" | "failed" | "seconds", number>>(
    startPackFor(LIFETIME_MS, "send", path, ...flags),
  );
  assert.equal(report.landed, transactions.length);
  return report;
}
