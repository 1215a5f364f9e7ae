// For tests of the machine itself: runs one assembled program at a time, compiled and in LiteSVM.
import { suite } from "uvu";
import * as assert from "uvu/assert";
import { Address } from "#bindings";
import { completeAccount } from "../../../worker/dist/internal.js";
import { address, instruction, SOL, transaction, unitLimit } from "../../../worker/test/support/chain.js";
import { Comparison, payer } from "./comparison.js";

export const VERSIONS = [0, 3];
/** The address at which each region starts. */
export const [PROGRAM, STACK, HEAP, INPUT] = [1n << 32n, 2n << 32n, 3n << 32n, 4n << 32n];
/** Where the data of the first account is in the input. */
export const FIRST_DATA = 96;

export const words = (values) => Buffer.from(BigUint64Array.from(values, BigInt).buffer);

/** The values of each call to `sol_log_64_`. */
export const loggedWords = ({ logs }) =>
  logs.filter((line) => line.startsWith("Program log: 0x")).map((line) => line.match(/0x\w+/g).map(BigInt));

export function assertSucceeds({ how, err }, message) {
  assert.equal({ how, err }, { how: "compiled", err: null }, message);
}

/** The program is at fault in LiteSVM, which is always declined. */
export function assertFaults({ how, err }, message) {
  assert.is(how, "PROGRAM_FAULT", message);
  assert.match(String(err), /ProgramFailedToComplete|ComputationalBudgetExceeded|SetupFailure/, message);
}

/** LiteSVM runs it without an error, but the VM declines. */
export function assertLeftToLiteSvm({ how, err }, reason, message) {
  assert.equal({ how, err }, { how: reason, err: null }, message);
}

export class Machine {
  addressCount = 0;

  static async start(options) {
    return new Machine(await Comparison.start(options));
  }

  constructor(comparison) {
    this.comparison = comparison;
  }

  /** Returns the program's address. Throws if LiteSVM does not load it. */
  deploy(elf) {
    return this.comparison.deploy(elf);
  }

  /** As `deploy`, but returns undefined if LiteSVM does not load it. */
  async tryDeploy(elf) {
    try {
      return await this.deploy(elf);
    } catch (error) {
      if (!/Instruction|invalid account data/i.test(error.message)) throw error;
      return undefined;
    }
  }

  /** Makes an account that the program can write, and returns its address. */
  async accountOf(program, data) {
    const account = address(++this.addressCount);
    await this.comparison.setAccounts({ [account]: { lamports: 1000 * SOL, owner: program, data } });
    return account;
  }

  /** One instruction. Its program finds `data` at r2. */
  call(program, { data = [], accounts = [], units, heapBytes } = {}) {
    const heapRequest = (bytes) =>
      instruction(Address.COMPUTE_BUDGET_PROGRAM, [], [1, ...words([bytes]).subarray(0, 4)]);
    return this.comparison.run([
      ...(units === undefined ? [] : [unitLimit(units)]),
      ...(heapBytes === undefined ? [] : [heapRequest(heapBytes)]),
      instruction(program, accounts, data),
    ]);
  }

  async run(elf, options) {
    return this.call(await this.deploy(elf), options);
  }

  /** Stores a program in the engine without asking LiteSVM, and calls it. Returns why the VM declined, if it did. */
  async runInEngineAlone(elf) {
    const { engine } = this.comparison;
    const program = address(++this.addressCount);
    const account = { lamports: 10 * SOL, owner: Address.LOADER_V2, executable: true, data: elf };
    await engine.setAccounts([[program, completeAccount(account)]]);
    const before = engine.compiled.counts.declined;
    await new Promise((settle) => engine.submit(transaction(payer, [instruction(program)]), { settle }));
    const { declined } = engine.compiled.counts;
    return Object.keys(declined).find((reason) => declined[reason] !== before[reason]);
  }

  close() {
    return this.comparison.close();
  }
}

/** A suite whose tests take `{ machine }`. */
export function machineSuite(name) {
  const test = suite(name);
  test.before(async (context) => {
    context.machine = await Machine.start();
  });
  test.after(({ machine }) => machine.close());
  return test;
}
