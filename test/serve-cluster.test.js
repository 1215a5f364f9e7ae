// `pack serve` on the network: its ports, the cluster table, the leader schedule and plugins.
import { deepStrictEqual as equal, match, ok } from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { Keypair } from "@solana/web3.js";
import { test } from "uvu";
import { TpuClient } from "#tpu";
import { pack, readJsonLines, scratch } from "./support/cli.js";
import { payment, signed, startServer, until } from "./support/server.js";

function written(name, content) {
  writeFileSync(scratch(name), typeof content === "string" ? content : JSON.stringify(content));
  return scratch(name);
}

const [identity, sender] = [Keypair.generate(), Keypair.generate()];
const first = await startServer([
  ...["--identity", written("identity.json", [...identity.secretKey])],
  ...["--stakes", written("stakes.json", { [sender.publicKey]: 1 }), "--history", 4],
]);

test("it listens on loopback, under the identity that it is given", () => {
  const { port } = new URL(first.rpc);
  equal([first.rpc, first.webSocket], [`http://127.0.0.1:${port}`, `ws://127.0.0.1:${Number(port) + 1}`]);
  match(first.tpu, /^127\.0\.0\.1:\d+$/);
  equal(first.identity, String(identity.publicKey));
});

test("what comes over QUIC lands with its logs, and history forgets the oldest", async () => {
  const airdrop = await first.confirm(await first.call("requestAirdrop", sender.publicKey, 1e9));
  const { slot } = await first.statusOf(airdrop);
  const client = new TpuClient({ leaders: [first.tpu], identity: sender });
  for (let amount = 1; amount <= 4; amount++)
    await client.send(
      Buffer.from(await signed(first, [payment(sender, sender.publicKey, amount)], [sender]), "base64"),
    );
  await client.close();
  await until(async () => (await first.call("getTransactionCount")) === 5);
  equal(await first.metric("ringpack_tpu_staked_transactions_total"), 4);
  const listed = await first.call("getSignaturesForAddress", sender.publicKey);
  const { meta } = await first.call("getTransaction", listed[0].signature);
  equal([listed.length, meta.postBalances[0], meta.logMessages.length], [4, 1e9 - 4 * 5000, 2]);
  const page = await first.call("getSignaturesForAddress", sender.publicKey, {
    before: listed[0].signature,
    until: listed[3].signature,
  });
  equal(page, listed.slice(1, 3));

  equal([await first.statusOf(airdrop), await first.call("getTransaction", airdrop)], [null, null]);
  equal((await first.request("getBlock", slot)).error.code, -32001);
});

test("the cluster table is fed from another server, and plugins receive nodes, results and slots", async () => {
  const events = scratch("events.jsonl");
  const plugin = written("plugin.json", { module: "json-lines", config: { path: events } });
  const leaders = [first.identity, String(sender.publicKey)];
  const second = await startServer([
    "--cluster-url",
    first.rpc,
    "--leaders",
    leaders.join(),
    "--plugin",
    plugin,
  ]);
  const ports = Object.fromEntries(
    (await second.call("getClusterNodes")).map((node) => [node.pubkey, node.tpuQuic]),
  );
  equal(ports, { [first.identity]: first.tpu, [second.identity]: second.tpu });
  equal(
    await second.call("getSlotLeaders", 3, 6),
    [0, 1, 1, 1, 1, 0].map((turn) => leaders[turn]),
  );
  const schedule = await second.call("getLeaderSchedule", null, { identity: leaders[1] });
  equal([Object.keys(schedule), schedule[leaders[1]].slice(0, 5)], [[leaders[1]], [4, 5, 6, 7, 12]]);

  const signature = await second.confirm(await second.call("requestAirdrop", sender.publicKey, 1e9));
  const { slot } = await second.statusOf(signature);
  await second.stop();
  const heard = readJsonLines(events);
  equal(
    new Set(heard.filter((event) => event.startup).map((event) => event.identity)),
    new Set(Object.keys(ports)),
  );
  ok(heard.some((event) => event.signature === signature && event.slot === slot));
  ok(heard.some((event) => event.slot === slot && event.transactions === 1));
});

test("without QUIC, and with a plugin that never returns, RPC is still served", async () => {
  const noQuic = written(
    "no-quic.cjs",
    `const { dlopen } = process;
     process.dlopen = (module, file, ...rest) => {
       if (file.includes("quic")) throw new Error("no binary");
       return dlopen(module, file, ...rest);
     };`,
  );
  const module = written("stuck.mjs", "export const slotCompleted = () => new Promise(() => {});");
  const plugin = written("stuck.json", { module, timeoutMs: 1000 });
  const server = await startServer(["--plugin", plugin], {
    env: { ...process.env, NODE_OPTIONS: `--require ${JSON.stringify(noQuic)}` },
  });
  await until(() => server.child.output.stderr.includes("stuck.mjs"));
  await server.confirm(await server.call("requestAirdrop", sender.publicKey, 1e9));
  equal([server.tpu, (await server.call("getClusterNodes"))[0].tpuQuic], [null, null]);
  const { status, stderr } = await server.stop();
  match(stderr, /warning: serving RPC only/);
  equal(status, 0);
});

test("a port in use and bad options give clear errors", async () => {
  for (const [words, status, message] of [
    [["--rpc-port", new URL(first.rpc).port], 1, /TCP port \d+ of 127.0.0.1: it is in use/],
    [["--tpu-port", first.tpu.split(":")[1]], 1, /UDP port \d+ of 127.0.0.1: it is in use/],
    [["--host", "here"], 2, /--host: "here" is not an IP address/],
    [["--leaders", `${first.identity},me`], 2, /--leaders: "me" is not/],
    [["--cluster-url", "there"], 2, /--cluster-url: the RPC address must be like/],
    [
      ["--stakes", written("bad.json", { [first.identity]: -1 })],
      2,
      /bad.json: the stake of \w+ is not a number/,
    ],
  ]) {
    const ended = await pack("serve", "--rpc-port", 0, "--workers", 1, ...words);
    match(ended.stderr, message);
    equal([ended.status, ended.stdout], [status, ""]);
  }
});

test.after(() => first.stop());

test.run();
