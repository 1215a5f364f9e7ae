// Usage: serial-replay.js LEDGER. Runs a produced ledger's blocks through one LiteSVM that checks signatures.

import { readFileSync } from "node:fs";
import { type LedgerLine, SerialLiteSvm } from "./serial-litesvm.js";

const peer = new SerialLiteSvm(true);
/** LiteSVM needs a program's data account first, and the starting accounts come in any order. */
const programs: LedgerLine[] = [];
let included = 0;
let failed = 0;
for (const line of readFileSync(process.argv[2], "latin1").trimEnd().split("\n")) {
  const record: LedgerLine = JSON.parse(line);
  if (record.transaction === undefined) {
    if (record.slot !== undefined) {
      peer.svm.warpToSlot(BigInt(record.slot));
      for (const program of programs.splice(0)) peer.load(program);
    } else if (record.account?.executable) programs.push(record);
    else peer.load(record);
    continue;
  }
  included++;
  if (!peer.send(Buffer.from(record.transaction, "base64"))) failed++;
  const turn = peer.turn();
  if (turn) await turn;
}
console.log(JSON.stringify({ included, failed }));
