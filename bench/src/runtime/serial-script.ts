// Usage: serial-script.js LEDGER RESULTS [--no-sigverify]. Runs a generated ledger through one LiteSVM.

import { readFileSync, writeFileSync } from "node:fs";
import { encodeBase58 } from "#bindings";
import { type LedgerLine, SerialLiteSvm } from "./serial-litesvm.js";

const V1_PREFIX = 0x81;

const [ledger, resultsPath, flag] = process.argv.slice(2);
const peer = new SerialLiteSvm(flag !== "--no-sigverify");
const results: string[] = [];
let failed = 0;
for (const line of readFileSync(ledger, "latin1").trimEnd().split("\n")) {
  const record: LedgerLine = JSON.parse(line);
  if (record.transaction === undefined) {
    peer.load(record);
    continue;
  }
  const bytes = Buffer.from(record.transaction, "base64");
  const succeeded = peer.send(bytes);
  if (!succeeded) failed++;
  const signature = encodeBase58(bytes, bytes[0] === V1_PREFIX ? bytes.length - 64 * bytes[1] : 1, 64);
  results.push(`{"signature":"${signature}","succeeded":${succeeded}}\n`);
  const turn = peer.turn();
  if (turn) await turn;
}
writeFileSync(resultsPath, results.join(""));
console.log(JSON.stringify({ included: results.length, failed }));
