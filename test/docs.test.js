import { execFile } from "node:child_process";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { pack } from "./support/cli.js";
import { startServer, until } from "./support/server.js";

const ROOT = fileURLToPath(new URL("..", import.meta.url));
const read = (path) => readFileSync(join(ROOT, path), "utf8");
const list = (folder, ending) =>
  readdirSync(join(ROOT, folder), { recursive: true })
    .filter((name) => name.endsWith(ending))
    .map((name) => `${folder}/${name}`);
const runExample = async (path, ...words) =>
  (await promisify(execFile)(process.execPath, [path, ...words], { cwd: ROOT, timeout: 120_000 })).stdout;

const INDEX = "docs/README.md";
const DOCS = list("docs", ".md");
const PAGES = ["README.md", ...DOCS];
const WRITTEN_PAGES = PAGES.filter((page) => !page.startsWith("docs/api/"));
const USER_PAGES = WRITTEN_PAGES.filter((page) => !page.startsWith("docs/internals/"));
const EXAMPLES = list("examples", ".js");
const linksOf = (page) =>
  [...read(page).matchAll(/\]\((?!https?:)([^)\s]+)\)/g)].map(([, link]) => {
    const [file, anchor] = link.split("#");
    return { link, anchor, target: file ? join(dirname(page), file) : page };
  });

/** What each example that needs no argument prints. */
const PRINTS = {
  "custom-executor.js": /counted to 3\n.*"Custom":1/,
  "failing-program.js": /programAccountIndex: 2\n}\ntrue false/,
  "plugin.js": /slot 0: 1 included, 5000 lamports in fees/,
  "rate-limiting.js": /two threads granted \d+ of 200 requests/,
  "replay-forks.js": /1 ALREADY_PROCESSED\nnull 3000000n/,
  "rings.js": /100000 messages told of 21500000 bytes/,
  "runtime.js": /included: true.*\n1000000n\n$/s,
  "streams-and-bundles.js": /( true\n.*){5}'ALL_OR_NOTHING_BATCH_FAILURE', 'INSTRUCTION_ERROR'.*\n5\n$/s,
  "test-chain.js": /^3000000000n\n1000000000\n$/,
  "tpu.js": /(215 bytes, staked: true\n){3}3 sent/,
  "transaction-cost.js": /7000 lamports/,
  "worker-pool.js": /8 in the block; the shop has 8000000 lamports/,
};

for (const [name, expected] of Object.entries(PRINTS)) {
  test(`examples/${name} runs to its end`, async () => {
    assert.match(await runExample(`examples/${name}`), expected);
  });
}

test("examples/live-leaders.js lands its transfer on pack serve", async () => {
  const server = await startServer();
  const output = await runExample("examples/live-leaders.js", server.rpc);
  assert.match(output, `${server.identity} at ${server.tpu}`);
  await until(async () => (await server.metric("ringpack_transactions_included_total")) === 2);
  await server.stop();
});

test("npm start prints the README's counts, fees and failures", async () => {
  const words = JSON.parse(read("package.json")).scripts.start.split("&& node ").at(-1).split(" ");
  // The other lines depend on the machine, or on the order of the swaps.
  const settled = (text) => text.match(/^(Received|Included|Left out|Fees|Failures, by| +\d{1,3} ) .*$/gm);
  const shown = settled(read("README.md").match(/^```text\n(.*?)^```/ms)[1]);
  assert.is(shown.length, 8);
  assert.equal(settled(await runExample(...words)), shown);
});

test("no example is left unrun", () => {
  // custom-policy.test.js runs the policy.
  const run = [...Object.keys(PRINTS), "live-leaders.js", "custom-policy.js"];
  const guides = read("test/guides.test.js");
  assert.equal(
    EXAMPLES.map((path) => basename(path)).filter((name) => !run.includes(name) && !guides.includes(name)),
    [],
  );
});

test("each js block of the docs is all or part of an example", () => {
  for (const page of WRITTEN_PAGES) {
    for (const [, block] of read(page).matchAll(/^```js\n(.*?)^```/gms)) {
      const named = block.match(/^\/\/ (examples\/\S+)\n/)?.[1];
      if (named) assert.fixture(block, read(named), `${page} differs from ${named}`);
      else
        assert.ok(
          EXAMPLES.some((path) => read(path).includes(block)),
          `${page}:\n${block}`,
        );
    }
  }
});

test("each link between pages finds its file and heading", () => {
  const anchorOf = (heading) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, "")
      .replaceAll(" ", "-");
  const isSound = ({ target, anchor }) =>
    existsSync(join(ROOT, target)) &&
    // The generator names the anchors of the API reference in its own way.
    (!anchor ||
      !WRITTEN_PAGES.includes(target) ||
      [...read(target).matchAll(/^#+ (.*)$/gm)].some(([, heading]) => anchorOf(heading) === anchor));
  const broken = PAGES.flatMap((page) =>
    linksOf(page)
      .filter((each) => !isSound(each))
      .map(({ link }) => `${page}: ${link}`),
  );
  assert.equal(broken, []);
});

test("the index lists every page", () => {
  const listed = [INDEX, "README.md", ...linksOf(INDEX).map(({ target }) => target)];
  assert.equal(
    WRITTEN_PAGES.filter((page) => !listed.includes(page)),
    [],
  );
});

test("the docs name every command and option", async () => {
  const manual = USER_PAGES.map(read).join("\n");
  const commands = [...(await pack("--help")).stdout.matchAll(/^ {2}(?!help)([a-z]+) /gm)].map(
    ([, name]) => name,
  );
  assert.ok(commands.includes("run"));
  for (const command of commands) {
    assert.match(read("docs/commands.md"), `\`pack ${command}`);
    const options = (await pack(command, "--help")).stdout.match(/(?<=^ {2}(-\w, )?)--[a-z-]+/gm);
    const missing = options.filter((option) => !new RegExp(`${option}(?![a-z-])`).test(manual));
    assert.equal(missing, [], `pack ${command}`);
  }
});

test.run();
