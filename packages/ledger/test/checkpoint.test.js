import { deepEqual as equal, match, ok } from "node:assert/strict";
import { appendFileSync, existsSync, readFileSync, writeFileSync } from "node:fs";
import { test } from "uvu";
import { scratch } from "../../../test/support/cli.js";
import { Checkpoint } from "../dist/journal/checkpoint.js";

const START = '{"ledger":1,"slot":0,"blockhashes":[],"served":true}\n{"slot":1}\n';
const SECTIONS = [
  { kind: 2, bytes: Buffer.from("accounts") },
  { kind: 3, bytes: Buffer.alloc(0) },
];
const ledger = scratch("chain.jsonl");
const path = `${ledger}.checkpoint`;

async function write() {
  writeFileSync(ledger, START);
  const checkpoint = await Checkpoint.open(ledger, true, ok.bind(null, false));
  for (const _ of checkpoint.write(checkpoint.ledgerEnd, SECTIONS));
}

/** Its sections and the records after it; or the warning, if it cannot be used. */
async function read() {
  let warning;
  const checkpoint = await Checkpoint.open(ledger, false, (message) => (warning = message));
  if (!checkpoint.isUsable) return warning;
  const [sections, slots] = [[], []];
  try {
    for await (const section of checkpoint.sections()) sections.push(section);
  } catch (error) {
    return error.message;
  }
  for await (const batch of checkpoint.records()) slots.push(...batch.map(({ slot }) => slot));
  return { sections, slots };
}

test("a checkpoint gives the header and only what the ledger has gained since", async () => {
  await write();
  equal(await read(), { sections: SECTIONS, slots: [0] });
  appendFileSync(ledger, '{"slot":5}\n');
  equal(await read(), { sections: SECTIONS, slots: [0, 5] });
});

test("a change to any byte of a checkpoint, and a cut anywhere, is noticed", async () => {
  await write();
  const whole = readFileSync(path);
  for (let at = 0; at < whole.length; at++) {
    for (const bytes of [
      whole.map((byte, index) => (index === at ? byte ^ (1 << (at % 8)) : byte)),
      whole.subarray(0, at),
    ]) {
      writeFileSync(path, bytes);
      match(await read(), /it is (damaged|cut short)$/);
    }
  }
});

test("a ledger that is shorter, or differs, does not get the checkpoint", async () => {
  for (const text of [START.slice(0, -11), `${START.replace(":1}", ":2}")}{"slot":3}\n`]) {
    await write();
    writeFileSync(ledger, text);
    match(await read(), /made from another ledger/);
  }
});

test("a new ledger removes the old one's checkpoint and no other file, and a write that is given up leaves the last", async () => {
  await write();
  const checkpoint = await Checkpoint.open(ledger, false, () => {});
  for (const _ of checkpoint.write(checkpoint.ledgerEnd, [])) break;
  equal((await read()).sections, SECTIONS);
  await Checkpoint.open(ledger, true, () => {});
  ok(!existsSync(path));
  writeFileSync(path, "notes");
  await Checkpoint.open(ledger, true, () => {});
  ok(existsSync(path));
});

test.run();
