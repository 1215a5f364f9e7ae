// The rate of one validator with `pack attach`, over its rate with its own scheduler.
import type { Check } from "./check.js";
import { TestValidator, validatorCheck } from "./test-validator.js";
import { Traffic } from "./traffic.js";
import { Attached, landAll, latestBlockhash } from "./validator-scheduling.js";

const WALLETS = 1000;
const WARM_UP = 1000;
const TRANSFERS = 10_000;

async function trial(): Promise<void> {
  const transfers = await Traffic.create("transfers", 2 * (WARM_UP + TRANSFERS), WALLETS);
  await TestValidator.use({ genesis: transfers.genesis() }, async (validator) => {
    const send = async (count: number) =>
      landAll(validator, transfers.sign(count, await latestBlockhash(validator)));
    const rate = async (): Promise<number> => {
      await send(WARM_UP);
      return TRANSFERS / (await send(TRANSFERS)).seconds;
    };
    const own = await rate();
    const attached = await new Attached(validator).serving();
    const ours = await rate();
    await attached.end("SIGINT");
    const rates = `${ours.toFixed(0)} tx/s attached, ${own.toFixed(0)} tx/s with its own scheduler`;
    console.log(`     ratio ${(ours / own).toFixed(2)}: ${rates}`);
  });
}

export const checks: Check[] = [validatorCheck("both schedulers land every transfer, at these rates", trial)];
