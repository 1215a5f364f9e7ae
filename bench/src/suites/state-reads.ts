import { equal, ok } from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";
import { Address, encodeBase58 } from "#bindings";
import { formatAccount, OutputFile } from "#ledger";
import { timeOnce } from "../measure.js";
import { callServer, withServer } from "../pack-process.js";
import { numberedAccounts, numberedAddress } from "../runtime/many-accounts.js";
import { Ledgers } from "../runtime/processes.js";
import { figure, type Row, type Suite } from "../suite.js";

const ACCOUNTS = 1_000_000;
const SLOT_MS = 100;
const POLL_MS = 5;
const [READERS, LOAD_MS] = [32, 3000];
const PROCESSED = { commitment: "processed" };

/** Repeats `work` for a while, and watches the slots meanwhile. */
async function underLoad(rpc: string, name: string, work: () => Promise<unknown>): Promise<Row[]> {
  const times: number[] = [];
  let isOver = false;
  async function longestSlot(): Promise<number> {
    let [slot, since, longest] = [-1, performance.now(), 0];
    for (; !isOver; await sleep(POLL_MS)) {
      const seen = await callServer<number>(rpc, "getSlot", PROCESSED);
      longest = Math.max(longest, performance.now() - since);
      if (seen !== slot) [slot, since] = [seen, performance.now()];
    }
    return longest;
  }
  async function load(): Promise<void> {
    for (const end = performance.now() + LOAD_MS; performance.now() < end; )
      times.push(1000 * (await timeOnce(work)).seconds);
  }
  const [longest] = await Promise.all([longestSlot(), load().finally(() => (isOver = true))]);
  return [
    figure(`${name}: longest slot`, "ms", longest, { target: { atMost: 1.5 * SLOT_MS } }),
    figure(`${name}: time`, "ms", times),
  ];
}

/** Counts the reply's objects as it arrives, since parsing it would hold up the watcher. */
async function listAll(rpc: string): Promise<void> {
  const params = [Address.SYSTEM_PROGRAM, { encoding: "base64" }];
  const body = JSON.stringify({ jsonrpc: "2.0", id: 1, method: "getProgramAccounts", params });
  let objects = 0;
  for await (const chunk of (await fetch(rpc, { method: "POST", body })).body ?? [])
    for (let at = chunk.indexOf(0x7b); at >= 0; at = chunk.indexOf(0x7b, at + 1)) objects++;
  ok(objects > 2 * ACCOUNTS);
}

async function findOne(rpc: string): Promise<void> {
  const filters = [{ memcmp: { offset: 0, bytes: encodeBase58(Uint8Array.of(7, 0, 0, 0)) } }];
  const found = await callServer<{ pubkey: string }[]>(rpc, "getProgramAccounts", Address.SYSTEM_PROGRAM, {
    filters,
  });
  equal(found.map(({ pubkey }) => pubkey).join(), numberedAddress(7));
}

const readMany = (rpc: string): Promise<unknown> =>
  Promise.all(
    Array.from({ length: READERS }, (_, number) =>
      callServer(rpc, "getAccountInfo", numberedAddress(number), PROCESSED),
    ),
  );

export const suite: Suite = {
  name: "state-reads",
  timed: `pack serve with a million accounts and ${SLOT_MS} ms slots; a slot lasts from when a client that polls sees it until it sees the next`,
  run: () =>
    Ledgers.use((ledgers) => {
      const file = new OutputFile(ledgers.path("accounts.jsonl"));
      for (const entry of numberedAccounts(ACCOUNTS)) file.write(formatAccount(...entry));
      file.commit();
      return withServer([file.path, "--workers", 1, "--slot-ms", SLOT_MS], async ({ rpc }) => [
        (await underLoad(rpc, "no reads", () => sleep(SLOT_MS)))[0],
        ...(await underLoad(rpc, "getProgramAccounts that finds one", () => findOne(rpc))),
        ...(await underLoad(rpc, "getProgramAccounts that lists all", () => listAll(rpc))),
        ...(await underLoad(rpc, `${READERS} processed reads at once`, () => readMany(rpc))),
      ]);
    }),
};
