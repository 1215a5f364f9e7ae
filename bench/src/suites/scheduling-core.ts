import assert from "node:assert/strict";
import { MAINNET_LIMITS, TransactionCost } from "#bindings";
import { EntryBuilder, POLICIES } from "#scheduler";
import { nanosecondsEach } from "../measure.js";
import { independentTransactions, viewsOf } from "../scheduling/blocks.js";
import { InstantCore } from "../scheduling/instant-core.js";
import { figure, type Suite } from "../suite.js";

const COUNT = 1024;
const ROUNDS = 5;

export const suite: Suite = {
  name: "scheduling-core",
  timed: "per parsed one-account transaction: price, insert, schedule on one of 4 workers, complete",
  async run() {
    const views = viewsOf(independentTransactions(COUNT, 1));
    const instant = new InstantCore(POLICIES.greedy, 4, COUNT, MAINNET_LIMITS);
    const { core } = instant;
    const builder = new EntryBuilder(core.table);
    const cost = new TransactionCost();
    let arrivals = 0;
    const work = (): void => {
      for (const view of views) {
        if (builder.addAccounts(view) || cost.compute(view)) assert.fail("a transaction was refused");
        builder.addCost(view, cost);
        core.add(builder.insert(false));
      }
      assert.equal(instant.drain(arrivals), (COUNT * (COUNT + 1)) / 2);
      arrivals += COUNT;
    };
    // Lets V8 compile it all.
    await nanosecondsEach(work, { milliseconds: 1000 });
    const times: number[] = [];
    for (let round = 0; round < ROUNDS; round++)
      times.push(await nanosecondsEach(work, { operations: COUNT, milliseconds: 200 }));
    return [figure("greedy, 1,024 with different fees", "ns", times)];
  },
};
