import { test } from "uvu";
import * as assert from "uvu/assert";
import { HEADER, jsonLines, TRANSFERS } from "../../../test/support/input-samples.js";
import { formatRecord } from "../dist/internal.js";
import { contentOf, read, refuses } from "./reading.js";

const [bytes] = TRANSFERS;
const withTime = (text) =>
  `${jsonLines(HEADER)}{"atMs":${text},"transaction":"${Buffer.from(bytes).toString("base64")}"}\n`;

test("times of arrival read back as they were written, to the microsecond", async () => {
  const records = [
    { kind: "transaction", bytes, atMs: 0 },
    { kind: "bundle", transactions: TRANSFERS, atMs: 12.345 },
    { kind: "transaction", bytes },
    { kind: "bundle", transactions: TRANSFERS },
  ];
  const precise = { kind: "transaction", bytes, atMs: 400.00149 };
  const text = jsonLines(HEADER) + [...records, precise].map(formatRecord).join("");
  assert.equal((await contentOf(text)).slice(1), [...records, { ...precise, atMs: 400.001 }]);
  assert.is((await read(text)).warnings, "");
});

test("a time may be a string, an exponent or a long fraction, and null is none", async () => {
  const forms = { '"2.5"': 2.5, "1e3": 1000, 0.30000000000000004: 0.1 + 0.2, null: undefined };
  for (const [text, atMs] of Object.entries(forms))
    assert.is((await contentOf(withTime(text)))[1].atMs, atMs);
});

test("a time that is negative, no number or counted from 1970 is refused with its line", async () => {
  for (const text of ["-1", '"soon"', '""', "true", "[1]"])
    await refuses(read(withTime(text)), /:2: "atMs" must be a number of milliseconds/);
  await refuses(read(withTime("1760000000000")), /:2: "atMs" is more than 30 days/);
});

test.run();
