// Both roles against the crates of Agave 4.3, each side in a process of its own.
import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { formatRecord, type LedgerRecord } from "#ledger";
import { generateLedger } from "#pack";
import type { SchedulerConduct } from "#runtime/external";
import { says, startPack, summaryOf } from "../pack-process.js";
import { buildPeer, runPeer, startPeer } from "../peers.js";
import type { Check } from "./check.js";
import { peerCheck, writeTransactions } from "./peer-check.js";

const FIXTURE = new URL("../../../packages/bindings/test/fixtures/agave-4-3-layouts.json", import.meta.url);
const TRANSFERS = 20_000;
const MIXED = 2000;
const OWN = 100;

async function attachToRust(binary: string, folder: string): Promise<void> {
  const [socket, transactions] = [join(folder, "socket"), join(folder, "transactions")];
  writeTransactions(transactions, await generateLedger({ workload: "transfers", transactions: TRANSFERS }));
  const validator = startPeer(binary, ["validator", socket, transactions]);
  await validator.line();
  const attach = startPack("attach", socket, "--once");
  assert.deepEqual(await summaryOf(validator), { waiting: 0, unchecked: 0, refusals: 1 });
  assert.equal((await summaryOf(attach)).included, TRANSFERS);
}

async function hostRust(binary: string, folder: string): Promise<void> {
  const [socket, ledger, own, out] = ["socket", "in.jsonl", "own", "out.jsonl"].map((name) =>
    join(folder, name),
  );
  const records: LedgerRecord[] = [
    ...(await generateLedger({ workload: "mixed", transactions: MIXED, accounts: 300 })),
  ];
  writeTransactions(own, records.splice(-OWN));
  writeFileSync(ledger, records.map(formatRecord).join(""));
  const run = startPack(
    "run",
    ledger,
    "--scheduler-socket",
    socket,
    "--block-cost-limit",
    4_000_000,
    "--out",
    out,
  );
  await says(run, "Listening for a scheduler");
  const scheduler = startPeer(binary, ["scheduler", socket, own]);
  const { received, included, stateHash, hosted } = await summaryOf<
    Record<string, unknown> & { hosted: SchedulerConduct }
  >(run);
  assert.deepEqual(
    [received, included, hosted.ownTransactions, hosted.ownBytesAtEnd],
    [MIXED, MIXED, OWN, 0],
  );
  assert.deepEqual([hosted.losses, Object.values(hosted.faults).filter(Boolean)], [[], []]);
  scheduler.child.stdin?.end();
  const seen = await summaryOf<Record<string, number>>(scheduler);
  assert(seen.included === MIXED && seen.lookedUp > 0, JSON.stringify(seen));
  assert.equal((await summaryOf(startPack("replay", out))).stateHash, stateHash);
}

let built: Promise<string | undefined> | undefined;
const peer = (): Promise<string | undefined> => (built ??= buildPeer("scheduler-4-3"));

export const checks: Check[] = [
  peerCheck(
    "the crates produce the bytes that the tests hold us to",
    async (binary, folder) => {
      assert.deepEqual(await runPeer(binary, ["layout", folder]), JSON.parse(readFileSync(FIXTURE, "utf8")));
    },
    peer,
  ),
  peerCheck(
    "pack attach falls back to handshake 4, and schedules for the crate's server",
    attachToRust,
    peer,
  ),
  peerCheck(
    "a Rust scheduler that brings transactions drives our workers to a ledger that replays",
    hostRust,
    peer,
  ),
];
