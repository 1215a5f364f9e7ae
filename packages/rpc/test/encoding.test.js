// Our JSON for a transaction, against what Agave's RPC printed for the same bytes.
import { deepStrictEqual as equal, ok } from "node:assert/strict";
import { test } from "uvu";
import { decodeBase58 } from "#bindings";
import { corpusText, withCorpus } from "../../../test/support/corpus.js";
import { DecodedTransaction } from "../dist/encoding/decoded-transaction.js";
import { toJson } from "../dist/protocol/json-rpc.js";

function transactionsIn(encoding) {
  const reply = JSON.parse(corpusText(`blocks/nonmainnet-147078735-${encoding}.json`));
  return (reply.result ?? reply).transactions;
}

/** That node was too old to give the height of an instruction, or the source of a key. */
const comparable = (value) =>
  JSON.parse(toJson(value), (key, inner) => (["stackHeight", "source"].includes(key) ? undefined : inner));

withCorpus(test)("json and jsonParsed are printed as Agave prints them", () => {
  const [wires, plain, parsed] = ["base64", "json", "jsonParsed"].map(transactionsIn);
  ok(wires.length > 0);
  for (const [index, { transaction, meta }] of wires.entries()) {
    const { writable = [], readonly = [] } = meta.loadedAddresses ?? {};
    const lookedUp = Buffer.concat([...writable, ...readonly].map(decodeBase58)).toString("base64");
    const decoded = new DecodedTransaction(Buffer.from(transaction[0], "base64"), { lookedUpKeys: lookedUp });
    equal(comparable(decoded.toJson()), comparable(plain[index].transaction));
    equal(comparable(decoded.parsedKeys), parsed[index].transaction.message.accountKeys);
  }
});

test.run();
