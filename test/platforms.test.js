import { fileURLToPath } from "node:url";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { startPack } from "./support/cli.js";

const path = (name) => fileURLToPath(new URL(name, import.meta.url));

test("where LiteSVM has no binary, the error says what is supported", async () => {
  const env = { ...process.env, NODE_OPTIONS: `--require "${path("support/as-windows.cjs")}"` };
  const run = startPack(["run", path("../examples/mixed.jsonl.gz"), "--workers", 1], { env });
  const { status, stderr } = await run.ended;
  assert.match(stderr, /^LiteSVM.* has no binary for Windows.*Linux and macOS.*WSL\n$/);
  assert.is(status, 1);
});

test.run();
