// One scenario sent to `pack serve` and to a real validator, with the replies compared field by field. With
// RINGPACK_RECORD set, the validator's are saved for test/serve-differential.test.js.
import { deepStrictEqual } from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { Address, encodeBase58 } from "#bindings";
import type { StateRecord } from "#ledger";
import type { Check } from "./check.js";
import { accountRecord, GENESIS } from "./rpc/genesis.js";
import { withScenarioServer } from "./rpc/ringpack.js";
import { runScenario } from "./rpc/scenario.js";
import { BASE64, Session } from "./rpc/session.js";
import { differences, type Transcript } from "./rpc/transcript.js";
import { TestValidator, until, validatorCheck } from "./test-validator.js";

const RECORDING = new URL("../../../test/fixtures/agave-replies.json", import.meta.url);
const DEPLOYMENT_SLOT = 4;
const PROGRAMS = [
  Address.TOKEN_PROGRAM,
  Address.TOKEN_2022_PROGRAM,
  Address.ASSOCIATED_TOKEN_PROGRAM,
  Address.MEMO_PROGRAM,
];

/** Our builds of the SPL programs, so that compute units and logs can be compared. */
async function programAccounts(session: Session): Promise<StateRecord[]> {
  const records: StateRecord[] = [];
  const addresses: string[] = [...PROGRAMS];
  for (const address of addresses) {
    type Info = { value: { lamports: number; owner: string; executable: boolean; data: [string] } };
    const { value } = await session.call<Info>("getAccountInfo", address, BASE64);
    const data = Buffer.from(value.data[0], "base64");
    // The slot in which a program was deployed has to be one that the validator has reached.
    if (!value.executable) data.writeBigUInt64LE(0n, DEPLOYMENT_SLOT);
    const account = { ...value, data, lamports: BigInt(value.lamports), rentEpoch: 0n };
    records.push(accountRecord(address, account));
    if (value.executable && value.owner === Address.UPGRADEABLE_LOADER)
      addresses.push(encodeBase58(data, 4, 32));
  }
  return records;
}

function record(transcript: Transcript): void {
  const lines = Object.entries(transcript).map((entry) =>
    entry.map((part) => JSON.stringify(part)).join(":"),
  );
  writeFileSync(RECORDING, `{\n${lines.join(",\n")}\n}\n`);
}

export const checks: Check[] = [
  validatorCheck("RPC answers one scenario as the validator does", async () => {
    const [programs, ours] = await withScenarioServer(
      async (urls) => [await programAccounts(new Session(urls)), await runScenario(urls)] as const,
    );
    const options = { genesis: [...GENESIS, ...programs], flags: ["--rpc-pubsub-enable-block-subscription"] };
    const agave = await TestValidator.use(options, async (validator) => {
      // It resolves lookups in its root, and cannot in slot 0.
      await until("a root", async () => (await validator.slot("finalized")) > 0, 180_000);
      return runScenario(validator);
    });
    if (process.env.RINGPACK_RECORD) record(agave);
    deepStrictEqual(differences(ours, agave), []);
  }),
];
