// A chain with three copies of the script program, on which each transaction states how it must end.
import { PublicKey } from "@solana/web3.js";
import { suite } from "uvu";
import * as assert from "uvu/assert";
import { Address } from "#bindings";
import { u32, wire } from "../../../../test/support/wire.js";
import { address, instruction, SOL } from "../../../worker/test/support/chain.js";
import { Comparison, payer } from "./comparison.js";
import { Script, scriptProgram } from "./script.js";

/** The second is of sBPF version 3, and the others of version 0. */
export const PROGRAMS = [900, 901, 902].map(address);
export const [A, B, C] = PROGRAMS;
export const SYSTEM = Address.SYSTEM_PROGRAM;

export const failed = (error, index = 0) => `InstructionError(${index}, ${error})`;
/** What a syscall's own errors give. */
export const ABORTED = failed("ProgramFailedToComplete");

/**
 * An instruction for a script program. An account is an address, or as `instruction` takes it.
 *
 * @param write gets a `Script` to fill
 */
export function run(program, accounts = [], write = () => {}) {
  const script = new Script();
  write(script);
  return instruction(program, accounts.map(withRole), script.bytes);
}

export const withRole = (each) => (typeof each === "string" ? [each] : each);
export const writable = (each) => [each, "w"];
export const signing = (each) => [each, "ws"];

/** A program's derived address, and the seeds that sign for it, of which the last is the bump. */
export function derived(program, seeds) {
  const [found, bump] = PublicKey.findProgramAddressSync(
    seeds.map((seed) => Buffer.from(seed)),
    new PublicKey(program),
  );
  return { address: `${found}`, seeds: [...seeds, [bump]] };
}

/** The bytes of each "Program data" line. */
export const shown = ({ logs }) =>
  logs
    .filter((line) => line.startsWith("Program data: "))
    .map((line) => Buffer.from(line.slice(14), "base64"));

/** The first number of each line that `print` wrote. */
export const printed = ({ logs }) =>
  logs.flatMap((line) => line.match(/^Program log: (0x\w+), /)?.slice(1) ?? []).map(Number);

let named = 10_000;
let sent = 0;

/** An address that nothing has used. */
export const newAddress = () => address(named++);

/** A v1 transaction, which has room for long scripts. It is no duplicate. */
export function compile(instructions, { feePayer = payer, units = 1_400_000, heap } = {}) {
  const list = [instructions].flat();
  const roles = new Map([[feePayer, { isSigner: true, isWritable: true }]]);
  for (const { pubkey, isSigner, isWritable } of list.flatMap((each) => [
    ...each.keys,
    { pubkey: each.programId },
  ])) {
    const known = roles.get(`${pubkey}`);
    roles.set(`${pubkey}`, {
      isSigner: isSigner || known?.isSigner,
      isWritable: isWritable || known?.isWritable,
    });
  }
  const groups = [[], [], [], []];
  for (const [each, { isSigner, isWritable }] of roles) groups[2 * !isSigner + !isWritable].push(each);
  const keys = groups.flat();
  const bytes = wire({
    version: 1,
    header: [groups[0].length + groups[1].length, groups[1].length, groups[3].length],
    keys,
    config: { units, heap, loaded: 64 * 2 ** 20 },
    instructions: list.map(({ programId, keys: accounts, data }) => ({
      program: keys.indexOf(`${programId}`),
      accounts: accounts.map(({ pubkey }) => keys.indexOf(`${pubkey}`)),
      data,
    })),
  });
  const BLOCKHASH_OFFSET = 8;
  bytes.set(u32(sent++), BLOCKHASH_OFFSET);
  return bytes;
}

export class ScriptChain {
  async start(options) {
    this.comparison = await Comparison.start(options);
    for (const program of PROGRAMS) {
      const data = scriptProgram(program === B ? 3 : 0);
      await this.set(program, { lamports: SOL, owner: Address.LOADER_V2, executable: true, data });
    }
    return this;
  }

  set(each, account) {
    return this.comparison.setAccounts({ [each]: account });
  }

  /** Returns the address of a new account. `data` is its bytes, or a length of bytes that are not zero. */
  async create({ owner = SYSTEM, lamports = 100 * SOL, data = 0 } = {}) {
    const each = newAddress();
    const bytes = typeof data === "number" ? Buffer.alloc(data, "\x01\x02\x03\x04\x05\x06\x07") : data;
    await this.set(each, { owner, lamports, data: bytes });
    return each;
  }

  account(each) {
    return this.comparison.account(each);
  }

  /** Fails unless it has LiteSVM's result. */
  send(instructions, options) {
    return this.comparison.send(compile(instructions, options));
  }

  /** Also fails unless it runs compiled, and ends with `err`. */
  compiled(instructions, err = null, options = {}) {
    return this.declined(instructions, "compiled", err, options);
  }

  /** Also fails unless it is declined for this reason, and then ends with `err`. */
  async declined(instructions, reason, err, options) {
    const result = await this.send(instructions, options);
    assert.equal([result.how, result.err], [reason, err], result.logs.join("\n"));
    return result;
  }

  /** For a transaction that breaks a rule of the runtime. */
  refused(instructions, err, options) {
    return this.declined(instructions, "RULE_VIOLATION", err, options);
  }

  /** For one that passes memory which it does not have. */
  faults(instructions, options) {
    return this.declined(instructions, "PROGRAM_FAULT", ABORTED, options);
  }

  close() {
    return this.comparison.close();
  }
}

/** A suite of tests, and the chain that they share. */
export function scriptSuite(name, options) {
  const test = suite(name);
  const chain = new ScriptChain();
  test.before(() => chain.start(options));
  test.after(() => chain.close());
  return { test, chain };
}
