import { spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { startPack } from "./support/cli.js";
import { folderWith } from "./support/input-samples.js";

const pathOf = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));

test("the import check names each kind of violation, and nothing that is allowed", () => {
  const sources = {
    "internal.ts": 'export * from "./output/allowed.js";',
    "output/allowed.ts": 'import "#bindings"; import "../text/a.js"; // import "#worker";',
    "text/a.ts": 'import type { B } from "./b.js";',
    "text/b.ts": 'const a = () => import("./a.js");',
    "text/upward.ts": 'type T = import("../output/allowed.js").T;',
    "text/entry.ts": 'import "../internal.js";',
    "text/package.ts": 'export { Bank } from "#worker";',
    "text/by-name.ts": 'import "@ringpack/bindings";',
    "text/by-path.ts": 'import "../../../worker/src/index.js";',
    "utils/unlisted.ts": "",
  };
  const files = Object.entries(sources).map(([name, text]) => [`packages/ledger/src/${name}`, text]);
  const root = folderWith({ ...Object.fromEntries(files), "packages/extra/src/index.ts": "" });
  const { status, stderr } = spawnSync(process.execPath, [pathOf("scripts/check-imports.js"), root], {
    encoding: "utf8",
  });
  assert.is(status, 1);
  assert.equal(stderr.replaceAll("packages/ledger/src", "").trim().split("\n").slice(0, -1).sort(), [
    "/text/by-name.ts: import another package as #name, not as @ringpack/bindings",
    "/text/by-path.ts: ../../../worker/src/index.js is outside this package's src",
    "/text/entry.ts: text may not import internal.ts (../internal.js)",
    "/text/package.ts: this package may not import #worker",
    "/text/upward.ts: text may not import output (../output/allowed.js)",
    "/utils/unlisted.ts: utils is in no layer",
    ": import cycle: text/a.ts -> text/b.ts -> text/a.ts",
    "packages/extra is not in the table",
  ]);
});

/** An environment in which loading a module whose URL matches `pattern` fails. */
function forbidding(pattern) {
  const dataUrl = (source) => `data:text/javascript,${encodeURIComponent(source)}`;
  const hook = `export function load(url, context, next) {
    if (url.startsWith("file:") && ${pattern}.test(url)) throw new Error("loaded " + url);
    return next(url, context);
  }`;
  // The hook does not see what a bundle requires.
  const setup = `import { Module, register } from "node:module";
    register(${JSON.stringify(dataUrl(hook))});
    const { load } = Module.prototype;
    Module.prototype.load = function (path) {
      if (${pattern}.test(path)) throw new Error("loaded file:" + path);
      return load.call(this, path);
    };`;
  return { ...process.env, NODE_OPTIONS: `--import=${dataUrl(setup)}` };
}

test("pack run loads no network code", async () => {
  // The command is bundled, so the packages rpc and tpu show by their dependencies.
  const env = forbidding(/node_modules\/(ws|lru-cache|prom-client|lossless-json)\//);
  const run = await startPack(["run", pathOf("examples/swaps.jsonl.gz"), "--workers", 1], { env }).ended;
  assert.equal([run.status, run.stderr], [0, ""]);
  assert.match((await startPack(["serve", "--rpc-port", 0], { env }).ended).stderr, /^loaded file:/);
});

test("importing ringpack loads no file readers and no network code", () => {
  const options = { cwd: pathOf("."), env: forbidding(/packages\/(ledger|rpc|tpu)\//), encoding: "utf8" };
  const load = (name) => spawnSync(process.execPath, ["--eval", `import("${name}")`], options).stderr;
  assert.is(load("ringpack"), "");
  assert.match(load("ringpack/tpu"), "loaded file:");
});

test.run();
