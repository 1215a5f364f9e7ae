import { deepStrictEqual as equal, ok, throws } from "node:assert/strict";
import { createHash } from "node:crypto";
import { Keypair, SystemProgram, Transaction } from "@solana/web3.js";
import { test } from "uvu";
import { History } from "../dist/node/history.js";

const { publicKey } = Keypair.generate();
const template = new Transaction({
  feePayer: publicKey,
  blockhash: String(publicKey),
  lastValidBlockHeight: 0,
})
  .add(SystemProgram.transfer({ fromPubkey: publicKey, toPubkey: publicKey, lamports: 1 }))
  .serialize({ requireAllSignatures: false });

const signatureOf = (number) => createHash("sha512").update(String(number)).digest();
const errorOf = (number) => (number % 7 === 0 ? { InstructionError: [0, { Custom: number }] } : null);

function fill(history, count, logsOf) {
  for (let number = 0; number < count; number++) {
    const bytes = Buffer.concat([Buffer.alloc(3), template]);
    bytes.set(signatureOf(number), 4);
    const ran = {
      err: errorOf(number),
      fee: number,
      costUnits: 1,
      computeUnits: 2,
      logs: logsOf(number),
      statusMeta: "[]",
    };
    history.add({ bytes, offset: 3, length: template.length, slot: Math.floor(number / 10), ...ran });
  }
}

test("exactly the latest transactions are found, however often the tables have wrapped", () => {
  const history = new History(100);
  fill(history, 1234, () => []);
  for (let number = 0; number < 1300; number++) {
    const isKept = number >= 1134 && number < 1234;
    equal(history.find(signatureOf(number)), isKept ? number : -1);
    if (isKept)
      equal([history.error(number), history.execution(number).fee], [errorOf(number), BigInt(number)]);
  }
  equal(
    [0, 120, 124].map((slot) => history.firstFrom(slot)),
    [1134, 1200, 1234],
  );
});

test("long logs push out older logs, but no status, and what is kept is whole", () => {
  const history = new History(1000);
  const logsOf = (number) => ["é€".repeat(10_000 + 17 * number), String(number)];
  fill(history, 900, logsOf);
  const { firstComplete } = history;
  ok(firstComplete > 0 && firstComplete < 700);
  equal(history.find(signatureOf(0)), 0);
  for (let number = firstComplete; number < 900; number++) {
    equal(history.execution(number).logs, logsOf(number));
    equal(history.wire(number).subarray(1, 65), signatureOf(number));
  }
});

test("a history that is packed and loaded answers as before, in the same capacity or a smaller one", () => {
  const original = new History(1000);
  fill(original, 1300, (number) => ["é".repeat(20_000), String(number)]);
  const recall = (history, number) => [
    history.find(signatureOf(number)),
    history.slot(number),
    history.error(number),
    number >= original.firstComplete + 1 && [history.execution(number), history.wire(number)],
  ];
  ok(original.firstComplete > original.first + 50);
  for (const capacity of [1000, 100]) {
    const loaded = new History(capacity);
    for (const piece of original.pack(1290)) loaded.load(piece);
    const first = Math.max(original.first, 1290 - capacity);
    equal(
      [loaded.count, loaded.first, loaded.firstComplete],
      [1290, first, Math.max(first, original.firstComplete)],
    );
    for (let number = first; number < 1290; number++) equal(recall(loaded, number), recall(original, number));
    equal([loaded.find(signatureOf(first - 1)), loaded.find(signatureOf(1290))], [-1, -1]);
  }
});

test("packing fails rather than leave a gap, when what it has yet to reach is overwritten", () => {
  const history = new History(100);
  const logsOf = () => ["x".repeat(100_000)];
  fill(history, 100, logsOf);
  const pieces = history.pack(100);
  pieces.next();
  fill(history, 50, logsOf);
  throws(() => pieces.next(), /arrived faster/);
});

test.run();
