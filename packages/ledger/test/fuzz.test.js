// FUZZ_RUNS and FUZZ_SEED give a longer or another search.
import { writeFileSync } from "node:fs";
import fc from "fast-check";
import { test } from "uvu";
import * as assert from "uvu/assert";
import {
  asJson,
  BLOCKHASH,
  base58,
  base64,
  blockOf,
  fileWith,
  jsonLines,
  LEDGER,
  META,
  PAYER,
  reply,
  SYSTEM,
  TRANSFERS,
} from "../../../test/support/input-samples.js";
import { InputError } from "../dist/internal.js";
import { decodeBase64 } from "../dist/text/base64.js";
import { readJsonFile } from "../dist/text/json-file.js";
import { JsonFault, scanJson } from "../dist/text/json-scanner.js";
import { ValueSplitter } from "../dist/text/value-splitter.js";
import { readPaths } from "./reading.js";

const settings = { numRuns: Number(process.env.FUZZ_RUNS ?? 600), seed: Number(process.env.FUZZ_SEED ?? 10) };
const path = fileWith("");

const call = { programIdIndex: 2, stackHeight: 2 };
const failedMeta = {
  ...META,
  err: { InstructionError: [0, { Custom: 1 }] },
  logMessages: [`Program ${SYSTEM} invoke [1]`, `Program ${SYSTEM} failed: custom program error: 0x1`],
  innerInstructions: [{ index: 0, instructions: [call] }],
  loadedAddresses: { writable: [], readonly: [] },
};
const { signatures } = asJson(TRANSFERS[0]);
const accountKeys = [PAYER, SYSTEM, BLOCKHASH].map((pubkey, index) => ({
  pubkey,
  signer: index === 0,
  writable: index !== 1,
  source: index < 2 ? "transaction" : "lookupTable",
}));
const parsedMessage = {
  accountKeys,
  recentBlockhash: BLOCKHASH,
  addressTableLookups: [{ accountKey: PAYER, writableIndexes: [1], readonlyIndexes: [] }],
  instructions: [
    { programId: SYSTEM, parsed: { info: { space: 5 } } },
    { programId: SYSTEM, accounts: [PAYER], data: "2" },
  ],
};
const v1 = asJson(TRANSFERS[0]);
v1.message.transactionConfig = {
  priorityFee: 1,
  computeUnitLimit: 1,
  loadedAccountsDataSizeLimit: 1,
  heapSize: 32768,
};

const SAMPLES = [
  [
    { ...LEDGER[0], leader: PAYER, limits: { blockCost: 9 } },
    ...LEDGER.slice(1, 3),
    { bundle: [base58(TRANSFERS[0])], encoding: "base58" },
  ],
  [
    { program: PAYER, elf: "f0VMRg==" },
    { program: PAYER, path: "a.so" },
  ],
  [{ slot: 1 }, { blockhash: BLOCKHASH, stateHash: PAYER }, base64(TRANSFERS[0])],
  [reply(blockOf())],
  [{ jsonrpc: "2.0", error: { code: -32007, message: "skipped" } }],
  [{ slot: 1, meta: failedMeta, transaction: asJson(TRANSFERS[0]), version: "legacy" }],
  [{ meta: failedMeta, transaction: { signatures, message: parsedMessage }, version: 0 }],
  [{ meta: failedMeta, transaction: { signatures, accountKeys } }],
  [{ meta: META, transaction: v1, version: 1 }],
];

const PIECES = [...'{}[]",:\\\n\r 0-.eA=é\0', "null", "\\u00", "18446744073709551616"];
const edits = fc.array(fc.tuple(fc.noBias(fc.nat()), fc.nat(3), fc.constantFrom("", ...PIECES)), {
  minLength: 1,
  maxLength: 3,
});

function edited(text, changes) {
  return changes.reduce((result, [where, cut, insert]) => {
    const at = where % (result.length + 1);
    return result.slice(0, at) + insert + result.slice(at + cut);
  }, text);
}

/** Anything but records or an `InputError` that names the file is a bug. */
async function readsOrRefuses(content) {
  writeFileSync(path, content);
  await readPaths([path]).catch((error) => {
    if (!(error instanceof InputError && error.message.startsWith(path))) throw error;
  });
}

test("damaged text is read or refused, and never crashes", async () => {
  const property = fc.asyncProperty(fc.constantFrom(...SAMPLES), edits, (sample, changes) =>
    readsOrRefuses(edited(jsonLines(...sample), changes)),
  );
  await fc.assert(property, settings);
});

test("a value of the wrong type in any place is read or refused, and never crashes", async () => {
  const odd = fc.oneof(
    fc.constantFrom(
      undefined,
      null,
      [],
      {},
      [[]],
      [{}],
      "",
      true,
      -1,
      0,
      1,
      2,
      255,
      256,
      2 ** 32,
      1e30,
      "18446744073709551615",
      PAYER,
      SYSTEM,
      { toString: 1, valueOf: 1 },
    ),
    fc.jsonValue({ maxDepth: 2 }),
  );
  const swaps = fc.array(fc.tuple(fc.noBias(fc.nat()), odd), { minLength: 1, maxLength: 3 });
  const property = fc.asyncProperty(fc.constantFrom(...SAMPLES), swaps, (sample, changes) => {
    const copy = JSON.parse(JSON.stringify(sample));
    const places = (node) =>
      typeof node === "object" && node
        ? Object.keys(node).flatMap((key) => [[node, key], ...places(node[key])])
        : [];
    const all = places(copy);
    for (const [where, value] of changes) {
      const [node, key] = all[where % all.length];
      node[key] = value;
    }
    return readsOrRefuses(jsonLines(...copy));
  });
  await fc.assert(property, settings);
});

test("damaged wire bytes in a reply are read or refused, and never crash", async () => {
  const flips = fc.array(fc.tuple(fc.noBias(fc.nat(TRANSFERS[0].length - 1)), fc.nat(255)), {
    minLength: 1,
    maxLength: 4,
  });
  const property = fc.asyncProperty(flips, (changes) => {
    const bytes = changes.reduce((result, [at, byte]) => result.with(at, byte), TRANSFERS[0]);
    return readsOrRefuses(jsonLines({ meta: failedMeta, transaction: [base64(bytes), "base64"] }));
  });
  await fc.assert(property, settings);
});

test("a damaged config file is refused, or read as JSON.parse reads it", async () => {
  const config = JSON.stringify({ module: "./a.js", config: { slots: [1, 2.5], on: true } }, null, 1);
  const property = fc.asyncProperty(edits, async (changes) => {
    const text = edited(config, changes);
    writeFileSync(path, text);
    const value = await readJsonFile(path).catch((error) => {
      if (!(error instanceof InputError && error.message.startsWith(path))) throw error;
    });
    // Commas around a record are accepted, and long integers are strings.
    if (value !== undefined && !/\d{16}/.test(text))
      assert.equal(value, JSON.parse(text.replace(/^[\s,]+|[\s,]+$/g, "")));
  });
  await fc.assert(property, settings);
});

test("the scanner accepts exactly what JSON.parse accepts, with the same value", () => {
  const attempt = (read) => {
    try {
      return JSON.stringify(read(), (_, value) =>
        /^\d{16,}$/.test(typeof value === "string" && value) ? Number(value) : value,
      );
    } catch (error) {
      return error;
    }
  };
  const property = fc.property(fc.json({ maxDepth: 3 }), fc.option(edits), (json, changes) => {
    const text = edited(`[${json}]`, changes ?? []);
    const theirs = attempt(() => JSON.parse(text));
    const ours = attempt(() => {
      const scanned = scanJson(`${text} `, 0);
      if (!scanned || !/^[ \n\r]*$/.test(text.slice(scanned.end))) throw new JsonFault("not one value", 0);
      return scanned.value;
    });
    if (typeof ours === "string") assert.is(ours, theirs);
    else assert.ok(ours instanceof JsonFault && (theirs instanceof Error || /twice/.test(ours.message)));
  });
  fc.assert(property, settings);
});

test("where the stream is cut into pieces changes neither values, lines nor errors", () => {
  function split(pieces) {
    const seen = [];
    const note = (...what) => seen.push(what);
    const splitter = new ValueSplitter("file", {
      plainTransaction: () => false,
      value: note,
      bareLine: note,
    });
    try {
      for (const piece of pieces) splitter.push(piece);
      splitter.end();
    } catch (error) {
      note(error.message);
    }
    return seen;
  }
  const layouts = SAMPLES.flatMap((sample) => [jsonLines(...sample), JSON.stringify(sample, null, 1)]);
  const property = fc.property(
    fc.constantFrom(...layouts),
    fc.constantFrom("\n", "\r\n", "\r"),
    fc.option(edits, { freq: 2 }),
    fc.integer({ min: 1, max: 200 }),
    (layout, lineEnd, changes, size) => {
      const text = edited(layout.replaceAll("\n", lineEnd), changes ?? []);
      assert.equal(split(text.match(new RegExp(`[^]{1,${size}}`, "g"))), split([text]));
    },
  );
  fc.assert(property, settings);
});

test("base64 is accepted exactly when it is standard and padded", () => {
  const STANDARD = /^([A-Za-z0-9+/]{4})*([A-Za-z0-9+/]{2}==|[A-Za-z0-9+/]{3}=)?$/;
  const property = fc.property(
    fc.string({ unit: fc.constantFrom(..."AAAAzz99++//===-_ \n\\éŁĽ"), maxLength: 12 }),
    (text) => {
      assert.equal(
        decodeBase64(text),
        STANDARD.test(text) ? Uint8Array.from(atob(text), (byte) => byte.charCodeAt(0)) : undefined,
      );
    },
  );
  fc.assert(property, { ...settings, numRuns: settings.numRuns * 10 });
});

test("a long string is read as JSON.parse reads it, whatever it holds and wherever that is", () => {
  const attempt = (read) => {
    try {
      return { value: read() };
    } catch (error) {
      return { error };
    }
  };
  const escapes = ['\\"', "\\\\", "\\n", "\\u00e9", "\\u00g9", "\\x", '\\\\\\"'];
  const characters = [..." !#[]é\u007f\uffff😀\u0000\u001f\t\r\n", "\ud800"];
  // The scanner starts to search after 32 characters.
  for (const before of [0, 30, 31, 32, 33, 34, 500]) {
    for (const part of [...escapes, ...characters]) {
      for (const after of [0, 1, 40]) {
        const text = `["${"a".repeat(before)}${part}${"b".repeat(after)}${part}","c"]`;
        const [actual, expected] = [attempt(() => scanJson(text, 0).value), attempt(() => JSON.parse(text))];
        assert.equal(actual.value, expected.value, text);
        if (expected.error)
          assert.equal([actual.error instanceof JsonFault, actual.error.offset], [true, 2 + before]);
        else
          for (let end = before; end < text.length; end++)
            assert.is(scanJson(text.slice(0, end), 0), undefined);
      }
    }
  }
});

test.run();
