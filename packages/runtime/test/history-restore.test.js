// After any run of snapshots and restores, the history tells only of the chain as it then is.
import { deepStrictEqual as equal, ok } from "node:assert/strict";
import { createHash } from "node:crypto";
import fc from "fast-check";
import { test } from "uvu";
import { History } from "../dist/node/history.js";
import { alice, bob, pay } from "./replay/chain.js";

const CAPACITY = 8;
const template = pay(alice, bob, 1);
const signatureOf = (id) => createHash("sha512").update(String(id)).digest();
const ran = { err: null, fee: 0, costUnits: 0, computeUnits: 0, logs: [], statusMeta: "[]" };

/** Each transaction has a slot of its own, so the chain is a list of ids and its length is the open slot. */
function check(steps) {
  const history = new History(CAPACITY);
  const snapshots = [];
  let [chain, made] = [[], 0];
  for (const [kind, choice] of steps) {
    if (kind === "snapshot") {
      snapshots.push({ chain: [...chain] });
      history.snapshot(snapshots.at(-1));
    } else if (kind === "restore" && snapshots.length > 0) {
      const snapshot = snapshots[choice % snapshots.length];
      chain = [...snapshot.chain];
      history.restore({ slot: chain.length, state: { block: { transactions: 0 } } }, snapshot);
    } else {
      const bytes = Buffer.from(template);
      bytes.set(signatureOf(made), 1);
      history.add({ bytes, offset: 0, length: bytes.length, slot: chain.length, ...ran });
      chain.push(made++);
      equal(history.find(signatureOf(made - 1)), chain.length - 1);
    }
    equal(history.count, chain.length);
    ok(history.firstCompleteSlot <= chain.length);
    for (let id = 0; id < made; id++) {
      const [found, slot] = [history.find(signatureOf(id)), chain.indexOf(id)];
      if (found >= 0 || slot >= history.firstCompleteSlot) equal([found, history.slot(found)], [slot, slot]);
    }
  }
}

test("no undone transaction is found, and every one from the first complete slot on is", () => {
  const step = fc.tuple(fc.constantFrom("add", "add", "add", "snapshot", "restore"), fc.nat(9));
  fc.assert(fc.property(fc.array(step, { minLength: 20, maxLength: 60 }), check), { seed: 1, numRuns: 60 });
});

test.run();
