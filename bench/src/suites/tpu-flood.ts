import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";
import { TpuClient } from "#tpu";
import { timeOnce } from "../measure.js";
import type { Leader } from "../pack-process.js";
import { Ledgers } from "../runtime/processes.js";
import { compare, figure, type Row, type Suite } from "../suite.js";
import { STAKED } from "../tpu/identity.js";
import { withLeader } from "../tpu/leader.js";
import { transactionsOf } from "../tpu/payloads.js";

const ROUNDS = 5;
/** All rounds together must share one blockhash, which a generated ledger changes after about 116,000 transfers. */
const PER_ROUND = 10_000;
/** All that one IP address may have. */
const FLOOD_CONNECTIONS = 8;
const FLOOD_PER_CONNECTION = 20_000;
const [SETTLE_MS, WATCH_MS] = [2000, 8000];

/** Runs `work` while unstaked clients send `forged` as fast as the leader lets them. */
async function underFlood<T>(
  { tpu, metric }: Leader,
  forged: Uint8Array,
  work: () => Promise<T>,
): Promise<T> {
  const throttled = await metric("ringpack_tpu_throttled_total");
  const flood = new Array<Uint8Array>(FLOOD_PER_CONNECTION).fill(forged);
  const clients = Array.from({ length: FLOOD_CONNECTIONS }, () => new TpuClient({ leaders: [tpu] }));
  // Each rejects when its client is aborted.
  for (const client of clients) client.send(flood).catch(() => {});
  try {
    await reach(metric, "ringpack_tpu_throttled_total", throttled + FLOOD_CONNECTIONS);
    return await work();
  } finally {
    for (const client of clients) client.abort();
  }
}

async function reach(metric: Leader["metric"], name: string, count: number): Promise<void> {
  for (const start = Date.now(); (await metric(name)) < count; await sleep(25)) {
    assert.ok(Date.now() - start < 60_000, `${name} did not reach ${count}`);
  }
}

async function measure(leader: Leader, transfers: Buffer[]): Promise<Row[]> {
  const { metric } = leader;
  const forged = Buffer.from(transfers[0]).fill(9, 1, 65);
  const staked = new TpuClient({ leaders: [leader.tpu], identity: STAKED.seed });
  let sent = 0;
  const land = async (): Promise<number> => {
    const { seconds } = await timeOnce(async () => {
      await staked.send(transfers.slice(sent, sent + PER_ROUND));
      sent += PER_ROUND;
      await reach(metric, "ringpack_transactions_included_total", sent);
    });
    return PER_ROUND / seconds;
  };
  const sample = () =>
    Promise.all(["process_resident_memory_bytes", "ringpack_tpu_transactions_total"].map(metric));
  try {
    await land();
    const rate = await compare({
      name: "a staked sender's rate under the flood",
      unit: "tx/s",
      peerName: "alone",
      ours: () => underFlood(leader, forged, land),
      peer: land,
      target: { atLeast: 0.8 },
      rounds: ROUNDS,
    });
    const [before, after] = await underFlood(leader, forged, async () => [
      await sleep(SETTLE_MS).then(sample),
      await sleep(WATCH_MS).then(sample),
    ]);
    assert.equal(await metric("ringpack_transactions_included_total"), sent);
    return [
      rate,
      figure("read from the flood", "tx/s", (after[1] - before[1]) / (WATCH_MS / 1000)),
      figure("the leader's memory after 8 s more of it", "x", after[0] / before[0], {
        target: { atMost: 1.05 },
      }),
    ];
  } finally {
    staked.abort();
  }
}

export const suite: Suite = {
  name: "tpu-flood",
  timed:
    "10,000 transfers into `pack serve` until included; the flood is 8 unstaked connections of forged transfers",
  run: () =>
    Ledgers.use(async (ledgers) => {
      const transactions = (2 * ROUNDS + 1) * PER_ROUND;
      const ledger = await ledgers.generate({ workload: "transfers", transactions });
      const transfers = transactionsOf(ledger).map((text) => Buffer.from(text, "base64"));
      return withLeader(ledger, ["--slot-ms", 800], (leader) => measure(leader, transfers));
    }),
};
