import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { test } from "uvu";
import * as assert from "uvu/assert";
import {
  addressOf,
  BLOCKHASH,
  base58,
  base64,
  blockOf,
  fileWith,
  folderWith,
  HEADER,
  jsonLines,
  LEDGER,
  PAYER,
  payer,
  reply,
  SAVED_AS,
  TRANSFERS,
  wallet,
} from "../../../test/support/input-samples.js";
import { bytesOf, read, readPaths, refuses } from "./reading.js";

const listOf = (...lines) => lines.map((line) => `${line}\n`).join("");
const LIST = listOf(base64(TRANSFERS[0]), base58(TRANSFERS[1]), base64(TRANSFERS[2]));
const transaction = (index) => ({ transaction: base64(TRANSFERS[index]) });
const outline = (records) => records.map(({ kind, account }) => (account ? Number(account.lamports) : kind));

test("a list may mix base64 and base58, however it is saved", async () => {
  const texts = TRANSFERS.map(base64);
  for (const content of [
    LIST,
    ...Object.values(SAVED_AS).map((save) => save(LIST)),
    JSON.stringify(texts, null, 1),
    jsonLines(...texts),
    jsonLines(...texts.map((text) => [text, "base64"])),
    JSON.stringify({ transactions: texts }),
  ]) {
    assert.equal(bytesOf((await read(content)).records), TRANSFERS);
  }
});

test("a list without a header says how to get its blockhashes accepted", async () => {
  assert.match((await read(LIST)).warnings, /add --any-blockhash/);
  const { records, warnings } = await read(LIST, { anyBlockhash: true });
  assert.equal([records[0].kind, records[0].anyBlockhash, warnings], ["header", true, ""]);
});

test("a damaged transaction in a list is passed on, wherever it stands", async () => {
  const damaged = TRANSFERS[0].slice(0, 150);
  const { records } = await read(listOf(base64(damaged), base64(TRANSFERS[1]), base64(damaged)));
  assert.equal(bytesOf(records), [damaged, TRANSFERS[1], damaged]);
});

test("text that only resembles a list is refused by what it is", async () => {
  for (const [content, pattern] of [
    [listOf(base58(TRANSFERS[0].subarray(1, 65))), /:1: this is a signature.*getTransaction/],
    [listOf(PAYER), /:1: this is an address/],
    [listOf(Buffer.from(TRANSFERS[0]).toString("hex")), /:1: this transaction is in hex/],
    [base64(TRANSFERS[0]).replace(/.{76}/g, "$&\n"), /:1: this base64 is wrapped/],
    [`transaction\n${LIST}`, /:1: expected JSON, or one base64 or base58 transaction a line/],
    [LIST.slice(0, -41), /:3: .*cut short/],
    [listOf(base64(Buffer.alloc(300, 0xfb))), /:1: no entry of this list is a transaction/],
    ["<html>Too many requests</html>", /:1: this is HTML/],
    ["HTTP/2 200\r\n\r\n{}", /:1: .*curl without -i/],
    [JSON.stringify(JSON.stringify(HEADER)), /:1: this is JSON inside a JSON string/],
    [TRANSFERS[0], /:1: this is binary data/],
    ["\x7fELF....", /input: is a program; give it with --bpf-program/],
    ["PK\x03\x04....", /input: is a zip archive/],
    [Buffer.from("fffe00007b000000", "hex"), /UTF-32/],
    [" \n", /input: is empty/],
    ["[]", /input: is empty/],
  ]) {
    await refuses(read(content), pattern);
  }
});

test("a keypair given by mistake is refused without being shown", async () => {
  const message = await refuses(read(JSON.stringify([...payer.secretKey])), /keypair/);
  assert.not.match(message.split("input:1:")[1], /\d/);
});

test("several files make one start: a header, all starting accounts, the options' accounts, then the rest", async () => {
  const paths = [
    LIST,
    jsonLines(HEADER, wallet(PAYER, 1), transaction(0), wallet(PAYER, 5), { slot: 2 }),
    jsonLines(wallet(PAYER, 2)),
    jsonLines(
      { ledger: 1, blockhashes: [addressOf(9), BLOCKHASH], leader: PAYER, sigverify: false },
      wallet(PAYER, 3),
      transaction(1),
    ),
  ].map((content) => fileWith(content));
  const { records, warnings } = await readPaths(paths, {
    account: [{ address: "-", file: fileWith(jsonLines(wallet(PAYER, 4))) }],
  });
  assert.equal(outline(records), [
    "header",
    1,
    2,
    3,
    4,
    ...Array(4).fill("transaction"),
    5,
    "slot",
    "transaction",
  ]);
  const { blockhashes, leader, sigverify } = records[0];
  assert.equal([blockhashes, leader, sigverify, warnings], [[BLOCKHASH, addressOf(9)], PAYER, undefined, ""]);
});

test("ledgers that start at different slots are refused", async () => {
  const paths = [HEADER, { ...HEADER, slot: 9 }].map((header) => fileWith(jsonLines(header)));
  await refuses(readPaths(paths), /:1: this ledger's "slot" differs/);
});

test("recorded and executable input do not mix, in either order or in one file", async () => {
  const [block, ledger] = [jsonLines(blockOf()), jsonLines(...LEDGER)];
  for (const contents of [[block, ledger], [ledger, block], [block + LIST], [ledger + block]]) {
    await refuses(readPaths(contents.map((content) => fileWith(content))), /only simulated.*run them apart/);
  }
  await refuses(read(block, { accountDir: [folderWith()] }), /cannot run together with --account/);
});

test("a folder is read in natural order, and says what it skips", async () => {
  const folder = folderWith({
    "part-10.json": jsonLines(transaction(2)),
    "part-9.JSONL.gz": gzipSync(jsonLines(transaction(1))),
    "part-1": listOf("# first", base58(TRANSFERS[0])),
    "part-10.json~": jsonLines(transaction(2)),
    ".DS_Store": "\0\0",
    "README.md": "# TransactionMeta\n[link](x)",
    "counter.so": "\x7fELF....",
    "old/part-0.json": jsonLines(transaction(0)),
  });
  const { records, warnings } = await readPaths([folder], { anyBlockhash: true });
  assert.equal(bytesOf(records), TRANSFERS);
  assert.match(warnings, /skipped .*README.md, .*counter.so, .*old$/);
});

test("a damaged file in a folder, an empty folder and a missing file are errors", async () => {
  await refuses(
    readPaths([folderWith({ "a.json": jsonLines(HEADER), "b.json": "oops" })]),
    /b.json:1: expected JSON/,
  );
  await refuses(readPaths([folderWith()]), /holds no input files/);
  await refuses(readPaths([fileWith(LIST), "missing.json"]), /^missing.json: cannot be read: no such file/);
  await refuses(readPaths(["-", "-"]), /only once/);
});

test("the options' address replaces the file's, and may be a keypair file", async () => {
  const folder = folderWith({
    "accounts/a.json": JSON.stringify(wallet(addressOf(1), 1), null, 2),
    "accounts/notes.txt": "not read",
    "dump.json": jsonLines(wallet(addressOf(1), 2)),
    "info.json": jsonLines(reply({ context: { slot: 1 }, value: wallet(PAYER, 3).account })),
    "keypair.json": JSON.stringify([...payer.secretKey]),
    "counter.so": "\x7fELF",
  });
  const at = (name) => join(folder, name);
  const { records } = await readPaths([], {
    accountDir: [at("accounts")],
    account: [
      { address: addressOf(2), file: at("dump.json") },
      { address: addressOf(3), file: at("info.json") },
    ],
    bpfProgram: [{ address: at("keypair.json"), file: at("counter.so") }],
  });
  assert.equal(outline(records), ["header", 1, 2, 3, "program"]);
  assert.equal(
    records.slice(1).map(({ address }) => address),
    [addressOf(1), addressOf(2), addressOf(3), PAYER],
  );

  const withAccount = (address, file) => readPaths([], { account: [{ address, file }] });
  await refuses(withAccount(at("dump.json"), PAYER), /neither an address nor a keypair file/);
  await refuses(withAccount("-", at("info.json")), /has no "pubkey"/);
  await refuses(withAccount(PAYER, fileWith(LIST)), /:1: expected an account/);
  await refuses(
    withAccount(PAYER, fileWith(jsonLines(wallet(PAYER, 1), wallet(PAYER, 2)))),
    /2 accounts for one address/,
  );
  await refuses(
    readPaths([], { bpfProgram: [{ address: PAYER, file: at("dump.json") }] }),
    /dump.json: is not a program/,
  );
});

test.run();
