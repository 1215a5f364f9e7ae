// `pack attach` in a process of its own, with this one as the validator.
import { setTimeout as sleep } from "node:timers/promises";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { LeaderState, listenForSchedulers } from "#bindings";
import { pack, scratch, startPack } from "./support/cli.js";
import { startServer } from "./support/server.js";

const onLinux = process.platform === "linux" ? test : test.skip;
const SMALL = ["--arena-mib", 64, "--workers", 1];

async function until(condition) {
  const deadline = performance.now() + 60_000;
  while (!(await condition())) {
    assert.ok(performance.now() < deadline, `gave up on ${condition}`);
    await sleep(20);
  }
}

async function scraper({ output }) {
  await until(() => output.stderr.includes("/metrics"));
  const [url] = output.stderr.match(/http:\S+/);
  return async () => {
    const lines = (await (await fetch(url)).text()).split("\n").filter((line) => /^\w/.test(line));
    return Object.fromEntries(lines.map((line) => [line.split(" ")[0], Number(line.split(" ")[1])]));
  };
}

async function withLogon(name, words, work) {
  const socket = scratch(name);
  let session;
  const listener = await listenForSchedulers(socket, { accepted: (theirs) => (session = theirs) });
  const attach = startPack(["attach", socket, ...SMALL, ...words]);
  try {
    await until(() => attach.output.stderr.includes("Logged on"));
    await work(attach, session);
  } finally {
    attach.kill("SIGKILL");
    session?.close();
    listener.close();
  }
}

for (const signal of ["SIGINT", "SIGKILL"]) {
  onLinux(`the progress ring keeps its room during a pause, and is full after ${signal}`, () =>
    withLogon(signal, [], async (attach, { progress }) => {
      attach.kill("SIGSTOP");
      // Three seconds of Agave's ticks.
      for (let tick = 0; tick < 480; tick++) progress.claim().leaderState = LeaderState.NOT_LEADER;
      progress.publish();
      attach.kill("SIGCONT");
      await until(() => progress.room() === progress.capacity);
      attach.kill(signal);
      await until(() => progress.room() === 0);
    }),
  );
}

onLinux("a logon that no progress follows names the line to look for in the validator's log", () =>
  withLogon("silent", ["--metrics-port", 0], async (attach) => {
    await until(() => attach.output.stderr.includes('"Upstream disconnected, shutting down banking"'));
    assert.not.match(attach.output.stderr, "another scheduler");
    const metrics = await (await scraper(attach))();
    assert.equal([metrics.ringpack_logons_total, metrics.ringpack_attached], [1, 0]);
  }),
);

onLinux(
  "metrics show what pack received, earned and kept waiting, and a busy port is bad usage",
  async () => {
    const socket = scratch("metrics");
    const server = await startServer(["--scheduler-socket", socket, "--scheduler-timeout-ms", 60_000]);
    const attach = startPack(["attach", socket, "--once", "--metrics-port", 0, ...SMALL]);
    const scrape = await scraper(attach);
    await until(async () => (await scrape()).ringpack_attached === 1);
    const address = "SeedPubey1111111111111111111111111111111111";
    await server.confirm(await server.call("requestAirdrop", address, 1e9));
    await until(async () => (await scrape()).ringpack_blocks_total > 0);
    const metrics = await scrape();
    const names = [
      "transactions_received_total",
      "transactions_included_total",
      "transactions_pending",
      "wait_seconds_count",
      'wait_seconds_bucket{le="+Inf"}',
      'deferrals_total{cause="no_room"}',
      "leader_fees_lamports_total",
    ];
    assert.equal(
      names.map((name) => metrics[`ringpack_${name}`]),
      [1, 1, 0, 1, 1, 0, 2500],
    );
    const [, port] = attach.output.stderr.match(/:(\d+)\/metrics/);
    const busy = await pack("attach", scratch("none"), "--metrics-port", port);
    assert.is(busy.status, 2);
    assert.match(busy.stderr, `cannot listen on 127.0.0.1:${port}`);
    await server.stop();
    assert.is((await attach.ended).status, 0);
  },
);

test.run();
