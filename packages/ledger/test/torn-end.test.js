import { deepStrictEqual as equal, rejects } from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { open } from "node:fs/promises";
import { test } from "uvu";
import { scratch } from "../../../test/support/cli.js";
import { formatBlockEnd, formatHeader, formatSlot, formatTransaction } from "../dist/internal.js";
import { cutTornEnd } from "../dist/journal/torn-end.js";

const START = formatHeader({ slot: 0, blockhashes: [], served: true }) + formatSlot(1);
const OPENED = START + formatSlot(12);
const TRANSACTION = formatTransaction(new Uint8Array(6));
const WHOLE =
  OPENED +
  TRANSACTION +
  TRANSACTION +
  formatBlockEnd({ slot: 12, blockhash: "b", stateHash: "s", transactionsHash: "t" });
const path = scratch("ledger.jsonl");

async function recovered(text) {
  writeFileSync(path, text);
  const handle = await open(path, "r+");
  await cutTornEnd(handle, path, () => {}).finally(() => handle.close());
  return readFileSync(path, "utf8");
}

test("a block that is torn at any byte is removed whole, and one that lacks only its newline stays", async () => {
  for (let length = START.length; length <= WHOLE.length; length++) {
    const kept = [WHOLE, OPENED, START].find((text) => length >= text.length - 1);
    equal(await recovered(WHOLE.slice(0, length)), kept, `torn after ${length} bytes`);
  }
});

test("a long torn block is removed too, and so are the zeros that a power cut leaves", async () => {
  equal(await recovered(OPENED + TRANSACTION.repeat(20_000)), OPENED);
  equal(await recovered(`${WHOLE}${"\0".repeat(5000)}${TRANSACTION.slice(5)}\0`), WHOLE);
});

test("a file that the server cannot have written is refused and untouched", async () => {
  for (const text of [
    "my notes",
    OPENED.replace(',"served":true', "") + TRANSACTION,
    `${WHOLE}my notes`,
    `${WHOLE}{"bundle":[]}\n${TRANSACTION}`,
    WHOLE.replace('"stateHash"', '"state"'),
    START.slice(0, -4),
  ]) {
    await rejects(recovered(text), { name: "InputError" });
    equal(readFileSync(path, "utf8"), text);
  }
});

test.run();
