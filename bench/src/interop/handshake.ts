// Both roles of the handshake against `agave-scheduler-handshake`, each side in a process of its own.
import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { logOn } from "#bindings";
import { generateLedger, writeGeneratedLedger } from "#pack";
import { says, startPack, summaryOf } from "../pack-process.js";
import { startPeer } from "../peers.js";
import type { Check } from "./check.js";
import { peerCheck, writeTransactions } from "./peer-check.js";

const TRANSFERS = 20_000;
const MIXED = 2000;

/** The validator fails on a batch before its leader slots, a full ring, an overfull block or a block never freed. */
async function attachToRust(binary: string, folder: string): Promise<void> {
  const [socket, transactions] = [join(folder, "socket"), join(folder, "transactions")];
  writeTransactions(transactions, await generateLedger({ workload: "transfers", transactions: TRANSFERS }));
  const attach = startPack("attach", socket);
  for (let life = 0; life < 2; life++) {
    const validator = startPeer(binary, ["validator", socket, transactions]);
    await validator.line();
    const { included, checked, slots } = await summaryOf<Record<string, number>>(validator);
    assert.equal(included, TRANSFERS);
    assert(checked >= TRANSFERS && slots >= 5, `${checked} checks in ${slots} slots`);
  }
  attach.child.kill("SIGINT");
  const { logons, included, unfinished } = await summaryOf(attach);
  assert.deepEqual([logons, included, unfinished], [2, 2 * TRANSFERS, 0]);
}

async function refusedByRust(binary: string, folder: string): Promise<void> {
  const [socket, transactions] = [join(folder, "socket"), join(folder, "transactions")];
  writeFileSync(transactions, "");
  await startPeer(binary, ["validator", socket, transactions]).line();
  await assert.rejects(
    logOn(socket, { workers: 65 }),
    /refused the logon: Worker count.*65\nRingpack speaks/i,
  );
}

async function hostRust(binary: string, folder: string, kills: boolean): Promise<void> {
  const [socket, ledger, out, results] = ["socket", "in.jsonl", "out.jsonl", "results.jsonl"].map((name) =>
    join(folder, name),
  );
  await writeGeneratedLedger(ledger, { workload: "mixed", transactions: MIXED, accounts: 300 });
  const options = ["--workers", 2, "--block-cost-limit", 2_000_000, "--out", out, "--results", results];
  const run = startPack("run", ledger, "--scheduler-socket", socket, ...options);
  const takeover = says(run, "the built-in pack takes over").then(
    () => true,
    () => false,
  );
  await says(run, "Listening for a scheduler");
  const scheduler = startPeer(binary, ["scheduler", socket, 3]);
  await scheduler.line();
  if (kills) scheduler.child.kill("SIGKILL");
  const summary = await summaryOf(run);
  assert.deepEqual([summary.received, summary.included, await takeover], [MIXED, MIXED, kills]);
  const lines = readFileSync(results, "utf8").trim().split("\n");
  assert.equal(new Set(lines.map((line) => JSON.parse(line).signature)).size, MIXED);
  if (!kills) {
    scheduler.child.stdin?.end();
    assert.equal((await summaryOf(scheduler)).included, MIXED);
  }
  const replayed = await summaryOf(startPack("replay", out));
  assert.deepEqual([replayed.transactions, replayed.stateHash], [MIXED, summary.stateHash]);
}

export const checks: Check[] = [
  peerCheck("pack attach schedules for the crate's server, and again after its restart", attachToRust),
  peerCheck("the crate's server refuses a logon, and we pass on its reason", refusedByRust),
  peerCheck("a Rust scheduler drives our workers to a ledger that replays", (binary, folder) =>
    hostRust(binary, folder, false),
  ),
  peerCheck("when it is killed, the built-in pack finishes a ledger that replays", (binary, folder) =>
    hostRust(binary, folder, true),
  ),
];
