import { join } from "node:path";
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { corpusPath, corpusText, withCorpus } from "../../../test/support/corpus.js";
import {
  addressOf,
  BLOCKHASH,
  base58,
  base64,
  folderWith,
  HEADER,
  jsonLines,
  LEDGER,
  PAYER,
  SAVED_AS,
  SYSTEM,
  TRANSFERS,
  wallet,
} from "../../../test/support/input-samples.js";
import * as files from "../dist/internal.js";
import { bytesOf, contentOf, read, readPaths, refuses } from "./reading.js";

const CLEAN = jsonLines(...LEDGER);
const ELF = Uint8Array.from(Buffer.from("\x7fELF and the rest"));
const U64_MAX = 2n ** 64n - 1n;
const afterHeader = (text) => read(`${jsonLines(HEADER)}${text}\n`);
const accountText = (fields) => `{"pubkey":"${PAYER}","account":{"owner":"${SYSTEM}",${fields}}}`;

test("every kind of record reads back as it was written, with its line", async () => {
  const limits = { blockCost: 9000, accountCost: 8000, allocatedBytes: 7000 };
  const header = {
    slot: 5,
    blockhashes: [BLOCKHASH],
    leader: PAYER,
    limits,
    anyBlockhash: true,
    sigverify: false,
  };
  const account = {
    lamports: 2n ** 53n + 1n,
    data: Uint8Array.of(1, 2),
    owner: SYSTEM,
    executable: true,
    rentEpoch: U64_MAX - 1n,
  };
  const end = { slot: 6, blockhash: BLOCKHASH, stateHash: addressOf(3), transactionsHash: addressOf(4) };
  const { records, warnings } = await read(
    files.formatHeader(header) +
      files.formatAccount(PAYER, account) +
      files.formatProgram(addressOf(9), ELF) +
      files.formatSlot(6) +
      files.formatTransaction(Uint8Array.of(9, ...TRANSFERS[0], 9), 1, TRANSFERS[0].length) +
      `${JSON.stringify({ bundle: TRANSFERS.map((bytes) => Buffer.from(bytes).toString("base64")) })}\n` +
      files.formatBlockEnd(end),
  );
  assert.equal(
    records.map(({ file, ...record }) => record),
    [
      { kind: "header", line: 1, ...header },
      { kind: "account", line: 2, address: PAYER, account },
      { kind: "program", line: 3, address: addressOf(9), elf: ELF },
      { kind: "slot", line: 4, slot: 6 },
      { kind: "transaction", line: 5, bytes: TRANSFERS[0] },
      { kind: "bundle", line: 6, transactions: TRANSFERS },
      { kind: "blockEnd", line: 7, ...end },
    ],
  );
  assert.is(warnings, "");
});

test("a header keeps its rules, and the chain's parameters that are not the default", async () => {
  const start = { rules: 1, slot: 0, blockhashes: [] };
  const limits = { blockCost: 9000, accountCost: 8000, allocatedBytes: 7000 };
  const changed = {
    limits,
    lamportsPerByte: 6960,
    slotsPerEpoch: 32,
    computeUnitLimit: 0,
    logBytesLimit: 5,
    deactivatedFeatures: [addressOf(3)],
  };
  const { records, warnings } = await read(files.formatHeader({ ...start, ...changed }));
  for (const [key, value] of Object.entries({ ...start, ...changed })) assert.equal(records[0][key], value);
  assert.is(warnings, "");

  const defaults = {
    limits,
    lamportsPerByte: 5080,
    slotsPerEpoch: 432_000,
    logBytesLimit: 10_000,
    deactivatedFeatures: [],
  };
  assert.equal(JSON.parse(files.formatHeader({ ...start, ...defaults })), { ledger: 1, ...start, limits });
});

test("newer rules are refused by name, and so is a parameter out of range", async () => {
  await refuses(
    read('{"ledger":1,"rules":99}'),
    /:1: this ledger was made under rules 99, .* upgrade ringpack/,
  );
  await refuses(read('{"ledger":1,"rules":2,"rent":1}'), /:1: unknown key "rent"/);
  await refuses(read('{"ledger":1,"rules":0}'), /"rules" must be a version of the rules/);
  await refuses(read('{"ledger":1,"rules":"new"}'), /"rules" must be a whole number/);
  await refuses(read('{"ledger":1,"slotsPerEpoch":31}'), /"slotsPerEpoch" must be 32 or more, not 31/);
  await refuses(
    read('{"ledger":1,"deactivatedFeatures":["x"]}'),
    /"deactivatedFeatures\[0\]" must be an address/,
  );
});

test("a header needs only its version", async () => {
  const [header] = await contentOf('{"ledger":1}');
  assert.equal([header.slot, header.blockhashes], [0, []]);
});

for (const [name, save] of Object.entries(SAVED_AS)) {
  test(`a ledger with ${name} reads as the clean one`, async () => {
    assert.equal(await contentOf(save(CLEAN)), await contentOf(CLEAN));
  });
}

test("the layout of the JSON does not matter", async () => {
  const reversed = (_, value) =>
    value?.constructor === Object ? Object.fromEntries(Object.entries(value).reverse()) : value;
  for (const text of [
    LEDGER.map((record) => JSON.stringify(record, null, 2)).join("\n"),
    LEDGER.map((record) => JSON.stringify(record, reversed)).join(""),
    JSON.stringify(LEDGER, null, "\t"),
    CLEAN.replaceAll('":', '": ').replaceAll("/", "\\/").replaceAll("+", "\\u002B"),
    CLEAN.replaceAll("\n", ",\n"),
    CLEAN.replace("1000000000", "1e9").replace('"slot":0', '"slot":"0"'),
    CLEAN.replace(/("transaction":".{76})/g, "$1\\n"),
    CLEAN.replaceAll("=", "").replaceAll("/", "_").replaceAll("+", "-"),
  ]) {
    assert.equal(await contentOf(text), await contentOf(CLEAN), text);
  }
});

test("a long ledger comes in many batches, whose bytes stay valid", async () => {
  const transactions = fc.sample(fc.uint8Array({ maxLength: 300, size: "max" }), { seed: 2, numRuns: 3000 });
  const text = jsonLines(HEADER) + transactions.map((bytes) => files.formatTransaction(bytes)).join("");
  for (const content of [text, gzipSync(text), SAVED_AS.CRLF(text)]) {
    const { records } = await read(content);
    assert.equal(bytesOf(records).map(base64), transactions.map(base64));
    assert.is(records.at(-1).line, 3001);
  }
});

test("garbage in base64 is a transaction, and other text is an error in the file", async () => {
  assert.equal(bytesOf((await afterHeader('{"transaction":"AAAA"}\n{"transaction":""}')).records), [
    new Uint8Array(3),
    new Uint8Array(0),
  ]);
  const good = base64(TRANSFERS[0]);
  const strays = ["!", " ", "=", "Ł", "é"].map((stray) => good.slice(0, 9) + stray + good.slice(10));
  for (const text of ["not-base64", "not_base64--", good.slice(0, -3), ...strays]) {
    await refuses(afterHeader(JSON.stringify({ transaction: text })), /:2: "transaction" is not base64/);
  }
});

test("base58 is read when it says so, and is never mistaken for base64", async () => {
  const text = base58(TRANSFERS[0]);
  const labelled = jsonLines({ transaction: text, encoding: "base58" }, { transaction: [text, "base58"] });
  assert.equal(bytesOf((await afterHeader(labelled)).records), [TRANSFERS[0], TRANSFERS[0]]);
  // Lengths that are a multiple of four also decode as base64.
  const padded = [0, 1, 2, 3].map((extra) =>
    base58(Uint8Array.of(...TRANSFERS[0].subarray(0, -13), 12 + extra, ...new Uint8Array(12 + extra))),
  );
  assert.ok(padded.some((transaction) => transaction.length % 4 === 0));
  for (const transaction of padded) {
    await refuses(
      afterHeader(JSON.stringify({ transaction })),
      /:2: .*looks like base58; add "encoding": "base58"/,
    );
  }
  await refuses(
    afterHeader(JSON.stringify({ transaction: Buffer.from(TRANSFERS[0]).toString("hex") })),
    /looks like hex/,
  );
});

test("64-bit integers are exact, or refused", async () => {
  const accountOf = async (fields) => (await afterHeader(accountText(fields))).records[1].account;
  assert.is((await accountOf('"lamports":18446744073709551615')).lamports, U64_MAX);
  assert.is((await accountOf('"lamports":"9007199254740993"')).lamports, 9007199254740993n);
  for (const rounded of ["18446744073709552000", "1.8446744073709552e+19"]) {
    assert.is((await accountOf(`"lamports":1,"rentEpoch":${rounded}`)).rentEpoch, U64_MAX);
  }
  await refuses(accountOf('"lamports":1.8e19'), /"account.lamports" has been rounded/);
  for (const bad of ["18446744073709551616", "-1", "0.5", '"1,000"', "null", "1e400"]) {
    await refuses(accountOf(`"lamports":${bad}`), /:2: "account.lamports" must be a whole number/);
  }
});

for (const [text, pattern] of [
  ['{"transaction":"AAAA","bundle":["AAAA"]}', /:2: one record has both "transaction" and "bundle"/],
  ['{"transaction":"AAAA","slot":3}', /:2: one record has both "transaction" and "slot"/],
  ['{"transaction":"AAAA","transaction":"BBBB"}', /:2: the key "transaction" appears twice/],
  ['{"transaction":5}', /:2: "transaction" must be a base64 string, not 5/],
  ['{"tx":"AAAA","slot":1}', /:2: unknown record with the keys "tx", "slot"/],
  ['{"bundle":[]}', /:2: "bundle" is empty/],
  ['{"bundle":["AAAA","?"]}', /:2: "bundle\[1\]" is not base64/],
  ['{"slot":-1}', /:2: "slot" must be a whole number/],
  ['{"slot":1,}', /:2: invalid JSON.*comma too many/],
  ["{'slot':1}", /:2: invalid JSON.*double quotes/],
  ['{"slot":NaN}', /:2: invalid JSON.*"NaN"/],
  ['\n{\n"slot":\n01}', /:5: invalid JSON.*starts on line 3/],
  ['{"transaction":"AAAA\n{"slot":1}', /:2: .*line ends inside a string/],
  ['{"slot":1\n{"slot":2}', /:3: .*cut short.*starts on line 2/],
  ['{"slot":', /:2: the file ends inside the record/],
  ['[{"slot":1},', /:2: the file ends inside the array/],
  ['{"ledger":1}', /:2: a ledger's header must be its first record/],
  ['{"pubkey":"abc","account":{}}', /:2: "pubkey" must be an address/],
  [accountText('"lamports":1,"data":{"parsed":{}}'), /:2: "account.data" is parsed.*solana account/],
  [accountText('"lamports":1,"data":["AAAA","base64+zstd"]'), /encoding that is not read/],
  [accountText('"lamports":1,"data":"AAAA"'), /"account.data" must be \["<data>", "base64"\]/],
  [`{"program":"${PAYER}"}`, /:2: a program needs either "path"/],
  [`{"program":"${PAYER}","elf":"AAAA"}`, /:2: "elf" is not a program/],
  [`{"program":"${PAYER}","path":"gone.so"}`, /:2: .*gone.so: cannot be read: no such file/],
  [`{"program":"${PAYER}","path":"a\\u0000b"}`, /:2: .*cannot be read/],
  ['{"signature":"x","included":true,"slot":0}', /:2: this is a file of results/],
]) {
  test(`${JSON.stringify(text.slice(-48))} is refused with its place and cause`, () =>
    refuses(afterHeader(text), pattern));
}

test("a ledger from a newer version is refused by name, whatever else it holds", async () => {
  await refuses(
    read('{"ledger":2,"slot":{"new":true},"transactions":[]}\nnew syntax'),
    /:1: this is a version 2 ledger.*reads version 1/,
  );
});

test("a misspelt key is reported once", async () => {
  const { warnings } = await read(
    jsonLines(
      { ledger: 1, blockhashs: [] },
      { ...wallet(PAYER, 1), note: 1 },
      { ...wallet(PAYER, 1), note: 2 },
    ),
  );
  assert.match(
    warnings,
    /^[^\n]*:1: ignored the unknown key "blockhashs"[^\n]*\n[^\n]*:2: ignored the unknown key "note"[^\n]*$/,
  );
});

test("a program's path starts from the ledger's folder, with either slash", async () => {
  const programs = ["deploy/a.so", "deploy\\a.so"].map((path) => ({ program: PAYER, path }));
  const folder = folderWith({ "ledger.jsonl": jsonLines(HEADER, ...programs), "deploy/a.so": ELF });
  const { records } = await readPaths([join(folder, "ledger.jsonl")]);
  assert.equal(
    records.slice(1).map(({ elf }) => elf),
    [ELF, ELF],
  );
});

withCorpus(test)("real account dumps are written again with every digit", async () => {
  const digitsKept = (text) => JSON.parse(text.replace(/: ?(\d+)/g, ':"$1"'));
  for (const name of [
    "kamino-usdc-reserve",
    "mint-jitosol",
    "system-wallet",
    "token-account",
    "token2022-mint-pyusd",
  ]) {
    const [, { address, account }] = (await readPaths([corpusPath(`accounts/${name}.json`)])).records;
    assert.equal(
      digitsKept(files.formatAccount(address, account)),
      digitsKept(corpusText(`accounts/${name}.json`)),
    );
  }
});

test("text in a code page that breaks the JSON is named as the cause", async () => {
  const shiftJis = Buffer.concat([
    Buffer.from('{"logMessages":["'),
    Buffer.from([0x95, 0x5c]),
    Buffer.from('!"]}\n\n'),
  ]);
  await refuses(read(shiftJis), /:1: invalid JSON.*the file is not UTF-8/);
});

test.run();
