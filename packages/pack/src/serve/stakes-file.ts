import { isAddress } from "#bindings";
import { InputError, isObject, readJsonFile } from "#ledger";

/** Reads `{"IDENTITY": stake}`. */
export async function readStakesFile(file: string): Promise<Record<string, number>> {
  const fault = (problem: string): InputError =>
    new InputError(`${problem}; write stakes as {"IDENTITY": 1000}`, { file, line: 0 });
  const value = await readJsonFile(file);
  if (!isObject(value)) throw fault("is not a JSON object");
  const stakes: Record<string, number> = {};
  for (const [identity, given] of Object.entries(value)) {
    if (!isAddress(identity)) throw fault(`${JSON.stringify(identity)} is not a base58 public key`);
    const stake = typeof given === "string" && /^\d+$/.test(given) ? Number(given) : given;
    if (typeof stake !== "number" || !Number.isFinite(stake) || stake < 0)
      throw fault(`the stake of ${identity} is not a number of 0 or more`);
    stakes[identity] = stake;
  }
  return stakes;
}
