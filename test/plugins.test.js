// Plugins on `pack run` and in an embedded runtime. The host's own tests hold the many small cases.
import { rejects } from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { Runtime } from "ringpack";
import { ClusterTable } from "ringpack/tpu";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { recorder } from "../packages/runtime/test/plugins/support/watch.js";
import { pack, readJsonLines, scratch, startPack } from "./support/cli.js";
import { addressOf, BLOCKHASH, folderWith, PAYER, pay, SAVED_AS, signed } from "./support/input-samples.js";

const COUNT = 600;
const ledger = scratch("mixed.jsonl");
test.before(() => pack("generate", "mixed", "--transactions", COUNT, "--out", ledger));

async function run(cwd, plugins, ...words) {
  const flags = plugins.flatMap((plugin) => ["--plugin", plugin]);
  const child = startPack(["run", ledger, "--workers", 2, "--json", ...flags, ...words], { cwd });
  const { status, stdout, stderr } = await child.ended;
  return { status, stderr, summary: stdout && JSON.parse(stdout) };
}

const SLOW = `
import { writeFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
const signatures = [];
export async function transactionResult(event) {
  if (signatures.push(event.signature) % 200 === 1) await sleep(300);
}
export const overflow = () => signatures.push("overflow");
export const unload = ({ config }) => writeFileSync(config.path, JSON.stringify(signatures));
`;

test("several plugins each get every result and slot of a run, however slow one is", async () => {
  const slow = { module: "./slow.mjs", queueSize: 4, timeoutMs: 60_000, config: { path: "slow.txt" } };
  const slots = { module: "json-lines", config: { path: "slots.jsonl", events: ["slotCompleted"] } };
  const folder = folderWith({
    "my plugins/slow.mjs": SLOW,
    "my plugins/slow.json": SAVED_AS["UTF-16, as PowerShell writes"](JSON.stringify(slow, null, 2)),
    "slots.json": SAVED_AS["a byte-order mark"](JSON.stringify(slots)),
  });
  const { status, stderr, summary } = await run(
    folder,
    ["json-lines", "my plugins/slow.json", "slots.json"],
    ...["--results", "results.jsonl", "--out", "out.jsonl", "--block-cost-limit", 2_000_000],
  );
  assert.equal([status, stderr, summary.received], [0, "", COUNT]);
  const [results, events, out] = ["results", "events", "out"].map((name) =>
    readJsonLines(join(folder, `${name}.jsonl`)),
  );
  assert.ok(summary.slots > 1 && results.some(({ failure }) => failure));

  assert.equal(
    JSON.parse(readFileSync(join(folder, "slow.txt"), "utf8")),
    results.map(({ signature }) => signature),
  );
  assert.equal(
    events.filter(({ event }) => event === "transactionResult"),
    results.map(({ estimate, ...fields }) => ({ event: "transactionResult", ...fields })),
  );
  const completed = events.filter(({ event }) => event === "slotCompleted");
  assert.equal(readJsonLines(join(folder, "slots.jsonl")), completed);
  assert.equal(
    completed.map(({ slot, blockhash }) => [slot, blockhash]),
    out.filter(({ stateHash }) => stateHash).map(({ slot, blockhash }) => [slot, blockhash]),
  );
  let inBlock = [];
  for (const event of events) {
    if (event.included) inBlock.push(event.slot);
    if (event.event !== "slotCompleted") continue;
    assert.equal(inBlock, Array(event.transactions).fill(event.slot));
    inBlock = [];
  }
});

test("plugins that throw, hang, exit or do not load are reported, and the run and the others finish", async () => {
  const faults = {
    throws: ['export function transactionResult() { throw new Error("no database"); }', /threw.*no database/],
    waits: ["export const transactionResult = () => new Promise(() => {});", /hung for 2000 ms/],
    spins: ["export function transactionResult() { for (;;); }", /hung for 2000 ms/],
    exits: ["export const slotCompleted = () => process.exit(3);", /ended its own thread/],
    broken: ["export default {", /failed to load.*SyntaxError/],
  };
  const names = Object.keys(faults);
  const files = names.flatMap((name) => [
    [`${name}.mjs`, faults[name][0]],
    [
      `${name}.json`,
      JSON.stringify({
        module: `${name}.mjs`,
        queueSize: 4,
        timeoutMs: /waits|spins/.test(name) ? 2000 : 60_000,
      }),
    ],
  ]);
  const folder = folderWith(Object.fromEntries(files));
  const { status, stderr, summary } = await run(folder, [
    ...names.map((name) => `${name}.json`),
    "json-lines",
  ]);
  assert.equal([status, summary.received, summary.notIncluded.RUNTIME_CLOSED], [0, COUNT, undefined], stderr);
  for (const name of names)
    assert.match(stderr, new RegExp(`plugin ${name}.mjs .*${faults[name][1].source}`));
  assert.match(stderr, `threw ${COUNT} times in all`);
  assert.is(readJsonLines(join(folder, "events.jsonl")).length, COUNT + summary.slots);
});

test("a missing plugin or a bad config file is bad usage", async () => {
  const folder = folderWith({ "bad.json": '{\n  "module": "json-lines",\n}' });
  for (const [plugin, pattern] of [
    ["absent.js", /there is no file .*absent.js/],
    ["bad.json", /bad.json:3: invalid JSON.*comma too many/],
  ]) {
    const { status, stderr } = await run(folder, [plugin]);
    assert.is(status, 2);
    assert.match(stderr, pattern);
  }
  await rejects(Runtime.start({ workers: 1, plugins: ["absent.js"] }), /there is no file/);
});

const CHAIN = { workers: 1, blockhashes: [BLOCKHASH], accounts: { [PAYER]: { lamports: 1e12 } } };
const transfers = Array.from({ length: 40 }, (_, index) => signed([pay(1e6 + index)]));

test("an embedded plugin gets the known nodes, then changes, results and slots, all before close resolves", async () => {
  const cluster = new ClusterTable();
  cluster.upsert({ identity: addressOf(1), sockets: { tpuQuic: "[2001:db8::1]:8009" } });
  const watch = recorder({}, { queueSize: 4 });
  const runtime = await Runtime.start({ ...CHAIN, cluster, plugins: [watch.options] });
  cluster.upsert({ identity: addressOf(2), sockets: { rpc: "192.0.2.2:8899" } });
  cluster.remove(addressOf(1));
  const results = await Promise.all(transfers.map((transfer) => runtime.submit(transfer)));
  await runtime.close();
  await watch.unloaded();

  assert.equal(
    watch.events.map(({ hook, startup }) => (startup ? "startup" : hook)),
    [
      "startup",
      "nodeUpdated",
      "nodeRemoved",
      ...transfers.map(() => "transactionResult"),
      "slotCompleted",
      "unload",
    ],
  );
  assert.equal([...watch.nodes.values()], cluster.snapshot());
  const signaturesOf = (list) => list.map(({ signature }) => signature).sort();
  assert.equal(signaturesOf(watch.of("transactionResult")), signaturesOf(results));
});

test("a live runtime does not wait for a stuck plugin, which learns how much it missed", async () => {
  const watch = recorder({ events: ["transactionResult"] }, { queueSize: 4, timeoutMs: 60_000 });
  const warnings = [];
  const onPluginWarning = (message) => warnings.push(message);
  const runtime = await Runtime.start({ ...CHAIN, slotMs: 400, plugins: [watch.options], onPluginWarning });
  watch.hold();
  assert.is((await runtime.submitAll(transfers)).included, 40);
  watch.release();
  await runtime.close();
  await watch.unloaded();
  assert.equal(
    [watch.of("transactionResult").length, watch.of("overflow")[0].dropped.transactionResult],
    [4, 36],
  );
  assert.match(warnings.join(), /36 events were dropped/);
});

test.run();
