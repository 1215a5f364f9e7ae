// `pack attach` as the scheduler of a real validator.
import { says, startPack } from "../pack-process.js";
import type { Check } from "./check.js";
import { TestValidator, until, validatorCheck } from "./test-validator.js";

export const checks: Check[] = [
  validatorCheck("with pack attached, votes land and the root advances", () =>
    TestValidator.use({}, async (validator) => {
      const attach = startPack("attach", validator.socket);
      await says(attach, "Logged on");
      const slot = await validator.slot("processed");
      await until("a new root", async () => (await validator.slot("finalized")) > slot);
      attach.child.kill("SIGINT");
      await attach.finish();
    }),
  ),
];
