// The fixtures were written by the release bd475c1, with `pack run --out` and `pack serve --out`. In slot 5 they fail to
// make a wrapped-SOL account, pay the incinerator, and deploy and call a program. Their leader has no account at the
// start, and their Clock names a later slot and another epoch.
import { copyFileSync, readFileSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { pack, packJson, readJsonLines, scratch } from "./support/cli.js";
import { startServer } from "./support/server.js";

const fixture = (name) => fileURLToPath(new URL(`./fixtures/rules-1-${name}.jsonl`, import.meta.url));
const RECORDED_HASH = "GbeqHUetgquB8vpsQ2L93MiKGnZ94ig1T1pkqMP64kt9";
const INCINERATOR = "1nc1nerator11111111111111111111111111111111";
const IN_ORDER = ["--workers", 1, "--policy", "fifo"];

test("a ledger that names no rules replays, and runs again, under rules 1", async () => {
  assert.is((await packJson("replay", fixture("run"), "--workers", 2)).stateHash, RECORDED_HASH);
  const out = scratch("again.jsonl");
  assert.is((await packJson("run", fixture("run"), ...IN_ORDER, "--out", out)).stateHash, RECORDED_HASH);
  assert.is(readJsonLines(out)[0].rules, 1);
});

test("ledgers of rules 1 replay with compiled code", async () => {
  for (const [name, compile] of [
    ["run", "always"],
    ["served", "verify"],
  ]) {
    const { stateHash, compiled } = await packJson(
      "replay",
      fixture(name),
      "--workers",
      1,
      "--compile",
      compile,
    );
    assert.is(stateHash, readJsonLines(fixture(name)).findLast((record) => record.stateHash).stateHash);
    // Of the five, LiteSVM runs the deployment, and the call if it is in the same batch.
    assert.ok(compiled.executed >= 3, JSON.stringify(compiled));
  }
});

test("a served ledger resumes under rules 1, and still replays afterwards", async () => {
  const path = scratch("served.jsonl");
  copyFileSync(fixture("served"), path);
  const server = await startServer(["--out", path]);
  await server.confirm(await server.call("requestAirdrop", INCINERATOR, 1e9));
  assert.is((await server.call("getBalance", INCINERATOR)).value, 1_001_000_000);
  assert.is((await server.call("getAccountInfo", "So11111111111111111111111111111111111111112")).value, null);
  assert.is((await server.stop()).status, 0);
  assert.ok(readFileSync(path, "utf8").startsWith(readFileSync(fixture("served"), "utf8")));
  assert.is((await packJson("replay", path, "--workers", 1)).transactions, 6);
});

test("the same records without block ends run under the newest rules, which the ledger names", async () => {
  const [input, out, results, accounts] = ["input", "out", "results", "accounts"].map(scratch);
  const lines = readFileSync(fixture("run"), "utf8").split("\n");
  writeFileSync(input, lines.filter((line) => !line.includes("stateHash")).join("\n"));
  const { stderr } = await pack(
    "run",
    input,
    ...IN_ORDER,
    "--out",
    out,
    "--results",
    results,
    "--accounts-out",
    accounts,
  );
  assert.match(stderr, /input:2: the Clock names slot 7, but the chain starts in slot 5/);
  assert.equal(
    readJsonLines(results).map(({ err }) => err),
    [null, null, null, { InstructionError: [0, "UnsupportedProgramId"] }, null],
  );
  const [header] = readJsonLines(out);
  assert.is(header.rules, 2);
  assert.equal(
    readJsonLines(accounts).filter(({ pubkey }) => [INCINERATOR, header.leader].includes(pubkey)),
    [],
  );
  assert.is((await packJson("replay", out, "--workers", 2)).transactions, 5);
});

test.run();
