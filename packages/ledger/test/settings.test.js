import { rejects } from "node:assert/strict";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { fileWith, payer, SAVED_AS } from "../../../test/support/input-samples.js";
import { readJsonFile } from "../dist/text/json-file.js";
import { readKeypairFile } from "../dist/text/keypair-file.js";

const SETTINGS = { module: "./café.js", config: { slots: [1, 2] } };
const pretty = (value) => `${JSON.stringify(value, null, 2)}\n`;

test("a config file and a keypair read the same however they were saved", async () => {
  for (const [name, save] of Object.entries(SAVED_AS)) {
    assert.equal(await readJsonFile(fileWith(save(pretty(SETTINGS)))), SETTINGS, name);
    assert.equal(await readKeypairFile(fileWith(save(pretty([...payer.secretKey])))), payer.secretKey, name);
  }
});

test("a 64-bit integer keeps its digits", async () => {
  assert.equal(await readJsonFile(fileWith('{"stake":18446744073709551615}')), {
    stake: "18446744073709551615",
  });
});

test("a file that is not exactly one JSON value in Unicode is refused with its cause", async () => {
  for (const [content, message] of [
    ["\n", /input: is empty/],
    ["{}\n{}", /input:2: a second JSON value/],
    ["module: x\n", /input:1: expected JSON, found "module: x"/],
    ['{"a":1,\n"a":2}', /input:2: the key "a" appears twice/],
    ["[1,", /input:1: the file ends inside/],
    [Buffer.from(pretty(SETTINGS), "latin1"), /is not UTF-8/],
    [" ".repeat(2 ** 24 + 1), /longer than 16 MiB/],
  ]) {
    await rejects(readJsonFile(fileWith(content)), { name: "InputError", message });
  }
});

test("no message quotes a damaged keypair", async () => {
  for (const content of [
    "SECRET\n",
    "[1,SECRET]",
    '{"SECRET":1,"SECRET":2}',
    '"SECRET"',
    pretty(Array(64).fill(256)),
  ]) {
    await rejects(
      readKeypairFile(fileWith(content)),
      /input: a keypair is a JSON array of 64 bytes; make one with `.*`$/,
    );
  }
});

test.run();
