// `pack serve` against the replies that solana-test-validator 4.4.0 gave to the same scenario. `npm run interop`
// compares with a live one, and records them.
import { deepStrictEqual as equal } from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "uvu";
import { withScenarioServer } from "../bench/dist/interop/rpc/ringpack.js";
import { runScenario } from "../bench/dist/interop/rpc/scenario.js";
import { differences } from "../bench/dist/interop/rpc/transcript.js";

test("every reply has the fields and values of Agave's", async () => {
  const agave = JSON.parse(readFileSync(new URL("fixtures/agave-replies.json", import.meta.url), "utf8"));
  equal(differences(await withScenarioServer(runScenario), agave), []);
});

test.run();
