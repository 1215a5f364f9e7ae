import { deepEqual, rejects } from "node:assert/strict";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setImmediate as nextTurn } from "node:timers/promises";
import { PublicKey } from "@solana/web3.js";
import fc from "fast-check";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { encodeBase58, Reason } from "#bindings";
import { ClusterTable, SOCKET_NAMES } from "#tpu";
import { PluginHost } from "../../dist/plugins/plugin-host.js";
import { recorder, until } from "./support/watch.js";

const folder = mkdtempSync(join(tmpdir(), "ringpack-plugins-"));
test.after(() => rmSync(folder, { recursive: true }));

const identity = (index) => new PublicKey(index).toBase58();
const block = (slot) => ({ slot, blockhash: identity(slot), transactions: 3, costUnits: 4500 });
const bytes = Uint8Array.from({ length: 100 }, (_, index) => index + 1);
const included = {
  bytes,
  signatureOffset: 1,
  reason: 0,
  slot: 7,
  fee: 5000,
  costUnits: 0,
  computeUnits: 150,
  err: null,
  failure: null,
};
const byIdentity = (table) => new Map(table.snapshot().map((node) => [node.identity, node]));
const count = (length) => Array.from({ length }, (_, index) => index);

// A plugin's thread that a failed test left running would keep the process alive.
const hosts = [];
test.after.each(() => Promise.all(hosts.splice(0).map((host) => host.close())));

async function start(sources, options) {
  const reports = [];
  const host = await PluginHost.start(sources, {
    lossless: false,
    report: (line) => reports.push(line),
    ...options,
  });
  hosts.push(host);
  return { host, reports };
}

function sendResults(host, from, to) {
  for (let costUnits = from; costUnits < to; costUnits++) host.transactionResult({ ...included, costUnits });
}

function writeFile(name, text) {
  writeFileSync(join(folder, name), text);
  return join(folder, name);
}

test("a plugin's copy of 5,000 nodes stays equal through churn, timeouts and a forced overflow", async () => {
  const socket = fc.tuple(
    fc.oneof(
      fc.ipV4(),
      fc.ipV6().map((host) => `[${host}]`),
    ),
    fc.integer({ min: 1, max: 65_535 }),
  );
  const optional = (arbitrary) => fc.option(arbitrary, { freq: 3 });
  const contents = fc.record({
    sockets: fc.dictionary(
      fc.constantFrom(...SOCKET_NAMES),
      socket.map((parts) => parts.join(":")),
    ),
    version: optional(fc.string({ unit: "binary", maxLength: 15 })),
    clientId: optional(fc.string({ maxLength: 63, size: "max" })),
    shredVersion: optional(fc.nat(0xffff)),
    commit: optional(fc.nat()),
    featureSet: optional(fc.constant(0xffff_ffff)),
  });
  const samples = fc.sample(contents, { seed: 1, numRuns: 701 });
  const time = { now: 0, draws: 0 };
  const cluster = new ClusterTable({ capacity: 5000, timeoutMs: 100, clock: () => time.now });
  const change = (index) =>
    cluster.upsert({ identity: identity(index), ...samples[time.draws++ % samples.length] });
  count(5000).forEach(change);

  const plugin = recorder({}, { queueSize: 64, timeoutMs: 60_000 });
  const { host } = await start([plugin.options], { cluster });
  const checkCopy = async () => {
    const slot = time.draws;
    // The marker itself is dropped until the plugin has been told of an overflow.
    await until(() => {
      const { dropped } = host.status[0];
      host.slotCompleted(block(slot));
      return host.status[0].dropped === dropped;
    });
    await until(() => plugin.events.some((event) => event.slot === slot));
    deepEqual(plugin.nodes, byIdentity(cluster));
  };
  await checkCopy();
  assert.is(plugin.of("nodeUpdated").filter((event) => event.startup).length, 5000);

  time.now = 60;
  for (let index = 3500; index < 5500; index++) change(index);
  for (let index = 3000; index < 3100; index++) cluster.remove(identity(index));
  await checkCopy();
  time.now = 110;
  change(0);
  assert.is(cluster.size, 2001);
  await checkCopy();
  deepEqual(
    new Set(plugin.of("nodeRemoved").map((event) => event.cause)),
    new Set(["capacity", "request", "timeout"]),
  );
  deepEqual([plugin.of("overflow"), host.status[0].dropped], [[], 0]);

  plugin.hold();
  for (let index = 0; index < 20_000; index++) change((index * 7) % 6000);
  plugin.release();
  // Churn goes on while it catches up and pulls its snapshot.
  for (let index = 0; index < 3000; index++) {
    change((index * 11) % 6000);
    if (index % 20 === 0) await nextTurn();
  }
  await checkCopy();
  assert.is(cluster.size, 5000);
  assert.ok(plugin.of("overflow")[0].dropped.nodeUpdated > 1000);
  assert.is(plugin.of("nodeUpdated").filter((event) => event.startup).length, 5000);
  await host.close();
});

test("results and slots arrive whole, in order, and only at plugins that chose them", async () => {
  const [all, slotsOnly, nothing] = [
    recorder(),
    recorder({ events: ["slotCompleted"] }),
    recorder({ events: [] }),
  ];
  const { host, reports } = await start([all.options, slotsOnly.options, nothing.options]);
  const err = { InstructionError: [2, { Custom: 6001 }] };
  const failure = {
    instructionIndex: 2,
    innerInstructionIndex: 0,
    programAddress: identity(9),
    programAccountIndex: null,
  };
  host.transactionResult({ ...included, fee: 2n ** 64n - 1n, err, failure });
  host.transactionResult({ ...included, fee: 2 ** 40 + 1, costUnits: 1481 });
  host.transactionResult({ ...included, reason: Reason.SANITIZE_FAILURE, signatureOffset: -1 });
  host.transactionResult({ ...included, err: { InstructionError: [0, { BorshIoError: "x".repeat(999) }] } });
  host.slotCompleted(block(7));
  await host.close();
  await Promise.all([all, slotsOnly, nothing].map((plugin) => plugin.unloaded()));
  const shared = {
    computeUnits: 150,
    hook: "transactionResult",
    signature: encodeBase58(bytes, 1, 64),
    included: true,
    slot: 7,
  };
  const ending = [{ hook: "slotCompleted", ...block(7) }, { hook: "unload" }];
  deepEqual(all.events, [
    { ...shared, fee: "18446744073709551615", costUnits: 0, err, failure },
    { ...shared, fee: 2 ** 40 + 1, costUnits: 1481, err: null },
    { hook: "transactionResult", signature: null, included: false, reason: "SANITIZE_FAILURE" },
    { ...shared, fee: 5000, costUnits: 0, err: { InstructionError: [0, { BorshIoError: "x".repeat(160) }] } },
    ...ending,
  ]);
  deepEqual([slotsOnly.events, nothing.events, reports], [ending, [{ hook: "unload" }], []]);
});

test("an event that no plugin takes is not even read", async () => {
  const cluster = new ClusterTable();
  cluster.subscribe = () => assert.unreachable();
  const { host } = await start([writeFile("quiet.mjs", "export function load() {}")], { cluster });
  const unreadable = new Proxy({}, { get: () => assert.unreachable() });
  host.transactionResult(unreadable);
  host.slotCompleted(unreadable);
  deepEqual([host.wantsResults, host.status[0].state], [false, "running"]);
  await host.close();
});

test("live overflow is counted and reported where it happened, even at shutdown, and does not affect other plugins", async () => {
  const [slow, quick] = [recorder({}, { queueSize: 8 }), recorder()];
  const { host, reports } = await start([slow.options, quick.options]);
  slow.hold();
  sendResults(host, 0, 100);
  host.slotCompleted(block(1));
  assert.not(host.congested);
  const closed = host.close();
  slow.release();
  await Promise.all([closed, slow.unloaded(), quick.unloaded()]);
  const dropped = { nodeUpdated: 0, nodeRemoved: 0, slotCompleted: 1, transactionResult: 92 };
  deepEqual(
    slow.events.map((event) => event.costUnits ?? event.dropped),
    [...count(8), dropped, undefined],
  );
  assert.is(quick.of("transactionResult").length, 100);
  assert.match(reports.join(), /93 events were dropped/);
});

test("back pressure loses nothing, however small the queue", async () => {
  const plugin = recorder({}, { queueSize: 32 });
  const { host, reports } = await start([plugin.options], { lossless: true });
  plugin.hold();
  sendResults(host, 0, 1000);
  assert.ok(host.congested);
  plugin.release();
  await host.drained();
  assert.not(host.congested);
  sendResults(host, 1000, 2000);
  await Promise.all([host.close(), plugin.unloaded()]);
  deepEqual([plugin.of("transactionResult").map((event) => event.costUnits), reports], [count(2000), []]);
});

test("a hook that throws or rejects is reported a few times, and still gets every event", async () => {
  const plugins = ["throw", "reject"].map((fault) => recorder({ faults: { transactionResult: fault } }));
  for (const plugin of plugins) {
    const { host, reports } = await start([plugin.options]);
    sendResults(host, 0, 50);
    await Promise.all([host.close(), plugin.unloaded()]);
    assert.is(plugin.of("transactionResult").length, 50);
    assert.match(reports[0], /recorder.js threw in transactionResult.*a planned fault/);
    deepEqual([reports.length, reports[2].endsWith("threw 50 times in all")], [3, true]);
  }
});

test("a plugin that hangs or dies anywhere is reported and stopped, and holds up nothing", async () => {
  const cases = [
    [{ load: "throw" }, /failed to load.*a planned fault/],
    [{ load: "await" }, /hung for 400 ms while loading/],
    [{ transactionResult: "await" }, /hung for 400 ms/],
    [{ transactionResult: "block" }, /hung for 400 ms/],
    [{ transactionResult: "exit" }, /ended its own thread, with status 3/],
    [{ transactionResult: "crash" }, /crashed.*a planned fault/],
    [{ unload: "await" }, /hung for 400 ms/],
  ];
  const check = async ([faults, expected]) => {
    const timeoutMs = expected.source.includes("hung") ? 400 : 60_000;
    const [faulty, healthy] = [recorder({ faults }, { queueSize: 64, timeoutMs }), recorder()];
    const { host, reports } = await start([faulty.options, healthy.options], { lossless: true });
    sendResults(host, 0, 100);
    await host.drained();
    await Promise.all([host.close(), healthy.unloaded()]);
    deepEqual(
      host.status.map((each) => each.state),
      ["failed", "unloaded"],
    );
    deepEqual([reports.length, healthy.of("transactionResult").length], [1, 100]);
    assert.match(reports[0], expected);
  };
  await Promise.all(cases.map(check));
});

test("a live plugin that only awaits is reported, and may recover; one that blocks its thread is stopped", async () => {
  const patient = recorder({}, { queueSize: 4, timeoutMs: 1500 });
  const blocked = recorder({ faults: { transactionResult: "block" } }, { timeoutMs: 1500 });
  const { host, reports } = await start([patient.options, blocked.options]);
  patient.hold();
  sendResults(host, 0, 10);
  await until(() => host.status.map((each) => each.state).join() === "stalled,failed");
  patient.release();
  await until(() => reports.at(-1).endsWith("has recovered"));
  await Promise.all([host.close(), patient.unloaded()]);
  assert.is(patient.of("overflow")[0].dropped.transactionResult, 6);
});

test("a module that is no plugin is reported, and one that is CommonJS works", async () => {
  const modules = [
    [writeFile("syntax.mjs", "export default {"), /failed to load: .*SyntaxError/s],
    [writeFile("empty.mjs", "export const onSlot = () => {};"), /exports none of the hooks/],
    [writeFile("number.mjs", "export const unload = 5;"), /"unload" must be a function/],
    [
      writeFile("choice.mjs", "export const load = () => ({ events: ['slots'] });"),
      /chose the events \[ 'slots' \]/,
    ],
    [
      writeFile("common.cjs", "module.exports = { unload() { throw 'reached'; } };"),
      /threw in unload.*reached/,
    ],
  ];
  const { host, reports } = await start(modules.map(([file]) => file));
  await host.close();
  for (const [file, expected] of modules)
    assert.match(
      reports.find((line) => line.includes(file)),
      expected,
    );
});

test("a missing file or a bad option is an InputError that names it", async () => {
  const cases = [
    [join(folder, "absent.js"), /there is no file .*absent.js/],
    [folder, /there is no file/],
    [writeFile("broken.json", "{"), /broken.json:1: the file ends inside/],
    [writeFile("null.json", "[]"), /null.json: "module" must name/],
    [writeFile("stray.json", '{"module":"json-lines","path":"x"}'), /"path" is not one of.*go in "config"/],
    [{ module: "json-lines", queueSize: 0 }, /"queueSize" must be a whole number from 4/],
    [{ module: "json-lines", config: { callback() {} } }, /"config" must be plain data/],
  ];
  for (const [source, message] of cases) await rejects(start([source]), { name: "InputError", message });
});

test("json-lines appends its events, and a snapshot after it has missed a node", async () => {
  const path = writeFile("events.jsonl", '{"event":"earlier"}\n');
  const config = { path, events: ["nodeUpdated", "slotCompleted"] };
  const cluster = new ClusterTable();
  cluster.upsert({ identity: identity(0), sockets: { tpuQuic: "192.0.2.7:8009" } });
  const file = writeFile("json-lines.json", JSON.stringify({ module: "json-lines", config, queueSize: 4 }));
  const { host } = await start([file], { cluster });
  host.transactionResult(included);
  host.slotCompleted(block(1));
  for (let index = 1; host.status[0].dropped === 0; index++) cluster.upsert({ identity: identity(index) });
  await host.close();
  const lines = readFileSync(path, "utf8")
    .trimEnd()
    .split("\n")
    .map((line) => JSON.parse(line));
  deepEqual(lines.slice(0, 3), [
    { event: "earlier" },
    { event: "nodeUpdated", startup: true, ...cluster.get(identity(0)) },
    { event: "slotCompleted", ...block(1) },
  ]);
  deepEqual(
    [lines.at(-2).event, lines.at(-1)],
    ["overflow", { event: "snapshot", nodes: cluster.snapshot() }],
  );
});

test.run();
