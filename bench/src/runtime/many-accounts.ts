import { hash } from "node:crypto";
import { type Account, Address, encodeBase58 } from "#bindings";

/** Evenly spread, as real addresses are. */
export const numberedAddress = (number: number): string =>
  encodeBase58(hash("sha256", String(number), "buffer"));

/** Accounts of the System program, each with its number as four bytes of data. */
export function* numberedAccounts(count: number): Generator<[string, Account]> {
  const fields = { lamports: 1_000_000n, owner: Address.SYSTEM_PROGRAM, executable: false, rentEpoch: 0n };
  for (let number = 0; number < count; number++)
    yield [numberedAddress(number), { ...fields, data: new Uint8Array(Uint32Array.of(number).buffer) }];
}
