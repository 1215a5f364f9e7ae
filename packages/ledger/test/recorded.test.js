import { readdirSync } from "node:fs";
import {
  AddressLookupTableAccount,
  ComputeBudgetProgram,
  PublicKey,
  SystemProgram,
  TransactionInstruction,
  TransactionMessage,
  VersionedTransaction,
} from "@solana/web3.js";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { encodeBase58, TransactionCost, TransactionView } from "#bindings";
import { corpusPath, withCorpus } from "../../../test/support/corpus.js";
import {
  addressOf,
  asJson,
  BLOCKHASH,
  base58,
  base64,
  blockOf,
  jsonLines,
  META,
  PAYER,
  pay,
  payer,
  recipient,
  reply,
  SAVED_AS,
  SYSTEM,
  signed,
  TRANSFERS,
} from "../../../test/support/input-samples.js";
import {
  blockEntries,
  blockTransactions,
  MAINNET_BLOCKS,
  v1Vectors,
} from "../../../test/support/transactions.js";
import { bytesOf, contentOf, read, readPaths, refuses } from "./reading.js";

const CLEAN = jsonLines(reply(blockOf()));
const readCorpus = async (name) => (await readPaths([corpusPath(name)])).records;
const entryOf = (bytes, meta = META) => ({ meta, transaction: [base64(bytes), "base64"] });

/** What scheduling sees of a record. Fails unless today's rules accept it. */
function scheduled({ bytes, recorded }) {
  const [view, cost] = [new TransactionView(), new TransactionCost()];
  assert.is(
    view.parse(bytes, 0, bytes.length) || view.resolve(recorded.lookedUp, 0) || cost.compute(view),
    0,
  );
  const accountKeys = Array.from({ length: view.keyCount }, (_, key) => ({
    pubkey: encodeBase58(view.keyBytes(key), view.keyOffset(key), 32),
    signer: view.isSigner(key),
    writable: view.isWritable(key),
  }));
  const { fee, computeUnitLimit, allocatedBytes } = cost;
  const signature = encodeBase58(bytes, view.signaturesOffset, 64);
  return { signature, accountKeys, fee, computeUnitLimit, allocatedBytes, vote: view.isSimpleVote };
}

test("a block reads the same in every encoding and wrapping", async () => {
  const block = blockOf();
  const expected = await contentOf(CLEAN);
  assert.equal(bytesOf(expected), TRANSFERS);
  assert.equal(expected[0].recorded, {
    slot: undefined,
    signed: true,
    lookedUp: new Uint8Array(0),
    computeUnits: 150,
    costUnits: undefined,
    fee: 5000n,
    err: null,
    failure: null,
    logs: META.logMessages,
  });
  for (const content of [
    ...[asJson, base58, (bytes) => [base58(bytes), "base58"]].map((encode) => jsonLines(blockOf(encode))),
    ...Object.values(SAVED_AS).map((save) => save(`${JSON.stringify(reply(blockOf(asJson)), null, 2)}\n`)),
    jsonLines([reply(block)]),
    jsonLines(block.transactions),
    jsonLines(...block.transactions.map(reply)),
    JSON.stringify(block, (_, value) => (typeof value === "number" ? String(value) : value)),
  ]) {
    assert.equal(await contentOf(content), expected);
  }
});

test("the slot is kept where the reply has one", async () => {
  const notification = {
    jsonrpc: "2.0",
    method: "blockNotification",
    params: { result: { context: {}, value: { slot: 9, block: blockOf() } } },
  };
  const records = await contentOf(jsonLines(reply({ slot: 8, ...entryOf(TRANSFERS[0]) }), notification));
  assert.equal(
    records.map(({ recorded }) => recorded.slot),
    [8, 9, 9, 9],
  );
});

test("a reply without transactions says how to fetch them", async () => {
  const { transactions, ...bare } = blockOf();
  const error = (code, message) => ({ jsonrpc: "2.0", error: { code, message }, id: 1 });
  for (const [value, pattern] of [
    [
      error(-32007, "Slot 5 was skipped"),
      /:1: this is a saved RPC error \(-32007, "Slot 5 was skipped"\).*take another.*getBlock/,
    ],
    [error(-32015, "Transaction version (0) is not supported"), /maxSupportedTransactionVersion/],
    [error({ toString: 1, valueOf: 1 }), /saved RPC error \("no message"\)/],
    [{ error: "rate limited" }, /saved RPC error \("rate limited"\)/],
    [reply(null), /:1: the RPC result is null.*getBlock/],
    [null, /:1: the RPC result is null/],
    [reply(bare), /without its transactions.*"transactionDetails": "full"/],
    [reply({ ...bare, signatures: [] }), /without its transactions/],
    [{ jsonrpc: "2.0", id: 1, method: "getBlock", params: [5] }, /this is an RPC request/],
    [reply([{ signature: "x", slot: 1, blockTime: 1 }]), /only a signature.*getTransaction/],
    [
      { ...bare, transactions: [transactions[0], { meta: META }] },
      /:1: "transactions\[1\].transaction" is missing/,
    ],
    [{ meta: META, transaction: asJson(TRANSFERS[0]), version: 2 }, /"version" is 2.*upgrade/],
    [{ meta: META, transaction: asJson(TRANSFERS[0]), version: { toString: 1 } }, /"version" must be/],
    [
      { meta: META, transaction: asJson(TRANSFERS[0]), version: "Legacy" },
      /"version" must be "legacy", 0 or 1/,
    ],
  ]) {
    await refuses(read(jsonLines(value)), pattern);
  }
});

test("what an old or empty reply lacks is warned of, and the rest is read", async () => {
  const { records, warnings } = await read(
    jsonLines(
      entryOf(TRANSFERS[0], { status: { Err: "AccountInUse" }, fee: 5000 }),
      entryOf(TRANSFERS[1], null),
      { ...blockOf(), transactions: [] },
    ),
  );
  assert.equal(
    records.map(({ recorded }) => [recorded.err, recorded.computeUnits]),
    [
      ["AccountInUse", undefined],
      [null, undefined],
    ],
  );
  assert.match(
    warnings,
    /:1: .*no recorded compute units.*\n.*:2: .*no "meta".*\n.*:3: this block has no transactions/,
  );
});

test("parsed transfers that differ only in amount stay distinct, and keep their allocation", async () => {
  const accountKeys = [
    [PAYER, true, true],
    [recipient.toBase58(), false, true],
    [SYSTEM, false, false],
  ].map(([pubkey, signer, writable]) => ({ pubkey, signer, writable }));
  const parsed = (info) => (bytes) => ({
    signatures: asJson(bytes).signatures,
    message: {
      accountKeys,
      recentBlockhash: BLOCKHASH,
      instructions: [{ programId: SYSTEM, parsed: { info } }],
    },
  });
  const { records, warnings } = await read(jsonLines(blockOf(parsed({ lamports: 1 }))));
  assert.equal(records.map(scheduled), (await contentOf(CLEAN)).map(scheduled));
  assert.is(new Set(records.map(({ bytes }) => base64(bytes.subarray(65)))).size, 3);
  assert.ok(records.every(({ recorded }) => !recorded.signed));
  assert.match(warnings, /^[^\n]*jsonParsed cannot be turned back.*Unknown: [^\n]*$/);
  assert.is(scheduled((await contentOf(jsonLines(blockOf(parsed({ space: 165 })))))[0]).allocatedBytes, 165);
});

test("old transactions that today's rules refuse get a stand-in with their accounts, budget and fee", async () => {
  const empty = new TransactionInstruction({ programId: SystemProgram.programId, keys: [] });
  const limit = ComputeBudgetProgram.setComputeUnitLimit({ units: 9000 });
  for (const [instructions, fee, computeUnitLimit] of [
    [[ComputeBudgetProgram.requestUnits({ units: 300_000, additionalFee: 77 }), pay(1)], 5077, 300_000],
    [[limit, limit, ComputeBudgetProgram.setComputeUnitPrice({ microLamports: 2e6 }), pay(1)], 23_000, 9000],
    [[pay(1), ...Array(70).fill(empty)], 5000, 1_400_000],
  ]) {
    const transaction = signed(instructions);
    const { message, signatures } = transaction;
    const bytes = transaction.serialize();
    const meta = { ...META, fee };
    const { records, warnings } = await read(
      jsonLines(entryOf(bytes, meta), { meta, transaction: asJson(bytes) }, entryOf(bytes, null)),
    );
    const accountKeys = message.staticAccountKeys.map((key, index) => ({
      pubkey: key.toBase58(),
      signer: index === 0,
      writable: message.isAccountWritable(index),
    }));
    for (const record of records) {
      assert.is(record.recorded.signed, false);
      assert.equal(scheduled(record), {
        signature: base58(signatures[0]),
        accountKeys,
        fee,
        computeUnitLimit,
        allocatedBytes: 0,
        vote: false,
      });
    }
    assert.match(warnings, /today's rules refuse/);
  }
});

function withLookups(count) {
  const addresses = Array.from({ length: count }, (_, index) => new PublicKey(addressOf(100 + index)));
  const keys = addresses.map((pubkey, index) => ({ pubkey, isSigner: false, isWritable: index % 2 === 0 }));
  const table = new AddressLookupTableAccount({ key: recipient, state: { addresses } });
  const instructions = [
    new TransactionInstruction({ programId: new PublicKey(addressOf(99)), keys, data: Buffer.of(1, 2) }),
  ];
  const message = new TransactionMessage({
    payerKey: payer.publicKey,
    recentBlockhash: BLOCKHASH,
    instructions,
  }).compileToV0Message([table]);
  const loadedAddresses = message.resolveAddressTableLookups([table]);
  return {
    transaction: new VersionedTransaction(message, [new Uint8Array(64).fill(5)]),
    meta: { ...META, loadedAddresses },
  };
}

test("of more than 64 accounts, every writable one is kept", async () => {
  const { transaction, meta } = withLookups(100);
  const { records, warnings } = await read(jsonLines(entryOf(transaction.serialize(), meta)));
  const written = scheduled(records[0]).accountKeys.flatMap(({ pubkey, writable }) =>
    writable ? [pubkey] : [],
  );
  assert.equal(written, [PAYER, ...meta.loadedAddresses.writable.map(String)]);
  assert.match(warnings, /over 64 accounts/);
});

test("a v0 reply saved from web3.js objects gives the signed bytes", async () => {
  const { transaction, meta } = withLookups(4);
  const saved = {
    meta,
    version: 0,
    transaction: { message: transaction.message, signatures: transaction.signatures.map(base58) },
  };
  assert.equal(
    await contentOf(jsonLines(saved)),
    await contentOf(jsonLines(entryOf(transaction.serialize(), meta))),
  );
});

test("lookups without their recorded addresses are refused", async () => {
  await refuses(
    read(jsonLines(entryOf(withLookups(4).transaction.serialize()))),
    /looks up 4 addresses.*lists 0/,
  );
});

test("bytes that no validator ever accepted get no stand-in", async () => {
  const badProgram = TRANSFERS[0].with(-17, 9);
  const garbage = [Uint8Array.of(1, 2, 3), Uint8Array.of(...TRANSFERS[0], 0), badProgram];
  const records = await contentOf(jsonLines(...garbage.map((bytes) => entryOf(bytes))));
  assert.equal(bytesOf(records), garbage);
  assert.ok(records.every(({ recorded }) => recorded.signed));
});

withCorpus(test)("every real reply yields transactions that today's rules accept", async () => {
  for (const name of readdirSync(corpusPath("blocks"))) {
    assert.is((await readCorpus(`blocks/${name}`)).map(scheduled).length, blockEntries(name).length);
  }
  const singles = readdirSync(corpusPath("txs")).filter((name) => name.endsWith(".json"));
  const records = await readCorpus("txs");
  assert.is(records.length, singles.length);
  for (const record of records) assert.is(BigInt(scheduled(record).fee), record.recorded.fee);
});

withCorpus(test)("real blocks give the bytes that web3.js gives", async () => {
  for (const name of MAINNET_BLOCKS) {
    const records = await readCorpus(`blocks/${name}`);
    assert.equal(
      records.map(({ bytes, recorded }) => [
        base64(bytes),
        base64(recorded.lookedUp),
        recorded.err,
        recorded.failure !== null,
      ]),
      blockTransactions(name).map(({ bytes, lookedUp, meta }) => [
        base64(bytes),
        base64(lookedUp),
        meta.err,
        Boolean(meta.err?.InstructionError),
      ]),
    );
  }
});

withCorpus(test)("the three encodings of one real block agree", async () => {
  const [wire, json, parsed] = await Promise.all(
    ["base64", "json", "jsonParsed"].map((encoding) =>
      readCorpus(`blocks/nonmainnet-147078735-${encoding}.json`),
    ),
  );
  assert.equal(bytesOf(json), bytesOf(wire));
  assert.equal(parsed.map(scheduled), wire.map(scheduled));
});

withCorpus(test)("a mainnet block reduced to account lists keeps its locks, fees and failures", async () => {
  const records = await readCorpus(`blocks/${MAINNET_BLOCKS[0]}`);
  const expected = records.map(scheduled);
  const reduce = (detail) =>
    blockEntries(MAINNET_BLOCKS[0]).map(
      ({ meta: { loadedAddresses, ...meta }, transaction: { signatures, message }, version }, index) => {
        const accountKeys = expected[index].accountKeys.map((key, at) => ({
          ...key,
          source: at < message.accountKeys.length ? "transaction" : "lookupTable",
        }));
        if (detail === "accounts")
          return {
            meta: { err: meta.err, fee: meta.fee },
            transaction: { signatures, accountKeys },
            version,
          };
        const instructions = message.instructions.map(({ programIdIndex, accounts, data }) => ({
          programId: accountKeys[programIdIndex].pubkey,
          ...(/^(Vote1|Token|AToken)/.test(accountKeys[programIdIndex].pubkey)
            ? { parsed: {} }
            : { accounts: accounts.map((at) => accountKeys[at].pubkey), data }),
        }));
        return {
          meta,
          transaction: { signatures, message: { ...message, header: undefined, accountKeys, instructions } },
          version,
        };
      },
    );
  const parsed = await contentOf(JSON.stringify(reduce("jsonParsed")));
  assert.equal(parsed.map(scheduled), expected);
  assert.equal(...[parsed, records].map((all) => all.map(({ recorded }) => recorded.failure)));

  const locks = ({ signature, accountKeys, fee }) => [
    signature,
    fee,
    accountKeys.map((key) => JSON.stringify(key)).sort(),
  ];
  assert.equal(
    (await contentOf(JSON.stringify(reduce("accounts")))).map(scheduled).map(locks),
    expected.map(locks),
  );
});

withCorpus(test)("v1 transactions in the json encoding give the Rust SDK's bytes", async () => {
  const view = new TransactionView();
  const valid = v1Vectors()
    .map(({ bytes }) => bytes)
    .filter((bytes) => view.parse(bytes, 0, bytes.length) === 0);
  const entries = valid.map((bytes) => {
    view.parse(bytes, 0, bytes.length);
    const many = (count, item) => Array.from({ length: count }, (_, index) => item(index));
    const u32 = (offset) => (offset < 0 ? null : bytes.readUInt32LE(offset));
    const message = {
      header: {
        numRequiredSignatures: bytes[1],
        numReadonlySignedAccounts: bytes[2],
        numReadonlyUnsignedAccounts: bytes[3],
      },
      accountKeys: many(view.staticKeyCount, (key) => encodeBase58(bytes, view.keyOffset(key), 32)),
      recentBlockhash: encodeBase58(bytes, 8, 32),
      instructions: many(view.instructionCount, (at) => ({
        programIdIndex: view.programIndex(at),
        accounts: many(view.accountsLength(at), (account) => bytes[view.accountsOffset(at) + account]),
        data: encodeBase58(bytes, view.dataOffset(at), view.dataLength(at)),
      })),
      transactionConfig: {
        priorityFee:
          view.priorityFeeOffset < 0 ? null : String(bytes.readBigUInt64LE(view.priorityFeeOffset)),
        computeUnitLimit: u32(view.computeUnitLimitOffset),
        loadedAccountsDataSizeLimit: u32(view.loadedDataLimitOffset),
        heapSize: u32(view.heapBytesOffset),
      },
    };
    const signatures = many(view.signatureCount, (at) =>
      encodeBase58(bytes, view.signaturesOffset + at * 64, 64),
    );
    return { meta: META, version: 1, transaction: { signatures, message } };
  });
  assert.ok(valid.length > 20);
  assert.equal(bytesOf(await contentOf(jsonLines(...entries))).map(base64), valid.map(base64));
});

test.run();
