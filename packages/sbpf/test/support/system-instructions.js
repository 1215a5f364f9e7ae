// The System program's instructions that the VM runs, from their accounts and fields.
import { createHash } from "node:crypto";
import { Address, encodeBase58 } from "#bindings";
import { key, u32, u64 } from "../../../../test/support/wire.js";
import { instruction } from "../../../worker/test/support/chain.js";

const text = (seed) => [...u64(Buffer.from(seed).length), ...Buffer.from(seed)];
const ENCODERS = { lamports: u64, space: u64, owner: key, base: key, seed: text };

const system = (tag, fields) => (accounts, values) =>
  instruction(Address.SYSTEM_PROGRAM, accounts, [
    ...u32(tag),
    ...fields.split(" ").flatMap((field) => [...ENCODERS[field](values[field])]),
  ]);

/** Each takes its accounts as `instruction` does, and an object with its fields. */
export const System = {
  create: system(0, "lamports space owner"),
  assign: system(1, "owner"),
  transfer: system(2, "lamports"),
  createWithSeed: system(3, "base seed lamports space owner"),
  allocate: system(8, "space"),
  allocateWithSeed: system(9, "base seed space owner"),
  assignWithSeed: system(10, "base seed owner"),
  transferWithSeed: system(11, "lamports seed owner"),
  createAllowPrefund: system(13, "lamports space owner"),
};

export const addressWithSeed = ({ base, seed, owner }) =>
  encodeBase58(createHash("sha256").update(key(base)).update(Buffer.from(seed)).update(key(owner)).digest());
