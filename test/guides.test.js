// Follows each guide as a reader would: runs its `sh` blocks in a project folder, and finds its `text` blocks in the output.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { fileURLToPath } from "node:url";
import { gunzipSync } from "node:zlib";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { scratch } from "./support/cli.js";
import { until } from "./support/server.js";
import { packets } from "./support/trace-writer.js";

const ROOT = fileURLToPath(new URL("..", import.meta.url));
const PROJECT = scratch("project");
const COMMAND_TIMEOUT_MS = 120_000;
const manifestOf = (folder) => JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
const inProject = (path) => join(PROJECT, path);
const onLinux = process.platform === "linux" ? test : test.skip;

const env = { ...process.env, NO_COLOR: "1", RPC: "", LEDGER: inProject("ledger") };
/** The `export` lines so far, which go before each command. */
const exported = [];
const running = new Set();
process.once("exit", () => {
  for (const child of running) child.kill("SIGKILL");
});

/** The process, with both of its streams in `output`, and a promise `ended` of that, which requires success. */
function start(command) {
  const script = [...exported, `exec ${command}`].join("\n");
  const options = { cwd: PROJECT, env, stdio: ["ignore", "pipe", "pipe"], timeout: COMMAND_TIMEOUT_MS };
  const child = spawn("sh", ["-c", script], options);
  running.add(child);
  child.output = "";
  for (const stream of [child.stdout, child.stderr]) stream.on("data", (chunk) => (child.output += chunk));
  child.ended = once(child, "close").then(([status]) => {
    running.delete(child);
    assert.is(status, 0, `${command}\n${child.output}`);
    return child.output;
  });
  return child;
}

function link(target, path) {
  mkdirSync(dirname(inProject(path)), { recursive: true });
  symlinkSync(target, inProject(path));
}

/** Stands in for `npm install`, with what this checkout has. scripts/check-install.js checks the real thing. */
function install(word) {
  const ringpack = manifestOf(ROOT);
  let name = ringpack.name;
  if (word === `./${name}-${ringpack.version}.tgz`) {
    // A copy, since vitest would transform the sources of a linked package.
    const filter = (path) =>
      !/\/(src|test|node_modules|package\.json)$|\.(ts|map)$/.test(relative(ROOT, path));
    for (const path of ["package.json", "packages", "examples"])
      cpSync(join(ROOT, path), inProject(`node_modules/${name}/${path}`), { recursive: true, filter });
    link(join(ROOT, "node_modules"), `node_modules/${name}/node_modules`);
  } else {
    name = word.slice(0, word.lastIndexOf("@"));
    const folder = join(ROOT, "node_modules", name);
    assert.is(word, `${name}@${manifestOf(folder).version.split(".")[0]}`);
    link(folder, `node_modules/${name}`);
  }
  const folder = inProject(`node_modules/${name}`);
  for (const [command, path] of Object.entries(manifestOf(folder).bin ?? {})) {
    mkdirSync(inProject("node_modules/.bin"), { recursive: true });
    const script = `#!/bin/sh\nexec "${process.execPath}" "${join(folder, path)}" "$@"\n`;
    writeFileSync(inProject(`node_modules/.bin/${command}`), script, { mode: 0o755 });
  }
}

/** Runs one block. A server gets a free port, and `RPC` is always that server, whatever the page says. */
async function runBlock(block, outputs, servers) {
  const jobs = [];
  for (const line of block.trim().split("\n")) {
    if (line.startsWith("export RPC=")) assert.is(line, "export RPC=http://127.0.0.1:8899");
    else if (line.startsWith("export ")) exported.push(line);
    else if (line.startsWith("npm install ")) line.match(/(?<= )(?!install|--)\S+/g).forEach(install);
    else if (line.startsWith("pack serve ")) {
      const server = start(`${line} --rpc-port 0`);
      servers.push(server);
      const listening = until(() => !running.has(server) || server.output.includes("Ctrl-C"));
      await Promise.race([listening, server.ended]);
      env.RPC = server.output.match(/^RPC +(\S+)/m)[1];
    } else {
      assert.not.match(line, /--url (?!\$RPC)/);
      const job = start(line.replace(/ &$/, "")).ended.then((output) => outputs.set(line, output));
      jobs.push(job);
      if (!line.endsWith(" &")) await Promise.all(jobs);
    }
  }
}

/** Resolves to a function that gives the output of the command that begins with some text. */
async function follow(name) {
  const page = readFileSync(join(ROOT, "docs/guides", name), "utf8");
  const outputs = new Map();
  const servers = [];
  const squeeze = (text) => text.replace(/ +/g, " ").trim();
  try {
    for (const [, language, block] of page.matchAll(/^```(\w*)\n(.*?)^```/gms)) {
      if (language === "sh") await runBlock(block, outputs, servers);
      else if (language === "js")
        assert.fixture(block, readFileSync(inProject(block.match(/examples\/(\S+)/)[1]), "utf8"));
      else {
        const printed = [...outputs.values()].join("\n");
        const lines = printed.split("\n").map(squeeze);
        for (const line of block.trim().split("\n"))
          assert.ok(lines.includes(squeeze(line)), `${line}\n\n${printed}`);
      }
    }
  } finally {
    for (const server of servers) server.kill("SIGINT");
    await Promise.all(servers.map(({ ended }) => ended));
  }
  return (begins) => [...outputs].find(([line]) => line.startsWith(begins))[1];
}

/** The first table of `pack compare`. */
const rowsOf = (output) =>
  [...output.matchAll(/^(\S+) +(\d+) +(\d+) +([\d,]+) /gm)].map(([, policy, workers, included, fees]) => ({
    policy,
    workers: Number(workers),
    included: Number(included),
    fees: Number(fees.replaceAll(",", "")),
  }));

/** The numbers in a line of the hosting report: the hosted scheduler's, and the built-in policy's. */
const reported = (output, label) =>
  output
    .match(new RegExp(`^ +${label} +(\\d+) +(\\d+)$`, "m"))
    .slice(1)
    .map(Number);

test("the set-up gives a project with the examples", async () => {
  mkdirSync(PROJECT);
  await follow("README.md");
  assert.is(manifestOf(PROJECT).type, "module");
  const guides = ["host-a-scheduler.md", "real-traffic.md", "test-a-program.md", "write-a-policy.md"];
  assert.equal(readdirSync(join(ROOT, "docs/guides")).sort(), ["README.md", ...guides]);
});

test("real traffic is fetched, run and compared, as are a recording and a trace", async () => {
  const sample = gunzipSync(readFileSync(inProject("mixed.jsonl.gz"))).toString();
  const sent = sample.match(/(?<="transaction":")[^"]+/g).map((text) => Buffer.from(text, "base64"));
  mkdirSync(join(env.LEDGER, "banking_trace"), { recursive: true });
  writeFileSync(join(env.LEDGER, "banking_trace/events"), packets(0, sent.slice(0, 50)));

  const outputOf = await follow("real-traffic.md");
  const fetched = rowsOf(outputOf("pack compare traffic"));
  assert.equal(
    fetched.map(({ included }) => included),
    Array(8).fill(400),
  );
  assert.match(readFileSync(inProject("compare.html"), "utf8"), "<svg");
  assert.match(outputOf("pack compare arrivals"), /: \d{3,} transactions over \d+ slots/);
  assert.is(rowsOf(outputOf("pack compare arrivals")).length, 4);
  assert.equal(
    rowsOf(outputOf("pack compare $LEDGER")).map(({ included }) => included),
    Array(4).fill(50),
  );
  assert.match(outputOf("pack run $LEDGER"), /^Included +50\b/m);
});

onLinux(
  "reward-policy.js earns more than fifo in a full block, and schedules for another process",
  async () => {
    const outputOf = await follow("write-a-policy.md");
    const rows = rowsOf(outputOf("pack compare"));
    const [ours, fifo] = ["reward-policy.js", "fifo"].map((name) =>
      rows.find(({ policy }) => policy === name),
    );
    assert.ok(ours.included < 400 && ours.fees > fifo.fees, outputOf("pack compare"));
    assert.match(outputOf("pack run"), "Protocol faults: none seen");
  },
);

onLinux("own-scheduler.js fills several blocks by itself, and they replay", async () => {
  const outputOf = await follow("host-a-scheduler.md");
  const report = outputOf("pack run");
  const [[batches], [refused]] = ["Batches", "Refused for a limit"].map((label) => reported(report, label));
  assert.ok(refused > 0 && batches >= 400 + refused, report);
  assert.not.match(report, "warning");
  assert.match(outputOf("pack replay"), report.match(/^State hash +(\S+)/m)[1]);
});

test("counter-client.js and counter.test.js pass on the counter program", async () => {
  const outputOf = await follow("test-a-program.md");
  assert.match(outputOf("vitest"), /Test Files +1 passed/);
});

test.run();
