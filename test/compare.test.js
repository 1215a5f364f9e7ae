import { execFile, spawnSync } from "node:child_process";
import { copyFileSync, existsSync, readFileSync, writeFileSync } from "node:fs";
import { fileURLToPath, pathToFileURL } from "node:url";
import { promisify } from "node:util";
import { gunzipSync } from "node:zlib";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { POLICIES } from "#scheduler";
import { pack, packJson, scratch } from "./support/cli.js";
import { corpusPath, withCorpus } from "./support/corpus.js";

const LEDGER = fileURLToPath(new URL("../examples/mixed.jsonl.gz", import.meta.url));
const NAMES = Object.keys(POLICIES);

test("on a ledger, every policy includes and earns what a real run does", async () => {
  const [{ runs }, real] = await Promise.all([
    packJson("compare", LEDGER, "--workers", "8,2"),
    packJson("run", LEDGER),
  ]);
  assert.equal(
    runs.map(({ file, policy, workers }) => [file, policy, workers]),
    [2, 8].flatMap((workers) => NAMES.map((policy) => [LEDGER, policy, workers])),
  );
  for (const run of runs) {
    assert.equal([run.included, run.fees, run.costUnits], [real.included, real.fees, real.costUnits]);
    assert.ok(run.lowerBound > 0 && run.lowerBound <= run.makespan);
  }
});

test("bundles count by their members, and what a run would refuse is named and left out", async () => {
  const lines = gunzipSync(readFileSync(LEDGER)).toString().trim().split("\n");
  const state = lines.filter((line) => !line.includes('"transaction"'));
  const [a, b, c] = lines.slice(state.length).map((line) => JSON.parse(line).transaction);
  const records = [
    { bundle: [a, b] },
    { transaction: c },
    { transaction: c },
    { transaction: c.slice(0, 160) },
  ];
  writeFileSync(
    scratch("odd.jsonl"),
    [...state, ...records.map((record) => JSON.stringify(record))].join("\n"),
  );
  const { runs, notes } = await packJson("compare", scratch("odd.jsonl"), "--workers", 2, "--policy", "fifo");
  assert.equal(
    runs.map(({ policy, received, included }) => [policy, received, included]),
    [["fifo", 3, 3]],
  );
  assert.match(notes[0].note, /ALREADY_PROCESSED \(1\), SANITIZE_FAILURE \(1\)/);
});

test("arrival times are kept, in any order and across slots, and each policy is charged its own cost", async () => {
  const lines = gunzipSync(readFileSync(LEDGER)).toString().trim().split("\n");
  const state = lines.filter((line) => !line.includes('"transaction"'));
  const [a, b, c, d, e] = lines.slice(state.length).map((line) => JSON.parse(line).transaction);
  const records = [
    { transaction: a, atMs: 250 },
    { bundle: [b, c], atMs: 20.5 },
    { transaction: d },
    { slot: 7 },
    { transaction: e, atMs: 30 },
  ];
  writeFileSync(
    scratch("timed.jsonl"),
    [...state, ...records.map((each) => JSON.stringify(each))].join("\n"),
  );
  const words = ["--workers", 2, "--slot-ms", 100, "--html", scratch("timed.html")];
  const { runs, model } = await packJson("compare", scratch("timed.jsonl"), ...words);
  for (const run of runs) {
    assert.equal(
      run.blocks.map(({ slot, included }) => [slot, included]),
      [
        [0, 3],
        [2, 1],
        [7, 1],
      ],
    );
    assert.equal([run.slots, run.feesPerSlot], [8, Math.floor(run.fees / 8)]);
    assert.ok(run.waitP50 > 0 && run.waitP50 <= run.waitP99 && run.worstWait < 5000);
    assert.ok(run.lowerBound > 700_000 && run.lowerBound <= run.makespan);
  }
  assert.ok(model.policies.greedy.packAccountNs < model.policies["critical-path"].packAccountNs);
  const page = readFileSync(scratch("timed.html"), "utf8");
  assert.match(page, /greedy, slot 2: [1-9][\d,]+ lamports/);
  assert.match(page, "greedy, 99%: ");
});

test("a module is compared beside the built-in policies, and a broken one is named", async () => {
  const scheduler = import.meta.resolve("#scheduler");
  writeFileSync(
    scratch("mine.mjs"),
    `import { POLICIES } from "${scheduler}"; export default POLICIES.greedy;`,
  );
  writeFileSync(scratch("idle.mjs"), "export default () => ({ add() {}, remove() {}, schedule() {} });");
  const [mine, idle] = await Promise.all(
    ["mine.mjs", "idle.mjs"].map((name) =>
      pack("compare", LEDGER, "--workers", 4, "--policy", scratch(name), "--pack-transaction-ns", 400),
    ),
  );
  const figures = (name) =>
    mine.stdout
      .split("\n")
      .find((line) => line.startsWith(name))
      .split(/ +/)
      .slice(1);
  assert.equal(figures(scratch("mine.mjs")), figures("greedy"));
  assert.match(mine.stdout, "A simulation, not a measurement");
  assert.is(idle.status, 1);
  assert.match(idle.stderr, /idle\.mjs: the policy assigned none/);
});

test("bad usage exits with 2 and says what is wrong", async () => {
  const cases = [
    [[LEDGER, "--workers", "4,65"], "from 1 to 64"],
    [[LEDGER, "--workers", "4,"], "from 1 to 64"],
    [[LEDGER, "--policy", "best"], "critical-path"],
    [[scratch("input.gz"), "--html", scratch("input.gz")], "would overwrite the input"],
    [[scratch("missing.json"), "--html", scratch("none.html")], "missing.json"],
  ];
  copyFileSync(LEDGER, scratch("input.gz"));
  for (const [words, message] of cases) {
    const { status, stdout, stderr } = await pack("compare", ...words);
    assert.equal([status, stdout], [2, ""]);
    assert.match(stderr, message);
  }
  assert.not.ok(existsSync(scratch("none.html")));
});

test("a ledger without transactions gives zeros, and a page without NaN", async () => {
  writeFileSync(scratch("empty.jsonl"), '{"ledger":1}\n');
  const { runs } = await packJson("compare", scratch("empty.jsonl"), "--html", scratch("empty.html"));
  assert.equal(
    new Set(runs.flatMap((run) => [run.included, run.fees, run.makespan, run.lowerBound])),
    new Set([0]),
  );
  assert.not.match(readFileSync(scratch("empty.html"), "utf8"), /NaN|Infinity|undefined/);
});

const HOSTILE = `"'><img src=x onerror=alert(1)><script>&amp;.gz`;
let hostilePage;
function pageOfHostileName() {
  hostilePage ??= (async () => {
    copyFileSync(LEDGER, scratch(HOSTILE));
    writeFileSync(
      scratch("<b>.mjs"),
      `export default (await import("${import.meta.resolve("#scheduler")}")).POLICIES.fifo;`,
    );
    await packJson(
      "compare",
      scratch(HOSTILE),
      "--policy",
      scratch("<b>.mjs"),
      "--html",
      scratch("page.html"),
    );
    return scratch("page.html");
  })();
  return hostilePage;
}

const unlessWindows = process.platform === "win32" ? test.skip : test;
unlessWindows("the page refers to nothing outside it, and names stay text", async () => {
  const page = readFileSync(await pageOfHostileName(), "utf8");
  assert.not.match(page, /<(img|script|b|link|iframe)\b|https?:|url\(|href=/);
  assert.match(page, "&#60;img src=x onerror=alert(1)&#62;&#60;script&#62;&#38;amp;.gz");
});

const chromium = ["chromium", "chromium-browser", "google-chrome"].find(
  (name) => spawnSync(name, ["--version"]).status === 0,
);

/** Runs in a copy of the page, whose own policy would forbid it. */
function probe() {
  const visible = (selector) =>
    [...document.querySelectorAll(selector)].filter((node) => node.checkVisibility());
  const panel = () => ({
    rows: visible(".figures tr").length,
    drawn: visible(".band").map((band) => band.querySelector(".work").getBBox().width > 0),
    id: visible(".panel").map((node) => node.previousElementSibling.textContent),
  });
  const seen = { heading: document.querySelector("h2").textContent, first: panel() };
  document.querySelector("label").click();
  seen.clicked = panel();
  seen.lines = visible(".speed-up polyline").map((line) => line.points.length);
  seen.accounts = visible(".accounts code").length;
  seen.injected = document.querySelectorAll("img, b").length;
  seen.overflows = document.documentElement.scrollWidth > innerWidth;
  document.body.textContent = `seen:${encodeURIComponent(JSON.stringify(seen))}:`;
}

(chromium ? test : test.skip)(
  "in Chromium the page draws its charts, switches tabs, and shows names as text",
  async () => {
    const page = readFileSync(await pageOfHostileName(), "utf8");
    const probed = page
      .replace(/<meta http-equiv[^>]*>/, "")
      .replace("</body>", `<script>(${probe})()</script>`);
    writeFileSync(scratch("probed.html"), probed);
    const { stdout } = await promisify(execFile)(
      chromium,
      [
        ...[
          "--headless",
          "--no-sandbox",
          "--disable-gpu",
          "--dump-dom",
          `--user-data-dir=${scratch("profile")}`,
        ],
        // The browser's own services get no network.
        ...[
          "--disable-background-networking",
          "--disable-component-update",
          "--host-resolver-rules=MAP * ~NOTFOUND",
        ],
        pathToFileURL(scratch("probed.html")).href,
      ],
      { timeout: 120_000, maxBuffer: 2 ** 26 },
    );
    const policies = [...NAMES, "module"];
    const panel = (id) => ({ rows: 1 + policies.length, drawn: policies.map(() => true), id: [id] });
    assert.equal(JSON.parse(decodeURIComponent(stdout.match(/seen:([^:]*):/)[1])), {
      heading: scratch(HOSTILE),
      first: panel("8 workers"),
      clicked: panel("4 workers"),
      lines: policies.map(() => 7),
      accounts: 6,
      injected: 0,
      overflows: false,
    });
  },
);

for (const [name, limits] of [
  ["at mainnet's limits", []],
  ["at half the block limit", ["--block-cost-limit", 25_000_000]],
  ["at half of both limits", ["--block-cost-limit", 25_000_000, "--account-cost-limit", 10_000_000]],
]) {
  withCorpus(test)(
    `on mainnet blocks ${name}, critical-path takes 0.78 of greedy's time and earns no less`,
    async () => {
      const files = ["254170887-base64", "285000037-json", "432104870-json"].map((block) =>
        corpusPath(`blocks/mainnet-${block}.json.gz`),
      );
      const policies = ["--policy", "greedy", "--policy", "critical-path"];
      const { runs } = await packJson(
        "compare",
        ...files,
        "--no-votes",
        "--workers",
        8,
        ...policies,
        ...limits,
      );
      let product = 1;
      for (const file of files) {
        const [greedy, ours] = runs.filter((run) => run.file === file);
        assert.ok(ours.fees >= greedy.fees, `${file}: ${ours.fees} against ${greedy.fees}`);
        assert.ok(ours.lowerBound <= ours.makespan);
        product *= ours.makespan / greedy.makespan;
      }
      assert.ok(Math.cbrt(product) <= 0.78, `${Math.cbrt(product)}`);
    },
  );
}

test.run();
